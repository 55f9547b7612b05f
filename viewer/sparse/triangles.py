"""Geometry of an irregular triangulation: areas, neighbours, and which triangle holds a point.

Triangles are rows of three vertex numbers, ordered so that their areas are positive (clockwise on a screen).
Edge k of a triangle lies opposite its corner k.
"""

import numpy as np

from viewer.core.arrays import Floats, Indices, Integers, Matrix, Points
from viewer.core.pixels import Size

_SLACK = 1e-7  # how far rounding may put a point outside its triangle


def cross(a: Points, b: Points) -> Floats:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def areas(corners: Points) -> Floats:
    """The signed areas of (M, 3, 2) corners."""
    return cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def ranges(starts: Indices, counts: Integers) -> tuple[Indices, Indices]:
    """Every run `start, start + 1, ...` end to end: for each number, which run it is in, and the number."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) + np.repeat(starts - (np.cumsum(counts) - counts), counts)


def edges(triangles: Indices) -> tuple[Indices, Indices]:
    """The vertices at which edges start and end. Edge k of triangle t is number 3t + k."""
    return triangles[:, [1, 2, 0]].ravel().astype(np.int64), triangles[:, [2, 0, 1]].ravel().astype(np.int64)


def twins(triangles: Indices) -> Indices:
    """For each edge, the number of the same edge in the triangle across it, or -1 on the border."""
    start, end = edges(triangles)
    keys = start << 32 | end
    wanted = end << 32 | start
    order = np.argsort(keys)
    found = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
    return np.where(keys[found] == wanted, found, -1)


def barycentric_maps(corners: Points) -> Matrix:
    """(M, 3, 3) matrices that take (x, y, 1) to the weights of each triangle's corners."""
    start, end = corners[:, [1, 2, 0]], corners[:, [2, 0, 1]]
    rows = np.stack([start[..., 1] - end[..., 1], end[..., 0] - start[..., 0], cross(start, end)], axis=-1)
    return rows / (2 * areas(corners))[:, None, None]


class Buckets:
    """A grid of square cells over a picture, each with a list of the triangles that touch it."""

    def __init__(self, corners: Points, size: Size, cell: float) -> None:
        self.cell = cell
        self.columns = int(size[0] / cell) + 1
        self.maps = barycentric_maps(corners)
        triangle, cells = self.touched(corners)
        self.members = triangle[np.argsort(cells, kind="stable")]
        self.counts = np.bincount(cells, minlength=self.columns * (int(size[1] / cell) + 1))
        self.starts = np.cumsum(self.counts) - self.counts

    def touched(self, corners: Points) -> tuple[Indices, Indices]:
        """Every pair of a triangle among `corners` and a cell that it touches."""
        x = corners[..., 0] / self.cell
        y = corners[..., 1] / self.cell
        top = y.min(axis=1).astype(np.intp)
        triangle, row = ranges(top, y.max(axis=1).astype(np.intp) - top + 1)
        x, y = x[triangle].T, y[triangle].T
        left = np.full(len(row), np.inf)
        right = np.full(len(row), -np.inf)
        # A triangle's extent within a row of cells is that of the parts of its edges within the row.
        for a, b in ((0, 1), (1, 2), (2, 0)):
            within = (np.maximum(y[a], y[b]) >= row) & (np.minimum(y[a], y[b]) <= row + 1)
            slope = np.divide(x[b] - x[a], y[b] - y[a], out=np.zeros(len(row)), where=y[a] != y[b])
            for end in (a, b):
                at = x[end] + slope * (np.clip(y[end], row, row + 1) - y[end])
                np.minimum(left, at, out=left, where=within)
                np.maximum(right, at, out=right, where=within)
        first = (left - _SLACK).astype(np.intp)
        last = (right + _SLACK).astype(np.intp).clip(max=self.columns - 1)
        span, cells = ranges(row * self.columns + first, last - first + 1)
        return triangle[span], cells

    def near(self, corners: Points) -> tuple[Indices, Indices]:
        """Pairs of a triangle among `corners` and one of ours that may overlap it, sorted by the first."""
        theirs, cells = self.touched(corners)
        pair, member = ranges(self.starts[cells], self.counts[cells])
        keys = np.unique(theirs[pair].astype(np.int64) << 32 | self.members[member])
        return keys >> 32, keys & 0xFFFFFFFF

    def locate(self, x: Floats, y: Floats) -> tuple[Indices, Floats]:
        """The triangle that holds each point, and the (n, 3) weights of its corners there."""
        cells = (y / self.cell).astype(np.intp) * self.columns + (x / self.cell).astype(np.intp)
        member = self.starts[cells]
        last = member + self.counts[cells] - 1
        # Each point tries the triangles of its cell in order. The last needs no test, since no other is left.
        seeking = np.flatnonzero(member < last)
        while len(seeking):
            a, b, c = self._weights(self.members[member[seeking]], x[seeking], y[seeking]).T
            seeking = seeking[np.minimum(np.minimum(a, b), c) < -_SLACK]
            member[seeking] += 1
            seeking = seeking[member[seeking] < last[seeking]]
        triangle = self.members[member]
        return triangle, self._weights(triangle, x, y)

    def _weights(self, triangle: Indices, x: Floats, y: Floats) -> Floats:
        maps = self.maps.take(triangle, axis=0)
        return np.stack([maps[:, k, 0] * x + maps[:, k, 1] * y + maps[:, k, 2] for k in range(3)]).T
