"""Actions that choose the method, and how strongly `best` restores."""

from dataclasses import replace
from functools import partial

from viewer.methods.table import METHODS
from viewer.window.actions.action import Action, change
from viewer.window.app import App
from viewer.window.state import display, enhancing


def chosen_by_best(app: App) -> str:
    """What `best` draws the open picture with, for people. Empty until that is known."""
    if app.loaded is None or app.loaded.is_preview:
        return ""
    if app.gave_up:
        return "ddt"
    return enhancing.choice(app.state, "best", app.document.reference is not None).words(app.loaded.scene)


def enhance(app: App) -> None:
    """Switch between `best` and plain `ddt`."""
    if app.state.method == "best":
        app.change(display.with_method(app.state, "ddt"))
    else:
        app.change(replace(app.state, method="best"))
        app.note(f"best: {chosen_by_best(app) or METHODS['best'].summary}")


def toggling(name: str, label: str, keys: str) -> Action:
    """An action that switches to the method of its own name, and back to the one before."""
    toggle = partial(display.toggle_method, name=name)
    return change(name, label, keys, toggle, is_on=lambda app: app.state.method == name)


def _choosing(name: str) -> Action:
    choose = partial(display.with_method, name=name)
    return change(f"method_{name}", name, "", choose, is_on=lambda app: app.state.method == name)


def _restoring(name: str, label: str, strength: float) -> Action:
    def is_on(app: App) -> bool:
        return app.state.restore is None and app.state.best_restores == strength

    return change(name, label, "", partial(enhancing.with_strength, strength=strength), is_on=is_on)


BY_NAME = tuple(map(_choosing, sorted(METHODS, key=lambda name: name != "best")))
STRENGTHS = (
    _restoring("restore_full", "restore JPEGs fully", 1),
    _restoring("restore_half", "restore JPEGs by half", 0.5),
    _restoring("restore_off", "leave JPEGs unrestored", 0),
)
