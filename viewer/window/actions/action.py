"""What an action is, and the short ways to make one from a change of state."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from viewer.window.app import App
from viewer.window.state.state import State


def never(_: App) -> bool:
    return False


def always(_: App) -> bool:
    return True


@dataclass(frozen=True, eq=False)
class Action:
    name: str  # in the settings
    label: str  # in the help and the menu
    keys: str  # by default, with spaces between them
    run: Callable[[App], None]
    hold: Callable[[App, float], None] | None = None  # goes on smoothly while held, by so many steps
    repeats: Callable[[App], bool] = never  # whether a held key should run it again now
    is_on: Callable[[App], bool] = never  # for the menu's tick
    in_gallery: bool = False  # whether it works there too
    exact: bool = False  # It changes a file, so no stray modifier is overlooked.


class Gesture(NamedTuple):
    """Something that the mouse does of itself, listed for the help."""

    inputs: str
    label: str


class Group(NamedTuple):
    title: str
    actions: tuple[Action, ...]
    gestures: tuple[Gesture, ...] = ()


def change(
    name: str,
    label: str,
    keys: str,
    changed: Callable[[State], State],
    repeats: Callable[[App], bool] = never,
    is_on: Callable[[App], bool] = never,
    in_gallery: bool = False,
) -> Action:
    def run(app: App) -> None:
        app.change(changed(app.state))

    return Action(name, label, keys, run, repeats=repeats, is_on=is_on, in_gallery=in_gallery)


def jump(name: str, label: str, keys: str, moved: Callable[[State], State]) -> Action:
    """An action that moves the view once for each press."""
    return Action(name, label, keys, lambda app: app.move(moved))


def move(name: str, label: str, keys: str, moved: Callable[[State, float], State]) -> Action:
    """An action that moves by one step for a press, and smoothly while its key is held."""

    def hold(app: App, steps: float) -> None:
        app.move(lambda state: moved(state, steps))

    return Action(name, label, keys, lambda app: hold(app, 1), hold)
