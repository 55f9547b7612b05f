"""An output pixel's footprint: how many picture pixels it spans, along whichever axis it spans more.

It is 1 / zoom in a flat view, and grows towards the horizon of a tilted one.
"""

import math
from typing import NamedTuple

import numpy as np

from viewer.core.arrays import Floats, Matrix
from viewer.core.geometry import HalfPlane, Polygon


def footprints(to_grid: Matrix, u: Floats, v: Floats, w: Floats) -> Floats:
    """The (n, 2) spans along x and y of pixels that map to (u, v) with divisor w. Twin of mapping.glsl."""
    (a, b, _), (c, d, _), (g, h, _) = to_grid
    spans: Floats = np.stack([np.hypot(a - u * g, b - u * h), np.hypot(c - v * g, d - v * h)], 1) / w[:, None]
    return spans.astype(np.float32)


class Band(NamedTuple):
    """The part of a tilted view between two depths, whose borders run parallel to the horizon.

    A point's depth is the divisor of the homography to the output, and 1 over that of the homography back.
    """

    near: float = 0.0
    far: float = math.inf

    def sides(self, to_picture: Matrix) -> list[HalfPlane]:
        """The half-planes of the output that enclose the band."""
        sides = []
        g, h, i = to_picture[2].tolist()
        if self.near:
            sides.append((-g, -h, 1 / self.near - i))
        if self.far < math.inf:
            sides.append((g, h, i - 1 / self.far))
        return sides

    def grown(self, to_picture: Matrix) -> "Band":
        """The band widened by a pixel of the output, and by more than float32 could lose of a depth."""
        pixel = math.hypot(to_picture.item(6), to_picture.item(7))
        near_share = 1 + 1e-5 + pixel * self.near
        far_share = 1 - 1e-5 - pixel * self.far
        return Band(self.near / near_share, self.far / far_share if far_share > 0 else math.inf)


class FootprintBounds:
    """Bounds on the footprints in a region: `least` and `most`, and the depths at which they pass a value.

    With w the divisor of the homography, each span is sqrt((along * w)² + across²) / w², where `along` is
    constant, and `across` is linear in the position along the horizon, so the region's corners bound it.
    """

    def __init__(self, to_picture: Matrix, region: Polygon) -> None:
        *rows, (g, h, i) = to_picture.tolist()
        slope = math.hypot(g, h)
        self._axes: list[tuple[float, float, float]] = []
        if slope <= 1e-15:
            (a, b, _), (c, d, _) = rows
            self.least = self.most = max(math.hypot(a, b), math.hypot(c, d)) / i
            return
        nx, ny = g / slope, h / slope
        divisors = [g * x + h * y + i for x, y in region]
        far, near = max(min(divisors), 1e-30), max(max(divisors), 1e-30)
        self.least = self.most = 0.0
        for a, b, c in rows:
            along = b * nx - a * ny
            outwards = a * nx + b * ny
            across = [outwards * (g * x + h * y + i) - (a * x + b * y + c) * slope for x, y in region]
            low, high = min(across), max(across)
            least, most = max(0, low, -high), max(high, -low)
            self._axes.append((along, least, most))
            self.least = max(self.least, math.hypot(along * near, least) / near**2)
            self.most = max(self.most, math.hypot(along * far, most) / far**2)

    def first_depth(self, footprint: float) -> float:
        """The depth up to which all footprints are smaller than one that lies between `least` and `most`."""
        return 1 / max(_divisor_at(footprint, along, most) for along, _, most in self._axes)

    def last_depth(self, footprint: float) -> float:
        """The depth beyond which all footprints are larger than this one."""
        return 1 / max(_divisor_at(footprint, along, least) for along, least, _ in self._axes)


def _divisor_at(span: float, along: float, across: float) -> float:
    return math.sqrt((along**2 + math.hypot(along**2, 2 * span * across)) / 2) / span
