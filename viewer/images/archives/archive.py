"""What every kind of archive gives: a list of files, and the contents of any one."""

import re
import threading
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import BinaryIO, NamedTuple

from viewer.core.errors import ViewerError
from viewer.images.folders import NaturalKey, natural_key
from viewer.images.source import Source

LARGEST_MEMBER = 1 << 28  # bytes, once unpacked


class StoredFile(NamedTuple):
    name: str
    size: int  # once unpacked, as the archive claims it


class Archive(ABC):
    """An open archive, for any thread. It holds no handle between reads, so its file can be deleted."""

    files: list[StoredFile]  # in the order in which they are stored

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._lock = threading.Lock()

    def read(self, place: int) -> bytes:
        """The contents of `files[place]`."""
        _check_size(self.files[place].size)
        with self._lock:
            try:
                return self._read(place)
            finally:
                Source.release(self._file)

    @abstractmethod
    def _read(self, place: int) -> bytes: ...


def joined(blocks: Iterable[bytes]) -> bytes:
    """One file's blocks together. They are counted as they come, since an archive may lie about a size."""
    kept = []
    size = 0
    for block in blocks:
        kept.append(block)
        size += len(block)
        _check_size(size)
    return b"".join(kept)


def _check_size(size: int) -> None:
    if size > LARGEST_MEMBER:
        raise ViewerError(f"it unpacks to over the limit of {LARGEST_MEMBER >> 20} MB")


def parts_of(name: str) -> list[str]:
    """The folders in a stored name, and then the file. Archives from Windows may use backslashes."""
    return [part for part in re.split(r"[/\\]", name) if part.strip(".")] or [""]


def reading_order(name: str) -> tuple[list[NaturalKey], NaturalKey]:
    """A key that sorts names naturally, with a folder's own files before those of its subfolders."""
    *folders, last = parts_of(name)
    # The dot keeps a folder such as "1.5" from seeming to end in a suffix.
    return [natural_key(f"{folder}.") for folder in folders], natural_key(last)
