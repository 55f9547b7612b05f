"""The real window: glfw, behind the few things that the viewer needs of it."""

import math
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from viewer.core.geometry import Box
from viewer.core.pixels import Size
from viewer.rendering.gpu.context import window_context
from viewer.rendering.gpu.programs import Programs
from viewer.rendering.gpu.target import Target
from viewer.window.platform import wayland
from viewer.window.platform.connection import connect, disconnect, hidden_window
from viewer.window.platform.glfw_setup import glfw
from viewer.window.platform.pacing import Metronome, nap_instead

_SCALE_PATIENCE = 0.25  # seconds to wait for Wayland to name a new window's scale


def room() -> Size:
    """The size of the screen's work area, in its own pixels."""
    connect()
    monitor = glfw.get_primary_monitor()
    _, _, width, height = glfw.get_monitor_workarea(monitor) if monitor else (0, 0, 0, 0)
    ratio = 1 if wayland.in_use() else _screen_ratio()  # Wayland measures screens in pixels already.
    return round((width or 1280) * ratio), round((height or 800) * ratio)


def refresh_rates() -> list[int]:
    """The refresh rates of the screens that name theirs, in frames a second."""
    modes = (glfw.get_video_mode(monitor) for monitor in glfw.get_monitors())
    return [mode.refresh_rate for mode in modes if mode and mode.refresh_rate > 0]


def _has_own_units() -> bool:
    """Whether the desktop measures windows in units that may span several pixels. X11 and Windows do not."""
    return glfw.get_platform() in (glfw.PLATFORM_COCOA, glfw.PLATFORM_WAYLAND)


def _screen_ratio() -> float:
    """The pixel ratio that a new window can expect."""
    monitor = glfw.get_primary_monitor()
    if monitor and _has_own_units():
        return float(glfw.get_monitor_content_scale(monitor)[0]) or 1
    return 1


def _in_units(size: Size, ratio: float) -> Size:
    return max(1, round(size[0] / ratio)), max(1, round(size[1] / ratio))


class _Geometry(NamedTuple):
    size: Size
    pixel_ratio: float
    screen_scale: float
    minimised: bool

    @classmethod
    def of(cls, handle: Any) -> "_Geometry":
        width, height = glfw.get_framebuffer_size(handle)
        # X11 is not asked twice: a resize between its two answers would pass for a pixel ratio.
        units = glfw.get_window_size(handle)[0] if _has_own_units() else width
        ratio = width / units if units and width else 1
        scale = max(1, ratio, glfw.get_window_content_scale(handle)[0])
        minimised = min(width, height) == 0 or bool(glfw.get_window_attrib(handle, glfw.ICONIFIED))
        return cls((width, height), ratio, scale, minimised)


