"""JPEG and MPO, by libjpeg-turbo, straight into one array: 8 and 12 bits, lossless, and CMYK."""

import dataclasses
import functools
import io
import math
import struct
from dataclasses import dataclass, field
from typing import BinaryIO

import imagecodecs
import numpy as np
import simplejpeg

from viewer.core.arrays import Stored
from viewer.core.pixels import Size
from viewer.images.colour.models import Model
from viewer.images.metadata import exif
from viewer.images.metadata.exif import Exif, Tag
from viewer.images.metadata.jpeg_segments import (
    APP0,
    APP1,
    APP2,
    APP14,
    EXIF_MARK,
    FRAME_MARKERS,
    INDEX_MARK,
    JPEG_LS,
    MP_ENTRIES,
    XMP_MARK,
    Segment,
    segments,
)
from viewer.images.metadata.jpeg_tables import quantisation
from viewer.images.metadata.record import INCH, Metadata, Note, Resolution
from viewer.images.readers.jpeg_decoding import END, SEQUENTIAL, Scans, decode, plain_headers
from viewer.images.readers.reader import EXACT_VALUES, Decoded, Header, Reader
from viewer.images.restorable import Restorable

_BASELINE = 0xC0
_LOSSLESS = (0xC3, 0xC7, 0xCB, 0xCF)
_APP13 = 0xED
_COMMENT = 0xFE
_JFIF_UNITS = {1: INCH, 2: 0.01}
_MP_THUMBNAIL = 1
_MP_VIEW = 2
_LONGEST_TRAILER = 1024  # bytes after the picture that may be only a camera's scraps


@dataclass
class _Segments:
    """What comes before one picture's compressed data."""

    listed: list[Segment]
    size: Size = (0, 0)
    bits: int = 8
    channels: int = 0
    process: int = 0  # the frame marker
    scan: int = 0  # where the compressed data starts
    exif: bytes = b""
    xmp: bytes = b""
    iptc: bytes = b""
    resolution: Resolution | None = None
    notes: list[Note] = field(default_factory=list)
    icc: dict[int, bytes] = field(default_factory=dict)  # by sequence number
    views: list[int] = field(default_factory=list)  # where the other pictures of an MPO start
    has_gain_map: bool = False
    has_index: bool = False  # of the pictures that follow

    def add(self, marker: int, body: bytes) -> None:
        if marker in FRAME_MARKERS:
            self.bits, height, width, self.channels = struct.unpack_from(">BHHB", body)
            self.size = width, height
            self.process = marker
        elif marker == APP0 and body.startswith(b"JFIF\0") and len(body) >= 12:
            unit, x, y = struct.unpack_from(">7xBHH", body)
            self.resolution = Resolution.of(x, y, _JFIF_UNITS.get(unit))
        elif marker == APP1 and body.startswith(EXIF_MARK):
            self.exif = self.exif or body[6:]
        elif marker == APP1 and body.startswith(XMP_MARK):
            self.xmp = body.removeprefix(XMP_MARK)
        elif marker == APP2 and body.startswith(b"ICC_PROFILE\0") and len(body) > 14:
            self.icc[body[12]] = body[14:]
        elif APP0 < marker <= _COMMENT and marker != APP14:
            self.notes.append(Note("JPEG", bytes([marker]), body))
            self.iptc += body if marker == _APP13 else b""

    @functools.cached_property
    def metadata(self) -> Metadata:
        metadata = Metadata.of(exif.parse(self.exif), self.xmp, self.resolution)
        return dataclasses.replace(metadata, iptc=self.iptc, notes=tuple(self.notes))


