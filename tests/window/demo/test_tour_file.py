"""The tour's file: what it means, how people save it, and what its mistakes are called."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from support import SAMPLE

from viewer import ViewerError
from viewer.rendering.wireframe import Wires
from viewer.window.features.tours.tour import Moment, Stop, StopLens, Tour
from viewer.window.features.tours.tour_file import BUILT_IN, read_tour, tour_text

VERSION_1 = Path(__file__).with_name("tour-v1.toml")
LEANING = Stop(zoom=6, center=(520, 200), rotate=30, tilt=(40, -10), relief=8.5, method="ddt-basic")
STOPS = (
    Stop(zoom=2, center=(200, 220), hold=1),
    Stop(zoom=6, center=(520, 200), rotate=30, caption="Slanted edges stay straight"),
    replace(
        LEANING,
        lens=StopLens(0.5, 0.4, 0.25, 2.5),
        wireframe=Wires.DIRECTIONS,
        split="bilinear",
        seconds=1.5,
        hold=0.5,
    ),
    replace(LEANING, zoom="fit", center="middle"),
)


@pytest.fixture
def read(tmp_path):
    def reading(text, encoding="utf-8"):
        (tmp_path / "talk.toml").write_bytes(text.encode(encoding))
        return read_tour(tmp_path / "talk.toml")

    return reading


def test_version_1_is_read_with_all_but_times_and_captions_carried_over():
    assert read_tour(VERSION_1) == Tour(STOPS)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_it_is_read_as_notepad_saves_it(read, encoding, newline):
    assert read(f"# café\n{VERSION_1.read_text()}".replace("\n", newline), encoding) == Tour(STOPS)


def test_values_may_be_written_as_the_flags_take_them(read):
    (stop,) = read(
        '[[stop]]\ncenter = "3,4.5"\nlens = "0.5,0.5,0.2,4"\nmethod = " Bicubic"\nzoom = "2"'
    ).stops
    assert stop == Stop(zoom=2, center=(3, 4.5), lens=StopLens(0.5, 0.5, 0.2, 4), method="bicubic")


@pytest.mark.parametrize("name", ['"slides/a.png"', r"'slides\a.png'"])
def test_a_picture_is_relative_to_the_file(read, tmp_path, name):
    (tmp_path / "slides").mkdir()
    shutil.copy(SAMPLE, tmp_path / "slides/a.png")
    tour = read(f"[[stop]]\n[[stop]]\npicture = {name}\n[[stop]]")
    assert [stop.picture for stop in tour.stops] == [None, *[tmp_path / "slides/a.png"] * 2]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("zom = 2", "did you mean 'zoom'"),
        ("centre = [1, 2]", "did you mean 'center'"),
        ("zoom = 0", "zoom: 0 will not do: Expected float >="),
        ("zoom = nan", "zoom: nan will not do"),
        ("zoom = true", "zoom: True will not do"),
        ('zoom = "fitt"', "zoom: 'fitt' will not do"),
        ("center = [1]", r"center: \[1\] will not do: Expected array of length 2"),
        ("tilt = [90, 0]", "tilt: .* Expected float <= 89.999"),
        ("lens = [320, 200, 150, 3]", "fractions of the window"),
        ("relief = true", "relief: True will not do"),
        (f"relief = {'9' * 400}", "relief: 9+ will not do"),
        (f"rotate = '{'9' * 400}'", "rotate: inf will not do"),
        ("wireframe = 3", "wireframe must be true, false"),
        ('method = "bicubik"', "did you mean 'bicubic'"),
        ("split = true", "split: True will not do: Expected str"),
        ("seconds = -1", "seconds: -1 will not do"),
        ("caption = 3", "caption: 3 will not do: Expected str"),
        ('picture = "gone.png"', "gone.png: no such file"),
        (r'picture = "slides\new.png"', "backslash needs single quotes"),
        ("loop = true", "belongs to the whole tour"),
    ],
    ids=lambda text: text[:30],
)
def test_a_mistake_gets_one_line_that_names_the_stop_and_the_cause(read, line, cause):
    with pytest.raises(ViewerError, match=f"^[^\n]*talk.toml: stop 2: [^\n]*{cause}[^\n]*$"):
        read(f"version = 1\n[[stop]]\n[[stop]]\n{line}\n[[stop]]\n")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no stops"),
        ("stop = 3", "no stops"),
        ("version = 2\n[[stop]]", "version 2 is not one"),
        ("zoom = 2\n[[stop]]", "zoom belongs to a stop"),
        ("[[stops]]", "begin each with a line that says"),
        ("[stop]\n[stop]", "line 2"),
        ("[[stop]]\ncenter = 200, 220", "line 2"),
        (f"[[stop]]\nrelief = {'9' * 5000}", "talk.toml: "),
        (f"[[stop]]\ncenter = {'[' * 3000}{']' * 3000}", "nested too deeply"),
        (f"[[stop]]\n{'zoom.' * 3000}a = 1", "talk.toml: "),
    ],
    ids=lambda text: text[:30],
)
def test_a_mistake_outside_any_stop_is_named(read, text, cause):
    with pytest.raises(ViewerError, match=cause):
        read(text)


@pytest.mark.parametrize("path", [VERSION_1, BUILT_IN])
def test_a_written_tour_reads_back_the_same(read, tmp_path, path):
    tour = read_tour(path)
    picture = Path(shutil.copy(SAMPLE, tmp_path / "it's é.png"))
    extra = Stop(picture, flip="h", colormap="magma", caption='"Two\\"\nlines, 中文 \x7f')
    tour = replace(tour, stops=(extra, *tour.stops))
    assert read(tour_text(tour, tmp_path)) == tour


def test_a_tour_lasts_from_its_first_stop_to_its_last():
    tour = Tour(STOPS)
    moments = [tour.at(seconds) for seconds in (0, 0.9, 2, 3, 4.5, 4.9, 6, 7, 99)]
    assert tour.seconds == 7
    assert moments == [(0, 1), (0, 1), (1, 0.5), (1, 1), (2, 1), (2, 1), (3, 0.5), (3, 1), (3, 1)]


def test_a_loop_returns_to_its_first_stop():
    tour = Tour(STOPS, loop=True)
    assert (tour.seconds, tour.at(8)) == (9, Moment(0, 0.5))


@pytest.mark.parametrize("stops", [STOPS, (Stop(),)])
def test_any_tour_can_be_rescaled(stops):
    assert Tour(stops).lasting(21).seconds == pytest.approx(21)
