"""Whether the card or the processor is the quicker at refining."""

import math
import statistics
import time
from collections import deque
from functools import cache

import numpy as np

from viewer.core.errors import NoRuntimeError
from viewer.core.workers import CORES
from viewer.mesh.tiles import TILE
from viewer.methods.refined.network import REACH, predict, shipped_weights

_QUICK_SLICE = 0.002  # seconds. A card that keeps to this is never raced, so it needs no onnxruntime.
_SLICES = 7  # Their median ignores hiccups, and the light slices between layers.


class Race:
    """Judges a card by its latest slices, most of which are one layer of the network over one tile."""

    def __init__(self) -> None:
        self._slices = deque([0.0] * _SLICES, maxlen=_SLICES)

    def report(self, seconds: float) -> None:
        """Note the time of a slice that compiled nothing."""
        self._slices.append(seconds)

    @property
    def lost(self) -> bool:
        """Whether the processor's cores together would be quicker than the card."""
        if (layer := statistics.median(self._slices)) <= _QUICK_SLICE:
            return False
        return layer * len(shipped_weights().hidden) > processor_seconds() / CORES


@cache
def processor_seconds() -> float:
    """How long one core takes to run the network over a tile; infinity without onnxruntime."""
    plane = np.zeros((TILE // 2 + 2 * REACH,) * 2, np.float32)
    try:
        predict(plane)  # The first run also loads it.
    except NoRuntimeError:
        return math.inf
    start = time.perf_counter()
    predict(plane)
    return time.perf_counter() - start
