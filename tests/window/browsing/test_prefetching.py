"""Which files are decoded before they are asked for."""

import pickle
import weakref

import numpy as np
import pytest
from PIL import Image
from support import SAMPLE, difference, noise

from viewer.window.library import entries, slots


@pytest.fixture
def decoded(tmp_path, monkeypatch):
    """Fills the folder with 0.png to 9.png, and lists their numbers as they are decoded."""
    for number in range(10):
        Image.new("L", (8, 8), number).save(tmp_path / f"{number}.png")
    numbers = []
    load = entries.load

    def noting(item, *arguments, **options):
        numbers.append(int(item.source.path.stem))
        return load(item, *arguments, **options)

    monkeypatch.setattr(entries, "load", noting)
    return numbers


def test_opening_decodes_the_next_file_then_the_previous_and_then_four_more_ahead(viewing, tmp_path, decoded):
    viewing(tmp_path / "5.png").settle()
    assert decoded == [5, 6, 4, 7, 8, 9, 0]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        (["Right"], [1]),
        (["Right", "Right"], [1, 2]),
        (["Left"], [3, 2, 1]),
        (["Home"], [1, 2, 3]),
        (["End"], []),
    ],
)
def test_the_file_in_the_direction_of_travel_is_decoded_first(viewing, tmp_path, decoded, keys, expected):
    app = viewing(tmp_path / "5.png")
    app.settle()
    decoded.clear()
    app.press(*keys)
    assert decoded == expected


@pytest.fixture
def large(tmp_path, monkeypatch):
    """Eight pictures that count as large, in a window a quarter of their size."""
    monkeypatch.setattr(slots, "_WORTH_REDUCING", 0)
    for number in range(8):
        Image.fromarray(np.roll(noise(400, 800), number, 0)).save(tmp_path / f"{number}.png")
    return tmp_path


def test_five_quick_steps_each_show_the_fitted_frame_at_once_and_then_the_whole_picture_comes(viewing, large):
    app = viewing(large)
    app.settle()
    for number in range(1, 6):
        app.key("Right")
        app.tick(0.05)
        assert (app.name, app.loaded.scene.size, app.state.picture) == (
            f"{number}.png",
            (200, 100),
            (800, 400),
        )
    fitted = app.pixels()
    app.settle(1)
    assert app.loaded.scene.size == (800, 400) and difference(app.pixels(), fitted) <= 1


def test_only_the_open_picture_is_held_whole(viewing, large, monkeypatch):
    scenes, load = weakref.WeakSet(), entries.load
    monkeypatch.setattr(entries, "load", lambda *a, **k: scenes.add((new := load(*a, **k)).scene) or new)
    app = viewing(large)
    app.press("Right", "Right", "Left")
    app.settle(1)
    assert list(scenes) == [app.loaded.scene]


def test_while_a_magnified_view_is_kept_the_next_picture_is_ready_whole(viewing, large):
    app = viewing(large)
    app.press("k", "1")
    app.key("Right")
    app.tick()
    assert (app.name, app.loaded.is_preview) == ("1.png", False)


def test_a_fitted_frame_is_never_what_gets_saved(viewing, large):
    app = viewing(large)
    app.key("Right")
    app.tick()
    app.key("h")
    app.key("Ctrl+Shift+s")
    app.settle()
    assert np.array_equal(
        Image.open(large / "1-turned.png"), np.asarray(Image.open(large / "1.png"))[:, ::-1]
    )


def test_jpeg_neighbours_are_fitted_from_reduced_decodings_and_keep_no_more(viewing, tmp_path, monkeypatch):
    monkeypatch.setattr(slots, "_WORTH_REDUCING", 0)
    monkeypatch.setattr("viewer.images.load._WORTH_A_PREVIEW", 0)
    for number in range(3):
        Image.open(SAMPLE).save(tmp_path / f"{number}.jpg", quality=95)
    wholes, load = [], entries.load
    monkeypatch.setattr(entries, "load", lambda *a, **k: wholes.append(a[0].name) or load(*a, **k))
    app = viewing(tmp_path, size=(180, 150))
    app.key("Right")
    app.tick()
    assert (wholes, app.name, app.loaded.scene.size) == (["0.jpg"], "1.jpg", (180, 120))
    assert len(pickle.dumps(app.loaded.picture)) < 2 * 180 * 120 * 3
    fitted = app.pixels()
    app.settle(1)
    assert not app.loaded.is_preview and np.abs(app.pixels() - fitted.astype(int)).mean() < 4
