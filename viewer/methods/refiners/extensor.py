"""The isotropic extensor (Riehle 2006, §2.2): distance as a radial basis, fitted about the window's mean."""

import numpy as np

from viewer.core.arrays import Floats, Mask, Points, Working
from viewer.methods.method import Method, Refiner
from viewer.methods.neighbourhoods import interleaved, neighbours
from viewer.methods.surfaces.ddt import DDT

_RADIUS = 3  # The 7x7 window of Table 5.1, centred on a pixel next to each new one.
_WINDOW = [(dx, dy) for dy in range(-_RADIUS, _RADIUS + 1) for dx in range(-_RADIUS, _RADIUS + 1)]


def extensor_weights(offsets: Points, masks: Mask) -> Floats:
    """What each pixel adds to the colour at the origin (equations 2.9 and 4.12), summing to 1.

    The pixels lie at the (n, 2) `offsets`. Each row of `masks`, (m, n) bool, admits at least one of them and
    gives one row of the result.
    """
    distances = np.linalg.norm(offsets[:, None] - offsets, axis=2)
    count = masks.sum(axis=1, keepdims=True)
    solved = masks & (count > 1)  # A lone pixel's matrix is singular, and its colour is the answer anyway.
    # The identity stands in for the rows and columns that the thesis strikes out, so all solve in one batch.
    matrices = np.where(solved[:, :, None] & solved[:, None, :], distances, np.eye(len(offsets)))
    weights = np.linalg.solve(matrices, (solved * np.linalg.norm(offsets, axis=1))[..., None])[..., 0]
    shares: Floats = (weights + masks * (1 - weights.sum(axis=1, keepdims=True)) / count).astype(np.float32)
    return shares


def isotropic_weights(offsets: Points) -> Floats:
    """`extensor_weights` with every pixel admitted."""
    weights: Floats = extensor_weights(offsets, np.ones((1, len(offsets)), bool))[0]
    return weights


def double(working: Working) -> Working:
    """On the thesis's grid: the pixels stay, and new ones lie halfway between them."""
    at = neighbours(working, _RADIUS)

    def child(dx: float, dy: float) -> Working:
        colour = np.zeros_like(working)
        for offset, weight in zip(_WINDOW, isotropic_weights(np.subtract(_WINDOW, (dx, dy))), strict=True):
            colour += weight * at(*offset)
        return colour

    return interleaved(working, child(0.5, 0), child(0, 0.5), child(0.5, 0.5))


METHOD = Method(DDT, Refiner(double, reach=_RADIUS, cosited=True))
