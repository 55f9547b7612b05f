"""The real window: glfw, behind the few things that the viewer needs of it."""

import threading
from pathlib import Path
from typing import Any

from viewer.core.geometry import Box
from viewer.core.pixels import Size
from viewer.rendering.gpu.context import window_context
from viewer.rendering.gpu.target import Target
from viewer.window.platform.library import glfw, hidden_window


class NativeWindow:
    """Starts hidden, with an OpenGL 3.3 context current. Only `wake` may be called from other threads."""

    def __init__(self, size: Size, vsync: bool = True) -> None:
        self._open = False
        self._lock = threading.Lock()
        self._windowed: tuple[int, ...] | None = None
        self.handle = hidden_window(size)
        glfw.make_context_current(self.handle)
        glfw.swap_interval(int(vsync))
        self.context = window_context(glfw.get_proc_address)
        self._open = True

    @property
    def size(self) -> Size:
        """Of the framebuffer, in the screen's own pixels."""
        return glfw.get_framebuffer_size(self.handle)

    @property
    def pixel_ratio(self) -> float:
        """Framebuffer pixels to a unit of the window, in which the pointer is reported."""
        width = glfw.get_window_size(self.handle)[0]
        return self.size[0] / width if width and self.size[0] else 1

    @property
    def ui_scale(self) -> float:
        return max(1, self.pixel_ratio, glfw.get_window_content_scale(self.handle)[0])

    @property
    def closing(self) -> bool:
        return bool(glfw.window_should_close(self.handle))

    @property
    def minimised(self) -> bool:
        return min(self.size) == 0 or bool(glfw.get_window_attrib(self.handle, glfw.ICONIFIED))

    def room(self) -> Size:
        """The framebuffer pixels that the screen has for a window."""
        monitor = glfw.get_primary_monitor()
        _, _, width, height = glfw.get_monitor_workarea(monitor) if monitor else (0, 0, 0, 0)
        return round((width or 1280) * self.pixel_ratio), round((height or 800) * self.pixel_ratio)

    def show(self, size: Size, title: str) -> None:
        self.set_title(title)
        glfw.set_window_size(self.handle, *(max(1, round(side / self.pixel_ratio)) for side in size))
        glfw.show_window(self.handle)

    def target(self, size: Size) -> Target:
        return Target(self.context.screen, Box(0, 0, *size), upwards=True)

    def swap(self) -> None:
        glfw.swap_buffers(self.handle)

    def wait(self, seconds: float) -> None:
        """Run the callbacks of any events, waiting at most this long for the first."""
        if seconds > 0:
            glfw.wait_events_timeout(seconds)
        else:
            glfw.poll_events()

    def wake(self) -> None:
        with self._lock:
            if self._open:
                glfw.post_empty_event()

    def set_title(self, title: str) -> None:
        glfw.set_window_title(self.handle, title)

    def set_icon(self, path: Path) -> None:
        """Elsewhere the icon comes from the desktop entry or the application's bundle."""
        if glfw.get_platform() in (glfw.PLATFORM_X11, glfw.PLATFORM_WIN32):
            from PIL import Image

            with Image.open(path) as icon:
                glfw.set_window_icon(self.handle, 1, [icon.resize((48, 48))])

    def copy(self, text: str) -> None:
        glfw.set_clipboard_string(self.handle, text)

    def toggle_fullscreen(self) -> None:
        if self._windowed:
            glfw.set_window_monitor(self.handle, None, *self._windowed, glfw.DONT_CARE)
            self._windowed = None
        elif monitors := glfw.get_monitors():
            x, y, width, height = self._windowed = (
                *glfw.get_window_pos(self.handle),
                *glfw.get_window_size(self.handle),
            )

            def distance(monitor: Any) -> float:
                left, top, across, down = glfw.get_monitor_workarea(monitor)
                return abs(2 * (left - x) + across - width) + abs(2 * (top - y) + down - height)

            monitor = min(monitors, key=distance)
            mode = glfw.get_video_mode(monitor)
            glfw.set_window_monitor(
                self.handle, monitor, 0, 0, *mode.size, mode.refresh_rate or glfw.DONT_CARE
            )

    def close(self) -> None:
        with self._lock:
            self._open = False
        glfw.terminate()
