"""Boxes, convex polygons and homographies in the plane.

A homography is a 3x3 matrix that takes column vectors (x, y, 1). A half-plane (a, b, c) holds the points
where a x + b y + c >= 0.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from viewer.core.pixels import Array, Size

Point = tuple[float, float]
Polygon = list[Point]


class Box(NamedTuple):
    """Whole pixels from (left, top) up to, but without, (right, bottom)."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def size(self) -> Size:
        return self.right - self.left, self.bottom - self.top

    @property
    def empty(self) -> bool:
        return self.right <= self.left or self.bottom <= self.top

    @property
    def corners(self) -> Polygon:
        left, top, right, bottom = self
        return [(left, top), (right, top), (right, bottom), (left, bottom)]

    def grown(self, margin: int) -> "Box":
        return Box(self.left - margin, self.top - margin, self.right + margin, self.bottom + margin)

    def overlap(self, other: "Box") -> "Box":
        left, top = max(self.left, other.left), max(self.top, other.top)
        return Box(left, top, min(self.right, other.right), min(self.bottom, other.bottom))

    def within(self, outer: "Box") -> tuple[slice, slice]:
        """This box's rows and columns in an array that covers `outer`."""
        rows = slice(self.top - outer.top, self.bottom - outer.top)
        return rows, slice(self.left - outer.left, self.right - outer.left)

    def pieces(self, largest: Size) -> Iterator["Box"]:
        for top in range(self.top, self.bottom, largest[1]):
            for left in range(self.left, self.right, largest[0]):
                yield Box(left, top, left + largest[0], top + largest[1]).overlap(self)


def affine(scale: Point = (1, 1), shift: Point = (0, 0)) -> Array:
    """The homography that scales, then shifts."""
    return np.array([[scale[0], 0, shift[0]], [0, scale[1], shift[1]], [0, 0, 1]], np.float64)


def project(homography: Array, points: Iterable[Point]) -> Polygon:
    (a, b, c), (d, e, f), (g, h, i) = homography.tolist()
    return [((a * x + b * y + c) / (w := g * x + h * y + i), (d * x + e * y + f) / w) for x, y in points]


def clip(polygon: Polygon, planes: Iterable[Sequence[float]]) -> Polygon:
    """The part of a convex polygon inside all the half-planes; an equal list if that is all of it."""
    for a, b, c in planes:
        sides = [a * x + b * y + c for x, y in polygon]
        kept = []
        for index, ((x, y), side) in enumerate(zip(polygon, sides, strict=True)):
            (last_x, last_y), last_side = polygon[index - 1], sides[index - 1]
            if (side >= 0) != (last_side >= 0):
                way = last_side / (last_side - side)
                kept.append((last_x + way * (x - last_x), last_y + way * (y - last_y)))
            if side >= 0:
                kept.append((x, y))
        polygon = kept
    return polygon


def spans(polygon: Polygon, cuts: Array) -> tuple[Array, Array]:
    """The least and greatest x of a convex polygon between each two neighbouring heights in `cuts`.

    Where it has no part between them, the least is infinite.
    """
    x0, y0, x1, y1 = np.array([(*polygon[index - 1], *point) for index, point in enumerate(polygon)]).T
    tops, bottoms = cuts[:-1, None], cuts[1:, None]
    meets = (np.minimum(y0, y1) <= bottoms) & (np.maximum(y0, y1) >= tops)
    slope = (x1 - x0) / np.where(y0 == y1, 1, y1 - y0)
    start = x0 + slope * (np.minimum(np.maximum(y0, tops), bottoms) - y0)
    end = x1 + slope * (np.minimum(np.maximum(y1, tops), bottoms) - y1)
    least = np.where(meets, np.minimum(start, end), np.inf).min(axis=1)
    return least, np.where(meets, np.maximum(start, end), -np.inf).max(axis=1)
