"""Filtering and sorting the list by its ratings."""

from collections.abc import Callable
from typing import NamedTuple

from viewer.images.ratings.rating import MOST_STARS, REJECTED, Colour, Rating
from viewer.window.features.ratings.known import KnownRatings
from viewer.window.library.entries import Entry
from viewer.window.library.library import Library


class Filter(NamedTuple):
    name: str  # of its action, after "show_"
    words: str
    keys: str
    admits: Callable[[Rating], bool]


def _at_least(stars: int) -> Filter:
    words = "★" * stars if stars == MOST_STARS else f"{'★' * stars} or more"
    return Filter(f"stars_{stars}", words, f"Alt+{stars}", lambda rating: rating.stars >= stars)


def _labelled(colour: Colour) -> Filter:
    return Filter(colour.lower(), f"labelled {colour.lower()}", "", lambda rating: rating.colour is colour)


ALL = Filter("all", "all pictures", "Alt+0", lambda _: True)
BY_STARS = (
    ALL,
    *map(_at_least, range(1, MOST_STARS + 1)),
    Filter("unrated", "not yet rated", "", lambda rating: rating.stars == 0),
    Filter("kept", "not rejected", "", lambda rating: rating.stars != REJECTED),
    Filter("rejected", "rejected", "", lambda rating: rating.stars == REJECTED),
)
BY_COLOUR = tuple(map(_labelled, Colour))


class Sieve:
    """Arranges the list, once every rating in it has been read. Until then the list stays as it was.

    A file that arrives later is hidden until it has been read, so trashing all of "rejected" is safe.
    """

    def __init__(self, library: Library, known: KnownRatings, note: Callable[[str, float], None]) -> None:
        self.filter = ALL  # that was asked for
        self._sorting = False
        self._library = library
        self._known = known
        self._note = note
        self._unread: int | None = None  # how many ratings the last request still waits for, if it does
        self._applied = ALL
        self._version = -1  # of the ratings by which the list is arranged

    def show(self, chosen: Filter) -> None:
        self.filter = chosen
        self._request()

    def is_sorting(self) -> bool:
        return self._sorting

    def toggle_sorting(self) -> None:
        self._sorting = not self._sorting
        self._note("sorted by stars" if self._sorting else f"sorted {self._library.order.words}", 2)
        self._request()

    def words(self) -> str:
        """What people should know of the list, if it is not simply all of it."""
        total = len(self._library.listing.entries)
        if self._unread is not None:
            return f"reading ratings: {max(total - self._unread, 0):,} of {total:,}"
        if self.filter is not ALL:
            return f"{self.filter.words}: {len(self._library.entries):,} of {total:,} pictures"
        return ""

    def advance(self) -> None:
        if self.filter is ALL and not self._sorting:
            return
        self._known.read_all()
        if not self._library.listing.complete or self._version == self._known.version:
            return
        self._version = self._known.version
        if self._unread is None:
            self._library.arrange(self._arranged)
        else:
            self._apply_if_read()

    def _request(self) -> None:
        if self.filter is ALL and not self._sorting:
            self._unread, self._applied = None, ALL
            self._library.arrange(list)
        else:
            self._unread, self._version = len(self._library.listing.entries), -1

    def _apply_if_read(self) -> None:
        ratings = list(map(self._known.last_read, self._library.listing.entries))
        self._unread = ratings.count(None) or None
        if self._unread:
            return
        if not any(self.filter.admits(rating) for rating in ratings if rating is not None):
            self._note(f"no picture is {self.filter.words}", 3)
            self.filter = self._applied
        self._applied = self.filter
        self._library.arrange(self._arranged)

    def _arranged(self, entries: list[Entry]) -> list[Entry]:
        ratings = {entry: rating for entry in entries if (rating := self._known.last_read(entry)) is not None}
        if entries and not ratings:  # Other pictures have been opened.
            self.filter = self._applied = ALL
        if self._applied is not ALL:
            entries = [entry for entry, rating in ratings.items() if self._applied.admits(rating)]
        if self._sorting:
            return sorted(entries, key=lambda entry: -ratings.get(entry, Rating()).stars)
        return list(entries)
