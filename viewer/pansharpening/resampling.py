"""How the pan's grid and the bands' lie over each other, and resampling between them.

The grids are parallel, so each axis stands alone, and to resample a block is to multiply it by a small
matrix on either side. Pixel i covers the coordinates from i to i + 1.
"""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from viewer.core.arrays import Floats, Mask, Matrix
from viewer.mesh.pyramid import cubic

_MARGIN = 10  # Band pixels read around a block, beyond which no method feels anything that matters.
_WIDEST_MARGIN = 256  # pan pixels
_SLACK = 1e-6  # pixels; allows for the rounding in a map's coordinates


@dataclass(frozen=True)
class Axis:
    """Pan coordinate p lies at band coordinate `offset + scale * p`."""

    pan_length: int
    band_length: int
    scale: float
    offset: float = 0.0

    @property
    def centres(self) -> Floats:
        """The band coordinates of the pan's pixels."""
        return self.offset + self.scale * (np.arange(self.pan_length) + 0.5)

    @property
    def overlap(self) -> range:
        """The pan pixels that touch a band pixel."""
        return _touched(
            -self.offset / self.scale, (self.band_length - self.offset) / self.scale, self.pan_length
        )

    def around(self, pixels: range) -> tuple[range, range, "Axis"]:
        """The pan pixels and the band pixels needed to sharpen `pixels`, and the axis between them."""
        margin = min(math.ceil(_MARGIN / self.scale), _WIDEST_MARGIN)
        pan = common(range(pixels.start - margin, pixels.stop + margin), self.overlap)
        start, stop = (self.offset + self.scale * edge for edge in (pan.start, pan.stop))
        bands = _touched(start, stop, self.band_length)
        return pan, bands, Axis(len(pan), len(bands), self.scale, start - bands.start)


class Alignment(NamedTuple):
    """How the two grids lie over each other."""

    rows: Axis
    columns: Axis


def common(first: range, second: range) -> range:
    return range(max(first.start, second.start), min(first.stop, second.stop))


def enlarge(planes: Floats, alignment: Alignment) -> Floats:
    """From the bands' grid to the pan's, bicubically."""
    return _enlarging(alignment.rows) @ planes @ _enlarging(alignment.columns).T


def reduce(planes: Floats | Mask, alignment: Alignment) -> Floats:
    """From the pan's grid to the bands', by area."""
    return _reducing(alignment.rows) @ planes @ _reducing(alignment.columns).T


def unreduce(planes: Floats, alignment: Alignment) -> Floats:
    """A smooth enlargement, from which `reduce` gives back very nearly `planes`."""
    return _unreducing(alignment.rows) @ planes @ _unreducing(alignment.columns).T


def sample(planes: Floats, rows: Floats, columns: Floats) -> Floats:
    """`planes` at every pair of these coordinates, bicubically."""
    return _cubic(rows, planes.shape[-2]) @ planes @ _cubic(columns, planes.shape[-1]).T


def nearest(plane: Mask, alignment: Alignment) -> Mask:
    """For each pan pixel, the band pixel that its centre lies in."""
    rows, columns = (
        np.clip(axis.centres + _SLACK, 0, axis.band_length - 1).astype(int) for axis in alignment
    )
    taken: Mask = plane[rows][:, columns]
    return taken


def _touched(start: float, stop: float, length: int) -> range:
    return common(range(math.floor(start + _SLACK), math.ceil(stop - _SLACK)), range(length))


def _cubic(coordinates: Floats, length: int) -> Matrix:
    """The matrix that samples `length` pixels with Keys's cubic, repeating those at the ends."""
    taps = np.floor(coordinates - 0.5).astype(int)[:, None] + np.arange(-1, 3)
    weights = cubic(taps + 0.5 - coordinates[:, None])
    matrix = np.zeros((len(coordinates), length))
    np.add.at(matrix, (np.arange(len(coordinates))[:, None], taps.clip(0, length - 1)), weights)
    return matrix


@functools.lru_cache(maxsize=8)
def _enlarging(axis: Axis) -> Matrix:
    return _cubic(axis.centres, axis.band_length)


@functools.lru_cache(maxsize=8)
def _reducing(axis: Axis) -> Matrix:
    edges = axis.offset + axis.scale * np.arange(axis.pan_length + 1)
    edges[0] = -np.inf  # The outer pixels repeat, for bands that reach beyond them.
    edges[-1] = np.inf
    return np.diff(np.clip(edges - np.arange(axis.band_length)[:, None], 0, 1))


@functools.lru_cache(maxsize=8)
def _unreducing(axis: Axis) -> Matrix:
    # Three rounds of back-projection. The true inverse rings when the two grids are nearly equally fine.
    identity = np.eye(axis.band_length)
    lost = identity - _reducing(axis) @ _enlarging(axis)
    return _enlarging(axis) @ (identity + lost + lost @ lost)
