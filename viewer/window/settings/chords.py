"""A key or a mouse button with the modifiers that are held, and how people write one."""

import re
from enum import StrEnum
from typing import NamedTuple

from viewer.core.errors import UsageError, check_choice


class Key(StrEnum):
    """Keys that type nothing, under glfw's names. The values are their spellings in the settings."""

    SPACE = "Space"
    ESCAPE = "Esc"
    TAB = "Tab"
    ENTER = "Enter"
    BACKSPACE = "Backspace"
    DELETE = "Delete"
    INSERT = "Insert"
    LEFT = "Left"
    RIGHT = "Right"
    UP = "Up"
    DOWN = "Down"
    HOME = "Home"
    END = "End"
    PAGE_UP = "PageUp"
    PAGE_DOWN = "PageDown"
    MENU = "Menu"


class MouseButton(StrEnum):
    LEFT = "MouseLeft"
    MIDDLE = "MouseMiddle"
    RIGHT = "MouseRight"
    BACK = "MouseBack"
    FORWARD = "MouseForward"
    DOUBLE_CLICK = "DoubleClick"
    WHEEL_UP = "WheelUp"
    WHEEL_DOWN = "WheelDown"
    WHEEL_LEFT = "WheelLeft"
    WHEEL_RIGHT = "WheelRight"


FUNCTION_KEYS = tuple(f"F{number}" for number in range(1, 13))
_OTHER_NAMES = {"Escape": Key.ESCAPE, "Return": Key.ENTER}
_NAMES = {str(name): name for name in (*Key, *FUNCTION_KEYS, *MouseButton)} | _OTHER_NAMES
_SPELLINGS = {spelling.lower(): name for spelling, name in _NAMES.items()}
_MODIFIER = re.compile(r"(ctrl|alt|shift) *\+ *(?=.)", re.IGNORECASE)


class Chord(NamedTuple):
    """A key with its modifiers. `key` is a Key, a MouseButton, a function key's name or a character.

    Without Ctrl and Alt a character is the one typed, so Shift is part of it. With either, it is what the
    key types unshifted.
    """

    key: str
    ctrl: bool = False
    alt: bool = False
    shift: bool = False

    def __str__(self) -> str:
        key = self.key.upper() if (self.ctrl or self.alt) and len(self.key) == 1 else self.key
        modifiers = {"Ctrl": self.ctrl, "Alt": self.alt, "Shift": self.shift}
        return "+".join([*(name for name, held in modifiers.items() if held), key])


def parse_chord(text: str) -> Chord:
    """Read a chord, or raise UsageError. With Ctrl or Alt a letter's case means nothing."""
    held = set()
    key = text
    while match := _MODIFIER.match(key):
        held.add(match[1].lower())
        key = key[match.end() :]
    ctrl, alt, shift = (modifier in held for modifier in ("ctrl", "alt", "shift"))

    if key == " ":
        key = Key.SPACE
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
