"""Files, frames and reloading, with no window and a clock of our own."""

import gc
import os
import sys
import threading
import tracemalloc

import numpy as np
import pytest
from PIL import Image
from support import SAMPLE, noise

from viewer.rendering.pipeline import offscreen_pipeline
from viewer.window.features.share import command
from viewer.window.library import entries
from viewer.window.platform import dialog
from viewer.window.settings.chords import Chord
from viewer.window.view.composer import Composer


def flat(path, value, size=(8, 8)):
    Image.new("L", size, value).save(path)
    return path


def value(app):
    return app.loaded.picture.pixels.flat[0]


def animation(path, delays, **options):
    first, *others = (Image.new("RGB", (4, 4), (50 * number,) * 3) for number in range(len(delays)))
    first.save(path, save_all=True, append_images=others, duration=delays, lossless=True, **options)
    return path


@pytest.fixture
def folder(tmp_path):
    for number in (10, 2, 1):
        flat(tmp_path / f"{number}.png", number)
    return tmp_path


def test_one_file_brings_its_folder_in_natural_order(viewing, folder):
    app, seen = viewing(folder / "2.png"), []
    for key in ("Right", "Space", "Left", "Backspace", "Home", "End"):
        app.press(key)
        seen.append(value(app))
    assert seen == [10, 1, 10, 2, 1, 10] and app.control.title().startswith("10.png (3/3) - 8x8")


def test_a_step_shows_in_the_next_frame_if_the_budget_has_room(viewing, folder, tmp_path):
    for budget, shown in ((1, 2), (0, 1)):
        app = viewing(folder, settings=f"memory_mb = {budget}")
        app.key("Right")
        app.tick()
        assert app.document.shown.picture.pixels.flat[0] == shown
        app.settle()
        assert value(app) == 2


def test_bad_files_get_a_message_and_stepping_goes_on(viewing, folder):
    (folder / "3.png").touch()
    (folder / "4.png").write_text("no picture")
    app = viewing(folder / "2.png")
    assert not app.messages
    app.press("Right")
    assert value(app) == 10 and ["3.png" in m or "4.png" in m for m in app.messages] == [True] * 2
    app.press("Left")
    assert value(app) == 2
    for name in ("1.png", "2.png", "10.png"):
        (folder / name).write_text("spoilt")
    app.settle(1)
    app.press("Right")
    assert app.document.settled and value(app) == 2


