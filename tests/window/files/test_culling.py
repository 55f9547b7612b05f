"""The trash, copying and moving, and undoing them. No file is ever lost."""

import errno
import os

import pytest
from support import uses_the_trash

from viewer.core import moving, trash

pytestmark = uses_the_trash

FOLDERS = "[copy_to]\n5 = 'best'\n[move_to]\n6 = 'rest'"


@pytest.fixture
def bin(a_home_of_its_own):
    return a_home_of_its_own / "data/Trash"


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_delete_shows_the_next_and_undo_brings_each_back_down_to_an_empty_folder(viewing, folder, bin):
    before, app = contents(folder), viewing(folder / "2.png")
    for shown in ("3.png", "1.png"):
        app.press("Delete")
        assert app.name == shown
    app.press("Delete", "Delete", "Right", "Enter", "i")
    assert (app.loaded, app.control.title(), contents(folder)) == (None, "ddtview", {})
    assert contents(bin / "files") == before
    for shown in ("1.png", "3.png", "2.png"):
        app.press("Ctrl+z")
        assert app.name == shown
    app.press("Ctrl+z")
    assert (contents(folder), contents(bin), app.notice) == (before, {}, "nothing to undo")
    assert not app.messages


@pytest.mark.parametrize("name", ["a b%20.png", "北京 #1.png", "-\n.x.png", "\udcff.png"])
def test_undo_finds_its_own_file_among_others_of_that_name_in_the_trash(tmp_path, name):
    restores = []
    for text in ("first", "second"):
        (tmp_path / name).write_text(text)
        restores.append(trash.trash(tmp_path / name))
    restores[0]()
    assert (tmp_path / name).read_text() == "first"
    with pytest.raises(FileExistsError):
        restores[1]()
    (tmp_path / name).unlink()
    restores[1]()
    assert (tmp_path / name).read_text() == "second"


def test_a_link_goes_to_the_trash_and_its_target_stays(folder):
    (folder / "link.png").symlink_to("1.png")
    restore = trash.trash(folder / "link.png")
    assert not (folder / "link.png").is_symlink()
    restore()
    assert os.readlink(folder / "link.png") == "1.png"
    assert (folder / "1.png").exists()


def test_a_held_key_takes_one_file_and_a_quick_one_none_that_was_not_seen(viewing, folder):
    app = viewing(folder)
    app.key("Delete")
    app.key("Delete")
    for _ in range(5):
        app.settle(0.1)
        app.key("Delete", repeat=True)
    app.key("Right")
    app.key("Delete")
    app.settle()
    assert sorted(contents(folder)) == ["2.png", "3.png"]


def test_where_there_is_no_trash_the_file_stays_and_it_is_said(viewing, folder, bin):
    bin.parent.write_text("no folder can be made here")
    app = viewing(folder)
    app.press("Delete")
    assert (app.name, len(contents(folder))) == ("1.png", 3)
    assert "1.png: cannot move it to the trash" in app.messages[0]


def test_an_undo_that_fails_says_so_and_does_not_bar_the_one_before(viewing, folder, bin):
    app = viewing(folder)
    app.press("Delete", "Delete")
    (bin / "files/2.png").unlink()
    app.press("Ctrl+z", "Ctrl+z")
    assert "no longer in the trash" in app.messages[0]
    assert app.names == ["1.png", "3.png"]


def test_the_sample_is_never_trashed(viewing, bin):
    app = viewing()
    app.press("Delete")
    assert (app.notice, bin.exists()) == ("this picture has no file of its own", False)


def test_a_file_that_the_recycle_bin_did_not_take_is_put_back(folder, monkeypatch):
    monkeypatch.setattr(trash.sys, "platform", "win32")
    monkeypatch.setattr(trash, "_recycled", lambda _: b"as full as before")
    monkeypatch.setattr(trash, "send2trash", os.unlink)
    before = contents(folder)
    with pytest.raises(OSError, match="did not take it"):
        trash.trash(folder / "1.png")
    assert contents(folder) == before


def test_keys_copy_and_move_to_folders_and_undo_takes_both_back(viewing, folder, bin):
    before, app = contents(folder), viewing(folder, settings=FOLDERS)
    app.press("5", "6")
    first = before["1.png"]
    assert contents(folder / "best") == contents(folder / "rest") == {"1.png": first}
    assert app.names == ["2.png", "3.png"]
    app.press("Ctrl+z", "Ctrl+z")
    assert (contents(folder), contents(bin / "files"), app.name) == (before, {"1.png": first}, "1.png")


@pytest.mark.parametrize("key", "56")
def test_no_file_is_copied_or_moved_over_another(viewing, folder, key):
    for name in ("best", "rest"):
        (folder / name).mkdir()
        (folder / name / "1.png").write_text("mine")
    before, app = contents(folder), viewing(folder, settings=FOLDERS)
    app.press(key)
    assert contents(folder) == before
    assert "is there already" in app.messages[0]


def test_a_move_to_another_disk_keeps_the_date_and_leaves_nothing_behind(folder, monkeypatch):
    def replace(source, target, replace=os.replace):
        if source.parent != target.parent:
            raise OSError(errno.EXDEV, "another disk")
        replace(source, target)

    (folder / "disk").mkdir()
    os.utime(folder / "1.png", (0, 1e9))
    data = (folder / "1.png").read_bytes()
    monkeypatch.setattr(os, "replace", replace)
    moving.move(folder / "1.png", folder / "disk/1.png")
    assert contents(folder / "disk") == {"1.png": data}
    assert (folder / "disk/1.png").stat().st_mtime == 1e9
    assert not (folder / "1.png").exists()


def test_in_the_gallery_delete_takes_the_chosen_file(viewing, folder):
    app = viewing(folder, size=(640, 480))
    app.press("Enter", "Right", "Delete")
    assert (app.names, app.entry.name) == (["1.png", "3.png"], "3.png")
    app.press("Ctrl+z")
    assert (app.entry.name, len(app.names)) == ("2.png", 3)
