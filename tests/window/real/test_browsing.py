"""The real program again: the gallery, culling, the mouse and the clipboard."""

import io
import subprocess
from functools import partial

import numpy as np
import pytest
from PIL import Image
from support import SAMPLE, noise, uses_the_trash

SIZE = (320, 200)
MIDDLE = np.s_[90:110, 100:220]


@pytest.fixture
def folder(tmp_path):
    for number in (1, 2, 3):
        Image.new("RGB", SIZE, (50 * number,) * 3).save(tmp_path / f"{number}.png")
    return tmp_path


@uses_the_trash
def test_a_folder_is_culled_and_follows_the_disk(window, folder, a_home_of_its_own):
    shown = window(folder, "--sort", "name")
    shown.shows(50)
    shown.xdo("sleep", 1, "key", "Delete")  # A picture must have been seen.
    shown.shows(100, where=MIDDLE)
    assert (a_home_of_its_own / "data/Trash/files/1.png").exists()
    shown.xdo("key", "ctrl+z")
    shown.shows(50, where=MIDDLE)
    (folder / "3.png").rename(folder / "0.png")
    shown.until(lambda: shown.title().startswith("1.png (2/3)"))
    assert shown.quit("ctrl+w") == (0, "")


def test_the_gallery_shows_thumbnails_and_a_double_click_opens_one(window, folder):
    shown = window(folder)
    shown.shows(50)
    shown.xdo("key", "Return")

    def place_of(value):
        found = np.argwhere((shown.screenshot() == value).all(axis=2))
        return len(found) > 1000 and tuple(np.median(found, axis=0).astype(int))[::-1]

    places = [shown.until(partial(place_of, value)) for value in (150, 100, 50)]
    assert places == sorted(places, reverse=True)
    shown.xdo("mousemove", *places[0], "click", "--repeat", 2, "--delay", 30, 1, "mousemove", 160, 100)
    shown.shows(150)


def test_the_mouse_steps_opens_the_menu_and_goes_full_screen(window, folder):
    shown = window(folder)
    shown.shows(50)
    shown.xdo("click", 9)
    shown.shows(100)
    shown.xdo("mousemove", 300, 100, "click", 1)
    shown.shows(150, where=MIDDLE)
    shown.xdo("mousemove", 100, 0, "click", 3)
    shown.until(lambda: shown.screenshot()[100, 105].max() < 50)
    shown.xdo("mousemove", 140, 30, "click", 1)  # the second row: previous file
    shown.shows(100)
    shown.xdo("click", "--repeat", 2, "--delay", 30, 1)
    shown.until(lambda: "200%" in shown.title())
    shown.xdo("key", "Escape")
    shown.until(lambda: "100%" in shown.title())
    assert shown.quit("ctrl+q") == (0, "")


def test_caps_lock_changes_no_key_and_ctrl_plus_zooms(window):
    shown = window(SAMPLE, "--zoom", 1)
    try:
        shown.xdo("key", "Caps_Lock", 58)  # the keycode of m
        shown.until(lambda: "- lanczos -" in shown.title())
        shown.xdo("key", "shift+58", "ctrl+shift+21")  # and of +
        shown.until(lambda: "119% - ddt -" in shown.title())
    finally:
        shown.xdo("key", "Caps_Lock")


def test_the_picture_is_copied_as_png_and_pictures_and_files_are_pasted(window, folder):
    def offer(kind, data):
        command = ["xclip", "-selection", "clipboard", "-t", kind]
        subprocess.run(command, input=data, env=shown.environment, stderr=subprocess.DEVNULL, check=True)
        shown.until(lambda: kind in shown.run("xclip", "-o", "-selection", "clipboard", "-t", "TARGETS"))
        shown.xdo("key", "ctrl+v")

    Image.fromarray(pixels := noise(20, 30, 4)).save(folder / "a.png")
    shown = window(folder / "a.png")
    shown.until(lambda: "30x20" in shown.title())
    shown.xdo("key", "r", "ctrl+c")
    command = ["xclip", "-o", "-selection", "clipboard", "-t", "image/png"]
    png = shown.until(lambda: subprocess.run(command, env=shown.environment, capture_output=True).stdout)
    assert np.array_equal(Image.open(io.BytesIO(png)), np.rot90(pixels, -1))

    offer("image/png", (folder / "1.png").read_bytes())
    shown.shows(50, where=MIDDLE)
    offer("text/uri-list", f"{(folder / '2.png').as_uri()}\r\n".encode())
    shown.shows(100, where=MIDDLE)
    offer("UTF8_STRING", bytes(folder / "3.png"))
    shown.shows(150, where=MIDDLE)
    assert shown.quit() == (0, "")


def test_the_settings_can_start_it_full_screen(window, folder):
    (folder / "s.toml").write_text("fullscreen = true\nenlarge = 10")
    shown = window(folder, "--settings", folder / "s.toml")
    shown.until(lambda: "320%" in shown.title())
    shown.xdo("key", "Escape")
    shown.until(lambda: "100%" in shown.title())


def test_quitting_while_the_refiner_works_exits_cleanly(window):
    shown = window(SAMPLE, "--zoom", 3, size=(1000, 700))
    shown.xdo("key", "z")
    shown.until(lambda: "refined" in shown.title())
    shown.xdo("sleep", 0.5)
    assert shown.quit() == (0, "")


def test_a_bad_file_that_a_file_manager_opens_gets_its_line_in_a_window(window, tmp_path):
    (tmp_path / "a.png").write_text("no picture")
    shown = window(tmp_path / "a.png", "--show-errors")
    shown.until(lambda: shown.title().startswith("cannot open") and shown.screenshot()[:40].max() > 200)
    status, said = shown.quit()
    assert status == 1 and "a.png" in said and said.count("\n") == 1
