"""From what a person names (files, folders, file:// addresses) to the list of files to browse."""

import contextlib
import os
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from viewer.core.errors import ViewerError
from viewer.core.files import PathLike
from viewer.images.readers.identify import PICTURE_SUFFIXES
from viewer.images.source import to_path

NaturalKey = tuple[list[str | int], str, str]


def natural_key(path: PathLike) -> NaturalKey:
    """Sorts 2.png before 10.png, and a.png before a1.png, whatever the case and accents."""
    text = os.fspath(path)
    plain = text.casefold()
    if not plain.isascii():
        plain = "".join(c for c in unicodedata.normalize("NFKD", plain) if not unicodedata.combining(c))
    stem, suffix = os.path.splitext(plain)
    # Splitting on a group puts text at even places and numbers at odd ones, so like meets like.
    parts = re.split(r"(\d+)", stem)
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], suffix, text


def expand(paths: Iterable[PathLike], *, with_siblings: bool = False) -> tuple[list[Path], int]:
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


def list_folder(folder: Path) -> tuple[list[Path], list[Path]]:
    """Its pictures and its subfolders, in natural order. Hidden ones, and links to folders, are left out."""
    pictures = []
    subfolders = []
    try:
        with os.scandir(folder) as entries:
            for entry in entries:
                if entry.name.startswith("."):
                    continue
                with contextlib.suppress(OSError):  # One link that loops must not hide the rest.
                    if entry.is_dir(follow_symlinks=False):
                        subfolders.append(entry.name)
                    elif os.path.splitext(entry.name)[1].lower() in PICTURE_SUFFIXES and entry.is_file():
                        pictures.append(entry.name)
    except OSError as error:
        raise ViewerError(f"{folder}: cannot list the folder: {error.strerror}") from error
    return _in_order(folder, pictures), _in_order(folder, subfolders)


def _in_order(folder: Path, names: list[str]) -> list[Path]:
    return [folder / name for name in sorted(names, key=natural_key)]


def _pictures_in(folder: Path) -> list[Path]:
    return list_folder(folder)[0]
