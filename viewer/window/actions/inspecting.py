"""Actions whose effect depends on what the picture holds."""

from dataclasses import replace
from functools import partial

from viewer.core.workers import Lane
from viewer.rendering.colormaps import COLORMAPS, palette
from viewer.window.app import App
from viewer.window.state import display, motion
from viewer.window.state.state import State


def reset(state: State) -> State:
    return replace(motion.reset(state), exposure=0, display_range=state.own_range, channel=None)


def step_colormap(app: App) -> None:
    """Step once a worker has read the colour maps, since importing matplotlib would freeze the window."""
    read = partial(palette, COLORMAPS[0])
    app.tasks.run(read, lambda _: app.change(display.step_colormap(app.state)), lane=Lane.IO)


def step_method(steps: int, app: App) -> None:
    app.change(display.step_method(app.state, steps, app.loaded.picture if app.loaded else None))


def stretch(app: App) -> None:
    """Set the display range to the values present, or from there back to the picture's own."""
    from viewer.window.measuring.statistics import range_present

    def apply(present: tuple[float, float] | None) -> None:
        if loaded and app.loaded and app.loaded.entry is loaded.entry:
            back = app.state.display_range == present
            display_range = loaded.picture.display_range if back or present is None else present
            app.change(replace(app.state, display_range=display_range))

    if loaded := app.loaded:
        app.tasks.run(lambda: range_present(loaded.whole(app.document.max_pixels).scene.stored), apply)
