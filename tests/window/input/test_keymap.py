"""The table of keys."""

import sys

import pytest
from support import ROOT

from viewer.window.settings.chords import parse_chord


@pytest.fixture
def keymap(viewing):
    return viewing().keymap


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
def test_keys_do_what_people_expect(keymap, key, name):
    assert keymap.action(parse_chord(key)) is keymap.actions.get(name)


def test_no_key_has_two_jobs(keymap):
    keys = [key for action in keymap.actions.values() for key in action.keys.split()]
    assert len(keys) == len(set(keys))


@pytest.mark.skipif(sys.platform == "darwin", reason="a Mac has one more key")
def test_the_manual_lists_the_key_table(keymap):
    assert keymap.markdown() in (ROOT / "docs/keys.md").read_text("utf-8")
