"""The nested boxes that AVIF, HEIC and JPEG 2000 files are made of."""

import struct
from collections.abc import Iterator

from viewer.images.readers.reader import Reader

Span = tuple[int, int]  # start and end in the file

_PREAMBLES = {b"meta": 4, b"stsd": 8, b"av01": 78}  # bytes of a box's own before its children


def children(reader: Reader, span: Span) -> Iterator[tuple[bytes, Span]]:
    """The type and contents of each box in `span`. A cut-off box ends past the end of the file."""
    at, end = span
    while at + 8 <= end and len(head := reader.bytes_at(at, 16)) >= 8:
        length, kind = struct.unpack_from(">I4s", head)
        skip = 16 if length == 1 else 8
        length = int.from_bytes(head[8:]) if length == 1 else length or end - at
        if length < skip:
            return
        yield kind, (at + skip + _PREAMBLES.get(kind, 0), at + length)
        at += length


def find(reader: Reader, *path: bytes) -> Span | None:
    """The first box that is reached through boxes of these types."""
    span: Span | None = (0, reader.length)
    for wanted in path:
        span = span and next((inner for kind, inner in children(reader, span) if kind == wanted), None)
    return span


def contents(reader: Reader, span: Span | None) -> bytes:
    return reader.bytes_at(span[0], span[1] - span[0]) if span else b""


def primary_properties(reader: Reader) -> list[tuple[bytes, bytes]]:
    """The type and contents of each property of a HEIF file's main picture."""
    primary = int.from_bytes(contents(reader, find(reader, b"meta", b"pitm"))[4:])
    properties = list(children(reader, find(reader, b"meta", b"iprp", b"ipco") or (0, 0)))
    links = contents(reader, find(reader, b"meta", b"iprp", b"ipma"))
    at = 8
    while at < len(links):
        id_bytes, index_bytes = 4 if links[0] else 2, 2 if links[3] & 1 else 1
        item, count = int.from_bytes(links[at : at + id_bytes]), links[at + id_bytes]
        start = at + id_bytes + 1
        at = start + count * index_bytes
        if item == primary:
            mask = (1 << 8 * index_bytes - 1) - 1  # The top bit marks a property as essential.
            indices = (
                int.from_bytes(links[i : i + index_bytes]) & mask for i in range(start, at, index_bytes)
            )
            return [(properties[i - 1][0], contents(reader, properties[i - 1][1])) for i in indices if i]
    return []
