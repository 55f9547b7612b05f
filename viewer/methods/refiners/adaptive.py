"""Adaptive triangulation (Xu, Lee and Hwang 2007, §III): each cell is filled in by its class.

The paper gives its rules in words and its reference pixels in a figure alone. Our readings are marked.
"""

import numpy as np

from viewer.core.arrays import Mask, Plane, Working
from viewer.methods.method import Method, Refiner
from viewer.methods.neighbourhoods import LEVEL, TIE, corners, interleaved, mean, neighbours, tone, total
from viewer.methods.surfaces.ddt import DDT

_FLAT = 15.5 * LEVEL  # A cell with a smaller range is flat. The paper gives no figure.


def double(working: Working) -> Working:
    (out_nw, out_ne, out_sw, out_se), bridge = _classes(tone(working))
    nw, ne, sw, se = corners(working)

    # §3.2: a diagonal edge runs past its outlier. Flat cells and upright edges are bilinear.
    falling = out_ne | out_sw | (bridge > TIE)
    rising = out_nw | out_se | (bridge < -TIE)
    share = (0.5 + 0.5 * falling - 0.5 * rising).astype(np.float32)[..., None]
    middle = (share * (nw + se) + (1 - share) * (ne + sw)) / 2

    # §3.3: a side of a flat triangle takes "the three pixels which are near". We read those as its ends
    # and the cell's middle. The cell across the side has the same say; a side that neither claims is linear.
    top = _side(nw + ne, middle, out_sw | out_se, out_nw | out_ne, (0, -1))
    left = _side(nw + sw, middle, out_ne | out_se, out_nw | out_sw, (-1, 0))
    return interleaved(working, top, left, middle)


def _classes(plane: Plane) -> tuple[list[Mask], Plane]:
    """§3.1: whether each corner is its cell's outlier; and, in a crossover, how much NW-SE is the bridge."""
    tones = corners(plane)
    low = np.minimum.reduce(tones)
    high = np.maximum.reduce(tones)
    edge = high - low > _FLAT
    half = (low + high) / 2
    above = [edge & (corner > half + TIE) for corner in tones]
    below = [edge & (corner < half - TIE) for corner in tones]
    three_above = np.sum(above, axis=0) == 3
    three_below = np.sum(below, axis=0) == 3
    outliers = [(up & three_below) | (down & three_above) for up, down in zip(above, below, strict=True)]

    # The paper settles a crossover by "the situations near this group", as a bridge over a river. We take the
    # twelve pixels around the cell for the river, and the diagonal least like them for the bridge.
    crossover = above[0] & above[3] & below[1] & below[2] | below[0] & below[3] & above[1] & above[2]
    at = neighbours(plane, 2)
    river = mean([at(dx, dy) for dx in range(-1, 3) for dy in range(-1, 3) if {dx, dy} - {0, 1}])
    nw, ne, sw, se = tones
    return outliers, crossover * (np.abs((nw + se) / 2 - river) - np.abs((ne + sw) / 2 - river))


def _side(ends: Working, middle: Working, own: Mask, opposite: Mask, across: tuple[int, int]) -> Working:
    """The middle of one side of each cell, from the sum of its `ends`.

    `own` marks the cells whose flat triangle holds that side, and `opposite` those where it holds the
    opposite side, which is how the cell `across` the side sees it.
    """
    here = own[..., None].astype(np.float32)
    there = neighbours(opposite, 1)(*across)[..., None].astype(np.float32)
    return total([ends, here * middle, there * neighbours(middle, 1)(*across)]) / (2 + here + there)


METHOD = Method(DDT, Refiner(double, reach=2, cosited=True))