class JpegReader(Reader):
    format = "JPEG"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        self.first = self._scan(0)
        self.starts = [0, *self.first.views]
        self.pages = len(self.starts)

    def _segments(self, page: int) -> _Segments:
        return self._scan(self.starts[page]) if page else self.first

    def _scan(self, start: int) -> _Segments:
        found = _Segments(segments(self.bytes_at, start))
        for segment in found.listed:
            if segment.is_a(APP2, INDEX_MARK):
                found.has_index = True
                views, found.has_gain_map = _further_pictures(segment.body[4:])
                starts = (segment.start + 8 + view for view in views)
                found.views = [at for at in starts if self.bytes_at(at, 2) == b"\xff\xd8"]
            else:
                found.add(segment.marker, segment.body)
            found.scan = segment.end
        if (shape := found.resolution) and not shape.absolute and _is_from_ffmpeg(found.listed):
            found.resolution = Resolution(shape.y, shape.x, absolute=False)
        return found

    def header(self, page: int) -> Header:
        found = self._segments(page)
        if found.size[0] and not found.size[1]:
            raise NotImplementedError("its height is given only at its end")
        return Header(found.size, found.channels, 2 if found.bits > 8 else 1)

    def metadata(self, page: int) -> Metadata:
        return self._segments(page).metadata

    def read(self, page: int) -> Decoded:
        start = self.starts[page]
        found = self._segments(page)
        if found.process == JPEG_LS:
            raise NotImplementedError("it is JPEG-LS")
        data = self.bytes_at(start)
        end = data.find(END, found.scan - start)  # Compressed data never holds an end marker.
        scans = Scans(found.listed, data, found.scan - start, end, found.process, found.channels)
        samples, (damage, doubt) = decode(scans)
        if found.channels == 4:
            # Photoshop stores ink inverted, and every other writer has followed it.
            np.subtract((1 << found.bits) - 1, samples, out=samples)
        decoded = _decoded(samples, found, damage)
        decoded.remark = doubt
        decoded.left_out = _left_out(found, b"" if damage or page else data[end:])
        if not damage and (tables := quantisation(found.listed)):
            decoded.restorable = Restorable(tables, functools.partial(imagecodecs.jpeg8_decode, data))
        return decoded

    def reduced(self, side: int) -> Decoded | None:
        # A progressive file costs nearly as much at any size.
        return self._scaled(side) if self.first.process in SEQUENTIAL else None

    def thumbnail(self, side: int) -> Decoded | None:
        """The camera's own, if it is large enough, and has no bars to pad it to another shape."""
        tags = Exif(self.first.metadata.exif.thumbnail)
        start = int(tags.number(Tag.THUMBNAIL_START))
        data = self.first.exif[start : start + int(tags.number(Tag.THUMBNAIL_LENGTH))]
        # An editor that embeds a profile may have left the thumbnail in other colours.
        if data.startswith(b"\xff\xd8") and not self.first.icc:
            small = JpegReader(io.BytesIO(data))
            width, height = small.first.size
            if (
                max(width, height) >= side
                and abs(width * self.first.size[1] / self.first.size[0] - height) < 1
            ):
                return small.read(0)
        return self._scaled(side) if max(self.first.size) >= 2 * side else None

    def _scaled(self, side: int) -> Decoded | None:
        """Decode at a fraction of the size, which skips most of the inverse DCT."""
        if self.first.bits != 8 or self.first.channels not in (1, 3):
            return None
        wanted = max(self.first.size) // side
        scale = 8 if wanted >= 8 else 4 if wanted >= 4 else 2  # libjpeg's other fractions are slower.
        width, height = (math.ceil(length / scale) for length in self.first.size)
        space = "GRAY" if self.first.channels == 1 else "RGB"
        data = plain_headers(self.first.listed, self.first.process) + self.bytes_at(self.first.scan)
        # Rows that a damaged file never fills must not show what was in that memory before.
        blank = np.zeros((height, width, self.first.channels), np.uint8)
        try:
            samples = simplejpeg.decode_jpeg(
                data, space, min_width=width, min_height=height, buffer=blank, strict=False
            )
        except ValueError:  # The whole decoding may still manage, or else says what is wrong.
            return None
        return _decoded(samples[..., 0] if space == "GRAY" else samples, self.first)


def _is_from_ffmpeg(found: list[Segment]) -> bool:
    """Whether ffmpeg wrote the file. It puts a pixel's width and height where JFIF has pixels to a unit.

    It signs with a comment, unless told not to. It also puts its Huffman tables before the frame's header.
    """
    markers = [segment.marker for segment in found if segment.marker < APP0]
    has_its_order = markers == [0xDB, 0xC4, _BASELINE, 0xDA] and found[0].is_a(APP0, b"JFIF\0\1\2")
    return has_its_order or any(segment.is_a(_COMMENT, b"Lavc") for segment in found)


def _decoded(samples: Stored, found: _Segments, damage: str = "") -> Decoded:
    return Decoded(
        samples,
        model=Model.CMYK if found.channels == 4 else None,
        bits=found.bits,
        icc=b"".join(found.icc[number] for number in sorted(found.icc)) or None,
        damage=damage,
    )


def _left_out(found: _Segments, trailer: bytes) -> str:
    has_video = b"MotionPhoto" in found.xmp or b"MicroVideo" in found.xmp or b"MotionPhoto_Data" in trailer
    if found.has_gain_map:
        return (
            "its video, and its HDR gain map or depth map" if has_video else "its HDR gain map or depth map"
        )
    if has_video:
        return "its video"
    if not found.has_index and len(trailer.rstrip(b"\0\xff")) > _LONGEST_TRAILER:
        return "the data that follows its picture"
    return EXACT_VALUES if found.process in _LOSSLESS else ""


def _further_pictures(index: bytes) -> tuple[list[int], bool]:
    """The offsets of an MPO's stereo or panorama views, and whether it has a map, which is no page."""
    tags = exif.parse(index)
    table = tags.data(MP_ENTRIES)
    entries = struct.iter_unpack(f"{tags.order}3I4x", table[: len(table) // 16 * 16])
    pictures = [(kind >> 16 & 0xFF, offset) for kind, _, offset in entries if offset]
    views = [offset for kind, offset in pictures if kind == _MP_VIEW]
    return views, any(kind not in (_MP_THUMBNAIL, _MP_VIEW) for kind, _ in pictures)
