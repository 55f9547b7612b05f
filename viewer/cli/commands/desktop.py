"""`ddtview desktop`: put this installation in the user's "Open with" menu, on Linux and on Windows."""

import argparse
import io
import re
import shutil
import subprocess
import sys
from pathlib import Path

from PIL import Image
from platformdirs import user_data_path

from viewer.core.errors import ViewerError
from viewer.core.files import ICON, written_whole
from viewer.images.readers.identify import PICTURE_SUFFIXES

_DESCRIPTION = "Look at pictures, with edges that stay straight when magnified"
_ARGUMENTS = "-P -m viewer"  # -P: a picture's folder may hold a viewer.py of its own.
# As freedesktop.org's shared-mime-info names them, with the names that it used before.
_PICTURES = (
    "png apng jpeg gif webp avif tiff bmp jp2 jpx qoi heic heif jxl jxr fits svg+xml svg+xml-compressed "
    "x-exr x-tga x-dds x-dib x-icns x-sgi x-rgb x-sun-raster x-cmu-raster x-xbitmap x-xpixmap x-photo-cd "
    "x-win-bitmap x-pfm x-jp2-codestream x-portable-anymap x-portable-bitmap x-portable-graymap "
    "x-portable-pixmap x-portable-arbitrarymap vnd.microsoft.icon vnd.adobe.photoshop vnd.zbrush.pcx "
    "vnd.radiance"
)
_RAW = (
    "dcraw adobe-dng canon-cr2 canon-cr3 canon-crw epson-erf fuji-raf hasselblad-3fr hasselblad-fff "
    "kodak-dcr kodak-k25 kodak-kdc leaf-mos mamiya-mef minolta-mdc minolta-mrw nikon-nef nikon-nrw "
    "olympus-orf panasonic-raw panasonic-raw2 panasonic-rw panasonic-rw2 pentax-pef phaseone-iiq "
    "samsung-srw sigma-x3f sinar-sti sony-arw sony-sr2 sony-srf"
)
_TYPES = (
    *(f"image/{name}" for name in _PICTURES.split()),
    *(f"image/x-{name}" for name in _RAW.split()),
    "application/fits",
    "video/x-flic",
    *(
        f"application/{name}"
        for name in ("vnd.comicbook+zip", "vnd.comicbook-rar", "x-cbz", "x-cbr", "x-cb7")
    ),
)
_SUFFIXES = PICTURE_SUFFIXES | {".cbz", ".cbr", ".cb7"}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--remove", action="store_true", help="take the entry and icon away again")


def run(args: argparse.Namespace) -> int:
    if sys.platform == "darwin":
        raise ViewerError(
            "macOS lists only application bundles under 'Open With', and ddtview is not one; "
            "start ddtview from a terminal, and drop files on its window"
        )
    if sys.platform == "win32":
        _on_windows(args.remove)
    else:
        _on_linux(args.remove)
    return 0


def _on_linux(remove: bool) -> None:
    """Install or remove the desktop entry, as the freedesktop.org specifications describe."""
    data = user_data_path()
    entry = _entry(sys.executable).encode(errors="surrogateescape")
    _place(data / "applications/ddtview.desktop", entry, remove)
    _place(data / "icons/hicolor/128x128/apps/ddtview.png", ICON.read_bytes(), remove)
    if shutil.which("update-desktop-database"):
        subprocess.run(["update-desktop-database", data / "applications"], capture_output=True, check=False)


def _on_windows(remove: bool) -> None:
    icon = user_data_path("ddtview", appauthor=False) / "ddtview.ico"
    with Image.open(ICON) as picture, io.BytesIO() as file:
        picture.save(file, "ICO")
        _place(icon, file.getvalue(), remove)
    if sys.platform == "win32":  # for the type checker
        from viewer.window.platform import win32

        try:
            if remove:
                win32.unregister(_SUFFIXES)
            else:
                win32.register(_ARGUMENTS, icon, _DESCRIPTION, _SUFFIXES)
        except OSError as error:
            raise ViewerError(f"cannot change your part of the registry: {error.strerror}") from error
    print("removed ddtview from" if remove else "added ddtview to", "the 'Open with' menu")


def _place(path: Path, content: bytes, remove: bool) -> None:
    try:
        if remove:
            path.unlink(missing_ok=True)
        else:
            path.parent.mkdir(parents=True, exist_ok=True)
            with written_whole(path) as draft:
                draft.write_bytes(content)
    except OSError as error:
        raise ViewerError(f"{path}: {error.strerror}") from error
    print("removed" if remove else "wrote", path)


def _entry(python: str) -> str:
    # The argument is escaped once within its quotes, and its backslashes again as a value of the file.
    quoted = (
        re.sub(r'(["`$\\])', r"\\\1", python).replace("\\", "\\\\").replace("%", "%%").replace("\n", "\\n")
    )
    fields = {
        "Type": "Application",
        "Name": "ddtview",
        "GenericName": "Image Viewer",
        "Comment": _DESCRIPTION,
        "Exec": f'"{quoted}" {_ARGUMENTS} --show-errors %F',
        "Icon": "ddtview",
        "Terminal": "false",
        "Categories": "Graphics;Viewer;",
        "StartupWMClass": "ddtview",
        "MimeType": "".join(f"{name};" for name in _TYPES),
    }
    return "[Desktop Entry]\n" + "".join(f"{name}={value}\n" for name, value in fields.items())
