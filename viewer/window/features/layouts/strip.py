"""All the pages in one column, with no gaps. Only those in or near the window are held."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from viewer.core.geometry import Bounds
from viewer.core.view import View, center_of
from viewer.window.app import App
from viewer.window.features.layouts.arranger import Arranger, Page
from viewer.window.features.layouts.sheet import Place, Sheet, around, bounds_of, carried_over, lined_up
from viewer.window.library.entries import Entry, Loaded
from viewer.window.view import arrival, fitting
from viewer.window.view.state import Fit, State

_MOST_PAGES = 12  # that are held above the open one, and again below it


@dataclass(frozen=True)
class Strip(Sheet):
    pages: tuple[Page, ...]  # from the top
    scrolled_to: Entry | None = None  # This page is about to open where it lies, so nothing must move.

    def places(self, state: State, loaded: Loaded) -> list[Place]:
        return lined_up(list(self.pages) if _is_upright(state) else [], loaded, downwards=True)

    def arrived(self, state: State, loaded: Loaded) -> State:
        """A page that was scrolled to stays where it is. Any other starts at the top of the window."""
        if state.entry is None or not _is_upright(state):
            return arrival.arrived(replace(state, bounds=None), loaded)
        places = self.places(state, loaded)
        last = bounds_of(state.entry, places)
        if last and loaded.entry in (self.scrolled_to, state.entry):
            state = carried_over(state, loaded, last)
        else:
            width = loaded.size[0]
            state = carried_over(
                state, loaded, Bounds(0, 0, width, width * state.picture[1] / state.picture[0])
            )
            state = _at_the_top(state)
        return arrival.arrived(replace(state, bounds=around(places)), loaded)

    def with_each(self, changed: Callable[[Loaded], Loaded]) -> "Strip":
        return replace(self, pages=tuple(page.changed(changed) for page in self.pages))


class StripArranger(Arranger):
    """As the strip is scrolled, the page in the middle of the window becomes the open one."""

    def __init__(self, app: App) -> None:
        super().__init__(app)
        if app.options.fit or app.document.has_shown:  # A zoom that was given at launch stays.
            app.change(_at_the_top(fitting.fitted_to_width(app.state)))
        self._scrolled_to: Entry | None = None
        self._view_on_arrival: View | None = None  # until the view moves on from that
        self._has_just_arrived = True

    def arrived(self) -> None:
        # A short page that is stepped to lies above the middle, and must stay open until the view moves.
        assert self.app.loaded
        self._has_just_arrived = self.app.loaded.entry is not self._scrolled_to
        self._scrolled_to = None

    def arrange(self) -> Strip:
        app, loaded = self.app, self.app.loaded
        assert loaded
        if app.state.fit is Fit.WHOLE:  # A strip has no whole that could be fitted.
            state = fitting.resized(replace(app.state, fit=Fit.WIDTH, largest_fit=math.inf), app.state.size)
            app.change(state)
        if (place := self.open_place()) is None:  # It has been removed, and stays until the next arrives.
            return app.layout if isinstance(app.layout, Strip) else Strip(())
        above, below = self._pages_beyond(place, -1), self._pages_beyond(place, 1)
        self.hold([loaded.entry, *(page.entry for page in (*below, *above))])
        layout = Strip((*above[::-1], Page(loaded.entry, loaded), *below))
        places = layout.places(app.state, loaded)
        if (bounds := around(places)) != app.state.bounds or self._has_just_arrived:
            app.change(_within(replace(app.state, bounds=bounds)))
        if self._has_just_arrived:
            self._view_on_arrival, self._has_just_arrived = app.state.view, False
        elif app.state.view != self._view_on_arrival and loaded.entry is app.entry:
            self._view_on_arrival = None
            self._open_the_middle(places, place)
        return replace(layout, scrolled_to=self._scrolled_to)

    def _pages_beyond(self, place: int, direction: int) -> list[Page]:
        """The pages above the open one, or below, up to a window's height past the view. Nearest first."""
        state, entries = self.app.state, self.app.library.entries
        width, height = state.picture
        reach = max(
            direction * (center_of(view, state.picture)[1] - height / 2) + 1.5 * state.size[1] / view.zoom
            for view in (state.view, state.goal)
        )
        covered = height / 2
        pages: list[Page] = []
        while 0 <= (place := place + direction) < len(entries) and len(pages) < _MOST_PAGES:
            if pages and covered >= reach:
                break
            page = self.page(entries[place])
            if page.entry in self.unreadable:  # It takes no room.
                continue
            pages.append(page)
            covered += page.loaded.size[1] * width / page.loaded.size[0] if page.loaded else height
        return pages

    def _open_the_middle(self, places: list[Place], open_place: int) -> None:
        library = self.app.library
        _, middle = center_of(self.app.state.view, self.app.state.picture)
        for page, bounds in places:
            if bounds.top <= middle < bounds.bottom and page.loaded and page.entry is not library.entry:
                self._scrolled_to = page.entry
                place = library.entries.index(page.entry)
                library.go(place, 1 if place > open_place else -1)


def _is_upright(state: State) -> bool:
    """A page that is rotated or tilted shows alone."""
    return state.goal.rotate % 360 == 0 and not any(state.goal.tilt)


def _at_the_top(state: State) -> State:
    """The state with the open page's top at the window's, however short that page is."""
    x, _ = center_of(state.goal, state.picture)
    goal = replace(state.goal, center=(x, state.size[1] / 2 / state.goal.zoom))
    return replace(state, view=goal, goal=goal, anchor=None)


def _within(state: State) -> State:
    """If it is fitted to the width, the state scrolled back until the window lies on the strip."""
    if state.fit is not Fit.WIDTH or state.bounds is None:
        return state
    if not _is_upright(state):
        return fitting.refitted(state)
    x, y = center_of(state.goal, state.picture)
    half = state.size[1] / 2 / state.goal.zoom
    allowed = max(state.bounds.top + half, min(y, state.bounds.bottom - half))
    if math.isclose(allowed, y, abs_tol=1e-6):
        return state
    return fitting.at_once(replace(state, goal=replace(state.goal, center=(x, allowed))))
