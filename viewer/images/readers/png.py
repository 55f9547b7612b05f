"""PNG and APNG at every depth, by libpng. Pillow would drop the low byte of 16-bit colour."""

import contextlib
import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO

import imagecodecs
import numpy as np

from viewer.core.pixels import Array, Size
from viewer.images.readers import exif
from viewer.images.readers.frames import Disposal, Patch, PatchReader
from viewer.images.readers.reader import CUT_OFF, DAMAGED, Header, Raster

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_COLOUR_TYPES = {0: ("grey", 1), 2: ("RGB", 3), 3: ("palette", 3), 4: ("grey with alpha", 2), 6: ("RGBA", 4)}
_KEPT = (b"IHDR", b"PLTE", b"tRNS", b"iCCP", b"cICP", b"eXIf", b"acTL")
_DISPOSALS = (Disposal.KEEP, Disposal.CLEAR, Disposal.RESTORE)
_METADATA_LIMIT = 1 << 25


class PngReader(PatchReader):
    format = "PNG"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        self.patches = []
        self.chunks: dict[bytes, bytes] = {}
        self._scan()
        if b"CgBI" in self.chunks:
            raise NotImplementedError("it is Apple's private variant for iOS apps")
        if len(self.chunks.get(b"IHDR", b"")) < 13:
            raise ValueError("it has no header")
        width, height, self.bits, colour_type = struct.unpack_from(">IIBB", self.chunks[b"IHDR"])
        self.size = width, height
        self.layout, self.channels = _COLOUR_TYPES[colour_type]
        if b"tRNS" in self.chunks and self.channels % 2:
            self.layout, self.channels = f"{self.layout} with transparency", self.channels + 1
        self.transparent = self.channels % 2 == 0
        self.patches = [patch for patch in self.patches if patch.spans and b"acTL" in self.chunks]
        if self.patches:
            promised, self.plays = struct.unpack_from(">II", self.chunks[b"acTL"])
            self._check_frames(promised)

    def _check_frames(self, promised: int) -> None:
        if len(self.patches) < promised or sum(self.patches[-1].spans[-1]) > self.length:
            self.damage = CUT_OFF
        for patch in self.patches:
            if patch.left + patch.size[0] > self.size[0] or patch.top + patch.size[1] > self.size[1]:
                raise ValueError("a frame lies outside the picture")
            patch.blends &= self.transparent
        self.pages, self.animated = len(self.patches), len(self.patches) > 1
        self.transparent |= self.shows_canvas()

    def _chunks(self) -> Iterator[tuple[bytes, int, int]]:
        at = len(_SIGNATURE)
        while len(head := self.bytes_at(at, 8)) == 8 and head[4:].isalpha() and head[4:] != b"IEND":
            length = int.from_bytes(head[:4])
            yield head[4:], at + 8, length
            at += length + 12

    def _scan(self) -> None:
        for kind, start, length in self._chunks():
            if kind in _KEPT or kind == b"CgBI":
                self.chunks.setdefault(kind, self.bytes_at(start, length))
            elif kind in (b"tEXt", b"zTXt", b"iTXt"):
                self._note_text(kind, start, length)
            elif kind == b"fcTL" and len(control := self.bytes_at(start, 26)) == 26:
                width, height, left, top, ticks, rate, disposal, blend = struct.unpack(">4x4I2H2B", control)
                delay = ticks / (rate or 100)
                self.patches.append(
                    Patch(left, top, (width, height), delay, _DISPOSALS[disposal], blend == 1)
                )
            elif kind in (b"IDAT", b"fdAT") and self.patches:
                # IDAT before any fcTL is a stand-in for programs that cannot animate, and is no frame.
                skip = 4 if kind == b"fdAT" else 0
                self.patches[-1].spans.append((start + skip, length - skip))

    def _note_text(self, kind: bytes, start: int, length: int) -> None:
        """Keep XMP, and EXIF in the hexadecimal text that ImageMagick and GIMP write."""
        keyword = self.bytes_at(start, min(length, 80)).partition(b"\0")[0]
        if keyword == b"XML:com.adobe.xmp":
            self.chunks[b"XMP"] = self.bytes_at(start, length)
        elif keyword in (b"Raw profile type exif", b"Raw profile type APP1"):
            text = self.bytes_at(start, length)[len(keyword) + 1 :]
            with contextlib.suppress(ValueError, zlib.error):
                lines = (_inflate(text[1:]) if kind == b"zTXt" else text).split(b"\n")
                self.chunks[b"EXIF"] = bytes.fromhex(b"".join(lines[3:]).decode())

    def header(self, page: int) -> Header:
        return Header(self.size, self.channels, 2 if self.bits == 16 else 1)

    def read(self, page: int) -> Raster:
        pixels, damage = (
            (self.compose(page), "") if self.patches else self._decode(self.bytes_at(0), self.size)
        )
        code_points = self.chunks.get(b"cICP", b"")
        cicp = (code_points[0], code_points[1]) if len(code_points) == 4 else None
        tags = self.chunks.get(b"eXIf") or self.chunks.get(b"EXIF")
        return Raster(
            pixels,
            depth=f"{self.bits}-bit {self.layout}",
            icc=None if cicp else self._profile(),  # The standard ranks cICP first.
            cicp=cicp,
            orientation=exif.orientation(tags, self.chunks.get(b"XMP")),
            damage=damage,
        )

    def decode(self, patch: Patch) -> Array:
        chunks = {b"IHDR": struct.pack(">II", *patch.size) + self.chunks[b"IHDR"][8:]}
        chunks |= {kind: self.chunks[kind] for kind in (b"PLTE", b"tRNS") if kind in self.chunks}
        chunks |= {b"IDAT": b"".join(self.bytes_at(*span) for span in patch.spans), b"IEND": b""}
        pixels, damage = self._decode(_SIGNATURE + b"".join(map(_chunk, chunks, chunks.values())), patch.size)
        self.damage = self.damage or damage
        return pixels

    def _decode(self, data: bytes, size: Size) -> tuple[Array, str]:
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

    def _profile(self) -> bytes | None:
        if b"iCCP" not in self.chunks:
            return None
        try:
            return _inflate(self.chunks[b"iCCP"].partition(b"\0")[2][1:])
        except zlib.error:
            return self.chunks[b"iCCP"]  # No profile at all, which is reported when it is applied.


def _inflate(data: bytes) -> bytes:
    return zlib.decompressobj().decompress(data, _METADATA_LIMIT)


def _chunk(kind: bytes, body: bytes) -> bytes:
    return len(body).to_bytes(4) + kind + body + zlib.crc32(body, zlib.crc32(kind)).to_bytes(4)
