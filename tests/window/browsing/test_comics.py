"""An archive in the window."""

import numpy as np
import pytest
from images.makers import by_pillow, comic


@pytest.fixture
def book(tmp_path):
    pages = {f"{level}.png": by_pillow(np.full((40, 40), level, np.uint8), "PNG") for level in (100, 20, 3)}
    comic(tmp_path / "book.cbz", pages)
    return tmp_path / "book.cbz"


def test_its_pages_are_stepped_through_in_order_and_have_thumbnails(viewing, book):
    app = viewing(book, size=(640, 480))
    app.press("Right")
    assert (app.names, app.loaded.picture.pixels.max()) == (["3.png", "20.png", "100.png"], 20)
    app.press("Enter")
    app.settle(1)
    assert ((app.pixels(overlays=True)[..., :3] == 100).all(axis=2)).sum() >= 40 * 40


def test_no_key_changes_it(viewing, book):
    before, app = book.read_bytes(), viewing(book, settings="[move_to]\n6 = 'rest'")
    for key in ("Delete", "6"):
        app.press(key)
        assert "no file of its own" in app.notice
    assert (book.read_bytes(), list(book.parent.iterdir())) == (before, [book])


def test_a_bad_archive_among_others_is_passed_over(viewing, book):
    (bad := book.with_name("bad.cbz")).write_text("text")
    assert viewing(bad, book).name == "3.png"
