"""What a JPEG's encoder rounded away, as its header tells it."""

import io
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from viewer.core.arrays import Floats

BLOCK = 8  # pixels along a side of a JPEG's blocks


@dataclass(frozen=True, eq=False)
class Quantisation:
    """The steps to which each block's cosine coefficients were rounded, as 8x8 tables in levels of 255."""

    luma: Floats
    chroma: Floats | None  # None in a grey picture
    subsampling: tuple[int, int] = (1, 1)  # pixels to a chroma sample, across and down

    def transposed(self) -> "Quantisation":
        """The same for the picture with its rows and columns exchanged."""
        chroma = None if self.chroma is None else self.chroma.T
        return Quantisation(self.luma.T, chroma, self.subsampling[::-1])


def table(steps: ArrayLike) -> Floats:
    """64 steps in reading order, as a table. A step of 0, which only a damaged file has, counts as 1."""
    return np.maximum(np.array(steps, np.float32), 1).reshape(BLOCK, BLOCK)


def libjpeg_tables(quality: int) -> Quantisation:
    """The tables that libjpeg writes at a quality from 1 to 100."""
    from PIL import Image

    file = io.BytesIO()
    Image.new("RGB", (1, 1)).save(file, "JPEG", quality=quality)
    written: Any = Image.open(file)
    luma, chroma = map(table, written.quantization.values())
    return Quantisation(luma, chroma, (2, 2))
