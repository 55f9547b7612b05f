"""What a browser asks of the window's renderer. It imports no OpenGL, so that decoding can start first."""

from collections.abc import Callable
from dataclasses import dataclass

from viewer.core.workers import CORES


@dataclass(frozen=True)
class Preparation:
    """How far to go in preparing a request ahead of its frame."""

    threads: int = CORES
    wanted: Callable[[], bool] = lambda: True  # The work stops once this says no.
