"""PNG and APNG at every depth, by libpng. Pillow would drop the low byte of 16-bit colour."""

import contextlib
import struct
from collections.abc import Iterator
from typing import BinaryIO

import imagecodecs
import numpy as np

from viewer.core.arrays import Stored
from viewer.core.pixels import Size
from viewer.images.metadata.record import Metadata, Note
from viewer.images.readers.animated import png_chunks
from viewer.images.readers.animated.composing import ComposingReader, Disposal, Subframe
from viewer.images.readers.reader import CUT_OFF, DAMAGED, Decoded, Header

SIGNATURE = b"\x89PNG\r\n\x1a\n"
_COLOUR_TYPES = {0: ("grey", 1), 2: ("RGB", 3), 3: ("palette", 3), 4: ("grey with alpha", 2), 6: ("RGBA", 4)}
_KEPT = (b"IHDR", b"PLTE", b"tRNS", b"acTL", b"CgBI", *png_chunks.DESCRIPTIVE)
_DISPOSALS = (Disposal.KEEP, Disposal.CLEAR, Disposal.RESTORE)


class PngReader(ComposingReader):
    format = "PNG"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        self.subframes = []
        self.chunks: dict[bytes, bytes] = {}
        self.texts: list[Note] = []
        self._metadata: Metadata | None = None
        self._scan()
        if b"CgBI" in self.chunks:
            raise NotImplementedError("it is Apple's private variant for iOS apps")
        if len(self.chunks.get(b"IHDR", b"")) < 13:
            raise ValueError("it has no header")
        width, height, self.bits, colour_type = struct.unpack_from(">IIBB", self.chunks[b"IHDR"])
        self.size = width, height
        self.layout, self.channels = _COLOUR_TYPES[colour_type]
        if b"tRNS" in self.chunks and self.channels % 2:
            self.layout = f"{self.layout} with transparency"
            self.channels = self.channels + 1
        self.transparent = self.channels % 2 == 0
        self.subframes = [
            subframe for subframe in self.subframes if subframe.spans and b"acTL" in self.chunks
        ]
        if self.subframes:
            promised, self.plays = struct.unpack_from(">II", self.chunks[b"acTL"])
            self._check_frames(promised)

    def _check_frames(self, promised: int) -> None:
        if len(self.subframes) < promised or sum(self.subframes[-1].spans[-1]) > self.length:
            self.damage = CUT_OFF
        for subframe in self.subframes:
            if (
                subframe.left + subframe.size[0] > self.size[0]
                or subframe.top + subframe.size[1] > self.size[1]
            ):
                raise ValueError("a frame lies outside the picture")
            subframe.blends &= self.transparent
        self.pages = len(self.subframes)
        self.animated = len(self.subframes) > 1
        self.transparent |= self.shows_canvas()

    def every_chunk(self) -> Iterator[tuple[bytes, int, int]]:
        """The type of each chunk before the last, and the start and length of its contents."""
        at = len(SIGNATURE)
        while len(head := self.bytes_at(at, 8)) == 8 and head[4:].isalpha() and head[4:] != b"IEND":
            length = int.from_bytes(head[:4])
            yield head[4:], at + 8, length
            at += length + 12

    def _scan(self) -> None:
        for kind, start, length in self.every_chunk():
            if kind in _KEPT:
                self.chunks.setdefault(kind, self.bytes_at(start, length))
            elif kind in (b"tEXt", b"zTXt", b"iTXt"):
                self.texts.append(Note("PNG", kind, self.bytes_at(start, length)))
            elif kind == b"fcTL" and len(control := self.bytes_at(start, 26)) == 26:
                width, height, left, top, ticks, rate, disposal, blend = struct.unpack(">4x4I2H2B", control)
                delay = ticks / (rate or 100)
                self.subframes.append(
                    Subframe(left, top, (width, height), delay, _DISPOSALS[disposal], blend == 1)
                )
            elif kind in (b"IDAT", b"fdAT") and self.subframes:
                # IDAT before any fcTL is a stand-in for programs that cannot animate, and is no frame.
                skip = 4 if kind == b"fdAT" else 0
                self.subframes[-1].spans.append((start + skip, length - skip))

    def header(self, page: int) -> Header:
        return Header(self.size, self.channels, 2 if self.bits == 16 else 1)

    def read(self, page: int) -> Decoded:
        pixels, damage = (
            (self.compose(page), "") if self.subframes else self._decode(self.bytes_at(0), self.size)
        )
        icc, space = png_chunks.colours(self.chunks)
        return Decoded(pixels, depth=f"{self.bits}-bit {self.layout}", icc=icc, space=space, damage=damage)

    def metadata(self, page: int) -> Metadata:
        self._metadata = self._metadata or png_chunks.metadata(self.chunks, self.texts)
        return self._metadata

    def decode(self, subframe: Subframe) -> Stored:
        chunks = {b"IHDR": struct.pack(">II", *subframe.size) + self.chunks[b"IHDR"][8:]}
        chunks |= {kind: self.chunks[kind] for kind in (b"PLTE", b"tRNS") if kind in self.chunks}
        chunks |= {b"IDAT": b"".join(self.bytes_at(*span) for span in subframe.spans), b"IEND": b""}
        pixels, damage = self._decode(
            SIGNATURE + b"".join(map(png_chunks.chunk, chunks, chunks.values())), subframe.size
        )
        self.damage = self.damage or damage
        return pixels

    def _decode(self, data: bytes, size: Size) -> tuple[Stored, str]:
        """The pixels, and what is wrong if only some could be read."""
        try:
            return imagecodecs.png_decode(data), ""
        except imagecodecs.PngError:
            shape = (size[1], size[0], self.channels)[: 2 if self.channels == 1 else 3]
            pixels = np.zeros(shape, np.uint16 if self.bits == 16 else np.uint8)
            with contextlib.suppress(imagecodecs.PngError, ValueError):
                imagecodecs.png_decode(data, out=pixels)  # It fills the rows before the damage.
            if not pixels.any() and not self.animated:
                raise
            return pixels, DAMAGED if b"IEND" in data[-12:] else CUT_OFF
