"""FITS, astronomy's format. Pillow takes signed 16-bit samples for unsigned, and ignores BZERO and BSCALE."""

import math
from typing import BinaryIO

import numpy as np

from viewer.images.colour.models import Model
from viewer.images.readers.reader import Decoded, Header, Reader, describe

_BLOCK = 2880
_CARD = 80
_TYPES = {8: "u1", 16: ">i2", 32: ">i4", 64: ">i8", -32: ">f4", -64: ">f8"}


class FitsReader(Reader):
    """The first array of two or more axes. Further axes are pages."""

    format = "FITS"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        self.start = 0
        while True:
            self.cards = self._next_cards()
            axes = [int(self.cards[f"NAXIS{n + 1}"]) for n in range(int(self.cards["NAXIS"]))]
            self.dtype = np.dtype(_TYPES[int(self.cards["BITPIX"])])
            if "ZIMAGE" in self.cards:
                raise NotImplementedError("it is compressed in tiles")
            if len(axes) >= 2 and min(axes) > 0 and self.cards.get("XTENSION", "IMAGE") == "IMAGE":
                break
            length = (math.prod(axes) if axes else 0) * self.dtype.itemsize + int(self.cards.get("PCOUNT", 0))
            if self.start + length > self.length:
                raise ValueError("it ends too soon")
            self.start += math.ceil(max(length, 0) / _BLOCK) * _BLOCK
        self.size = (axes[0], axes[1])
        self.pages = math.prod(axes[2:])

    def _next_cards(self) -> dict[str, str]:
        cards: dict[str, str] = {}
        while "END" not in cards:
            block = self.bytes_at(self.start, _BLOCK).decode("latin-1")
            if not block and not cards:
                raise NotImplementedError("it holds only tables or spectra")
            if len(block) < _BLOCK:
                raise ValueError("it holds no picture")
            for at in range(0, _BLOCK, _CARD):
                cards[block[at : at + 8].strip()] = block[at + 10 : at + _CARD].partition("/")[0].strip("' ")
            self.start += _BLOCK
        return cards

    def header(self, page: int) -> Header:
        return Header(self.size, 1, 4)

    def read(self, page: int) -> Decoded:
        width, height = self.size
        length = width * height * self.dtype.itemsize
        stored = np.frombuffer(self.bytes_at(self.start + page * length, length), self.dtype)
        samples = stored.reshape(height, width)[:: 1 if self.cards.get("ROWORDER") == "TOP-DOWN" else -1]
        scale = float(self.cards.get("BSCALE", "1").replace("D", "E"))
        zero = float(self.cards.get("BZERO", "0").replace("D", "E"))
        if (scale, zero) == (1, 0):
            return Decoded(samples)
        return Decoded(samples * scale + zero, depth=describe(self.dtype, Model.GREY, alpha=False))
