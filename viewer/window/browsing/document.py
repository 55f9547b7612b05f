"""The open picture, its pages, the reference, and the neighbours that are ready.

The entry that the Library asks for comes first: a preview if it has a cheap one, its pixels, then its first
frame's tiles. Then come the neighbours, of which a large one is kept only as the pixels that fit the window.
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

PAUSE = 0.4  # seconds without a new version of the picture, after which it no longer counts as changing
_POLL = 0.25  # seconds between checks that the files which are held have not changed
_LINGER = 0.1  # seconds on a preview before the whole picture decodes, so quick steps waste nothing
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
    no_preview: bool = False  # Its format gave none that would do.
    prepared: bool = False  # The whole picture's first frame is.
    too_large: bool = False  # to load ahead

    def fits(self, window: Size | None) -> bool:
        return bool(window and self.preview and self.preview.fitted_to == window)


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
        self._hurried = False  # The last step was taken before its picture had loaded whole.
        self._lingers_until = 0.0
        self._replaced_at = -math.inf  # when a new version of the open picture last came

    @property
    def settled(self) -> bool:
        """Whether the entry that is asked for has loaded whole, or has failed with no other left to try."""
        return self._settled is self.library.entry

    @property
    def arrived(self) -> bool:
        """Whether the entry that is asked for has settled, or at least shows as a preview."""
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

    @property
    def changing_until(self) -> float:
        """Until when the open picture counts as changing: while it plays, and just after it is replaced."""
        return math.inf if self.player and self.player.playing else self._replaced_at + PAUSE

    def due(self, now: float) -> float:
        """When `update` or `play` will next have something to do, unless a job ends first."""
        return min(when for when in (self._lingers_until, self.changing_until, now + _POLL) if when > now)

    def drawn(self) -> None:
        """Note that `shown` is on the screen. Until the first picture is, nothing is loaded ahead."""
        self._drawn = self.shown.entry if self.shown else None
        self.has_shown |= self.shown is not None

    def reload(self, entry: Entry) -> None:
        """Read the entry again, whatever its stamp says: on a memory card, a saved rotation keeps that."""
        self._held.pop(entry, None)

    def put(self, loaded: Loaded, now: float) -> None:
        """Take a new version of an entry that a program has given us, with its first frame prepared."""
        self._held[loaded.entry] = _Held(loaded.entry, whole=loaded, prepared=True)
        self._replaced_at = now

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
            cheap = held.fits(window) or (window and held.preview and not held.no_preview)
            if cheap and held.entry is not entry and held is not self._open:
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
        if self.shown and self.shown.brief and now >= self.changing_until:
            self.shown = replace(self.shown, brief=False)

    def _take(self, held: _Held, step: _Step, outcome: Any) -> None:
        if step is _Step.PREPARE:
            held.prepared = True  # even after an error: the renderer will meet it again, and report it
        elif isinstance(outcome, ViewerError):  # A preview that fails is only missed.
            held.no_preview = held.too_large = True
        elif step is _Step.REDUCE:
            held.preview = outcome
        else:
            stamp, found = outcome
            held.stamps += (stamp,) * (stamp not in held.stamps)
            if step is _Step.PREVIEW:
                held.no_preview = not isinstance(found, Loaded)
                held.preview = held.preview if held.no_preview else found
            elif isinstance(found, ViewerError):
                held.problem = found
            else:
                held.whole, held.too_large = found, found is None

    def _choose(self, entry: Entry, now: float, prepare: Prepare | None, busy: Container[Entry]) -> bool:
        """Show what there is of the entry. Returns False if it is bad, and the Library has gone on."""
        if entry is not self._asked:
            self._hurried = self._settled is not self._asked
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
            self._show(held.whole, now)
            self._open, self._settled = held, entry
        elif held.preview and not self.arrived:
            self._show(held.preview, now)
            self._lingers_until = now + _LINGER * bool(self._hurried or held.preview.fitted_to)
            self._open = None
        return True

    def _show(self, loaded: Loaded, now: float) -> None:
        replaces = self.shown and self.shown.entry is loaded.entry and not self.shown.is_preview
        self._replaced_at = now if replaces else -math.inf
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
        if not (self.arrived or held.preview or held.no_preview):
            jobs[held, _Step.PREVIEW] = _stamped(held, partial(self._preview, held.entry, None, prepare))
        # A decoder cannot be stopped, and each holds a whole picture. Behind a preview, they take turns.
        decoding = sum(step is _Step.DECODE and other is not held for other, step in self._jobs.running)
        launching = CORES <= 2 and not self.has_shown  # Both cores are busy with the preview and the window.
        lingering = self._hurried if jobs else now < self._lingers_until
        if not ((decoding or launching or lingering) if jobs or held.preview else decoding > 2):
            # A file that is being saved again is refused until it is whole, and its last picture stays.
            decode = partial(entries.load, held.entry, self.max_pixels, not self.settled, self.monitor)
            jobs[held, _Step.DECODE] = _stamped(held, decode)
        return jobs

    def _ahead(self, window: Size | None, prepare: Prepare | None) -> dict[tuple[_Held, _Step], Job]:
        """The one next job for the neighbours, nearest first."""
        kept = (loaded for held in self._held.values() for loaded in (held.whole, held.preview) if loaded)
        spare = self._budget - sum(loaded.nbytes for loaded in kept)
        for held in list(self._held.values())[1:] if spare > 0 else ():
            if held.problem or held.too_large or held.fits(window):
                continue
            if held.whole is None and window and not held.no_preview:
                return {
                    (held, _Step.PREVIEW): _stamped(held, partial(self._preview, held.entry, window, prepare))
                }
            if held.whole is None:
                return {(held, _Step.DECODE): _stamped(held, partial(self._load_within, held.entry, spare))}
            if window and _worth_fitting(held.whole, window):
                return {(held, _Step.REDUCE): partial(_ready, held.whole, window, prepare)}
            if prepare and not held.prepared:
                return {(held, _Step.PREPARE): partial(prepare, held.whole)}
        return {}

    def _preview(self, entry: Entry, window: Size | None, prepare: Prepare | None) -> Loaded | None:
        """On a worker: a reduced decoding. Given a window, it is fine enough to fit that, and is fitted."""
        loaded = entries.load_preview(entry, self.max_pixels, self.monitor, window and max(window))
        usable = loaded and (window is None or _worth_fitting(loaded, window))
        return _ready(loaded, window, prepare) if loaded and usable else None

    def _load_within(self, entry: Entry, spare: float) -> Loaded | None:
        """On a worker: the whole picture, unless it and its pyramid would take more than `spare` bytes."""
        fits = entry.source.decoded_bytes() * 4 / 3 <= spare
        return entries.load(entry, self.max_pixels, partial=True, monitor=self.monitor) if fits else None


def _stamped(held: _Held, read: Job) -> Job:
    """A job that gives the file's stamp from before `read`, and the outcome. A failure can be stale too."""
    source = held.entry.source
    return lambda: (source.stamp(), attempt(read))


def _stale(stamps: dict[_Held, tuple[Stamp | None, ...]]) -> list[_Held]:
    return [held for held, read in stamps.items() if read and read != (held.entry.source.stamp(),)]


def _worth_fitting(loaded: Loaded, window: Size) -> bool:
    """Whether the picture is large, and opens shrunken to fit the window. A long one opens at its width."""
    width, height = loaded.size
    large = width * height * loaded.scene.stored[0, 0].nbytes >= _WORTH_REDUCING
    shrunken = min(window[0] / width, window[1] / height) < 0.75
    return large and shrunken and height <= 4 * width and not loaded.picture.mesh


def _ready(loaded: Loaded, window: Size | None, prepare: Prepare | None) -> Loaded | None:
    """The picture, fitted to the window if one is given, with its first frame prepared."""
    ready = loaded.fitted(window) if window else loaded
    if ready and prepare:
        prepare(ready)
    return ready
