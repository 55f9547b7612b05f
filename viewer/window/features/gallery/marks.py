"""Selecting several entries, as in a file manager, and remembering each as it was when it was selected."""

from collections.abc import Iterable, Mapping
from functools import partial

from viewer.core.stamp import Stamp
from viewer.core.workers import Batch, Lane, Tasks
from viewer.window.files.file_ops import Seen
from viewer.window.library.entries import Entry
from viewer.window.library.library import Library


class Marks:
    def __init__(self, library: Library, tasks: Tasks) -> None:
        self.entries: frozenset[Entry] = frozenset()
        # Each marked entry as it was when its thumbnail last showed, or else when it was marked.
        self.seen: dict[Entry, Seen] = {}
        self._library = library
        self._anchor: Entry | None = None  # where a range that is marked with Shift starts
        # The marked entries whose stamps are still to be read, with the partners that they had when marked.
        self._unstamped: dict[Entry, Entry | None] = {}
        self._stamping = Batch(tasks, lane=Lane.IO)

    @property
    def complete(self) -> bool:
        """Whether every marked file's stamp has been read."""
        return not self._unstamped

    def set(self, entries: Iterable[Entry], anchor: Entry | None) -> None:
        self.entries, self._anchor = frozenset(entries), anchor
        self.seen = {entry: seen for entry, seen in self.seen.items() if entry in self.entries}
        partners = self._library.listing.partners
        self._unstamped = {
            entry: self._unstamped.get(entry, partners.get(entry))
            for entry in self.entries - self.seen.keys()
        }

    def clear(self) -> None:
        self.set((), None)

    def keep_listed(self) -> None:
        listed = set(self._library.entries)
        self.set(self.entries & listed, self._anchor if self._anchor in listed else None)

    def extend(self, start: int, stop: int) -> None:
        """Mark from the anchor to the place `stop`.

        If there is no anchor yet, it is put at `start`, where the cursor was.
        """
        entries = self._library.entries
        start = entries.index(self._anchor) if self._anchor else start
        self.set(entries[min(start, stop) : max(start, stop) + 1], entries[start])

    def update(self, in_view: Mapping[Entry, Seen]) -> None:
        """Take in the thumbnails that show, and the stamps that a worker has read of the others."""
        stamps = self._stamping.finished().get(self.entries)
        if isinstance(stamps, dict):
            self.seen |= {entry: Seen(stamps[entry], partner) for entry, partner in self._unstamped.items()}
            self._unstamped = {}
        for entry in self.entries.intersection(in_view):
            self.seen[entry] = in_view[entry]
            self._unstamped.pop(entry, None)
        self._stamping.want({self.entries: partial(_stamps, self.entries)} if self._unstamped else {})


def _stamps(entries: Iterable[Entry]) -> dict[Entry, Stamp | None]:
    return {entry: entry.source.stamp() for entry in entries}
