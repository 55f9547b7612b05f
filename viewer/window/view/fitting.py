"""Keeping the picture in the window: fitting it, scrolling it, and never losing it."""

import math
from dataclasses import replace

import numpy as np

from viewer.core.arrays import Floats
from viewer.core.geometry import Bounds, Point
from viewer.core.pixels import Size
from viewer.core.view import LARGEST_ZOOM, SMALLEST_ZOOM, View, center_of, extent, to_output, to_picture
from viewer.window.view.state import Anchor, Fit, State

DEEPEST_ZOOM = 4096
_FARTHEST = 1e8  # pixels that the view may stray from the picture
_DEEPEST = 2  # The picture may recede to this many times the distance from the eye to the view's centre.
_LONG = 4  # A picture that is over this many times as tall as it is wide is scrolled, as a web page is.
_MARGIN = 48  # logical pixels by which the picture always reaches into the window


def fit(view: View, picture: Size, size: Size, bounds: Bounds | None = None) -> View:
    """`view` at the largest zoom that shows the whole picture, or else `bounds`, at any rotation."""
    x, y, w = _corners(replace(view, zoom=1, center=center_of(view, picture)), picture, size, bounds)
    # At zoom z a corner lies z * offset / (1 + z * (w - 1)) from the middle. Solve for the window's edge.
    crowding = max(
        (np.abs(2 * along / side - w) - (w - 1)).max() for along, side in ((x, size[0]), (y, size[1]))
    )
    zoom = float(f"{1 / max(crowding, 1 / DEEPEST_ZOOM):.12g}")  # so that a whole factor comes out whole
    # The file's own pixels are worth more than a few per cent of size.
    return replace(view, zoom=1 if 1 <= zoom < 1.05 else max(zoom, SMALLEST_ZOOM))


def is_long(view: View, picture: Size, size: Size) -> bool:
    width, height = extent(replace(view, zoom=1), picture)
    return height > _LONG * width and height > size[1]


def opened(state: State, keep_fit: bool = False) -> State:
    """Fit a new picture: all of it, or the top of a long one."""
    plain = state.goal.center is None and not any(state.goal.tilt)
    if plain and is_long(state.goal, state.picture, state.room) and not keep_fit:
        state = replace(state, fit=Fit.WIDTH)
    return at_once(refitted(state))


def refitted(state: State, top: Anchor | None = None) -> State:
    """Set the goal that `state.fit` asks for. A picture fitted to the width starts at `top`, if given."""
    if state.fit is Fit.NONE:
        return state
    if state.fit is Fit.WHOLE:
        center = state.goal.center or (state.bounds and state.bounds.middle)
        goal = fit(replace(state.goal, center=center), state.picture, state.room, state.bounds)
        return replace(state, goal=replace(goal, zoom=min(goal.zoom, state.largest_fit)), anchor=None)
    width, _ = extent(replace(state.goal, zoom=1), state.content.size)
    zoom = max(SMALLEST_ZOOM, min(state.room[0] / width, state.largest_fit, DEEPEST_ZOOM))
    center = state.bounds and state.bounds.middle
    state = replace(state, goal=replace(state.goal, zoom=zoom, tilt=(0, 0), center=center), anchor=None)
    if top is None and state.bounds:  # The open picture's top, and not that of the pages above it.
        top = Anchor((0, 0), (0, 0))
    if top is None:
        return scrolled(state, -math.inf)
    _, y, w = to_output(state.goal, state.picture, state.room) @ (*top.picture, 1)
    return scrolled(state, y / w)


def fitted_to_width(state: State) -> State:
    return refitted(replace(state, fit=Fit.WIDTH, largest_fit=math.inf))


def resized(state: State, size: Size) -> State:
    """The state in a window of another size. A fitted view follows at once, and keeps its top row."""
    top = top_anchor(state)
    state = replace(state, size=size)
    return state if state.fit is Fit.NONE else at_once(refitted(state, top))


def at_once(state: State) -> State:
    return replace(state, view=state.goal)


def top_anchor(state: State) -> Anchor | None:
    """What the goal has at the middle of the window's top edge."""
    point = (state.room[0] / 2, 0)
    under = to_picture(state.goal, state.picture, state.room, point)
    return Anchor(point, under) if under else None


