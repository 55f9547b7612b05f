"""From keys going down and up to actions, and to smooth motion while they are held."""

from collections.abc import Hashable

from viewer.window.input.keys import ACTIONS, Action, Bindings
from viewer.window.state import State

_DELAY = 0.25  # seconds before a held key starts to repeat
_STEPS_A_SECOND = 10


class Keyboard:
    def __init__(self, bindings: Bindings) -> None:
        self._actions = {key: ACTIONS[name] for name, keys in bindings.items() for key in keys}
        self.held: dict[Hashable, tuple[Action, float]] = {}  # each with the time up to which it has moved

    def press(self, key: str, code: Hashable, repeat: bool, now: float) -> Action | None:
        """The action to take, if any. `code` names the physical key, whatever it types when let go."""
        action = self._actions.get(key) or self._actions.get(key.lower())  # Caps Lock must not stop q.
        if action is None or (repeat and not action.repeats):
            return None
        if action.move:
            self.held[code] = action, now + _DELAY
        return action

    def release(self, code: Hashable) -> None:
        self.held.pop(code, None)

    def advance(self, state: State, now: float) -> State:
        for code, (action, since) in self.held.items():
            if action.move and now > since:
                state = action.move(state, (now - since) * _STEPS_A_SECOND)
                self.held[code] = action, now
        return state
