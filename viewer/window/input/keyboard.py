"""From keys going down and up to actions, and to smooth motion while they are held."""

from collections.abc import Hashable
from dataclasses import replace

from viewer.core.errors import ViewerError
from viewer.window.actions.action import Action
from viewer.window.actions.keymap import Keymap
from viewer.window.settings.chords import Chord
from viewer.window.viewer import Viewer

_DELAY = 0.25  # seconds before a held key starts to move
_STEPS_A_SECOND = 10
_ESCAPE = Chord("Esc")


class Keyboard:
    def __init__(self, viewer: Viewer) -> None:
        self.held: dict[Hashable, tuple[Action, float]] = {}  # each with the time up to which it has moved
        self._viewer = viewer
        self._keymaps = Keymap(viewer.settings), Keymap(viewer.settings, in_gallery=True)

    @property
    def keymap(self) -> Keymap:
        return self._keymaps[self._viewer.state.gallery is not None]

    def press(self, chord: Chord, code: Hashable, repeat: bool = False) -> None:
        """`code` names the physical key, whatever it types when let go."""
        viewer, action = self._viewer, self.keymap.action(chord)
        if viewer.state.menu:
            from viewer.window.input import menu

            self.run(menu.pressed(viewer, self.keymap, chord, repeat))
        elif chord == _ESCAPE and (action is None or action.name == "quit"):
            if not (repeat or self._close_topmost()):
                self.run(action)
        elif viewer.state.help and self._scroll_help(chord):
            pass
        elif action and (not repeat or action.repeats(viewer)):
            if action.hold:
                self.held[code] = action, viewer.state.time + _DELAY
            self.run(action)

    def release(self, code: Hashable) -> None:
        self.held.pop(code, None)

    def run(self, action: Action | None) -> None:
        """The one place where an action is carried out, whatever asked for it."""
        try:
            if action:
                action.run(self._viewer)
        except ViewerError as error:
            self._viewer.report(error)

    def advance(self, now: float) -> None:
        for code, (action, since) in self.held.items():
            if action.hold and now > since:
                action.hold(self._viewer, (now - since) * _STEPS_A_SECOND)
                self.held[code] = action, now

    def _close_topmost(self) -> bool:
        viewer, state = self._viewer, self._viewer.state
        if state.help:
            viewer.state = replace(state, help=False)
        elif state.gallery:
            viewer.close_gallery()
        elif state.fullscreen:
            viewer.state = replace(state, fullscreen=False)
        return viewer.state is not state

    def _scroll_help(self, chord: Chord) -> bool:
        from viewer.window.drawing.overlays import help

        page = help.page_of(self._viewer.state, self.keymap)
        rows = {"Up": -1, "Down": 1, "PageUp": 1 - page.rows, "PageDown": page.rows - 1}.get(str(chord))
        if rows is None or not page.hidden:
            return False
        self._viewer.state = help.scrolled(self._viewer.state, self.keymap, rows)
        return True
