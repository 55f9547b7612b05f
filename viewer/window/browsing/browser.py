"""Stepping through files: the one that is wanted loads first, then its neighbours, all in the background."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import NamedTuple

from viewer.core.errors import ViewerError
from viewer.window.browsing import items
from viewer.window.browsing.items import Item, Loaded
from viewer.window.workers import Job, Workers

POLL = 0.25  # seconds between looks at the open file
_NEIGHBOURS = (1, -1, 2)  # in the direction of travel


class _Version(NamedTuple):
    item: Item
    stamp: Hashable


class Browser:
    """`shown` lags behind `index` while a file loads. A bad file is reported and passed over."""

    def __init__(self, budget: int, max_pixels: int, wake: Callable[[], None]) -> None:
        self.items: list[Item] = []
        self.index = 0
        self.shown: Loaded | None = None
        self.settled = False  # the wanted file has loaded, or there is none left to try
        self.looks_ahead = False  # Off at first, so that nothing competes with the first picture.
        self.messages: list[str] = []  # for whoever shows them to take away
        self._budget, self._max_pixels = budget, max_pixels
        self._workers = Workers(2, wake)  # Two, so that a large neighbour never holds up the wanted file.
        self._results: dict[_Version, Loaded | ViewerError | None] = {}  # None: too large to load ahead
        self._wanted: list[_Version] = []
        self._direction = 1
        self._tries = 0  # other files that may be tried if this one is bad
        self._wants_coarse = False
        self._looked = 0.0

    def open(self, files: list[Item], index: int = 0, only: bool = False) -> None:
        """Start on a new list. With `only`, a bad first file is not passed over for another."""
        self.items = files
        self.go(index, 1)
        self._tries = 0 if only else self._tries

    def go(self, index: int, direction: int) -> None:
        self._direction, self._tries = direction, len(self.items) - 1
        self._aim(index)
        self._advance()

    def update(self, now: float) -> None:
        """Take in what has loaded, and notice a change to the open file."""
        for (version, coarse), result in self._workers.finished().items():
            if not coarse:
                self._results[version] = result
            elif version == self._wanted[0] and not self.settled:
                self._wants_coarse = False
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
        self.index, self.settled = index % len(self.items), False
        self._wants_coarse = not (self.shown and self.shown.item is self.items[self.index])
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
        if isinstance(result, Loaded):
            if result is not self.shown:
                self.messages += result.picture.warnings
            self.shown, self.settled = result, True
        self._results = {version: kept for version, kept in self._results.items() if version in self._wanted}
        self._workers.want(self._jobs(result))

    def _jobs(self, result: Loaded | ViewerError | None) -> dict[Hashable, Job]:
        wanted, *neighbours = self._wanted
        jobs: dict[Hashable, Job] = {}
        if result is None:
            if self._wants_coarse and not self.settled:
                jobs[wanted, True] = partial(items.load_coarse, wanted.item, self._max_pixels)
            # A file that is being saved again is refused until it is whole, and its last picture stays.
            jobs[wanted, False] = partial(items.load, wanted.item, self._max_pixels, partial=not self.settled)
        elif self.looks_ahead and (ahead := next((v for v in neighbours if v not in self._results), None)):
            room = (self._budget - (self.shown.nbytes if self.shown else 0)) / len(_NEIGHBOURS)
            jobs[ahead, False] = partial(items.load_within, ahead.item, self._max_pixels, room)
        return jobs
