"""The real window as people start it, with no flag: under an X window manager, and under Wayland."""

import contextlib
import os
import select
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageGrab
from support import SAMPLE

import viewer
from viewer import View

PATIENCE = 60  # seconds; only a failing test waits this long
SCREEN = (1200, 900)
USUAL = (1080, 675)  # the window there, if the machine is too busy to read the picture's size in time


def until(condition, what):
    end = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < end, f"timed out, waiting for {what}"
        time.sleep(0.05)
    return result


class Desktop:
    """An X server of its own, and the programs started on it."""

    def __init__(self, stack, *tools):
        if missing := [tool for tool in ("Xvfb", "xdotool", *tools) if not shutil.which(tool)]:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {', '.join(missing)}")
        self._stack = stack
        self.environment = {name: value for name, value in os.environ.items() if name != "WAYLAND_DISPLAY"}
        screen = "{}x{}x24".format(*SCREEN)
        self.server = self.start(
            "Xvfb", "-displayfd", 1, "-screen", 0, screen, "-noreset", "-nolisten", "tcp"
        )
        assert select.select([self.server.stdout], [], [], PATIENCE)[0], "Xvfb did not start"
        self.environment["DISPLAY"] = f":{int(self.server.stdout.readline())}"
        self.xdo("mousemove", *SCREEN)

    def start(self, *words, environment=None, stderr=subprocess.DEVNULL):
        process = subprocess.Popen(
            list(map(str, words)),
            env=environment or self.environment,
            stdout=subprocess.PIPE,
            stderr=stderr,
            text=True,
        )
        self._stack.enter_context(process)
        self._stack.callback(process.terminate)
        return process

    def ddtview(self, *words, program=("-m", "viewer")):
        return self.start(sys.executable, *program, *words, stderr=subprocess.PIPE)

    def xdo(self, *words):
        command = ["xdotool", *map(str, words)]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True).stdout

    def screenshot(self):
        return np.asarray(ImageGrab.grab(xdisplay=self.environment["DISPLAY"]))

    def find(self, expected):
        """Where on the screen these pixels are, within one level; None if they are not there."""
        screen = self.screenshot().astype(np.int16)
        height, width, _ = expected.shape
        corners = np.argwhere(np.ones(np.subtract(screen.shape[:2], (height, width)).clip(-1) + 1, bool))
        for offset in np.random.default_rng(0).integers((height, width), size=(40, 2)):
            seen = screen[tuple((corners + offset).T)]
            corners = corners[np.abs(seen - expected[tuple(offset)]).max(axis=1) <= 1]
        for top, left in corners[:10]:
            wrong = np.abs(screen[top : top + height, left : left + width] - expected) > 1
            wrong[-16:, -16:] = False  # Weston draws the pointer, which rests in the screen's last corner.
            if not wrong.any():
                return left, top
        return None

    def shows(self, path, *sizes, zoom=None):
        """Wait for the picture to be on the screen, in a window of one of the sizes; return that."""
        expected = {size: rendered(path, size, zoom) for size in sizes}
        return until(lambda: next((size for size in sizes if self.find(expected[size])), None), sizes)


def rendered(path, size, zoom=None):
    """Fitted, unless a zoom is given."""
    with Image.open(path) as picture:
        zoom = zoom or min(size[0] / picture.width, size[1] / picture.height)
    return viewer.render(path, View(zoom), size, renderer="cpu")


def ending(process):
    errors = process.communicate(timeout=PATIENCE)[1]
    return process.returncode, errors


@pytest.fixture
def openbox():
    with contextlib.ExitStack() as stack:
        desktop = Desktop(stack, "openbox")
        desktop.start("openbox")
        until(lambda: desktop.xdo("get_num_desktops"), "openbox")
        yield desktop


