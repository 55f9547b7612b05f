"""Tours in the window, and recorded."""

import gc
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence
from support import assert_one_line, difference, noise

import viewer
from viewer import View
from viewer.images.writers.recording import write_recording
from viewer.window.features.tours import Tours, recording
from viewer.window.features.tours.tour import Stop, Tour
from viewer.window.features.tours.tour_file import read_tour

TOUR = Tour(
    (
        Stop(zoom=2, center=(20, 20), hold=1, caption="first"),
        Stop(zoom=6, center=(50, 30), rotate=30, hold=1, caption="second"),
        Stop(zoom=4, center=(30, 30), relief=3),
    )
)
VIEWS = [View(2, center=(20, 20)), View(6, 30, center=(50, 30)), View(4, center=(30, 30))]


@pytest.fixture
def touring(viewing):
    def start(*sources, tour):
        app = viewing(*sources)
        app.control.feature(Tours).play(tour)
        app.settle()
        return app

    return start


@pytest.fixture
def app(touring):
    return touring(viewer.load(noise(60, 80)), tour=TOUR)


def play(app, seconds):
    for _ in range(round(10 * seconds)):
        app.tick(0.1)


def tap(app, key):
    app.key(key)
    app.control.keyboard.release(key)


def test_a_tour_plays_to_its_last_stop_and_rests_there(app):
    play(app, 0.5)
    assert (app.state.view, app.words()) == (VIEWS[0], ["first"]) and app.control.rest() > 0
    play(app, 1.5)
    assert app.state.view not in VIEWS and app.control.rest() == 0
    play(app, 1.5)
    assert (app.state.view, app.words()) == (VIEWS[1], ["second"])
    play(app, 9)
    assert (app.state.view, app.state.relief) == (VIEWS[2], 3) and app.control.rest() > 0


def test_a_file_that_is_dropped_on_a_tour_does_not_inherit_its_caption(app):
    play(app, 0.5)
    app.open([viewer.load(noise(20, 30))])
    app.settle(1)
    assert app.loaded.size == (30, 20) and not app.words()


def test_a_stop_whose_model_fails_is_reported_once(touring, tmp_path):
    app = touring(viewer.load(noise(60, 80)), tour=Tour((Stop(method=str(tmp_path / "gone.onnx"), hold=9),)))
    app.settle(1)
    assert len(app.messages) == 1 and app.state.method == "best"


def test_a_tour_starts_at_its_first_stop_whatever_the_clock_reads(viewing):
    app = viewing(viewer.load(noise(60, 80)))
    app.control.feature(Tours).play(TOUR)
    app.tick(5000)
    assert app.state.view == VIEWS[0]


def test_a_stop_that_is_added_during_a_tour_has_the_person_s_view(app):
    app.drag((90, 50), (130, 60))
    tap(app, "K")
    assert app.control.feature(Tours).tour.stops[-1].center == (0, 15)


@pytest.mark.parametrize("key", ["Space", "p", "F5"])
def test_a_pause_holds_the_view_and_loses_no_time(app, key):
    play(app, 2)
    tap(app, key)
    paused = app.state.view
    play(app, 5)
    assert app.state.view == paused
    tap(app, key)
    play(app, 0.8)
    assert app.state.view not in (paused, VIEWS[1])
    play(app, 0.3)
    assert app.state.view == VIEWS[1]


@pytest.mark.parametrize(("forth", "back"), [("PageDown", "PageUp"), ("Right", "Left")])
def test_a_clicker_steps_and_the_tour_waits_at_each_stop(app, forth, back):
    for key, stop in ((forth, 1), (forth, 2), (forth, 2), (back, 1), (back, 0), (back, 0)):
        tap(app, key)
        play(app, 6)
        assert app.state.view == VIEWS[stop]


def test_two_quick_clicks_are_two_steps(app):
    for _ in range(2):
        tap(app, "PageDown")
        play(app, 0.2)
    play(app, 6)
    assert app.state.view == VIEWS[2]


@pytest.mark.parametrize(
    "take_over",
    [lambda app: app.drag((90, 50), (130, 60)), lambda app: app.mouse.wheel(0, 3), lambda app: tap(app, "+")],
)
def test_a_tour_yields_and_resumes_from_where_you_are(app, take_over):
    play(app, 2)
    take_over(app)
    play(app, 1)
    mine = app.state.view
    play(app, 5)
    assert app.state.view == mine
    tap(app, "Space")
    app.tick(0.01)
    assert (app.state.view.zoom, *app.state.view.center) == pytest.approx((mine.zoom, *mine.center), rel=0.01)
    play(app, 1.2)
    assert app.state.view == VIEWS[1]


