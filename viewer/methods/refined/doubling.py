"""`refined`: a trained network doubles the grid, and DDT meshes the result.

scripts/train/refined_graph.py writes the network's files, and says how it works.
"""

import numpy as np

from viewer.core.arrays import Floats, Stored, Working
from viewer.core.inference.network import shipped
from viewer.core.pixels import finite, has_alpha, quantise, to_working, white_level
from viewer.methods.method import Method, NetworkRefiner
from viewer.methods.refined.colour import inner, over_windows
from viewer.methods.surfaces.ddt import DDT

NETWORK_REACH = 16  # seven pixels for the measure of contrast, and one for each layer after the first
BLEED = 3  # Alpha spreads by at most a pixel, whose colour is made from two more.
REACH = NETWORK_REACH + BLEED
_CLEAR = 1e-12  # Keeps 0 / 0 at 0 where nothing shows.


def double(stored: Stored) -> Stored:
    """(h, w, C) stored pixels at twice their size, without the REACH pixels on every side of them."""
    if stored.dtype == np.uint8:
        return _doubled(stored)
    values = np.divide(finite(stored), white_level(stored.dtype), dtype=np.float32)
    return quantise(_doubled(values), stored.dtype)


def _doubled(pixels: Stored) -> Stored:
    """The same for bytes or float32. Alpha has its own run: a black shape's outline is not in its colour."""
    unbled = pixels[BLEED:-BLEED, BLEED:-BLEED]
    if not has_alpha(pixels):
        return _through_network(unbled)
    alpha = _through_network(unbled[..., -1:]).clip(0, white_level(pixels.dtype))
    is_opaque = pixels[..., -1].min() == white_level(pixels.dtype)
    colours = unbled[..., :-1] if is_opaque else quantise(_bled(to_working(pixels)), pixels.dtype)
    return np.dstack([_through_network(colours), alpha])


def _through_network(pixels: Stored) -> Stored:
    """One channel or three at twice their size, without NETWORK_REACH pixels on every side."""
    height, width = (2 * (side - 2 * NETWORK_REACH) for side in pixels.shape[:2])
    channels = pixels.shape[2]
    if pixels.min() == pixels.max():
        return np.full((height, width, channels), pixels[0, 0])
    network = shipped("refined" if pixels.dtype == np.uint8 else "refined-deep")
    colours = np.ascontiguousarray(np.broadcast_to(pixels, (1, *pixels.shape[:2], 3)))
    (quarters,) = network.run({"pixels": colours})
    # Each half of a pixel moves as one item, which is several times as fast as moving its six numbers.
    halves = quarters[0].view(f"V{6 * quarters.itemsize}").swapaxes(1, 2).copy()
    fine: Stored = halves.view(quarters.dtype).reshape(height, width, 3)
    return fine[..., :channels]


def _bled(working: Working) -> Floats:
    """Straight colours less BLEED on every side, with those of clear pixels filled in from nearby."""
    planes = np.ascontiguousarray(working.transpose(2, 0, 1))
    solid = over_windows(np.maximum, planes[-1], 2 * BLEED + 1) + _CLEAR
    sums = over_windows(np.add, planes, 2 * BLEED + 1)
    own = inner(planes, BLEED)
    colours: Floats = (own[:-1] + (solid - own[-1]) * sums[:-1] / (sums[-1] + _CLEAR)) / solid
    return colours.transpose(1, 2, 0)


REFINER = NetworkRefiner(double, reach=REACH, cosited=False)
METHOD = Method(surface=DDT, refiner=REFINER)
