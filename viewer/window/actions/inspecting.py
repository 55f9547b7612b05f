"""Actions whose effect depends on what the picture holds."""

from dataclasses import replace

from viewer.window.app import App
from viewer.window.state import display, motion


def reset(app: App) -> None:
    app.change(replace(motion.reset(app.state), exposure=0, display_range=app.state.own_range, channel=None))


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
