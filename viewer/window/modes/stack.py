"""The open modes, and the one way from a key, a click or a notch of the wheel to its action."""

import importlib
from functools import partial

from viewer.window.actions.action import Action
from viewer.window.app import App
from viewer.window.modes.mode import Mode
from viewer.window.modes.picture import PictureMode
from viewer.window.settings.chords import Chord


class ModeStack:
    """Keeps a Mode for each value in `State.modes`.

    A value of the class Crop gets the class CropMode of modes/crop.py, which is imported when first needed.
    """

    def __init__(self, app: App, sample: bool) -> None:
        self._app = app
        self._modes: dict[tuple[type, ...], Mode] = {(): PictureMode(app, sample)}
        self._open: list[Mode] = []

    @property
    def top(self) -> Mode:
        return self._mode(tuple(map(type, self._app.state.modes)))

    def send(self, chord: Chord, repeat: bool = False) -> Action | None:
        """Run the chord's action and return it, if there is one. `repeat` is for a key that is held."""
        action = self.top.action_for(chord)
        if action is None or (repeat and not action.repeats(self._app)):
            return None
        self._app.perform(partial(action.run, self._app))
        return action

    def advance(self, now: float) -> None:
        self.top.advance(now)
        kinds = tuple(map(type, self._app.state.modes))
        before, self._open = self._open, [self._mode(kinds[: depth + 1]) for depth in range(len(kinds))]
        for mode in before:
            if mode not in self._open:
                mode.leave()

    def _mode(self, kinds: tuple[type, ...]) -> Mode:
        if kinds not in self._modes:
            name = kinds[-1].__name__
            module = importlib.import_module(f"viewer.window.modes.{name.lower()}")
            self._modes[kinds] = getattr(module, f"{name}Mode")(self._app, self._mode(kinds[:-1]))
        return self._modes[kinds]