class NativeWindow:
    """Starts hidden, with an OpenGL 3.3 context current. Only `wake` may be called from other threads.

    `size` is in the screen's own pixels. It is needed from the start: Mesa sizes the first frame's buffer
    when the context is made, whatever becomes of the window before that frame.
    """

    def __init__(self, size: Size, vsync: bool = True) -> None:
        self.damaged = True  # The window has lost its contents since the last swap.
        self.redraw: Callable[[], None] = lambda: None  # for when the desktop keeps `wait` from returning
        self._open = False
        self._waiting = False
        self._lock = threading.Lock()
        self._windowed: tuple[int, ...] | None = None
        self._opening_size = size
        self._target: Target | None = None
        self._known_geometry: _Geometry | None = None
        connect()
        # Mesa gives the first frame the size that the window was made with, so make it at its opening size.
        self.handle = hidden_window(_in_units(size, _screen_ratio()))
        glfw.set_window_refresh_callback(self.handle, self._on_damage)
        glfw.set_framebuffer_size_callback(self.handle, self._forget_geometry)
        glfw.set_window_size_callback(self.handle, self._forget_geometry)
        glfw.set_window_content_scale_callback(self.handle, self._forget_geometry)
        glfw.set_window_iconify_callback(self.handle, self._forget_geometry)
        glfw.make_context_current(self.handle)
        # Wayland never asks for a hidden window's next frame, so vsync would hang the swap (glfw/glfw#1350).
        self._metronome = Metronome(refresh_rates()) if vsync and wayland.in_use() else None
        glfw.swap_interval(int(vsync and not self._metronome))
        self.context = window_context(glfw.get_proc_address)
        # A program for a draw that covers no area.
        self._nothing = Programs(self.context).get("screen", "fill", cover="cover/whole")
        self._open = True

    @property
    def size(self) -> Size:
        """The framebuffer's size, in the screen's own pixels."""
        return self._geometry.size

    @property
    def pixel_ratio(self) -> float:
        """Framebuffer pixels to a unit of the window, in which the pointer is reported."""
        return self._geometry.pixel_ratio

    @property
    def screen_scale(self) -> float:
        """The screen's pixels to a logical one, as the desktop has it."""
        return self._geometry.screen_scale

    @property
    def closing(self) -> bool:
        """Whether the person has closed it. If the display went instead, this or `close` raises."""
        # On X11, Xlib says so itself and ends the process with status 1.
        wayland.check_connection()
        asked = bool(glfw.window_should_close(self.handle))
        glfw.set_window_should_close(self.handle, False)  # The person may yet choose to stay.
        return asked

    @property
    def minimised(self) -> bool:
        return self._geometry.minimised

    @property
    def windowed_geometry(self) -> tuple[int, ...]:
        """Its left, top, width and height in the desktop's units; if full screen, as they were before."""
        return self._windowed or (*glfw.get_window_pos(self.handle), *glfw.get_window_size(self.handle))

    def show(self, title: str) -> None:
        self.set_title(title)
        glfw.show_window(self.handle)
        self._forget_geometry()
        self._swap_blank()  # The desktop may have chosen another size, and Mesa looks only after a swap.
        if wayland.in_use() and _screen_ratio() != 1:
            self._learn_scale()

    def target(self, size: Size) -> Target:
        """Where to draw the next frame. `size` is the window's, as the frame was planned for it."""
        if not self._target or size != self._target.box.size:
            self._target = Target(self.context.screen, Box(0, 0, *size), upwards=True)
            # Mesa learns of a new size during a draw, and that draw still uses the old one. If a clear
            # comes next, the program in use even keeps the old height. So another program goes first.
            self._target.use(Box(0, 0, 1, 1))
            self._nothing.quad()
        return self._target

    def swap(self) -> None:
        self.damaged = False
        glfw.swap_buffers(self.handle)
        if self._metronome:
            self._metronome.wait()

    def wait(self, seconds: float) -> None:
        """Run the callbacks of any events, waiting at most this long for the first."""
        self._waiting = True
        try:
            if seconds > 0 and not nap_instead(seconds):
                glfw.wait_events_timeout(seconds)
            else:
                glfw.poll_events()
        finally:
            self._waiting = False

    def wake(self) -> None:
        with self._lock:
            if self._open:
                glfw.post_empty_event()

    def set_title(self, title: str) -> None:
        glfw.set_window_title(self.handle, title)

    def set_icon(self, path: Path) -> None:
        """Set the icon on X11 and Windows. Elsewhere it comes from the desktop entry or the bundle."""
        if glfw.get_platform() in (glfw.PLATFORM_X11, glfw.PLATFORM_WIN32):
            from PIL import Image

            with Image.open(path) as icon:
                glfw.set_window_icon(self.handle, 1, [icon.resize((48, 48))])

    def show_pointer(self, shown: bool) -> None:
        glfw.set_input_mode(self.handle, glfw.CURSOR, glfw.CURSOR_NORMAL if shown else glfw.CURSOR_HIDDEN)

    def copy(self, text: str) -> None:
        glfw.set_clipboard_string(self.handle, text)

    def toggle_fullscreen(self) -> None:
        if self._windowed:
            glfw.set_window_monitor(self.handle, None, *self._windowed, glfw.DONT_CARE)
            self._windowed = None
            if wayland.in_use():
                # Until it has agreed, the compositor takes a frame larger than the screen for an error.
                wayland.catch_up()
        elif monitors := glfw.get_monitors():
            x, y, width, height = self._windowed = self.windowed_geometry

            def distance(monitor: Any) -> float:
                left, top, across, down = glfw.get_monitor_workarea(monitor)
                return math.hypot(2 * (left - x) + across - width, 2 * (top - y) + down - height)

            monitor = min(monitors, key=distance)
            mode = glfw.get_video_mode(monitor)
            glfw.set_window_monitor(
                self.handle, monitor, 0, 0, *mode.size, mode.refresh_rate or glfw.DONT_CARE
            )
        self._forget_geometry()

    def close(self) -> None:
        with self._lock:
            self._open = False
        disconnect()

    @property
    def _geometry(self) -> _Geometry:
        """The window's geometry, cached: on X11 each question waits for the server's answer."""
        self._known_geometry = self._known_geometry or _Geometry.of(self.handle)
        return self._known_geometry

    def _forget_geometry(self, *_: object) -> None:
        self._known_geometry = None

    def _on_damage(self, _: Any) -> None:
        self.damaged = True
        self._forget_geometry()  # This callback can come before the one for the new size.
        # Windows and macOS stay inside glfw's wait for as long as the person drags the window's border.
        if self._waiting and glfw.get_platform() in (glfw.PLATFORM_WIN32, glfw.PLATFORM_COCOA):
            self.redraw()

    def _swap_blank(self) -> None:
        target = self.target(self.size)
        target.use(target.box)
        target.framebuffer.clear(alpha=1)
        glfw.swap_buffers(self.handle)

    def _learn_scale(self) -> None:
        """Resize to the scale that Wayland names once a window shows. The screen's was rounded up."""
        end = time.perf_counter() + _SCALE_PATIENCE
        while self.pixel_ratio == 1 and (left := end - time.perf_counter()) > 0:
            self.wait(left)
        as_made = glfw.get_window_size(self.handle) == _in_units(self._opening_size, _screen_ratio())
        if as_made and self.pixel_ratio != 1:  # A compositor that tiles has its own size for it.
            glfw.set_window_size(self.handle, *_in_units(self._opening_size, self.pixel_ratio))
            self._forget_geometry()
