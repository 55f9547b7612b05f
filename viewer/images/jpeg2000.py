"""JPEG 2000, by OpenJPEG: through Pillow for 8 bits, and imagecodecs for the depths that Pillow alters."""

import struct
from typing import BinaryIO

import imagecodecs

from viewer.images import boxes
from viewer.images.pillow import PillowReader
from viewer.images.reader import Header, Raster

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

    def header(self, page: int) -> Header:
        return Header(self.image.size, self.channels, 2 if self.bits > 8 else 1)

    def read(self, page: int) -> Raster:
        icc = self.colour[3:] if self.colour[:1] in (b"\2", b"\3") else None
        if self.precision == 7 or self.image.mode in ("P", "PA"):
            raster = super().read(page)
        else:
            # Shown the profile, the decoder might apply it too.
            data = boxes.contents(self, self.stream) if icc else self.bytes_at(0)
            samples = imagecodecs.jpeg2k_decode(data, planar=False)
            raster = Raster(samples, model="CMYK" if self.colour == _CMYK else None, bits=self.bits)
        raster.icc = icc
        return raster
