"""What keys do that needs more than the state: files, pages and the picture's values."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from viewer.core.pixels import white_level
from viewer.window.input import motion
from viewer.window.overlays import overlay
from viewer.window.state import noting

if TYPE_CHECKING:
    from viewer.window.controller import Controller

_SAMPLES = 1000  # a side, at most, that are looked at to find the values present


def _step_file(control: "Controller", repeat: bool, step: int) -> None:
    browser = control.browser
    # A held key waits until each picture has been seen, so none goes by unseen and none is queued.
    seen = browser.settled and control.seen is browser.shown
    if not repeat or (seen and 0 <= browser.index + step < len(browser.items)):
        browser.go(browser.index + step, step)


def _step_page(control: "Controller", repeat: bool, step: int) -> None:
    if control.player and not (repeat and control.player.waiting):
        control.player.step(step)


def _pause(control: "Controller", _: bool) -> None:
    if control.player:
        control.player.toggle(control.state.time)


def _slideshow(control: "Controller", _: bool) -> None:
    control.slideshow, control.slide_shown_at = not control.slideshow, control.state.time
    control.state = noting(control.state, f"slideshow {'on' if control.slideshow else 'off'}")


def _reset(control: "Controller", _: bool) -> None:
    levels = control.loaded.picture.display_range if control.loaded else (0, 1)
    control.state = replace(motion.reset(control.state), exposure=0, levels=levels)


def _stretch(control: "Controller", _: bool) -> None:
    if not (loaded := control.loaded):
        return
    scene = loaded.scene
    across, down = (1 + side // _SAMPLES for side in scene.size)
    values = scene.stored[::down, ::across, : -1 if scene.has_alpha else None]
    values = values[np.isfinite(values)] / white_level(values.dtype)
    present = (float(values.min()), float(values.max())) if values.size else (0, 0)
    back = present[0] == present[1] or control.state.levels == present
    state = replace(control.state, levels=loaded.picture.display_range if back else present)
    control.state = noting(state, overlay.range_text(state, loaded))


# Each takes the controller, and whether the key is repeating.
COMMANDS: dict[str, Callable[["Controller", bool], None]] = {
    "next_file": lambda control, repeat: _step_file(control, repeat, 1),
    "previous_file": lambda control, repeat: _step_file(control, repeat, -1),
    "first_file": lambda control, _: control.browser.go(0, 1),
    "last_file": lambda control, _: control.browser.go(-1, -1),
    "next_page": lambda control, repeat: _step_page(control, repeat, 1),
    "previous_page": lambda control, repeat: _step_page(control, repeat, -1),
    "pause": _pause,
    "slideshow": _slideshow,
    "reset": _reset,
    "stretch": _stretch,
}
