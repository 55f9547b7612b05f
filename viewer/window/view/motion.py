"""Moving the view. Input sets a goal, and the view glides there at a rate that no frame rate changes."""

import math
from dataclasses import replace

from viewer.core.geometry import Point
from viewer.core.pixels import Size
from viewer.core.view import SMALLEST_ZOOM, View, center_of, snapped, to_picture
from viewer.window.view import fitting
from viewer.window.view.fitting import DEEPEST_ZOOM, pinned
from viewer.window.view.state import Anchor, Fit, State

ZOOM_STEP = 2**0.25
STEEPEST_TILT = 80
SCROLL_STEP = 1 / 8  # of the window's height
GLIDE = 0.045  # seconds in which the way left shrinks to 1/e
_RISE = 0.12  # like GLIDE, for the relief's height


def reset(state: State) -> State:
    # The view loses its whole revolutions and its flip at once, and glides the rest of the way.
    view = replace(state.view, rotate=(state.view.rotate + 180) % 360 - 180, flip="")
    return fitting.refitted(
        replace(state, view=view, goal=View(), relief_goal=0, fit=Fit.WHOLE, largest_fit=math.inf)
    )


def fit_whole(state: State) -> State:
    """Show all of the picture, as it is rotated."""
    goal = replace(state.goal, center=None)
    return fitting.refitted(replace(state, goal=goal, fit=Fit.WHOLE, largest_fit=math.inf))


def actual_size(state: State, about: Point | None = None) -> State:
    """Zoom to 1:1, about that point if it is on the picture. Else a long picture starts from its top."""
    anchor = anchor_at(state, about) if about else None
    if anchor and all(0 <= along < side for along, side in zip(anchor.picture, state.picture, strict=True)):
        return zoom_to(state, 1, about)
    from_top = state.fit is Fit.WHOLE and fitting.is_long(state.goal, state.picture, state.room)
    state = zoom_to(state, 1)
    return fitting.scrolled(state, -math.inf) if from_top else state


def scroll_by(state: State, steps: float) -> State:
    return fitting.scrolled(state, steps * SCROLL_STEP * state.room[1])


def scroll_right(state: State, steps: float) -> State:
    """Scroll sideways by steps as long as vertical ones, so that a slanting motion keeps its angle."""
    return fitting.scrolled(state, steps * SCROLL_STEP * state.room[1], sideways=True)


def zoom_by(state: State, steps: float, about: Point | None = None) -> State:
    return zoom_to(state, state.goal.zoom * ZOOM_STEP ** max(-100, min(100, steps)), about)


def zoom_to(state: State, zoom: float, about: Point | None = None) -> State:
    least = max(SMALLEST_ZOOM, min(1, 32 / max(state.picture)))  # Never so small that it is lost.
    zoom = max(min(least, state.goal.zoom), min(max(DEEPEST_ZOOM, state.goal.zoom), zoom))
    goal = replace(state.goal, zoom=1 if abs(zoom - 1) < 1e-9 else zoom)
    anchor = anchor_at(state, about) if about else None
    if anchor is None and fitting.scrolls(state):  # A reader keeps their place.
        return replace(state, goal=pinned(state, goal, fitting.top_anchor(state)), anchor=None, fit=Fit.NONE)
    return replace(state, goal=pinned(state, goal, anchor), anchor=anchor, fit=Fit.NONE)


def rotate_by(state: State, degrees: float) -> State:
    goal = replace(state.goal, rotate=round(state.goal.rotate + degrees, 9))
    return replace(state, goal=goal, anchor=None, fit=Fit.NONE)


def quarter_turn(state: State, way: int) -> State:
    """Rotate to the next right angle, anticlockwise if `way` is positive. A fitted picture stays so."""
    quarters = state.goal.rotate / 90
    goal = replace(state.goal, rotate=90 * (math.floor(quarters) + 1 if way > 0 else math.ceil(quarters) - 1))
    return fitting.refitted(replace(state, goal=goal, anchor=None))


