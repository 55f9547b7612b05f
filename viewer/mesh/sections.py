"""A grid made from overlapping sections of another, for an enlargement whose reach is not known.

Sections are laid out from the picture's corner, so a pixel's value never depends on the view.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from viewer.core.arrays import Floats, Stored
from viewer.core.geometry import Box
from viewer.core.pixels import Size
from viewer.mesh.grids import BlockKey, Blocks, Grid


@dataclass(frozen=True)
class Sectioning:
    """The size of a section, and how much of it the next one shares. In pixels of the coarser grid."""

    size: Size
    overlap: int  # at most half of either side


class SectionedGrid(Grid):
    """`coarser`, enlarged `factor` times by `enlarge`. Each section is made when first read, and cached."""

    def __init__(
        self,
        coarser: Grid,
        factor: int,
        layout: Sectioning,
        enlarge: Callable[[Stored], Stored],
        cache: Blocks,
    ) -> None:
        width, height = (factor * side for side in coarser.size)
        x, y = (factor * shift + (factor - 1) / 2 for shift in coarser.shift)
        super().__init__((width, height), factor * coarser.scale, (x, y))
        self._coarser = coarser
        self._factor = factor
        self._sides = [factor * side for side in layout.size]
        self._overlap = factor * layout.overlap
        self._enlarge = enlarge
        self._cache = cache

    def ready(self, box: Box) -> bool:
        return all(key in self._cache for key in self._sections(box.overlap(self.bounds)))

    def _read_inside(self, box: Box) -> Stored:
        total = None
        # Leave for last the sections that another thread is making, or each would only wait for the other.
        keys = list(self._sections(box))
        made: dict[BlockKey, Stored] = {
            key: self._cache.get(key, partial(self._make, key.box))
            for key in sorted(keys, key=self._cache.is_building)
        }
        if len(keys) == 1:
            return made[keys[0]][box.within(keys[0].box)]
        for key in keys:  # In a fixed order, so that rounding repeats.
            section, stored = key.box, made[key]
            shared = section.overlap(box)
            rows, columns = shared.within(section)
            across = self._weights(section.left, section.right, self.size[0])[columns]
            down = self._weights(section.top, section.bottom, self.size[1])[rows]
            if total is None:
                total = np.zeros((*box.size[::-1], stored.shape[2]), np.float32)
            total[shared.within(box)] += stored[rows, columns] * np.outer(down, across)[..., None]
        assert total is not None
        return (total if stored.dtype.kind == "f" else np.rint(total)).astype(stored.dtype)

    def _make(self, section: Box) -> Stored:
        return self._enlarge(self._coarser.read(Box(*(side // self._factor for side in section))))

    def _sections(self, box: Box) -> Iterator[BlockKey]:
        """The sections that have weight in `box`."""
        for top, bottom in self._spans(box.top, box.bottom, axis=1):
            for left, right in self._spans(box.left, box.right, axis=0):
                yield BlockKey(self.key, Box(left, top, right, bottom))

    def _spans(self, start: int, stop: int, axis: int) -> list[tuple[int, int]]:
        """Along one axis, the ends of the sections that have weight from `start` up to `stop`."""
        side, length = self._sides[axis], self.size[axis]
        stride, unused = side - self._overlap, self._overlap // 4
        final = max(0, (length - self._overlap - 1) // stride)
        first = min(max(0, (start + unused - self._overlap) // stride), final)
        last = min(max(0, (stop - 1 - unused) // stride), final)
        return [(index * stride, min(index * stride + side, length)) for index in range(first, last + 1)]

    def _weights(self, start: int, stop: int, length: int) -> Floats:
        """A section's share of each of its columns, or rows. With its neighbours' they sum to 1.

        The quarter of an overlap that is nearest the section's edge is its least reliable, and gets none.
        """
        unused = self._overlap // 4
        rising = ((np.arange(self._overlap) + 0.5 - unused) / (self._overlap - 2 * unused)).clip(0, 1)
        weights = np.ones(stop - start, np.float32)
        if start > 0:
            weights[: self._overlap] = rising
        if stop < length:
            weights[len(weights) - self._overlap :] = rising[::-1]
        return weights
