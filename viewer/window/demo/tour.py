"""The demo: a looping tour, as a function from a moment to a state."""

from dataclasses import dataclass, replace

import numpy as np

from viewer.core.geometry import Point
from viewer.core.pixels import luminance, to_working
from viewer.core.view import Lens, View
from viewer.window.browsing.entries import Loaded
from viewer.window.state import fitting, motion
from viewer.window.state.state import Fit, State


@dataclass(frozen=True)
class _Stop:
    """Where the tour is at the end of a leg. It eases from each stop to the next."""

    seconds: float
    caption: str
    zoom: float | None  # None: the whole picture
    rotate: float = 0
    tilt: Point = (0, 0)
    lens: float = 0  # its radius, as a share of the window's shorter side
    lens_x: float = 0.35
    divider: float = 0
    wireframe: float = 0
    marks: bool = False


# The view moves on every leg: WebP and GIF would merge equal frames.
_STOPS = (
    _Stop(3.0, "Zoom: slanted edges stay straight", 6),
    _Stop(2.0, "Rotation", 5, 27),
    _Stop(2.4, "Perspective", 3, 12, (55, -15)),
    _Stop(1.6, "The lens draws the mesh again", 2.5, lens=0.3),
    _Stop(2.0, "The lens draws the mesh again", 2.7, lens=0.3, lens_x=0.65),
    _Stop(1.6, "Beside bilinear", 10, lens_x=0.65, divider=0.2),
    _Stop(1.8, "Beside bilinear", 11, divider=0.8),
    _Stop(1.6, "Beside bilinear", 12),
    _Stop(2.0, "One bit a cell: the diagonal that follows the edge", 22, wireframe=1),
    _Stop(1.8, "In pink, cells that their neighbours outvoted", 19, wireframe=1, marks=True),
    _Stop(2.2, "Every pixel is a vertex of a mesh", None),
)
SECONDS = sum(stop.seconds for stop in _STOPS)


def at(state: State, focus: Point, seconds: float) -> tuple[State, str]:
    """The state and the caption, that long after the start."""
    seconds %= SECONDS
    index = 0
    while index < len(_STOPS) - 1 and seconds >= _STOPS[index].seconds:
        seconds -= _STOPS[index].seconds
        index += 1
    start, end = _STOPS[index - 1], _STOPS[index]
    way = min(1, seconds / end.seconds)
    way = 0.15 * way + 0.85 * way * way * (3 - 2 * way)  # slow at both ends, but never still

    def eased(first: float, last: float) -> float:
        return (1 - way) * first + way * last

    width, height = state.size
    view = _between(_view(state, start, focus), _view(state, end, focus), way, state)
    radius = eased(start.lens, end.lens) * min(state.size)
    lens_on = radius >= 1
    state = replace(
        state,
        view=view,
        goal=view,
        fit=Fit.NONE,
        lens_on=lens_on,
        lens=Lens(eased(start.lens_x, end.lens_x) * width, height / 2, radius) if lens_on else Lens(0, 0),
        divider=eased(start.divider, end.divider) or None,
        wireframe=eased(start.wireframe, end.wireframe),
        marks=end.marks,
    )
    return state, end.caption


def find_focus(loaded: Loaded) -> Point:
    """A place rich in slanted edges, which is where the method shows, and not too near the picture's edge."""
    scene = loaded.scene
    level = max(0, scene.top_level - 10)
    grid = scene.level(level)
    grey = luminance(to_working(grid.read(grid.bounds)))
    side = max(2, min(grey.shape) // 12)
    rows, columns = (length // side for length in grey.shape)
    if min(rows, columns) < 3:
        return loaded.size[0] / 2, loaded.size[1] / 2
    # Triangles and bilinear differ in proportion to a cell's twist.
    twist = np.diff(np.diff(np.pad(grey, (0, 1), mode="edge"), axis=0), axis=1)
    slant = np.abs(twist[: rows * side, : columns * side]).reshape(rows, side, columns, side).sum((1, 3))
    central = np.outer(np.hanning(rows), np.hanning(columns)) ** 0.7
    row, column = np.unravel_index(np.argmax((slant + 1e-12) * central), slant.shape)
    scale = side * loaded.size[0] / grid.size[0]
    return float((column + 0.5) * scale), float((row + 0.5) * scale)


def _view(state: State, stop: _Stop, focus: Point) -> View:
    whole = fitting.fit(View(), state.picture, state.size)
    if stop.zoom is None:
        return whole
    return View(stop.zoom * max(1, whole.zoom / 2), stop.rotate, stop.tilt, focus)


def _between(start: View, end: View, way: float, state: State) -> View:
    """Pans in step with the size of a pixel, so that the focus moves straight across the window."""
    view = motion.between(start, end, way, state.picture)
    if start.zoom == end.zoom:
        return view
    panned = (1 / view.zoom - 1 / start.zoom) / (1 / end.zoom - 1 / start.zoom)
    return replace(view, center=motion.between(start, end, panned, state.picture).center)
