"""Edge-directed demosaicing, after Pekkucuksen and Altunbasak's gradient-based threshold-free method (2010).

Colour differences are estimated along rows and along columns. Each pixel then blends the estimates that lie
to its north, south, east and west, trusting a side the more the less they vary there.
"""

import functools

import numpy as np

from viewer.core.arrays import Floats, Plane
from viewer.demosaicing import bayer
from viewer.demosaicing.bayer import DOWN, RIGHT, Step, along, between, neighbour

_ONE_SIDE = (0.5, 0.35, 0.15)  # How a side's estimates count, from the pixel outwards.
_TINY = 1e-30  # Makes the four sides equal where the picture is flat.


def directional(mosaic: Plane) -> Floats:
    """The (3, H, W) colours of an RGGB tile. Reads 8 pixels around."""
    estimates, roughness = [], []
    for step in (RIGHT, DOWN):
        difference = _difference_along(mosaic, step)
        variation = _box_5x5(bayer.spread(difference, step)) + _TINY
        for side in (step, (-step[0], -step[1])):
            estimates.append(along(difference, side, _ONE_SIDE))
            roughness.append(neighbour(variation, side, 2))
    # Weights relative to the smoothest side's need no threshold, so the data may have any scale.
    smoothest = functools.reduce(np.minimum, roughness)
    weights = [np.square(smoothest / each) for each in roughness]
    difference = np.divide(sum(map(np.multiply, weights, estimates)), sum(weights))
    green = bayer.with_measured_green(mosaic + difference, mosaic)
    diagonal = between(between(difference, RIGHT), DOWN)
    return bayer.from_differences(green, bayer.red_and_blue(difference, diagonal))


def _difference_along(mosaic: Plane, step: Step) -> Plane:
    """Green less the other colour of each row or column, by Hamilton and Adams's filter."""
    difference = between(mosaic, step) - 0.5 * (mosaic + between(mosaic, step, 2))
    difference[bayer.GREEN_BY_RED] *= -1
    difference[bayer.GREEN_BY_BLUE] *= -1
    return difference


def _box_5x5(plane: Plane) -> Plane:
    for step in (RIGHT, DOWN):
        plane = 0.5 * plane + between(plane, step) + between(plane, step, 2)
    return plane
