"""A folder of comics: from book to book, the covers, and reopening a book where it was left."""

import json
import os
import sys
from pathlib import Path

import numpy as np
import pytest
from images.makers import by_pillow, comic

from viewer.window.features.shelf import bookmarks
from viewer.window.features.shelf.bookmarks import Bookmark
from viewer.window.files.new_files import name_for
from viewer.window.view import fitting
from viewer.window.view.state import Fit


def write_book(path, first_grey, pages=3, shape=(60, 40)):
    """Each page is one grey, which counts up from the cover's."""
    greys = range(first_grey, first_grey + pages)
    comic(
        path,
        {f"p{n}.png": by_pillow(np.full(shape, grey, np.uint8), "PNG") for n, grey in enumerate(greys, 1)},
    )
    return path


@pytest.fixture
def shelf(tmp_path):
    (folder := tmp_path / "comics").mkdir()
    for name, grey in (("Vol 10.cbz", 200), ("Vol 1.cbz", 10), ("Vol 2.cbz", 100)):
        write_book(folder / name, grey)
    return folder


@pytest.fixture
def reading(viewing, tmp_path):
    return lambda *sources, **changes: viewing(*sources, size=(640, 480), state_folder=tmp_path, **changes)


def grey(app):
    return int(app.loaded.picture.pixels.max())


def greys_after(app, *keys):
    return [app.press(key) or grey(app) for key in keys]


def test_a_folder_of_archives_opens_its_first_book_and_the_title_names_it(reading, shelf):
    app = reading(shelf)
    assert (grey(app), app.names) == (10, ["p1.png", "p2.png", "p3.png"])
    assert app.control.title().startswith("Vol 1.cbz: p1.png (1/3)")


def test_a_new_file_from_a_page_is_named_after_its_book(reading, shelf, tmp_path):
    entry = reading(shelf).entry
    assert name_for(entry, tmp_path, "edited", ".png") == tmp_path / f"{entry.book.stem}-edited.png"


def test_a_folder_with_pictures_of_its_own_shows_those(reading, shelf):
    (shelf / "cover.png").write_bytes(by_pillow(np.zeros((4, 4), np.uint8), "PNG"))
    assert reading(shelf).names == ["cover.png"]


@pytest.mark.parametrize("named", ["", "Vol 1.cbz"], ids=["folder", "book"])
def test_the_last_page_leads_to_the_next_book_and_the_first_back(reading, shelf, named):
    app = reading(shelf / named)
    assert greys_after(app, "Left", "End", "Right", "Left", "Space", "End", "PageDown") == [
        *(10, 12, 100, 12, 100, 102, 200)
    ]
    assert greys_after(app, "End", "Right") == [202, 202] and "last book" in app.notice
    assert greys_after(app, "Ctrl+PageUp", "Ctrl+PageUp") == [102, 12]


def test_facing_pages_lead_to_the_next_book_too(reading, shelf):
    app = reading(shelf, settings="layout = 'spread'")
    assert greys_after(app, "Right", "Right") == [11, 100]


def test_a_lone_book_wraps_round_and_a_zip_beside_it_is_no_book(reading, tmp_path):
    write_book(tmp_path / "downloaded.zip", 100)
    assert greys_after(reading(write_book(tmp_path / "a.cbz", 10)), "End", "Right") == [12, 10]


def test_a_bad_book_is_named_and_passed_over(reading, shelf):
    for name in ("Vol 0.cbz", "Vol 2.cbz"):
        (shelf / name).write_text("text")
    app = reading(shelf)
    assert greys_after(app, "End", "Right") == [12, 200]
    assert len(app.messages) == 1 and "Vol 2.cbz" in app.messages[0]


def test_the_gallery_shows_the_covers_and_opens_the_chosen_book(reading, shelf):
    app = reading(shelf)
    app.press("Right", "Enter")
    app.settle(1)
    assert {"Vol 1.cbz", "Vol 2.cbz", "Vol 10.cbz"} <= set(app.words())
    shown = app.pixels(overlays=True)[..., :3]
    assert all((shown == cover).all(axis=2).sum() >= 60 * 40 for cover in (10, 100, 200))
    assert greys_after(app, "Esc") == [11] and app.screen is None
    app.press("Enter", "Right", "Enter")
    app.settle(1)
    assert (grey(app), app.names, app.screen) == (100, ["p1.png", "p2.png", "p3.png"], None)


