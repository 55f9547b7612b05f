"""The entries, their order and the one that is asked for, kept in step with the disk in the background."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from viewer.core.workers import Tasks
from viewer.images.source import Source
from viewer.window.background import Poller
from viewer.window.library.entries import Entry
from viewer.window.library.listing import Listing, rescanned
from viewer.window.library.naming import distinct_names
from viewer.window.settings.values import SortOrder

_INTERVAL = 0.5  # seconds between scans

Arrangement = Callable[[list[Entry]], list[Entry]]


class Library:
    """The list, and the place in it."""

    def __init__(self, listing: Listing, tasks: Tasks) -> None:
        self.entries: list[Entry] = []  # the listing's, as they are arranged. A change makes a new list.
        self.index = 0
        self.reveals = 0  # how often `reveal` has moved the index
        # A layout may say where so many steps from a place lead, as a spread steps by two pages.
        self.place_after: Callable[[int, int], int] | None = None
        # Asked, with the direction, before a step past either end. If it returns False, the list wraps round.
        self.step_beyond: Callable[[int], bool] = lambda _: False
        self._scans: Poller[Listing] = Poller(tasks, _INTERVAL)
        self._arrangement: Arrangement = list
        self._names: dict[Entry, str] | None = None
        self.open(listing)

    @property
    def entry(self) -> Entry | None:
        """The entry that is asked for. The Document may still be showing the one before."""
        return self.entries[self.index] if self.entries else None

    @property
    def order(self) -> SortOrder:
        return self.listing.order or SortOrder.NAME

    def near(self, steps: tuple[int, ...]) -> list[Entry]:
        """The entries so many steps away in the direction of travel, each once."""
        places = (self.index + step * self._direction for step in steps if self.entries)
        return list(dict.fromkeys(self.entries[place % len(self.entries)] for place in places))

    def name_of(self, entry: Entry) -> str:
        """The entry's name, with enough of its path to tell it from any other of that name."""
        if self._names is None:
            self._names = distinct_names(self.entries)
        return self._names.get(entry, entry.name)

    def title_of(self, entry: Entry) -> str:
        """The entry's name, after that of its book, or with the mark of a pair if it is one."""
        if entry.book and entry.source.name_in_archive:
            return f"{entry.book.name}: {entry.name}"
        label = self.listing.label(entry)
        return f"{self.name_of(entry)} ({label})" if label else self.name_of(entry)

    def own_path(self, entry: Entry) -> Path | None:
        """The entry's file, if it is the person's own: not the sample, a pipe or a pasted picture."""
        file = self.listing.files.get(entry.source.path) if entry.source.path else None
        return entry.source.path if file and file.identity else None

    def open(self, listing: Listing) -> None:
        """Start on a new list. A single named file that is bad is not passed over for its siblings."""
        self.listing = listing
        self.entries = self._arrangement(listing.entries)
        self._awaited: Path | None = None
        self._missed: Entry | None = None  # the open entry, if the last scan did not find it
        self._bad_halves: set[Entry] = set()  # RAW or JPEG partners that failed to load
        self._steps_ahead = 0  # steps that were taken before the folder was listed
        self.go(0)
        self.edit(listing)
        self._tries = 0 if listing.siblings else len(self.entries) - 1

    def go(self, index: int, direction: int = 1) -> None:
        self.index = index % max(1, len(self.entries))
        self._direction = direction
        self._tries = len(self.entries) - 1  # other entries that may be tried if this one is bad

    def step(self, files: int) -> None:
        if not self.listing.complete:
            self._steps_ahead += files
            return
        direction = 1 if files > 0 else -1
        place = (
            self.place_after(self.index, files) if self.place_after and self.entries else self.index + files
        )
        wraps = not 0 <= place < len(self.entries) or (place - self.index) * direction <= 0
        if not (wraps and self.step_beyond(direction)):
            self.go(place, direction)

    def pass_over(self) -> bool:
        """Skip a bad entry, trying its partner first. Returns False once all have been tried."""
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
        self.edit(self.listing.to_rescan())

    def edit(self, listing: Listing) -> None:
        """Go on from this listing, on the same entry or the one that took its place, and scan at once."""
        self._adopt(listing)
        self._scans.restart()

    def arrange(self, arrangement: Arrangement) -> None:
        """Filter or reorder the list, now and after every scan. `list` undoes it.

        Call it again whenever the function's answer may have changed. It runs on the window's thread.
        """
        self._arrangement = arrangement
        self._adopt(self.listing)

    def place_of(self, before: Sequence[Entry], index: int) -> int:
        """Where `before[index]` or its partner is now; if it has gone, the next that is left, or the last."""
        partners = self.listing.partners
        places = {
            each: place for place, entry in enumerate(self.entries) for each in (entry, partners.get(entry))
        }
        last = max(0, len(self.entries) - 1)
        return next((places[entry] for entry in before[index:] if entry in places), last)

    def update(self, now: float) -> None:
        """Take in the last scan, and begin the next."""
        if found := self._scans.changes(now):
            self._take(found)
        if self._scans.is_due(now):
            self._scans.start(now, partial(_changed, self.listing))
        if self._steps_ahead and self.listing.complete:
            self.step(self._steps_ahead)
            self._steps_ahead = 0
        if self._awaited and (file := self.listing.files.get(self._awaited)):
            self._awaited = None
            self._go_to(file.entry)

    def _go_to(self, entry: Entry) -> None:
        if entry not in self.listing.entries:
            self.edit(self.listing.switched(self.listing.partners[entry]))
        if entry in self.entries:  # The arrangement may hide it.
            self.go(self.entries.index(entry))
            self.reveals += 1

    def _take(self, listing: Listing) -> None:
        # Editors save by deleting a file and writing it again, so the open one must be missed twice.
        gone = self.entry is not None and self.entry not in listing.entries
        if gone and (self._missed is not self.entry or not listing.entries):
            self._missed = self.entry
            return
        self._missed = None
        for path, file in listing.files.items():
            if file.entry.source.path != path:
                file.entry.source = Source.file(path)
        self._adopt(listing)

    def _adopt(self, listing: Listing) -> None:
        entry, before = self.entry, self.entries
        self.listing = listing
        self.entries = self._arrangement(listing.entries)
        self.index = self.place_of(before, self.index)
        self._names = None
        if self.entry is not entry:
            self.go(self.index)


def _changed(listing: Listing) -> Listing | None:
    found = rescanned(listing)
    return None if found is listing else found
