"""Opening a file by typing its path, where the system has no dialog."""

import os

import pytest
from PIL import Image

from viewer.window.dialogs import Prompt
from viewer.window.files.typed_paths import completed, existing
from viewer.window.platform import dialog


@pytest.fixture
def folder(tmp_path):
    for name in ("a.png", ".hidden.png", "Trip/day 2.png", "Trip/day 10.png"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        Image.new("L", (8, 8)).save(tmp_path / name)
    (tmp_path / "notes.txt").touch()
    return tmp_path


@pytest.fixture
def asking(viewing, folder, monkeypatch):
    monkeypatch.setattr(dialog, "choose_files", lambda _: None)
    app = viewing(folder / "a.png", size=(640, 480))
    app.press("Ctrl+O")
    return app


def test_a_path_is_typed_with_tab_s_help_and_opened(asking, folder):
    assert asking.mode(Prompt).line.text == os.path.join(folder, "")
    asking.press("t", "Tab", "Tab")
    assert asking.mode(Prompt).line.text == os.path.join(folder, "Trip", "day ")
    assert {"day 2.png", "day 10.png"} <= set(asking.words())
    asking.press("1", "Tab", "Enter")
    assert (asking.name, asking.names, asking.modes) == ("day 10.png", ["day 2.png", "day 10.png"], [])


def test_a_slip_is_named_and_can_be_mended(asking):
    asking.press(*"Trips", "Enter")
    assert "Trips: no such file or folder" in asking.words() and asking.name == "a.png"
    asking.press("Backspace", "Enter")
    assert asking.name == "day 2.png"


def test_only_what_can_be_opened_is_offered(folder):
    assert completed("", folder) == ("", ["a.png", f"Trip{os.sep}"])
    assert completed(".", folder) == (".hidden.png", [".hidden.png"])
    for text in ("no", "gone/x", "\0/"):
        assert completed(text, folder) == (text, [])


def test_pasted_spellings_are_understood(folder, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(folder))
    path = folder / "Trip/day 2.png"
    for text in ("~/Trip/day 2.png", f' "{path}" ', path.as_uri(), "../Trip/day 2.png"):
        assert existing(text, folder / "Trip").samefile(path)
