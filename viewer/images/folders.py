"""From what a person names (files, folders, file:// addresses) to the list of files to browse."""

import os
import re
import unicodedata
import urllib.parse
from collections.abc import Iterable
from pathlib import Path

from viewer.core.errors import ViewerError
from viewer.core.files import PathLike


def _suffixes(names: str) -> frozenset[str]:
    return frozenset(f".{name}" for name in names.split())


RAW_SUFFIXES = _suffixes(
    "3fr arw cr2 cr3 crw dcr dng erf fff iiq k25 kdc mef mos mrw nef nrw orf pef raf rw2 rwl sr2 srf srw x3f"
)
PICTURE_SUFFIXES = RAW_SUFFIXES | _suffixes(
    "apng avif avifs blp bmp btf bw cur dcx dds dib fit fits flc fli gif hdr heic heics heif heifs hif icns "
    "ico j2c j2k jfif jp2 jpc jpe jpeg jpf jpg jpx jxl mpo msp pam pbm pcd pcx pfm pgm ply png pnm ppm psd "
    "qoi ras rgb rgba sgi tga tif tiff webp xbm xpm"
)


def natural_key(path: PathLike) -> tuple[list[str | int], str, str]:
    """Sorts 2.png before 10.png, and a.png before a1.png, whatever the case and accents."""
    text = os.fspath(path)
    plain = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    stem, suffix = os.path.splitext(plain)
    # Splitting on a group puts text at even places and numbers at odd ones, so like meets like.
    parts = re.split(r"(\d+)", stem)
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], suffix, text


def to_path(text: PathLike) -> Path:
    """The path that `text` names, which may be a file:// address, as file managers pass."""
    if not isinstance(text, str) or not text.lower().startswith("file:/"):
        return Path(text)
    host, path = re.fullmatch(r"(?s)(?://([^/]*))?(.*)", text[len("file:") :]).groups("")  # type: ignore[union-attr]
    path = os.fsdecode(urllib.parse.unquote_to_bytes(os.fsencode(path)))
    if host.lower() not in ("", "localhost"):
        if os.name != "nt":
            raise ViewerError(f"{text}: the file is on another machine")
        return Path(f"//{host}{path}")
    return Path(path[1:] if os.name == "nt" and re.match(r"/[A-Za-z]:", path) else path)


def expand(paths: Iterable[PathLike], *, with_siblings: bool) -> tuple[list[Path], int]:
    """The files to browse, and the index of the one to show first.

    A folder gives its pictures in natural order. Anything else is kept as named, even if it is missing, so
    that loading it can say what is wrong. `with_siblings` makes one single file bring its folder.
    """
    named = [to_path(path) for path in paths]
    if with_siblings and len(named) == 1 and os.path.isfile(named[0]):
        return _with_siblings(named[0])
    return [file for path in named for file in (_pictures_in(path) if os.path.isdir(path) else [path])], 0


def _with_siblings(file: Path) -> tuple[list[Path], int]:
    try:
        siblings = _pictures_in(file.parent)
    except ViewerError:
        siblings = []  # A folder may let us open its files, yet not list them.
    # Where the file system ignores case, the listing may spell the name otherwise.
    others = [s for s in siblings if not (s.name.casefold() == file.name.casefold() and s.samefile(file))]
    files = sorted([*others, file], key=natural_key)
    return files, files.index(file)


def _pictures_in(folder: Path) -> list[Path]:
    try:
        visible = [path for path in folder.iterdir() if not path.name.startswith(".")]
    except OSError as error:
        raise ViewerError(f"{folder}: cannot list the folder: {error.strerror}") from error
    pictures = [path for path in visible if path.suffix.lower() in PICTURE_SUFFIXES and os.path.isfile(path)]
    return sorted(pictures, key=natural_key)
