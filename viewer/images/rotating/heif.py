"""Writing a rotation and a mirror into an AVIF's or HEIC's item properties (ISO/IEC 23008-12, 6.5)."""

import io
import itertools
import struct
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from viewer.core.errors import ViewerError
from viewer.core.view import View
from viewer.images.image_file import ImageFile
from viewer.images.metadata.record import xmp_with_orientation
from viewer.images.orientation import orientation_after, rotated_and_flipped, upright
from viewer.images.readers.boxed import boxes
from viewer.images.readers.boxed.boxes import Span, box
from viewer.images.readers.reader import Reader
from viewer.images.rotating.jpeg import tagged
from viewer.images.source import Source

_ORIENTING = (b"irot", b"imir")
_PICTURES = (b"av01", b"hvc1", b"grid", b"iden", b"iovl")  # kinds of item
_TONE_MAP = b"tmap"  # an item that joins two rotated pictures, and so takes no rotation of its own
_CORNERS = np.arange(4).reshape(2, 2)


class _Property(NamedTuple):
    kind: bytes
    contents: bytes
    essential: bool = True


class _Extent(NamedTuple):
    """A part of an item's data, which lies at an offset in the file."""

    item: int
    data: Span
    field: Span  # the number in the file that must grow if the data moves


def rotated_file(file: ImageFile, view: View) -> bytes:
    """The file with every picture rotated, as its decoder confirms. Raises ValueError if it cannot be."""
    try:
        after = _with_orientation(Reader(io.BytesIO(file.reader.bytes_at(0))), view)
        with ImageFile(Source(after, file.source.name), file.max_pixels) as result:
            for page in range(file.reader.pages):
                if not np.array_equal(
                    result.picture(page).pixels, rotated_and_flipped(file.picture(page).pixels, view)
                ):
                    raise ValueError("its decoder does not follow a turn in its headers")
    except (IndexError, KeyError, OverflowError, struct.error, ViewerError) as error:
        raise ValueError("its headers cannot take a turn") from error
    return after


def _with_orientation(reader: Reader, view: View) -> bytes:
    if boxes.find(reader, b"moov") or not (meta := boxes.find(reader, b"meta")):
        raise ValueError("it is stored as a video")
    kinds = _item_kinds(reader)
    # Such as a grid's tiles.
    parts = {part for item, part in _derivations(reader) if kinds[item] != _TONE_MAP}
    properties: dict[int, list[_Property]] = {}
    for link in boxes.links(reader):
        essential = reader.bytes_at(link.flag, 1)[0] >= 0x80
        properties.setdefault(link.item, []).append(
            _Property(link.kind, boxes.contents(reader, link.contents), essential)
        )
    primary = int.from_bytes(boxes.contents(reader, boxes.find(reader, b"meta", b"pitm"))[4:])
    was = _orientation(properties[primary])
    for item, own in properties.items():
        if kinds[item] == _TONE_MAP and view.rotate % 180:
            own[:] = [_transposed(each) if each.kind == b"ispe" else each for each in own]
        elif kinds[item] in _PICTURES and item not in parts:
            # Some writers give alpha no rotation, and mean the main picture's.
            follows = any(each.kind == b"auxC" for each in own) and _orientation(own) == 1
            orienting = _orienting_properties(orientation_after(was if follows else _orientation(own), view))
            own[:] = [each for each in own if each.kind not in _ORIENTING] + orienting

    data = bytearray(reader.bytes_at(0))
    extents = list(_extents(reader))
    for extent in extents:
        _repeat_in_metadata(data, extent.data, kinds[extent.item], orientation_after(was, view))
    old = boxes.find(reader, b"meta", b"iprp") or meta
    new = _property_tables(properties)
    growth = len(new) - (old.end - old.start)
    moved = [extent.field for extent in extents if extent.data.start >= old.end]
    lengths = [Span(old.start - 8, old.start - 4), Span(meta.start - 12, meta.start - 8)]
    for start, end in {*moved, *lengths}:
        data[start:end] = (int.from_bytes(data[start:end]) + growth).to_bytes(end - start)
    data[old.start : old.end] = new
    return bytes(data)


def _orientation(properties: list[_Property]) -> int:
    """As EXIF numbers it."""
    corners = _CORNERS
    for kind, contents, _ in properties:
        if kind == b"irot":
            corners = np.rot90(corners, contents[0] & 3)
        elif kind == b"imir":
            corners = np.flip(corners, contents[0] & 1)
    return next(each for each in range(1, 9) if np.array_equal(upright(_CORNERS, each), corners))


