import contextlib
import itertools
import os
import select
import shutil
import subprocess
import sys
import time
from dataclasses import fields, replace

import numpy as np
import pytest
from PIL import ImageGrab

from viewer.core.workers import Tasks
from viewer.rendering.options import DrawingOptions
from viewer.rendering.pipeline import offscreen_pipeline
from viewer.window.app import App
from viewer.window.controller import Controller
from viewer.window.features import all_features
from viewer.window.files.file_ops import SEEING
from viewer.window.options import read_options
from viewer.window.settings.chords import parse_chord
from viewer.window.ui.rect import MIDDLE
from viewer.window.view.composer import Composer

PATIENCE = 30  # seconds; only a failing test waits this long
PLAIN_WINDOW = "hint = false\ntoolbar = false\nmap = false\nmethod = 'ddt'"  # as `render` draws


@pytest.fixture(autouse=True)
def a_home_of_its_own(tmp_path_factory, monkeypatch):
    """For the trash, the thumbnails and the settings, which keep the real window's picture bare."""
    home = tmp_path_factory.mktemp("home")
    (home / "config/ddtview").mkdir(parents=True)
    (home / "config/ddtview/settings.toml").write_text(PLAIN_WINDOW)
    monkeypatch.chdir(tmp_path_factory.mktemp("cwd"))  # A picture with no file of its own is saved there.
    for name in ("config", "cache", "data", "state"):
        monkeypatch.setenv(f"XDG_{name.upper()}_HOME", str(home / name))
    monkeypatch.setenv("WIN_PD_OVERRIDE_APPDATA", str(home / "config"))  # platformdirs's, for Windows
    monkeypatch.setenv("WIN_PD_OVERRIDE_LOCAL_APPDATA", str(home / "cache"))
    if sys.platform == "linux":  # Send2Trash reads its variable only once.
        monkeypatch.setattr("send2trash.plat_other.XDG_DATA_HOME", os.fsencode(home / "data"))
        monkeypatch.setattr("send2trash.plat_other.HOMETRASH_B", os.fsencode(home / "data/Trash"))
    return home


class HeadlessApp:
    """A controller with no window, on a clock that moves only when told."""

    def __init__(self, options, size, scale, tasks=None, features=None):
        self.control = Controller(App(options, options.start(tasks or Tasks())), features or all_features())
        self.mouse = self.control.mouse
        self.now = 0.0
        self.control.resize(size, scale)
        self.settle()

    def __getattr__(self, name):
        return getattr(self.control.app, name)

    @property
    def name(self):
        return self.loaded.entry.name

    @property
    def names(self):
        return [entry.name for entry in self.library.entries]

    def tick(self, seconds=0.0):
        """Let time pass, and any frame of an animation that is being decoded arrive."""
        if self.document.player:
            self.document.player._jobs.wait()
        self.now += seconds
        self.control.advance(self.now)
        if self.document.player:
            self.document.player._jobs.wait()
            self.control.advance(self.now)
        self.control.drawn(self.now - 2 * SEEING)  # as if it had been looked at for a moment

    def settle(self, seconds=0.0):
        """Let time pass, and then all the work in the background end."""
        self.tick(seconds)
        for _ in range(16):
            self.tasks.wait()
            self.tick()
        self.control.shapes()
        self.tasks.wait()
        self.control.shapes()
        assert not [line for line in self.messages if line.startswith("internal") and "planted" not in line]

    def pixels(self, overlays=False):
        """The exact frame."""
        shapes = self.control.shapes() if overlays else ()
        return Composer(offscreen_pipeline(), "auto").pixels(self.frame(), shapes)

    def key(self, key, repeat=False):
        """It stays down."""
        self.control.keyboard.press(parse_chord(key), key, repeat)

    def press(self, *keys):
        for key in keys:
            self.key(key)
            self.control.keyboard.release(key)
            self.settle(1)

    def click(self, point, button="MouseLeft", then=1):
        self.drag(point, point, button=button)
        self.settle(then)

    def drag(self, start, *points, button="MouseLeft"):
        chord = parse_chord(button)
        self.mouse.move(start)
        self.mouse.press(chord)
        for point in points:
            self.mouse.move(point)
        self.mouse.release(chord.key)

    def words(self):
        """The labels of all that lies over the picture, in the order of painting."""
        return [spot.label for spot in self.control.paint().spots if spot.label]

    def find(self, label):
        """The middle of the topmost widget with that label."""
        spots = [spot for spot in self.control.paint().spots if spot.label == label]
        assert spots, f"no {label!r} among {self.words()}"
        return tuple(along * self.state.ui_scale for along in spots[-1].rect.point(MIDDLE))

    def push(self, label, button="MouseLeft", then=1):
        self.click(self.find(label), button, then)

    def choose(self, *labels):
        """Open the menu, and click these of its entries in turn."""
        self.press("Menu")
        for label in labels:
            self.push(label)

    def ticked(self, *labels):
        """The entries that have a tick in that submenu."""
        self.choose(*labels)
        words = self.words()
        self.press("Esc")
        return [label for tick, label in itertools.pairwise(words) if tick == "✓"]


@pytest.fixture
def viewing(tmp_path_factory):
    apps = []

    def start(*sources, size=(200, 100), scale=1, settings="", tasks=None, features=None, **changes):
        """`settings` is a file, or its text. `changes` are fields of Options or DrawingOptions."""
        names = [field.name for field in fields(DrawingOptions) if field.name in changes]
        drawing = DrawingOptions(**{name: changes.pop(name) for name in names})
        if isinstance(settings, str):
            lines, settings = settings, tmp_path_factory.mktemp("settings") / "settings.toml"
            settings.write_text(lines if "hint" in lines else f"hint = false\n{lines}", "utf-8")
        options = replace(read_options(sources, settings, drawing, size=size), **changes)
        apps.append(HeadlessApp(options, size, scale, tasks, features))
        return apps[-1]

    yield start
    for app in apps:
        app.tasks.close()


@pytest.fixture
def unsettled():
    """Starts a controller that has not yet advanced."""
    with contextlib.closing(Tasks()) as tasks:
        yield lambda sources: Controller(
            App(options := read_options(sources), options.start(tasks)), all_features()
        )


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
            list(map(str, words)), env=self.environment, capture_output=True, text=True, errors="replace"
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

    def copied_command(self):
        """Until it arrives, the clipboard may hold what an earlier test left there."""

        def command():
            text = self.run("xclip", "-o", "-selection", "clipboard")
            return text.startswith("ddtview render") and text

        return self.until(command)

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
