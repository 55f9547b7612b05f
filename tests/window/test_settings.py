import sys
from pathlib import Path

import pytest
from support import ROOT, SAMPLE, assert_one_line

from viewer.window.input.keys import ACTIONS, DEFAULT_BINDINGS
from viewer.window.settings import Settings, read_settings

VERSION_1 = Path(__file__).with_name("settings-v1.toml")
KEYS = {**DEFAULT_BINDINGS, "next_file": ("n", "Right"), "stretch": (), "quit": ("Ctrl+q",), "fullscreen": ()}
EXPECTED = Settings("refined", "pixel", "#202020", True, 200, 4.5, 2.5, 512, Path("views"), KEYS)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_version_1_opens_however_notepad_saves_it(tmp_path, encoding, newline):
    (tmp_path / "s.toml").write_bytes(
        f"# Für mich\n{VERSION_1.read_text()}".replace("\n", newline).encode(encoding)
    )
    assert read_settings(tmp_path / "s.toml") == EXPECTED


def test_settings_take_effect(viewing):
    bench = viewing(SAMPLE, settings_file=VERSION_1)
    bench.press("q", "Ctrl+q", "l")
    assert bench.control.requests == ["quit"]
    assert (bench.state.method, bench.control.frame().view.lens.power) == ("refined", 4.5)


@pytest.mark.skipif(sys.platform != "linux", reason="sets the XDG folder")
def test_the_file_is_optional_and_found_in_the_usual_place(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    assert read_settings() == Settings()
    (tmp_path / "ddtview").mkdir()
    (tmp_path / "ddtview/settings.toml").write_text("method = 'nearest'")
    assert read_settings().method == "nearest"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("\n\nmethod = ddt", ["line 3"]),
        ("methd = 'ddt'", ["'methd'", "'method'"]),
        ("method = 'refind'", ["method", "'refined'"]),
        ("method = 'REFINED'", ["did you mean 'refined'"]),
        ("lens_power = '3'", ["lens_power", "number"]),
        ("memory_mb = nan", ["memory_mb"]),
        ("keep_view = 'yes'", ["keep_view", "true or false"]),
        ("background = 'blu'", ["background"]),
        ("save_folder = 'Bücher'", ["save_folder", "UTF-8"]),
        ("version = 2", ["version 2"]),
        ("keys = 3", ["keys"]),
        ("[keys]\nzoomin = 'x'", ["'zoom_in'"]),
        ("[keys]\nquit = 'Escape'", ["quit", "'Esc'"]),
        ("[keys]\nquit = 'x'\nlens = 'x'", ["quit", "lens"]),
    ],
)
def test_a_mistake_names_the_line_or_key_and_the_nearest_name(run, tmp_path, text, words):
    (tmp_path / "s.toml").write_bytes(text.encode("cp1252"))
    assert_one_line(run("--settings", "s.toml"), "s.toml", *words)


def test_every_setting_and_action_is_documented():
    text = (ROOT / "docs/settings.md").read_text("utf-8")
    assert [name for name in (*Settings.__dataclass_fields__, *ACTIONS) if name not in text] == []
