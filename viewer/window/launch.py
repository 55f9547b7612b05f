"""From the options to the open window, in the order that shows the first picture soonest."""

import contextlib
import os
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from msgspec import structs

from viewer.core.errors import NoOpenGLError
from viewer.core.pixels import Size
from viewer.core.view import extent
from viewer.core.workers import Tasks
from viewer.images.picture import Picture
from viewer.images.source import Source
from viewer.window.library.listing import first_listing
from viewer.window.options import Options
from viewer.window.platform.monitor import system_profile
from viewer.window.settings.remembered import Remembered, recall, remember
from viewer.window.settings.values import Settings

if TYPE_CHECKING:
    from viewer.window.controller import Controller
    from viewer.window.platform.native import NativeWindow

_PATIENCE = 0.4  # seconds to wait for the first picture, and so for its size, before showing the window
# The wait if the picture's size does not matter. It is enough to refuse a bad file without a window.
_GLANCE = 0.01
_USUAL_SIZE = (1280, 800)
_SMALLEST_SIZE = (640, 480)


def run(
    options: Options,
    say: Callable[[str], None],
    state_file: Path | None = None,
    attach: Callable[["Controller"], object] = lambda _: None,
) -> None:
    """Show the window until it is closed. Raises ViewerError if there is none, or no picture for it.

    With `state_file`, it opens as that remembers it, and is remembered there.
    `attach` is given the Controller once the window is there, and may start tasks on it.
    """
    recalled = recall(state_file) if state_file else Remembered()
    options = replace(options, remembered=recalled.under(options.settings))
    options = replace(options, state_folder=state_file.parent if state_file else None)
    window: NativeWindow | None = None

    def wake() -> None:
        if window:
            window.wake()

    if options.settings.monitor_profile is None:
        options = replace(options, settings=replace(options.settings, monitor_profile=_monitor_profile(say)))
    document = options.start(Tasks(wake))  # The picture decodes while the rest is imported.
    from viewer.window.app import App
    from viewer.window.controller import Controller
    from viewer.window.features import all_features
    from viewer.window.loop import EventLoop

    try:
        control = Controller(app := App(options, document), all_features())
        sized_by_picture = not (options.settings.size or options.remembered.size or app.fullscreen)
        try:
            from viewer.window.platform import cocoa, native, placement

            room = native.room()
            _await_picture(control, _PATIENCE if sized_by_picture else _GLANCE, say)
            size = options.settings.size or _opening_size(control, room)
            window = native.NativeWindow(size)
            # With a profile, we convert to the monitor's colours ourselves.
            if not options.settings.monitor_profile:
                cocoa.declare_srgb(window.handle)
            placement.restore(window, options.remembered)
        except NoOpenGLError:
            _await_picture(control, 10, say)  # If the file is bad as well, report that instead.
            raise
        if os.environ.get("DDTVIEW_DEVICE"):
            from viewer.core.inference import choosing

            choosing.never_wait()
        loop = EventLoop(window, control, say)
        attach(control)
        loop.run()
        if state_file:
            chosen = options.settings.size or recalled.size
            now = placement.noted(window, recalled, picture_size=None if chosen else size)
            # Full screen that a flag or a setting asked for is not remembered.
            fullscreen = app.fullscreen and not options.settings.fullscreen
            remember(
                state_file, structs.replace(now, fullscreen=fullscreen, inspector=app.remembered.inspector)
            )
    finally:
        document.tasks.close()
        if window:
            window.close()


def show_error(message: str) -> None:
    """Show a line in a small window until that is closed, for a person who has no terminal to read it in."""
    blank = Source.of(Picture(np.zeros((1, 1), np.uint8)), "cannot open")
    settings = Settings(size=(640, 160), hint=False)
    run(Options(first_listing([blank], None, False), settings, message=message), lambda _: None)


def _monitor_profile(say: Callable[[str], None]) -> bytes:
    with contextlib.suppress(NoOpenGLError):  # Opening the window will report it.
        from viewer.window.platform.connection import connect

        # Connect first. An X server resets when its only client leaves, as `system_profile` would.
        connect()
    return system_profile(say)


def _await_picture(control: "Controller", seconds: float, say: Callable[[str], None]) -> None:
    app = control.app
    end = time.perf_counter() + seconds
    while not (app.loaded or app.document.settled) and (left := end - time.perf_counter()) > 0:
        app.document.wait(left)
        control.advance(time.perf_counter())
    control.pass_on_messages(say)


def _opening_size(control: "Controller", room: Size) -> Size:
    """The window's first size: the last one, or the picture's own if there is room, or its shape."""
    from viewer.window.settings.values import LayoutName
    from viewer.window.view.fitting import is_long

    if last := control.app.options.remembered.size:
        return min(last[0], room[0]), min(last[1], room[1])
    view = control.app.options.view
    loaded = control.app.loaded
    most = (0.9 * room[0], 0.9 * room[1])
    wanted = extent(view, loaded.size) if loaded else _USUAL_SIZE
    layout = control.app.settings.layout
    if layout in (LayoutName.SIDE, LayoutName.SPREAD):
        wanted = (2 * wanted[0], wanted[1])
    elif layout is LayoutName.STRIP:
        wanted = (min(wanted[0], most[0]), most[1])
    elif loaded and is_long(view, loaded.size, room):
        wanted = (min(wanted[0], most[0]), min(wanted[1], most[1]))
    share = min(1, most[0] / wanted[0], most[1] / wanted[1])
    width, height = (
        max(round(side * share), min(least, available))
        for side, least, available in zip(wanted, _SMALLEST_SIZE, room, strict=True)
    )
    return width, height
