"""Quarter turns and flips as EXIF orientations, and writing one into a JPEG without touching its picture."""

import os
import re
import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.errors import ViewerError
from viewer.core.files import written_whole
from viewer.core.view import View
from viewer.images.metadata import exif
from viewer.images.metadata.record import Metadata
from viewer.images.turn import upright
from viewer.window.files.history import Change

_APP0 = 0xE0
_APP1 = 0xE1
_APP2 = 0xE2
_START_OF_SCAN = 0xDA
_MARKER = re.compile(rb"\xff[^\x00\x01\xd0-\xd8\xff]")  # of a segment that has a length
_EXIF = b"Exif\0"
_XMP = b"http://ns.adobe.com/xap/"
_MORE_PICTURES = b"MPF\0"
_EMPTY_EXIF = b"MM\0*\0\0\0\x08" + bytes(6)
_ENTRY = 12  # bytes
_LARGEST_BODY = 65533


class _Segment(NamedTuple):
    marker: int
    start: int
    end: int
    body: bytes


def turned(pixels: Stored, view: View) -> Stored:
    """The pixels under the view's flips, and its rotation to the nearest quarter turn."""
    flipped = pixels[:: -1 if "v" in view.flip else 1, :: -1 if "h" in view.flip else 1]
    return np.rot90(flipped, round(view.rotate / 90))


def is_turned(view: View) -> bool:
    return _orientation_after(1, view) != 1


def reoriented(path: Path, view: View) -> Change:
    """Give a JPEG the orientation under which it shows as it does in this view."""
    try:
        before = path.read_bytes()
        after = with_orientation(before, view)
        _rewrite(path, before, after)
    except OSError as error:
        raise ViewerError(f"{path}: cannot keep the turn: {error.strerror or error}") from error
    except ValueError as error:
        raise ViewerError(f"{path}: cannot keep the turn: {error}") from error
    # Only the headers differ, and only they are remembered.
    data = len(before) - _segments(before)[-1].start
    old_head = before[:-data]
    new_head = after[:-data]
    length = len(after)

    def undo() -> None:
        now = path.read_bytes()
        if len(now) != length or not now.startswith(new_head):
            raise ViewerError(f"{path}: cannot undo the turn: the file has changed since")
        _rewrite(path, now, old_head + now[len(new_head) :])

    return Change(path, f"kept the turn of {path.name}", f"turned {path.name} back", undo)


def with_orientation(jpeg: bytes, view: View) -> bytes:
    """Raises ValueError if the file has no safe place for the tag."""
    segments = _segments(jpeg)
    old = _first(segments, _APP1, _EXIF)
    xmp = _first(segments, _APP1, _XMP)
    block = old.body[6:] if old else _EMPTY_EXIF
    orientation = Metadata.of(exif.parse(block), xmp.body if xmp else b"").orientation
    block = _tagged(block, _orientation_after(orientation, view))
    body = (old.body[:6] if old else _EXIF + b"\0") + block
    if len(body) > _LARGEST_BODY:
        raise ValueError("its EXIF data has no room for an orientation")
    # JFIF's own segments must stay first.
    start = old.start if old else next(each.start for each in segments if each.marker != _APP0)
    end = old.end if old else start
    index = _first(segments, _APP2, _MORE_PICTURES)
    if index and index.start < start and len(body) + 4 != end - start:
        raise ValueError("the other pictures in it would be lost")  # They are found by their distance.
    return jpeg[:start] + struct.pack(">BBH", 0xFF, _APP1, len(body) + 2) + body + jpeg[end:]


def _orientation_after(orientation: int, view: View) -> int:
    corners = np.arange(4).reshape(2, 2)
    wanted = turned(upright(corners, orientation), view)
    return next(each for each in range(1, 9) if np.array_equal(upright(corners, each), wanted))


def _segments(jpeg: bytes) -> list[_Segment]:
    """Up to the start of the picture's data."""
    segments: list[_Segment] = []
    end = 2
    while jpeg.startswith(b"\xff\xd8") and (match := _MARKER.search(jpeg, end)):
        start = match.start()
        end = start + 2 + max(2, int.from_bytes(jpeg[start + 2 : start + 4]))
        segments.append(_Segment(jpeg[start + 1], start, end, jpeg[start + 4 : end]))
        if segments[-1].marker == _START_OF_SCAN:
            return segments
    raise ValueError("it is not a whole JPEG")


def _first(segments: list[_Segment], marker: int, signature: bytes) -> _Segment | None:
    return next(
        (each for each in segments if each.marker == marker and each.body.startswith(signature)), None
    )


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


def _rewrite(path: Path, before: bytes, after: bytes) -> None:
    """A few bytes are changed where they lie, which keeps the file's links, owner and attributes."""
    if len(before) != len(after):
        with written_whole(path) as draft:
            draft.write_bytes(after)
        return
    changed = np.flatnonzero(np.frombuffer(before, np.uint8) != np.frombuffer(after, np.uint8))
    if changed.size:
        with path.open("r+b") as file:
            file.seek(changed[0])
            file.write(after[changed[0] : changed[-1] + 1])
            file.flush()
            os.fsync(file.fileno())
