"""Writing an EXIF orientation into a JPEG without touching its picture."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from viewer.core.view import View
from viewer.images.metadata import exif
from viewer.images.metadata.jpeg_segments import (
    APP0,
    APP1,
    APP2,
    EXIF_MARK,
    INDEX_MARK,
    MP_ENTRIES,
    XMP_MARK,
    Segment,
    packed,
    segments,
)
from viewer.images.metadata.record import Metadata, xmp_with_orientation
from viewer.images.orientation import orientation_after

_EMPTY_EXIF = b"MM\0*\0\0\0\x08" + bytes(6)
_ENTRY = 12  # bytes
_LARGEST_BODY = 65533
_START = b"\xff\xd8"
_END = b"\xff\xd9"
_VIEW = 2  # the kind of a stereo or panorama picture in an index


class _Entry(NamedTuple):
    """A picture in the index of an MPO, or of a JPEG with a gain map."""

    is_view: bool
    size: int
    offset: int
    place: int  # of those two numbers in the file
    order: str  # of their bytes


def with_orientation(jpeg: bytes, view: View) -> bytes:
    """The file with its picture, and any stereo views, rotated by their tags. Other pictures are kept.

    Raises ValueError if it is not whole, or has no safe place for the tag.
    """
    index = _first(_segments(jpeg), APP2, INDEX_MARK)
    table = _table(index) if index else []
    # An offset counts from the index's own header, except that the first picture's is 0.
    starts = [index.start + 8 + entry.offset if entry.offset else 0 for entry in table] if index else []
    views = {0} | {start for start, entry in zip(starts, table, strict=True) if entry.is_view}
    edits = sorted(edit for start in views for edit in _edits(jpeg, start, view))

    def moved(place: int) -> int:
        return place + sum(len(new) - (end - start) for start, end, new in edits if start < place)

    result = bytearray(jpeg)
    for start, entry in zip(starts, table, strict=True):
        assert index
        size = moved(start + entry.size) - moved(start)
        offset = entry.offset and moved(start) - moved(index.start + 8)
        struct.pack_into(f"{entry.order}II", result, entry.place, size, offset)
    for start, end, new in reversed(edits):
        result[start:end] = new
    return bytes(result)


def _table(index: Segment) -> list[_Entry]:
    """The pictures that an index lists (CIPA DC-007, 5.2.3.3)."""
    tags = exif.parse(index.body[4:])
    if not (field := tags.field(MP_ENTRIES)):
        return []
    rows = tags.data(MP_ENTRIES)
    entries = struct.iter_unpack(f"{tags.order}3I4x", rows[: len(rows) // 16 * 16])
    first = index.start + 8 + field.offset + 4
    return [
        _Entry(kind >> 16 & 0xFF == _VIEW, size, offset, first + 16 * row, tags.order)
        for row, (kind, size, offset) in enumerate(entries)
    ]


def _edits(jpeg: bytes, start: int, view: View) -> Iterator[tuple[int, int, bytes]]:
    """The edits that rotate the picture at `start`: where each starts and ends, and its new bytes."""
    if start and not jpeg.startswith(_START, start):
        return  # Editors leave an index of pictures that they have dropped.
    found = _segments(jpeg, start)
    if jpeg.find(_END, found[-1].end) < 0:
        raise ValueError("the file is cut off, or is still being written")
    old = _first(found, APP1, EXIF_MARK)
    xmp = _first(found, APP1, XMP_MARK)
    block = old.body[6:] if old else _EMPTY_EXIF
    was = Metadata.of(exif.parse(block), xmp.body if xmp else b"").orientation
    orientation = orientation_after(was, view)
    body = (old.body[:6] if old else EXIF_MARK + b"\0") + tagged(block, orientation)
    if len(body) > _LARGEST_BODY:
        raise ValueError("its EXIF data has no room for an orientation")
    place = next(each.start for each in found if each.marker != APP0)  # JFIF's own segments must stay first.
    yield (old.start, old.end, packed(APP1, body)) if old else (place, place, packed(APP1, body))
    if xmp:
        yield xmp.start, xmp.end, packed(APP1, xmp_with_orientation(xmp.body, orientation))


def _segments(jpeg: bytes, start: int = 0) -> list[Segment]:
    if not jpeg.startswith(_START, start):
        raise ValueError("it is not a JPEG")
    return segments(lambda at, count: jpeg[at : at + count], start)


def _first(found: list[Segment], marker: int, mark: bytes) -> Segment | None:
    return next((each for each in found if each.is_a(marker, mark)), None)


def tagged(block: bytes, orientation: int) -> bytes:
    """An EXIF block with that orientation. Nothing in it moves, since makers' notes point into it."""
    try:
        order = {b"II": "<", b"MM": ">"}[block[:2]]
        (directory,) = struct.unpack_from(f"{order}I", block, 4)
        (count,) = struct.unpack_from(f"{order}H", block, directory)
        places = range(directory + 2, directory + 2 + _ENTRY * count, _ENTRY)
        tags = [struct.unpack_from(f"{order}H10x", block, place)[0] for place in places]
    except (KeyError, struct.error):
        raise ValueError("its EXIF data is damaged") from None
    entry = struct.pack(f"{order}HHIH2x", exif.Tag.ORIENTATION, exif.FieldType.SHORT, 1, orientation)
    if exif.Tag.ORIENTATION in tags:
        place = places[tags.index(exif.Tag.ORIENTATION)]
        return block[:place] + entry + block[place + _ENTRY :]
    # The directory has no room for one more, so a longer one goes at the end.
    entries = [block[place : place + _ENTRY] for place in places]
    entries.insert(sum(tag < exif.Tag.ORIENTATION for tag in tags), entry)
    next_directory = block[places.stop : places.stop + 4].ljust(4, b"\0")
    block += bytes(len(block) % 2)
    longer = struct.pack(f"{order}H", count + 1) + b"".join(entries) + next_directory
    return block[:4] + struct.pack(f"{order}I", len(block)) + block[8:] + longer
