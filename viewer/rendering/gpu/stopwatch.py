"""Timing a card's work, without timing its waits for the screen."""

import ctypes
from collections.abc import Callable

import moderngl

from viewer.rendering.gpu.context import address_of

_COMMANDS_COMPLETE = 0x9117  # GL_SYNC_GPU_COMMANDS_COMPLETE
_FLUSH_FIRST = 1  # GL_SYNC_FLUSH_COMMANDS_BIT
_LONGEST_WAIT = 10**10  # nanoseconds


class Stopwatch:
    """Times the card by a fence, because some drivers hold every glFinish until the screen's next refresh."""

    def __init__(self, idle: moderngl.Framebuffer, clock: Callable[[], float]) -> None:
        self.clock = clock
        self._idle = idle
        self._wait = fence_of(idle.ctx)

    def start(self) -> float:
        """The time once the card is free. Many drivers wait for the screen in the first draw after a swap."""
        self._idle.clear()
        return self.when_done()

    def when_done(self) -> float:
        """The time once the card has done all that it has been given."""
        self._wait()
        return self.clock()


def fence_of(context: moderngl.Context) -> Callable[[], None]:
    """A function that sets a fence and waits for the card to reach it. moderngl wraps no fences."""
    addresses = [address_of(context, name) for name in ("glFenceSync", "glClientWaitSync", "glDeleteSync")]
    if not all(addresses):
        return context.finish
    # These keep the interpreter's lock: the wait to get it back from a worker would count as the card's time.
    function, sync, number = ctypes.PYFUNCTYPE, ctypes.c_void_p, ctypes.c_uint
    new = function(sync, number, number)(addresses[0])
    wait_for = function(number, sync, number, ctypes.c_uint64)(addresses[1])
    delete = function(None, sync)(addresses[2])

    def wait() -> None:
        fence = new(_COMMANDS_COMPLETE, 0)
        wait_for(fence, _FLUSH_FIRST, _LONGEST_WAIT)
        delete(fence)

    return wait
