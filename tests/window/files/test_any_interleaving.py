"""A model-based test of culling: keys, frames, jobs, failures and other programs, in a seeded random order.

Each picture is one flat grey, which names it wherever it goes and however it is turned.
"""

import io
import os
import random
import sys
from functools import cache
from pathlib import Path

import pytest
from PIL import Image

from viewer.core.workers import Lane, Tasks
from viewer.window.files.file_ops import SEEING

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="would use the person's own trash")

SETTINGS = "recursive = true\n[copy_to]\n5 = 'best'\n[move_to]\n6 = 'rest'"
CULLING = ("Delete", "5", "6", "Ctrl+Shift+s")
OTHER_KEYS = ("Right", "Right", "Left", "End", "Enter", "r", "r", "o", "F5", "Ctrl+z", "Ctrl+z")


class SteppedTasks(Tasks):
    """Has no threads: a job that has started waits here until the test performs it."""

    def __init__(self):
        super().__init__()
        self.started = []

    def _start(self, task):
        self.started.append(task)

    def wait(self, seconds=None):
        while self.started:
            self._perform(self.started.pop(0))


@cache
def grey_of(data):
    return Image.open(io.BytesIO(data)).getpixel((0, 0))


def contents(*folders):
    walks = (found for folder in folders for found in os.walk(folder))
    files = (Path(folder, name) for folder, _, names in walks for name in names)
    return {path: path.read_bytes() for path in files}


class World:
    def __init__(self, viewing, folder, trash, seed):
        self.chance = random.Random(seed)
        self.folder, self.trash = folder, trash
        self.greys = set()  # of the pictures that must still exist
        self.made = 0
        for _ in range(6):
            self.write()
        self.tasks = SteppedTasks()
        self.app = viewing(folder, size=(640, 480), settings=SETTINGS, tasks=self.tasks)
        self.seen, self.seen_since = self.on_screen(), -1.0
        self.aimed_at = {}  # for each job that a culling key queued, the grey that the person was looking at
        self.changes = 0

    def write(self, path=None):
        self.made += 1
        path = path or self.folder / f"{self.made}.jpg"
        Image.new("L", (16, 8), self.made).save(path, quality=100)
        os.utime(path, (0, 1e9 + self.made))
        self.greys.add(self.made)

    def on_screen(self):
        """The grey that the frame shows as chosen, from its pixels."""
        app = self.app
        if not app.state.gallery:
            return next((int(pane.scene.stored.flat[0]) for pane in app.control.frame().panes), None)
        made = app.control.modes.top.thumbnails.ready.get(app.entry)
        return made and made.bitmap and int(made.bitmap.pixels.flat[0])

    def press(self, key):
        before = set(self.tasks._unfinished())
        self.app.key(key)
        self.app.control.keyboard.release(key)
        for task in set(self.tasks._unfinished()) - before:
            if task.lane is Lane.FILES and key in CULLING:
                assert self.app.now >= self.seen_since + SEEING, "the picture had only just appeared"
                self.aimed_at[task] = self.seen

    def turn_the_loop(self):
        app = self.app
        app.now += self.chance.choice([0, 0.01, 0.1, 0.3, 0.3, 2])
        app.control.advance(app.now)
        if self.chance.random() < 0.9:
            app.control.drawn(app.now)
            if self.on_screen() != self.seen:
                self.seen, self.seen_since = self.on_screen(), app.now

    def perform_a_job(self):
        if not self.tasks.started:
            return
        task = self.tasks.started.pop(self.chance.randrange(len(self.tasks.started)))
        if self.chance.random() < 0.05:
            task.job = lambda: int("planted")
        before = contents(self.folder, self.trash)
        self.tasks._perform(task)
        after = contents(self.folder, self.trash)
        assert self.greys <= set(map(grey_of, after.values())), "a picture is lost"
        touched = {grey_of(data) for _, data in before.items() ^ after.items()}
        if task in self.aimed_at:
            assert touched <= {self.aimed_at[task]}, "a key took a picture that was not on the screen"
            self.changes += bool(touched)
        elif task.lane is not Lane.FILES:
            assert not touched

    def meddle(self):
        """Do what another program might, to the open file more often than not."""
        paths = sorted(self.folder.rglob("*.jpg"))
        shown = self.app.entry and self.app.entry.source.path
        if not paths:
            return self.write()
        path = shown if shown in paths and self.chance.random() < 0.6 else self.chance.choice(paths)
        deed = self.chance.choice(["add", "rename", "displace", "overwrite", "take a name"])
        if deed in ("rename", "displace"):
            path.rename(self.folder / f"renamed-{self.chance.getrandbits(32)}.jpg")
        if deed == "overwrite":
            self.greys.discard(grey_of(path.read_bytes()))
        if deed in ("displace", "overwrite"):
            self.write(path)
        if deed == "add":
            self.write()
        if deed == "take a name" and not (free := self.folder / f"{self.chance.randint(1, 6)}.jpg").exists():
            self.write(free)

    def run(self, steps, meddling):
        moves = {
            lambda: self.press(self.chance.choice(CULLING)): 2,
            lambda: self.press(self.chance.choice(OTHER_KEYS)): 2,
            self.turn_the_loop: 7,
            self.perform_a_job: 10,
            self.meddle: meddling,
        }
        for move in self.chance.choices(list(moves), list(moves.values()), k=steps):
            move()
        self.app.settle()
        assert self.changes and not self.app.files.busy

    def undo_everything(self):
        for _ in range(self.changes + 1):
            self.press("Ctrl+z")
            self.app.settle()


@pytest.fixture
def world(viewing, tmp_path, a_home_of_its_own):
    made = []
    yield (
        lambda seed: (
            made.append(World(viewing, tmp_path, a_home_of_its_own / "data/Trash/files", seed)) or made[0]
        )
    )
    made[0].tasks.wait()


@pytest.mark.parametrize("seed", range(6))
def test_undoing_everything_restores_every_byte_of_the_folder(world, tmp_path, seed):
    world = world(seed)
    before = contents(tmp_path)
    world.run(500, meddling=0)
    world.undo_everything()
    assert contents(tmp_path) == before


@pytest.mark.parametrize("seed", range(12))
def test_whatever_other_programs_do_keys_take_only_what_was_seen_and_nothing_is_lost(world, tmp_path, seed):
    world = world(seed)
    world.run(500, meddling=0.7)
    world.undo_everything()
    assert world.greys <= set(map(grey_of, contents(tmp_path, world.trash).values()))
