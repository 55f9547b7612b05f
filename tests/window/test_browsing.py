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

from viewer.core.errors import ViewerError
from viewer.rendering.pipeline import offscreen_pipeline
from viewer.window.browsing import items
from viewer.window.drawing.composer import Composer
from viewer.window.files import exporting
from viewer.window.platform import dialog
from viewer.window.settings.chords import Chord


def flat(path, value, size=(8, 8)):
    Image.new("L", size, value).save(path)
    return path


def value(bench):
    return bench.viewer.loaded.picture.pixels.flat[0]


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
    bench, seen = viewing(folder / "2.png"), []
    for key in ("Right", "Space", "Left", "Backspace", "Home", "End"):
        bench.press(key)
        seen.append(value(bench))
    assert seen == [10, 1, 10, 2, 1, 10] and bench.control.title().startswith("10.png (3/3) - 8x8")


def test_a_step_shows_in_the_next_frame_if_the_budget_has_room(viewing, folder, tmp_path):
    for budget, shown in ((1, 2), (0, 1)):
        bench = viewing(folder, settings=f"memory_mb = {budget}")
        bench.key("Right")
        assert bench.viewer.browser.shown.picture.pixels.flat[0] == shown
        bench.settle()
        assert value(bench) == 2


def test_bad_files_get_a_message_and_stepping_goes_on(viewing, folder):
    (folder / "3.png").touch()
    (folder / "4.png").write_text("no picture")
    bench = viewing(folder / "2.png")
    assert not bench.viewer.messages
    bench.press("Right")
    assert value(bench) == 10 and ["3.png" in m or "4.png" in m for m in bench.viewer.messages] == [True] * 2
    bench.press("Left")
    assert value(bench) == 2
    for name in ("1.png", "2.png", "10.png"):
        (folder / name).write_text("spoilt")
    bench.press("Right")
    assert bench.viewer.browser.settled and value(bench) == 2


