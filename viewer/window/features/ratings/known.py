"""The ratings that have been read. Only those that are asked for are, so a large folder costs nothing."""

import itertools
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple
from weakref import WeakKeyDictionary

from viewer.core.stamp import Stamp
from viewer.core.workers import Lane, Tasks
from viewer.images.ratings.rating import Rating
from viewer.images.ratings.sidecars import Sidecars
from viewer.window.library.entries import Entry
from viewer.window.library.library import Library
from viewer.window.library.listing import Listing

_CHUNK = 200  # entries that one job reads


class _Reading(NamedTuple):
    rating: Rating
    stamps: tuple[Stamp | None, ...]  # of the files that it was read from


def shot_of(listing: Listing, entry: Entry) -> list[Path]:
    """The files that share the entry's rating: its own, and its raw or JPEG partner."""
    halves = (entry, listing.partners.get(entry))
    return sorted(each.source.path for each in halves if each and each.source.path)


class KnownRatings:
    """Whenever the listing changes, as it does when a sidecar is written, each rating is checked again."""

    def __init__(self, library: Library, tasks: Tasks) -> None:
        self.version = 0  # It grows whenever a rating is found or changes.
        self._library = library
        self._tasks = tasks
        self._readings: WeakKeyDictionary[Entry, _Reading] = WeakKeyDictionary()
        self._listing: Listing | None = None  # for which the next three hold
        self._asked: set[Entry] = set()
        self._asked_for_all = False
        self._sidecars = Sidecars()
        self._waiting: dict[Entry, None] = {}  # in the order of their reading
        self._is_reading = False

    def of(self, entry: Entry) -> Rating | None:
        """The entry's rating, or None until it has been read. Asking has it read ahead of the rest."""
        self._follow_listing()
        if entry not in self._asked:
            self._asked.add(entry)
            self._waiting = {entry: None} | self._waiting
            self._read_next()
        return self.last_read(entry)

    def last_read(self, entry: Entry) -> Rating | None:
        reading = self._readings.get(entry)
        return reading.rating if reading else None

    def read_all(self) -> None:
        """Have every entry read, the new ones first. Calling it again costs nothing."""
        self._follow_listing()
        if not self._asked_for_all:
            self._asked_for_all = True
            entries = sorted(self._library.listing.entries, key=self._readings.__contains__)
            self._waiting |= dict.fromkeys(entries)
            self._read_next()

    def _follow_listing(self) -> None:
        if self._listing is not self._library.listing:
            self._listing, self._sidecars = self._library.listing, Sidecars()
            self._asked, self._asked_for_all = set(), False

    def _read_next(self) -> None:
        if self._is_reading or not self._waiting:
            return
        self._is_reading = True
        chunk = list(itertools.islice(self._waiting, _CHUNK))
        for entry in chunk:
            del self._waiting[entry]
        listing = self._library.listing
        jobs = [(entry, shot_of(listing, entry), self._readings.get(entry)) for entry in chunk]
        self._tasks.run(partial(_read, jobs, self._sidecars), self._take, lane=Lane.IO)

    def _take(self, readings: dict[Entry, _Reading]) -> None:
        partners = self._library.listing.partners
        for entry, reading in readings.items():
            if self.last_read(entry) != reading.rating:
                self.version += 1
            self._readings[entry] = self._readings[partners.get(entry, entry)] = reading
        self._is_reading = False
        self._read_next()


def _read(
    jobs: Iterable[tuple[Entry, list[Path], _Reading | None]], sidecars: Sidecars
) -> dict[Entry, _Reading]:
    from viewer.images.ratings.storing import read_rating

    readings = {}
    for entry, shot, before in jobs:
        if not shot:  # It is a page of an archive, or a pasted picture.
            readings[entry] = _Reading(Rating(), ())
            continue
        stamps = tuple(map(Stamp.of, [*shot, *sidecars.of(shot)]))
        readings[entry] = (
            before if before and before.stamps == stamps else _Reading(read_rating(shot, sidecars), stamps)
        )
    return readings
