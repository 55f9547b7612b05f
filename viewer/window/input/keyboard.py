"""Keys going down and up, and the smooth motion of those that are held."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

from viewer.window.app import App
from viewer.window.modes.stack import ModeStack
from viewer.window.settings.chords import Chord

_DELAY = 0.25  # seconds before a held key starts to move
_STEPS_A_SECOND = 10


class _Held(NamedTuple):
    move: Callable[[App, float], None]
    since: float  # the time up to which it has moved


class Keyboard:
    def __init__(self, app: App, modes: ModeStack) -> None:
        self._app = app
        self._modes = modes
        self._held: dict[Hashable, _Held] = {}

    @property
    def moving(self) -> bool:
        return bool(self._held)

    def press(self, chord: Chord, code: Hashable, repeat: bool = False) -> None:
        """Send a chord. `code` names the physical key, by which `release` knows it."""
        action = self._modes.send(chord, repeat)
        if action and action.hold:
            self._held[code] = _Held(action.hold, self._app.state.time + _DELAY)

    def release(self, code: Hashable) -> None:
        self._held.pop(code, None)

    def advance(self, now: float) -> None:
        for code, held in self._held.items():
            if now > held.since:
                held.move(self._app, (now - held.since) * _STEPS_A_SECOND)
                self._held[code] = held._replace(since=now)
