"""PNG and APNG at every depth, by libpng. Pillow would drop the low byte of 16-bit colour."""

import contextlib
import struct
import zlib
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
        if b"CgBI" in self.chunks:
            return self._read_apples()
        pixels, damage = (
            (self.compose(page), "") if self.subframes else self._decode(self.bytes_at(0), self.size)
        )
        icc, space = png_chunks.colours(self.chunks)
        return Decoded(pixels, depth=f"{self.bits}-bit {self.layout}", icc=icc, space=space, damage=damage)

    def _read_apples(self) -> Decoded:
        """Decode the iOS variant: premultiplied, with blue first, and deflated without zlib's header."""
        width, height = self.size
        data = b"".join(self.bytes_at(*span) for kind, *span in self.every_chunk() if kind == b"IDAT")
        rows = zlib.decompressobj(wbits=-15).decompress(data, height * (8 * width + 2) + 8)
        pixels, damage = self._decode_rows(zlib.compress(rows, 0), self.size)
        if self.layout.startswith("RGB"):
            pixels[..., [0, 2]] = pixels[..., [2, 0]]
        depth = f"{self.bits}-bit {self.layout}"
        return Decoded(pixels, depth=depth, premultiplied=True, damage=damage, left_out="its exact values")

    def metadata(self, page: int) -> Metadata:
        if not self._metadata:
            found = png_chunks.metadata(self.chunks, self.texts)
            shape = found.resolution
            is_reversed = shape and not shape.absolute and self._is_from_ffmpeg(shape.x / shape.y)
            self._metadata = found.zoomed(1, on_its_side=bool(is_reversed))
        return self._metadata

    def _is_from_ffmpeg(self, wideness: float) -> bool:
        """Whether ffmpeg wrote the file. It puts a pixel's width and height where pHYs has pixels to a unit.

        It leaves no name, but puts pHYs first and cuts its data into chunks of 4,096 bytes. Where there is
        too little data to show that, the picture must have a video's shape by ffmpeg's reading alone.
        """
        chunks = list(self.every_chunk())
        *lengths, last = [length for kind, _, length in chunks if kind == b"IDAT"] or [0]
        if chunks[1][0] != b"pHYs" or self.texts or last > 4096 or set(lengths) - {4096}:
            return False
        stored = self.size[0] / max(self.size[1], 1)
        return bool(lengths) or (
            _is_video_shape(stored * wideness) and not _is_video_shape(stored / wideness)
        )

    def decode(self, subframe: Subframe) -> Stored:
        data = b"".join(self.bytes_at(*span) for span in subframe.spans)
        pixels, damage = self._decode_rows(data, subframe.size)
        self.damage = self.damage or damage
        return pixels

    def _decode_rows(self, data: bytes, size: Size) -> tuple[Stored, str]:
        """Like `_decode`, from only the contents of IDAT."""
        chunks = {b"IHDR": struct.pack(">II", *size) + self.chunks[b"IHDR"][8:]}
        chunks |= {kind: self.chunks[kind] for kind in (b"PLTE", b"tRNS") if kind in self.chunks}
        chunks |= {b"IDAT": data, b"IEND": b""}
        return self._decode(SIGNATURE + b"".join(map(png_chunks.chunk, chunks, chunks.values())), size)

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


def _is_video_shape(ratio: float) -> bool:
    return any(abs(ratio / shape - 1) < 0.03 for shape in (4 / 3, 16 / 9, 1.85, 2.37, 3 / 4, 9 / 16))
