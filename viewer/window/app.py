"""The event loop, and the few commands that need the real window."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from viewer.core.errors import NoOpenGLError, ViewerError
from viewer.core.files import ICON
from viewer.core.pixels import Size
from viewer.core.view import extent
from viewer.rendering.gpu.painter import Painter
from viewer.window.browsing.items import items_for
from viewer.window.compose import Composer
from viewer.window.controller import Controller
from viewer.window.frame import Frame
from viewer.window.options import Options
from viewer.window.state import noting
from viewer.window.workers import Workers

if TYPE_CHECKING:
    from viewer.window.platform.native import NativeWindow

_PATIENCE = 0.4  # seconds to wait for the first picture, and so for its size, before showing the window
_SHORTEST_FRAME = 1 / 240  # where the driver does not wait for the screen
_USUAL_SIZE, _SMALLEST_SIZE = (1280, 800), (640, 480)


def run(options: Options, say: Callable[[str], None]) -> None:
    """Show the window until it is closed. Raises ViewerError if there is none, or no picture for it."""
    window: NativeWindow | None = None
    # Made first, so that the picture decodes while the window's libraries load.
    control = Controller(options, lambda: window.wake() if window else None)
    try:
        try:
            from viewer.window.platform import native

            room = native.room()
            if not options.size:
                _await_picture(control, _PATIENCE, say)
            window = native.NativeWindow(options.size or _opening_size(control, room))
        except NoOpenGLError:
            _await_picture(control, 10, say)  # If the file is bad as well, that is the thing to say.
            raise
        _await_picture(control, _PATIENCE if options.size else 0, say)
        App(window, control, say).loop()
    finally:
        control.close()
        if window:
            window.close()


class App:
    def __init__(self, window: "NativeWindow", control: Controller, say: Callable[[str], None]) -> None:
        from viewer.window.input.events import Events

        self._window, self._control, self._say = window, control, say
        self._composer = Composer(Painter(window.context), control.options.settings.renderer, window.wake)
        self._events = Events(window, control, self._open)
        self._saving, self._asking = Workers(1, window.wake), Workers(1, window.wake)
        self._frame: Frame | None = None
        self._title = ""
        self._quit = False
        window.redraw = self._redraw

    def loop(self) -> None:
        window, control, options = self._window, self._control, self._control.options
        control.resize(window.size, window.ui_scale)
        window.show(control.title())
        if options.fullscreen:
            window.toggle_fullscreen()
        control.wake_up(time.perf_counter())
        if options.greeting:
            control.state = noting(control.state, options.greeting, 3)
        try:
            window.wait(0)
            self._step()
            window.set_icon(ICON)
            while not (self._quit or window.closing):
                spent = time.perf_counter() - control.state.time
                self._events.wait(max(control.rest(), 0.1 if window.minimised else _SHORTEST_FRAME) - spent)
                self._step()
        finally:
            self._composer.close()
            self._saving.close(wait=True)
            self._collect()
            _pass_on_messages(control, self._say)

    def _step(self) -> None:
        control = self._control
        self._advance()
        self._collect()
        while control.requests:
            try:
                getattr(self, f"_do_{control.requests.pop(0)}")()
            except ViewerError as error:
                control.report(str(error))
        _pass_on_messages(control, self._say)
        self._draw()

    def _redraw(self) -> None:
        """A step without the commands, which glfw does not allow within its callbacks."""
        self._advance()
        self._draw()

    def _advance(self) -> None:
        now = time.perf_counter()  # Before Python 3.13, Windows ticks `monotonic` only 64 times a second.
        self._control.wake_up(now)
        self._control.resize(self._window.size, self._window.ui_scale)
        self._events.deliver()
        self._control.advance(now)

    def _draw(self) -> None:
        window, control = self._window, self._control
        control.resize(window.size, window.ui_scale)  # A command may have changed it.
        frame = control.frame()
        stale = self._composer.progressed() or window.damaged or self._events.exposed or frame != self._frame
        if stale and not window.minimised:
            self._composer.draw(frame, window.target(frame.size), wait=False)
            window.swap()
            self._frame, self._events.exposed = frame, False
            control.drawn()
        if (title := control.title()) != self._title:
            window.set_title(title)
            self._title = title

    def _collect(self) -> None:
        for result in [*self._saving.finished().values(), *self._asking.finished().values()]:
            if isinstance(result, ViewerError):
                self._control.report(str(result))
            elif isinstance(result, Path):
                self._control.state = noting(self._control.state, f"saved {result.absolute()}", 3)
            elif result:
                self._open(result)

    def _open(self, paths: list[str]) -> None:
        try:
            self._control.browser.open(*items_for(paths))
        except ViewerError as error:
            self._control.report(str(error))

    def _do_quit(self) -> None:
        self._quit = True

    def _do_fullscreen(self) -> None:
        self._window.toggle_fullscreen()

    def _do_open(self) -> None:
        from viewer.window.platform.dialog import choose_files

        source = self._control.browser.items[self._control.browser.index].source
        self._asking.add("open", partial(choose_files, source.parent if isinstance(source, Path) else Path()))

    def _do_copy_command(self) -> None:
        from viewer.window.exporting import render_command

        control = self._control
        if control.player:
            background = control.options.settings.background
            self._window.copy(
                render_command(control.state, control.player.shown, control.player.page, background)
            )
            control.state = noting(control.state, "copied the command")

    def _do_save(self) -> None:
        from viewer.window.exporting import save_view, view_pixels

        control = self._control
        if control.loaded and not control.loaded.coarse:
            pixels = view_pixels(self._composer, control.state, control.loaded, control.options.background)
            self._saving.add(
                object(),
                partial(save_view, pixels, control.loaded.item, control.options.settings.save_folder),
            )


def _await_picture(control: Controller, seconds: float, say: Callable[[str], None]) -> None:
    end = time.perf_counter() + seconds
    while not (control.loaded or control.browser.settled) and (left := end - time.perf_counter()) > 0:
        control.browser.wait(left)
        control.advance(time.perf_counter())
    _pass_on_messages(control, say)


def _pass_on_messages(control: Controller, say: Callable[[str], None]) -> None:
    messages, control.messages = control.messages, []
    nothing_to_show = messages and control.browser.settled and control.browser.shown is None
    for message in messages[:-1] if nothing_to_show else messages:
        say(message)
    if nothing_to_show:
        raise ViewerError(messages[-1])


def _opening_size(control: Controller, room: Size) -> Size:
    """The picture's own size if the screen has room for it, and otherwise its shape."""
    wanted = extent(control.options.view, control.loaded.size) if control.loaded else _USUAL_SIZE
    share = min(1, *(0.9 * available / side for available, side in zip(room, wanted, strict=True)))
    width, height = (
        max(round(side * share), min(least, most))
        for side, least, most in zip(wanted, _SMALLEST_SIZE, room, strict=True)
    )
    return width, height
