"""A key or a mouse button with the modifiers that are held, and how people write one."""

import re
from typing import NamedTuple

from viewer.core.errors import UsageError, check_choice

NAMED_KEYS = (
    *("Space", "Esc", "Tab", "Enter", "Backspace", "Delete", "Insert", "Left", "Right", "Up", "Down"),
    *("Home", "End", "PageUp", "PageDown", "Menu", *(f"F{number}" for number in range(1, 13))),
)
MOUSE = (
    *("MouseLeft", "MouseMiddle", "MouseRight", "MouseBack", "MouseForward"),
    *("DoubleClick", "WheelUp", "WheelDown"),
)
_OTHER_NAMES = {
    "Escape": "Esc",
    "Return": "Enter",
    "Del": "Delete",
    "Ins": "Insert",
    "PgUp": "PageUp",
    "PgDn": "PageDown",
    "Plus": "+",
    "Minus": "-",
    "LeftClick": "MouseLeft",
    "MiddleClick": "MouseMiddle",
    "RightClick": "MouseRight",
    "Mouse4": "MouseBack",
    "Mouse5": "MouseForward",
}
_NAMES = {name: name for name in (*NAMED_KEYS, *MOUSE)} | _OTHER_NAMES
_SPELLINGS = {spelling.lower(): name for spelling, name in _NAMES.items()}
_MODIFIER = re.compile(r"(ctrl|control|cmd|alt|option|shift) *\+ *(?=.)", re.IGNORECASE)


class Chord(NamedTuple):
    """`key` is one of the names above, or a character.

    Without Ctrl and Alt a character is the one typed, so Shift is part of it. With either, it is what the
    key types unshifted.
    """

    key: str
    ctrl: bool = False
    alt: bool = False
    shift: bool = False

    def __str__(self) -> str:
        key = self.key.upper() if (self.ctrl or self.alt) and len(self.key) == 1 else self.key
        return "Ctrl+" * self.ctrl + "Alt+" * self.alt + "Shift+" * self.shift + key


def parse_chord(text: str) -> Chord:
    """Raises UsageError. With Ctrl or Alt a letter's case means nothing: Shift is spelt out."""
    held = set()
    key = text
    while match := _MODIFIER.match(key):
        held.add(match[1].lower())
        key = key[match.end() :]
    ctrl = bool(held & {"ctrl", "control", "cmd"})
    alt = bool(held & {"alt", "option"})
    shift = "shift" in held

    if key == " ":
        key = "Space"
    elif len(key) != 1:
        spelling = re.sub(r"[ _]", "", key).lower()
        if spelling not in _SPELLINGS:
            check_choice("key", key, _NAMES)
        key = _SPELLINGS[spelling]

    if len(key) > 1:
        return Chord(key, ctrl, alt, shift)
    if ctrl or alt:
        return Chord(key.lower(), ctrl, alt, shift)
    if shift and key.upper() == key.lower():
        raise UsageError(f"for {text!r}, write the character that it types")
    return Chord(key.upper() if shift else key)
