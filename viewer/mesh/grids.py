"""Grids of vertices: the picture's own, and coarser or finer ones that are worked out block by block."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from viewer.core.cache import Cache
from viewer.core.geometry import Box, Point, affine
from viewer.core.pixels import Array, Size

BLOCK = 240  # Vertices a side that a derived grid works out at a time. Even.
Blocks = Cache[tuple[object, Box], Array]  # by the key of their grid, and their place in it


class Grid:
    """Stored pixels as vertices. The picture's point p lies at `p * scale + shift`, with vertex i at i."""

    def __init__(self, size: Size, scale: float, shift: Point) -> None:
        self.size, self.scale, self.shift = size, scale, shift
        self.bounds = Box(0, 0, *size)
        self.from_picture = affine((scale, scale), shift)
        self.key = object()  # Stands for the grid in caches, without keeping its pixels alive.

    def read(self, box: Box, mirror: bool = False) -> Array:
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
        return inside[rows - inner.top].take(columns - inner.left, axis=1)

    def ready(self, box: Box) -> bool:
        """Whether reading `box` costs no more than a copy."""
        return True

    def _read_inside(self, box: Box) -> Array:
        raise NotImplementedError


class PictureGrid(Grid):
    def __init__(self, stored: Array) -> None:
        super().__init__((stored.shape[1], stored.shape[0]), 1, (-0.5, -0.5))
        self._stored = stored

    def _read_inside(self, box: Box) -> Array:
        return self._stored[box.within(self.bounds)]


class DerivedGrid(Grid):
    """A grid that is worked out as it is read. With a cache, it is built and kept in blocks."""

    def __init__(
        self, size: Size, scale: float, shift: Point, build: Callable[[Box], Array], cache: Blocks | None
    ) -> None:
        super().__init__(size, scale, shift)
        self._build, self._cache = build, cache

    def ready(self, box: Box) -> bool:
        cache = self._cache
        return cache is not None and all((self.key, block) in cache for block in self._blocks(box))

    def _read_inside(self, box: Box) -> Array:
        cache, vertices = self._cache, None
        if cache is None:
            return self._build(box)
        # Leave for last the blocks that another thread is building, or the two would only take turns.
        for block in sorted(self._blocks(box), key=lambda block: cache.is_building((self.key, block))):
            values = cache.get((self.key, block), partial(self._build_block, block))
            if vertices is None:
                vertices = np.empty((*box.size[::-1], values.shape[2]), values.dtype)
            shared = block.overlap(box)
            vertices[shared.within(box)] = values[shared.within(block)]
        assert vertices is not None
        return vertices

    def _build_block(self, block: Box) -> Array:
        return np.ascontiguousarray(self._build(block))

    def _blocks(self, box: Box) -> Iterator[Box]:
        left, top, right, bottom = box.overlap(self.bounds)
        for y in range(top - top % BLOCK, bottom, BLOCK):
            for x in range(left - left % BLOCK, right, BLOCK):
                yield Box(x, y, x + BLOCK, y + BLOCK).overlap(self.bounds)


def _fold(start: int, stop: int, length: int, mirror: bool) -> Array:
    index = np.arange(start, stop)
    if not mirror or length == 1:
        return index.clip(0, length - 1)
    return length - 1 - np.abs(index % (2 * length - 2) - (length - 1))
