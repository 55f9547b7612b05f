"""JPEG 2000, by OpenJPEG: through Pillow, or imagecodecs for the depths and chroma that Pillow alters."""

import contextlib
import dataclasses
import struct
from typing import BinaryIO

import imagecodecs
from PIL.Jpeg2KImagePlugin import Jpeg2KImageFile

from viewer.images.colour.models import Model
from viewer.images.metadata import exif
from viewer.images.metadata.record import Metadata, Resolution
from viewer.images.readers.boxed import boxes
from viewer.images.readers.boxed.boxes import Span
from viewer.images.readers.pillow import PillowReader, decoded_from
from viewer.images.readers.reader import Decoded, Header

EXIF_UUID = b"JpgTiffExif->JP2"
XMP_UUID = bytes.fromhex("be7acfcb97a942e89c71999491e3afac")
_CMYK = b"\1\0\0\0\0\0\x0c"  # a colour box that names space 12


class Jpeg2000Reader(PillowReader):
    format = "JPEG 2000"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        bare = self.bytes_at(0, 2) == b"\xff\x4f"
        self.stream = (
            Span.whole(self) if bare else boxes.find(self, b"jp2c") or Span(self.length, self.length)
        )
        self.colour = b"" if bare else boxes.contents(self, boxes.find(self, b"jp2h", b"colr"))
        self.channels, self.precision = struct.unpack(">40xHB", self.bytes_at(self.stream.start, 43))
        self.bits = (self.precision & 0x7F) + 1  # The top bit marks signed samples.
        steps = self.bytes_at(self.stream.start + 42, 3 * self.channels)
        self.coarsest = max(steps[1::3] + steps[2::3])  # pixels to a sample, along either axis
        self.icc = self.colour[3:] if self.colour[:1] in (b"\2", b"\3") else None

    def header(self, page: int) -> Header:
        return Header(self.image.size, self.channels, 2 if self.bits > 8 else 1)

    def metadata(self, page: int) -> Metadata:
        found = {
            contents[:16]: contents[16:]
            for kind, span in boxes.children(self, Span.whole(self) if self.stream.start else None)
            if kind == b"uuid" and (contents := boxes.contents(self, span))
        }
        return Metadata.of(
            exif.parse(found.get(EXIF_UUID, b"")), found.get(XMP_UUID, b""), self._resolution()
        )

    def _resolution(self) -> Resolution | None:
        """The resolution for display, or else that at which the picture was captured."""
        for kind in (b"resd", b"resc") if self.stream.start else ():
            if len(box := boxes.contents(self, boxes.find(self, b"jp2h", b"res ", kind))) == 10:
                y, y_divisor, x, x_divisor, y_power, x_power = struct.unpack(">4H2b", box)
                return Resolution.of(
                    x / (x_divisor or 1) * 10**x_power, y / (y_divisor or 1) * 10**y_power, metres=1
                )
        return None

    def read(self, page: int) -> Decoded:
        if (self.precision != 7 or self.coarsest > 1) and self.image.mode not in ("P", "PA"):
            # We apply the profile ourselves, so the decoder must not see it.
            data = boxes.contents(self, self.stream) if self.icc else self.bytes_at(0)
            # imagecodecs upsamples only the usual kinds of subsampled chroma.
            with contextlib.suppress(NotImplementedError):
                samples = imagecodecs.jpeg2k_decode(data, planar=False)
                return Decoded(samples, Model.CMYK if self.colour == _CMYK else None, self.bits, icc=self.icc)
        if self.image.width % self.coarsest:  # Pillow would shear the colours.
            raise NotImplementedError("its channels are subsampled in an unusual way")
        return dataclasses.replace(super().read(page), icc=self.icc)

    def coding(self, page: int) -> str:
        style = self.bytes_at(self.stream.start + 42 + 3 * self.channels, 14)  # COD usually follows SIZ.
        is_reversible = not style.startswith(b"\xff\x52") or style[13] == 1
        return "its compressed data" if self.coarsest > 1 or not is_reversible else ""

    def blocks(self) -> set[str]:
        return boxes.named(self) if self.stream.start else set()

    def reduced(self, side: int) -> Decoded | None:
        """Leave out the wavelet's finest levels."""
        if self.precision != 7 or self.coarsest > 1:
            return None
        levels = max(max(self.image.size) // (2 * side), 1).bit_length()
        # Pillow rounds the reduced size to the nearest, and fails unless OpenJPEG's rounding up agrees.
        while any(0 < length % (1 << levels) < 1 << (levels - 1) for length in self.image.size):
            levels -= 1
        assert isinstance(self.image, Jpeg2KImageFile)
        self.image.reduce = levels
        self.image.load()
        return dataclasses.replace(decoded_from(self.image), icc=self.icc)
