"""A model-based test of culling: keys, frames, jobs, failures and other programs, in a seeded random order.

Each file is one flat grey, which names it wherever it goes and however it is turned. That goes for raw files
and sidecars too, which are JPEGs under other suffixes.
"""

import io
import os
import random
from functools import cache
from pathlib import Path

import pytest
from PIL import Image
from support import uses_the_trash

from viewer.core.workers import Lane, Tasks
from viewer.window import background
from viewer.window.dialogs import Prompt
from viewer.window.features.gallery import Gallery
from viewer.window.files.file_ops import SEEING

pytestmark = uses_the_trash

SETTINGS = "recursive = true\n[copy_to]\n5 = 'best'\n[move_to]\n6 = 'rest'"
CULLING = ("Delete", "5", "6", "Ctrl+Shift+s")
OTHER_KEYS = ("Right", "Right", "Left", "End", "Enter", "r", "r", "o", "F5", "Ctrl+z", "Ctrl+z")
SHOOT_KEYS = ("F2", "F2", "Ctrl+j", "Enter", "Ctrl+a", "Shift+Right", "Shift+Left")
TYPING = ("x", "y", "Enter", "Enter")
COMPANIONS = ((), (".nef",), (".xmp",), (".nef", ".xmp"))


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
    def __init__(self, viewing, folder, trash, seed, shoot):
        self.chance = random.Random(seed)
        self.folder, self.trash = folder, trash
        self.greys = set()  # of the pictures that must still exist
        self.made = 0
        self.other_keys = OTHER_KEYS + SHOOT_KEYS * shoot
        self.families = []  # the greys of each picture and its companions
        self.marked = {}  # for each marked entry, the greys that the person may take it for
        for _ in range(6):
            self.write()
            first = self.made
            for suffix in self.chance.choice(COMPANIONS) if shoot else ():
                self.write(folder / f"{first}{suffix}")
            self.families.append(set(range(first, self.made + 1)))
            if (folder / f"{first}.xmp").exists():  # In the way of the last file, once the others have gone.
                place = folder / self.chance.choice(["best", "rest"])
                place.mkdir(exist_ok=True)
                self.write(place / f"{first}.xmp")
                self.families.append({self.made})
        self.tasks = SteppedTasks()
        self.app = viewing(
            folder, size=(320, 240) if shoot else (640, 480), settings=SETTINGS, tasks=self.tasks
        )
        self.seen, self.seen_since = self.on_screen(), -1.0
        self.aimed_at = {}  # for each job that a culling key queued, the greys that the person was looking at
        self.changes = 0

    def write(self, path=None):
        self.made += 1
        path = path or self.folder / f"{self.made}.jpg"
        Image.new("L", (16, 8), self.made).save(path, "JPEG", quality=100)
        os.utime(path, (0, 1e9 + self.made))
        self.greys.add(self.made)

    def on_screen(self):
        """The greys that the frame shows as chosen, from its pixels."""
        app = self.app
        if not app.screen:
            return {int(pane.scene.stored.flat[0]) for pane in app.frame().panes[:1]}
        return set().union(*self.marked.values()) if app.screen.marked.entries else self.thumbnail(app.entry)

    def thumbnail(self, entry):
        made = self.app.control.feature(Gallery).screen.thumbnails.ready.get(entry)
        return {int(made.bitmap.pixels.flat[0])} if made and made.bitmap else set()

    def follow_the_marks(self):
        """A marked entry stands for its thumbnail, or else for the file that had its name when marked."""
        app = self.app
        cells = app.screen
        marked = app.selection if app.screen and app.screen.marked.entries else []
        self.marked = {entry: self.marked[entry] for entry in marked if entry in self.marked}
        for entry in marked if marked and cells.targets() else ():
            path = entry.source.path
            shown = self.thumbnail(entry) if entry in cells.in_view() else set()
            named = {grey_of(path.read_bytes())} if path.exists() else set()
            self.marked.setdefault(entry, shown or named).update(shown)

    def press(self, key):
        before = set(self.tasks._unfinished())
        key = self.chance.choice(TYPING) if self.app.mode(Prompt) and key != "Esc" else key
        self.app.key(key)
        self.app.control.keyboard.release(key)
        for task in set(self.tasks._unfinished()) - before:
            if task.lane is Lane.FILES and key != "Ctrl+z":
                assert self.app.now >= self.seen_since + SEEING, "the picture had only just appeared"
                self.aimed_at[task] = self.seen

    def turn_the_loop(self):
        app = self.app
        app.now += self.chance.choice([0, 0.01, 0.1, 0.3, 0.3, 2])
        app.control.advance(app.now)
        self.follow_the_marks()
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
            seen = {
                path.with_suffix("") for path, data in before.items() if grey_of(data) in self.aimed_at[task]
            }
            allowed = {grey_of(data) for path, data in before.items() if path.with_suffix("") in seen}
            assert touched <= allowed, "a key took a picture that was not on the screen"
            self.changes += bool(touched)
        elif task.lane is not Lane.FILES:
            assert not touched

    def check_that_companions_are_together(self):
        shots = {}
        for path, data in contents(self.folder).items():
            shots.setdefault(path.with_suffix(""), set()).add(grey_of(data))
        assert all(greys in self.families for greys in shots.values())

    def meddle(self):
        """Do what another program might, to the open file more often than not."""
        paths = sorted(contents(self.folder))
        shown = self.app.entry and self.app.entry.source.path
        if not paths:
            return self.write()
        path = shown if shown in paths and self.chance.random() < 0.6 else self.chance.choice(paths)
        deed = self.chance.choice(["add", "rename", "displace", "overwrite", "take a name"])
        if deed in ("rename", "displace"):
            path.rename(self.folder / f"renamed-{self.chance.getrandbits(32)}{path.suffix}")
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
            lambda: self.press(self.chance.choice(self.other_keys)): 2,
            self.turn_the_loop: 7,
            self.perform_a_job: 10,
            self.meddle: meddling,
        }
        for move in self.chance.choices(list(moves), list(moves.values()), k=steps):
            move()
            if move == self.perform_a_job and not meddling:
                self.check_that_companions_are_together()
        self.app.settle()
        assert self.changes and not self.app.files.busy

    def undo_everything(self):
        if self.app.mode(Prompt):
            self.press("Esc")
        for _ in range(self.changes + 1):
            self.press("Ctrl+z")
            self.app.settle()


@pytest.fixture(params=[False, True], ids=["pictures", "a shoot"])
def world(request, viewing, tmp_path, a_home_of_its_own, monkeypatch):
    monkeypatch.setattr(background, "_LONGEST_INTERVAL", 0)  # Polling must not depend on the machine's speed.
    made = []
    yield (
        lambda seed: (
            made.append(World(viewing, tmp_path, a_home_of_its_own / "data/Trash/files", seed, request.param))
            or made[0]
        )
    )
    made[0].tasks.wait()


@pytest.mark.parametrize("seed", range(5))
def test_undoing_everything_restores_every_byte_of_the_folder(world, tmp_path, seed):
    world = world(seed)
    before = contents(tmp_path)
    world.run(500, meddling=0)
    world.undo_everything()
    assert contents(tmp_path) == before


@pytest.mark.parametrize("seed", range(9))
def test_whatever_other_programs_do_keys_take_only_what_was_seen_and_nothing_is_lost(world, tmp_path, seed):
    world = world(seed)
    world.run(500, meddling=0.7)
    world.undo_everything()
    assert world.greys <= set(map(grey_of, contents(tmp_path, world.trash).values()))
