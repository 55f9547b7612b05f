"""Boxes, convex polygons and homographies in the plane.

A homography is a 3x3 matrix that takes column vectors (x, y, 1). A half-plane (a, b, c) holds the points
where a x + b y + c >= 0.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from viewer.core.arrays import Matrix
from viewer.core.pixels import Size

Point = tuple[float, float]
Polygon = list[Point]
HalfPlane = tuple[float, float, float]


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

    @property
    def sides(self) -> list[HalfPlane]:
        return [(1, 0, -self.left), (0, 1, -self.top), (-1, 0, self.right), (0, -1, self.bottom)]

    @classmethod
    def around(cls, points: Iterable[Point]) -> "Box":
        xs, ys = zip(*points, strict=True)
        return cls(math.floor(min(xs)), math.floor(min(ys)), math.ceil(max(xs)), math.ceil(max(ys)))

    def grown(self, margin: int) -> "Box":
        return Box(self.left - margin, self.top - margin, self.right + margin, self.bottom + margin)

    def moved(self, right: int, down: int) -> "Box":
        return Box(self.left + right, self.top + down, self.right + right, self.bottom + down)

    def times(self, factor: int) -> "Box":
        return Box(self.left * factor, self.top * factor, self.right * factor, self.bottom * factor)

    def divided(self, factor: int) -> "Box":
        """The smallest box that holds this one, on a grid `factor` times as coarse."""
        left, top, right, bottom = self
        return Box(left // factor, top // factor, -(-right // factor), -(-bottom // factor))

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


class Bounds(NamedTuple):
    """An upright rectangle whose sides need not lie between pixels."""

    left: float
    top: float
    right: float
    bottom: float

    @property
    def size(self) -> Point:
        return self.right - self.left, self.bottom - self.top

    @property
    def middle(self) -> Point:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    @property
    def corners(self) -> Polygon:
        left, top, right, bottom = self
        return [(left, top), (right, top), (right, bottom), (left, bottom)]


def affine(scale: Point = (1, 1), shift: Point = (0, 0)) -> Matrix:
    """The homography that scales, then shifts."""
    return np.array((scale[0], 0.0, shift[0], 0.0, scale[1], shift[1], 0.0, 0.0, 1.0)).reshape(3, 3)


def project(homography: Matrix, points: Iterable[Point]) -> Polygon:
    (a, b, c), (d, e, f), (g, h, i) = homography.tolist()
    return [((a * x + b * y + c) / (w := g * x + h * y + i), (d * x + e * y + f) / w) for x, y in points]


def clip(polygon: Polygon, planes: Iterable[Sequence[float]]) -> Polygon:
    """The part of a convex polygon inside all the half-planes; an equal list if that is all of it."""
    for a, b, c in planes:
        for x, y in polygon:
            if a * x + b * y + c < 0:
                break
        else:
            continue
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


def area(polygon: Polygon) -> float:
    sides = zip(polygon, polygon[1:] + polygon[:1], strict=True)
    return abs(sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in sides)) / 2


def spans(polygon: Polygon, step: float, slack: float) -> dict[int, tuple[float, float]]:
    """The least and greatest x of a convex polygon in each row that it comes within `slack` of.

    Row i reaches from the height `i * step` to the next row's.
    """
    found: dict[int, tuple[float, float]] = {}
    # This runs for every frame, so it compares where `min` and `max` would read better.
    for (x0, y0), (x1, y1) in zip(polygon, polygon[1:] + polygon[:1], strict=True):
        if y0 > y1:
            x0, y0, x1, y1 = x1, y1, x0, y0
        slope = (x1 - x0) / (y1 - y0) if y1 > y0 else 0
        last = math.floor((y1 + slack) / step)
        start = x0
        for row in range(math.floor((y0 - slack) / step), last + 1):
            y = (row + 1) * step
            end = x1 if row == last or y > y1 else x0 if y < y0 else x0 + slope * (y - y0)
            low, high = (start, end) if start < end else (end, start)
            if row in found:
                least, greatest = found[row]
                low = low if low < least else least
                high = high if high > greatest else greatest
            found[row] = low, high
            start = end
    return found


def inverse(homography: Matrix) -> Matrix:
    """The inverse of a 3x3 matrix, in a fraction of the time that `np.linalg.inv` takes."""
    (a, b, c), (d, e, f), (g, h, i) = homography.tolist()
    minors = (e * i - f * h, c * h - b * i, b * f - c * e, f * g - d * i, a * i - c * g, c * d - a * f)
    adjugate = (*minors, d * h - e * g, b * g - a * h, a * e - b * d)
    determinant = a * adjugate[0] + b * adjugate[3] + c * adjugate[6]
    return np.array([each / determinant for each in adjugate]).reshape(3, 3)
