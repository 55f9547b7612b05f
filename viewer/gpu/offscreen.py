"""A context without a window, shared by everything in the process that draws off screen."""

import threading
from types import TracebackType

from viewer.gpu.context import check_not_inherited, offscreen_context
from viewer.gpu.painter import Painter
from viewer.gpu.readback import Readback


class Offscreen:
    """A context with no window. `with` makes it current, and keeps other threads out meanwhile."""

    def __init__(self, card: int | None = None) -> None:
        self.context = offscreen_context(card)
        self.painter = Painter(self.context)
        self.readback = Readback(self.context)
        self._lock = threading.Lock()
        self.context.__exit__(None, None, None)

    def __enter__(self) -> "Offscreen":
        check_not_inherited()
        self._lock.acquire()
        self.context.__enter__()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self.context.__exit__(None, None, None)
        self._lock.release()


_shared: dict[int | None, Offscreen] = {}
_shared_lock = threading.Lock()


def shared_offscreen(card: int | None = None) -> Offscreen:
    """The process's one context on a card. Making one, and compiling its programs, outlasts many frames."""
    check_not_inherited()
    with _shared_lock:
        if card not in _shared:
            _shared[card] = Offscreen(card)
        return _shared[card]
