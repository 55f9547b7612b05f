"""What glfw does not pass on of its connection to a Wayland compositor."""

import ctypes
import functools
import os

from viewer.core.errors import NoOpenGLError
from viewer.window.platform.glfw_setup import glfw


def in_use() -> bool:
    return bool(glfw.get_platform() == glfw.PLATFORM_WAYLAND)


def check_connection() -> None:
    """Raise NoOpenGLError if the connection is broken, which glfw takes for a closed window."""
    if in_use() and (code := _client().wl_display_get_error(_display())):
        raise NoOpenGLError(f"lost the Wayland display ({os.strerror(code)})")


def catch_up() -> None:
    """Wait for the compositor's answers to all that has been asked, and let glfw act on them."""
    for _ in range(2):  # It may confirm that it has read a request before it answers it.
        _client().wl_display_roundtrip(_display())


def notches(distance: float) -> float:
    """A scroll's distance in notches. Most compositors send 1 for a notch, but KDE's sends 1.5."""
    return distance / 1.5 if distance % 1.5 == 0 else distance


def _display() -> ctypes.c_void_p:
    return ctypes.c_void_p(glfw.get_wayland_display())


@functools.cache
def _client() -> ctypes.CDLL:
    return ctypes.CDLL("libwayland-client.so.0")
