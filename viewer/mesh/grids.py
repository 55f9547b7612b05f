"""Grids of vertices: the picture's own, and coarser or finer ones that are worked out block by block."""

from collections.abc import Callable, Iterator
from enum import IntEnum, auto
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from viewer.core.arrays import Indices, Stored
from viewer.core.cache import Cache
from viewer.core.geometry import Box, Point, affine
from viewer.core.pixels import Size

BLOCK = 240  # Vertices a side that a derived grid works out at a time. Even.


class GridKey:
    """Stands for a grid in caches, without keeping its pixels alive."""


class BlockKey(NamedTuple):
    grid: GridKey
    box: Box


Blocks = Cache[BlockKey, Any]  # Each kind of grid keeps its vertices there in a form of its own.


class Cost(IntEnum):
    """The slowest step between the picture and a grid."""

    FILTER = auto()  # a filter, or no step at all
    REFINER = auto()  # a refiner or restoring, which take tenths of a second for a screen
    MODEL = auto()  # a user's model, which may take minutes


class Grid:
    """Stored pixels as vertices. The picture's point p lies at `p * scale + shift`, with vertex i at i."""

    def __init__(self, size: Size, scale: float, shift: Point) -> None:
        self.size = size
        self.scale = scale
        self.shift = shift
        self.bounds = Box(0, 0, *size)
        self.from_picture = affine((scale, scale), shift)
        self.key = GridKey()
        self.cost = Cost.FILTER

    def read(self, box: Box, mirror: bool = False) -> Stored:
        """The (h, w, C) vertices in `box`, not to be written to. Outside, the edge repeats, or mirrors."""
        if box.overlap(self.bounds) == box:
            return self._read_inside(box)
        columns = _fold(box.left, box.right, self.size[0], mirror)
        rows = _fold(box.top, box.bottom, self.size[1], mirror)
        inner = Box(int(columns.min()), int(rows.min()), int(columns.max()) + 1, int(rows.max()) + 1)
        inside = self._read_inside(inner)
        if inner.overlap(box) == inner:  # Padding is several times faster than gathering every vertex.
            margins = [(inner.top - box.top, box.bottom - inner.bottom)]
            margins += [(inner.left - box.left, box.right - inner.right), (0, 0)]
            return np.pad(inside, margins, "reflect" if mirror else "edge")
        return inside.take(rows - inner.top, axis=0).take(columns - inner.left, axis=1)

    def ready(self, box: Box) -> bool:
        """Whether reading `box` costs no more than a copy."""
        return True

    def make(self, box: Box) -> None:
        """Say that all of `box` will be read. A grid that is quicker made in large parts makes it now."""

    def _read_inside(self, box: Box) -> Stored:
        raise NotImplementedError

    def _block_keys(self, box: Box, side: int) -> Iterator[BlockKey]:
        """The blocks of that side, counted from the grid's corner, which `box` touches."""
        left, top, right, bottom = box.overlap(self.bounds)
        for y in range(top - top % side, bottom, side):
            for x in range(left - left % side, right, side):
                yield BlockKey(self.key, Box(x, y, x + side, y + side).overlap(self.bounds))


class PictureGrid(Grid):
    def __init__(self, stored: Stored) -> None:
        super().__init__((stored.shape[1], stored.shape[0]), 1, (-0.5, -0.5))
        self._stored = stored

    def _read_inside(self, box: Box) -> Stored:
        return self._stored[box.within(self.bounds)]


class DerivedGrid(Grid):
    """A grid that is worked out as it is read. With a cache, it is built and kept in blocks."""

    def __init__(
        self, size: Size, scale: float, shift: Point, build: Callable[[Box], Stored], cache: Blocks | None
    ) -> None:
        super().__init__(size, scale, shift)
        self._build = build
        self._cache = cache

    def ready(self, box: Box) -> bool:
        cache = self._cache
        return cache is not None and all(block in cache for block in self._block_keys(box, BLOCK))

    def _read_inside(self, box: Box) -> Stored:
        cache = self._cache
        if cache is None:
            return self._build(box)
        vertices = None
        # Leave for last the blocks that another thread is building, or each would only wait for the other.
        for key in sorted(self._block_keys(box, BLOCK), key=cache.is_building):
            block = key.box
            values = cache.get(key, partial(self._build_block, block))
            if vertices is None:
                vertices = np.empty((*box.size[::-1], values.shape[2]), values.dtype)
            shared = block.overlap(box)
            vertices[shared.within(box)] = values[shared.within(block)]
        assert vertices is not None
        return vertices

    def _build_block(self, block: Box) -> Stored:
        return np.ascontiguousarray(self._build(block))


def _fold(start: int, stop: int, length: int, mirror: bool) -> Indices:
    index = np.arange(start, stop)
    if not mirror or length == 1:
        return index.clip(0, length - 1)
    return length - 1 - np.abs(index % (2 * length - 2) - (length - 1))
