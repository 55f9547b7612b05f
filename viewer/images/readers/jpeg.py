"""JPEG and MPO, by libjpeg-turbo, straight into one array: 8 and 12 bits, lossless, and CMYK."""

import re
import struct
from dataclasses import dataclass, field
from typing import BinaryIO

import imagecodecs
import numpy as np

from viewer.core.pixels import Array, Size
from viewer.images.readers import exif
from viewer.images.readers.reader import CUT_OFF, DAMAGED, PREVIEW_SIDE, Header, Raster, Reader

_FRAME_MARKERS = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_BARE_MARKERS = {0x00, 0x01, *range(0xD0, 0xD9)}
_BASELINE, _EXTENDED, _START_OF_SCAN, _APP1, _APP2 = 0xC0, 0xC1, 0xDA, 0xE1, 0xE2
_END = b"\xff\xd9"
_MARKER = re.compile(rb"\xff[^\x00\xd0-\xd7\xff]")
_BETWEEN_SCANS = (0xC4, 0xDA, 0xDB, 0xDD)
_MP_ENTRIES = 0xB002


@dataclass
class _Segments:
    """What comes before one picture's compressed data."""

    size: Size = (0, 0)
    bits: int = 8
    channels: int = 0
    process: int = 0  # the frame marker
    scan: int = 0  # where the compressed data starts
    exif: bytes = b""
    xmp: bytes = b""
    icc: dict[int, bytes] = field(default_factory=dict)  # by sequence number
    views: list[int] = field(default_factory=list)  # where the other pictures of an MPO start


class JpegReader(Reader):
    format = "JPEG"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        self.starts = [0, *self._segments(0).views]
        self.pages = len(self.starts)

    def _segments(self, start: int) -> _Segments:
        found = _Segments()
        at = start + 2
        while len(head := self.bytes_at(at, 4)) == 4:
            lead, marker, length = struct.unpack(">BBH", head)
            if lead != 0xFF or marker == 0xFF or marker in _BARE_MARKERS:
                at += 1  # Decoders skip stray bytes between segments.
                continue
            body = self.bytes_at(at + 4, length - 2)
            if marker in _FRAME_MARKERS:
                found.bits, height, width, found.channels = struct.unpack_from(">BHHB", body)
                found.size, found.process = (width, height), marker
            elif marker == _APP1 and body.startswith(b"Exif\0"):
                found.exif = found.exif or body[6:]
            elif marker == _APP1 and body.startswith(b"http://ns.adobe.com/xap/"):
                found.xmp = body
            elif marker == _APP2 and body.startswith(b"ICC_PROFILE\0") and len(body) > 14:
                found.icc[body[12]] = body[14:]
            elif marker == _APP2 and body.startswith(b"MPF\0"):
                offsets = (at + 8 + offset for offset in _views(body[4:]))
                found.views = [offset for offset in offsets if self.bytes_at(offset, 2) == b"\xff\xd8"]
            at += 2 + length
            if marker == _START_OF_SCAN and found.channels:
                found.scan = at
                return found
        raise ValueError("it ends before the picture starts")

    def header(self, page: int) -> Header:
        found = self._segments(self.starts[page])
        return Header(found.size, found.channels, 2 if found.bits > 8 else 1)

    def read(self, page: int) -> Raster:
        start = self.starts[page]
        found = self._segments(start)
        data = self.bytes_at(start)
        # libjpeg decodes a cut-off file without complaint, but compressed data never holds an end marker.
        damage = "" if data.find(_END, found.scan - start) >= 0 else CUT_OFF
        space = "CMYK" if found.channels == 4 else None
        try:
            samples = imagecodecs.jpeg8_decode(data, outcolorspace=space)
        except imagecodecs.Jpeg8Error:
            samples = imagecodecs.jpeg8_decode(_sound_part(data, found.scan - start), outcolorspace=space)
            damage = damage or DAMAGED
        if found.channels == 4:
            # Photoshop stores ink inverted, and every other writer has followed it.
            np.subtract((1 << found.bits) - 1, samples, out=samples)
        return _raster(samples, found, damage)

    def preview(self) -> Raster | None:
        """Decode at a fraction of the size, which skips most of the inverse DCT."""
        from viewer.images.readers.pillow import open_image

        found = self._segments(0)
        if found.bits != 8 or found.process not in (_BASELINE, _EXTENDED):
            return None  # A progressive file costs nearly as much at any size.
        self.file.seek(0)
        image = open_image(self.file)
        scale = max(max(found.size) // PREVIEW_SIDE, 2)
        image.draft(None, (max(image.width // scale, 1), max(image.height // scale, 1)))
        return _raster(np.array(image), found)


def _raster(samples: Array, found: _Segments, damage: str = "") -> Raster:
    return Raster(
        samples,
        model="CMYK" if found.channels == 4 else None,
        bits=found.bits,
        icc=b"".join(found.icc[number] for number in sorted(found.icc)) or None,
        orientation=exif.orientation(found.exif, found.xmp),
        damage=damage,
    )


def _sound_part(data: bytes, scan: int) -> bytes:
    """`data` up to the first marker after `scan` that is out of place or incomplete."""
    while marker := _MARKER.search(data, scan):
        scan = marker.end() + int.from_bytes(data[marker.end() : marker.end() + 2])
        if marker[0][1] not in _BETWEEN_SCANS or max(scan, marker.end() + 2) > len(data):
            return data[: marker.start()]
    return data


def _views(index: bytes) -> list[int]:
    """The offsets of an MPO's further stereo or panorama views. Thumbnails and gain maps are no pages."""
    length, start = exif.first_directory(index).get(_MP_ENTRIES, (0, 0))
    table = index[start : start + length]
    entries = struct.iter_unpack("<3I4x" if index[:2] == b"II" else ">3I4x", table[: len(table) // 16 * 16])
    return [offset for kind, _, offset in entries if offset and kind >> 16 & 0xFF == 2]
