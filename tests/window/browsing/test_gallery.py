"""The gallery and its thumbnails."""

import os
import sys
from functools import partial

import numpy as np
import pytest
from PIL import Image
from support import noise, uses_the_trash

from viewer.core.stamp import Stamp
from viewer.images import load as loader
from viewer.window.features.gallery.thumbnail_cache import ThumbnailCache

SIZE = (640, 500)  # three columns, and two rows
CACHE = "cache/ddtview/Cache" if sys.platform == "win32" else "cache/ddtview"


@pytest.fixture
def folder(tmp_path):
    for number in range(40):
        Image.new("L", (30, 20), number).save(tmp_path / f"{number}.png")
    return tmp_path


@pytest.fixture
def decoded(monkeypatch):
    """The names of the files that thumbnails were made of."""
    names, thumbnail = [], loader.thumbnail
    monkeypatch.setattr(
        loader, "thumbnail", lambda p, *a, **k: names.append(p.short_name) or thumbnail(p, *a, **k)
    )
    return names


def opened(viewing, *sources, **options):
    app = viewing(*sources, size=SIZE, **options)
    app.press("Enter")
    app.settle(1)
    return app


def middle_of(app, index):
    """A point on the thumbnail, above its name. The status bar may have that name too, after it."""
    name = next(spot.rect for spot in app.control.paint().spots if spot.label == f"{index}.png")
    return name.left, name.top - 60


def test_keys_choose_a_thumbnail_that_stays_in_view_and_enter_shows_it(viewing, folder):
    app = opened(viewing, folder / "4.png")
    steps = {"Right": 5, "Down": 8, "PageDown": 14, "Left": 13, "Up": 10, "End": 39, "PageUp": 33, "Home": 0}
    for key, index in steps.items():
        app.press(key)
        assert app.control.title().startswith(f"{index}.png ({index + 1}/40) - gallery")
        assert 50 < middle_of(app, index)[1] < SIZE[1] - 50
    app.press("Down", "Enter")
    assert (app.name, app.screen) == ("3.png", None)


def test_escape_goes_back_to_the_picture_and_keys_for_it_do_nothing_meanwhile(viewing, folder):
    app = opened(viewing, folder / "4.png")
    app.press("Right", "r", "Esc")
    assert (app.name, app.screen, app.state.view.rotate) == ("4.png", None, 0)
    assert not app.control.quitting


def test_the_wheel_scrolls_and_a_double_click_shows_what_it_is_on(viewing, folder):
    app = opened(viewing, folder)
    app.mouse.wheel(0, 5)
    app.settle(1)
    assert app.screen.scroll == 0
    app.mouse.wheel(0, -6)
    app.settle(1)
    assert app.screen.scroll == 3
    point = middle_of(app, 10)
    app.click(point, then=0.1)
    assert app.index == 10
    app.click(point)
    assert (app.name, app.screen, app.fullscreen) == ("10.png", None, False)


def test_the_scrollbar_drags_to_the_end(viewing, folder):
    app = opened(viewing, folder)
    app.drag((635, 20), (635, 600))
    assert 50 < middle_of(app, 39)[1] < SIZE[1] - 50


def test_only_thumbnails_in_and_near_the_view_are_made_and_the_visible_ones_first(viewing, folder, decoded):
    app = opened(viewing, folder / "20.png")
    visible = [number for number in range(40) if f"{number}.png" in app.words()]
    numbers = [int(name.removesuffix(".png")) for name in decoded]
    assert set(numbers[: len(visible) - 3]) <= set(visible)  # Up to four are made at once.
    assert set(visible) < set(numbers)
    assert not {0, 39} & set(numbers)


def test_a_second_window_takes_them_from_the_disk_until_a_file_changes(viewing, folder, decoded):
    opened(viewing, folder)
    decoded.clear()
    app = opened(viewing, folder)
    assert decoded == []
    Image.new("L", (30, 20), 200).save(folder / "1.png")
    for _ in range(2):
        app.settle(1)
    assert decoded == ["1.png"]
    assert app.screen.thumbnails.ready[app.library.entries[1]].bitmap.pixels[0, 0, 0] == 200


