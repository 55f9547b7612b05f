"""Pages that touch, and move as one sheet. Lengths are in the open picture's pixels."""

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from viewer.core.geometry import Bounds, Box, Polygon, project
from viewer.core.pixels import Size
from viewer.core.view import LARGEST_ZOOM, SMALLEST_ZOOM, View, center_of, to_output
from viewer.window.features.layouts.arranger import Page, panes_of
from viewer.window.library.entries import Loaded
from viewer.window.view.frame import Pane
from viewer.window.view.layout import Layout
from viewer.window.view.motion import shown_view
from viewer.window.view.state import State


class Place(NamedTuple):
    page: Page
    bounds: Bounds


def lined_up(pages: list[Page], loaded: Loaded, downwards: bool) -> list[Place]:
    """The pages in a column of the open picture's width, or in a row of its height.

    A page that is still loading is taken to have the open one's shape.
    """
    if not any(page.entry is loaded.entry for page in pages):
        pages = [Page(loaded.entry, loaded)]
    width, height = loaded.size
    lengths: list[float] = []
    start = 0.0
    for page in pages:
        if page.entry is loaded.entry:
            start = -sum(lengths)
        across, down = page.loaded.size if page.loaded and page.entry is not loaded.entry else loaded.size
        lengths.append(down * width / across if downwards else across * height / down)
    places = []
    for page, length in zip(pages, lengths, strict=True):
        bounds = (
            Bounds(0, start, width, start + length) if downwards else Bounds(start, 0, start + length, height)
        )
        places.append(Place(Page(page.entry, loaded) if page.entry is loaded.entry else page, bounds))
        start += length
    return places


def around(places: list[Place]) -> Bounds:
    first, last = places[0].bounds, places[-1].bounds
    return Bounds(first.left, first.top, last.right, last.bottom)


def seen_from(view: View, picture: Size, bounds: Bounds, width: int) -> View:
    """The same view, as one of a page of that width which lies at `bounds` of the picture."""
    scale = width / bounds.size[0]
    x, y = center_of(view, picture)
    zoom = min(max(view.zoom / scale, SMALLEST_ZOOM), LARGEST_ZOOM)
    return replace(view, zoom=zoom, center=((x - bounds.left) * scale, (y - bounds.top) * scale))


def carried_over(state: State, loaded: Loaded, last: Bounds) -> State:
    """The state with `loaded` open and nothing moved, given the last open picture's bounds around it."""
    scale = state.picture[0] / last.size[0]
    left, top = -last.left * scale, -last.top * scale
    new = Bounds(left, top, left + loaded.size[0] * scale, top + loaded.size[1] * scale)
    view, goal = (seen_from(each, state.picture, new, loaded.size[0]) for each in (state.view, state.goal))
    anchor = state.anchor
    if anchor:
        x, y = anchor.picture
        anchor = anchor._replace(picture=((x - left) / scale, (y - top) / scale))
    return replace(state, entry=loaded.entry, picture=loaded.size, view=view, goal=goal, anchor=anchor)


def bounds_of(entry: object, places: list[Place]) -> Bounds | None:
    return next((bounds for page, bounds in places if page.entry is entry), None)


class Sheet(Layout, ABC):
    keeps_view = True

    @abstractmethod
    def places(self, state: State, loaded: Loaded) -> list[Place]:
        """Where the pages lie, from the left or from the top. The open picture is among them."""

    def panes(self, state: State, loaded: Loaded) -> list[Pane]:
        view = shown_view(state)
        if view.rotate % 90 or any(view.tilt) or state.relief:  # The window cannot be cut along the seams.
            return super().panes(state, loaded)
        to_window = to_output(view, loaded.size, state.size)
        showing = []
        for page, bounds in self.places(state, loaded):
            box = _pixels_in(project(to_window, bounds.corners)).overlap(state.window)
            if page.loaded and not box.empty:
                showing.append((box, page.loaded, bounds))
        if not showing:
            return super().panes(state, loaded)
        showing.sort(key=lambda each: each[0])
        boxes = _filling(state.window, [box for box, _, _ in showing])
        return [
            pane
            for box, (_, picture, bounds) in zip(boxes, showing, strict=True)
            for pane in panes_of(state, picture, box, seen_from(view, loaded.size, bounds, picture.size[0]))
        ]


def _pixels_in(corners: Polygon) -> Box:
    """The pixels whose centres lie in an upright rectangle. Two that touch leave no pixel between them."""
    xs, ys = zip(*corners, strict=True)
    return Box(*(math.ceil(round(side, 6) - 0.5) for side in (min(xs), min(ys), max(xs), max(ys))))


def _filling(window: Box, boxes: list[Box]) -> list[Box]:
    """Boxes that lie in order along a row or a column, grown until they fill the window between them."""
    if boxes[0].left == boxes[-1].left:
        cuts = [window.top, *(box.top for box in boxes[1:]), window.bottom]
        return [window._replace(top=top, bottom=bottom) for top, bottom in pairwise(cuts)]
    cuts = [window.left, *(box.left for box in boxes[1:]), window.right]
    return [window._replace(left=left, right=right) for left, right in pairwise(cuts)]