def test_half_a_jpeg_shows_with_a_warning(viewing, tmp_path):
    Image.open(SAMPLE).save(tmp_path / "a.jpg")
    os.truncate(tmp_path / "a.jpg", (tmp_path / "a.jpg").stat().st_size // 2)
    app = viewing(tmp_path / "a.jpg")
    assert app.state.picture == (768, 512) and "a.jpg" in app.notice


def test_a_held_key_shows_every_file_and_stops_when_let_go(viewing, tmp_path):
    for number in range(30):
        flat(tmp_path / f"{number}.png", number)
    app, seen = viewing(tmp_path), []
    for _ in range(10):
        for _ in range(5):  # The key repeats five times a frame.
            app.key("Right", repeat=True)
        app.settle(0.1)
        seen.append(value(app))
    app.settle(5)
    assert [*seen, value(app)] == [*range(1, 11), 10]


def test_the_view_is_fitted_to_each_file_unless_it_is_kept(viewing, folder):
    app = viewing(folder)
    app.press("1", "e", "Right")
    assert (app.state.view.zoom, app.state.exposure) == (2, 0)
    app.press("k", "1", "e", "Right")
    assert (app.state.view.zoom, app.state.exposure, value(app)) == (1, 0.5, 10)


def test_during_a_save_the_last_good_picture_stays_and_then_the_new_one_shows(viewing, tmp_path):
    path = flat(tmp_path / "a.png", 7, (768, 512))
    app = viewing(path)
    app.press("+", "[")
    view, new = app.state.view, SAMPLE.read_bytes()
    for step in (lambda: path.write_bytes(b""), lambda: path.write_bytes(new[: len(new) // 2]), path.unlink):
        step()
        app.settle(1)
        assert value(app) == 7
    path.write_bytes(new)
    app.settle(1)
    assert np.array_equal(app.loaded.picture.pixels, Image.open(SAMPLE)) and app.state.view == view


def test_a_large_file_shows_a_preview_and_takes_input_while_it_decodes(unsettled, tmp_path, monkeypatch):
    Image.new("L", (4000, 3000), 9).save(tmp_path / "a.jpg")
    decoding, load = threading.Event(), entries.load
    monkeypatch.setattr(entries, "load", lambda *a, **k: decoding.wait(60) and load(*a, **k))
    control = unsettled([tmp_path / "a.jpg"])
    control.app.document.wait(60)
    control.advance(0)
    control.keyboard.press(Chord("1"), "1")
    control.advance(1)
    (pane,) = control.app.frame().panes
    assert control.app.loaded.is_preview and pane.view.zoom * pane.scene.size[0] == 4000
    control.drawn(0)
    control.advance(1)
    decoding.set()
    control.app.document.wait(60)
    control.advance(2)
    assert not control.app.loaded.is_preview and control.app.frame().panes[0].view.zoom == 1


@pytest.mark.parametrize("suffix", ["gif", "png", "webp"])
def test_an_animation_keeps_its_file_s_times(viewing, tmp_path, suffix):
    app, seen = viewing(animation(tmp_path / f"a.{suffix}", [0, 10, 500], loop=0)), []
    app.tick(0.025)
    for _ in range(16):
        seen.append(value(app))
        app.tick(0.05)
    assert seen == [0] * 2 + [50] * 2 + [100] * 10 + [0] * 2


@pytest.mark.parametrize("suffix", ["gif", "png", "webp", "avif"])
def test_on_a_slow_device_an_animation_drops_frames_and_keeps_its_rate(viewing, tmp_path, suffix):
    first, *others = (Image.new("RGB", (4, 4), (5 * number,) * 3) for number in range(50))
    first.save(tmp_path / f"a.{suffix}", save_all=True, append_images=others, duration=40)
    app = viewing(tmp_path / f"a.{suffix}")
    for _ in range(15):
        app.tick(0.1)
    assert app.document.player.page == pytest.approx(1.5 / 0.04, abs=2)
    assert value(app) == pytest.approx(5 * app.document.player.page, abs=2)


def test_an_animation_stops_after_its_plays_and_pauses_and_steps(viewing, tmp_path):
    app = viewing(animation(tmp_path / "a.png", [100] * 3, loop=2))
    for _ in range(10):
        app.tick(0.101)
    assert value(app) == 100 and not app.document.player.playing
    app.press(".", ".")
    assert value(app) == 50 and "frame 2/3" in app.control.title()
    app.press(",")
    app.key("p")
    app.settle()
    assert value(app) == 50 and app.frame().panes[0].brief
    app.press("p")
    assert value(app) == 50 and not app.frame().panes[0].brief


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_an_animation_plays_from_a_named_pipe(viewing, tmp_path):
    animation(tmp_path / "a.gif", [100, 100], loop=0)
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[(tmp_path / "a.gif").read_bytes()], daemon=True).start()
    app = viewing(pipe)
    app.tick(0.15)
    assert app.document.player.page == 1 and not app.messages


def test_pages_step_each_at_its_own_size_and_a_reload_keeps_the_page(viewing, tmp_path):
    def write(last):
        Image.new("L", (8, 8), 1).save(
            tmp_path / "a.tif", save_all=True, append_images=[Image.new("L", (50, 50), last)]
        )

    write(2)
    app = viewing(tmp_path / "a.tif")
    app.settle(5)
    assert value(app) == 1
    app.press("PageDown")
    assert (value(app), app.state.view.zoom) == (2, 2)
    assert "--page 2" in command.render_command(app.state, app.loaded, None)
    write(3)
    app.settle(1)
    assert value(app) == 3


def test_page_down_goes_on_to_the_next_picture_where_the_file_has_no_further_page(viewing, tmp_path):
    flat(tmp_path / "a.png", 1)
    Image.new("L", (8, 8), 2).save(
        tmp_path / "b.tif", save_all=True, append_images=[Image.new("L", (8, 8), 3)]
    )
    flat(tmp_path / "c.png", 4, (30, 125))  # It opens two and a half windows high.
    flat(tmp_path / "d.png", 5)
    app, seen = viewing(tmp_path), []
    for key in ["PageDown"] * 6 + ["PageUp"]:
        app.press(key)
        seen.append(value(app))
    assert seen == [2, 3, 4, 4, 4, 5, 4]


def test_the_slideshow_loops_until_it_is_stopped(viewing, folder):
    app, seen = viewing(folder, slideshow=True), []
    for _ in range(6):
        app.settle(2)
        seen.append(value(app))
    app.press("F5")
    app.settle(60)
    assert [*seen, value(app)] == [1, 2, 2, 10, 10, 1, 1]


def test_memory_and_gpu_objects_level_off_over_500_steps(viewing, tmp_path, live_objects):
    Image.fromarray(noise(300, 300)).save(tmp_path / "0.jpg")
    Image.fromarray(noise(60, 300, 4)).save(tmp_path / "1.png")
    Image.fromarray(noise(100, 90, 1, np.uint16)[..., 0]).save(tmp_path / "2.tif")
    animation(tmp_path / "3.gif", [20, 20], loop=0)
    flat(tmp_path / "4.bmp", 4)
    (tmp_path / "5.png").touch()
    app, marks = viewing(tmp_path, size=(64, 48)), []
    app.press("i", "t")
    tracemalloc.start()
    composer = Composer(offscreen_pipeline(), "auto")
    for step in range(1, 501):
        app.key("Right")
        while not app.document.caught_up:
            app.document.wait()
            app.tick()
        app.messages.clear()
        app.control.shapes()
        composer.pixels(app.frame())
        if step in (100, 500):
            app.settle(1)
            gc.collect()
            marks.append((len(live_objects()), threading.active_count(), tracemalloc.get_traced_memory()[0]))
    tracemalloc.stop()
    (objects, threads, memory), later = marks
    assert later[0] == objects > 0 and later[1] <= threads + 1 and later[2] < memory + 300_000


@pytest.mark.skipif(sys.platform != "linux", reason="stands in for zenity")
def test_the_open_dialog_returns_what_was_chosen_or_that_there_is_none(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert dialog.choose_files(tmp_path) is None
    (tmp_path / "zenity").write_text("#!/bin/sh\nprintf '/a b.png\\n/c|d.png\\n'")
    (tmp_path / "zenity").chmod(0o755)
    assert dialog.choose_files(tmp_path) == ["/a b.png", "/c|d.png"]


def test_commands_are_quoted_for_each_shell():
    assert command.quoted("C:\\a b&c.png", windows=True) == '"C:\\a b&c.png"'
    assert command.quoted("1,2", windows=True) == '"1,2"'  # PowerShell would make a list of it.
    assert command.quoted("a\n", windows=False) == "$'\\x61\\x0a'"


def test_a_slide_that_is_animated_plays_through_once(viewing, tmp_path):
    animation(tmp_path / "a.gif", [1500] * 4, loop=0)
    flat(tmp_path / "b.png", 7)
    app, seen = viewing(tmp_path, slideshow=True, settings="slideshow_seconds = 2"), []
    for _ in range(7):
        app.settle(0.9)
        seen.append(value(app))
    assert seen == [0, 50, 50, 100, 150, 150, 7]
