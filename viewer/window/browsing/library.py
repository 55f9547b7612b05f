"""The entries, their order and the one that is asked for, kept in step with the disk in the background."""

import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

from viewer.core.workers import Batch, Lane, Tasks
from viewer.window.browsing.entries import Entry
from viewer.window.browsing.listing import Listing, rescanned
from viewer.window.browsing.naming import distinct_names
from viewer.window.browsing.sources import FileSource

_INTERVAL = 0.5  # seconds between scans
# Shares of a core, for scans that find nothing and something. A very large tree is scanned less often.
_IDLE_SHARE = 0.004
_BUSY_SHARE = 0.2


class _Rescan(NamedTuple):
    listing: Listing | None  # None: nothing has changed
    seconds: float  # of the processor


class Library:
    """The list and the place in it. It polls folders' dates: notifications fail over a network."""

    def __init__(self, listing: Listing, tasks: Tasks) -> None:
        self._scans = Batch(tasks, lane=Lane.IO, wakes=lambda found: bool(getattr(found, "listing", None)))
        self._edits = 0  # A scan that began before the last edit is out of date.
        self._named: Listing | None = None  # that `_names` were made for
        self._names: dict[Entry, str] = {}
        self.open(listing)

    @property
    def entries(self) -> list[Entry]:
        return self.listing.entries

    @property
    def entry(self) -> Entry | None:
        """The entry that is asked for. The Document may still be showing the one before."""
        return self.entries[self.index] if self.entries else None

    def near(self, steps: tuple[int, ...]) -> list[Entry]:
        """The entries so many steps away in the direction of travel, each once."""
        places = (self.index + step * self._direction for step in steps if self.entries)
        return list(dict.fromkeys(self.entries[place % len(self.entries)] for place in places))

    def name_of(self, entry: Entry) -> str:
        """The entry's name, with enough of its path to tell it from any other of that name."""
        if self._named is not self.listing:
            self._named, self._names = self.listing, distinct_names(self.entries)
        return self._names.get(entry, entry.name)

    def title_of(self, entry: Entry) -> str:
        """The entry's name, with the mark of a pair if it is one."""
        return self.name_of(entry) + f" ({self.listing.label(entry)})" * (entry in self.listing.partners)

    def own_path(self, entry: Entry) -> Path | None:
        """The entry's file, if it is the person's own: not the sample, a pipe or a pasted picture."""
        file = self.listing.files.get(entry.source.path) if entry.source.path else None
        return entry.source.path if file and file.identity else None

    def open(self, listing: Listing) -> None:
        """Start on a new list. A single named file that is bad is not passed over for its siblings."""
        self.listing = listing
        self._awaited: Path | None = None
        self._missed: Entry | None = None
        self._bad_halves: set[Entry] = set()  # of pairs
        self._steps_ahead = 0  # taken before the folder was listed
        self.go(0)
        self.edit(listing)
        self._tries = 0 if listing.siblings else len(self.entries) - 1

    def go(self, index: int, direction: int = 1) -> None:
        self.index = index % max(1, len(self.entries))
        self._direction = direction
        self._tries = len(self.entries) - 1  # other entries that may be tried if this one is bad

    def step(self, files: int) -> None:
        if self.listing.complete:
            self.go(self.index + files, 1 if files > 0 else -1)
        else:
            self._steps_ahead += files

    def pass_over(self) -> bool:
        """Go on from a bad entry, first to its partner. Returns False once all have been tried."""
        partner = self.listing.partners.get(entry := self.entries[self.index])
        if partner and partner not in self._bad_halves:
            self._bad_halves.add(entry)
            self.edit(self.listing.switched(entry))
            return True
        if self._tries <= 0:
            return False
        self._tries -= 1
        self.index = (self.index + self._direction) % len(self.entries)
        return True

    def reveal(self, path: Path) -> None:
        """Go to this file once a scan has found it."""
        self._awaited = path
        self.edit(self.listing.doubted())

    def edit(self, listing: Listing) -> None:
        """Go on from this listing, on the same entry or the one that took its place, and scan at once."""
        self._adopt(listing)
        self._edits += 1
        self._due = 0.0

    def update(self, now: float) -> bool:
        """Take in the last scan and begin the next. Returns whether it went to a revealed file."""
        found = self._scans.finished().get(self._edits)
        if isinstance(found, _Rescan):
            share = _BUSY_SHARE if found.listing else _IDLE_SHARE
            self._due = max(self._due, now + min(found.seconds / share, 10))
            if found.listing:
                self._take(found.listing)
        if now >= self._due:
            self._due = now + _INTERVAL
            self._scans.want({self._edits: partial(_timed_rescan, self.listing)})
        if self._steps_ahead and self.listing.complete:
            self.step(self._steps_ahead)
            self._steps_ahead = 0
        if file := self._awaited and self.listing.files.get(self._awaited):
            self._awaited = None
            if file.entry not in self.entries:
                self.edit(self.listing.switched(self.listing.partners[file.entry]))
            self.go(self.entries.index(file.entry))
        return bool(file)

    def _take(self, listing: Listing) -> None:
        # Editors save by deleting a file and writing it again, so the open one must be missed twice.
        gone = self.entry is not None and self.entry not in listing.entries
        if gone and (self._missed is not self.entry or not listing.entries):
            self._missed = self.entry
            return
        self._missed = None
        for path, file in listing.files.items():
            if file.entry.source.path != path:
                file.entry.source = FileSource(path)
        self._adopt(listing)

    def _adopt(self, listing: Listing) -> None:
        entry = self.entry
        self.index = listing.place_of(self.entries, self.index)
        self.listing = listing
        if self.entry is not entry:
            self.go(self.index)


def _timed_rescan(listing: Listing) -> _Rescan:
    start = time.thread_time()
    found = rescanned(listing)
    return _Rescan(None if found is listing else found, time.thread_time() - start)
