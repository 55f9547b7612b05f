"""Finding the places in a picture that are rich in slanted edges, which is where the method shows."""

import math
from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np

from viewer.core.geometry import Point
from viewer.core.pixels import Size, luminance, to_working
from viewer.rendering.scene import Scene

_LEVEL = 10  # Detail is measured on the level of at most 2 ** 10 texels a side.
# Where a lens may lie, in fractions of the window.
_PLACES = list(product(np.linspace(0.25, 0.75, 21).tolist(), np.linspace(0.32, 0.6, 8).tolist()))
_BLOCKS = 24  # The first search is over squares that reach this share of the shorter side each way.
_SWEEP = 0.15  # the least share of the window by which a lens moves on


class Detail:
    """Where a picture is rich in slanted edges. Making one reads a reduced copy, so do it on a worker."""

    def __init__(self, scene: Scene) -> None:
        grid = scene.level(max(0, scene.top_level - _LEVEL))
        grey = luminance(to_working(grid.read(grid.bounds))).astype(np.float64)
        # Triangles and bilinear differ in proportion to a cell's twist.
        twist = np.abs(np.diff(np.diff(np.pad(grey, (0, 1), mode="edge"), axis=0), axis=1))
        if twist.any():  # An infinity would swamp every sum.
            twist = np.minimum(twist, np.quantile(twist[twist > 0], 0.99))
        self._sums = np.pad(twist.cumsum(0).cumsum(1), (1, 0))
        self._scale = grid.scale
        self.focus = self._narrowed(self._richest(scene.size), min(scene.size) / _BLOCKS)

    def around(self, point: Point | None, reach: float) -> float:
        """The amount of detail within `reach` pixels of a point of the picture, each way."""
        if point is None:
            return 0
        (left, right), (top, bottom) = (
            [
                max(0, min(side - 1, round(middle * self._scale + way * max(1, reach * self._scale))))
                for way in (-1, 1)
            ]
            for middle, side in zip(point, self._sums.shape[::-1], strict=True)
        )
        sums = self._sums
        return float(sums[bottom, right] - sums[top, right] - sums[bottom, left] + sums[top, left])

    def lens_place(self, under: Callable[[Point], Point | None], reach: float, start: Point | None) -> Point:
        """Where a lens finds most, or most all along its way from `start`, in fractions of the window.

        `under` gives the picture's point at such a place, and the lens shows `reach` pixels around it.
        """
        if start is None:
            return max(_PLACES, key=lambda place: self.around(under(place), reach))

        def leanest(end: Point) -> float:
            return min(self.around(under(place), reach) for place in np.linspace(start, end, 6)[1:].tolist())

        return max((place for place in _PLACES if math.dist(place, start) >= _SWEEP), key=leanest)

    def _narrowed(self, point: Point, reach: float) -> Point:
        """The richest spot near a point. A rich square's middle may be blank, and deep zooms show no more."""
        while (reach := reach / 2) * self._scale >= 2:
            columns, rows = ((along, along - reach, along + reach) for along in point)
            point = max(product(columns, rows), key=partial(self.around, reach=reach))
        return point

    def _richest(self, picture: Size) -> Point:
        """The richest place that is not too near the picture's edge; the middle of a blank picture."""

        def worth(point: Point) -> float:
            central = math.prod(
                math.sin(math.pi * along / side) for along, side in zip(point, picture, strict=True)
            )
            return float((self.around(point, min(picture) / _BLOCKS) + 1e-9) * central**1.4)

        columns, rows = (((np.arange(25) + 0.5) * side / 25).tolist() for side in picture)
        return max(product(columns, rows), key=worth)
