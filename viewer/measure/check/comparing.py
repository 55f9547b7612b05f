"""A check: one result of this machine's, compared with the same picture made in a plainer way."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.pixels import white_level


class Check(NamedTuple):
    name: str
    results: Callable[[], tuple[Stored, Stored]]  # the picture to check, and then the right one
    levels: float = 2  # of 255, by which values may differ. A card's own filter has 8-bit weights.
    strays: float = 0.002  # the share of values that may differ by more, as where a tie falls the other way

    def fault(self) -> str:
        """Run the check. Returns what is wrong, or an empty string."""
        actual, expected = self.results()
        levels = np.abs(actual.astype(np.float64) - expected) * 255 / white_level(expected.dtype)
        wrong = np.mean(~(levels <= self.levels))  # NaN is wrong too.
        if wrong <= self.strays:
            return ""
        return f"{wrong:.1%} of values differ, by up to {levels.max():.3g} levels of 255"


def noise(*shape: int) -> Stored:
    """Seeded floats from 0 to 1. No two filters give the same picture of them."""
    return np.random.default_rng(0).random(shape, np.float32)
