"""An output pixel's footprint: how many picture pixels it spans, along whichever axis it spans more.

It is 1 / zoom in a flat view, and grows towards the horizon of a tilted one.
"""

import math

import numpy as np

from viewer.core.geometry import HalfPlane, Polygon
from viewer.core.pixels import Array


def footprints(to_grid: Array, u: Array, v: Array, w: Array) -> Array:
    """The (n, 2) spans along x and y of pixels that map to (u, v) with divisor w. Twin of mapping.glsl."""
    (a, b, _), (c, d, _), (g, h, _) = to_grid
    return (
        np.stack([np.hypot(a - u * g, b - u * h), np.hypot(c - v * g, d - v * h)], 1) / w[:, None]
    ).astype(np.float32)


class FootprintBounds:
    """Half-planes of the output, parallel to the horizon, that bound the footprints within a region.

    With w the divisor of the homography, each span is sqrt((along * w)² + across²) / w², where `along` is
    constant, and `across` is linear in the position along the horizon, so the region's corners bound it.
    """

    def __init__(self, to_picture: Array, region: Polygon) -> None:
        *rows, self._divisor = to_picture.tolist()
        g, h, i = self._divisor
        slope = math.hypot(g, h)
        nx, ny = (g / slope, h / slope) if slope > 1e-15 else (1, 0)
        self._axes = []
        for a, b, c in rows:
            across = [
                (a * nx + b * ny) * (g * x + h * y + i) - (a * x + b * y + c) * slope for x, y in region
            ]
            least = max(0, min(across), -max(across))
            self._axes.append((b * nx - a * ny, least, max(map(abs, across))))

    def may_exceed(self, footprint: float) -> HalfPlane:
        w = max(_divisor_at(footprint * (1 + 1e-7), along, most) for along, _, most in self._axes)
        g, h, i = self._divisor
        return -g, -h, w - i

    def may_be_below(self, footprint: float) -> HalfPlane:
        w = max(_divisor_at(footprint * (1 - 1e-7), along, least) for along, least, _ in self._axes)
        g, h, i = self._divisor
        return g, h, i - w


def _divisor_at(span: float, along: float, across: float) -> float:
    return math.sqrt((along**2 + math.hypot(along**2, 2 * span * across)) / 2) / span
