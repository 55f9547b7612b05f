"""The real window as people start it, with no flag: under an X window manager, and under Wayland."""

import contextlib
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from desktop import SCREEN, USUAL, Desktop, ending, rendered, under_openbox, until
from PIL import Image
from support import SAMPLE

import viewer


@pytest.fixture
def openbox():
    with under_openbox() as desktop:
        yield desktop


@pytest.fixture(params=[1, 2], ids="scale {}".format)
def weston(request):
    """Nested in X, which brings the keys and takes the screenshots. ddtview is not told of that display."""
    with contextlib.ExitStack() as stack:
        desktop = Desktop(stack, "weston")
        client = {name: value for name, value in desktop.environment.items() if name != "DISPLAY"}
        client |= {"WAYLAND_DISPLAY": "wayland"}
        width, height = (side // request.param for side in SCREEN)
        desktop.compositor = desktop.start(
            *("weston", "--backend=x11-backend.so", "--use-pixman", "--no-config", "--socket=wayland"),
            *(f"--width={width}", f"--height={height}", f"--scale={request.param}"),
        )
        until(Path(client["XDG_RUNTIME_DIR"], "wayland").exists, "weston")
        desktop.client_environment = client
        if request.param > 1:  # Weston at times blends the window's enlarged frame into its outermost pixels.
            desktop.compared = np.s_[1:-1, 1:-1]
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
import itertools, numpy, sys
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
    if window.began == (glfw.get_framebuffer_size(window.handle), glfw.get_window_pos(window.handle)):
        # A frame from before the picture is ready has a line of text at most.
        if (numpy.asarray(seen) > 0).mean() > 0.05:
            seen.save(f"{folder}/{width}x{height} {next(numbers)}.bmp")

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

    def wait_for(size):
        openbox.shows(picture, size, zoom=zoom)
        # The screen shows a frame before it is saved, and a resize in between would discard it.
        until(lambda: any(frames.glob("{}x{} *".format(*size))), f"a saved frame of {size}")

    first = until(lambda: window_size(openbox), "the window")
    wait_for(first)
    for size in ((1000, 700), (770, 650)):
        openbox.xdo("getactivewindow", "windowsize", *size)
        wait_for(size)
    for size in (SCREEN, (770, 650)):
        openbox.xdo("key", "f")
        wait_for(size)
    openbox.xdo("key", "q")
    assert ending(process) == (0, "")

    for size in (first, (1000, 700), (770, 650), SCREEN):
        expected = rendered(picture, size, zoom)
        for path in frames.glob("{}x{} *".format(*size)):
            error = np.abs(np.asarray(Image.open(path), int) - expected)
            assert (error > 40).mean() <= 0.002, path.name  # It may be a draft.


def test_the_choice_of_x11_or_wayland_is_not_handed_on_to_other_programs(monkeypatch):
    monkeypatch.delenv("PYGLFW_LIBRARY", raising=False)
    code = "import os, viewer.window.platform.glfw_setup; print(os.environ.get('PYGLFW_LIBRARY'))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "None"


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
    Image.new("RGB", (1400, 700), "red").save(tmp_path / "a.png")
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


MINIMISED = """
from viewer.window.platform.native import NativeWindow, glfw

window = NativeWindow((200, 100))
window.show("minimised")
for frame in range(30):
    if frame == 5:
        glfw.iconify_window(window.handle)
    window.wait(0)
    window.target(window.size).framebuffer.clear()
    window.swap()
window.close()
"""


def test_on_wayland_a_minimised_window_does_not_hang_in_its_swap(weston):
    assert ending(weston.ddtview(program=("-c", MINIMISED))) == (0, "")


def test_a_lost_wayland_display_is_a_failure(weston):
    process = weston.ddtview()
    weston.shows(SAMPLE, (768, 512), USUAL)
    weston.compositor.terminate()
    status, errors = ending(process)
    assert status == 1
    assert errors.splitlines()[-1].startswith("ddtview: lost the Wayland display")


LOSING = """
import os, pathlib, signal, sys, time
from viewer.cli.main import main
from viewer.window.platform.glfw_setup import glfw

compositor = int(sys.argv.pop())

def lose():
    os.kill(compositor, signal.SIGKILL)
    while "zombie" not in pathlib.Path(f"/proc/{compositor}/status").read_text():
        time.sleep(0.01)
"""
BEFORE_A_CALL = """
function = glfw.NAME
glfw.NAME = lambda *arguments: lose() or function(*arguments)
sys.exit(main())
"""
# With no frame to follow, nothing reads from the connection again.
BEFORE_A_REQUEST_AT_REST = """
from viewer.window.loop import EventLoop

def run(loop):
    loop._window.show("before")
    loop._window.wait(0)
    lose()
    loop._window.set_title("after")
    while not loop._window.closing:
        loop._window.wait(0)

EventLoop.run = run
sys.exit(main())
"""
MOMENTS = {
    name: BEFORE_A_CALL.replace("NAME", name) for name in ("create_window", "show_window", "swap_buffers")
} | {"at rest": BEFORE_A_REQUEST_AT_REST}


@pytest.mark.parametrize("moment", MOMENTS)
def test_a_wayland_display_that_is_lost_at_an_awkward_moment_is_a_failure(weston, moment):
    status, errors = ending(weston.ddtview(weston.compositor.pid, program=("-c", LOSING + MOMENTS[moment])))
    assert status == 1
    assert errors.splitlines()[-1].startswith("ddtview: lost the Wayland display")


def test_a_drag_starts_under_the_pointer_though_the_window_has_moved_beneath_it(openbox, tmp_path):
    Image.open(SAMPLE).save(picture := tmp_path / "a.bmp")
    openbox.xdo("mousemove", 600, 450)
    openbox.ddtview(picture, "--zoom", 4, "--size", "500x400")
    until(lambda: window_size(openbox), "the window")
    openbox.xdo("mousemove", 601, 450, "key", "f")
    openbox.shows(picture, SCREEN, zoom=4)
    openbox.xdo("mousedown", 1, "sleep", 1, "mousemove", 641, 470, "sleep", 1, "mouseup", 1)
    openbox.xdo("mousemove", *SCREEN)
    dragged = viewer.render(picture, viewer.View(4, center=(384 - 10, 256 - 5)), SCREEN, "ddt", "cpu")
    until(lambda: openbox.find(dragged[100:-100, 100:-100]) == (100, 100), "the dragged picture")
