"""Actions whose effect depends on what the picture holds."""

from dataclasses import replace
from functools import partial

from viewer.window.state import display, motion
from viewer.window.viewer import Viewer


def reset(viewer: Viewer) -> None:
    display_range = viewer.loaded.picture.display_range if viewer.loaded else (0, 1)
    viewer.state = replace(motion.reset(viewer.state), exposure=0, display_range=display_range, channel=None)


def step_method(steps: int, viewer: Viewer) -> None:
    viewer.change(display.step_method(viewer.state, steps, viewer.loaded.picture if viewer.loaded else None))


def stretch(viewer: Viewer) -> None:
    """To the values present, or from there back to the picture's own range."""
    from viewer.window.tasks.statistics import range_present

    def apply(present: tuple[float, float] | None) -> None:
        if loaded and viewer.loaded and viewer.loaded.item is loaded.item:
            back = viewer.state.display_range == present
            display_range = loaded.picture.display_range if back or present is None else present
            viewer.change(replace(viewer.state, display_range=display_range))

    if loaded := viewer.loaded:
        viewer.tasks.run(partial(range_present, loaded.scene.stored), apply)
