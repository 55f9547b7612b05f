"""`best` and models do their work before a picture shows: on the next file, and on an animation's frames."""

from pathlib import Path

import numpy as np
import pytest
import toy_models as toys
from PIL import Image
from skimage import data

from viewer.rendering.pipeline import offscreen_pipeline
from viewer.window.library import slots
from viewer.window.view.composer import Composer

PHOTO = data.astronaut()


@pytest.fixture
def start(viewing):
    """A window that has a renderer to work ahead with, as the real one does."""

    def started(*sources, **options):
        app = viewing(*sources, size=(96, 64), **options)
        app.control.app.composer = Composer(offscreen_pipeline(), "auto")
        return app

    return started


def is_finished(app):
    """Whether the frame that shows needs no network to run."""
    return all(map(app.composer.live.is_enhanced, app.composer._requests(app.frame())))


def method(app):
    return app.frame().panes[0].choice.name


@pytest.fixture
def pages(tmp_path):
    for number in range(4):
        Image.fromarray(PHOTO[100 + 32 * number :, 200:248][:32]).save(tmp_path / f"{number}.jpg", quality=60)
    return tmp_path


def step(app, key):
    app.key(key)
    app.tick()


@pytest.mark.parametrize("model", [False, True], ids=["best", "a model"])
def test_the_next_page_is_finished_when_it_is_turned_to_and_no_other(start, pages, model):
    app = start(pages, method=toys.inverter(Path("negative.onnx")) if model else "best")
    app.settle()
    step(app, "Right")
    assert app.name == "1.jpg" and is_finished(app)
    step(app, "End")
    assert app.name == "3.jpg" and not is_finished(app)


def test_it_is_enhanced_again_for_another_strength(start, pages):
    app = start(pages, settings="[keys]\nrestore_half = '5'")
    app.settle()
    app.press("5")
    step(app, "Right")
    assert is_finished(app)


def test_large_neighbours_have_their_tiles_built_nearest_first(start, tmp_path, monkeypatch):
    monkeypatch.setattr(slots, "_WORTH_REDUCING", 0)
    for number in range(9):
        Image.new("L", (400, 300), number).save(tmp_path / f"{number}.png")
    app, prepared = start(tmp_path), []
    monkeypatch.setattr(
        app.composer, "prepare", lambda frame: prepared.append(frame.panes[0].scene.stored.max())
    )
    app.settle()
    assert prepared == [1, 8, 2, 3, 4, 5]


def test_no_work_ahead_begins_until_the_new_picture_is_on_the_screen(start, tmp_path):
    for number in range(9):
        Image.new("L", (40, 30), number).save(tmp_path / f"{number}.png")
    app = start(tmp_path)
    app.settle()
    document = app.document
    app.key("Right")
    app.control.advance(app.now)
    assert app.loaded.entry is app.entry and document._jobs.idle and not document._jobs.finished()
    app.control.drawn(app.now)
    assert app.control.rest() == 0
    app.control.advance(app.now)
    document._jobs.wait()
    assert document._jobs.finished()


def animation(path, frames):
    first, *others = map(Image.fromarray, frames)
    first.save(path, save_all=True, append_images=others, duration=100, loop=0)
    return path


@pytest.fixture
def film(tmp_path):
    return animation(tmp_path / "a.png", [PHOTO[100 + 4 * number :, 200:248][:32] for number in range(4)])


def played(app, frames=10):
    """The page and the method of each frame. One that claims `best` must be finished."""
    shown = []
    for _ in range(frames):
        app.settle(0.1001)
        assert is_finished(app)
        shown.append((app.loaded.page, method(app)))
    return shown


def test_an_animation_changes_over_to_best_once_and_drops_no_frame(start, film):
    app = start(film)
    assert method(app) == "ddt"
    pages, methods = zip(*played(app), strict=True)
    assert list(pages) == [number % 4 for number in range(1, 11)]
    assert list(methods) == sorted(methods, reverse=True) and methods[-6:] == ("best",) * 6


def test_after_a_zoom_it_is_plain_until_every_frame_is_finished_again(start, film):
    app = start(film)
    played(app)
    app.key("+")
    app.control.keyboard.release("+")
    app.tick(0.01)
    assert method(app) == "ddt" and played(app, 14)[-1][1] == "best"


def test_an_animation_that_would_not_fit_the_memory_stays_plain_and_keeps_nothing(start, film):
    app = start(film, settings="memory_mb = 0.05")
    assert {name for _, name in played(app)} == {"ddt"} and app.document.player.reel.nbytes == 0


def test_pixel_art_is_crisp_from_its_first_frame(start, tmp_path):
    squares = np.random.default_rng(0).integers(2, size=(3, 8, 12), dtype=np.uint8).repeat(4, 1).repeat(4, 2)
    app = start(animation(tmp_path / "a.gif", squares * 255))
    assert "best (crisp squares)" in app.control.title()
    assert {name for _, name in played(app, 4)} == {"best"}
