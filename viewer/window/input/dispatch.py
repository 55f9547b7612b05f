"""The one way from a key, a click or a notch of the wheel to its action."""

from dataclasses import replace

from viewer.core.errors import ViewerError
from viewer.window.actions.action import Action
from viewer.window.actions.keymap import Keymap
from viewer.window.actions.table import QUIT
from viewer.window.settings.chords import Chord, Key
from viewer.window.viewer import Viewer


class Dispatcher:
    def __init__(self, viewer: Viewer) -> None:
        self._viewer = viewer
        self._picture_keymap = Keymap(viewer.settings)
        self._gallery_keymap = Keymap(viewer.settings, in_gallery=True)

    @property
    def keymap(self) -> Keymap:
        return self._gallery_keymap if self._viewer.state.gallery else self._picture_keymap

    def send(self, chord: Chord, repeat: bool = False) -> Action | None:
        """Run the chord's action and return it, if there is one. `repeat` is for a key that is held."""
        action = self._action_for(chord)
        if action is None or (repeat and not action.repeats(self._viewer)):
            return None
        try:
            action.run(self._viewer)
        except ViewerError as error:
            self._viewer.report(error)
        return action

    def _action_for(self, chord: Chord) -> Action | None:
        """Whatever lies on top has the first choice."""
        state = self._viewer.state
        if state.menu:
            from viewer.window.input import menu

            return menu.action_for(chord, self.keymap)
        action = self.keymap.action(chord)
        backs_out = chord == Chord(Key.ESCAPE) and action in (None, QUIT)
        if backs_out and (state.help or state.gallery or state.fullscreen):
            return _BACK_OUT
        if state.help:
            from viewer.window.input import help

            return help.action_for(chord, self.keymap, state) or action
        return action


def _back_out(viewer: Viewer) -> None:
    if viewer.state.help:
        viewer.state = replace(viewer.state, help=False)
    elif viewer.state.gallery:
        viewer.close_gallery()
    else:
        viewer.state = replace(viewer.state, fullscreen=False)


_BACK_OUT = Action("back_out", "close the help, the gallery or full screen", "Esc", _back_out)
