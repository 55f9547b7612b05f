"""The ways in which a key could take the wrong file, or an undo could do harm."""

import os
import signal
import sys
import threading
from pathlib import Path

import pytest
from PIL import Image
from support import SAMPLE, noise, uses_the_trash

from viewer.core import moving
from viewer.core.errors import ViewerError
from viewer.core.stamp import Stamp
from viewer.images import load as loader
from viewer.window.features.share import saving
from viewer.window.files import changes
from viewer.window.platform import dialog

pytestmark = uses_the_trash

FOLDERS = "[copy_to]\n5 = 'best'\n[move_to]\n6 = 'rest'"


def names(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir())


def turn_the_loop(app, seconds):
    """Unlike `settle`, it gives the person no extra time to look."""
    app.now += seconds
    for _ in range(4):
        app.tasks.wait()
        app.control.advance(app.now)
        app.control.drawn(app.now)


@pytest.mark.parametrize(("gap", "left"), [(0.01, 2), (0.12, 2), (0.3, 1)])
def test_a_second_delete_takes_the_next_picture_only_once_that_could_be_seen(viewing, folder, gap, left):
    app = viewing(folder)
    app.key("Delete")
    turn_the_loop(app, 0)
    turn_the_loop(app, gap)
    app.key("Delete")
    app.settle()
    assert len(names(folder)) == left and ("left alone" in app.notice) == (left == 2)


def test_a_key_that_went_down_during_a_slow_frame_does_not_take_what_that_frame_showed(viewing, folder):
    app = viewing(folder, slideshow=True)
    turn_the_loop(app, 4)
    app.control.wake_up(app.now + 1)  # The key waited in the queue until now.
    app.key("Delete")
    app.settle()
    assert (app.name, len(names(folder))) == ("2.png", 3)


def test_a_file_that_has_taken_the_open_one_s_name_is_left_alone(viewing, folder):
    app = viewing(folder)
    (folder / "1.png").rename(folder / "0.png")
    (folder / "2.png").rename(folder / "1.png")
    app.key("Delete")
    app.settle()
    assert names(folder) == ["0.png", "1.png", "3.png"] and "changed since it was shown" in app.messages[0]


def test_an_edit_that_keeps_the_size_and_the_date_is_still_noticed(folder):
    before, status = Stamp.of(folder / "1.png"), (folder / "1.png").stat()
    while (folder / "1.png").stat().st_ctime_ns == status.st_ctime_ns:
        (folder / "1.png").write_bytes(bytes(status.st_size))
        os.utime(folder / "1.png", ns=(status.st_atime_ns, status.st_mtime_ns))
    assert Stamp.of(folder / "1.png") != before


@pytest.mark.parametrize(
    "key", ["Ctrl+Alt+Delete", "Alt+Delete", "Shift+Delete", "Ctrl+Delete", "Alt+6", "Y"]
)
def test_a_key_that_changes_files_needs_its_exact_chord(viewing, folder, key):
    viewing(folder, settings=FOLDERS + "\ny = 'other'").press(key)
    assert names(folder) == ["1.png", "2.png", "3.png"]


def test_super_with_delete_does_nothing_in_the_real_window(window, folder):
    shown = window(folder)
    shown.xdo("sleep", 1, "key", "super+Delete")
    assert shown.quit() == (0, "") and len(names(folder)) == 3


@pytest.mark.parametrize(
    ("keys", "left", "orientation"),
    [(["Delete"], [], None), (["6"], ["rest/a.jpg"], None), (["r", "Ctrl+Shift+s"], ["a.jpg"], 6)],
)
def test_a_file_that_a_program_is_writing_is_left_alone_until_it_is_closed(
    viewing, tmp_path, a_home_of_its_own, keys, left, orientation
):
    Image.open(SAMPLE).save(path := tmp_path / "a.jpg")
    before = path.read_bytes()
    with path.open("ab"):
        app = viewing(path, settings=FOLDERS)
        app.press(*keys)
        assert path.read_bytes() == before and "still being written" in app.messages[0]
    with path.open("rb"):
        app.press(keys[-1])
    assert names(tmp_path) == left
    (result,) = [tmp_path / name for name in left] or (a_home_of_its_own / "data/Trash/files").iterdir()
    assert Image.open(result).getexif().get(274) == orientation
    assert (result.read_bytes() == before) == (orientation is None)


