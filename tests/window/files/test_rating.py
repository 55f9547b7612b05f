"""Giving ratings, seeing them, and filtering and sorting by them."""

import os

import pytest
from images.makers import by_pillow, comic
from images.readers.test_raw import dng
from images.test_ratings import packet, read, write
from PIL import Image
from support import noise

from viewer.images.ratings import storing
from viewer.images.ratings.rating import REJECTED, Colour, Rating

SIZE = (900, 700)


@pytest.fixture
def shoot(tmp_path):
    """1.jpg to 5.jpg: 2 has two stars in the file, 3 is rejected, and 4 has four stars and is red."""
    for number in range(1, 6):
        xmp = packet('xmp:Rating="2"') if number == 2 else b""
        Image.fromarray(noise(8, 8, seed=number)).save(tmp_path / f"{number}.jpg", xmp=xmp)
    write(Rating(REJECTED), tmp_path / "3.jpg")
    write(Rating(4, Colour.RED), tmp_path / "4.jpg")
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def ratings_shown(app):
    app.settle()
    return [words for words in app.words() if words.startswith(("★", "✗")) and " of " not in words]


def test_a_key_gives_stars_the_same_key_clears_them_and_each_step_is_undone(viewing, shoot):
    before = contents(shoot)
    app = viewing(shoot, size=SIZE)
    steps = [("Ctrl+3", ["★★★"]), ("Ctrl+5", ["★★★★★"]), ("Ctrl+5", []), ("Ctrl+R", ["✗ Rejected"])]
    for key, shown in steps:
        app.press(key)
        assert ratings_shown(app) == shown
    assert read(shoot / "1.jpg") == Rating(REJECTED) and contents(shoot)["1.jpg"] == before["1.jpg"]
    for _, shown in [*steps[-2::-1], ("", [])]:
        app.press("Ctrl+Z")
        assert ratings_shown(app) == shown
    assert contents(shoot) == before


def test_the_menu_gives_a_label_and_leaves_the_stars(viewing, shoot):
    app = viewing(shoot / "2.jpg", size=SIZE)
    app.choose("Rating", "Blue label")
    assert read(shoot / "2.jpg") == Rating(2, Colour.BLUE)
    assert app.ticked("Rating") == ["★★", "Blue label"]


def test_a_selection_is_rated_and_undone_as_one_and_cleared_only_if_all_agree(viewing, shoot):
    before = contents(shoot)
    app = viewing(shoot, size=SIZE)
    app.press("Enter")
    assert ratings_shown(app) == ["★★", "✗ Rejected", "★★★★ Red"]
    app.press("Ctrl+A", "Ctrl+4")
    assert ratings_shown(app) == ["★★★★"] * 3 + ["★★★★ Red", "★★★★"]
    app.press("Ctrl+4")
    assert [read(shoot / f"{number}.jpg").stars for number in range(1, 6)] == [0] * 5
    app.press("Ctrl+Z", "Ctrl+Z")
    assert contents(shoot) == before


def test_a_pair_shares_one_rating_which_follows_a_rename(viewing, shoot):
    pytest.importorskip("rawpy")
    dng(shoot / "1.dng")
    app = viewing(shoot, size=SIZE)
    app.press("Ctrl+5", "Alt+5", "Ctrl+J")
    assert app.names == ["1.dng"] and "1.dng.xmp" in os.listdir(shoot)
    app.press("F2", "a", "Enter")
    assert app.names == ["a.dng"] and read(shoot / "a.dng") == Rating(5)


def test_a_sidecar_that_cannot_be_parsed_is_left_alone_with_a_line(viewing, shoot):
    (shoot / "1.jpg.xmp").write_text("<broken")
    app = viewing(shoot, size=SIZE)
    app.press("Ctrl+1")
    assert len(app.messages) == 1 and "1.jpg.xmp: left alone" in app.messages[0]
    assert (shoot / "1.jpg.xmp").read_text() == "<broken"


