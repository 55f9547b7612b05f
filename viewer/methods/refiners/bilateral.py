"""Bilateral interpolation (Riehle 2006, §4.2): a 3x3 mean that shuns colours unlike the nearest pixel's."""

import math

import numpy as np

from viewer.core.arrays import Floats, Working
from viewer.methods.method import Method, Refiner
from viewer.methods.neighbourhoods import LEVEL, neighbours, quartered, tone, total
from viewer.methods.surfaces.ddt import DDT

_TONAL_SIGMA = 120 * LEVEL  # Figure 4.7's.
# As written, a new pixel takes all its weights from the nearest original, with a spatial sigma of 10. That is
# a 3x3 blur followed by replication, not the picture "equivalent to bicubic" of §4.3. So we measure distance
# from the new pixel, and let its weight end at the window's edge.
_SPATIAL_SIGMA = 1.5
_WINDOW = [(dx, dy) for dy in (-1, 0, 1) for dx in (-1, 0, 1)]


def double(working: Working) -> Working:
    """New pixels are quarters of the old. Halfway between two, neither would be the nearest."""
    plane = tone(working)
    colour_at = neighbours(working, 1)
    tone_at = neighbours(plane, 1)
    alike = {offset: _tukey((tone_at(*offset) - plane) / _TONAL_SIGMA) for offset in _WINDOW}

    def child(dx: float, dy: float) -> Working:
        near = _tukey(
            np.array([math.dist(offset, (dx, dy)) for offset in _WINDOW], np.float32) / _SPATIAL_SIGMA
        )
        weights = {
            offset: alike[offset][..., None] * share for offset, share in zip(_WINDOW, near, strict=True)
        }
        return total([weights[offset] * colour_at(*offset) for offset in _WINDOW]) / total(
            [*weights.values()]
        )

    return quartered(child)


def _tukey(sigmas: Floats) -> Floats:
    """The kernel of equation 4.8."""
    kernel: Floats = np.square(np.maximum(1 - np.square(sigmas), 0))
    return kernel


METHOD = Method(DDT, Refiner(double, reach=1, cosited=False))