def _orienting_properties(orientation: int) -> list[_Property]:
    """The fewest properties that give an EXIF orientation."""
    rotations = [[], *([_Property(b"irot", bytes([quarters]))] for quarters in (1, 2, 3))]
    mirrors = [[], *([_Property(b"imir", bytes([axis]))] for axis in (0, 1))]
    choices = (rotation + mirror for rotation, mirror in itertools.product(rotations, mirrors))
    return min((each for each in choices if _orientation(each) == orientation), key=len)


def _transposed(size: _Property) -> _Property:
    return size._replace(contents=size.contents[:4] + size.contents[8:12] + size.contents[4:8])


def _property_tables(properties: dict[int, list[_Property]]) -> bytes:
    """The contents of an `iprp` box: each property once, then every item's list of them."""
    distinct = dict.fromkeys(each[:2] for own in properties.values() for each in own)
    numbers = {each: number for number, each in enumerate(distinct, 1)}
    wide_items, wide_numbers = max(properties) > 0xFFFF, len(numbers) > 0x7F
    table = struct.pack(">B2xBI", wide_items, wide_numbers, len(properties))
    for item, own in sorted(properties.items()):
        table += item.to_bytes(4 if wide_items else 2) + bytes([len(own)])
        for each in own:
            flag = each.essential << (15 if wide_numbers else 7)
            table += (flag | numbers[each[:2]]).to_bytes(1 + wide_numbers)
    return box(b"ipco", b"".join(box(*each) for each in distinct)) + box(b"ipma", table)


def _repeat_in_metadata(data: bytearray, span: Span, kind: bytes, orientation: int) -> None:
    """Make an EXIF or XMP item that names an orientation name this one. Nothing moves."""
    old = bytes(data[span.start : span.end])
    new = old
    if kind == b"mime":
        new = xmp_with_orientation(old, orientation)
    elif kind == b"Exif":
        start = 4 + int.from_bytes(old[:4])
        if old[start : start + 2] in (b"II", b"MM"):
            new = old[:start] + tagged(old[start:], orientation)
    if len(new) == len(old):
        data[span.start : span.end] = new


def _item_kinds(reader: Reader) -> dict[int, bytes]:
    start, end = boxes.find(reader, b"meta", b"iinf") or (0, 0)
    entries = boxes.children(reader, Span(start + (8 if reader.bytes_at(start, 1)[0] else 6), end))
    bodies = (boxes.contents(reader, span) for _, span in entries)
    return dict(struct.unpack_from(">4xI2x4s" if body[0] > 2 else ">4xH2x4s", body) for body in bodies)


def _derivations(reader: Reader) -> Iterator[tuple[int, int]]:
    """Each item that is made from others, with each of those."""
    if references := boxes.find(reader, b"meta", b"iref"):
        number = "I" if reader.bytes_at(references.start, 1)[0] else "H"
        for kind, span in boxes.children(reader, Span(references.start + 4, references.end)):
            if kind == b"dimg":
                body = boxes.contents(reader, span)
                _, count = struct.unpack_from(f">{number}H", body)
                item, _, *parts = struct.unpack_from(f">{number}H{count}{number}", body)
                yield from ((item, part) for part in parts)


def _extents(reader: Reader) -> Iterator[_Extent]:
    """From the `iloc` box (ISO/IEC 14496-12, 8.11.3)."""
    at, end = boxes.find(reader, b"meta", b"iloc") or (0, 0)

    def take(count: int) -> int:
        nonlocal at
        at += count
        if at > end:
            raise IndexError("the table of items ends too soon")
        return int.from_bytes(reader.bytes_at(at - count, count))

    version = take(4) >> 24
    (offset_bytes, length_bytes), (base_bytes, index_bytes) = divmod(take(1), 16), divmod(take(1), 16)
    for _ in range(take(4 if version > 1 else 2)):
        item = take(4 if version > 1 else 2)
        is_elsewhere = take(2 if version else 0) & 15 | take(2)
        base_field = Span(at, at + base_bytes)
        base = take(base_bytes)
        for _ in range(take(2)):
            take(index_bytes if version else 0)
            field = base_field if base else Span(at, at + offset_bytes)
            start = base + take(offset_bytes)
            data = Span(start, start + take(length_bytes))
            if not is_elsewhere:
                yield _Extent(item, data, field)
