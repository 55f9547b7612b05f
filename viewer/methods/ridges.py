"""Thin bright or dark lines, where the gradient says nothing of the direction (Wang 2004, §5.3.3)."""

import functools

import numpy as np

from viewer.core.arrays import Indices, Integers, Mask, Plane
from viewer.methods.neighbourhoods import LEVEL, TIE, neighbours

# The longest run that is followed. The thesis leaves "almost horizontal or vertical" lines to bilinear.
LONGEST = 4
REACH = 3 * LONGEST

# The thesis takes every chain of runs. In a photograph's noise that is a third of all pixels, and it combs
# streaks across true edges. So we hold each pixel to the model of §5.3.2, in which a ridge changes slowly
# along its length: it must stand out from its sides by this much more than it changes in one run either way.
_LEAST_HEIGHT = 10.1 * LEVEL


def ridge_runs(plane: Plane) -> Integers:
    """For each pixel on a ridge or valley within 45 degrees of level, the length of its run; otherwise 0.

    A run is a row of pixels that are each brighter, or each darker, than those above and below. It counts if
    it is one of three that join corner to corner. We ask that all three step the same way, which gives the
    sign: positive where the line falls to the right.
    """
    plane = np.ascontiguousarray(plane)
    at = neighbours(plane, 1)
    bright = plane > np.maximum(at(0, -1), at(0, 1)) + TIE
    dark = plane < np.minimum(at(0, -1), at(0, 1)) - TIE
    lengths = np.zeros(plane.shape, np.int8)
    for peaks in (bright, dark):
        starts = _starts_by_length(peaks)
        for step in (1, -1):
            for length, chained in _chained(starts, step).items():
                start_at = neighbours(chained.view(np.int8) * np.int8(step * length), length)
                for along in range(length):
                    lengths += start_at(-along, 0)
    lengths.flat[_unlike_a_ridge(plane, lengths)] = 0
    return lengths


def _unlike_a_ridge(plane: Plane, lengths: Integers) -> Indices:
    """The flat indices of the pixels in runs that fail the test of _LEAST_HEIGHT."""
    index = np.flatnonzero(lengths)
    width = plane.shape[1]
    run = lengths.take(index).astype(np.intp)
    onward = np.sign(run) * width + np.abs(run)
    above, below, before, after = (
        plane.take(index + step, mode="clip") - plane.take(index) for step in (-width, width, -onward, onward)
    )
    failing: Indices = index[
        np.abs(above + below) / 2 < np.maximum(np.abs(before), np.abs(after)) + _LEAST_HEIGHT
    ]
    return failing


def _starts_by_length(peaks: Mask) -> dict[int, Mask]:
    """The leftmost pixels of the runs of each length."""
    at = neighbours(peaks, LONGEST)
    starts = {}
    growing = peaks & ~at(-1, 0)
    for length in range(1, LONGEST + 1):
        starts[length] = growing & ~at(length, 0)
        growing = growing & at(length, 0)
    return starts


def _chained(starts: dict[int, Mask], step: int) -> dict[int, Mask]:
    """Those `starts` whose run is one of three, each `step` rows below the one to its left."""

    def followed_by(runs: Mask) -> Mask:
        at = neighbours(runs, LONGEST)
        return functools.reduce(np.logical_or, (start & at(n, step) for n, start in starts.items()))

    def preceded_by(runs: Mask) -> Mask:
        return functools.reduce(
            np.logical_or, (neighbours(runs & start, n)(-n, -step) for n, start in starts.items())
        )

    every = functools.reduce(np.logical_or, starts.values())
    before = preceded_by(every)
    after = followed_by(every)
    long_enough = (before & after) | preceded_by(before) | followed_by(after)
    return {length: start & long_enough for length, start in starts.items()}
