"""RAR and 7z archives, which libarchive reads only from front to back.

Starting again for each page would take time as the square of their number. So reading goes on from where it
stopped, and keeps the pages that it passes if they are likely to be wanted next.
"""

import functools
import itertools
import os
import re
from collections.abc import Iterator
from types import ModuleType
from typing import Any, BinaryIO, NamedTuple

from viewer.core.cache import Cache
from viewer.core.errors import ViewerError, import_extra
from viewer.images.archives.archive import Archive, StoredFile, joined, reading_order

_FORMATS = {b"Rar!\x1a\x07\x01": "rar5", b"Rar!": "rar", b"7z\xbc\xaf": "7zip"}  # as libarchive names them
_BLOCK = 1 << 16
# How many bytes of pages to keep on each side of the one that is read. A solid archive is compressed as
# one stream, so passing a page costs as much as unpacking it. Any other can skip pages almost for nothing.
_SOLID_REACH = 96 << 20
_REACH = 4 << 20


class _Unpacked(NamedTuple):
    data: bytes

    @property
    def nbytes(self) -> int:
        return len(self.data)


_kept: Cache[tuple[int, int], _Unpacked] = Cache(2 * _SOLID_REACH)  # by the archive's serial number and place
_serial_numbers = itertools.count()


def streamed_format(file: BinaryIO) -> str | None:
    """libarchive's name for the file's format, if that is RAR or 7z."""
    start = file.read(8)
    return next((kind for signature, kind in _FORMATS.items() if start.startswith(signature)), None)


class StreamedArchive(Archive):
    def __init__(self, file: BinaryIO, kind: str) -> None:
        super().__init__(file)
        self._library = _libarchive()
        self._kind = kind
        self._serial_number = next(_serial_numbers)
        self._reach = _SOLID_REACH if _is_solid(file, kind) else _REACH
        self.files = [
            StoredFile(os.fsdecode(each.pathname or ""), each.size or 0) for each in self._entries()
        ]
        self._in_order = sorted(
            range(len(self.files)), key=lambda place: reading_order(self.files[place].name)
        )
        sizes = (self.files[place].size for place in self._in_order)
        # How many bytes come before each file, in reading order.
        self._starts = dict(zip(self._in_order, itertools.accumulate(sizes, initial=0), strict=False))
        self._rewind()

    def _rewind(self) -> None:
        self._stream = self._entries()
        self._next = 0  # the place of the entry that the stream gives next

    def _entries(self) -> Iterator[Any]:
        """libarchive's entries for the files. Each can be read only until the next is reached."""
        self._file.seek(0)
        try:
            # With no filter, libarchive never runs another program.
            with self._library.stream_reader(self._file, self._kind, "none", _BLOCK) as archive:
                yield from (entry for entry in archive if entry.isfile)
        except self._library.ArchiveError as error:
            raise ValueError(error.msg) from error

    def _read(self, place: int) -> bytes:
        if (self._serial_number, place) not in _kept:
            self._approach(place)
        return _kept.get((self._serial_number, place), lambda: self._unpack(place)).data

    def _approach(self, wanted: int) -> None:
        """Keep the files on the way to `wanted` that lie near it in reading order."""
        first = self._next if self._next <= wanted else 0
        for place in range(first, wanted):
            if abs(self._starts[place] - self._starts[wanted]) + self.files[place].size <= self._reach:
                try:
                    _kept.get((self._serial_number, place), functools.partial(self._unpack, place))
                except (ValueError, ViewerError):
                    return  # A damaged neighbour is reported when it is wanted itself.

    def _unpack(self, place: int) -> _Unpacked:
        if place < self._next:
            self._rewind()
        try:
            entry = next(itertools.islice(self._stream, place - self._next, None))
            self._next = place + 1
            return _Unpacked(joined(entry.get_blocks(_BLOCK)))
        except BaseException as error:
            self._rewind()  # libarchive cannot go on after an error.
            if isinstance(error, self._library.ArchiveError):
                raise ValueError(error.msg) from error
            raise


def _libarchive() -> ModuleType:
    try:
        return import_extra("libarchive", "comics", "reading RAR and 7z")
    except (OSError, AttributeError, TypeError) as error:  # The binding is there, but found no library.
        raise ViewerError("reading RAR and 7z needs the system's libarchive; install it") from error


def _is_solid(file: BinaryIO, kind: str) -> bool:
    """Whether the archive is compressed as one stream.

    7z is by default. A RAR 5 says so in its header, and libarchive reads no older RAR that is.
    """
    if kind != "rar5":
        return kind == "7zip"
    file.seek(12)  # past the signature and the header's checksum
    # Each field ends at a byte under 128, and its first byte holds its lowest bits.
    fields = [field[0] for field in re.findall(rb"[\x80-\xff]*[\0-\x7f]", file.read(64))] + [0] * 5
    _size, _type, header_flags, *rest = fields
    has_extra_area = header_flags & 1
    archive_flags = rest[1] if has_extra_area else rest[0]
    return bool(archive_flags & 4)
