"""Naming the files that the window saves, so that none takes another's place.

These functions read the disk.
"""

import itertools
import os
from collections.abc import Callable
from pathlib import Path

from viewer.core.errors import ViewerError
from viewer.core.moving import claimed
from viewer.window.library.entries import Entry

_LONGEST_STEM = 50


def name_for(entry: Entry, folder: Path, word: str, suffix: str) -> Path:
    """The path for a new file, which is named after the entry's own file or else its book."""
    named = entry.source.path or entry.book
    stem = named.stem[:_LONGEST_STEM] if named else "ddtview"
    return folder / f"{stem}-{word}{suffix}"


def free_name(wanted: Path) -> Path:
    numbered = (wanted.with_stem(f"{wanted.stem}-{number}") for number in itertools.count(2))
    return next(path for path in itertools.chain([wanted], numbered) if not os.path.lexists(path))


def write_new(wanted: Path, write: Callable[[Path], object]) -> Path:
    """Write under the wanted name, or a numbered one if a file has that. Returns the name."""
    while True:
        path = free_name(wanted)
        try:
            with claimed(path):
                write(path)
            return path
        except FileExistsError:
            continue
        except OSError as error:
            raise ViewerError(f"{path}: cannot write: {error.strerror}") from error
