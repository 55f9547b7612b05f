"""The open picture, its pages, and the neighbours that are ready.

The entry that the Library asks for comes first: a preview if it has a cheap one, its pixels, then its first
frame's tiles. Then come the neighbours, nearest first. slots.py has the steps.
"""

import math
from collections.abc import Container
from dataclasses import replace
from enum import Enum, auto
from functools import partial

from viewer.core.errors import ViewerError
from viewer.core.pixels import Size
from viewer.core.stamp import Stamp
from viewer.core.workers import CORES, Batch, Priority, Tasks
from viewer.window.background import Poller
from viewer.window.library.entries import Enhancer, Entry, Loaded, Prepare
from viewer.window.library.library import Library
from viewer.window.library.player import Player
from viewer.window.library.slots import Jobs, Loading, LoadStage, Slot, Step

PAUSE = 0.4  # seconds without a new version of the picture, after which it no longer counts as changing
_POLL = 0.25  # seconds between checks that the files which are held have not changed
_LINGER = 0.1  # seconds on a preview before the whole picture decodes, so quick steps waste nothing
# The entries to hold, as steps in the direction of travel. A magnified view holds only the first three.
_NEAR = (0, 1, -1, 2, 3, 4, 5)
_FRAMES_SHARE = 0.5  # the share of the memory budget for a playing animation's enhanced frames
_MOST_DECODERS = 3  # The most that run at once. A decoder cannot be stopped, and each holds a whole picture.


class Phase(Enum):
    """How much shows of the entry that is asked for."""

    LOADING = auto()  # Nothing of it shows yet, and the picture before it stays.
    PREVIEW = auto()
    WHOLE = auto()
    FAILED = auto()  # It is bad, and no other entry is left to try.


