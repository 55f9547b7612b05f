import sys
from pathlib import Path

import pytest
from support import ROOT, SAMPLE, assert_one_line

from viewer.core.errors import ViewerError
from viewer.window.settings.chords import Chord
from viewer.window.settings.parser import read_settings
from viewer.window.settings.values import Settings, SortOrder

VERSION_1 = Path(__file__).with_name("settings-v1.toml")
KEYS = {"next_file": (Chord("n"), Chord("Right")), "quit": (Chord("q", ctrl=True),), "fullscreen": ()}
EXPECTED = Settings("refined", "pixel", "#202020", True, 200, 4.5, 2.5, 512, Path("views"), KEYS)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_version_1_opens_however_notepad_saves_it(tmp_path, encoding, newline):
    (tmp_path / "s.toml").write_bytes(
        f"# Für mich\n{VERSION_1.read_text()}".replace("\n", newline).encode(encoding)
    )
    assert read_settings(tmp_path / "s.toml") == EXPECTED


def read(tmp_path, text):
    (tmp_path / "s.toml").write_text(text, "utf-8")
    return read_settings(tmp_path / "s.toml")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('method = "Refined"\nrenderer = "CPU"', Settings("refined", "cpu")),
        ('version = "1"', Settings()),
        ('save_folder = "$HOME/a"', Settings(save_folder=Path.home() / "a")),
        ('save_folder = "${HOME}"', Settings(save_folder=Path.home())),
        ('size = "800 x 600"\nsort = "Taken"', Settings(size=(800, 600), sort=SortOrder.TAKEN)),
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


def test_version_2_opens():
    settings = read_settings(VERSION_1.with_name("settings-v2.toml"))
    assert settings == Settings(ui_scale=1.5, keys={"method_refined": (Chord("PageUp", ctrl=True),)})


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *[("Del", "Delete"), ("ins", "Insert"), ("Shift + PgUp", "Shift+PageUp"), ("pg_dn", "PageDown")],
        *[("Control+Plus", "Ctrl++"), ("cmd+option+Minus", "Ctrl+Alt+-"), ("Left Click", "MouseLeft")],
        *[("MiddleClick", "MouseMiddle"), ("RightClick", "MouseRight"), ("Mouse4", "MouseBack")],
        ("Mouse5", "MouseForward"),
    ],
)
def test_the_further_spellings_of_version_1_still_open_and_version_2_has_none(tmp_path, old, new):
    for text in ("[keys]\nlens = '{}'", "[move_to]\n'{}' = 'a'"):
        assert read(tmp_path, text.format(old)) == read(tmp_path, f"version = 2\n{text.format(new)}")
        with pytest.raises(ViewerError, match="unknown key"):
            read(tmp_path, f"version = 2\n{text.format(old)}")


def test_the_key_of_version_1_s_action_refined_still_works(viewing):
    app = viewing(SAMPLE, settings="[keys]\nRefined = 'PgUp'\nmethod_refined = '5'")
    for key in ("PageUp", "5"):
        app.press("m", key)
        assert app.state.method == "refined"


def test_a_binding_of_the_person_s_beats_a_default(viewing):
    app = viewing(SAMPLE, settings="[keys]\ncopy_command = 'Ctrl+C'\nlens = ['Enter', 'MouseRight']")
    app.press("Ctrl+c", "Enter")
    assert app.text_to_copy.startswith("ddtview render")
    assert app.state.lens_on and not app.screen
    app.click((50, 50), "MouseRight")
    assert not app.state.lens_on and not app.modes


def test_settings_take_effect(viewing):
    app = viewing(SAMPLE, settings=VERSION_1)
    app.press("q", "Esc", "n", "l")
    assert not app.control.quitting and app.state.display_range == (0, 1)
    app.press("Ctrl+q")
    assert app.control.quitting
    assert (app.state.method, app.frame().panes[0].view.lens.power) == ("refined", 4.5)


@pytest.mark.skipif(sys.platform != "linux", reason="sets the XDG folder")
def test_the_file_is_optional_and_found_in_the_usual_place(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    assert read_settings(None) == Settings()
    (tmp_path / "ddtview").mkdir()
    (tmp_path / "ddtview/settings.toml").write_text("method = 'nearest'")
    assert read_settings(None).method == "nearest"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("\n\nmethod = ddt", ["line 3"]),
        ("methd = 'ddt'", ["'methd'", "'method'"]),
        ("method = 'refind'", ["method", "'refined'"]),
        ("method =\xa0'ddt'", ["line 1"]),
        ("\nbackground = #202020\n", ["line 2"]),
        ('save_folder = "C:\\Users"', ["line 1"]),
        (f"size = {'[' * 3000}{']' * 3000}", ["nested too deeply"]),
        (f"memory_mb = {'9' * 400}", ["memory_mb"]),
        ("ui_scale = 0", ["ui_scale", ">= 0.5"]),
        ("size = '0x5'", ["size", "1280x720"]),
        ("sort = 'nmae'", ["'name'"]),
        ("[keys]\nlens = 'Shift+1'", ["lens", "the character that it types"]),
        ("[keys]\nlens = '5'\n[move_to]\n5 = 'a'", ["lens", "move_to"]),
        ("lens_power = '3'", ["lens_power", "Expected float"]),
        ("memory_mb = nan", ["memory_mb"]),
        ("keep_view = 'yes'", ["keep_view", "Expected bool"]),
        ("background = 'blu'", ["background"]),
        ("save_folder = 'Bücher'", ["save_folder", "UTF-8"]),
        ("version = 3", ["version 3"]),
        ("keys = 3", ["keys"]),
        ("[keys]\nzoomin = 'x'", ["'zoom_in'"]),
        ("[keys]\nquit = 'Escap'", ["quit", "'Escape'"]),
        ("[keys]\nquit = 'x'\nlens = 'x'", ["quit", "lens"]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_mistake_names_the_line_or_key_and_the_nearest_name(run, tmp_path, text, words):
    (tmp_path / "s.toml").write_bytes(text.encode("cp1252"))
    assert_one_line(run("--settings", "s.toml"), "s.toml", *words)


def test_every_setting_and_action_is_documented(viewing):
    text = "".join((ROOT / "docs" / name).read_text("utf-8") for name in ("settings.md", "keys.md"))
    actions = viewing().keymap.actions
    assert [name for name in (*Settings.__dataclass_fields__, *actions) if name not in text] == []
