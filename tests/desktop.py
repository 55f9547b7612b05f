"""A screen of a test's own, on which it starts programs, presses keys and looks for pictures."""

import contextlib
import os
import select
import shutil
import subprocess
import sys
import tempfile
import time

import numpy as np
import pytest
from failed_pictures import note
from PIL import Image, ImageGrab

import viewer
from viewer import View

PATIENCE = 60  # seconds; only a failing test waits this long
SCREEN = (1200, 900)
USUAL = (1080, 675)  # the window there, if the machine is too busy to read the picture's size in time


def need(tool, present=None):
    """Skip the test without this program, or whatever `present` stands for. In CI on Linux, fail it."""
    if not (shutil.which(tool) if present is None else present):
        (pytest.fail if os.environ.get("CI") and sys.platform == "linux" else pytest.skip)(f"needs {tool}")


def until(condition, what):
    end = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < end, f"timed out, waiting for {what}"
        time.sleep(0.05)
    return result


class Desktop:
    """An X server of its own, and the programs started on it."""

    def __init__(self, stack, *tools):
        for tool in ("Xvfb", "xdotool", *tools):
            need(tool)
        self._stack = stack
        self.environment = {name: value for name, value in os.environ.items() if name != "WAYLAND_DISPLAY"}
        # Wayland's sockets go here, and their paths must be short.
        self.environment["XDG_RUNTIME_DIR"] = stack.enter_context(tempfile.TemporaryDirectory())
        screen = "{}x{}x24".format(*SCREEN)
        self.server = self.start(
            "Xvfb", "-displayfd", 1, "-screen", 0, screen, "-noreset", "-nolisten", "tcp"
        )
        assert select.select([self.server.stdout], [], [], PATIENCE)[0], "Xvfb did not start"
        self.environment["DISPLAY"] = f":{int(self.server.stdout.readline())}"
        self.client_environment = None  # ddtview's, if it is not to use the X server
        self.compared = np.s_[:, :]  # the part of a window that must show its picture
        self.xdo("mousemove", *SCREEN)

    def start(self, *words, environment=None, stdin=None, stderr=subprocess.DEVNULL):
        process = subprocess.Popen(
            list(map(str, words)),
            env=environment or self.environment,
            stdin=stdin,
            stdout=subprocess.PIPE,
            stderr=stderr,
            text=True,
        )
        self._stack.enter_context(process)
        self._stack.callback(process.terminate)
        return process

    def ddtview(self, *words, program=("-m", "viewer")):
        return self.start(
            sys.executable, *program, *words, environment=self.client_environment, stderr=subprocess.PIPE
        )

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
        expected = {size: rendered(path, size, zoom)[self.compared] for size in sizes}
        try:
            return until(lambda: next((size for size in sizes if self.find(expected[size])), None), sizes)
        except AssertionError:
            note(self.screenshot(), expected[sizes[0]])
            raise


def rendered(path, size, zoom=None):
    """Fitted, unless a zoom is given."""
    with Image.open(path) as picture:
        zoom = zoom or min(size[0] / picture.width, size[1] / picture.height)
    return viewer.render(path, View(zoom), size, "ddt", "cpu")


def ending(process):
    errors = process.communicate(timeout=PATIENCE)[1]
    return process.returncode, errors


@contextlib.contextmanager
def under_openbox():
    with contextlib.ExitStack() as stack:
        desktop = Desktop(stack, "openbox")
        desktop.start("openbox")
        until(lambda: desktop.xdo("get_num_desktops"), "openbox")
        yield desktop
