"""Keys and the mouse while the help is open."""

from dataclasses import replace

from viewer.window.actions.action import Action, always, change
from viewer.window.actions.keymap import Keymap, listed_for
from viewer.window.drawing.overlays.help import page_of, scrolled
from viewer.window.settings.chords import Button, Chord
from viewer.window.state.state import State

_CLOSE = change("close_help", "close the help", "MouseLeft", lambda state: replace(state, help=False))


def action_for(chord: Chord, keymap: Keymap, state: State) -> Action | None:
    """None for any key that the help has no use for, so that people can try what they read."""

    def scrolling(name: str, keys: str, rows: int) -> Action:
        return change(name, "scroll the help", keys, lambda s: scrolled(s, keymap, rows), repeats=always)

    if chord == Chord(Button.LEFT):
        return _CLOSE
    page = page_of(state, keymap)
    actions = (
        scrolling("help_up", "Up WheelUp", -1),
        scrolling("help_down", "Down WheelDown", 1),
        scrolling("help_page_up", "PageUp", 1 - page.rows),
        scrolling("help_page_down", "PageDown", page.rows - 1),
    )
    return listed_for(chord, actions) if page.hidden else None