@pytest.fixture(params=[1, 2], ids="scale {}".format)
def weston(request):
    """Nested in X, which brings the keys and takes the screenshots. ddtview is not told of that display."""
    with contextlib.ExitStack() as stack:
        desktop = Desktop(stack, "weston")
        folder = stack.enter_context(tempfile.TemporaryDirectory())  # A socket's path must be short.
        client = {name: value for name, value in desktop.environment.items() if name != "DISPLAY"}
        client |= {"XDG_RUNTIME_DIR": folder, "WAYLAND_DISPLAY": "wayland"}
        width, height = (side // request.param for side in SCREEN)
        desktop.compositor = desktop.start(
            *("weston", "--backend=x11-backend.so", "--use-pixman", "--no-config", "--socket=wayland"),
            *(f"--width={width}", f"--height={height}", f"--scale={request.param}"),
            environment=desktop.environment | {"XDG_RUNTIME_DIR": folder},
        )
        until(Path(folder, "wayland").exists, "weston")
        desktop.ddtview = lambda *words: desktop.start(
            sys.executable, "-m", "viewer", *words, environment=client, stderr=subprocess.PIPE
        )
        yield desktop


def window_size(desktop):
    words = desktop.xdo("search", "--onlyvisible", "--class", "ddtview", "getwindowgeometry").split()
    return words and tuple(map(int, words[-1].split("x")))


@pytest.mark.parametrize(
    ("picture", "window"),
    [((768, 512), (768, 512)), ((650, 800), (650, 800)), ((2160, 1440), (1080, 720))],
    ids=["landscape", "portrait", "larger than the screen"],
)
def test_a_picture_opens_as_render_draws_it(openbox, tmp_path, picture, window):
    Image.open(SAMPLE).resize(picture).save(tmp_path / "a.bmp")
    process = openbox.ddtview(tmp_path / "a.bmp")
    assert openbox.shows(tmp_path / "a.bmp", window, USUAL) == window_size(openbox)
    openbox.xdo("key", "q")
    assert ending(process) == (0, "")


# Saves the screen after each swap, if the window was of one size from the frame's start until then.
EVERY_FRAME = """
import itertools, sys
from PIL import ImageGrab
from viewer.cli.main import main
from viewer.window.platform.native import NativeWindow, glfw

folder, numbers, target, swap = sys.argv.pop(), itertools.count(), NativeWindow.target, NativeWindow.swap

def begin(window, size):
    window.began = size, glfw.get_window_pos(window.handle)
    return target(window, size)

def end(window):
    swap(window)
    (width, height), (x, y) = window.began
    seen = ImageGrab.grab().crop((x, y, x + width, y + height))
    if window.began == (window.size, glfw.get_window_pos(window.handle)):
        seen.save(f"{folder}/{next(numbers)}.bmp")

NativeWindow.target, NativeWindow.swap = begin, end
sys.exit(main())
"""


@pytest.mark.parametrize("zoom", [None, 2], ids=["fitted", "filling the window"])
def test_no_frame_is_wrong_when_the_window_s_size_changes(openbox, tmp_path, zoom):
    (frames := tmp_path / "frames").mkdir()
    Image.open(SAMPLE).resize((700, 490)).save(picture := tmp_path / "a.bmp")
    process = openbox.ddtview(
        picture, *(["--zoom", zoom] if zoom else []), frames, program=("-c", EVERY_FRAME)
    )
    first = until(lambda: window_size(openbox), "the window")
    openbox.shows(picture, first, zoom=zoom)
    for size in ((1000, 700), (770, 650)):
        openbox.xdo("getactivewindow", "windowsize", *size)
        openbox.shows(picture, size, zoom=zoom)
    for size in (SCREEN, (770, 650)):
        openbox.xdo("key", "f")
        openbox.shows(picture, size, zoom=zoom)
    openbox.xdo("key", "q")
    assert ending(process) == (0, "")

    wrong, sizes = [], set()
    for path in frames.iterdir():
        seen = np.asarray(Image.open(path))
        size = seen.shape[1::-1]
        # A frame from before the picture is ready has a line of text at most.
        if size in (first, (1000, 700), (770, 650), SCREEN) and (seen > 0).mean() > 0.05:
            sizes.add(size)
            error = np.abs(seen.astype(int) - rendered(picture, size, zoom))
            if (error > 40).mean() > 0.002:  # It may be a draft.
                wrong.append((path.name, size))
    assert len(sizes) == 4
    assert not wrong


def test_a_lost_x_display_is_a_failure(openbox):
    process = openbox.ddtview()
    openbox.shows(SAMPLE, until(lambda: window_size(openbox), "the window"))
    openbox.server.terminate()
    status, errors = ending(process)
    assert status == 1
    assert openbox.environment["DISPLAY"] in errors
    assert "Traceback" not in errors


def test_on_wayland_a_picture_opens_pixel_for_pixel_and_full_screen_comes_and_goes(weston):
    process = weston.ddtview()
    first = weston.shows(SAMPLE, (768, 512), USUAL)
    for size in (SCREEN, first):
        weston.xdo("key", "f")
        weston.shows(SAMPLE, size)
    weston.xdo("key", "q")
    assert ending(process) == (0, "")


def test_on_wayland_a_window_larger_than_the_screen_comes_back_from_full_screen(weston, tmp_path):
    Image.new("RGB", (140, 70), "red").save(tmp_path / "a.png")
    process = weston.ddtview(tmp_path / "a.png", "--size", "2000x1000")

    def share_in_red():
        return (weston.screenshot() == (255, 0, 0)).all(axis=2).mean()

    until(lambda: share_in_red() > 0.8, "the window")
    weston.xdo("key", "f")
    until(lambda: share_in_red() < 0.8, "full screen, with its black bars")
    weston.xdo("key", "f")
    until(lambda: share_in_red() > 0.8 or process.poll() is not None, "the window again")
    weston.xdo("key", "q")
    assert ending(process) == (0, "")


def test_a_lost_wayland_display_is_a_failure(weston):
    process = weston.ddtview()
    weston.shows(SAMPLE, (768, 512), USUAL)
    weston.compositor.terminate()
    status, errors = ending(process)
    assert status == 1
    assert errors.splitlines()[-1].startswith("ddtview: lost the Wayland display")