def test_an_undo_that_another_program_has_overtaken_does_not_bar_earlier_ones(viewing, shoot):
    app = viewing(shoot, size=SIZE)
    app.press("Ctrl+1", "Right", "Ctrl+1")
    (shoot / "2.jpg.xmp").write_bytes(packet('xmp:Rating="5"'))
    app.press("Ctrl+Z", "Ctrl+Z")
    assert "has changed since" in app.messages[0]
    assert (read(shoot / "1.jpg"), read(shoot / "2.jpg")) == (Rating(), Rating(5))


def test_a_page_of_a_book_cannot_be_rated(viewing, tmp_path):
    comic(tmp_path / "a.cbz", {"1.png": by_pillow(noise(8, 8), "PNG")})
    app = viewing(tmp_path / "a.cbz", size=SIZE)
    app.press("Ctrl+1")
    assert "no file of its own" in app.notice and os.listdir(tmp_path) == ["a.cbz"]


@pytest.mark.parametrize(
    ("label", "numbers"),
    [
        ("★★ or more", "24"),
        ("Not yet rated", "15"),
        ("Not rejected", "1245"),
        ("Rejected", "3"),
        ("Labelled red", "4"),
    ],
)
def test_a_filter_shows_its_pictures_until_esc(viewing, shoot, label, numbers):
    app = viewing(shoot, size=SIZE)
    app.choose("Go", "Filter", label)
    assert app.names == [f"{number}.jpg" for number in numbers] and app.name in app.names
    assert f"{label.lower()}: {len(numbers)} of 5 pictures" in app.words()
    app.press("Esc")
    assert len(app.names) == 5 and not app.wants_to_quit


def test_a_filter_follows_new_ratings_whoever_gives_them(viewing, shoot):
    app = viewing(shoot, size=SIZE)
    app.press("Alt+2", "Ctrl+1")
    assert (app.names, app.name) == (["4.jpg"], "4.jpg")
    write(Rating(3), shoot / "5.jpg")
    app.settle(20)
    assert app.names == ["4.jpg", "5.jpg"]


def test_a_filter_that_would_leave_nothing_is_not_applied(viewing, shoot):
    app = viewing(shoot, size=SIZE)
    app.press("Alt+2", "Alt+5")
    assert app.names == ["2.jpg", "4.jpg"] and app.notice == "no picture is ★★★★★"


def test_opening_other_pictures_ends_the_filter(viewing, shoot, tmp_path_factory):
    Image.fromarray(noise(8, 8)).save(other := tmp_path_factory.mktemp("other") / "a.png")
    app = viewing(shoot, size=SIZE)
    app.press("Alt+2")
    app.control.drop([str(other)])
    app.settle(1)
    assert app.names == ["a.png"] and app.name == "a.png"


def test_sorting_puts_the_most_stars_first_and_rejects_last(viewing, shoot):
    app = viewing(shoot, size=SIZE)
    app.choose("Go", "Sort", "Most stars first")
    assert (app.names, app.name) == (["4.jpg", "2.jpg", "1.jpg", "5.jpg", "3.jpg"], "1.jpg")


def test_only_what_shows_is_read_and_only_what_changes_is_read_again(viewing, shoot, monkeypatch):
    def read_rating(shot, sidecars, real=storing.read_rating):
        names.append(shot[0].name)
        return real(shot, sidecars)

    names = []
    monkeypatch.setattr(storing, "read_rating", read_rating)
    app = viewing(shoot, size=SIZE)
    assert names == ["1.jpg"]
    app.press("Alt+1")
    write(Rating(3), shoot / "5.jpg")
    app.settle(20)
    assert sorted(names) == ["1.jpg", "2.jpg", "3.jpg", "4.jpg", "5.jpg", "5.jpg"]


def test_rating_a_picture_keeps_its_thumbnail_on_the_disk(viewing, shoot, a_home_of_its_own):
    app = viewing(shoot, size=SIZE)
    app.press("Enter")
    cached = sorted((a_home_of_its_own / "cache").rglob("thumbnails/*"))
    app.press("Ctrl+A", "Ctrl+1")
    assert cached and all(path.exists() for path in cached)


def test_side_by_side_a_rating_shows_only_on_its_own_pane(viewing, shoot):
    app = viewing(shoot, size=SIZE)
    app.press("S", "Ctrl+3")
    assert ratings_shown(app) == [] and {"1.jpg  ·  ★★★", "2.jpg  ·  ★★"} <= set(app.words())
