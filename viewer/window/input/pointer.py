"""The mouse: each event turns one state into the next."""

import math
from dataclasses import replace

from viewer.core.geometry import Point
from viewer.window.input import motion
from viewer.window.state import State, noting

_GRIP = 8  # how near the divider a press takes hold of it, before scaling for the screen
_DEGREES_A_WINDOW = 160  # of tilt, for a drag across the window's shorter side


def pressed(state: State, button: str, ctrl: bool = False) -> State:
    if state.pointer is None:
        return state
    if button == "right" or ctrl:
        return replace(state, drag="tilt" if button == "right" else "rotate")
    if on_divider(state):
        return replace(state, drag="divider")
    return replace(state, drag="pan")


def released(state: State) -> State:
    return replace(state, drag="")


def entered(state: State, point: Point) -> State:
    """A window may open under the pointer, so this leaves a lens where it was put."""
    return state if state.drag else replace(state, pointer=point)


def left(state: State) -> State:
    return state if state.drag else replace(state, pointer=None)


def moved(state: State, point: Point) -> State:
    last = state.pointer or point
    state = replace(state, pointer=point, lens=replace(state.lens, x=point[0], y=point[1]))
    if not state.drag or last == point:
        return state
    if state.drag == "divider":
        return replace(state, divider=max(0, min(1, point[0] / state.size[0])))
    if state.drag == "pan":
        return _panned(state, last, point)
    if state.drag == "rotate":
        before, after = (math.atan2(state.size[1] / 2 - y, x - state.size[0] / 2) for x, y in (last, point))
        return motion.arrived(motion.rotate_by(state, (math.degrees(after - before) + 180) % 360 - 180))
    rate = _DEGREES_A_WINDOW / min(state.size)
    return motion.arrived(motion.tilt_by(state, rate * (last[1] - point[1]), rate * (point[0] - last[0])))


def wheel(state: State, sideways: float, steps: float, shift: bool = False, ctrl: bool = False) -> State:
    """Steps may be fractions, from a touchpad. Sideways drift does nothing."""
    if shift and not steps:
        steps = sideways  # macOS turns the wheel sideways while Shift is down.
    if not steps:
        return state
    if not (shift or ctrl):
        return motion.zoom_by(state, steps, state.pointer)
    factor, lens = motion.ZOOM_STEP ** max(-100, min(100, steps)), state.lens
    if shift:
        lens = replace(lens, power=max(1, min(64, lens.power * factor)))
    else:
        lens = replace(lens, radius=max(16, min(max(*state.size, 150), lens.radius * factor)))
    return noting(replace(state, lens=lens), f"lens: radius {lens.radius:.0f}, power {lens.power:.1f}")


def on_divider(state: State) -> bool:
    if state.divider is None or state.pointer is None:
        return False
    return abs(state.pointer[0] - state.divider * state.size[0]) <= _GRIP * state.ui_scale


def _panned(state: State, last: Point, point: Point) -> State:
    anchor = motion.anchor_at(state, last)
    if anchor is None:
        return state
    anchor = anchor._replace(window=point)
    view, goal = (motion.pinned(state, each, anchor) for each in (state.view, state.goal))
    return replace(state, view=view, goal=goal, anchor=anchor, fitted=False)
