"""Comic books and other archives, as read-only folders of pictures. Nothing is unpacked to disk."""

import contextlib
import os
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import BinaryIO, NamedTuple

from viewer.core.errors import ViewerError, import_extra
from viewer.images.folders import NaturalKey, natural_key
from viewer.images.readers.identify import PICTURE_SUFFIXES
from viewer.images.source import Source

ARCHIVE_SUFFIXES = frozenset((".cbz", ".zip", ".cbr", ".rar", ".cb7", ".7z"))

_LARGEST_MEMBER = 1 << 28  # bytes, once unpacked
_BLOCK = 1 << 20
# libarchive's names for formats. The suffix is not to be trusted: many a CBR is a ZIP.
_SIGNATURES = {b"Rar!\x1a\x07\x01": "rar5", b"Rar!": "rar", b"7z\xbc\xaf": "7zip"}


class _Stored(NamedTuple):
    """A file in an open archive."""

    name: str
    size: int  # as the archive claims it
    blocks: Callable[[], Iterable[bytes]]  # valid until the next file is reached


class Member(NamedTuple):
    """A picture in an archive. Its name is text for people, and must never be used as a path."""

    archive: Path
    name: str
    place: int  # among the archive's files, since two may have one name

    def __str__(self) -> str:
        return f"{self.archive}: {self.name}"

    def read(self) -> Source:
        """Unpack it into memory, on any thread. Raises ViewerError."""
        with _opened(self.archive, str(self)) as files:
            for place, stored in enumerate(files):
                if (place, stored.name) == (self.place, self.name):
                    return Source(_unpacked(stored), str(self))
            raise ViewerError("the archive has changed since it was opened")


def is_archive(path: Path) -> bool:
    return path.suffix.lower() in ARCHIVE_SUFFIXES and os.path.isfile(path)


def members(archive: Path) -> list[Member]:
    """Its pictures in natural order, without hidden ones. Raises ViewerError if it has none."""
    with _opened(archive, str(archive)) as files:
        found = [
            Member(archive, each.name, place) for place, each in enumerate(files) if _is_picture(each.name)
        ]
        if not found:
            raise ViewerError("no pictures in this archive")
    return sorted(found, key=lambda member: _order(member.name))


def _parts(name: str) -> list[str]:
    return [part for part in re.split(r"[/\\]", name) if part.strip(".")] or [""]


def _is_picture(name: str) -> bool:
    is_hidden = any(part.startswith((".", "__MACOSX")) for part in _parts(name))
    return not is_hidden and os.path.splitext(name)[1].lower() in PICTURE_SUFFIXES


def _order(name: str) -> tuple[list[NaturalKey], NaturalKey]:
    """A folder's own files come before those of its subfolders."""
    *folders, last = _parts(name)
    # The dot keeps a folder such as "1.5" from seeming to end in a suffix.
    return [natural_key(f"{folder}.") for folder in folders], natural_key(last)


def _unpacked(stored: _Stored) -> bytes:
    blocks = []
    length = 0
    for block in stored.blocks() if stored.size <= _LARGEST_MEMBER else ():
        blocks.append(block)
        if (length := length + len(block)) > _LARGEST_MEMBER:
            break
    if max(length, stored.size) > _LARGEST_MEMBER:
        raise ViewerError(f"it unpacks to over the limit of {_LARGEST_MEMBER >> 20} MB")
    return b"".join(blocks)


@contextlib.contextmanager
def _opened(archive: Path, subject: str) -> Iterator[Iterator[_Stored]]:
    """The archive's files, in their stored order. Any failure in the block is one line about `subject`."""
    with Source(archive, subject).named_in_errors("archive"), archive.open("rb") as file:
        start = file.read(8)
        file.seek(0)
        kind = next((kind for signature, kind in _SIGNATURES.items() if start.startswith(signature)), None)
        with _by_libarchive(file, kind) if kind else _by_zipfile(file) as files:
            yield files


@contextlib.contextmanager
def _by_zipfile(file: BinaryIO) -> Iterator[Iterator[_Stored]]:
    import zipfile

    def blocks(entry: zipfile.ZipInfo) -> Iterator[bytes]:
        if entry.flag_bits & 1:
            raise ViewerError("it needs a password")
        # zipfile bounds only what deflate unpacks at once. LZMA is safe in small steps, and bzip2 in none.
        if entry.compress_type == zipfile.ZIP_BZIP2:
            raise NotImplementedError("it is compressed with bzip2")
        step = 4096 if entry.compress_type == zipfile.ZIP_LZMA else _BLOCK
        with archive.open(entry) as member:
            yield from iter(partial(member.read, step), b"")

    with zipfile.ZipFile(file) as archive:
        yield (_Stored(each.filename, each.file_size, partial(blocks, each)) for each in archive.infolist())


@contextlib.contextmanager
def _by_libarchive(file: BinaryIO, kind: str) -> Iterator[Iterator[_Stored]]:
    try:
        library = import_extra("libarchive", "comics", "reading RAR and 7z")
    except (OSError, AttributeError, TypeError) as error:  # The binding is there, but found no library.
        raise ViewerError("reading RAR and 7z needs the system's libarchive; install it") from error
    try:
        # With no filter, it never runs another program.
        with library.stream_reader(file, kind, "none", _BLOCK) as archive:
            yield (
                _Stored(os.fsdecode(each.pathname or ""), each.size or 0, partial(each.get_blocks, _BLOCK))
                for each in archive
                if each.isfile
            )
    except library.ArchiveError as error:
        raise ValueError(error.msg) from error
