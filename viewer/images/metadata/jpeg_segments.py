"""The segments that come before a JPEG's compressed data."""

import struct
from typing import NamedTuple

from viewer.images.metadata.exif import ReadAt

JPEG_LS = 0xF7
FRAME_MARKERS = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC} | {JPEG_LS}
START_OF_SCAN = 0xDA
APP0 = 0xE0
APP1 = 0xE1
APP2 = 0xE2
APP14 = 0xEE  # Adobe's, which says what the components are
EXIF_MARK = b"Exif\0"
XMP_MARK = b"http://ns.adobe.com/xap/1.0/\0"
INDEX_MARK = b"MPF\0"  # of the pictures that follow the first
MP_ENTRIES = 0xB002  # the index's table of them

_BARE_MARKERS = {0x00, 0x01, *range(0xD0, 0xD9)}


class Segment(NamedTuple):
    marker: int
    start: int  # of the marker, in the file
    end: int
    body: bytes

    def is_a(self, marker: int, mark: bytes) -> bool:
        return self.marker == marker and self.body.startswith(mark)


def packed(marker: int, body: bytes) -> bytes:
    return struct.pack(">BBH", 0xFF, marker, len(body) + 2) + body


def segments(read_at: ReadAt, start: int = 0) -> list[Segment]:
    """The segments of the picture at `start`, up to its first scan's. Raises ValueError if it has none."""
    found: list[Segment] = []
    at = start + 2
    has_frame = False
    while len(head := read_at(at, 4)) == 4:
        lead, marker, length = struct.unpack(">BBH", head)
        if lead != 0xFF or marker == 0xFF or marker in _BARE_MARKERS:
            at += 1  # Decoders skip stray bytes between segments.
            continue
        end = at + 2 + max(length, 2)
        found.append(Segment(marker, at, end, read_at(at + 4, end - at - 4)))
        has_frame |= marker in FRAME_MARKERS
        if marker == START_OF_SCAN and has_frame:
            return found
        at = end
    raise ValueError("it ends before the picture starts")
