"""Connecting to the desktop and making a window. It imports no numpy, so it can run while that loads."""

import os
from typing import Any

from viewer.core.errors import DRIVER_ADVICE, NoOpenGLError
from viewer.window.platform import wayland
from viewer.window.platform.glfw_setup import glfw

_complaint = "no reason given"  # the text of glfw's last error


def _remember(_: int, text: bytes) -> None:
    global _complaint
    _complaint = os.fsdecode(text)


def connect() -> None:
    """Connect to the desktop, unless that has been done. Raises NoOpenGLError if there is none."""
    glfw.set_error_callback(_remember)  # The callback stays set, so that later errors are not printed either.
    glfw.init_hint(glfw.COCOA_CHDIR_RESOURCES, False)
    if not glfw.init():
        raise NoOpenGLError(
            f"no display ({_complaint}); run it on a desktop, or use `ddtview render`, which needs none"
        )


def disconnect() -> None:
    """End glfw. Raises NoOpenGLError if a Wayland compositor has gone, as glfw could wait for ever."""
    if wayland.in_use():
        wayland.catch_up()  # libwayland learns of the loss only by reading, not from a write that fails.
        wayland.check_connection()
    glfw.terminate()


def hidden_window(size: tuple[int, int]) -> Any:
    """The handle of a new window with an OpenGL 3.3 context, not yet shown."""
    connect()
    # On these platforms a full-screen window stays over all others, our own dialogs too, unless it gives way
    # by minimising when it loses the focus (glfw/glfw#1967, #1705).
    stays_on_top = glfw.get_platform() in (glfw.PLATFORM_WIN32, glfw.PLATFORM_COCOA)
    for hint, value in (
        (glfw.CONTEXT_VERSION_MAJOR, 3),
        (glfw.CONTEXT_VERSION_MINOR, 3),
        (glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE),
        (glfw.OPENGL_FORWARD_COMPAT, True),
        (glfw.VISIBLE, False),
        (glfw.AUTO_ICONIFY, stays_on_top),
        (glfw.DEPTH_BITS, 0),
        (glfw.STENCIL_BITS, 0),
    ):
        glfw.window_hint(hint, value)
    for hint in (glfw.X11_CLASS_NAME, glfw.X11_INSTANCE_NAME, glfw.WAYLAND_APP_ID):
        glfw.window_hint_string(hint, "ddtview")
    if not (handle := glfw.create_window(*size, "", None, None)):
        disconnect()
        raise NoOpenGLError(f"no window with OpenGL 3.3 ({_complaint}); {DRIVER_ADVICE}")
    return handle


def load_driver() -> None:
    """Make a window and throw it away. Most of the first one's cost is loading the driver."""
    glfw.destroy_window(hidden_window((1, 1)))
