import os
import select
import shutil
import subprocess
import sys
import time

import numpy as np
import pytest
from PIL import ImageGrab

from viewer.window.controller import Controller
from viewer.window.options import opening

PATIENCE = 60  # seconds; only a failing test waits this long


class Bench:
    """A controller with no window, on a clock that moves only when told."""

    def __init__(self, options, size):
        self.control, self.now = Controller(options, lambda: None), 0.0
        self.control.resize(size, 1)
        self.settle()

    @property
    def state(self):
        return self.control.state

    @property
    def name(self):
        return self.control.loaded.item.name

    def tick(self, seconds=0.0):
        """Let time pass, and any frame of an animation that is being decoded arrive."""
        self.now += seconds
        self.control.advance(self.now)
        if self.control.player:
            self.control.player.wait()
            self.control.advance(self.now)
        self.control.drawn()

    def settle(self, seconds=0.0):
        """Let time pass, and then the wanted file and its neighbours load."""
        self.tick(seconds)
        for _ in range(12):
            self.control.browser.wait(PATIENCE)
            self.tick()

    def press(self, *keys):
        for key in keys:
            self.control.key(key, key)
            self.control.keyboard.release(key)
            self.settle(1)

    def do(self, change, *arguments, **options):
        self.control.state = change(self.state, *arguments, **options)


@pytest.fixture
def viewing():
    from dataclasses import replace

    benches = []

    def start(*sources, size=(200, 100), settings_file=None, **changes):
        benches.append(
            Bench(replace(opening(sources, settings_file, size, None, None, None), **changes), size)
        )
        return benches[-1]

    yield start
    for bench in benches:
        bench.control.close()


@pytest.fixture(scope="session")
def display():
    if missing := [tool for tool in ("Xvfb", "xdotool", "xclip", "setxkbmap") if not shutil.which(tool)]:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {', '.join(missing)}")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1024x768x24", "-noreset", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert select.select([server.stdout], [], [], PATIENCE)[0], "Xvfb did not start"
            yield f":{int(server.stdout.readline())}"
        finally:
            server.terminate()


class Window:
    """The real program on the test display. With no window manager there, it lies at the top left."""

    def __init__(self, display, command, size, **options):
        self.size, self.display = size, display
        self.environment = {k: v for k, v in os.environ.items() if k != "WAYLAND_DISPLAY"} | {
            "DISPLAY": display
        }
        self.xdo("mousemove", size[0] // 2, size[1] // 2)
        self.process = subprocess.Popen(
            command, env=self.environment, stderr=subprocess.PIPE, text=True, **options
        )

    def run(self, *words):
        return subprocess.run(
            list(map(str, words)), env=self.environment, capture_output=True, text=True
        ).stdout.strip()

    def xdo(self, *words):
        return self.run("xdotool", *words)

    def title(self):
        return self.xdo("search", "--onlyvisible", "--class", "ddtview", "getwindowname")

    def screenshot(self):
        return np.asarray(ImageGrab.grab((0, 0, *self.size), xdisplay=self.display))

    def until(self, condition):
        end = time.monotonic() + PATIENCE
        while not (result := condition()):
            assert self.process.poll() is None, self.process.stderr.read()
            assert time.monotonic() < end, f"timed out, with the title {self.title()!r}"
            time.sleep(0.05)
        return result

    def shows(self, expected, levels=1, where=...):
        self.until(lambda: np.abs(self.screenshot().astype(int) - expected)[where].max() <= levels)

    def quit(self, key="q"):
        """Its exit status, and what it printed."""
        self.xdo("key", key)
        errors = self.process.communicate(timeout=PATIENCE)[1]
        return self.process.returncode, errors


@pytest.fixture
def window(display):
    windows = []

    def start(*words, size=(320, 200), program=(sys.executable, "-m", "viewer"), **options):
        command = [*map(str, (*program, *words)), "--size", "{}x{}".format(*size)]
        windows.append(Window(display, command, size, **options))
        windows[-1].until(windows[-1].title)
        return windows[-1]

    yield start
    for each in windows:
        each.process.kill()
        each.process.wait()
