"""The open picture, its pages, the reference, and the neighbours that are ready.

The entry that the Library asks for comes first: a preview if it has a cheap one, its pixels, then its first
frame's tiles. Each neighbour is then decoded, and a large one is kept only as the pixels that fit the window.
"""

import math
from collections.abc import Container
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import partial
from typing import Any

from viewer.core.errors import ViewerError
from viewer.core.pixels import Size
from viewer.core.workers import CORES, Batch, Job, Lane, Priority, Tasks, attempt
from viewer.window.browsing import entries
from viewer.window.browsing.entries import Entry, Loaded, Prepare
from viewer.window.browsing.library import Library
from viewer.window.browsing.player import Player
from viewer.window.browsing.sources import Stamp

_POLL = 0.25  # seconds between checks that the files which are held have not changed
_LINGER = 0.1  # seconds on a fitted frame before the whole picture decodes, so quick steps waste nothing
_NEAR = (0, 1, -1, 2, 3, 4, 5)  # steps in the direction of travel. Only the first three are held magnified.
_WORTH_REDUCING = 8 << 20  # bytes


class _Step(Enum):
    PREVIEW = auto()
    DECODE = auto()
    PREPARE = auto()
    REDUCE = auto()


@dataclass(eq=False)
class _Held:
    """What is known of one version of an entry. A changed file gets a new one, which orphans its jobs."""

    entry: Entry
    stamps: tuple[Stamp | None, ...] = ()  # the file's, each time that it was read
    preview: Loaded | None = None
    whole: Loaded | None = None
    problem: ViewerError | None = None
    previewed: bool = False
    prepared: bool = False  # The whole picture's first frame is.
    fitted_to: Size | None = None  # the window that the preview was reduced for
    too_large: bool = False  # to load ahead


