"""What the pointer, a drag and the wheel do to the picture."""

import math
from dataclasses import replace

from viewer.core.geometry import Point
from viewer.window.state import fitting, motion
from viewer.window.state.state import Drag, Fit, State, fading, noting

STILL = 2  # seconds without movement after which the controls go, as the pointer does in full screen
_GRIP = 8  # how near the divider a press takes hold of it, before scaling for the screen
_DEGREES_A_WINDOW = 160  # of tilt, for a drag across the window's shorter side


def entered(state: State, point: Point) -> State:
    """Note the pointer's place, but leave the lens alone: a window may open under the pointer."""
    return state if state.drag else replace(state, pointer=point)


def left(state: State) -> State:
    return state if state.drag else replace(state, pointer=None)


def moved(state: State, point: Point) -> State:
    lens = replace(state.lens, x=point[0], y=point[1])
    return replace(state, pointer=point, pointer_moved_at=state.time, lens=lens)


def controls_opacity(state: State) -> float:
    """The opacity of the toolbar and the arrows, which fade once the pointer is still."""
    return fading(state, state.pointer_moved_at + STILL)


def dragged(state: State, start: Point, end: Point) -> State:
    match state.drag:
        case Drag.DIVIDER if state.divider is not None:
            return replace(state, divider=max(0, min(1, end[0] / state.size[0])))
        case Drag.PAN if fitting.scrolls(state):
            return fitting.at_once(fitting.scrolled(state, start[1] - end[1]))
        case Drag.PAN:
            return _panned(state, start, end)
        case Drag.ROTATE:
            turn = _bearing(state, end) - _bearing(state, start)
            return fitting.at_once(motion.rotate_by(state, (turn + 180) % 360 - 180))
        case Drag.TILT:
            rate = _DEGREES_A_WINDOW / min(state.size)
            tilted = motion.tilt_by(state, rate * (start[1] - end[1]), rate * (end[0] - start[0]))
            return fitting.at_once(tilted)
    return state


def wheel(state: State, steps: float, shift: bool = False, ctrl: bool = False) -> State:
    """Zoom, scroll or change the lens by `steps` of the wheel, which a touchpad gives in fractions."""
    if state.lens_on and (shift or ctrl):
        return _lens_changed(state, steps, shift)
    if shift:
        return motion.scroll_right(state, -steps)
    if fitting.scrolls(state) and not ctrl:  # Many touchpads send a pinch as Ctrl and the wheel.
        return motion.scroll_by(state, -steps)
    return motion.zoom_by(state, steps, state.pointer)


def on_divider(state: State, point: Point) -> bool:
    if state.divider is None:
        return False
    return abs(point[0] - state.divider * state.size[0]) <= _GRIP * state.ui_scale


def _lens_changed(state: State, steps: float, in_power: bool) -> State:
    factor = motion.ZOOM_STEP ** max(-100, min(100, steps))
    lens = state.lens
    if in_power:
        lens = replace(lens, power=max(1, min(64, lens.power * factor)))
    else:
        lens = replace(lens, radius=max(16, min(max(*state.size, 150), lens.radius * factor)))
    return noting(replace(state, lens=lens), f"lens: radius {lens.radius:.0f}, power {lens.power:.1f}")


def _bearing(state: State, point: Point) -> float:
    """The point's angle about the window's middle, in degrees anticlockwise."""
    return math.degrees(math.atan2(state.size[1] / 2 - point[1], point[0] - state.size[0] / 2))


def _panned(state: State, start: Point, end: Point) -> State:
    anchor = motion.anchor_at(state, start)
    if anchor is None:
        return state
    anchor = anchor._replace(window=end)
    view = fitting.pinned(state, state.view, anchor)
    goal = view if state.goal == state.view else fitting.pinned(state, state.goal, anchor)
    return replace(state, view=view, goal=goal, anchor=anchor, fit=Fit.NONE)
