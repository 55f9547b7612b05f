"""Two facing pages, as in a printed book. The cover and any wide page stand alone."""

from bisect import bisect_right
from collections.abc import Callable, Container
from dataclasses import dataclass, replace
from functools import partial
from weakref import WeakKeyDictionary

from viewer.core.errors import ViewerError
from viewer.core.pixels import Size
from viewer.core.view import center_of
from viewer.core.workers import Batch, Lane, checkpoint
from viewer.images.image_file import ImageFile
from viewer.window.app import App
from viewer.window.features.layouts.arranger import Arranger, Page
from viewer.window.features.layouts.sheet import Place, Sheet, around, bounds_of, carried_over, lined_up
from viewer.window.library.entries import Entry, Loaded
from viewer.window.view import arrival, fitting
from viewer.window.view.state import Fit, State

_AHEAD = 6  # pages beyond the one that is asked for, whose shapes are read
_AT_ONCE = 32  # pages whose shapes one job reads


def first_pages(entries: list[Entry], wide: Container[Entry]) -> list[int]:
    """The place in the list at which each spread begins."""
    firsts, place = [], 0
    while place < len(entries):
        firsts.append(place)
        is_alone = place == 0 or any(entry in wide for entry in entries[place : place + 2])
        place += 1 if is_alone else 2
    return firsts


@dataclass(frozen=True)
class Spread(Sheet):
    spreads: tuple[tuple[Page, ...], ...]  # the one that shows and those near it, each from the left
    panned_to: Entry | None = None  # This page is about to open where it lies, so nothing must move.

    def places(self, state: State, loaded: Loaded) -> list[Place]:
        holding = (pages for pages in self.spreads if any(page.entry is loaded.entry for page in pages))
        return lined_up(list(next(holding, ())), loaded, downwards=False)

    def arrived(self, state: State, loaded: Loaded) -> State:
        if loaded.entry is self.panned_to and (last := bounds_of(state.entry, self.places(state, loaded))):
            state = carried_over(state, loaded, last)
        return arrival.arrived(self.bounded(state, loaded), loaded)

    def bounded(self, state: State, loaded: Loaded) -> State:
        """The state with the bounds of the open picture's spread. The caller fits it again."""
        bounds = around(self.places(state, loaded))
        if bounds == state.bounds:
            return state
        goal = state.goal if state.fit is Fit.NONE else replace(state.goal, center=None)
        return replace(state, bounds=bounds, goal=goal)

    def with_each(self, changed: Callable[[Loaded], Loaded]) -> "Spread":
        spreads = tuple(tuple(page.changed(changed) for page in pages) for pages in self.spreads)
        return replace(self, spreads=spreads)


class SpreadArranger(Arranger):
    """Pairs the pages. A wide one shifts every later pair, so a worker reads all earlier pages' shapes."""

    def __init__(self, app: App) -> None:
        super().__init__(app)
        self._is_wide: WeakKeyDictionary[Entry, bool] = WeakKeyDictionary()
        self._reading = Batch(app.tasks, lane=Lane.IO)
        self._paired: list[Entry] | None = None  # the list that `_firsts` is for; None if a shape is new
        self._firsts: list[int] = []
        self._known = 0  # The shapes of this many pages at the start of the list are known.
        app.library.place_after = self._place_after

    def arrange(self) -> Spread:
        app, loaded = self.app, self.app.loaded
        assert loaded
        self._read_shapes()
        asked = self._spread_at(app.library.index)
        near = [asked, asked + 1, asked - 1]
        if (place := self.open_place()) is not None:
            near.insert(1, self._spread_at(place))
        spreads = [
            self._pages_of(number) for number in dict.fromkeys(near) if 0 <= number < len(self._firsts)
        ]
        self.hold(page.entry for pages in spreads for page in pages)
        layout = Spread(tuple(pages[::-1] if app.right_to_left else pages for pages in spreads))
        if place is None:  # The open picture has been removed, and stays as it is until the next arrives.
            return app.layout if isinstance(app.layout, Spread) else layout
        if (state := layout.bounded(app.state, loaded)) is not app.state:
            app.change(state if state.fit is Fit.NONE else fitting.opened(state, keep_fit=True))
        return replace(layout, panned_to=self._follow_the_view(layout, loaded))

    def close(self) -> None:
        super().close()
        self._reading.want({})

    def _follow_the_view(self, layout: Spread, loaded: Loaded) -> Entry | None:
        """Open the facing page once it lies under the middle of a zoomed view, since keys act on that one."""
        state, library = self.app.state, self.app.library
        if state.fit is not Fit.NONE:
            return None
        middle, _ = center_of(state.view, state.picture)
        for page, bounds in layout.places(state, loaded):
            is_towards_it = middle > bounds.left + 1 if bounds.left > 0 else middle < bounds.right - 1
            if page.loaded and page.entry is not loaded.entry and is_towards_it:
                if library.entry is loaded.entry:
                    library.go(library.entries.index(page.entry))
                return page.entry
        return None

    def _pages_of(self, number: int) -> tuple[Page, ...]:
        entries, firsts = self.app.library.entries, self._firsts
        end = firsts[number + 1] if number + 1 < len(firsts) else len(entries)
        pages = tuple(map(self.page, entries[firsts[number] : end]))
        for entry, loaded in pages:
            # A header's size ignores the file's orientation, so the loaded picture's size replaces it.
            if loaded:
                self._note_shape(entry, loaded.size)
        return pages

    def _spread_at(self, place: int) -> int:
        """The number of the spread that holds a place of the list."""
        entries = self.app.library.entries
        if self._paired is not entries:
            self._paired, self._known = entries, 0
            self._firsts = first_pages(entries, {entry for entry, wide in self._is_wide.items() if wide})
        return bisect_right(self._firsts, place) - 1

    def _place_after(self, place: int, steps: int) -> int:
        number = self._spread_at(place) + steps
        return self._firsts[number % len(self._firsts)]

    def _note_shape(self, entry: Entry, size: Size) -> None:
        is_wide = size[0] > size[1]
        if is_wide != self._is_wide.get(entry, False):
            self._paired = None
        self._is_wide[entry] = is_wide

    def _read_shapes(self) -> None:
        for sizes in self._reading.finished().values():
            for entry, size in sizes.items():
                if entry not in self._is_wide:
                    self._note_shape(entry, size)
        library = self.app.library
        self._spread_at(library.index)
        end = min(library.index + _AHEAD, len(library.entries))
        while self._known < end and library.entries[self._known] in self._is_wide:
            self._known += 1
        if self._known < end and self._reading.idle:
            unread = library.entries[self._known : min(end, self._known + _AT_ONCE)]
            self._reading.want({None: partial(_sizes, unread)})


def _sizes(entries: list[Entry]) -> dict[Entry, Size]:
    """The pages' sizes, from their headers. One that cannot be read counts as square."""
    sizes = {}
    for entry in entries:
        checkpoint()
        try:
            with ImageFile(entry.source) as file, entry.source.named_in_errors():
                sizes[entry] = file.size(0)
        except ViewerError:
            sizes[entry] = (1, 1)
    return sizes
