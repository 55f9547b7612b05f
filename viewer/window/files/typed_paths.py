"""Paths that a person types or pastes. These functions read the disk, so call them on a worker."""

import contextlib
import os
from pathlib import Path

from viewer.core.errors import ViewerError
from viewer.images.archives import ARCHIVE_SUFFIXES
from viewer.images.folders import natural_key
from viewer.images.readers.identify import PICTURE_SUFFIXES
from viewer.images.source import to_path

_SUFFIXES = {*PICTURE_SUFFIXES, *ARCHIVE_SUFFIXES}


def existing(text: str, folder: Path) -> Path:
    """The file or folder that `text` names, starting from `folder`. Raises ViewerError if there is none.

    It may be a file:// address or start with ~. Spaces and quotes around it count only if the name has them.
    """
    for spelling in (text, text.strip().strip("'\"")):
        path = folder / os.path.expanduser(to_path(spelling))
        if os.path.isfile(path) or os.path.isdir(path):
            return path
    raise ViewerError(f"{path.name}: no such file or folder")


def completed(text: str, folder: Path, only_folders: bool = False) -> tuple[str, list[str]]:
    """`text` as far as the pictures and folders that start with it agree, and their names, in order.

    Case is overlooked if no name starts exactly as typed.
    """
    start = os.path.basename(text)
    parent = text.removesuffix(start)
    names = [name for name in _openable(folder / os.path.expanduser(parent)) if start or name[0] != "."]
    names = [name for name in names if name.endswith(os.sep) or not only_folders]
    names = [name for name in names if name.startswith(start)] or [
        name for name in names if name.lower().startswith(start.lower())
    ]
    shared = os.path.commonprefix(names)  # noqa: RUF071  Letters are what we want, not folders.
    return parent + max(shared, start, key=len), sorted(names, key=natural_key)


def _openable(folder: Path) -> list[str]:
    """The names of a folder's pictures and archives and, ending in a separator, of its subfolders."""
    names = []
    with contextlib.suppress(OSError, ValueError), os.scandir(folder) as entries:
        for entry in entries:
            if os.path.isdir(entry):
                names.append(entry.name + os.sep)
            elif os.path.splitext(entry.name)[1].lower() in _SUFFIXES:
                names.append(entry.name)
    return names
