"""Putting the real window where it last was, and noting where it is. Wayland lets a program do neither."""

from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from viewer.core.geometry import Box
from viewer.core.pixels import Size
from viewer.window.platform import wayland
from viewer.window.platform.glfw_setup import glfw
from viewer.window.platform.native import NativeWindow
from viewer.window.settings.remembered import Remembered


def restore(window: NativeWindow, remembered: Remembered) -> None:
    """Place and maximise a window that is still hidden."""
    if remembered.place and not wayland.in_use():
        screens = (glfw.get_monitor_workarea(monitor) for monitor in glfw.get_monitors())
        areas = (Box(x, y, x + width, y + height) for x, y, width, height in screens)
        if place := on_a_screen(remembered.place, glfw.get_window_size(window.handle), areas, _frame(window)):
            glfw.set_window_pos(window.handle, *place)
    if remembered.maximised:
        glfw.maximize_window(window.handle)


def on_a_screen(
    place: tuple[int, int], size: Size, screens: Iterable[Box], frame: Sequence[int] = (0, 0, 0, 0)
) -> tuple[int, int] | None:
    """The nearest place at which the window is wholly on the screen under its middle. None if there is none.

    The place and the size are the client area's. `frame` has the widths around that: left, top, right,
    bottom.
    """
    x, y = place
    for left, top, right, bottom in screens:
        if left <= x + size[0] // 2 < right and top <= y + size[1] // 2 < bottom:
            x = max(left + frame[0], min(x, right - frame[2] - size[0]))
            return x, max(top + frame[1], min(y, bottom - frame[3] - size[1]))
    return None


def _frame(window: NativeWindow) -> Sequence[int]:
    """The widths of the window's frame. X11 is not asked: it is slow, and keeps the title bar in reach."""
    on_x11 = glfw.get_platform() == glfw.PLATFORM_X11
    return (0, 0, 0, 0) if on_x11 else tuple(glfw.get_window_frame_size(window.handle))


def noted(window: NativeWindow, before: Remembered, picture_size: Size | None) -> Remembered:
    """`before` with the window's present geometry.

    `picture_size` is its first size, if the picture chose that. Until a person changes it, pictures go on
    choosing. A maximised or minimised window does not tell its ordinary size and place, so the old ones stay.
    """
    maximised = bool(glfw.get_window_attrib(window.handle, glfw.MAXIMIZED))
    if maximised or window.minimised:
        return replace(before, maximised=maximised)
    x, y, width, height = window.windowed_geometry
    size = round(width * window.pixel_ratio), round(height * window.pixel_ratio)
    # A scale that is not whole may have rounded the size.
    untouched = picture_size and all(abs(a - b) <= 2 for a, b in zip(size, picture_size, strict=True))
    place = before.place if wayland.in_use() else (x, y)
    return replace(before, size=None if untouched else size, place=place, maximised=False)
