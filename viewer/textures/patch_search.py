"""Two ways to find a patch of the sample that agrees with what is already there (Su 2003, §6.3)."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from viewer.core.arrays import Floats, Mask, Plane, Points, Working
from viewer.core.errors import import_extra

Place = tuple[int, int]  # row, column
# What to add to the error of the patches at an index into the grid of possible places.
Handicap = Callable[[Any], Floats]

_TOLERANCE = 1.1  # times the least error: any such patch will do, which keeps the texture random
# The thesis's swarm.
_PARTICLES = 20
_ITERATIONS = 100
_LEARNING_RATE = 2
_GOOD_ENOUGH = 0.2


class Search(Protocol):
    def __init__(self, sample: Working, shape: Place, random: np.random.Generator) -> None:
        """Prepare to find patches of `shape` in (H, W, C) working pixels."""

    def find(self, wanted: Working, known: Mask, handicap: Handicap) -> Place:
        """The top left of a patch with a low mean squared error from `wanted` where that is `known`."""


class Exhaustive:
    """Measures every patch, by FFT."""

    def __init__(self, sample: Working, shape: Place, random: np.random.Generator) -> None:
        self._fft = import_extra("scipy.fft", "studio", "texture synthesis")
        self._random = random
        self._places = np.s_[: sample.shape[0] - shape[0] + 1, : sample.shape[1] - shape[1] + 1]
        self._padded = [self._fft.next_fast_len(side, real=True) for side in sample.shape[:2]]
        # Without the mean, the three sums below are small, and lose little when they cancel.
        self._mean = sample.mean(axis=(0, 1), dtype=np.float64)
        centred = np.moveaxis(sample - self._mean, 2, 0)
        self._spectra = self._fft.rfft2([*centred, np.square(centred).sum(axis=0)], self._padded)

    def errors(self, wanted: Working, known: Mask) -> Plane:
        """The mean squared error at every place: sum(s² - 2sw + w²) is two correlations and a constant."""
        centred = np.moveaxis(wanted - self._mean, 2, 0) * known
        # Rows first, while there are only as many as the patch has.
        kernels = self._fft.fft(self._fft.rfft([*(-2 * centred), known], self._padded[1]), self._padded[0], 1)
        product = np.einsum("kij,kij->ij", self._spectra, np.conjugate(kernels, out=kernels))
        sums = self._fft.irfft2(product, self._padded)[self._places] + np.square(centred).sum()
        errors: Plane = np.maximum(sums, 0) / (known.sum() * len(centred))
        return errors

    def find(self, wanted: Working, known: Mask, handicap: Handicap) -> Place:
        costs = self.errors(wanted, known) + handicap(...)
        row, column = self._random.choice(np.argwhere(costs <= costs.min() * _TOLERANCE))
        return row, column


class Swarm:
    """Particle swarm optimisation (§6.3.2). Its time does not depend on the sample's size."""

    def __init__(self, sample: Working, shape: Place, random: np.random.Generator) -> None:
        self._patches = sliding_window_view(sample, shape, axis=(0, 1)).transpose(0, 1, 3, 4, 2)
        self._last = np.subtract(sample.shape[:2], shape)
        self._random = random

    def find(self, wanted: Working, known: Mask, handicap: Handicap) -> Place:
        random = self._random
        last = self._last
        overlap = wanted[known]
        # Whole patches are quicker to fetch than their overlaps, so the rest is weighted by zero.
        weights = np.repeat(known, wanted.shape[2]) / np.float32(overlap.size)

        def fitness(positions: Points) -> Floats:
            places = tuple(np.rint(positions).astype(np.intp).T)
            misses = self._patches[places].reshape(len(positions), -1)
            misses -= wanted.ravel()
            costs: Floats = np.square(misses, out=misses) @ weights + handicap(places)
            return costs

        # The thesis has no limit on speed, but without one the swarm flies apart.
        fastest = last / 4
        positions = random.random((_PARTICLES, 2)) * last
        velocities = random.uniform(-1, 1, (_PARTICLES, 2)) * fastest
        bests = positions.copy()
        least = fitness(positions)
        good_enough = _GOOD_ENOUGH**2 * np.mean(np.square(overlap))
        for own, social in _LEARNING_RATE * random.random((_ITERATIONS, 2, _PARTICLES, 2)):
            if least[leader := least.argmin()] <= good_enough:
                break
            velocities += own * (bests - positions) + social * (bests[leader] - positions)
            velocities = np.minimum(np.maximum(velocities, -fastest), fastest)
            positions = np.minimum(np.maximum(positions + velocities, 0), last)
            better = (now := fitness(positions)) < least
            bests[better] = positions[better]
            least[better] = now[better]
        row, column = np.rint(bests[least.argmin()]).astype(np.intp)
        return row, column


SEARCHES: dict[str, type[Search]] = {"exhaustive": Exhaustive, "pso": Swarm}
