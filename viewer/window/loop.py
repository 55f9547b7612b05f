"""The event loop, which keeps the real window as the controller says."""

import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from viewer.core.files import ICON
from viewer.rendering.gpu.painter import Painter
from viewer.rendering.gpu.shapes import Shape, ShapePainter
from viewer.rendering.pipeline import Pipeline
from viewer.window.controller import Controller
from viewer.window.view.composer import Composer
from viewer.window.view.frame import Frame

if TYPE_CHECKING:
    from viewer.window.platform.native import NativeWindow

_SHORTEST_FRAME = 1 / 240  # where the driver does not wait for the screen


class EventLoop:
    def __init__(self, window: "NativeWindow", control: Controller, say: Callable[[str], None]) -> None:
        from viewer.window.events import Events

        self._window = window
        self._control = control
        self._app = control.app
        self._say = say
        painter = Painter(window.context)
        self._composer = Composer(Pipeline(painter), control.app.settings.renderer, control.app.tasks)
        self._live = self._composer.live
        self._app.composer = self._composer
        self._shape_painter = ShapePainter(painter)
        self._events = Events(window, control)
        # What the real window has now.
        self._drawn: tuple[Frame, tuple[Shape, ...]] | None = None
        self._title = ""
        self._fullscreen = False
        self._pointer_shown = True
        window.redraw = self._redraw

    def run(self) -> None:
        window = self._window
        control = self._control
        app = self._app
        control.resize(window.size, window.screen_scale)
        if app.loaded and app.loaded.is_preview:  # It came before there was a renderer to prepare it.
            self._composer.prepare(app.frame())
        window.show(control.title())
        self._obey()
        control.wake_up(time.perf_counter())
        # The loading sign waits from now. Drawn at once, its fonts would delay the first picture.
        app.document.asked_at = app.state.time
        try:
            window.wait(0)
            self._step()
            window.set_icon(ICON)
            while not self._has_ended():
                spent = time.perf_counter() - app.state.time
                rest = min(control.rest() - spent, self._live.rest())
                self._events.wait(max(rest, (0.1 if window.minimised else _SHORTEST_FRAME) - spent))
                self._step()
        finally:
            self._live.close()
            control.close()
            control.pass_on_messages(self._say)

    def _has_ended(self) -> bool:
        self._app.wants_to_quit |= self._window.closing
        return self._control.quitting

    def _step(self) -> None:
        self._advance()
        self._obey()
        self._control.pass_on_messages(self._say)
        self._draw()

    def _redraw(self) -> None:
        """Take a step from inside a glfw callback, where the window itself may not be changed."""
        self._advance()
        self._draw()

    def _advance(self) -> None:
        now = time.perf_counter()  # Before Python 3.13, Windows ticks `monotonic` only 64 times a second.
        self._control.wake_up(now)
        self._control.resize(self._window.size, self._window.screen_scale)
        self._events.deliver()
        self._control.advance(now)

    def _obey(self) -> None:
        """Bring the real window in line with the App: full screen, the pointer and the clipboard."""
        window = self._window
        app = self._app
        if app.fullscreen != self._fullscreen:
            self._fullscreen = app.fullscreen
            window.toggle_fullscreen()
        if self._control.pointer_shown != self._pointer_shown:
            self._pointer_shown = not self._pointer_shown
            window.show_pointer(self._pointer_shown)
        if app.text_to_copy is not None:
            window.copy(app.text_to_copy)
            app.text_to_copy = None

    def _draw(self) -> None:
        window = self._window
        control = self._control
        control.resize(window.size, window.screen_scale)  # Going full screen may have changed it.
        frame = self._app.frame()
        self._app.models.share_made = self._live.share_made
        shapes = control.shapes()
        self._live.focus = self._app.state.pointer
        stale = window.damaged or (frame, shapes) != self._drawn or self._live.improve()
        if stale and not window.minimised:
            target = window.target(frame.size)
            with self._live.refusals.tolerated():
                self._composer.draw(frame, target)
            with self._live.refusals.tolerated():
                self._shape_painter.draw(shapes, target)
            window.swap()
            self._drawn = frame, shapes
            control.drawn(time.perf_counter())
        self._app.gave_up = self._live.gave_up
        if (title := control.title()) != self._title:
            window.set_title(title)
            self._title = title
