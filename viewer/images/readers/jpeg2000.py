"""JPEG 2000, by OpenJPEG: through Pillow for 8 bits, and imagecodecs for the depths that Pillow alters."""

import contextlib
import dataclasses
import struct
from typing import BinaryIO

import imagecodecs

from viewer.images.readers import boxes
from viewer.images.readers.pillow import PillowReader, raster_of
from viewer.images.readers.reader import PREVIEW_SIDE, Header, Raster

_CMYK = b"\1\0\0\0\0\0\x0c"  # a colour box that names space 12


class Jpeg2000Reader(PillowReader):
    format = "JPEG 2000"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        bare = self.bytes_at(0, 2) == b"\xff\x4f"
        self.stream = (0, self.length) if bare else boxes.find(self, b"jp2c") or (self.length, self.length)
        self.colour = b"" if bare else boxes.contents(self, boxes.find(self, b"jp2h", b"colr"))
        self.channels, self.precision = struct.unpack(">40xHB", self.bytes_at(self.stream[0], 43))
        self.bits = (self.precision & 0x7F) + 1  # The top bit marks signed samples.
        self.icc = self.colour[3:] if self.colour[:1] in (b"\2", b"\3") else None

    def header(self, page: int) -> Header:
        return Header(self.image.size, self.channels, 2 if self.bits > 8 else 1)

    def read(self, page: int) -> Raster:
        if self.precision != 7 and self.image.mode not in ("P", "PA"):
            # Shown the profile, the decoder might apply it too.
            data = boxes.contents(self, self.stream) if self.icc else self.bytes_at(0)
            with contextlib.suppress(NotImplementedError):  # Only Pillow enlarges subsampled channels.
                samples = imagecodecs.jpeg2k_decode(data, planar=False)
                return Raster(samples, "CMYK" if self.colour == _CMYK else None, self.bits, icc=self.icc)
        return dataclasses.replace(super().read(page), icc=self.icc)

    def preview(self) -> Raster | None:
        """Leave out the wavelet's finest levels."""
        if self.precision != 7:
            return None
        levels = max(max(self.image.size) // (2 * PREVIEW_SIDE), 1).bit_length()
        # Pillow rounds the reduced size to the nearest, and fails unless OpenJPEG's rounding up agrees.
        while any(0 < side % (1 << levels) < 1 << (levels - 1) for side in self.image.size):
            levels -= 1
        self.image.reduce = levels  # type: ignore[method-assign, assignment]
        self.image.load()
        return dataclasses.replace(raster_of(self.image), icc=self.icc)
