"""Radiance's pictures: a text header, then three mantissas and a shared exponent to a pixel."""

import re
from typing import BinaryIO

import imagecodecs
import numpy as np

from viewer.images.colour.spaces import LINEAR, SRGB, XYZ, ColourSpace, Primaries
from viewer.images.metadata.record import Metadata, Resolution
from viewer.images.readers.reader import Decoded, Header, Reader

_LONGEST_HEADER = 1 << 16
_AXES = re.compile(rb"\n\r?\n([-+][XY]) +(\d+) +([-+][XY]) +(\d+) *\r?\n")
# EXIF's number for each order of scanning. Y counts upwards.
_ORIENTATIONS = dict(zip(b"-Y+X -Y-X +Y-X +Y+X +X-Y -X-Y -X+Y +X+Y".split(), range(1, 9), strict=True))


class RadianceReader(Reader):
    format = "Radiance HDR"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        head = self.bytes_at(0, _LONGEST_HEADER)
        if not (axes := _AXES.search(head)):
            raise ValueError("its header is incomplete")
        self.text = head[: axes.start()]
        self.start = axes.end()
        self.size = int(axes[4]), int(axes[2])
        self.orientation = _ORIENTATIONS[axes[1] + axes[3]]

    def _numbers(self, name: bytes) -> list[float]:
        return [
            float(word)
            for line in re.findall(rb"(?m)^" + name + rb"=(.*)", self.text)
            for word in line.split()
        ]

    def header(self, page: int) -> Header:
        return Header(self.size, 3, 4)

    def metadata(self, page: int) -> Metadata:
        tallness = float(np.prod(self._numbers(b"PIXASPECT")))  # of a pixel in the upright picture
        x, y = (1, tallness) if self.orientation > 4 else (tallness, 1)
        return Metadata(resolution=Resolution.of(x, y, None))

    def read(self, page: int) -> Decoded:
        width, height = self.size
        plain_header = f"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {height} +X {width}\n".encode()
        samples = imagecodecs.rgbe_decode(plain_header + self.bytes_at(self.start))
        primaries = SRGB
        if b"FORMAT=32-bit_rle_xyze" in self.text:
            primaries = XYZ
        elif len(numbers := self._numbers(b"PRIMARIES")[-8:]) == 8:
            red, green, blue, white = zip(numbers[::2], numbers[1::2], strict=True)
            primaries = Primaries.of(red, green, blue, white)
        # Any EXPOSURE in the header has been applied to the samples already.
        space = ColourSpace(primaries, LINEAR, adapted=primaries is not XYZ)
        return Decoded(
            samples, depth="32-bit RGB with a shared exponent", space=space, orientation=self.orientation
        )