def test_escape_leaves_the_tour_and_not_the_window(app):
    app.press("Esc")
    assert not (app.modes or app.control.quitting or "first" in app.words())


@pytest.fixture
def slides(tmp_path):
    for name, grey in (("a.png", 40), ("b.png", 200)):
        Image.fromarray(np.full((60, 80), grey, np.uint8)).save(tmp_path / name)
    return tmp_path / "a.png", tmp_path / "b.png"


def test_stops_that_are_added_in_the_window_are_saved_and_play_again(viewing, touring, slides, tmp_path):
    (tmp_path / "out").mkdir()
    app = viewing(slides[0], settings=f"save_folder = '{tmp_path / 'out'}'")
    frames = []
    for keys in (["+", "+", "]"], ["Right", "1", "w", "l", "c", "D", "3", "F", "h"]):
        app.press(*keys, "K")
        frames.append(app.pixels())
    app.press("Ctrl+K")
    saved = tmp_path / "out/b-tour.toml"
    assert 'picture = "../a.png"' in saved.read_text()

    again = touring(*slides, tour=read_tour(saved))
    assert difference(again.pixels(), frames[0]) <= 1
    for _ in range(4):
        again.settle(2)
    assert again.name == "b.png" and difference(again.pixels(), frames[1]) <= 2


def test_a_picture_that_cannot_be_shown_is_reported_and_the_tour_goes_on(touring, slides):
    slides[1].write_text("no picture")
    app = touring(*slides, tour=Tour((Stop(slides[0]), Stop(slides[1]), Stop(slides[0], zoom=9))))
    for _ in range(5):
        app.settle(2)
    assert app.state.view.zoom == 9 and len(app.messages) == 1 and "b.png" in app.messages[0]


@pytest.fixture
def recorded(run, monkeypatch):
    """The frames that `--record` gives its writer for a tour's text."""

    def record(text, *words):
        frames = []
        monkeypatch.setattr(recording, "write_recording", lambda given, *_: frames.extend(given))
        Path("t.toml").write_text(text)
        done = run(
            "demo", "a.png", "--tour", "t.toml", "--record", "t.gif", "--size", "64x48", "--fps", 4, *words
        )
        assert (done.returncode, done.stderr) == (0, "")
        return frames

    return record


TEXT = "[[stop]]\nzoom = 2\ncenter = [5, 6]\nhold = 1\n[[stop]]\nzoom = 6\nrotate = 30\nmethod = 'refined'"


@pytest.mark.parametrize(("words", "count"), [((), 12), (("--seconds", 6), 24)])
def test_a_recording_runs_from_the_first_stop_to_the_last_in_exact_frames(recorded, words, count):
    frames = recorded(TEXT, *words)
    first = viewer.render("a.png", View(2, center=(5, 6)), (64, 48), "ddt")
    last = viewer.render("a.png", View(6, 30, center=(5, 6)), (64, 48), "refined")
    assert len(frames) == count and difference(frames[-1], last) == 0
    assert [np.array_equal(frame, first) for frame in frames] == [n <= count / 3 for n in range(count)]


def test_a_recording_changes_picture_with_its_stops(recorded, tmp_path):
    Image.fromarray(np.full((3, 4), 77, np.uint8)).save(tmp_path / "b.png")
    frames = recorded("[[stop]]\nhold = 1\n[[stop]]\npicture = 'b.png'\nseconds = 0\nhold = 1")
    assert [(frame == 77).all() for frame in frames] == [False] * 4 + [True] * 4


def test_a_recording_that_fails_midway_names_the_stop_and_leaves_nothing(run):
    Path("bad.png").write_text("no picture")
    Path("t.toml").write_text("[[stop]]\nhold = 1\n[[stop]]\npicture = 'bad.png'")
    assert_one_line(
        run("demo", "--tour", "t.toml", "--record", "t.webp", "--size", "32x32"), "stop 2", "bad.png"
    )
    assert {path.name for path in Path().iterdir()} == {"a.png", "bad.png", "t.toml"}


@pytest.mark.parametrize("suffix", ["gif", "webp"])
def test_a_recording_holds_one_frame_at_a_time(tmp_path, suffix):
    held = []

    def frames():
        for grey in range(0, 240, 8):
            if grey in (24, 232):
                held.append(sum(issubclass(type(each), Image.Image) for each in gc.get_objects()))
            yield np.full((20, 30, 3), grey, np.uint8)

    write_recording(frames(), tmp_path / f"a.{suffix}", (30, 20), 25, 30)
    assert held[1] <= held[0]
    with Image.open(tmp_path / f"a.{suffix}") as written:
        greys = [frame.convert("L").getpixel((9, 9)) for frame in ImageSequence.Iterator(written)]
    assert greys == pytest.approx(range(0, 240, 8), abs=2)
