"""A context without a window, shared by everything in the process that draws off screen."""

import contextlib
import threading
from types import TracebackType

from viewer.core.errors import DRIVER_ADVICE, NoOpenGLError
from viewer.rendering.gpu.context import check_not_inherited, offscreen_context
from viewer.rendering.gpu.painter import Painter
from viewer.rendering.gpu.readback import Readback

_MOST_CARDS = 16


class Offscreen:
    """A context with no window. `with` makes it current, and keeps other threads out meanwhile."""

    def __init__(self, card: int | None = None) -> None:
        self.context = offscreen_context(card)
        self.painter = Painter(self.context)
        self.context.simple_framebuffer((1, 1)).use()  # in place of a window's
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


def card_names() -> dict[int, str]:
    """The cards that can draw off screen, by the numbers that pick them."""
    names = {}
    for card in range(_MOST_CARDS):
        with contextlib.suppress(NoOpenGLError), shared_offscreen(card) as gpu:
            names[card] = gpu.context.info["GL_RENDERER"]
    if not names:
        raise NoOpenGLError(f"no card gives an OpenGL 3.3 context; {DRIVER_ADVICE}")
    return names
