"""WebP, still and animated, by libwebp. Pillow would hold a still four times over."""

import math
import struct
from typing import BinaryIO

import imagecodecs

from viewer.core.arrays import Bytes
from viewer.core.pixels import Size
from viewer.images.metadata import exif
from viewer.images.metadata.record import Metadata
from viewer.images.readers.animated.composing import ComposingReader, Disposal, Subframe
from viewer.images.readers.reader import CUT_OFF, Decoded, Header, check_frame

_KNOWN = {b"VP8X", b"VP8L", b"ICCP", b"EXIF", b"XMP ", b"ddtv"}  # ddtview once marked its results with ddtv.
_HEADER_BYTES = 10  # of a frame's compressed data, which hold its size


class WebpReader(ComposingReader):
    format = "WebP"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        self.subframes = []
        self.chunks: dict[bytes, bytes] = {}
        end = 8 + _number(self.bytes_at(4, 4))
        if end > self.length + 1:  # Some writers leave out the last byte of padding.
            self.damage = CUT_OFF
        at = 12
        while at < end and len(head := self.bytes_at(at, 8)) == 8:
            kind, length = struct.unpack("<4sI", head)
            if kind == b"ANMF" and at + 8 + length <= self.length:
                self._add_subframe(at + 8, length)
            else:
                wanted = min(length, _HEADER_BYTES) if kind.startswith(b"VP8") else length
                self.chunks.setdefault(kind, self.bytes_at(at + 8, wanted))
            at += 8 + length + length % 2
        self.size = self._canvas_size()
        self.largest = max((subframe.size for subframe in self.subframes), key=math.prod, default=self.size)
        check_frame(self.largest, self.size)
        if self.subframes:
            self.plays = _number(self.chunks.get(b"ANIM", b"")[4:6])
            self.pages = len(self.subframes)
            self.animated = len(self.subframes) > 1
            self.transparent = bool(self.chunks[b"VP8X"][0] & 0x10) or self.shows_canvas()

    def _add_subframe(self, start: int, length: int) -> None:
        control = self.bytes_at(start, 20)
        left, top, width, height, delay = (_number(control[at : at + 3]) for at in range(0, 15, 3))
        disposal = Disposal.CLEAR if control[15] & 1 else Disposal.KEEP
        opaque = control[16:] == b"VP8 " or (control[16:] == b"VP8L" and not self.chunks[b"VP8X"][0] & 0x10)
        blends = not control[15] & 2 and not opaque
        spans = [(start + 16, length - 16)]
        self.subframes.append(
            Subframe(2 * left, 2 * top, (width + 1, height + 1), delay / 1000, disposal, blends, spans)
        )

    def _canvas_size(self) -> Size:
        if extended := self.chunks.get(b"VP8X"):
            return _number(extended[4:7]) + 1, _number(extended[7:10]) + 1
        if lossless := self.chunks.get(b"VP8L"):
            fields = _number(lossless[1:5])
            return (fields & 0x3FFF) + 1, (fields >> 14 & 0x3FFF) + 1
        if lossy := self.chunks.get(b"VP8 "):
            return _number(lossy[6:8]) & 0x3FFF, _number(lossy[8:10]) & 0x3FFF
        raise ValueError("it has no header")

    def header(self, page: int) -> Header:
        return Header(self.size, 4, frame=self.largest)

    def metadata(self, page: int) -> Metadata:
        return Metadata.of(exif.parse(self.chunks.get(b"EXIF", b"")), self.chunks.get(b"XMP ", b""))

    def read(self, page: int) -> Decoded:
        if self.subframes:
            return Decoded(self.compose(page), icc=self.chunks.get(b"ICCP"))
        return Decoded(imagecodecs.webp_decode(self.bytes_at(0)), icc=self.chunks.get(b"ICCP"))

    def coding(self, page: int) -> str:
        return "its compressed data" if b"VP8 " in self.chunks else ""

    def blocks(self) -> set[str]:
        return {f"its {kind.decode('latin-1')!a} chunk" for kind in self.chunks.keys() - _KNOWN}

    def decode(self, subframe: Subframe) -> Bytes:
        # With a header of their own, a frame's chunks make a still picture.
        width, height = ((side - 1).to_bytes(3, "little") for side in subframe.size)
        body = b"WEBPVP8X" + struct.pack("<II", 10, 0x10) + width + height + self.bytes_at(*subframe.spans[0])
        return imagecodecs.webp_decode(b"RIFF" + struct.pack("<I", len(body)) + body)


def _number(data: bytes) -> int:
    return int.from_bytes(data, "little")
