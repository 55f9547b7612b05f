"""Writing an EXIF orientation into a JPEG without touching its picture."""

import struct

from viewer.core.view import View
from viewer.images.metadata import exif
from viewer.images.metadata.jpeg_segments import (
    APP0,
    APP1,
    APP2,
    EXIF_MARK,
    INDEX_MARK,
    XMP_MARK,
    Segment,
    segments,
)
from viewer.images.metadata.record import Metadata
from viewer.images.turn import orientation_after

_EMPTY_EXIF = b"MM\0*\0\0\0\x08" + bytes(6)
_ENTRY = 12  # bytes
_LARGEST_BODY = 65533


def with_orientation(jpeg: bytes, view: View) -> bytes:
    """Raises ValueError if the file has no safe place for the tag."""
    found = segments_of(jpeg)
    old = _first(found, APP1, EXIF_MARK)
    xmp = _first(found, APP1, XMP_MARK)
    block = old.body[6:] if old else _EMPTY_EXIF
    orientation = Metadata.of(exif.parse(block), xmp.body if xmp else b"").orientation
    block = _tagged(block, orientation_after(orientation, view))
    body = (old.body[:6] if old else EXIF_MARK + b"\0") + block
    if len(body) > _LARGEST_BODY:
        raise ValueError("its EXIF data has no room for an orientation")
    # JFIF's own segments must stay first.
    start = old.start if old else next(each.start for each in found if each.marker != APP0)
    end = old.end if old else start
    index = _first(found, APP2, INDEX_MARK)
    if index and index.start < start and len(body) + 4 != end - start:
        raise ValueError("the other pictures in it would be lost")  # They are found by their distance.
    return jpeg[:start] + struct.pack(">BBH", 0xFF, APP1, len(body) + 2) + body + jpeg[end:]


def segments_of(jpeg: bytes) -> list[Segment]:
    if not jpeg.startswith(b"\xff\xd8"):
        raise ValueError("it is not a JPEG")
    return segments(lambda start, count: jpeg[start : start + count])


def _first(found: list[Segment], marker: int, mark: bytes) -> Segment | None:
    return next((each for each in found if each.is_a(marker, mark)), None)


def _tagged(block: bytes, orientation: int) -> bytes:
    """An EXIF block with that orientation. Nothing in it moves, since makers' notes point into it."""
    try:
        order = {b"II": "<", b"MM": ">"}[block[:2]]
        (directory,) = struct.unpack_from(f"{order}I", block, 4)
        (count,) = struct.unpack_from(f"{order}H", block, directory)
        places = range(directory + 2, directory + 2 + _ENTRY * count, _ENTRY)
        tags = [struct.unpack_from(f"{order}H10x", block, place)[0] for place in places]
    except (KeyError, struct.error):
        raise ValueError("its EXIF data is damaged") from None
    entry = struct.pack(f"{order}HHIH2x", exif.Tag.ORIENTATION, exif.Kind.SHORT, 1, orientation)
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
