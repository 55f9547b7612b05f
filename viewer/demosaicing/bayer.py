"""Arithmetic on a tile of an RGGB mosaic, shared by the ways to demosaic it.

Planes are float32 and keep their size through every step. What is shifted in at the border is meaningless:
the caller gives each tile a margin and crops it afterwards.
"""

import numpy as np

from viewer.core.arrays import Floats, Plane

Step = tuple[int, int]  # down, right

RIGHT, DOWN = (0, 1), (1, 0)
FALLING, RISING = (1, 1), (1, -1)

RED = np.s_[0::2, 0::2]
GREEN_BY_RED = np.s_[0::2, 1::2]  # the green in red's row
GREEN_BY_BLUE = np.s_[1::2, 0::2]
BLUE = np.s_[1::2, 1::2]


def neighbour(planes: Floats, step: Step, count: int = 1) -> Floats:
    """At every pixel, the value that lies `count` steps away."""
    flat = planes.ravel()
    start = count * (step[0] * planes.shape[-1] + step[1])
    return np.concatenate((flat[start:], flat[:start])).reshape(planes.shape)


def between(planes: Floats, step: Step, count: int = 1) -> Floats:
    """The mean of the two values that lie `count` steps to either side."""
    mean = neighbour(planes, step, count)
    mean += neighbour(planes, step, -count)
    mean *= 0.5
    return mean


def spread(planes: Floats, step: Step) -> Floats:
    """How much the two values to either side differ."""
    return np.abs(neighbour(planes, step) - neighbour(planes, step, -1))


def with_measured_green(estimate: Plane, mosaic: Plane) -> Plane:
    """`estimate`, with the mosaic's greens written over it in place."""
    for site in (GREEN_BY_RED, GREEN_BY_BLUE):
        estimate[site] = mosaic[site]
    return estimate


def red_and_blue(values: Floats, diagonal: Plane) -> Floats:
    """Spread the values at the red sites, and those at the blue, over two whole planes.

    A green site takes the mean of its two neighbours; a site of the opposite colour takes `diagonal`.
    """
    across = between(values, RIGHT)
    down = between(values, DOWN)
    red, blue = planes = np.stack([values, values])
    red[GREEN_BY_RED] = across[GREEN_BY_RED]
    red[GREEN_BY_BLUE] = down[GREEN_BY_BLUE]
    red[BLUE] = diagonal[BLUE]
    blue[GREEN_BY_RED] = down[GREEN_BY_RED]
    blue[GREEN_BY_BLUE] = across[GREEN_BY_BLUE]
    blue[RED] = diagonal[RED]
    return planes


def from_differences(green: Floats, differences: Floats) -> Floats:
    """The (3, H, W) colours, from green and the two planes of green less red and green less blue."""
    return np.stack([green - differences[0], green, green - differences[1]])
