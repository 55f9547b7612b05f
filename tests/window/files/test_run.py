"""Keys that start the user's own commands."""

import json
import os
import sys
from pathlib import Path

import pytest
from desktop import until
from PIL import Image
from support import noise

from viewer.core.errors import ViewerError

RECORD = "import json, os, sys; json.dump(sys.argv[1:], open('part', 'w')); os.replace('part', 'arguments')"
NAMES = ["-a $(b) & c;'.png", "z.png"]


@pytest.fixture
def start(viewing):
    for name in NAMES:
        Image.fromarray(noise(8, 8)).save(name)
    return lambda command: viewing(Path(), size=(900, 700), settings=f"[run]\nF9 = {json.dumps(command)}")


def recorded():
    until(lambda: os.path.exists("arguments"), "the command")
    return json.loads(Path("arguments").read_text())


def test_the_file_is_one_argument_whatever_its_name(start):
    start(f'"{sys.executable}" -c "{RECORD}" "two words" $HOME').press("F9")
    assert recorded() == ["two words", "$HOME", os.path.abspath(NAMES[0])]


def test_a_selection_takes_the_place_of_the_braces(start):
    start([sys.executable, "-c", RECORD, "{}", "last"]).press("Enter", "Ctrl+A", "F9")
    assert recorded() == [*map(os.path.abspath, NAMES), "last"]


def test_a_command_that_fails_gets_a_line(start):
    app = start([sys.executable, "-c", "raise SystemExit(3)"])
    app.press("F9")
    until(lambda: app.tick() or app.messages, "the line")
    assert app.messages == [f"{Path(sys.executable).name} failed, with exit status 3"]


@pytest.mark.parametrize(
    ("program", "cause"), [("no-such-editor", "no such program"), ("./edit.bat", "shell")]
)
def test_a_command_that_cannot_be_started_safely_gets_a_line(start, program, cause):
    Path("edit.bat").touch(0o755)
    app = start(program)
    app.press("F9")
    assert len(app.messages) == 1 and cause in app.messages[0]


@pytest.mark.parametrize("command", ["", [], "gimp 'unclosed", 5, ["a\0"]])
def test_a_bad_command_is_named_as_the_settings_are_read(start, command):
    with pytest.raises(ViewerError, match=r"settings\.toml: run"):
        start(command)
