import sys
from pathlib import Path

import pytest
from support import ROOT, SAMPLE, assert_one_line

from viewer.core.errors import ViewerError
from viewer.window.actions.table import ACTIONS
from viewer.window.settings.chords import Chord
from viewer.window.settings.parser import read_settings
from viewer.window.settings.values import Order, Settings
from viewer.window.state.state import Menu

VERSION_1 = Path(__file__).with_name("settings-v1.toml")
KEYS = {"next_file": (Chord("n"), Chord("Right")), "quit": (Chord("q", ctrl=True),), "fullscreen": ()}
EXPECTED = Settings("refined", "pixel", "#202020", True, 200, 4.5, 2.5, 512, Path("views"), KEYS)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_version_1_opens_however_notepad_saves_it(tmp_path, encoding, newline):
    (tmp_path / "s.toml").write_bytes(
        f"# Für mich\n{VERSION_1.read_text()}".replace("\n", newline).encode(encoding)
    )
    assert read_settings(tmp_path / "s.toml", ACTIONS.keys) == EXPECTED


def read(tmp_path, text):
    (tmp_path / "s.toml").write_text(text, "utf-8")
    return read_settings(tmp_path / "s.toml", ACTIONS.keys)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('method = "Refined"\nrenderer = "CPU"', Settings("refined", "cpu")),
        ('version = "1"', Settings()),
        ('save_folder = "$HOME/a"', Settings(save_folder=Path.home() / "a")),
        ('save_folder = "${HOME}"', Settings(save_folder=Path.home())),
        ('size = "800 x 600"\nsort = "Taken"', Settings(size=(800, 600), sort=Order.TAKEN)),
        ("size = [800, 600]", Settings(size=(800, 600))),
    ],
)
def test_values_are_read_as_people_write_them(tmp_path, text, expected):
    assert read(tmp_path, text) == expected


@pytest.mark.parametrize(
    ("text", "chord"),
    [
        ("Escape", Chord("Esc")),
        ("Return", Chord("Enter")),
        ("page up", Chord("PageUp")),
        ("Ctrl+C", Chord("c", ctrl=True)),
        ("shift+ctrl+c", Chord("c", ctrl=True, shift=True)),
        ("Shift+r", Chord("R")),
        ("Shift+Right", Chord("Right", shift=True)),
        ("Alt + X", Chord("x", alt=True)),
        ("Ctrl++", Chord("+", ctrl=True)),
        ("Ctrl+ ", Chord("Space", ctrl=True)),
        ("Ctrl+MouseMiddle", Chord("MouseMiddle", ctrl=True)),
    ],
)
def test_keys_are_read_as_people_write_them(tmp_path, text, chord):
    assert read(tmp_path, f"[keys]\nlens = '{text}'").keys == {"lens": (chord,)}


def test_a_no_break_space_is_named_in_utf_8_too(tmp_path):
    with pytest.raises(ViewerError, match="line 1: it holds a no-break space"):
        read(tmp_path, "method\xa0= 'ddt'")


def test_a_binding_of_the_person_s_beats_a_default(viewing):
    app = viewing(SAMPLE, settings="[keys]\ncopy_command = 'Ctrl+C'\nlens = ['Enter', 'MouseRight']")
    app.press("Ctrl+c", "Enter")
    assert app.text_to_copy.startswith("ddtview render")
    assert app.state.lens_on and not app.state.gallery
    app.click((50, 50), "MouseRight")
    assert not app.state.lens_on and not app.state.mode(Menu)


def test_settings_take_effect(viewing):
    app = viewing(SAMPLE, settings=VERSION_1)
    app.press("q", "Esc", "n", "l")
    assert not app.state.quitting and app.state.display_range == (0, 1)
    app.press("Ctrl+q")
    assert app.state.quitting
    assert (app.state.method, app.control.frame().panes[0].view.lens.power) == ("refined", 4.5)


@pytest.mark.skipif(sys.platform != "linux", reason="sets the XDG folder")
def test_the_file_is_optional_and_found_in_the_usual_place(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    assert read_settings(None, ACTIONS.keys) == Settings()
    (tmp_path / "ddtview").mkdir()
    (tmp_path / "ddtview/settings.toml").write_text("method = 'nearest'")
    assert read_settings(None, ACTIONS.keys).method == "nearest"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("\n\nmethod = ddt", ["line 3"]),
        ("methd = 'ddt'", ["'methd'", "'method'"]),
        ("method = 'refind'", ["method", "'refined'"]),
        ("method =\xa0'ddt'", ["line 1", "no-break space"]),
        ("\nbackground = #202020\n", ["line 2", "quotes", '"#202020"']),
        ("background = #fff", ["line 1", "quotes"]),
        ("background = white", ["white needs quotes"]),
        ("keep_view = True", ["true or false"]),
        ('save_folder = "C:\\Users"', ["backslash"]),
        ("size = '0x5'", ["size", "1280x720"]),
        ("sort = 'nmae'", ["'name'"]),
        ("[keys]\nlens = 'Shift+1'", ["lens", "the character that it types"]),
        ("[keys]\nlens = '5'\n[move_to]\n5 = 'a'", ["lens", "move_to"]),
        ("lens_power = '3'", ["lens_power", "number"]),
        ("memory_mb = nan", ["memory_mb"]),
        ("keep_view = 'yes'", ["keep_view", "true or false"]),
        ("background = 'blu'", ["background"]),
        ("save_folder = 'Bücher'", ["save_folder", "UTF-8"]),
        ("version = 2", ["version 2"]),
        ("keys = 3", ["keys"]),
        ("[keys]\nzoomin = 'x'", ["'zoom_in'"]),
        ("[keys]\nquit = 'Escap'", ["quit", "'Escape'"]),
        ("[keys]\nquit = 'x'\nlens = 'x'", ["quit", "lens"]),
    ],
)
def test_a_mistake_names_the_line_or_key_and_the_nearest_name(run, tmp_path, text, words):
    (tmp_path / "s.toml").write_bytes(text.encode("cp1252"))
    assert_one_line(run("--settings", "s.toml"), "s.toml", *words)


def test_every_setting_and_action_is_documented():
    text = "".join((ROOT / "docs" / name).read_text("utf-8") for name in ("settings.md", "keys.md"))
    actions = ["method_NAME" if name.startswith("method_") else name for name in ACTIONS]
    assert [name for name in (*Settings.__dataclass_fields__, *actions) if name not in text] == []
