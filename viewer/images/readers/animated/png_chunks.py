"""The chunks of a PNG that describe its picture: colours, resolution and text."""

import contextlib
import dataclasses
import struct
import zlib
from typing import TYPE_CHECKING

from viewer.images.metadata import exif
from viewer.images.metadata.exif import Tag, as_text
from viewer.images.metadata.record import Metadata, Note, Resolution

if TYPE_CHECKING:
    from viewer.images.colour.spaces import ColourSpace

DESCRIPTIVE = (b"cICP", b"iCCP", b"sRGB", b"gAMA", b"cHRM", b"pHYs", b"eXIf")
XMP_KEYWORD = b"XML:com.adobe.xmp"

_HEXADECIMAL_EXIF = (b"Raw profile type exif", b"Raw profile type APP1")  # from ImageMagick and GIMP
_TAGS = {b"Author": Tag.ARTIST, b"Copyright": Tag.COPYRIGHT, b"Creation Time": Tag.DATE_TAKEN}
_MOST_INFLATED = 1 << 25
_UNIT = 100_000  # of gAMA's and cHRM's numbers


def chunk(kind: bytes, body: bytes) -> bytes:
    return len(body).to_bytes(4) + kind + body + zlib.crc32(body, zlib.crc32(kind)).to_bytes(4)


def colours(chunks: dict[bytes, bytes]) -> tuple[bytes | None, "ColourSpace | None"]:
    """The profile or the space, in the standard's order: cICP, iCCP, sRGB, then gAMA and cHRM."""
    code_points = chunks.get(b"cICP", b"")
    if len(code_points) != 4:
        if b"iCCP" in chunks:
            return _profile(chunks[b"iCCP"]), None
        if b"sRGB" in chunks or not chunks.keys() & {b"gAMA", b"cHRM"}:
            return None, None
    from viewer.images.colour.spaces import SRGB, SRGB_CURVE, ColourSpace, Curve, Primaries

    if len(code_points) == 4:
        return None, ColourSpace.of_code_points(code_points[0], code_points[1], narrow=not code_points[3])
    gamma = int.from_bytes(chunks.get(b"gAMA", b""))
    curve = Curve.of_gamma(_UNIT / gamma) if _UNIT / 100 <= gamma <= _UNIT * 100 else SRGB_CURVE
    primaries = SRGB
    if len(chunks.get(b"cHRM", b"")) == 32:
        white, red, green, blue = (
            (x / _UNIT, y / _UNIT) for x, y in struct.iter_unpack(">2I", chunks[b"cHRM"])
        )
        primaries = Primaries.of(red, green, blue, white)
    return None, ColourSpace(primaries, curve)


def _profile(body: bytes) -> bytes:
    try:
        return _inflate(body.partition(b"\0")[2][1:])
    except zlib.error:
        return body  # No profile at all, which is reported when it is applied.


def metadata(chunks: dict[bytes, bytes], texts: list[Note]) -> Metadata:
    tags = chunks.get(b"eXIf", b"")
    xmp = b""
    credits = {}
    notes = []
    for note in texts:
        keyword = note.body.partition(b"\0")[0]
        with contextlib.suppress(ValueError, IndexError, zlib.error):
            if keyword == XMP_KEYWORD:
                xmp = xmp or _text(note)
            elif keyword in _HEXADECIMAL_EXIF:
                tags = tags or bytes.fromhex(b"".join(_text(note).split(b"\n")[3:]).decode())
            else:
                notes.append(note)
                if keyword in _TAGS and _TAGS[keyword] not in credits:
                    credits[_TAGS[keyword]] = as_text(_text(note))
    resolution = None
    if len(chunks.get(b"pHYs", b"")) == 9:
        x, y, metres = struct.unpack(">IIB", chunks[b"pHYs"])
        resolution = Resolution.of(x, y, metres or None)
    found = Metadata.of(exif.parse(tags), xmp, resolution).with_texts(credits)
    return dataclasses.replace(found, notes=tuple(notes))


def _text(note: Note) -> bytes:
    rest = note.body.partition(b"\0")[2]
    if note.kind == b"iTXt":
        _language, _keyword, text = rest[2:].split(b"\0", 2)
        return _inflate(text) if rest[0] else text
    return _inflate(rest[1:]) if note.kind == b"zTXt" else rest


def _inflate(data: bytes) -> bytes:
    return zlib.decompressobj().decompress(data, _MOST_INFLATED)