class Document:
    """`shown` is the window's one current picture. It lags behind the Library while a file loads."""

    def __init__(
        self, library: Library, tasks: Tasks, budget: float, max_pixels: int, monitor: bytes
    ) -> None:
        self.library = library
        self.tasks = tasks
        self.max_pixels = max_pixels
        self.monitor = monitor  # its colour profile; empty for sRGB
        self.shown: Loaded | None = None
        self.reference: Loaded | None = None  # to compare the open picture with
        self.player: Player | None = None  # of a file with several pages
        self.has_shown = False  # whether any picture has reached the screen
        self.asked_at = 0.0  # when the Library last moved
        self._budget = budget
        self._jobs = Batch(tasks)
        self._checks = Batch(tasks, lane=Lane.IO, wakes=bool)
        self._held: dict[Entry, _Held] = {}
        self._open: _Held | None = None  # whose whole picture, or a page of it, is shown
        self._asked: Entry | None = None
        self._settled: Entry | None = None
        self._drawn: Entry | None = None
        self._checked_at = 0.0

    @property
    def settled(self) -> bool:
        """Whether the entry that is asked for has loaded whole, or has failed with no other left to try."""
        return self._settled is self.library.entry

    @property
    def arrived(self) -> bool:
        """As `settled`, but a preview is enough."""
        return self.settled or (self.shown is not None and self.shown.entry is self.library.entry)

    @property
    def caught_up(self) -> bool:
        """Whether the entry that is asked for has been on the screen."""
        return self.arrived and (self.shown is None or self.shown.entry is self._drawn)

    @property
    def reference_is_open(self) -> bool:
        """Whether the reference is the very page and version that is shown."""
        one, other = self.reference, self.shown
        return bool(
            one and other and (one.entry, one.stamp, one.page) == (other.entry, other.stamp, other.page)
        )

    def due(self, now: float) -> float:
        """When `update` will next have something to do, unless a job ends first."""
        lingers = not self.settled and now < self.asked_at + _LINGER
        return self.asked_at + _LINGER if lingers else now + _POLL

    def drawn(self) -> None:
        """Note that `shown` is on the screen. Until the first picture is, nothing is loaded ahead."""
        self._drawn = self.shown.entry if self.shown else None
        self.has_shown |= self.shown is not None

    def reload(self, entry: Entry) -> None:
        """Read the entry again, whatever its stamp says: on a memory card, a saved rotation keeps that."""
        self._held.pop(entry, None)

    def wait(self, seconds: float | None = None) -> None:
        """Block until `update` has something to take in."""
        self._jobs.wait(seconds, for_any=True)

    def update(
        self,
        now: float,
        window: Size | None = None,
        prepare: Prepare | None = None,
        busy: Container[Entry] = (),
    ) -> None:
        """Show the best that is ready, and ask for the rest.

        `window` is the size that the next picture will be fitted to; None if it will be magnified.
        An entry in `busy` is being changed, so no new version of it is shown yet.
        """
        for (held, step), outcome in self._jobs.finished().items():
            self._take(held, step, outcome)
        if isinstance(stale := self._checks.finished().get(None), list):
            self._held = {entry: held for entry, held in self._held.items() if held not in stale}
        while (entry := self.library.entry) and not self._choose(entry, now, prepare, busy):
            pass
        if entry is None:
            self.shown = self.player = self._open = self._asked = self._settled = None

        near = self.library.near(_NEAR if window else _NEAR[:3])
        self._held = {each: self._held.get(each) or _Held(each) for each in near}
        for held in self._held.values():
            if window and held.fitted_to == window and held.entry is not entry and held is not self._open:
                held.whole, held.prepared = None, False
        jobs = self._opening(self._held[entry], now, prepare) if entry else {}
        self._jobs.priority = Priority.OPEN if jobs else Priority.AHEAD
        self._jobs.want(jobs or (self._ahead(window, prepare) if self.settled and self.has_shown else {}))
        if now >= self._checked_at + _POLL:
            self._checked_at = now
            self._checks.want({None: partial(_stale, {held: held.stamps for held in self._held.values()})})

    def play(self, now: float, prepare: Prepare | None) -> None:
        """Show the page that is due."""
        if self.player and self.shown:
            self.shown = self.player.update(now, prepare) or self.shown
            if self.shown.brief and not self.player.playing:
                self.shown = replace(self.shown, brief=False)

    def _take(self, held: _Held, step: _Step, outcome: Any) -> None:
        if step is _Step.PREPARE:
            held.prepared = True  # even after an error: the renderer will meet it again, and report it
        elif isinstance(outcome, ViewerError):  # A preview that fails is only missed.
            held.previewed = held.too_large = True
        elif step is _Step.REDUCE:
            held.preview, held.fitted_to = outcome
        else:
            stamp, found = outcome
            held.stamps += (stamp,) * (stamp not in held.stamps)
            if step is _Step.PREVIEW:
                held.previewed = True
                held.preview = held.preview or (found if isinstance(found, Loaded) else None)
            elif isinstance(found, ViewerError):
                held.problem = found
            else:
                held.whole, held.too_large = found, found is None

    def _choose(self, entry: Entry, now: float, prepare: Prepare | None, busy: Container[Entry]) -> bool:
        """Show what there is of the entry. Returns False if it is bad, and the Library has gone on."""
        if entry is not self._asked:
            self._asked, self._settled, self.asked_at = entry, None, now
        held = self._held.setdefault(entry, _Held(entry))
        if held.problem and not self.settled:
            self.tasks.report(held.problem)
            if self.library.pass_over():
                return False
            self._settled = entry
        elif held is self._open:
            self._settled = entry
        elif entry in busy and self.arrived:
            pass
        elif held.whole and (held.prepared or not prepare):
            for warning in held.whole.picture.warnings:
                self.tasks.report(ViewerError(warning))
            self._show(held.whole)
            self._open, self._settled = held, entry
        elif held.preview and not self.arrived:
            self._show(held.preview)
            self._open = None
        return True

    def _show(self, loaded: Loaded) -> None:
        before = self.player
        if before:
            before.close()
        paged = loaded.picture.pages > 1 and not loaded.is_preview
        self.player = Player(loaded, self.tasks, self.max_pixels, after=before) if paged else None
        self.shown = loaded

    def _opening(self, held: _Held, now: float, prepare: Prepare | None) -> dict[tuple[_Held, _Step], Job]:
        """The jobs for the entry that is asked for."""
        if held.problem or held is self._open:
            return {}
        if held.whole:
            return (
                {(held, _Step.PREPARE): partial(prepare, held.whole)} if prepare and not held.prepared else {}
            )
        jobs: dict[tuple[_Held, _Step], Job] = {}
        if not (self.arrived or held.previewed):
            jobs[held, _Step.PREVIEW] = _stamped(
                held, partial(_preview, held.entry, self.max_pixels, self.monitor, prepare)
            )
        # A decoder cannot be stopped, and each holds a whole picture. Behind a preview, they take turns.
        decoding = sum(step is _Step.DECODE and other is not held for other, step in self._jobs.running)
        launching = CORES <= 2 and not self.has_shown  # Both cores are busy with the preview and the window.
        lingering = held.fitted_to and now < self.asked_at + _LINGER
        if not ((decoding or launching or lingering) if jobs or held.preview else decoding > 2):
            # A file that is being saved again is refused until it is whole, and its last picture stays.
            decode = partial(entries.load, held.entry, self.max_pixels, not self.settled, self.monitor)
            jobs[held, _Step.DECODE] = _stamped(held, decode)
        return jobs

    def _ahead(self, window: Size | None, prepare: Prepare | None) -> dict[tuple[_Held, _Step], Job]:
        """The one next job for the neighbours, nearest first."""
        for held in list(self._held.values())[1:]:
            if held.problem or held.too_large or (window and held.fitted_to == window):
                continue
            if held.whole is None:
                kept = (
                    loaded for each in self._held.values() for loaded in (each.whole, each.preview) if loaded
                )
                spare = self._budget - sum(loaded.nbytes for loaded in kept)
                decode = partial(_load_within, held.entry, self.max_pixels, self.monitor, spare)
                return {(held, _Step.DECODE): _stamped(held, decode)}
            if window and _fitted_zoom(held.whole, window) < 0.75:
                return {(held, _Step.REDUCE): partial(_reduced, held.whole, window, prepare)}
            if prepare and not held.prepared:
                return {(held, _Step.PREPARE): partial(prepare, held.whole)}
        return {}