def tilt_by(state: State, x: float, y: float) -> State:
    x, y = (
        round(max(min(old, -STEEPEST_TILT), min(max(old, STEEPEST_TILT), old + change)), 9)
        for old, change in zip(state.goal.tilt, (x, y), strict=True)
    )
    return replace(state, goal=replace(state.goal, tilt=(x, y)), anchor=None, fit=Fit.NONE)


def flipped(state: State, axis: str) -> State:
    """Mirror what the window shows, whichever way the picture is rotated."""

    def mirror(view: View) -> View:
        return replace(view, flip="".join(sorted(set(view.flip) ^ {axis})), rotate=0 - view.rotate)

    return replace(state, view=mirror(state.view), goal=mirror(state.goal), anchor=None)


def panned(state: State, start: Point, end: Point) -> State:
    """Carry what lies at one point of the window to another.

    A page that is fitted to the width only scrolls.
    """
    if fitting.scrolls(state):
        return fitting.at_once(fitting.scrolled(state, start[1] - end[1]))
    anchor = anchor_at(state, start)
    if anchor is None:
        return state
    x, y = anchor.window
    anchor = anchor._replace(window=(x + end[0] - start[0], y + end[1] - start[1]))
    view = pinned(state, state.view, anchor)
    goal = view if state.goal == state.view else pinned(state, state.goal, anchor)
    return replace(state, view=view, goal=goal, anchor=anchor, fit=Fit.NONE)


def anchor_at(state: State, point: Point) -> Anchor | None:
    """What lies under a point of the window now; None beyond the horizon."""
    point = state.in_room(point)
    under = to_picture(state.view, state.picture, state.room, point)
    return Anchor(point, under) if under else None


def glide(state: State, now: float) -> State:
    """The state at a later time."""
    if state.relief != state.relief_goal:
        left = (state.relief - state.relief_goal) * math.exp((state.time - now) / _RISE)
        visible = abs(left) * state.goal.zoom >= 0.25
        state = replace(state, relief=state.relief_goal + left if visible else state.relief_goal)
    if state.view == state.goal:
        return state if state.time == now else replace(state, time=now)
    view = between(state.goal, state.view, math.exp((state.time - now) / GLIDE), state.picture)
    view = pinned(state, view, state.anchor)
    return replace(state, view=state.goal if _pixels_apart(state, view) < 0.25 else view, time=now)


def between(start: View, end: View, way: float, picture: Size) -> View:
    def mix(a: Point, b: Point) -> Point:
        return a[0] + way * (b[0] - a[0]), a[1] + way * (b[1] - a[1])

    log_zoom, rotate = mix((math.log(start.zoom), start.rotate), (math.log(end.zoom), end.rotate))
    center = mix(center_of(start, picture), center_of(end, picture))
    zoom = min(max(math.exp(log_zoom), min(start.zoom, end.zoom)), max(start.zoom, end.zoom))
    return replace(start, zoom=zoom, rotate=rotate, tilt=mix(start.tilt, end.tilt), center=center)


def shown_view(state: State) -> View:
    """The view as it is drawn: with its lens, and at 1:1 on whole pixels."""
    view = state.view
    if box := state.viewport:  # The drawn view is of the whole window.
        middle = (box.left + box.right) / 2, (box.top + box.bottom) / 2
        view = pinned(replace(state, viewport=None), view, Anchor(middle, center_of(view, state.picture)))
    view = snapped(view, state.picture, state.size)
    return replace(view, lens=state.lens) if state.lens_on else view


def _pixels_apart(state: State, view: View) -> float:
    """Roughly how far anything in the window has still to move."""
    goal = state.goal
    angle = math.radians(abs(view.rotate - goal.rotate) + math.dist(view.tilt, goal.tilt))
    panning = math.dist(center_of(view, state.picture), center_of(goal, state.picture)) * goal.zoom
    return (abs(math.log(view.zoom / goal.zoom)) + angle) * max(state.room) / 2 + panning