def test_half_a_jpeg_whose_writer_has_paused_is_not_turned(viewing, tmp_path):
    Image.open(SAMPLE).save(path := tmp_path / "a.jpg")
    path.write_bytes(half := path.read_bytes()[:20_000])
    app = viewing(path)
    app.press("r", "Ctrl+Shift+s")
    assert path.read_bytes() == half and "left alone" in app.messages[-1]


def test_half_a_jpeg_moves_to_another_disk_only_once_it_has_lain_still(tmp_path, monkeypatch):
    Image.open(SAMPLE).save(path := tmp_path / "a.jpg")
    os.truncate(path, 20_000)
    monkeypatch.setattr(changes, "_same_disk", lambda *_: False)
    with pytest.raises(ViewerError, match="left alone"):
        changes.moved(Path("rest"), path)
    os.utime(path, (0, 1e9))
    changes.moved(Path("rest"), path)
    assert names(tmp_path) == ["rest/a.jpg"]


@pytest.mark.parametrize("key", ["Delete", "6"])
def test_an_undo_that_meets_a_taken_name_is_tried_again(viewing, folder, key):
    app = viewing(folder, settings=FOLDERS)
    app.press(key, key)
    (folder / "2.png").write_text("in the way")
    app.press("Ctrl+z")
    (folder / "2.png").unlink()
    app.press("Ctrl+z")
    assert sorted(path.name for path in folder.glob("*.png")) == ["2.png", "3.png"]


@pytest.mark.parametrize(("key", "sent"), [("5", "best/2.png"), ("6", "rest/2.png")])
def test_undo_leaves_a_sent_file_that_has_changed_since_and_goes_on_to_the_step_before(
    viewing, folder, key, sent
):
    app = viewing(folder, settings=FOLDERS)
    app.press("Delete", key)
    (folder / sent).write_bytes(other := (folder / "3.png").read_bytes())
    app.press("Ctrl+z", "Ctrl+z")
    assert (folder / sent).read_bytes() == other and "has changed since" in app.messages[0]
    assert (folder / "1.png").exists()


def test_a_moved_file_leaves_a_recursive_list(viewing, folder):
    app = viewing(folder, settings="recursive = true\n" + FOLDERS)
    app.press("5", "6", "6", "6", "6")
    assert names(folder) == ["best/1.png", "rest/1.png", "rest/2.png", "rest/3.png"] and not app.names


def test_a_relative_link_stays_valid_when_it_is_moved_and_when_that_is_undone(viewing, folder):
    (folder / "0.png").symlink_to("3.png")
    app = viewing(folder, settings=FOLDERS)
    app.press("6")
    assert os.readlink(folder / "rest/0.png") == "../3.png" and not (folder / "0.png").is_symlink()
    app.press("Ctrl+z")
    assert os.readlink(folder / "0.png") == "3.png" and names(folder / "rest") == []


def test_a_file_can_be_changed_again_after_a_failure(viewing, folder, monkeypatch):
    app = viewing(folder, settings=FOLDERS)
    with monkeypatch.context() as patch:
        patch.setattr(moving, "move", lambda *_: int("planted"))
        app.press("6")
    app.press("6")
    assert len(app.messages) == 1 and "rest/1.png" in names(folder)


@pytest.mark.parametrize("turns", range(4))
def test_a_second_press_never_turns_a_jpeg_twice_even_where_its_stamp_stays(
    viewing, tmp_path, monkeypatch, turns
):
    monkeypatch.setattr(Stamp, "of", lambda _: Stamp(1, 2, 3, 4))  # as on a memory card
    Image.fromarray(noise(16, 24)).save(path := tmp_path / "a.jpg")
    app = viewing(path)
    app.press("r")
    app.key("Ctrl+Shift+s")
    for _ in range(turns):
        app.tasks.wait()
        app.tick()
    app.key("Ctrl+Shift+s")
    app.settle(1)
    assert (Image.open(path).getexif()[274], app.state.picture, app.state.view.rotate) == (6, (16, 24), 0)


