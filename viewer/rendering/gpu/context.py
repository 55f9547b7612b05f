"""OpenGL contexts: off screen, or a window's."""

import contextlib
import ctypes
import os
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any

import moderngl

from viewer.core.errors import DRIVER_ADVICE, NoOpenGLError, check_choice

_SOFTWARE = ("llvmpipe", "softpipe", "swiftshader", "software", "basic render", "gdi generic")
_user: int | None = None  # the id of the process that first used OpenGL
_making = threading.Lock()


def offscreen_context(card: int | None = None) -> moderngl.Context:
    """A new context that needs no window, current on this thread and of use on no other.

    `card` counts EGL devices, on Linux. `offscreen.run` shares one such context between threads.
    """
    _claim()
    attempts: list[dict[str, Any]]
    if sys.platform != "linux":
        if card:
            raise NoOpenGLError("a card can be picked only on Linux; use the system's graphics settings")
        attempts = [{}]
    elif card is not None:
        attempts = [{"backend": "egl", "device_index": card}]
    else:
        # The first device may be one that cannot render, and some drivers have only GLX.
        attempts = [{"backend": "egl", "device_index": index} for index in range(3)] + [{}]
    causes = []
    for settings in attempts:
        try:
            with _default_context_kept():
                return moderngl.create_context(require=330, standalone=True, **settings)
        except Exception as error:  # moderngl raises nothing narrower.
            causes.append(" ".join(str(error).split()))
    if card is not None:
        raise NoOpenGLError(f"card {card} gives no OpenGL 3.3 context ({causes[0]})")
    raise NoOpenGLError(f"no OpenGL 3.3 context ({causes[0]}); {DRIVER_ADVICE}")


def window_context(find_function: Callable[[str], int | None]) -> moderngl.Context:
    """The context that a window has made current. moderngl's own search for it fails on Wayland."""
    _claim()
    with _default_context_kept():
        moderngl.init_context(_Loader(find_function))
        return moderngl.get_context()


def is_software(context: moderngl.Context) -> bool:
    """Whether the processor does the driver's drawing, going by DDTVIEW_DEVICE or else by the driver's name.

    Raises UsageError if that variable holds anything but `card` or `software`.
    """
    if device := os.environ.get("DDTVIEW_DEVICE"):
        check_choice("DDTVIEW_DEVICE", device, ("card", "software"))
        return device == "software"
    return any(name in context.info["GL_RENDERER"].lower() for name in _SOFTWARE)


def address_of(context: moderngl.Context, function: str) -> int:
    """The address of an OpenGL function that moderngl does not wrap; 0 if it cannot be found."""
    loader = getattr(context.mglo, "_context", None)
    return loader.load_opengl_function(function) if loader else 0


def flusher(context: moderngl.Context) -> Callable[[], None]:
    """The context's glFlush."""
    address = address_of(context, "glFlush")
    return ctypes.CFUNCTYPE(None)(address) if address else lambda: None


def inherited() -> bool:
    """Whether this process was forked after using OpenGL. The driver's threads are gone, so it would hang."""
    return _user not in (None, os.getpid())


def check_not_inherited() -> None:
    if inherited():
        raise NoOpenGLError("OpenGL does not survive a fork; start worker processes with the 'spawn' method")


def _claim() -> None:
    global _user
    check_not_inherited()
    _user = os.getpid()


@contextlib.contextmanager
def _default_context_kept() -> Iterator[None]:
    """moderngl makes each new context the one that `get_context` returns, which a caller may rely on."""
    store = vars(moderngl)["_store"]
    with _making:
        default = store.default_context
        try:
            yield
        finally:
            store.default_context = default


class _Loader:
    def __init__(self, find_function: Callable[[str], int | None]) -> None:
        self._find = find_function

    def load_opengl_function(self, name: str) -> int:
        return self._find(name) or 0

    def release(self) -> None:
        """Do nothing, since the window owns the context."""
