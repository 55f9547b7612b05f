"""The file in which the window remembers its size, place and state."""

import json
from pathlib import Path

import pytest
from msgspec.structs import replace

from viewer.core.geometry import Box
from viewer.window.platform.placement import on_a_screen
from viewer.window.settings.remembered import Remembered, recall, remember
from viewer.window.settings.values import Settings

SAMPLE = Path(__file__).with_name("window-v1.json")
EVERYTHING = Remembered((800, 600), (-1900, 40), maximised=True, fullscreen=True, inspector=True)


def sample_with(**changes):
    return json.dumps(json.loads(SAMPLE.read_text()) | changes).encode()


def test_version_1_still_opens():
    assert recall(SAMPLE) == Remembered((500, 300), (120, 90), inspector=True)


@pytest.mark.parametrize("remembered", [EVERYTHING, Remembered(inspector=True)])
def test_what_is_remembered_is_recalled(tmp_path, remembered):
    remember(path := tmp_path / "new/window.json", remembered)
    assert recall(path) == remembered


@pytest.mark.parametrize(
    "data",
    [
        *(b"", b"\xff\xfe\0", b"[]", b"7", b"[" * 4000, SAMPLE.read_bytes()[:40]),
        *(sample_with(size=size) for size in ([0, 5], [1e3, 5], [99999, 5], [5], "ab", 5, [True, True])),
        *(sample_with(version=2), sample_with(place=[2**40, 0]), sample_with(fullscreen="no")),
    ],
    ids=lambda _: "",
)
def test_a_damaged_or_newer_file_is_ignored(tmp_path, data):
    (tmp_path / "window.json").write_bytes(data)
    assert recall(tmp_path / "window.json") == Remembered()


def test_a_place_that_cannot_be_written_troubles_nobody(tmp_path):
    (tmp_path / "file").write_text("mine")
    for path in (tmp_path / "file/window.json", tmp_path):
        remember(path, EVERYTHING)
        assert recall(path) == Remembered()
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("file", "mine")]


def test_the_title_bar_stays_on_the_screen_too():
    assert on_a_screen((0, 0), (400, 300), [Box(0, 0, 1000, 800)], frame=(8, 31, 8, 8)) == (8, 31)


def test_flags_and_settings_beat_it():
    assert EVERYTHING.under(Settings()) == EVERYTHING
    assert EVERYTHING.under(Settings(size=(90, 90))) == Remembered(place=(-1900, 40), inspector=True)
    assert EVERYTHING.under(Settings(fullscreen=False)) == replace(EVERYTHING, fullscreen=False)


@pytest.mark.parametrize(
    ("place", "expected"),
    [((100, 100), (100, 100)), ((-900, -20), (-900, 0)), ((700, 10), (600, 30)), ((2500, 100), None)],
    ids=["as it was", "on the second screen", "pulled in", "its screen has gone"],
)
def test_a_window_never_opens_out_of_reach(place, expected):
    screens = [Box(0, 30, 1000, 800), Box(-1000, 0, 0, 800)]
    assert on_a_screen(place, (400, 300), screens) == expected
