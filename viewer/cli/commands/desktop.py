"""`ddtview desktop`: a desktop entry and an icon for this user, by the freedesktop.org specifications."""

import argparse
import re
import shutil
import subprocess
import sys

from platformdirs import user_data_path

from viewer.core.errors import ViewerError
from viewer.core.files import ICON, written_whole

_TYPES = (
    "png apng jpeg gif webp avif tiff bmp jp2 qoi heic heif x-tga vnd.microsoft.icon x-adobe-dng "
    "x-portable-anymap x-portable-bitmap x-portable-graymap x-portable-pixmap"
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--remove", action="store_true", help="take the entry and icon away again")


def run(args: argparse.Namespace) -> int:
    if sys.platform in ("darwin", "win32"):
        raise ViewerError("desktop entries are for Linux; here, use the system's own 'Open with'")
    data = user_data_path()
    files = {
        data / "applications/ddtview.desktop": entry(sys.executable).encode(errors="surrogateescape"),
        data / "icons/hicolor/128x128/apps/ddtview.png": ICON.read_bytes(),
    }
    for path, content in files.items():
        try:
            if args.remove:
                path.unlink(missing_ok=True)
            else:
                path.parent.mkdir(parents=True, exist_ok=True)
                with written_whole(path) as draft:
                    draft.write_bytes(content)
        except OSError as error:
            raise ViewerError(f"{path}: {error.strerror}") from error
        print("removed" if args.remove else "wrote", path)
    if shutil.which("update-desktop-database"):
        subprocess.run(["update-desktop-database", data / "applications"], capture_output=True, check=False)
    return 0


def entry(python: str) -> str:
    # The argument is escaped once within its quotes, and its backslashes again as a value of the file.
    quoted = (
        re.sub(r'(["`$\\])', r"\\\1", python).replace("\\", "\\\\").replace("%", "%%").replace("\n", "\\n")
    )
    fields = {
        "Type": "Application",
        "Name": "ddtview",
        "GenericName": "Image Viewer",
        "Comment": "Look at pictures, with edges that stay straight when magnified",
        # -P: a picture's folder may hold a viewer.py of its own.
        "Exec": f'"{quoted}" -P -m viewer %F',
        "Icon": "ddtview",
        "Terminal": "false",
        "Categories": "Graphics;Viewer;",
        "StartupWMClass": "ddtview",
        "MimeType": "".join(f"image/{name};" for name in _TYPES.split()),
    }
    return "[Desktop Entry]\n" + "".join(f"{name}={value}\n" for name, value in fields.items())
