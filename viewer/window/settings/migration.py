"""Bringing a settings file of an older version up to date, before it is checked.

The file itself is not changed.
"""

import re
from typing import Any

VERSION = 2

# Version 1 had these further spellings, and an action that is now one of the methods by name.
_OLD_ACTIONS = {"refined": "method_refined"}
_OLD_MODIFIERS = {"control": "Ctrl", "cmd": "Ctrl", "option": "Alt"}
_OLD_KEYS = {
    "del": "Delete",
    "ins": "Insert",
    "pgup": "PageUp",
    "pgdn": "PageDown",
    "plus": "+",
    "minus": "-",
    "leftclick": "MouseLeft",
    "middleclick": "MouseMiddle",
    "rightclick": "MouseRight",
    "mouse4": "MouseBack",
    "mouse5": "MouseForward",
}


def from_version_1(table: dict[str, Any]) -> dict[str, Any]:
    """The table in the current version. Invalid values are passed on, for the later checks to report."""
    table = dict(table)
    if isinstance(table.get("keys"), dict):
        keys: dict[str, list[Any]] = {}
        for action, given in table["keys"].items():
            texts = given if isinstance(given, list) else [given]
            keys.setdefault(_OLD_ACTIONS.get(action.strip().lower(), action), []).extend(map(_respelt, texts))
        table["keys"] = keys
    for name in ("copy_to", "move_to"):
        if isinstance(table.get(name), dict):
            table[name] = {_respelt(key): folder for key, folder in table[name].items()}
    return table


def _respelt(chord: Any) -> Any:
    if not isinstance(chord, str):
        return chord

    def respelt(word: re.Match[str]) -> str:
        spelling = re.sub(r"[ _]", "", word[0]).lower()
        return (_OLD_MODIFIERS | _OLD_KEYS).get(spelling, word[0])

    return re.sub(r"[^+]+", respelt, chord)
