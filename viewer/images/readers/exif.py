"""The orientation in EXIF and XMP metadata, read so that damage elsewhere in them does no harm."""

import re
import struct

from viewer.core.pixels import Array

_ORIENTATION = 0x0112
_LONG = 4


def first_directory(block: bytes) -> dict[int, tuple[int, int]]:
    """For each readable tag of a TIFF-style block: its count, and its one integer or its values' offset."""
    order = {b"II": "<", b"MM": ">"}.get(block[:2])
    if order is None or len(block) < 8:
        return {}
    (start,) = struct.unpack_from(f"{order}I", block, 4)
    if start + 2 > len(block):
        return {}
    (entries,) = struct.unpack_from(f"{order}H", block, start)
    tags: dict[int, tuple[int, int]] = {}
    for at in range(start + 2, len(block) - 11, 12)[:entries]:
        tag, kind, count = struct.unpack_from(f"{order}HHI", block, at)
        code = "I" if kind == _LONG or count > 2 else "H"
        tags.setdefault(tag, (count, struct.unpack_from(order + code, block, at + 8)[0]))
    return tags


def orientation(exif: bytes | None, xmp: bytes | None = None) -> int:
    """The orientation from 1 to 8: EXIF's, else XMP's, else upright."""
    _, value = first_directory((exif or b"").removeprefix(b"Exif\0\0")).get(_ORIENTATION, (0, 0))
    if not value and (match := re.search(rb"""tiff:Orientation(?:=["']|>)(\d)""", xmp or b"")):
        value = int(match[1])
    return value if 1 <= value <= 8 else 1


def upright(pixels: Array, orientation: int) -> Array:
    """A view of pixels that were stored under an EXIF orientation, the right way up."""
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        pixels = pixels[:, ::-1]
    if orientation in (3, 4, 7, 8):
        pixels = pixels[::-1]
    return pixels
