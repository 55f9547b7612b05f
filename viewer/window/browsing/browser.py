"""Stepping through files, all in the background.

The wanted file comes first: a preview if it has a cheap one, its pixels, then its first frame. Each neighbour
is then taken as far.
"""

from collections.abc import Callable, Hashable
from enum import Enum, auto
from functools import partial
from typing import NamedTuple

from viewer.core.errors import ViewerError
from viewer.core.workers import CORES, Job, Workers
from viewer.rendering.live.preparation import Preparation
from viewer.window.browsing import items
from viewer.window.browsing.items import Item, Loaded, Prepare

POLL = 0.25  # seconds between looks at the open file
_NEIGHBOURS = (1, -1)  # in the direction of travel; each photograph that is kept takes over 100 MB


class _Version(NamedTuple):
    item: Item
    stamp: Hashable


class _Step(Enum):
    PREVIEW = auto()
    DECODE = auto()
    PREPARE = auto()


class Browser:
    """`shown` lags behind `index` while a file loads. A bad file is reported and passed over."""

    def __init__(self, budget: int, max_pixels: int, wake: Callable[[], None]) -> None:
        self.items: list[Item] = []
        self.index = 0
        self.shown: Loaded | None = None
        self.settled = False  # the wanted file has loaded, or there is none left to try
        self.looks_ahead = False  # Off at first, so that nothing competes with the first picture.
        self.messages: list[str] = []  # for whoever shows them to take away
        self.prepare: Prepare | None = None  # for whoever draws to set, once it can
        self.max_pixels = max_pixels
        self._budget = budget
        # A decoder cannot be stopped, so there are threads to spare for the wanted file.
        self._workers = Workers(3, wake)
        self._prepared: set[_Version] = set()
        self._results: dict[_Version, Loaded | ViewerError | None] = {}  # None: too large to load ahead
        self._wanted: list[_Version] = []
        self._direction = 1
        self._tries = 0  # other files that may be tried if this one is bad
        self._wants_preview = False
        self._looked = 0.0

    def open(self, files: list[Item], index: int = 0, only: bool = False) -> None:
        """Start on a new list. With `only`, a bad first file is not passed over for another."""
        self.items = files
        self.go(index, 1)
        self._tries = 0 if only else self._tries

    def relist(self, files: list[Item], index: int) -> None:
        """Follow a change in the folder. `index` is where the open file now is, or what took its place."""
        if not files:
            self.items = files
            self.shown = None
            self.settled = True
        elif self.items and files[index] is self.items[self.index]:
            self.items = files
            self.index = index
            self._look()
        else:
            self.open(files, index)

    def go(self, index: int, direction: int) -> None:
        if not self.items:
            return
        self._direction = direction
        self._tries = len(self.items) - 1
        self._aim(index)
        self._advance()

    def update(self, now: float) -> None:
        """Take in what has loaded, and notice a change to the open file."""
        if not self.items:
            return
        for (version, step), result in self._workers.finished().items():
            if step is _Step.DECODE:
                self._results[version] = result
                self._prepared.discard(version)
            elif step is _Step.PREPARE:
                if result:  # even an error: the renderer will meet it again, and report it
                    self._prepared.add(version)
            elif version == self._wanted[0] and not self.settled:
                self._wants_preview = False
                self.shown = result if isinstance(result, Loaded) else self.shown
        if now - self._looked >= POLL:
            self._looked = now
            self._look()
        self._advance()

    def wait(self, seconds: float | None = None) -> None:
        """Until `update` has something to take in."""
        self._workers.wait(seconds)

    def close(self) -> None:
        self._workers.want({})
        self._workers.close()

    def _aim(self, index: int) -> None:
        self.index = index % len(self.items)
        self.settled = False
        self._wants_preview = not (self.shown and self.shown.item is self.items[self.index])
        self._look()

    def _look(self) -> None:
        places = (self.index + step * self._direction for step in (0, *_NEIGHBOURS))
        near = dict.fromkeys(self.items[place % len(self.items)] for place in places)
        self._wanted = [_Version(item, item.stamp()) for item in near]

    def _advance(self) -> None:
        while isinstance(result := self._results.get(self._wanted[0]), ViewerError) and not self.settled:
            self.messages.append(str(result))
            self.settled = not self._tries
            if self._tries:
                self._tries -= 1
                self._aim(self.index + self._direction)
        if isinstance(result, Loaded) and (result is self.shown or self._is_prepared(self._wanted[0])):
            if result is not self.shown:
                self.messages += result.picture.warnings
            self.shown = result
            self.settled = True
        self._results = {version: kept for version, kept in self._results.items() if version in self._wanted}
        self._prepared.intersection_update(self._wanted)
        self._workers.want(self._jobs(result))

    def _jobs(self, result: Loaded | ViewerError | None) -> dict[Hashable, Job]:
        wanted, *neighbours = self._wanted
        jobs: dict[Hashable, Job] = {}
        if result is None:
            if self._wants_preview and not self.settled:
                jobs[wanted, _Step.PREVIEW] = partial(self._preview, wanted.item)
            if CORES <= 2 and not self.looks_ahead and (jobs or (self.shown and self.shown.is_preview)):
                return jobs  # At launch, both are busy with the preview and the window.
            # A file that is being saved again is refused until it is whole, and its last picture stays.
            jobs[wanted, _Step.DECODE] = partial(
                items.load, wanted.item, self.max_pixels, partial=not self.settled
            )
        elif isinstance(result, Loaded) and result is not self.shown:
            jobs[wanted, _Step.PREPARE] = partial(self._prepare, wanted, result)
        elif self.looks_ahead:
            for ahead in neighbours:
                if ahead not in self._results:
                    room = (self._budget - (self.shown.nbytes if self.shown else 0)) / len(_NEIGHBOURS)
                    return {
                        (ahead, _Step.DECODE): partial(items.load_within, ahead.item, self.max_pixels, room)
                    }
                if isinstance(loaded := self._results[ahead], Loaded) and not self._is_prepared(ahead):
                    return {(ahead, _Step.PREPARE): partial(self._prepare, ahead, loaded)}
        return jobs

    def _is_prepared(self, version: _Version) -> bool:
        return self.prepare is None or version in self._prepared

    def _preview(self, item: Item) -> Loaded | None:
        loaded = items.load_preview(item, self.max_pixels)
        if loaded and self.prepare:
            self.prepare(loaded, Preparation())
        return loaded

    def _prepare(self, version: _Version, loaded: Loaded) -> bool:
        """Returns whether it finished. A neighbour takes one core, and gives way to the wanted file."""

        def wanted() -> bool:
            return version == self._wanted[0] or (self.settled and version in self._wanted)

        assert self.prepare
        urgent = version == self._wanted[0]
        self.prepare(loaded, Preparation(wanted=wanted) if urgent else Preparation(threads=1, wanted=wanted))
        return wanted()
