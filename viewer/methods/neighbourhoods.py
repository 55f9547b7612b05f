"""Arithmetic on each pixel's neighbours. What it yields near an array's border is for the caller to crop."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from viewer.core.arrays import Floats, Plane, Working
from viewer.core.pixels import has_alpha, luminance

Element = TypeVar("Element", bound=np.generic)
Neighbours = Callable[[int, int], NDArray[Element]]

LEVEL = 1 / 255  # The papers give their thresholds in 8-bit levels.
TIE = LEVEL / 64  # Tones closer than this are equal, so that rounding never decides between two branches.

_TONE_LIMIT = 1e3  # Float pictures may hold anything, and tones are raised to the fourth power.


def tone(working: Working) -> Plane:
    """The (h, w) plane in which edges are sought: luminance, less transparency, so that outlines count."""
    plane = luminance(working)
    if has_alpha(working):
        plane = plane - (1 - working[..., -1])
    return np.clip(plane, -_TONE_LIMIT, _TONE_LIMIT)


def neighbours(grid: NDArray[Element], reach: int) -> Neighbours[Element]:
    """A function of (dx, dy), each within `reach`: a view of what lies that far from each element."""
    height, width = grid.shape[:2]
    padded = np.empty((height + 2 * reach, width + 2 * reach, *grid.shape[2:]), grid.dtype)
    # This repeats the edge as np.pad does, whose overhead would exceed the work on a tile.
    rows = padded[reach:-reach]
    rows[:, :reach] = grid[:, :1]
    rows[:, reach:-reach] = grid
    rows[:, -reach:] = grid[:, -1:]
    padded[:reach] = rows[:1]
    padded[-reach:] = rows[-1:]
    return lambda dx, dy: padded[reach + dy : reach + dy + height, reach + dx : reach + dx + width]


def corners(grid: Floats) -> list[Floats]:
    """The NW, NE, SW and SE corners of each cell, all placed at its NW corner."""
    at = neighbours(grid, 1)
    return [at(0, 0), at(1, 0), at(0, 1), at(1, 1)]


def total(terms: Sequence[Floats]) -> Floats:
    """The sum of equal arrays, without stacking them first."""
    result = terms[0].copy()
    for term in terms[1:]:
        result += term
    return result


def mean(terms: Sequence[Floats]) -> Floats:
    return total(terms) / len(terms)


def interleaved(north_west: Floats, north_east: Floats, south_west: Floats, south_east: Floats) -> Working:
    """Four (h, w, C) grids as one of (2h, 2w, C)."""
    height, width, channels = north_west.shape
    fine = np.empty((2 * height, 2 * width, channels), np.float32)
    fine[0::2, 0::2] = north_west
    fine[0::2, 1::2] = north_east
    fine[1::2, 0::2] = south_west
    fine[1::2, 1::2] = south_east
    return fine


def quartered(child: Callable[[float, float], Floats]) -> Working:
    """Split each pixel into four. `child(dx, dy)` gives the (h, w, C) colours at that offset."""
    return interleaved(*(child(dx, dy) for dy in (-0.25, 0.25) for dx in (-0.25, 0.25)))
