"""Two to four pictures side by side, with one zoom and pan. The marked one is the open picture."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from viewer.core.geometry import Box
from viewer.core.pixels import Size
from viewer.core.view import LARGEST_ZOOM, SMALLEST_ZOOM, View, center_of
from viewer.window.app import App
from viewer.window.features.layouts.arranger import Arranger, Page, panes_of
from viewer.window.library.entries import Entry, Loaded
from viewer.window.ui import style
from viewer.window.ui.canvas import Canvas
from viewer.window.ui.rect import TOP
from viewer.window.ui.widgets import tag
from viewer.window.view import arrival, fitting
from viewer.window.view.frame import Pane
from viewer.window.view.layout import Layout
from viewer.window.view.motion import shown_view
from viewer.window.view.state import Fit, State

MOST_PANES = 4
_MARK = 3  # the width of the marked pane's frame
_NOWHERE = View(center=(-1e8, -1e8))  # shows only the background


def boxes_for(count: int, window: Size) -> list[Box]:
    """Equal panes that fill the window: in a row if it is wide, in a column if it is tall, or two by two."""
    columns = 2 if count == 4 else count if window[0] >= window[1] else 1
    rows = count // columns
    width, height = (math.ceil(side / parts) for side, parts in zip(window, (columns, rows), strict=True))
    return [
        Box(0, 0, width, height).moved(x * width, y * height) for y in range(rows) for x in range(columns)
    ]


def _linked(state: State, size: Size) -> State:
    """The state for a picture of another size, which shows the same part of it.

    Pictures from one camera get the same zoom, whichever way up it was held.
    """
    if size == state.picture:
        return state

    def linked(view: View) -> View:
        x, y = center_of(view, state.picture)
        zoom = min(max(view.zoom * max(state.picture) / max(size), SMALLEST_ZOOM), LARGEST_ZOOM)
        return replace(
            view, zoom=zoom, center=(x * size[0] / state.picture[0], y * size[1] / state.picture[1])
        )

    other = replace(state, picture=size, view=linked(state.view), goal=linked(state.goal), anchor=None)
    return fitting.at_once(fitting.refitted(other)) if state.fit is Fit.WHOLE else other


@dataclass(frozen=True)
class Side(Layout):
    pages: tuple[Page, ...]
    marked: int  # the pane that a picture which is not among the pages would take

    keeps_view = True

    def pane_of(self, entry: Entry) -> int:
        return next((pane for pane, page in enumerate(self.pages) if page.entry is entry), self.marked)

    def viewport(self, state: State, entry: Entry) -> Box:
        return boxes_for(len(self.pages), state.size)[self.pane_of(entry)]

    def panes(self, state: State, loaded: Loaded) -> list[Pane]:
        pictures = [page.loaded for page in self.pages]
        pictures[self.pane_of(loaded.entry)] = loaded
        panes = []
        for picture, box in zip(pictures, boxes_for(len(pictures), state.size), strict=True):
            view = shown_view(_linked(replace(state, viewport=box), picture.size)) if picture else _NOWHERE
            panes += panes_of(state, picture or loaded, box.overlap(state.window), view)
        return panes

    def arrived(self, state: State, loaded: Loaded) -> State:
        state = replace(state, viewport=self.viewport(state, loaded.entry))
        if state.entry is None:
            return arrival.arrived(state, loaded)
        return arrival.arrived(replace(_linked(state, loaded.size), entry=loaded.entry), loaded)

    def is_mixed(self) -> bool:
        return len(self.pages) > 1

    def with_each(self, changed: Callable[[Loaded], Loaded]) -> "Side":
        return replace(self, pages=tuple(page.changed(changed) for page in self.pages))


class SideArranger(Arranger):
    def __init__(self, app: App, chosen: list[Entry]) -> None:
        """It shows the pictures in `chosen`, until it empties that list; and otherwise two neighbours."""
        super().__init__(app)
        self._chosen = chosen
        self._listed: list[Entry] | None = None  # the list in which `_places` were found
        self._places: list[int] = []  # of the chosen pictures that are still listed
        self._marked = 0  # of two neighbours
        self._layout = Side((), 0)
        app.library.place_after = self._place_after

    def arrange(self) -> Side:
        app, loaded = self.app, self.app.loaded
        assert loaded
        self._follow_the_chosen()
        place = self.open_place()
        if place is not None or not self._layout.pages:  # A removed picture stays until the next arrives.
            entries = self._entries_around(app.library.index if place is None else place)
            self._layout = Side(tuple(map(self.page, entries)), min(self._layout.marked, len(entries) - 1))
            self._layout = replace(self._layout, marked=self._layout.pane_of(loaded.entry))
        self.hold([*(page.entry for page in self._layout.pages), *self._entries_around(app.library.index)])
        viewport = self._layout.viewport(app.state, loaded.entry)
        if viewport != app.state.viewport:
            state = replace(app.state, viewport=viewport)
            if state.fit is not Fit.NONE:
                state = fitting.opened(replace(state, goal=replace(state.goal, center=None)), keep_fit=True)
            app.change(state)
        return self._layout

    def marks(self, canvas: Canvas) -> None:
        app, pages = self.app, self._layout.pages
        if len(pages) < 2 or app.loaded is None:
            return
        marked = self._layout.pane_of(app.loaded.entry)
        for pane, box in enumerate(boxes_for(len(pages), app.state.size)):
            rect = canvas.rect(box.overlap(app.state.window))
            entry = app.loaded.entry if pane == marked else pages[pane].entry
            words = [app.library.name_of(entry), *app.badges(entry)]
            if pane != marked:
                canvas.button(rect, "", partial(self._mark, pane))
                if pages[pane].loaded is None:
                    words.append("unreadable" if entry in self.unreadable else "loading")
            for strip in rect.around(rect.grown(-_MARK if pane == marked else -0.5)):
                canvas.fill(strip, style.ACCENT if pane == marked else style.SOLID_PANEL)
            label, room = tag("  ·  ".join(words)), rect.grown(-style.GAP)
            place = room.part(label.extent(canvas, room.extent), TOP)
            label.paint(canvas, place)
            canvas.reserve(place, TOP)

    def mark_next(self) -> None:
        """Mark the next pane that has a picture."""
        pages = self._layout.pages
        panes = [(self._layout.marked + step) % len(pages) for step in range(1, len(pages))]
        if readable := [pane for pane in panes if pages[pane].entry not in self.unreadable]:
            self._mark(readable[0])

    def _mark(self, pane: int) -> None:
        library, entry = self.app.library, self._layout.pages[pane].entry
        if entry in library.entries and entry not in self.unreadable:
            self._marked = min(pane, 1)
            library.go(library.entries.index(entry))

    def _entries_around(self, place: int) -> list[Entry]:
        """What shows while that place of the list is open."""
        entries = self.app.library.entries
        if self._places:
            return [entries[each] for each in self._places]
        first = max(0, min(place - self._marked, len(entries) - 2))
        return entries[first : first + 2]

    def _follow_the_chosen(self) -> None:
        """Find the chosen pictures in a changed list. Going to any other picture ends the choice."""
        library = self.app.library
        if self._chosen and self._listed is not library.entries:
            self._listed, partners = library.entries, library.listing.partners
            chosen = {*self._chosen, *map(partners.get, self._chosen)}  # Either half of a pair may be listed.
            self._places = [place for place, entry in enumerate(library.entries) if entry in chosen]
            if self._places and library.index not in self._places:  # The marked one has been removed.
                library.go(next((each for each in self._places if each > library.index), self._places[-1]))
        if self._places and library.index not in self._places:
            self._chosen.clear()
            self._places = []

    def _place_after(self, place: int, steps: int) -> int:
        self._follow_the_chosen()
        if len(self._places) < 2 or place not in self._places:
            return place + steps
        return self._places[(self._places.index(place) + steps) % len(self._places)]
