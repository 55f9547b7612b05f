"""An output pixel's footprint: how many picture pixels it spans, along whichever axis it spans more.

It is 1 / zoom in a flat view, and grows towards the horizon of a tilted one.
"""

import math

import numpy as np

from viewer.core.arrays import Floats, Matrix
from viewer.core.geometry import HalfPlane, Polygon


def footprints(to_grid: Matrix, u: Floats, v: Floats, w: Floats) -> Floats:
    """The (n, 2) spans along x and y of pixels that map to (u, v) with divisor w. Twin of mapping.glsl."""
    (a, b, _), (c, d, _), (g, h, _) = to_grid
    spans: Floats = np.stack([np.hypot(a - u * g, b - u * h), np.hypot(c - v * g, d - v * h)], 1) / w[:, None]
    return spans.astype(np.float32)


class FootprintBounds:
    """Bounds on the footprints within a region: `least` and `most`, and half-planes parallel to the horizon.

    With w the divisor of the homography, each span is sqrt((along * w)² + across²) / w², where `along` is
    constant, and `across` is linear in the position along the horizon, so the region's corners bound it.
    """

    def __init__(self, to_picture: Matrix, region: Polygon) -> None:
        *rows, self._divisor = to_picture.tolist()
        g, h, i = self._divisor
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
            along, outwards = b * nx - a * ny, a * nx + b * ny
            across = [outwards * (g * x + h * y + i) - (a * x + b * y + c) * slope for x, y in region]
            low, high = min(across), max(across)
            least, most = max(0, low, -high), max(high, -low)
            self._axes.append((along, least, most))
            self.least = max(self.least, math.hypot(along * near, least) / near**2)
            self.most = max(self.most, math.hypot(along * far, most) / far**2)

    def may_exceed(self, footprint: float) -> HalfPlane:
        """For a footprint between `least` and `most`, as is `may_be_below`."""
        w = max(_divisor_at(footprint, along, most) for along, _, most in self._axes)
        g, h, i = self._divisor
        return -g, -h, w - i

    def may_be_below(self, footprint: float) -> HalfPlane:
        w = max(_divisor_at(footprint, along, least) for along, least, _ in self._axes)
        g, h, i = self._divisor
        return g, h, i - w


def _divisor_at(span: float, along: float, across: float) -> float:
    return math.sqrt((along**2 + math.hypot(along**2, 2 * span * across)) / 2) / span
