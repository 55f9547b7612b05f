"""The table of keys."""

import pytest
from support import ROOT

from viewer.window.actions import keymap
from viewer.window.actions.table import ACTIONS
from viewer.window.settings.chords import parse_chord
from viewer.window.settings.values import Settings


@pytest.mark.parametrize(
    ("key", "name"),
    [
        ("Ctrl+Q", "quit"),
        ("Ctrl+W", "quit"),
        ("Q", "quit"),
        ("Ctrl++", "zoom_in"),
        ("Ctrl+Shift+=", "zoom_in"),
        ("Shift+Space", "next_file"),
        ("Ctrl+Shift+C", "copy_command"),
        ("Ctrl+Shift+Z", None),
        ("Ctrl+Alt+Q", None),  # AltGr+Q types @ on a German keyboard.
    ],
)
def test_keys_do_what_people_expect(key, name):
    assert keymap.Keymap(Settings()).action(parse_chord(key)) is ACTIONS.get(name)


def test_no_key_has_two_jobs():
    keys = [key for action in ACTIONS.values() for key in action.keys.split()]
    assert len(keys) == len(set(keys))


def test_the_manual_lists_the_key_table():
    assert keymap.markdown() in (ROOT / "docs/keys.md").read_text("utf-8")
