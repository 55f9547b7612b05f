"""Moving the view. Input sets a goal, and the view glides there at a rate that no frame rate changes."""

import math
from dataclasses import replace

import numpy as np

from viewer.core.geometry import Box, Point
from viewer.core.pixels import Size
from viewer.core.view import SMALLEST_ZOOM, View, center_of, snapped, to_output, to_picture
from viewer.window.state import Anchor, State

ZOOM_STEP = 2**0.25
DEEPEST_ZOOM = 4096
STEEPEST_TILT = 80
_GLIDE = 0.045  # seconds in which the way left shrinks to 1/e
_FARTHEST = 1e8  # pixels that the view may stray from the picture


def fit(view: View, picture: Size, size: Size) -> View:
    """`view` at the largest zoom that shows the whole picture, however it is turned and tilted."""
    unit = replace(view, zoom=1, center=center_of(view, picture))
    x, y, w = to_output(unit, picture, size) @ np.array([(*c, 1) for c in Box(0, 0, *picture).corners]).T
    # At zoom z a corner lies z * offset / (1 + z * (w - 1)) from the middle. Solve for the window's edge.
    crowding = max(
        (np.abs(2 * along / side - w) - (w - 1)).max() for along, side in ((x, size[0]), (y, size[1]))
    )
    zoom = float(f"{1 / max(crowding, 1 / DEEPEST_ZOOM):.12g}")  # so that a whole factor comes out whole
    # The file's own pixels are worth more than a few per cent of size.
    return replace(view, zoom=1 if 1 <= zoom < 1.05 else max(zoom, SMALLEST_ZOOM))


def refitted(state: State) -> State:
    """After a change of picture or window: fit at once, if the view was fitted."""
    if not state.fitted:
        return state
    view = fit(state.goal, state.picture, state.size)
    return replace(state, view=view, goal=view, anchor=None)


def reset(state: State) -> State:
    # The view loses its whole turns and its flip at once, and glides the rest of the way.
    view = replace(state.view, rotate=(state.view.rotate + 180) % 360 - 180, flip="")
    return replace(state, view=view, goal=fit(View(), state.picture, state.size), anchor=None, fitted=True)


def zoom_by(state: State, steps: float, about: Point | None = None) -> State:
    return zoom_to(state, state.goal.zoom * ZOOM_STEP ** max(-100, min(100, steps)), about)


def zoom_to(state: State, zoom: float, about: Point | None = None) -> State:
    least = max(SMALLEST_ZOOM, min(1 / 256, 8 / max(state.picture)))
    zoom = max(min(least, state.goal.zoom), min(max(DEEPEST_ZOOM, state.goal.zoom), zoom))
    goal = replace(state.goal, zoom=1 if abs(zoom - 1) < 1e-9 else zoom)
    anchor = anchor_at(state, about) if about else None
    return replace(state, goal=pinned(state, goal, anchor), anchor=anchor, fitted=False)


def rotate_by(state: State, degrees: float) -> State:
    goal = replace(state.goal, rotate=round(state.goal.rotate + degrees, 9))
    return replace(state, goal=goal, anchor=None, fitted=False)


def quarter_turn(state: State, turns: int) -> State:
    """To the next right angle that way. A fitted picture stays fitted."""
    quarters = state.goal.rotate / 90
    goal = replace(
        state.goal, rotate=90 * (math.floor(quarters) + 1 if turns > 0 else math.ceil(quarters) - 1)
    )
    return replace(state, goal=fit(goal, state.picture, state.size) if state.fitted else goal, anchor=None)


def tilt_by(state: State, x: float, y: float) -> State:
    x, y = (
        round(max(min(old, -STEEPEST_TILT), min(max(old, STEEPEST_TILT), old + change)), 9)
        for old, change in zip(state.goal.tilt, (x, y), strict=True)
    )
    return replace(state, goal=replace(state.goal, tilt=(x, y)), anchor=None, fitted=False)


def flipped(state: State, axis: str) -> State:
    """Mirror what the window shows, whichever way the picture is turned."""

    def mirror(view: View) -> View:
        return replace(view, flip="".join(sorted(set(view.flip) ^ {axis})), rotate=0 - view.rotate)

    return replace(state, view=mirror(state.view), goal=mirror(state.goal), anchor=None)


def arrived(state: State) -> State:
    return replace(state, view=state.goal)


def anchor_at(state: State, point: Point) -> Anchor | None:
    """What lies under a point of the window now; None beyond the horizon."""
    under = to_picture(state.view, state.picture, state.size, point)
    return Anchor(point, under) if under else None


def pinned(state: State, view: View, anchor: Anchor | None) -> View:
    """`view`, panned so that the anchor holds."""
    if anchor is None:
        return view
    offset = to_picture(replace(view, center=(0, 0)), state.picture, state.size, anchor.window)
    if offset is None:
        return view
    x, y = np.subtract(anchor.picture, offset).clip(-_FARTHEST, _FARTHEST).tolist()
    return replace(view, center=(x, y))


def glide(state: State, seconds: float) -> State:
    """The state `seconds` later."""
    if state.view == state.goal:
        return state
    view = between(state.goal, state.view, math.exp(-seconds / _GLIDE), state.picture)
    view = pinned(state, view, state.anchor)
    return replace(state, view=state.goal if _pixels_apart(state, view) < 0.25 else view)


def between(start: View, end: View, way: float, picture: Size) -> View:
    def mix(a: Point, b: Point) -> Point:
        return a[0] + way * (b[0] - a[0]), a[1] + way * (b[1] - a[1])

    log_zoom, rotate = mix((math.log(start.zoom), start.rotate), (math.log(end.zoom), end.rotate))
    center = mix(center_of(start, picture), center_of(end, picture))
    zoom = min(max(math.exp(log_zoom), min(start.zoom, end.zoom)), max(start.zoom, end.zoom))
    return replace(start, zoom=zoom, rotate=rotate, tilt=mix(start.tilt, end.tilt), center=center)


def shown_view(state: State) -> View:
    """The view as it is drawn: with its lens, and at 1:1 on whole pixels."""
    return replace(snapped(state.view, state.picture, state.size), lens=state.lens if state.lens_on else None)


def _pixels_apart(state: State, view: View) -> float:
    """Roughly how far anything in the window has still to move."""
    goal = state.goal
    turning = math.radians(abs(view.rotate - goal.rotate) + math.dist(view.tilt, goal.tilt))
    panning = math.dist(center_of(view, state.picture), center_of(goal, state.picture)) * goal.zoom
    return (abs(math.log(view.zoom / goal.zoom)) + turning) * max(state.size) / 2 + panning
