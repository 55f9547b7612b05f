"""Between a tour's stops and the window's State, both ways."""

from dataclasses import replace
from pathlib import Path

from viewer.core.geometry import Point
from viewer.core.view import LARGEST_ZOOM, SMALLEST_ZOOM, Lens, View, to_picture
from viewer.window.features.tours import flight
from viewer.window.features.tours.detail import Detail
from viewer.window.features.tours.tour import WIDEST_LENS, Stop, StopLens, Tour
from viewer.window.ui import style
from viewer.window.ui.canvas import Canvas
from viewer.window.ui.rect import BOTTOM
from viewer.window.ui.widgets import tag
from viewer.window.view import fitting
from viewer.window.view.state import Fit, State

_DETAIL_LENS = StopLens(0.5, 0.5)


class Staging:
    """Shows a tour's stops on one picture. `detail` is needed only if `seeks_detail(tour)`."""

    def __init__(self, tour: Tour, detail: Detail | None) -> None:
        self._tour = tour
        self._detail = detail
        self._lens_places: dict[tuple[int, tuple[int, int]], Point] = {}

    def at_stop(self, state: State, index: int) -> State:
        """`state`, with all that a stop sets."""
        stop = self._tour.stops[index]
        view = self._view(state, stop)
        lens = stop.lens
        if lens == "detail":
            lens = StopLens(*self._lens_place(state, index))
        width, height = state.size
        return replace(
            state,
            view=view,
            goal=view,
            anchor=None,
            fit=Fit.NONE,
            lens_on=lens is not None,
            lens=Lens(lens.x * width, lens.y * height, lens.radius * min(state.size), lens.power)
            if lens
            else state.lens,
            relief=stop.relief,
            relief_goal=stop.relief,
            wireframe=float(stop.wireframe is not None),
            wires=stop.wireframe or state.wires,
            colormap=stop.colormap,
            method=stop.method,
            left_method=stop.split or state.left_method,
            divider=stop.divider if stop.split else None,
        )

    def on_the_way(self, state: State, index: int, time: float, start: State | None = None) -> State:
        """`state` at a share of the time to a stop, from `start` or else from the stop before.

        What cannot glide, such as the method, changes as the move begins.
        """
        if time >= 1:
            return self.at_stop(state, index)
        start = start or self.at_stop(state, (index - 1) % len(self._tour.stops))
        # What fades out keeps its look until it has gone.
        end = self.at_stop(replace(state, wires=start.wires, left_method=start.left_method), index)
        way = flight.eased(time)

        def mix(first: float, last: float) -> float:
            return first + way * (last - first)

        view = flight.flown(start.view, end.view, way, end.picture, end.size)
        # A lens grows from nothing, and shrinks to nothing, where it is.
        first, last = (start if start.lens_on else end).lens, (end if end.lens_on else start).lens
        radius = mix(first.radius * start.lens_on, last.radius * end.lens_on)
        lens = Lens(mix(first.x, last.x), mix(first.y, last.y), max(1, radius), mix(first.power, last.power))
        return replace(
            end,
            view=view,
            goal=view,
            lens_on=radius >= 1,
            lens=lens if radius >= 1 else end.lens,
            relief=mix(start.relief, end.relief),
            relief_goal=mix(start.relief, end.relief),
            wireframe=mix(start.wireframe, end.wireframe),
            divider=mix(start.divider or 0, end.divider or 0) or None,
        )

    def _view(self, state: State, stop: Stop) -> View:
        center = None if isinstance(stop.center, str) else stop.center
        if stop.center == "detail" and self._detail:
            center = self._detail.focus
        view = View(1, stop.rotate, stop.tilt, center, flip=stop.flip)
        if stop.zoom == "fit":
            return fitting.fit(view, state.picture, state.size)
        scale = zoom_scale(self._tour, state)
        if stop.center == "detail":  # The tour is meant for any picture, and a tiny one needs more zoom.
            scale = max(scale, fitting.fit(View(), state.picture, state.size).zoom / 2)
        return replace(view, zoom=max(SMALLEST_ZOOM, min(LARGEST_ZOOM, stop.zoom * scale)))

    def _lens_place(self, state: State, index: int) -> Point:
        """The richest place in the stop's view; or, after another such stop, the end of the richest sweep."""
        assert self._detail
        key = (index, state.size)
        if key not in self._lens_places:
            stops = self._tour.stops
            view = self._view(state, stops[index])
            width, height = state.size
            self._lens_places[key] = self._detail.lens_place(
                lambda place: to_picture(
                    view, state.picture, state.size, (place[0] * width, place[1] * height)
                ),
                0.7 * _DETAIL_LENS.radius * min(state.size) / (_DETAIL_LENS.power * view.zoom),
                self._lens_place(state, index - 1) if index and stops[index - 1].lens == "detail" else None,
            )
        return self._lens_places[key]


def paint_caption(canvas: Canvas, caption: str) -> None:
    if caption:
        canvas.dock(tag(caption, style.LARGE_LETTERS, lines=3), BOTTOM)


def seeks_detail(tour: Tour) -> bool:
    return any("detail" in (stop.center, stop.lens) for stop in tour.stops)


def zoom_scale(tour: Tour, state: State) -> float:
    """What the tour's zooms are multiplied by, so that this window holds all that the tour's own did."""
    return min(state.size[0] / tour.size[0], state.size[1] / tour.size[1]) if tour.size else 1


def stop_of(state: State, picture: Path | None, scale: float) -> Stop:
    """The stop that shows what the window does, or is gliding to. `scale` is the tour's `zoom_scale`."""
    view, lens = state.goal, state.lens
    width, height = state.size
    place = (min(1, max(0, share)) for share in (lens.x / width, lens.y / height))
    return Stop(
        picture,
        view.zoom / scale,
        view.center or "middle",
        view.rotate,
        view.tilt,
        view.flip,
        StopLens(next(place), next(place), min(WIDEST_LENS, lens.radius / min(state.size)), lens.power)
        if state.lens_on
        else None,
        state.relief_goal,
        state.wires if state.wireframe else None,
        state.colormap,
        state.method,
        state.left_method if state.split else None,
        Stop.divider if state.divider is None else state.divider,
        hold=1,
    )