class Document:
    """`shown` is the window's one current picture. It lags behind the Library while a file loads."""

    def __init__(
        self, library: Library, tasks: Tasks, budget: float, max_pixels: int, monitor: bytes
    ) -> None:
        self.library = library
        self.tasks = tasks
        self.max_pixels = max_pixels
        self.monitor = monitor  # the monitor's colour profile; empty for sRGB
        self.shown: Loaded | None = None
        self.player: Player | None = None  # of a file with several pages
        self.has_shown = False  # whether any picture has reached the screen
        self.also_shown: list[Entry] = []  # A layout needs these whole, in this order, after the open one.
        self.asked_at = 0.0  # when the Library last moved

        self._budget = budget  # bytes
        self._jobs = Batch(tasks)
        self._enhancing = Batch(tasks)
        self._checks: Poller[list[Slot]] = Poller(tasks, _POLL)
        self._slots: dict[Entry, Slot] = {}
        self._open: Slot | None = None  # the slot whose whole picture, or a page of it, is shown
        self._asked: Entry | None = None
        self._phase = Phase.LOADING  # of `_asked`
        self._skimming = False  # The last step was taken before its picture had loaded whole.
        self._on_screen: Entry | None = None
        self._has_just_shown = False  # A picture has reached the screen since the last update.
        self._lingers_until = 0.0
        self._replaced_at = -math.inf  # when a new version of the open picture last came

    @property
    def phase(self) -> Phase:
        return self._phase if self._asked is self.library.entry else Phase.LOADING

    @property
    def settled(self) -> bool:
        """Whether there is nothing more to wait for."""
        return self.library.entry is None or self.phase in (Phase.WHOLE, Phase.FAILED)

    @property
    def arrived(self) -> bool:
        """Whether the entry that is asked for has settled, or at least shows as a preview."""
        return self.settled or self.phase is Phase.PREVIEW

    @property
    def caught_up(self) -> bool:
        """Whether the entry that is asked for has been on the screen."""
        return self.arrived and (self.shown is None or self.shown.entry is self._on_screen)

    @property
    def changing_until(self) -> float:
        """The time until which the open picture counts as changing too quickly for `best` to keep up."""
        return math.inf if self.player and self.player.outruns_enhancing else self._replaced_at + PAUSE

    def due(self, now: float) -> float:
        """When `update` or `play` will next have something to do, unless a job ends first."""
        if self._asked is not self.library.entry or self._has_just_shown:
            return now
        return min(when for when in (self._lingers_until, self.changing_until, now + _POLL) if when > now)

    def ready(self, entry: Entry) -> Loaded | None:
        """The best that is held of the open entry or a neighbour, which may be a preview."""
        slot = self._slots.get(entry)
        return (slot.whole or slot.preview) if slot else None

    def problem(self, entry: Entry) -> ViewerError | None:
        """Why an entry that is held could not be read, if it could not."""
        slot = self._slots.get(entry)
        return slot.problem if slot else None

    def drawn(self) -> None:
        """Note that `shown` is on the screen. Until it is, no work ahead begins, which would delay it."""
        entry = self.shown.entry if self.shown else None
        self._has_just_shown |= entry is not self._on_screen
        self._on_screen = entry
        self.has_shown |= self.shown is not None

    def reload(self, entry: Entry) -> None:
        """Read the entry again even if its stamp is the same, as after saving a rotation on a memory card."""
        self._slots.pop(entry, None)

    def put(self, loaded: Loaded, now: float) -> None:
        """Take a new version of an entry that a program has given us, with its first frame prepared."""
        self._slots[loaded.entry] = Slot(loaded.entry, LoadStage.READY, loaded)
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
        The files of the entries in `busy` are being changed, so what is read of them meanwhile is not shown.
        """
        loading = Loading(self.max_pixels, self.monitor, prepare)
        self._has_just_shown = False
        for (slot, step), outcome in self._jobs.finished().items():
            slot.take(step, outcome)
        if stale := self._checks.changes(now):
            self._slots = {entry: slot for entry, slot in self._slots.items() if slot not in stale}
        asked = self._show_the_asked(now, loading, busy)
        self._keep_the_neighbours(window)
        if asked and (jobs := self._jobs_to_open(asked, now, loading)):
            self._jobs.priority = Priority.OPEN
            self._jobs.want(jobs)
        elif self.settled and (jobs := self._job_for_the_layout(loading)):
            self._jobs.priority = Priority.SOON
            self._jobs.want(jobs)
        else:
            self._jobs.priority = Priority.AHEAD
            jobs = self._job_ahead(window, loading) if self.has_shown else {}
            is_shown = self.shown is None or self.shown.entry is self._on_screen
            self._jobs.want({key: job for key, job in jobs.items() if is_shown or key in self._jobs.running})
        if self._checks.is_due(now):
            self._checks.start(
                now, partial(_stale, {slot: set(slot.stamps) for slot in self._slots.values()})
            )

    def play(self, now: float, prepare: Prepare | None, enhancer: Enhancer | None) -> None:
        """Show the page that is due."""
        if self.player and self.shown:
            self.shown = self.player.update(now, prepare, enhancer) or self.shown
        playing = self.player is not None and self.player.playing
        if self.shown and self.shown.brief and not playing and now >= self.changing_until:
            self.shown = replace(self.shown, brief=False)

    def enhance_next(self, enhancer: Enhancer | None) -> None:
        """Have the next picture enhanced, once the open one and it are both ready. None stops that."""
        # An error counts as finished too: drawing that picture will report it.
        for slot, key in self._enhancing.finished():
            slot.enhanced_for = key
        others = (slot for slot in list(self._slots.values())[1:] if slot.entry not in self.also_shown)
        following = next(others, None)
        jobs = {}
        if enhancer and following and following.whole and following.stage is LoadStage.READY and self.settled:
            self._enhancing.priority = enhancer.priority
            if following.enhanced_for != enhancer.key and not following.whole.picture.animated:
                jobs[following, enhancer.key] = partial(_enhance, following.whole, enhancer)
        self._enhancing.want(jobs)

    def _show_the_asked(self, now: float, loading: Loading, busy: Container[Entry]) -> Slot | None:
        """Show what there is of the entry that is asked for, passing over bad ones. Returns its slot."""
        while entry := self.library.entry:
            if entry is not self._asked:
                self._ask_for(entry, now)
            slot = self._slots.setdefault(entry, Slot(entry))
            if slot is self._open:
                self._phase = Phase.WHOLE
            elif entry in busy and (self.arrived or slot.problem):
                pass
            elif slot.problem and not self.settled:
                self.tasks.report(slot.problem)
                if self.library.pass_over():
                    continue
                self._phase = Phase.FAILED
            elif slot.whole and (slot.stage is LoadStage.READY or loading.prepare is None):
                self._show_whole(slot, slot.whole, now)
            elif slot.preview and self._phase is Phase.LOADING:
                self._show_preview(slot.preview, now)
            return slot
        self.shown = self.player = self._open = self._asked = None
        return None

    def _ask_for(self, entry: Entry, now: float) -> None:
        self._skimming = self._asked is not None and self._phase in (Phase.LOADING, Phase.PREVIEW)
        self._asked, self.asked_at = entry, now
        still_shows = self.shown is not None and self.shown.entry is entry
        self._phase = Phase.PREVIEW if still_shows else Phase.LOADING

    def _show_whole(self, slot: Slot, whole: Loaded, now: float) -> None:
        for warning in whole.picture.warnings:
            self.tasks.report(ViewerError(warning))
        self._show(whole, now)
        self._open, self._phase = slot, Phase.WHOLE

    def _show_preview(self, preview: Loaded, now: float) -> None:
        self._show(preview, now)
        self._open, self._phase = None, Phase.PREVIEW
        self._lingers_until = now + _LINGER if self._skimming or preview.fitted_to else now

    def _show(self, loaded: Loaded, now: float) -> None:
        new_version = self.shown and self.shown.entry is loaded.entry and not self.shown.is_preview
        self._replaced_at = now if new_version else -math.inf
        before = self.player
        if before:
            before.close()
        paged = loaded.picture.pages > 1 and not loaded.is_preview
        self.player = (
            Player(loaded, self.tasks, self.max_pixels, self._budget * _FRAMES_SHARE, before)
            if paged
            else None
        )
        self.shown = loaded

    def _keep_the_neighbours(self, window: Size | None) -> None:
        """Leave a slot for each entry that is near, the asked one first, and free all else."""
        near = self.library.near(_NEAR if window else _NEAR[:3])
        near = list(dict.fromkeys([*near[:1], *self.also_shown, *near[1:]]))
        self._slots = {entry: self._slots.get(entry) or Slot(entry) for entry in near}
        for entry in near[1:]:
            if self._slots[entry] is not self._open:
                self._slots[entry].drop_whole_if_reducible(window)

    def _jobs_to_open(self, slot: Slot, now: float, loading: Loading) -> Jobs:
        if slot.stage is LoadStage.FAILED or slot is self._open:
            return {}
        if slot.whole:
            return slot.prepare_job(loading)
        awaits_preview = self._phase is Phase.LOADING and slot.preview is None and slot.decodes_reduced
        jobs = slot.preview_job(loading) if awaits_preview else {}
        if self._may_decode(slot, now, awaits_preview):
            # A file that is being saved again is refused until it is whole, and its last picture stays.
            jobs |= slot.decode_job(loading, accept_partial=not self.settled)
        return jobs

    def _may_decode(self, slot: Slot, now: float, awaits_preview: bool) -> bool:
        """Whether to start on the whole picture. Behind a preview it can wait for a quiet moment."""
        decoders = sum(step is Step.DECODE and other is not slot for other, step in self._jobs.running)
        if not (awaits_preview or slot.preview):
            return decoders < _MOST_DECODERS
        launching = CORES <= 2 and not self.has_shown  # Both cores are busy with the preview and the window.
        # Until the preview replaces the last picture, decoding would hold two whole pictures.
        if awaits_preview:
            return not (decoders or launching or self.shown or self._skimming)
        return not (decoders or launching or now < self._lingers_until)

    def _job_for_the_layout(self, loading: Loading) -> Jobs:
        """Decode the first of `also_shown` that is still to be read."""
        for slot in map(self._slots.__getitem__, self.also_shown):
            if slot.stage in (LoadStage.UNREAD, LoadStage.TOO_LARGE):
                return slot.decode_job(loading, accept_partial=True)
        return {}

    def _job_ahead(self, window: Size | None, loading: Loading) -> Jobs:
        """The one next job for the neighbours, nearest first."""
        slots = list(self._slots.values())
        for slot in slots[1:]:  # This is quick, so it goes on even during quick steps.
            if job := slot.prepare_preview_job(loading):
                return job
        kept_frames = self._budget * _FRAMES_SHARE if self.player and self.player.playing else 0
        spare_bytes = self._budget - kept_frames - sum(slot.nbytes for slot in slots)
        if spare_bytes > 0 and self.settled:
            for slot in slots[1:]:
                if job := slot.job_ahead(loading, window, spare_bytes):
                    return job
        return {}


def _enhance(loaded: Loaded, enhancer: Enhancer) -> None:
    enhancer.enhance(loaded)
    enhancer.prepare(loaded)


def _stale(stamps: dict[Slot, set[Stamp | None]]) -> list[Slot]:
    return [slot for slot, read in stamps.items() if read and read != {slot.entry.source.stamp()}]
