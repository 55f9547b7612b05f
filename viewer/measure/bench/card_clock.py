"""Timing the card apart from the processor.

Python takes longer to send a frame than a fast card takes to draw it, so no loop here could keep one busy.
Instead each draw is sent once, and the card repeats it as instances, which the shaders do not tell apart.
"""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import moderngl

from viewer.rendering.gpu.painter import OVER, Painter

_SHORTEST_BATCH = 0.004  # seconds; long enough that the delays of starting and finishing a batch do not count
_OUTLASTS_SENDING = 15  # A batch must take this many times as long to draw as to send.
_FASTEST_GROWTH = 16  # from one batch to the next; systems reset a card that is busy for seconds
_MOST_COPIES = 1 << 16  # A frame that shows nothing would never fill a batch.
# The accepted range of a timer query's time over the wall clock's, which also counts sending and waking.
_AGREEMENT = (0.7, 1.02)


class CopyingPainter(Painter):
    """A painter whose copies are all shaded, although each hides the one before."""

    def blend(self, factors: tuple[int, int] | None) -> None:
        # Apple's and other tiling cards skip hidden fragments, unless they are blended.
        # llvmpipe skips them too, but not during a query.
        hidden = self.copies > 1 and not self.software
        super().blend(factors or (OVER if hidden else None))


class CardTime(NamedTuple):
    """The seconds for one frame, by the wall clock and by the card's timer query."""

    wall: float
    timer: float | None  # None on a software driver, whose timer queries are unreliable

    @property
    def timer_agrees(self) -> bool:
        low, high = _AGREEMENT
        return self.timer is not None and low * self.wall <= self.timer <= high * self.wall

    @property
    def seconds(self) -> float:
        return self.timer if self.timer and self.timer_agrees else self.wall


class CardClock:
    """Times `paint`, which sends a planned frame whose tiles are on the card. One clock serves one case."""

    def __init__(self, painter: CopyingPainter, query: moderngl.Query) -> None:
        self._painter = painter
        self._query = query
        self._copies = 1  # for the next batch

    def sending(self, paint: Callable[[], None]) -> float:
        """The processor's seconds for a frame: every OpenGL call is made, but each draws no instances."""
        self._painter.copies = 0
        try:
            start = time.perf_counter()
            paint()
            return time.perf_counter() - start
        finally:
            self._painter.copies = 1
            self._painter.context.finish()

    def drawing(self, paint: Callable[[], None], sending: float, alone: float | None = None) -> CardTime:
        """The card's seconds for a frame, from a batch that takes far longer to draw than to send.

        `alone` is what the frame has just taken by the wall clock. On software that is often long enough.
        """
        long_enough = max(_SHORTEST_BATCH, _OUTLASTS_SENDING * sending)
        if self._painter.software and alone and alone >= long_enough:
            return CardTime(alone, None)
        while True:
            copies = self._copies
            batch = self._batch(paint, copies)
            growth = min(_FASTEST_GROWTH, 1.5 * long_enough / batch.wall)
            self._copies = min(_MOST_COPIES, math.ceil(copies * growth))
            if batch.wall >= long_enough or copies == _MOST_COPIES:
                return CardTime(batch.wall / copies, batch.timer and batch.timer / copies)

    def _batch(self, paint: Callable[[], None], copies: int) -> CardTime:
        self._painter.copies = copies
        try:
            start = time.perf_counter()
            with self._query:
                paint()
            self._painter.context.finish()
            wall = time.perf_counter() - start
        finally:
            self._painter.copies = 1
        return CardTime(wall, None if self._painter.software else self._query.elapsed / 1e9)