def test_half_a_jpeg_shows_with_a_warning(viewing, tmp_path):
    Image.open(SAMPLE).save(tmp_path / "a.jpg")
    os.truncate(tmp_path / "a.jpg", (tmp_path / "a.jpg").stat().st_size // 2)
    bench = viewing(tmp_path / "a.jpg")
    assert bench.state.picture == (768, 512) and "a.jpg" in bench.state.notice


def test_a_held_key_shows_every_file_and_stops_when_let_go(viewing, tmp_path):
    for number in range(30):
        flat(tmp_path / f"{number}.png", number)
    bench, seen = viewing(tmp_path), []
    for _ in range(10):
        for _ in range(5):  # The key repeats five times a frame.
            bench.key("Right", repeat=True)
        bench.settle(0.1)
        seen.append(value(bench))
    bench.settle(5)
    assert [*seen, value(bench)] == [*range(1, 11), 10]


def test_the_view_is_fitted_to_each_file_unless_it_is_kept(viewing, folder):
    bench = viewing(folder)
    bench.press("1", "e", "Right")
    assert (bench.state.view.zoom, bench.state.exposure) == (2, 0)
    bench.press("k", "1", "e", "Right")
    assert (bench.state.view.zoom, bench.state.exposure, value(bench)) == (1, 0.5, 10)


def test_during_a_save_the_last_good_picture_stays_and_then_the_new_one_shows(viewing, tmp_path):
    path = flat(tmp_path / "a.png", 7, (768, 512))
    bench = viewing(path)
    bench.press("+", "[")
    view, new = bench.state.view, SAMPLE.read_bytes()
    for step in (lambda: path.write_bytes(b""), lambda: path.write_bytes(new[: len(new) // 2]), path.unlink):
        step()
        bench.settle(1)
        assert value(bench) == 7
    path.write_bytes(new)
    bench.settle(1)
    assert np.array_equal(bench.viewer.loaded.picture.pixels, Image.open(SAMPLE)) and bench.state.view == view


def test_a_large_file_shows_a_preview_and_takes_input_while_it_decodes(viewing, tmp_path, monkeypatch):
    from viewer.window.controller import Controller
    from viewer.window.options import read_options

    Image.new("L", (4000, 3000), 9).save(tmp_path / "a.jpg")
    decoding, load = threading.Event(), items.load
    monkeypatch.setattr(items, "load", lambda *a, **k: decoding.wait(60) and load(*a, **k))
    control = Controller(read_options([tmp_path / "a.jpg"]), lambda: None)
    control.viewer.browser.wait(60)
    control.advance(0)
    control.keyboard.press(Chord("1"), "1")
    control.advance(1)
    (pane,) = control.frame().panes
    assert control.viewer.loaded.is_preview and pane.view.zoom * pane.scene.size[0] == 4000
    control.drawn()
    control.advance(1)
    decoding.set()
    control.viewer.browser.wait(60)
    control.advance(2)
    assert not control.viewer.loaded.is_preview and control.frame().panes[0].view.zoom == 1
    control.close()


@pytest.mark.parametrize("suffix", ["gif", "png", "webp"])
def test_an_animation_keeps_its_file_s_times(viewing, tmp_path, suffix):
    bench, seen = viewing(animation(tmp_path / f"a.{suffix}", [0, 10, 500], loop=0)), []
    bench.tick(0.025)
    for _ in range(16):
        seen.append(value(bench))
        bench.tick(0.05)
    assert seen == [0] * 2 + [50] * 2 + [100] * 10 + [0] * 2


@pytest.mark.parametrize("suffix", ["gif", "png", "webp", "avif"])
def test_on_a_slow_device_an_animation_drops_frames_and_keeps_its_rate(viewing, tmp_path, suffix):
    first, *others = (Image.new("RGB", (4, 4), (5 * number,) * 3) for number in range(50))
    first.save(tmp_path / f"a.{suffix}", save_all=True, append_images=others, duration=40)
    bench = viewing(tmp_path / f"a.{suffix}")
    for _ in range(15):
        bench.tick(0.1)
    assert bench.viewer.player.page == pytest.approx(1.5 / 0.04, abs=2)
    assert value(bench) == pytest.approx(5 * bench.viewer.player.page, abs=2)


def test_an_animation_stops_after_its_plays_and_pauses_and_steps(viewing, tmp_path):
    bench = viewing(animation(tmp_path / "a.png", [100] * 3, loop=2))
    for _ in range(10):
        bench.tick(0.101)
    assert value(bench) == 100 and not bench.viewer.player.playing
    bench.press(".", ".")
    assert value(bench) == 50 and "frame 2/3" in bench.control.title()
    bench.press(",")
    bench.key("p")
    bench.settle()
    assert value(bench) == 50 and bench.control.frame().panes[0].brief
    bench.press("p")
    assert value(bench) == 50 and not bench.control.frame().panes[0].brief


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_an_animation_plays_from_a_named_pipe(viewing, tmp_path):
    animation(tmp_path / "a.gif", [100, 100], loop=0)
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[(tmp_path / "a.gif").read_bytes()], daemon=True).start()
    bench = viewing(pipe)
    bench.tick(0.15)
    assert bench.viewer.player.page == 1 and not bench.viewer.messages


def test_pages_step_each_at_its_own_size_and_a_reload_keeps_the_page(viewing, tmp_path):
    def write(last):
        Image.new("L", (8, 8), 1).save(
            tmp_path / "a.tif", save_all=True, append_images=[Image.new("L", (50, 50), last)]
        )

    write(2)
    bench = viewing(tmp_path / "a.tif")
    bench.settle(5)
    assert value(bench) == 1
    bench.press("PageDown")
    assert (value(bench), bench.state.view.zoom) == (2, 2)
    assert "--page 2" in exporting.render_command(
        bench.state, bench.viewer.loaded, bench.viewer.player.page, None
    )
    write(3)
    bench.settle(1)
    assert value(bench) == 3


def test_the_slideshow_loops_until_it_is_stopped(viewing, folder):
    bench, seen = viewing(folder, slideshow=True), []
    for _ in range(6):
        bench.settle(2)
        seen.append(value(bench))
    bench.press("F5")
    bench.settle(60)
    assert [*seen, value(bench)] == [1, 2, 2, 10, 10, 1, 1]


def test_memory_and_gpu_objects_level_off_over_500_steps(viewing, tmp_path, live_objects):
    Image.fromarray(noise(300, 300)).save(tmp_path / "0.jpg")
    Image.fromarray(noise(60, 300, 4)).save(tmp_path / "1.png")
    Image.fromarray(noise(100, 90, 1, np.uint16)[..., 0]).save(tmp_path / "2.tif")
    animation(tmp_path / "3.gif", [20, 20], loop=0)
    flat(tmp_path / "4.bmp", 4)
    (tmp_path / "5.png").touch()
    bench, marks = viewing(tmp_path, size=(64, 48)), []
    bench.press("i", "t")
    tracemalloc.start()
    composer = Composer(offscreen_pipeline(), "auto")
    for step in range(1, 501):
        bench.key("Right")
        while not bench.viewer.caught_up:
            bench.viewer.browser.wait()
            bench.tick()
        bench.viewer.messages.clear()
        bench.control.shapes()
        composer.pixels(bench.control.frame())
        if step in (100, 500):
            bench.settle(1)
            gc.collect()
            marks.append((len(live_objects()), threading.active_count(), tracemalloc.get_traced_memory()[0]))
    tracemalloc.stop()
    (objects, threads, memory), later = marks
    assert later[0] == objects > 0 and later[1] <= threads + 1 and later[2] < memory + 300_000


@pytest.mark.skipif(sys.platform != "linux", reason="stands in for zenity")
def test_the_open_dialog_returns_what_was_chosen_or_names_what_is_missing(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(ViewerError, match="zenity or kdialog"):
        dialog.choose_files(tmp_path)
    (tmp_path / "zenity").write_text("#!/bin/sh\nprintf '/a b.png\\n/c|d.png\\n'")
    (tmp_path / "zenity").chmod(0o755)
    assert dialog.choose_files(tmp_path) == ["/a b.png", "/c|d.png"]


def test_commands_are_quoted_for_each_shell():
    assert exporting.quoted("C:\\a b&c.png", windows=True) == '"C:\\a b&c.png"'
    assert exporting.quoted("1,2", windows=True) == '"1,2"'  # PowerShell would make a list of it.
    assert exporting.quoted("a\n", windows=False) == "$'\\x61\\x0a'"
