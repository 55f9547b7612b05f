"""The table under a person's settings: which action each key has, and which keys each action."""

from collections.abc import Iterable
from functools import partial

from viewer.window.actions import files, models
from viewer.window.actions.action import Action, Group
from viewer.window.actions.methods import BY_NAME
from viewer.window.actions.table import ACTIONS, GALLERY, GALLERY_GESTURES, GROUPS, QUIT
from viewer.window.files import changes
from viewer.window.settings.chords import Button, Chord, Key, parse_chord
from viewer.window.settings.values import Settings

_MOUSE_WORDS: dict[str, str] = {
    Button.LEFT: "click",
    Button.MIDDLE: "middle click",
    Button.RIGHT: "right click",
    Button.BACK: "back button",
    Button.FORWARD: "forward button",
    Button.DOUBLE_CLICK: "double click",
    Button.WHEEL_UP: "wheel up",
    Button.WHEEL_DOWN: "wheel down",
}


class Keymap:
    """The keys of the picture, or of the gallery. A key that the settings give away leaves its action."""

    def __init__(self, settings: Settings, in_gallery: bool = False) -> None:
        sending = {
            chord: files.changing(f"{verb} {chord}", f"{verb} to {folder}", "", partial(send, folder))
            for verb, send, folders in (
                ("copy", changes.copied, settings.copy_to),
                ("move", changes.moved, settings.move_to),
            )
            for chord, folder in folders.items()
        }
        taken = {*sending, *(chord for chords in settings.keys.values() for chord in chords)}
        self._chords = {
            name: tuple(chord for chord in map(parse_chord, action.keys.split()) if chord not in taken)
            for name, action in ACTIONS.items()
        }
        self._chords |= settings.keys
        self._chords |= {action.name: (chord,) for chord, action in sending.items()}

        groups = [*GROUPS[:2], Group("Folders", tuple(sending.values())), *GROUPS[2:]]
        groups.insert(-1, Group("Models", tuple(map(models.choosing, settings.models))))
        self._chords |= {action.name: () for action in groups[-2].actions}
        if in_gallery:
            shared = (Group(g.title, tuple(a for a in g.actions if a.in_gallery)) for g in groups)
            groups = [Group("Gallery", GALLERY, GALLERY_GESTURES), *shared]
        self.groups = tuple(group for group in groups if group.actions)
        self.actions = {action.name: action for group in self.groups for action in group.actions}
        self.bound = {chord: self.actions[name] for name in self.actions for chord in self._chords[name]}

    def action(self, chord: Chord) -> Action | None:
        """The chord's action. A Shift or Alt that means nothing is overlooked, so that Q quits too."""
        is_letter = len(chord.key) == 1 and chord.key.isalpha()
        is_the_desktop_s = chord.alt and chord.key in (Key.TAB, Key.SPACE)
        if chord in self.bound or is_the_desktop_s or ((chord.ctrl or chord.alt) and is_letter):
            return self.bound.get(chord)
        if len(chord.key) == 1:
            near = self.bound.get(chord._replace(key=chord.key.lower(), shift=False))
        else:
            near = self.bound.get(Chord(chord.key, chord.ctrl and not chord.alt))
        return None if near is None or near.exact else near

    def keys(self, name: str) -> list[str]:
        """An action's keys and buttons, as people read them."""
        return [str(c._replace(key=_MOUSE_WORDS.get(c.key, c.key))) for c in self._chords[name]]


def backs_out(chord: Chord, keymap: Keymap) -> bool:
    """Whether the chord is Esc, and the settings have given that no other job than to quit."""
    return chord == Chord(Key.ESCAPE) and keymap.action(chord) in (None, QUIT)


def listed_for(chord: Chord, actions: Iterable[Action]) -> Action | None:
    """The first of `actions` whose default keys hold the chord's key. Modes use it for their fixed keys."""
    return next((action for action in actions if chord.key in action.keys.split()), None)


def markdown() -> str:
    """The table of keys in the manual."""
    keymap = Keymap(Settings())
    lines = ["| task | keys | action | name in the settings |", "|---|---|---|---|"]
    for group in GROUPS:
        rows = [
            (" ".join(f"`{key}`" for key in keymap.keys(action.name)), action.label, f"`{action.name}`")
            for action in group.actions
        ]
        if group.actions is BY_NAME:
            rows = [("", "one [method](methods.md), by its name", "`method_NAME`")]
        rows += [(f"`{gesture.inputs}`", gesture.label, "") for gesture in group.gestures]
        lines += [f"| {'' if n else group.title} | {' | '.join(row)} |" for n, row in enumerate(rows)]
    return "\n".join(lines)
