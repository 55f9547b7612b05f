"""The monitor's colour profile, where the system leaves it to each program to convert.

Wayland takes a window's colours for sRGB, and cocoa.py has macOS do so, so those give none. Nor does Windows
while it manages colour itself. This needs no window, so the first picture can be converted while one is made.
"""

import ctypes
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

_LONGEST_PROPERTY = 1 << 24  # in units of four bytes
_LONGEST_PATH = 1024
_STOCK_SRGB = "srgb color space profile.icm"  # what Windows names for a monitor with no profile of its own


def system_profile(say: Callable[[str], None]) -> bytes:
    """The first monitor's ICC profile. Empty if it is sRGB, absent or bad; `say` is told of a bad one."""
    if not (icc := _unchecked()):
        return b""
    from viewer.images.colour import gamut
    from viewer.images.colour.spaces import UnusableColoursError

    try:
        gamut.check_target(icc)
    except UnusableColoursError as error:
        say(f"the monitor's colour profile {error}; showing sRGB")
        return b""
    return gamut.for_monitor(icc)


def _unchecked() -> bytes:
    try:
        if sys.platform == "win32":
            return _from_windows()
        if sys.platform == "darwin" or os.environ.get("WAYLAND_DISPLAY") or not os.environ.get("DISPLAY"):
            return b""
        return _from_x11()
    except OSError:
        return b""


class _Screens(ctypes.Structure):
    """xcb_screen_iterator_t. A screen's first field is its root window."""

    _fields_ = (("root", ctypes.POINTER(ctypes.c_uint32)), ("left", ctypes.c_int), ("index", ctypes.c_int))


def _from_x11() -> bytes:
    """The root window's `_ICC_PROFILE`. It is read through xcb, since an error in Xlib ends the process."""
    xcb, libc = ctypes.CDLL("libxcb.so.1"), ctypes.CDLL(None)

    class Pointer(ctypes.c_void_p):
        """A pointer that ctypes returns as it is. It would convert a plain c_void_p to an int."""

    def call(name: str, result: Any, *arguments: object) -> Any:
        function = getattr(xcb, f"xcb_{name}")
        function.restype = result
        return function(*arguments)

    def ask(request: str, *arguments: object) -> Any:
        cookie = call(request, ctypes.c_uint, connection, *arguments)
        if not (reply := call(f"{request}_reply", Pointer, connection, cookie, None)):
            raise OSError(f"the X server refused {request}")
        replies.append(reply)
        return reply

    replies: list[Pointer] = []
    screen = ctypes.c_int()
    connection = call("connect", Pointer, None, ctypes.byref(screen))
    try:
        if call("connection_has_error", ctypes.c_int, connection):
            return b""
        screens = call("setup_roots_iterator", _Screens, call("get_setup", Pointer, connection))
        for _ in range(screen.value):
            call("screen_next", None, ctypes.byref(screens))
        name = b"_ICC_PROFILE"
        atom = ctypes.c_uint32.from_address(ask("intern_atom", True, len(name), name).value + 8)
        if not atom.value:
            return b""
        reply = ask("get_property", False, screens.root[0], atom, 0, 0, _LONGEST_PROPERTY)
        length = call("get_property_value_length", ctypes.c_int, reply)
        return ctypes.string_at(call("get_property_value", Pointer, reply), length)
    finally:
        for reply in replies:
            libc.free(reply)
        call("disconnect", None, connection)


def _from_windows() -> bytes:
    libraries = getattr(ctypes, "WinDLL")  # noqa: B009  It exists only there.
    user32, gdi32 = libraries("user32"), libraries("gdi32")
    user32.GetDC.restype = ctypes.c_void_p
    screen = ctypes.c_void_p(user32.GetDC(None))
    name = ctypes.create_unicode_buffer(_LONGEST_PATH)
    found = gdi32.GetICMProfileW(screen, ctypes.byref(ctypes.c_uint32(_LONGEST_PATH)), name)
    user32.ReleaseDC(None, screen)
    path = Path(name.value)
    return path.read_bytes() if found and path.name.lower() != _STOCK_SRGB else b""
