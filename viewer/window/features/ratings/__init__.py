"""Stars, rejects and colour labels: giving them, showing them, and filtering and sorting the list by them.

known.py reads them in the background, saving.py writes them, and filters.py chooses among the entries.
"""

from collections.abc import Callable, Iterator
from functools import partial

from viewer.images.ratings.rating import MOST_STARS, REJECTED, Colour, Rating
from viewer.window.actions import Action, Group, Topic
from viewer.window.app import App
from viewer.window.feature import Feature
from viewer.window.features.ratings import filters
from viewer.window.features.ratings.filters import Filter, Sieve
from viewer.window.features.ratings.known import KnownRatings
from viewer.window.library.entries import Entry
from viewer.window.ui.canvas import Canvas
from viewer.window.ui.rect import TOP
from viewer.window.ui.widgets import tag


class Ratings(Feature):
    anywhere = True

    def __init__(self, app: App) -> None:
        super().__init__(app)
        self._known = KnownRatings(app.library, app.tasks)
        self._sieve = Sieve(app.library, self._known, app.note)

    def actions(self) -> Iterator[Group]:
        stars = range(1, MOST_STARS + 1)
        yield Group(
            Topic.RATING,
            *(self._giving(f"rate_{n}", "★" * n, f"Ctrl+{n}", "stars", n) for n in stars),
            self._giving("reject", "Reject", "Ctrl+R", "stars", REJECTED),
        )
        yield Group(
            Topic.RATING,
            *(self._giving(f"label_{each.lower()}", f"{each} label", "", "colour", each) for each in Colour),
        )
        yield Group(Topic.FILTER, *map(self._showing, filters.BY_STARS))
        yield Group(Topic.FILTER, *map(self._showing, filters.BY_COLOUR))
        sieve = self._sieve
        yield Group(
            Topic.SORT,
            Action(
                "sort_rating",
                "Most stars first",
                "",
                sieve.toggle_sorting,
                is_on=sieve.is_sorting,
                anywhere=True,
            ),
        )

    def advance(self, now: float) -> None:
        self._sieve.advance()

    def escape(self) -> Callable[[], None] | None:
        return partial(self._sieve.show, filters.ALL) if self._sieve.filter is not filters.ALL else None

    def badge(self, entry: Entry) -> str:
        return str(self._known.of(entry) or "")

    def status(self) -> str:
        app = self.app
        # Side by side, each pane's label has its own rating, and the corner may belong to another picture.
        if app.loaded is None or app.presenting or app.layout.is_mixed():
            return ""
        return self.badge(app.loaded.entry)

    def panels(self, canvas: Canvas) -> None:
        if (words := self._sieve.words()) and not self.app.presenting:
            canvas.dock(tag(words), TOP, optional=True)

    def _giving(self, name: str, label: str, keys: str, field: str, value: int | Colour) -> Action:
        """An action that toggles one field of the selection's ratings."""

        def run() -> None:
            from viewer.window.features.ratings.saving import toggle

            toggle(self.app, field, value)

        def is_on() -> bool:
            rating = self.app.entry and self._known.of(self.app.entry)
            return bool(getattr(rating or Rating(), field) == value)

        return Action(name, label, keys, run, is_on=is_on, anywhere=True, exact=True)

    def _showing(self, chosen: Filter) -> Action:
        def is_on() -> bool:
            return self._sieve.filter is chosen

        def run() -> None:
            self._sieve.show(filters.ALL if is_on() else chosen)

        return Action(
            f"show_{chosen.name}", chosen.words.capitalize(), chosen.keys, run, is_on=is_on, anywhere=True
        )
