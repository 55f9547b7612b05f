"""Where the benchmark draws: off screen, or in a window."""

import contextlib
import statistics
import time
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import TypeVar

import moderngl

from viewer.core.errors import ViewerError
from viewer.core.geometry import Box
from viewer.core.pixels import Size
from viewer.measure.bench.card_clock import CopyingPainter
from viewer.rendering.gpu import offscreen
from viewer.rendering.gpu.target import Target
from viewer.rendering.pipeline import OnContext

Result = TypeVar("Result")

# Blank frames that are swapped to detect vsync. A driver may queue the first few without waiting.
_EMPTY_FRAMES = 24
_USUAL_REFRESH_RATE = 60  # where the screen names none
_IN_STEP = 0.05  # how near a screen's period the swaps must come


@dataclass(frozen=True)
class Testbed:
    painter: CopyingPainter
    query: moderngl.Query  # a timer
    target: Target  # of whole frames
    batch_target: Target  # of the same size but always off screen, where vsync cannot hold a batch up
    on_context: OnContext = lambda work: work()
    present: Callable[[], None] = lambda: None  # swaps a window's buffers
    vsync_forced: bool = False

    @property
    def size(self) -> Size:
        return self.target.box.size


@contextlib.contextmanager
def off_screen(size: Size, card: int | None) -> Iterator[Testbed]:
    def on_context(work: Callable[[], Result]) -> Result:
        return offscreen.run(lambda _: work(), card)

    painter, query = offscreen.run(_lasting_tools, card)
    target = on_context(lambda: painter.readback.target(Box(0, 0, *size)))
    try:
        yield Testbed(painter, query, target, target, on_context)
    finally:
        on_context(painter.readback.release)


@contextlib.contextmanager
def in_window(size: Size) -> Iterator[Testbed]:
    """A testbed in a window. If the desktop gives the window another size, the testbed takes that."""
    from viewer.window.platform import native

    window = native.NativeWindow(size, vsync=False)

    def present() -> None:
        window.swap()
        window.wait(0)
        if window.closing:
            raise ViewerError("the window was closed before the benchmark ended")

    def empty_frame() -> float:
        target = window.target(window.size)
        target.use(Box(0, 0, 1, 1))
        target.framebuffer.clear()
        present()
        window.context.finish()
        return time.perf_counter()

    try:
        window.show("ddtview bench")
        window.wait(0.2)
        forced = in_step([empty_frame() for _ in range(_EMPTY_FRAMES)], native.refresh_rates())
        painter, query = _tools(window.context)
        target = window.target(window.size)
        batch_target = painter.readback.target(target.box)
        yield Testbed(painter, query, target, batch_target, present=present, vsync_forced=forced)
    finally:
        window.close()


def in_step(swap_times: list[float], refresh_rates: Collection[int]) -> bool:
    """Whether swaps at these times kept pace with one of the screens, as they do only under vsync."""
    interval = statistics.median(later - earlier for earlier, later in pairwise(swap_times))
    return any(abs(interval * rate - 1) <= _IN_STEP for rate in refresh_rates or [_USUAL_REFRESH_RATE])


def _tools(context: moderngl.Context) -> tuple[CopyingPainter, moderngl.Query]:
    return CopyingPainter(context), context.query(time=True)


_lasting_tools = cache(_tools)  # The off-screen context outlives a run, and moderngl cannot free a query.
