"""Loading the build of glfw that suits the display."""

import importlib.util
import os
import sys
from pathlib import Path

from viewer.core.errors import NoOpenGLError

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
