"""The frames of an animation, or the pages of a document, decoded one ahead in the background."""

import math
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from viewer.core.errors import ViewerError
from viewer.core.stamp import Stamp
from viewer.core.workers import Batch, Priority, Tasks
from viewer.images.animation import Animation
from viewer.methods.kinds import Kind
from viewer.window.library.entries import Enhancer, Entry, Loaded, Prepare
from viewer.window.library.reel import Reel, Still

_MOST_DROPPED = 3  # frames in a row. Most must still be decoded, so dropping more would gain little.
_MOST_LATE = 0.25  # seconds that dropping frames will make up; after a longer stall, time starts afresh
_BRIEF = 0.25  # seconds. A frame that shows for less is in motion.


class _ReadyPage(NamedTuple):
    loaded: Loaded
    delay: float
    dropped: float  # the delays of the frames that were passed over to reach it
    plays: int  # how often the file asks to be played; 0 for ever
    reel: list[Still] | None  # the enhanced frames that it is one of


class _Reader(NamedTuple):
    """Makes the file's other pages as its first one was made."""

    entry: Entry
    stamp: Stamp | None
    monitor: bytes
    kind: Kind | None  # An animation's frames share one, so that `best` cannot change its mind between them.

    def read(self, file: Animation, page: int, playing: bool) -> Still:
        picture, delay = file.frame(page)
        loaded = Loaded.of(self.entry, self.stamp, picture, page=page, kind=self.kind).shown_in(self.monitor)
        return Still(replace(loaded, brief=playing and delay < _BRIEF), delay)


class Player:
    """Steps through the pages of one file, and hands each to the Document when it is due."""

    def __init__(
        self, first: Loaded, tasks: Tasks, max_pixels: int, budget: float, after: "Player | None"
    ) -> None:
        """`after` is the last player. If that was paused on this entry, now reloaded, go to its page."""
        self.page = first.page
        self.pages = first.picture.pages
        self.playing = first.picture.animated and first.entry.page is None
        self._animated = first.picture.animated
        self._reader = _Reader(
            first.entry, first.stamp, first.monitor, first.scene.kind if self._animated else None
        )
        open_file = partial(Animation, first.entry.source, max_pixels, keep_gamut=True)
        self._file = cache(open_file)
        self._tasks = tasks
        self._jobs = Batch(tasks, Priority.OPEN)
        self.reel = Reel(open_file, partial(self._reader.read, playing=True), tasks, budget)
        self._shows_enhanced = False
        self._shown_reel: list[Still] | None = None  # the enhanced frames from which the shown page came

        self._ready: dict[int, _ReadyPage] = {}  # by the page that was asked for
        self._next = self.page  # The first frame is read again, for its delay.
        self._due = -math.inf if self.playing else math.inf  # when the next frame is to show
        self._plays = 0
        self._first_play_ends = math.inf
        if after and after._reader.entry is first.entry and not after.playing and after.page != self.page:
            self.step(min(after.page, self.pages - 1) - self.page)

    @property
    def outruns_enhancing(self) -> bool:
        """Whether frames come that `best` has not finished. Pixel art needs no finishing."""
        return self.playing and not self._shows_enhanced and self._reader.kind is not Kind.PIXEL_ART

    @property
    def waiting(self) -> bool:
        """Whether the frame that was stepped to is still to come."""
        return self._due == -math.inf

    @property
    def wanted(self) -> int:
        """The page that shows, or that has been stepped to."""
        return self._next if self.waiting else self.page

    @property
    def due(self) -> float:
        """When `update` will next have something to show. A frame being decoded wakes the loop itself."""
        return self._due if self._next in self._ready else math.inf

    @property
    def played_at(self) -> float:
        """When the animation will have played through once. Minus infinity if it is not playing."""
        return self._first_play_ends if self.playing or self._plays else -math.inf

    def toggle(self, now: float) -> None:
        self.playing = not self.playing and self._animated
        self._next = (self.page + 1) % self.pages
        self._due = now if self.playing else math.inf
        self._plays = 0

    def step(self, pages: int) -> None:
        self._ready = {asked: ready for asked, ready in self._ready.items() if ready.loaded.page == asked}
        self._next = (self.wanted + pages) % self.pages
        self.playing = False
        self._due = -math.inf

    def update(self, now: float, prepare: Prepare | None, enhancer: Enhancer | None) -> Loaded | None:
        """The page that is due now, if there is a new one."""
        outcome = self._jobs.finished().get(self._next)
        if isinstance(outcome, ViewerError):
            self._tasks.report(outcome)
            self.page, self.playing, self._due = self._next, False, math.inf
        elif outcome:
            self._ready = {self._next: outcome}
        ready = self._ready.pop(self._next, None) if now >= self._due else None
        if ready:
            self._show(ready, now)
        needs_enhancing = self.playing and self._reader.kind is not Kind.PIXEL_ART
        reel = self.reel.finished_for(enhancer if needs_enhancing else None)
        self._shows_enhanced = reel is not None and self._shown_reel is reel
        if self._due < math.inf and self._next not in self._ready:
            late = now - self._due if self.playing and not self.waiting else 0
            prepare = enhancer.prepare if enhancer and reel else prepare
            self._jobs.want({self._next: partial(self._fetch, self._next, late, self.playing, reel, prepare)})
        return ready.loaded if ready else None

    def close(self) -> None:
        self._jobs.want({})
        self.reel.close()

    def _show(self, ready: _ReadyPage, now: float) -> None:
        self.page, self._shown_reel = ready.loaded.page, ready.reel
        self._next = (self.page + 1) % self.pages
        # Counted from when this frame was due, so that lateness does not add up.
        due = self._due + ready.dropped
        ends = (due if now - due < max(ready.delay, _MOST_LATE) else now) + ready.delay
        if self.playing and self._next == 0:
            self._plays += 1
            self.playing = self._plays != ready.plays
            self._first_play_ends = min(self._first_play_ends, ends)
        self._due = ends if self.playing else math.inf

    def _fetch(
        self, page: int, late: float, playing: bool, reel: list[Still] | None, prepare: Prepare | None
    ) -> _ReadyPage:
        """Make `page` ready; or a later one, if the player is `late` by more than the delays between."""
        file = self._file()
        dropped = 0.0
        for _ in range(_MOST_DROPPED if late > 0 else 0):
            delay = reel[page].delay if reel else file.delay(page)
            if dropped + delay > late or page == self.pages - 1:
                break
            dropped += delay
            page += 1
        loaded, delay = reel[page] if reel else self._reader.read(file, page, playing)
        if prepare:
            prepare(loaded)
        return _ReadyPage(loaded, delay, dropped, file.plays, reel)
