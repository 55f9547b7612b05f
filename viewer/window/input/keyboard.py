"""Keys going down and up, and the smooth motion of those that are held."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

from viewer.window.actions import Action
from viewer.window.app import App
from viewer.window.settings.chords import Chord

_DELAY = 0.25  # seconds before a held key starts to move
_STEPS_A_SECOND = 10

Send = Callable[[Chord, bool], Action | None]  # Runs a chord's action. The flag says that its key is held.


class _Held(NamedTuple):
    move: Callable[[float], object]
    since: float  # the time up to which it has moved


class Keyboard:
    def __init__(self, app: App, send: Send) -> None:
        self._app = app
        self._send = send
        self._held: dict[Hashable, _Held] = {}

    @property
    def moving(self) -> bool:
        return bool(self._held)

    def press(self, chord: Chord, code: Hashable, repeat: bool = False) -> None:
        """Send a chord. `code` names the physical key, by which `release` knows it."""
        self._app.touched = True
        action = self._send(chord, repeat)
        if action and action.hold:
            self._held[code] = _Held(action.hold, self._app.state.time + _DELAY)

    def type(self, character: str, command: str, code: Hashable, repeat: bool = False) -> None:
        """Send a key that types a character.

        Unless text is being typed, or the character has an action of its own, the key means `command`.
        """
        app = self._app
        is_text = any(mode.takes_text for mode in app.modes)
        is_bound = not character.isascii() and Chord(character) in app.keymap.bound
        self.press(Chord(character if is_text or is_bound else command), code, repeat)

    def release(self, code: Hashable) -> None:
        self._held.pop(code, None)

    def advance(self, now: float) -> None:
        for code, held in self._held.items():
            if now > held.since:
                held.move((now - held.since) * _STEPS_A_SECOND)
                self._held[code] = held._replace(since=now)