def test_a_rotation_that_reloads_before_its_job_has_ended_is_not_shown_twice(viewing, tmp_path, monkeypatch):
    Image.fromarray(noise(16, 24)).save(path := tmp_path / "a.jpg")
    written, go_on, rotated = threading.Event(), threading.Event(), changes.rotated
    monkeypatch.setattr(changes, "rotated", lambda *a: (rotated(*a), written.set(), go_on.wait(30))[0])
    app = viewing(path)
    app.press("r")
    app.key("Ctrl+Shift+s")
    assert written.wait(30)
    for _ in range(4):
        app.tick(1)
        app.document._checks._looks.wait()
        app.document.wait()
    shown = app.state.picture, app.state.view.rotate
    go_on.set()
    assert shown == ((24, 16), -90)


def test_a_file_that_is_rewritten_while_it_decodes_is_loaded_again(viewing, folder, monkeypatch):
    def load(source, load=loader.load, **options):
        picture = load(source, **options)
        if picture.pixels.flat[0] == 1:
            Image.new("L", (9, 9), 99).save(source.path)
        return picture

    monkeypatch.setattr(loader, "load", load)
    app = viewing(folder)
    assert app.loaded.stamp != Stamp.of(folder / "1.png")
    app.settle(1)
    assert app.loaded.picture.pixels.flat[0] == 99


def test_a_view_is_saved_off_the_window_s_thread_and_a_failure_is_one_line(viewing, folder, monkeypatch):
    threads = []
    monkeypatch.setattr(
        saving, "view_pixels", lambda *_: threads.append(threading.current_thread()) or int("planted")
    )
    app = viewing(folder)
    app.press("Ctrl+s", "Right")
    assert threads != [threading.current_thread()] and (len(app.messages), app.name) == (1, "2.png")


def test_a_dropped_file_opens_while_the_dialog_is_up_and_there_is_only_one_dialog(
    viewing, folder, monkeypatch
):
    asked, answer = [], threading.Event()
    monkeypatch.setattr(dialog, "_ask", lambda _: (asked.append(1), answer.wait(30), [])[-1])
    app = viewing(folder / "1.png")
    app.key("Ctrl+o")
    app.key("Ctrl+o")
    app.open([SAMPLE])
    while app.name != SAMPLE.name or len(app.tasks._running) > 1:
        app.tasks.wait(0.01)
        app.tick()
    answer.set()
    assert asked == [1]


def test_sigterm_during_a_save_leaves_nothing_behind(window, folder):
    stuck = (
        "import sys, time, viewer.cli.main as cli, PIL.Image as pillow;"
        "pillow.Image.save = lambda *_, **__: time.sleep(60); sys.exit(cli.main())"
    )
    shown = window(folder / "1.png", program=(sys.executable, "-c", stuck))
    shown.until(lambda: "8x8" in shown.title())
    shown.xdo("key", "r", "ctrl+shift+s")
    shown.until(lambda: len(names(folder)) > 3)  # The draft is there.
    shown.process.terminate()
    assert shown.process.wait(30) == -signal.SIGTERM and names(folder) == ["1.png", "2.png", "3.png"]


def test_after_a_step_of_several_files_is_undone_the_next_undo_takes_the_step_before(viewing, folder):
    app = viewing(folder)
    app.press("Delete")
    app.press("Enter", "Ctrl+a", "Delete")
    assert names(folder) == []
    app.press("Ctrl+z")
    assert names(folder) == ["2.png", "3.png"]
    app.press("Ctrl+z")
    assert names(folder) == ["1.png", "2.png", "3.png"]


def test_a_chosen_thumbnail_that_is_scrolled_out_of_sight_is_left_alone(viewing, tmp_path):
    for number in range(30):
        Image.new("L", (8, 8), number).save(tmp_path / f"{number}.png")
    app = viewing(tmp_path, size=(640, 480))
    app.press("Enter")
    app.mouse.wheel(0, -4)
    app.settle(1)
    app.press("Delete")
    assert len(names(tmp_path)) == 30


def test_a_file_moved_to_an_absolute_folder_in_the_tree_leaves_the_list(viewing, folder):
    app = viewing(folder, settings=f"recursive = true\n[move_to]\n6 = '{folder / 'rest'}'")
    app.press("6")
    assert app.names == ["2.png", "3.png"]
