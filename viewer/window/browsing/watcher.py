"""Keeping a listing in step with the disk, in the background."""

import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from viewer.core.workers import Workers
from viewer.window.browsing.items import Item
from viewer.window.browsing.listing import Listing, rescanned

_INTERVAL = 0.5  # seconds between looks
# Shares of a core, for looks that find nothing and something. A very large tree is looked at less often.
_IDLE_SHARE = 0.004
_BUSY_SHARE = 0.2


class _Rescan(NamedTuple):
    listing: Listing
    seconds: float  # of the processor, that it took


class Watcher:
    """It asks each folder when it changed, which unlike the systems' notices also works over a network."""

    def __init__(self, listing: Listing, wake: Callable[[], None]) -> None:
        self.listing = listing
        self._workers = Workers(1, lambda: wake() if self._found_change else None)
        self._found_change = False  # in the last look. Any other result can wait for the next `update`.
        self._due = 0.0
        self._edits = 0  # A look that began before the last edit is out of date.
        self._missed: Item | None = None

    def edit(self, listing: Listing) -> None:
        """Go on from this listing, and look again at once."""
        self.listing = listing
        self._edits += 1
        self._due = 0

    def update(self, now: float, open_item: Item | None) -> None:
        for edits, result in self._workers.finished().items():
            if edits == self._edits and isinstance(result, _Rescan):
                listing, seconds = result
                changed = listing is not self.listing
                self._due = max(self._due, now + min(seconds / (_BUSY_SHARE if changed else _IDLE_SHARE), 10))
                if changed:
                    self._take(listing, open_item)
        if now >= self._due:
            self._due = now + _INTERVAL
            self._workers.want({self._edits: partial(self._timed_rescan, self.listing)})

    def wait(self) -> None:
        self._workers.wait()

    def close(self) -> None:
        self._workers.want({})
        self._workers.close()

    def _take(self, listing: Listing, open_item: Item | None) -> None:
        # Editors save by deleting a file and writing it again, so the open one must be missed twice.
        gone = open_item in self.listing.items and open_item not in listing.items
        if gone and (self._missed is not open_item or not listing.items):
            self._missed = open_item
            return
        self._missed = None
        for item, path in listing.renames():
            item.source = path
        self.listing = listing

    def _timed_rescan(self, listing: Listing) -> _Rescan:
        start = time.thread_time()
        found = rescanned(listing)
        self._found_change = found is not listing
        return _Rescan(found, time.thread_time() - start)
