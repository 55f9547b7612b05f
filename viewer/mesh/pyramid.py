"""Coarser grids for shrunken views: Keys's cubic, stretched over each new vertex's share, in linear light."""

import math
from functools import partial

import numpy as np

from viewer.core.arrays import Floats
from viewer.core.geometry import Box, Point
from viewer.mesh.filters import Filter
from viewer.mesh.grids import Blocks, DerivedGrid, Grid


def cubic(distance: Floats) -> Floats:
    """Keys's cubic kernel with a = -0.5. Twin of `kernel` in shaders/shrinking.glsl."""
    d = np.minimum(np.abs(distance), 2)
    return np.where(d < 1, (1.5 * d - 2.5) * d * d + 1, ((-0.5 * d + 2.5) * d - 4) * d + 2)


SHRINKING = Filter(cubic, lobes=2, in_light=True)


def halved(grid: Grid, blocks: Blocks) -> Grid:
    """The next level. Its vertices lie between the last one's, so one-pixel stripes cancel exactly."""
    size = ((grid.size[0] + 1) // 2, (grid.size[1] + 1) // 2)
    shift = (grid.shift[0] / 2 - 0.25, grid.shift[1] / 2 - 0.25)
    return DerivedGrid(size, grid.scale / 2, shift, partial(SHRINKING.apply, grid, 2, (0.5, 0.5)), blocks)


def resampled(grid: Grid, picture: Point, scale: float, shift: Point, filter: Filter = SHRINKING) -> Grid:
    """The grid filtered onto any other scale, as far as a picture of that size reaches. Nothing is kept."""
    return _Resampled(grid, picture, scale, shift, filter)


class _Resampled(DerivedGrid):
    def __init__(self, grid: Grid, picture: Point, scale: float, shift: Point, filter: Filter) -> None:
        step = grid.scale / scale
        width, height = (max(1, math.floor(picture[axis] * scale + shift[axis]) + 1) for axis in (0, 1))
        first = (grid.shift[0] - shift[0] * step, grid.shift[1] - shift[1] * step)
        super().__init__((width, height), scale, shift, partial(filter.apply, grid, step, first), None)
        self.cost = grid.cost
        self._source = grid
        self._source_of = partial(filter.source, step, first)

    def make(self, box: Box) -> None:
        if not (box := box.overlap(self.bounds)).empty:
            # The filter reads a few texels more for some boxes than for a larger one that holds them.
            self._source.make(self._source_of(box).grown(2))