def overhang(state: State, sideways: bool = False) -> tuple[float, float]:
    """How far the picture reaches above and below the window, or to its left and right."""
    x, y, w = _corners(state.goal, state.picture, state.room, state.bounds)
    along, side = (x, state.room[0]) if sideways else (y, state.room[1])
    if w.min() <= 0:
        return side, side  # A corner is behind the eye, and has no place.
    return max(0, -float((along / w).min())), max(0, float((along / w).max()) - side)


def scrolls(state: State) -> bool:
    """Whether the wheel and a drag should scroll, as on a page."""
    return state.fit is Fit.WIDTH and sum(overhang(state)) > 1


def scrolled(state: State, pixels: float, sideways: bool = False) -> State:
    """Scroll down the picture, or to its right, by so many pixels of the window, but not past either end."""
    before, after = overhang(state, sideways)
    pixels = max(-before, min(after, pixels))
    if abs(pixels) < 1e-3:
        return state
    x, y = state.room[0] / 2, state.room[1] / 2
    anchor = Anchor((x - pixels, y) if sideways else (x, y - pixels), center_of(state.goal, state.picture))
    fit = Fit.WIDTH if state.fit is Fit.WIDTH else Fit.NONE
    return replace(state, goal=pinned(state, state.goal, anchor), anchor=None, fit=fit)


def pinned(state: State, view: View, anchor: Anchor | None) -> View:
    """`view`, panned so that the anchor holds."""
    if anchor is None:
        return view
    offset = to_picture(replace(view, center=(0, 0)), state.picture, state.room, anchor.window)
    if offset is None:
        return view
    center = anchor.picture[0] - offset[0], anchor.picture[1] - offset[1]
    return replace(view, center=_clamped(center, (-_FARTHEST, -_FARTHEST), (_FARTHEST, _FARTHEST)))


def in_sight(state: State) -> State:
    """Pan the goal back, if need be, until some of the picture shows."""
    goal = state.goal
    center = center_of(goal, state.picture)
    nearest = _clamped(center, state.content[:2], state.content[2:])
    if nearest == center:
        return state
    x, y, w = (to_output(goal, state.picture, state.room) @ (*nearest, 1)).tolist()
    if w < 0.1:
        return replace(state, goal=replace(goal, center=nearest), anchor=None)
    if w > 1.001 * _DEEPEST:  # Nearer the horizon, the picture could be in view and cover no pixel.
        share = (_DEEPEST - 1) / (w - 1)
        center = nearest[0] + share * (center[0] - nearest[0]), nearest[1] + share * (center[1] - nearest[1])
        goal = replace(goal, center=center)
        view = goal if state.view == state.goal else state.view
        return in_sight(replace(state, view=view, goal=goal, anchor=None))
    margin = min(_MARGIN * state.ui_scale, min(state.room) / 4)
    allowed = _clamped((x / w, y / w), (margin, margin), (state.room[0] - margin, state.room[1] - margin))
    if math.dist(allowed, (x / w, y / w)) < 1e-3:
        return state
    goal = pinned(state, goal, Anchor(allowed, nearest))
    return replace(state, view=goal if state.view == state.goal else state.view, goal=goal, anchor=None)


def laid_over(view: View, picture: Size, other: Size) -> View:
    """The view that puts a picture of another size in this one's place: centred, and as large as fits."""
    if other == picture:
        return view
    scale = min(picture[0] / other[0], picture[1] / other[1])
    x, y = center_of(view, picture)
    center = ((x - picture[0] / 2) / scale + other[0] / 2, (y - picture[1] / 2) / scale + other[1] / 2)
    return replace(view, zoom=max(SMALLEST_ZOOM, min(LARGEST_ZOOM, view.zoom * scale)), center=center)


def over_picture(state: State, size: Size) -> State:
    """The same view of a picture of another size, which lies in this one's place."""
    view, goal = (laid_over(each, state.picture, size) for each in (state.view, state.goal))
    return replace(state, picture=size, view=view, goal=goal, anchor=None)


def _corners(view: View, picture: Size, size: Size, bounds: Bounds | None) -> Floats:
    """The corners of `bounds`, or else of the picture, in the window, as homogeneous columns."""
    corners = np.array([(*corner, 1) for corner in (bounds or Bounds(0, 0, *picture)).corners])
    return np.asarray(to_output(view, picture, size) @ corners.T)


def _clamped(point: Point, least: Point, most: Point) -> Point:
    return max(least[0], min(most[0], point[0])), max(least[1], min(most[1], point[1]))