@uses_the_trash
def test_a_trashed_file_s_thumbnails_go_with_it(viewing, tmp_path, a_home_of_its_own):
    for number in range(2):
        Image.new("L", (30, 20), 200 * number).save(tmp_path / f"{number}.png")
    stored = a_home_of_its_own / CACHE / "thumbnails"
    app = opened(viewing, tmp_path, scale=2)
    app.control.resize((1400, 1000), 2)
    app.settle(1)
    (stored / ("0" * 32)).write_text("as version 1 named one")
    assert len(list(stored.iterdir())) == 5
    app.press("Delete")
    assert [Image.open(path).convert("L").getpixel((0, 0)) for path in stored.iterdir()] == [200, 200]


def test_thumbnails_are_upright_and_a_bad_file_has_none(viewing, tmp_path):
    pixels = np.zeros((200, 400, 3), np.uint8)
    pixels[:, :200] = (200, 30, 30)
    exif = Image.Exif()
    exif[274] = 6
    Image.fromarray(pixels).save(tmp_path / "a.jpg", exif=exif)
    (tmp_path / "b.png").write_text("no picture")
    app = opened(viewing, tmp_path)
    good, bad = (app.screen.thumbnails.ready[item].bitmap for item in app.library.entries)
    assert (good.size, bad) == ((84, 168), None)
    assert good.pixels[20, 40, :3].tolist() == pytest.approx((200, 30, 30), abs=4)


def test_the_cache_keeps_to_its_budget_and_drops_what_was_used_least_lately(folder, a_home_of_its_own):
    cache, made = ThumbnailCache(100_000), []
    stored = a_home_of_its_own / CACHE / "thumbnails"

    def get(number):
        image = Image.fromarray(noise(80, 80))
        cache.get(folder / f"{number}.png", 256, lambda: made.append(number) or image)

    for number in range(1, 30):
        get(number)
        for entry in stored.iterdir():  # Time passes.
            os.utime(entry, (0, entry.stat().st_mtime - 10))
        get(1)
        assert sum(entry.stat().st_size for entry in stored.iterdir()) <= 100_000
    get(2)
    assert made == [*range(1, 30), 2]


def test_a_spoilt_or_unwritable_cache_only_costs_time(folder, a_home_of_its_own):
    image, stored = Image.new("RGB", (4, 4), "red"), a_home_of_its_own / CACHE
    stored.parent.mkdir(parents=True)
    stored.write_text("in the way")
    assert ThumbnailCache(1e6).get(folder / "1.png", 256, lambda: image) is image
    stored.unlink()
    ThumbnailCache(1e6).get(folder / "1.png", 256, lambda: image)
    (entry,) = (stored / "thumbnails").iterdir()
    entry.write_bytes(entry.read_bytes()[:200])
    assert ThumbnailCache(1e6).get(folder / "1.png", 256, lambda: image) is image


def test_each_size_of_thumbnail_is_cached_by_itself(folder):
    cache = ThumbnailCache(1e6)
    for side in (8, 16, 8):
        assert cache.get(folder / "1.png", side, partial(Image.new, "L", (side, side))).width == side


@pytest.mark.parametrize("shape", [(600, 400), (400, 600), (640, 360), (500, 500)])
def test_only_the_names_lie_between_rows_of_pictures_of_one_shape(viewing, tmp_path, shape):
    for number in range(12):
        Image.new("L", shape).save(tmp_path / f"{number}.png")
    app = opened(viewing, tmp_path)
    made = {each.bitmap for each in app.screen.thumbnails.ready.values()}
    first, second, *others = (sprite.box for sprite in app.control.shapes() if sprite.bitmap in made)
    below = next(box for box in others if box.left == first.left)
    assert second.left - first.right <= 16 and below.top - first.bottom <= 32


def test_a_file_that_changes_only_in_length_gets_a_new_thumbnail(folder, monkeypatch):
    cache, path = ThumbnailCache(1e6), folder / "1.png"
    for length in (1, 2):
        monkeypatch.setattr(
            Stamp, "of", lambda _, length=length: Stamp(1, length, 0, 0)
        )  # as on a coarse clock
        assert cache.get(path, 8, partial(Image.new, "L", (length, 1))).width == length
