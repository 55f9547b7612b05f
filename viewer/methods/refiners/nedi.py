"""New edge-directed interpolation (Li and Orchard 2001).

A new pixel is a weighted sum of four neighbours. The weights are those that best predict each known pixel
nearby from its own four neighbours, which lie the same ways at twice the distance. Cell middles come first,
from their diagonal neighbours; then the cells' sides, on the same lattice rotated by 45 degrees.
"""

import numpy as np

from viewer.core.arrays import Floats, Plane, Working
from viewer.methods.method import Method, Refiner
from viewer.methods.neighbourhoods import LEVEL, corners, interleaved, mean, neighbours, tone, total
from viewer.methods.surfaces.ddt import DDT

_EDGE = 8.01 * LEVEL**2  # Four neighbours with a variance of 8 levels or less are just averaged.
_RIDGE = LEVEL**2  # Ours: a level of noise in each sample keeps the normal equations regular.

_DIAGONAL = [(-1, -1), (1, -1), (-1, 1), (1, 1)]
_UPRIGHT = [(-1, 0), (1, 0), (0, -1), (0, 1)]
_PAIRS = np.triu_indices(4)


def double(working: Working) -> Working:
    eight = range(-3, 5)  # The 8x8 window around a cell.
    middle = _blend(corners(working), _summed(_products(tone(working), _DIAGONAL), eight, eight))

    # A side is trained on originals and middles alike: the 60 of them within two and a half pixels each way.
    of_originals = _products(tone(working), _UPRIGHT)
    of_middles = _products(tone(middle), _UPRIGHT)
    five = range(-2, 3)
    six_after = range(-2, 4)
    six_before = range(-3, 3)
    original_at = neighbours(working, 1)
    middle_at = neighbours(middle, 1)
    east = _blend(
        [working, original_at(1, 0), middle_at(0, -1), middle],
        _summed(of_originals, six_after, five) + _summed(of_middles, five, six_before),
    )
    south = _blend(
        [middle_at(-1, 0), middle, working, original_at(0, 1)],
        _summed(of_originals, five, six_after) + _summed(of_middles, six_before, five),
    )
    return interleaved(working, east, south, middle)


def _products(plane: Plane, directions: list[tuple[int, int]]) -> Floats:
    """Each pixel's terms of the normal equations, (h, w, 14): the matrix's upper half, then the right side.

    Unlike Li and Orchard, we take tones from the mean of the four neighbours. The weights then sum to 1, so
    that the brightness stays put, and one set of weights serves every channel.
    """
    at = neighbours(plane.astype(np.float64), 1)
    around = np.stack([at(dx, dy) for dx, dy in directions], axis=2)
    level = around.mean(axis=2, keepdims=True)
    around -= level
    matrix = around[..., _PAIRS[0]] * around[..., _PAIRS[1]]
    return np.concatenate([matrix, around * (plane[..., None] - level)], axis=2)


def _summed(products: Floats, columns: range, rows: range) -> Floats:
    at = neighbours(products, 4)
    at = neighbours(total([at(dx, 0) for dx in columns]), 4)
    return total([at(0, dy) for dy in rows])


def _blend(four: list[Working], sums: Floats) -> Working:
    """The new pixels, from their `four` neighbours and the normal equations of each."""
    colour = mean(four)
    level = tone(colour)
    edge = total([np.square(tone(neighbour) - level) for neighbour in four]) / 3 > _EDGE
    terms = sums[edge]
    matrices = np.empty((len(terms), 4, 4))
    matrices[:, _PAIRS[0], _PAIRS[1]] = matrices[:, _PAIRS[1], _PAIRS[0]] = terms[:, :10]
    weights = np.zeros((*edge.shape, 4), np.float32)
    weights[edge] = np.linalg.solve(matrices + 64 * _RIDGE * np.eye(4), terms[:, 10:, None])[..., 0]
    return colour + total([weights[..., k, None] * (neighbour - colour) for k, neighbour in enumerate(four)])


METHOD = Method(DDT, Refiner(double, reach=9, cosited=True))
