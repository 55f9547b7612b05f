"""The list of files: its order, and following the folder as it changes."""

import os
import time

import pytest
from PIL import Image
from support import assert_one_line

from viewer.window.library.listing import first_listing, rescanned


def flat(path, value=0, side=8, taken=None):
    exif = Image.Exif()
    if taken:
        exif.get_ifd(0x8769)[0x9003] = taken
    path.parent.mkdir(exist_ok=True)
    Image.new("L", (side, side), value).save(path, exif=exif)
    return path


def two_seconds(app):
    for _ in range(4):
        app.settle(0.5)


@pytest.fixture
def folder(tmp_path):
    for number in (1, 2, 3, 10):
        flat(tmp_path / f"{number}.png", number)
    return tmp_path


def test_added_renamed_and_deleted_files_show_and_the_place_is_kept(viewing, folder):
    app = viewing(folder / "3.png")
    flat(folder / "0.png")
    (folder / "1.png").rename(folder / "4.png")
    (folder / "10.png").unlink()
    two_seconds(app)
    assert app.names == ["0.png", "2.png", "3.png", "4.png"]
    assert app.control.title().startswith("3.png (3/4)")
    app.press("Right")
    assert app.loaded.picture.pixels[0, 0] == 1
    assert not app.messages


@pytest.mark.parametrize("named", [["2.png"], ["."], ["2.png", "3.png"]])
def test_the_open_file_is_followed_through_a_rename_with_its_view(viewing, folder, named):
    (folder / "1.png").unlink()
    app = viewing(*(folder / name for name in named))
    app.press("+", "[")
    view = app.state.view
    (folder / "2.png").rename(folder / "z.png")
    two_seconds(app)
    assert (app.name, app.state.view) == ("z.png", view)
    assert "2.png" not in app.names


def test_when_the_open_file_goes_the_next_shows_and_after_the_last_the_one_before(viewing, folder):
    app = viewing(folder / "3.png")
    for gone, shown in (("3.png", "10.png"), ("10.png", "2.png")):
        (folder / gone).unlink()
        two_seconds(app)
        assert app.name == shown
    assert not app.messages


def test_a_file_that_is_saved_by_deleting_it_first_stays_open(viewing, folder):
    app = viewing(folder / "2.png")
    (folder / "2.png").unlink()
    app.settle(0.5)
    flat(folder / "2.png", 99)
    two_seconds(app)
    assert (app.name, app.loaded.picture.pixels[0, 0]) == ("2.png", 99)


def test_a_folder_at_rest_is_not_listed_again_until_it_changes(folder):
    for path in (*folder.iterdir(), folder):
        os.utime(path, (0, time.time() - 60))
    listing = first_listing([folder], None, False)
    assert rescanned(listing) is listing
    flat(folder / "4.png")
    assert len(rescanned(listing).entries) == 5


def test_a_step_taken_before_the_folder_is_listed_is_not_lost(unsettled, folder):
    control = unsettled([folder / "2.png"])
    control.app.library.step(1)
    control.advance(0)
    control.app.tasks.wait()
    control.advance(0)
    assert control.app.entry.name == "3.png"


@pytest.mark.parametrize(
    ("order", "names"), [("name", "abc"), ("taken", "cab"), ("changed", "bca"), ("size", "bac")]
)
def test_each_order_sorts_by_its_own_measure(viewing, tmp_path, order, names):
    for name, side, taken, changed in (("a", 200, 2002, 3), ("b", 8, 2003, 1), ("c", 400, 2001, 2)):
        path = flat(tmp_path / f"{name}.jpg", side=side, taken=f"{taken}:01:01 00:00:00")
        os.utime(path, (0, changed * 1e6))
    app = viewing(tmp_path, settings=f"sort = '{order}'")
    assert [name[0] for name in app.names] == list(names)
    assert app.name[0] == names[0]

    app = viewing(tmp_path / "a.jpg", settings=f"[keys]\nsort_{order} = '5'")
    app.press("5")
    assert [name[0] for name in app.names] == list(names)
    assert app.name == "a.jpg"


def test_an_arrangement_filters_and_reorders_the_list_through_later_scans(viewing, folder):
    app = viewing(folder / "3.png")
    app.library.arrange(lambda entries: [entry for entry in entries[::-1] if entry.name != "2.png"])
    flat(folder / "4.png")
    two_seconds(app)
    assert (app.names, app.name) == (["10.png", "4.png", "3.png", "1.png"], "3.png")


def test_a_random_order_holds_while_files_come_and_go(viewing, tmp_path):
    names = [flat(tmp_path / f"{number}.png").name for number in range(20)]
    app = viewing(tmp_path, settings="sort = 'random'")
    shuffled = app.names
    assert shuffled != names
    assert sorted(shuffled) == sorted(names)
    flat(tmp_path / "new.png")
    two_seconds(app)
    assert len(app.names) == 21
    assert [name for name in app.names if name != "new.png"] == shuffled


@pytest.mark.skipif(os.name == "nt", reason="makes a symbolic link")
def test_subfolders_are_taken_in_and_watched_but_not_hidden_or_linked_ones(viewing, tmp_path):
    for name in ("z.png", "b/1.png", "b/c/2.png", "a/3.png", ".hidden/4.png"):
        flat(tmp_path / name)
    (tmp_path / "b/loop").symlink_to(tmp_path)
    assert viewing(tmp_path).names == ["z.png"]
    app = viewing(tmp_path / "z.png", settings="recursive = true")
    assert app.names == ["z.png", "3.png", "1.png", "2.png"]
    flat(tmp_path / "b/c/5.png")
    two_seconds(app)
    assert app.names[-1] == "5.png"


def test_named_files_keep_their_order_and_a_missing_one_is_reported(viewing, folder):
    app = viewing(folder / "3.png", folder / "gone.png", folder / "1.png")
    two_seconds(app)
    assert app.names == ["3.png", "gone.png", "1.png"]
    app.press("Right")
    assert app.name == "1.png"
    assert "gone.png" in app.messages[0]


def test_a_named_file_is_listed_whatever_its_suffix(viewing, folder):
    (folder / "2.png").rename(folder / "2.dat")
    assert viewing((folder / "2.dat").as_uri()).names == ["1.png", "2.dat", "3.png", "10.png"]


def test_an_empty_folder_is_refused_in_one_line(run, tmp_path):
    (tmp_path / "empty").mkdir()
    assert_one_line(run("empty"), "empty", "no pictures")