def test_one_key_switches_the_gallery_between_covers_and_pages(reading, shelf):
    app = reading(shelf / "Vol 2.cbz")
    app.press("Enter")
    assert "p3.png" in app.words()
    app.press("Shift+Enter")
    assert "Vol 10.cbz" in app.words() and app.entry.name == "Vol 2.cbz"
    app.press("Shift+Enter", "End", "Enter")
    assert grey(app) == 102
    app = reading(shelf)
    app.press("Shift+Enter")
    assert "p3.png" in app.words() and app.screen


def test_no_key_changes_a_book_from_among_the_covers(reading, shelf):
    app = reading(shelf)
    app.press("Enter", "Delete")
    assert len(os.listdir(shelf)) == 3 and "no file of its own" in app.notice


def test_a_book_reopens_at_its_page_with_its_layout(reading, shelf):
    app = reading(shelf / "Vol 2.cbz")
    app.press("L", "L", "Right")
    app.choose("View", "Layout", "Right to left")
    app.control.close()
    app = reading(shelf / "Vol 2.cbz")
    assert (grey(app), app.ticked("View", "Layout")) == (101, ["Facing pages", "Right to left"])
    assert grey(reading(shelf / "Vol 1.cbz")) == 10
    assert reading(shelf / "Vol 2.cbz", layout_was_given=True).ticked("View", "Layout") == ["One picture"]


def test_a_page_is_saved_soon_after_it_is_turned_and_two_windows_keep_each_other_s(reading, shelf, tmp_path):
    for app in [reading(shelf / name) for name in ("Vol 1.cbz", "Vol 2.cbz")]:
        app.press("End")
        app.settle(3)
    assert [mark.page for mark in bookmarks.recall(tmp_path / "books.json").values()] == [3, 3]


def test_the_setting_turns_bookmarks_off(reading, shelf, tmp_path):
    app = reading(shelf, settings="bookmarks = false")
    app.press("Right")
    app.control.close()
    assert not (tmp_path / "books.json").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="needs a name that is not UTF-8")
def test_a_book_of_any_name_is_remembered_and_one_that_shrank_opens_at_its_end(reading, tmp_path):
    book = write_book(tmp_path / os.fsdecode(b"caf\xe9: 1.cbz"), 10)
    app = reading(book)
    app.press("End")
    app.control.close()
    assert grey(reading(write_book(book, 10, pages=2))) == 11


def test_version_1_of_the_file_is_read():
    marks = bookmarks.recall(Path(__file__).with_name("books-v1.json"))
    assert marks["file:///comics/Vol%201.cbz"] == Bookmark(12, "spread", right_to_left=True)


@pytest.mark.parametrize(
    "text", ["", "[", '{"version":1,"books":{"a":{"page":-1}}}', '{"version":2,"new":1}']
)
def test_a_damaged_file_is_replaced_and_a_newer_one_is_left_alone(tmp_path, text):
    (path := tmp_path / "books.json").write_text(text)
    assert bookmarks.recall(path) == {}
    bookmarks.remember(path, {"b": Bookmark(2)})
    stored = json.loads(path.read_text())
    assert stored == json.loads(text) if "new" in text else stored["books"]["b"]["page"] == 2


def test_space_scrolls_a_tall_page_before_it_turns_and_the_width_carries_over(reading, shelf):
    app = reading(shelf)
    app.press("2")
    assert fitting.overhang(app.state) == pytest.approx((0, 480))  # 40x60 at a width of 640
    assert greys_after(app, "Space", "Space") == [10, 10]
    assert fitting.overhang(app.state) == pytest.approx((480, 0), abs=1e-3)
    for expected in (11, 100):
        assert greys_after(app, "Space") == [expected] and app.state.fit is Fit.WIDTH
        assert fitting.overhang(app.state) == pytest.approx((0, 480), abs=1e-3)
        app.press("End", "Space", "Space")


def test_among_photographs_space_still_steps_and_each_is_fitted_whole(viewing, tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.png").write_bytes(by_pillow(np.zeros((900, 600), np.uint8), "PNG"))
    app = viewing(tmp_path, size=(640, 480))
    app.press("1", "Space")
    assert app.name == "b.png"
    app.press("2", "Right")
    assert (app.name, app.state.fit) == ("a.png", Fit.WHOLE)
