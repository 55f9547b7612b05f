"""Loading glfw and making a window. It imports no numpy, so that it can run while that loads."""

import importlib.util
import os
import sys
from pathlib import Path
from typing import Any

from viewer.core.errors import DRIVER_ADVICE, NoOpenGLError

_library_was_named = "PYGLFW_LIBRARY" in os.environ
if sys.platform == "linux":
    # glfw picks its library at import by XDG_SESSION_TYPE alone, which is wrong under ssh -X or Xvfb.
    _wayland = os.environ.get("WAYLAND_DISPLAY") and (
        os.environ.get("XDG_SESSION_TYPE") == "wayland" or not os.environ.get("DISPLAY")
    )
    _variant = os.environ.get("PYGLFW_LIBRARY_VARIANT") or ("wayland" if _wayland else "x11")
    # Naming the wheel's own library also spares glfw's search, which starts a process for each candidate.
    _spec = importlib.util.find_spec("glfw")
    if _spec and _spec.origin and (_library := Path(_spec.origin).parent / _variant / "libglfw.so").exists():
        os.environ.setdefault("PYGLFW_LIBRARY", str(_library))

try:
    import glfw as glfw  # Others take it from here, so that the choice above comes first.
except ImportError as error:
    raise NoOpenGLError(
        f"cannot load GLFW; install it (Debian and Ubuntu: apt install libglfw3): {error}"
    ) from error
finally:
    if not _library_was_named:  # A program that this one starts may be on another kind of display.
        os.environ.pop("PYGLFW_LIBRARY", None)

_complaint = "no reason given"  # glfw's last


def _remember(_: int, text: bytes) -> None:
    global _complaint
    _complaint = os.fsdecode(text)


def connect() -> None:
    """Connect to the desktop, unless that has been done. Raises NoOpenGLError if there is none."""
    glfw.set_error_callback(_remember)  # It stays, so that later complaints are not printed either.
    glfw.init_hint(glfw.COCOA_CHDIR_RESOURCES, False)
    if not glfw.init():
        raise NoOpenGLError(
            f"no display ({_complaint}); run it on a desktop, or use `ddtview render`, which needs none"
        )


def hidden_window(size: tuple[int, int]) -> Any:
    """The handle of a new window with an OpenGL 3.3 context, not yet shown."""
    connect()
    for hint, value in (
        (glfw.CONTEXT_VERSION_MAJOR, 3),
        (glfw.CONTEXT_VERSION_MINOR, 3),
        (glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE),
        (glfw.OPENGL_FORWARD_COMPAT, True),
        (glfw.VISIBLE, False),
        (glfw.AUTO_ICONIFY, False),
        (glfw.DEPTH_BITS, 0),
        (glfw.STENCIL_BITS, 0),
    ):
        glfw.window_hint(hint, value)
    for hint in (glfw.X11_CLASS_NAME, glfw.X11_INSTANCE_NAME, glfw.WAYLAND_APP_ID):
        glfw.window_hint_string(hint, "ddtview")
    if not (handle := glfw.create_window(*size, "", None, None)):
        glfw.terminate()
        raise NoOpenGLError(f"no window with OpenGL 3.3 ({_complaint}); {DRIVER_ADVICE}")
    return handle


def load_driver() -> None:
    """Make a window and throw it away. Most of the first one's cost is loading the driver."""
    glfw.destroy_window(hidden_window((1, 1)))