def _stamped(held: _Held, read: Job) -> Job:
    """A job that gives the file's stamp from before `read`, and the outcome. A failure can be stale too."""
    source = held.entry.source
    return lambda: (source.stamp(), attempt(read))


def _stale(stamps: dict[_Held, tuple[Stamp | None, ...]]) -> list[_Held]:
    return [held for held, read in stamps.items() if read and read != (held.entry.source.stamp(),)]


def _preview(entry: Entry, max_pixels: int, monitor: bytes, prepare: Prepare | None) -> Loaded | None:
    loaded = entries.load_preview(entry, max_pixels, monitor)
    if loaded and prepare:
        prepare(loaded)
    return loaded


def _load_within(entry: Entry, max_pixels: int, monitor: bytes, spare: float) -> Loaded | None:
    """None if the picture and its pyramid would take more than `spare` bytes."""
    fits = entry.source.decoded_bytes() * 4 / 3 <= spare
    return entries.load(entry, max_pixels, partial=True, monitor=monitor) if fits else None


def _fitted_zoom(loaded: Loaded, window: Size) -> float:
    """The zoom at which the picture opens. Infinite for one that is better held whole."""
    width, height = loaded.size
    if loaded.scene.stored.nbytes < _WORTH_REDUCING or loaded.picture.mesh or height > 4 * width:
        return math.inf
    return min(window[0] / width, window[1] / height)


def _reduced(loaded: Loaded, window: Size, prepare: Prepare | None) -> tuple[Loaded, Size]:
    fitted = loaded.reduced(_fitted_zoom(loaded, window))
    if prepare:
        prepare(fitted)
    return fitted, window
