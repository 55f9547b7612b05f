"""The nested boxes that AVIF, HEIC, JPEG 2000 and JPEG XL files are made of."""

import dataclasses
import struct
from collections.abc import Iterator
from typing import NamedTuple

from viewer.images.metadata.record import Metadata, Resolution
from viewer.images.readers.reader import Reader

_PREAMBLES = {b"meta": 4, b"stsd": 8, b"av01": 78, b"hvc1": 78}  # bytes of a box's own before its children
_STRUCTURE = (b"ftyp", b"free", b"rreq", b"jxlc", b"jxlp", b"jxll", b"jxli")


class Span(NamedTuple):
    """A part of the file."""

    start: int
    end: int

    @classmethod
    def whole(cls, reader: Reader) -> "Span":
        return cls(0, reader.length)


def box(kind: bytes, contents: bytes) -> bytes:
    return (len(contents) + 8).to_bytes(4) + kind + contents


def children(reader: Reader, span: Span | None) -> Iterator[tuple[bytes, Span]]:
    """The type and contents of each box in `span`. A cut-off box ends past the end of the file."""
    at, end = span or (0, 0)
    while at + 8 <= end and len(head := reader.bytes_at(at, 16)) >= 8:
        length, kind = struct.unpack_from(">I4s", head)
        skip = 16 if length == 1 else 8
        length = int.from_bytes(head[8:]) if length == 1 else length or end - at
        if length < skip:
            return
        yield kind, Span(at + skip + _PREAMBLES.get(kind, 0), at + length)
        at += length


def find(reader: Reader, *path: bytes) -> Span | None:
    """The first box that is reached through boxes of these types."""
    span: Span | None = Span.whole(reader)
    for wanted in path:
        span = next((inner for kind, inner in children(reader, span) if kind == wanted), None)
    return span


def contents(reader: Reader, span: Span | None) -> bytes:
    return reader.bytes_at(span.start, span.end - span.start) if span else b""


def named(reader: Reader) -> set[str]:
    """For people, the outermost boxes that hold more than the picture. Some are told by their first bytes."""
    names = set()
    for kind, span in children(reader, Span.whole(reader)):
        start = reader.bytes_at(span.start, 4)
        if kind == b"uuid":
            names.add(f"the metadata in its box {start.hex()}")
        elif kind not in _STRUCTURE:
            names.add(f"its {(start if kind == b'brob' else kind).decode('latin-1')!a} box")
    return names


class Link(NamedTuple):
    """A link from an item of a HEIF file to one of its properties."""

    item: int
    kind: bytes
    contents: Span
    flag: int  # the place in the file of the byte whose top bit marks the property as essential


def links(reader: Reader) -> Iterator[Link]:
    properties = list(children(reader, find(reader, b"meta", b"iprp", b"ipco")))
    for kind, span in children(reader, find(reader, b"meta", b"iprp")):
        if kind == b"ipma":
            yield from _links_in(contents(reader, span), span, properties)


def _links_in(table: bytes, span: Span, properties: list[tuple[bytes, Span]]) -> Iterator[Link]:
    at = 8
    for _ in range(int.from_bytes(table[4:8])):
        id_bytes = 4 if table[0] else 2
        index_bytes = 2 if table[3] & 1 else 1
        item = int.from_bytes(table[at : at + id_bytes])
        start = at + id_bytes + 1
        at = start + table[at + id_bytes] * index_bytes
        for place in range(start, at, index_bytes):
            if index := int.from_bytes(table[place : place + index_bytes]) & (1 << 8 * index_bytes - 1) - 1:
                yield Link(item, *properties[index - 1], span.start + place)


def primary_properties(reader: Reader) -> list[tuple[bytes, bytes]]:
    """The type and contents of each property of a HEIF file's main picture."""
    primary = int.from_bytes(contents(reader, find(reader, b"meta", b"pitm"))[4:])
    spans = dict.fromkeys((link.kind, link.contents) for link in links(reader) if link.item == primary)
    return [(kind, contents(reader, span)) for kind, span in spans]


def with_pixel_shape(metadata: Metadata, pasp: bytes | None) -> Metadata:
    """The metadata, with the shape that a `pasp` box gives to the pixels, if there is one."""
    shape = Resolution.of(int.from_bytes(pasp[4:8]), int.from_bytes(pasp[:4]), None) if pasp else None
    return dataclasses.replace(metadata, resolution=shape) if shape else metadata
