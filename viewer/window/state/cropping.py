"""Cropping and straightening. The crop lies in the rotated box, which core/framing.py defines."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from viewer.core.arrays import Matrix
from viewer.core.framing import from_rotated_box, is_filled, largest_upright, rotated_box
from viewer.core.geometry import Box, Point, inverse, project
from viewer.core.view import center_of, to_output
from viewer.window.state import fitting
from viewer.window.state.state import Anchor, Fit, State, inside, with_mode, without_mode

# The longer side over the shorter. "Free" has none, and "Original" has the picture's.
PROPORTIONS = {
    "Free": None,
    "Original": None,
    "1:1": 1,
    "5:4": 5 / 4,
    "4:3": 4 / 3,
    "3:2": 3 / 2,
    "16:9": 16 / 9,
}
_REACH = 14  # of a handle. These sizes are before scaling for the screen.
_MARGIN = 20
_DEGREES_A_PIXEL = 0.04  # of a drag that straightens
_HALVINGS = 16


class Grip(NamedTuple):
    """What a drag took hold of, and how things stood then."""

    at: Point  # in the window
    box: Box
    rotate: float
    sides: tuple[int, int] | None  # that move: -1 the left or top, 1 the other, (0, 0) all. None rotates.


class Crop(NamedTuple):
    box: Box = Box(0, 0, 1, 1)
    straightening: bool = False  # Every drag rotates, under a fine grid.
    proportion: str = "Free"
    crosswise: bool = False  # The proportion's long side lies across the picture's.
    grip: Grip | None = None
    entry: object = None  # whose picture it crops
    made_for: object = None  # the picture's size and turn, and the proportion, that `box` suits
    fitted_to: object = None  # the same, and the room in the window, that the view suits


def toggled(state: State, straightening: bool) -> State:
    """Open the mode with that tool, or close it if that tool is in use."""
    crop = state.mode(Crop)
    if crop and crop.straightening == straightening:
        return closed(state)
    if state.entry is None:
        return state
    return kept_true(
        with_mode(state, (crop or Crop(entry=state.entry))._replace(straightening=straightening))
    )


def closed(state: State) -> State:
    """The state with the crop closed and the picture fitted. The rotation stays."""
    return fitting.refitted(replace(without_mode(Crop, state), fit=Fit.WHOLE))


def kept_true(state: State) -> State:
    """The state with a flat view, and the largest crop if the turn or the proportion has changed."""
    crop = state.required(Crop)
    if crop.entry is not state.entry:
        return closed(state)
    goal = replace(state.goal, tilt=(0, 0), rotate=round(state.goal.rotate, 1))
    state = replace(state, goal=goal, view=goal, lens_on=False, relief=0, relief_goal=0)
    basis = state.picture, goal.rotate, goal.flip, crop.proportion, crop.crosswise
    if basis == crop.made_for:
        return state
    return with_mode(
        state, crop._replace(box=largest_upright(goal, state.picture, _ratio(state)), made_for=basis)
    )


def fitted_above(state: State, bottom: int) -> State:
    """Show the whole picture above this row of the window, unless that is done and the user has zoomed."""
    crop = state.required(Crop)
    basis = crop.made_for, state.size, bottom
    if basis == crop.fitted_to and state.fit is Fit.NONE:
        return state
    margin = 2 * round(_MARGIN * state.ui_scale)
    room = max(state.size[0] // 2, state.size[0] - margin, 1), max(state.size[1] // 3, bottom - margin, 1)
    view = fitting.fit(replace(state.goal, center=None), state.picture, room)
    middle = Anchor((state.size[0] / 2, max(bottom, room[1]) / 2), center_of(view, state.picture))
    view = fitting.pinned(state, view, middle)
    state = replace(state, goal=view, view=view, anchor=None, fit=Fit.NONE)
    return with_mode(state, crop._replace(fitted_to=basis))


def changed(state: State, **fields: object) -> State:
    return kept_true(with_mode(state, state.required(Crop)._replace(**fields)))  # type: ignore[arg-type]


def slant(state: State) -> float:
    """The view's degrees anticlockwise from the nearest quarter turn."""
    return round((state.goal.rotate + 45) % 90 - 45, 1) + 0.0


def straightened(state: State, degrees: float) -> State:
    return kept_true(replace(state, goal=replace(state.goal, rotate=state.goal.rotate + degrees)))


def reset(state: State) -> State:
    return changed(straightened(state, -slant(state)), made_for=None, fitted_to=None)


def in_window(state: State) -> Box:
    """Where the crop shows."""
    (left, top), _, (right, bottom), _ = project(_to_window(state), state.required(Crop).box.corners)
    return Box(round(left), round(top), round(right), round(bottom))


def gripped(state: State, at: Point, rotates: bool) -> State:
    """Take hold of an edge or a corner, or of the crop's inside. Elsewhere a drag draws a new crop."""
    crop, shown = state.required(Crop), in_window(state)
    box = crop.box
    if rotates or crop.straightening:
        return with_mode(state, crop._replace(grip=Grip(at, box, state.goal.rotate, None)))
    reach = min(_REACH * state.ui_scale, max(2, min(shown.size) / 3))
    sides = (
        (at[0] > shown.right - reach) - (at[0] < shown.left + reach),
        (at[1] > shown.bottom - reach) - (at[1] < shown.top + reach),
    )
    can_move = crop.proportion != "Free" or box != largest_upright(state.goal, state.picture)
    if not inside(at, shown.grown(round(_REACH * state.ui_scale))) or (sides == (0, 0) and not can_move):
        box, sides = _nearest_pixel(state, at), (1, 1)
        (at,) = project(_to_window(state), [(box.right, box.bottom)])
    return with_mode(state, crop._replace(grip=Grip(at, box, state.goal.rotate, sides)))


def dragged(state: State, to: Point) -> State:
    """Follow the pointer as far as the picture still fills the crop, sliding along its edges."""
    grip = state.required(Crop).grip
    assert grip is not None
    if (sides := grip.sides) is None:
        degrees = (grip.at[0] - to[0]) * _DEGREES_A_PIXEL / state.ui_scale
        return straightened(state, grip.rotate + degrees - state.goal.rotate)
    ratio = _ratio(state)

    def fits(offset: Point) -> bool:
        return is_filled(_moved(grip.box, sides, offset, ratio), state.goal, state.picture)

    x, y = ((to[axis] - grip.at[axis]) / state.goal.zoom for axis in (0, 1))
    reached = _as_far_as(fits, (0, 0), (x, y))
    reached = _as_far_as(fits, reached, (x, reached[1]))
    reached = _as_far_as(fits, reached, (reached[0], y))
    return changed(state, box=_moved(grip.box, sides, reached, ratio)) if fits(reached) else state


def _ratio(state: State) -> float | None:
    """The crop's width over its height, if that is fixed."""
    crop = state.required(Crop)
    if crop.proportion == "Free":
        return None
    width, height = state.picture[:: -1 if round(state.goal.rotate / 90) % 2 else 1]
    ratio = PROPORTIONS[crop.proportion] or max(width, height) / min(width, height)
    return ratio if (width >= height) != crop.crosswise else 1 / ratio


def _to_window(state: State) -> Matrix:
    return to_output(state.goal, state.picture, state.size) @ from_rotated_box(state.goal, state.picture)


def _nearest_pixel(state: State, at: Point) -> Box:
    """A filled crop of one pixel, at a point of the window or as near it as the picture reaches."""

    def pixel(point: Point) -> Box:
        x, y = min(round(point[0]), width - 1), min(round(point[1]), height - 1)
        return Box(x, y, x + 1, y + 1)

    width, height = rotated_box(state.goal, state.picture).size
    ((x, y),) = project(inverse(_to_window(state)), [at])
    wanted = max(0, min(width, x)), max(0, min(height, y))
    middle = width // 2, height // 2
    return pixel(_as_far_as(lambda point: is_filled(pixel(point), state.goal, state.picture), middle, wanted))


def _moved(box: Box, sides: tuple[int, int], offset: Point, ratio: float | None) -> Box:
    """The box with those sides moved by `offset`. They may cross the opposite ones."""
    if sides == (0, 0):
        x, y = map(round, offset)
        return Box(box.left + x, box.top + y, box.right + x, box.bottom + y)
    # Along each axis, the signed length from the side that stays to the one that moves.
    lengths = [
        side * size + along if side else size
        for side, size, along in zip(sides, box.size, offset, strict=True)
    ]
    width, height = map(abs, lengths)
    if ratio:
        width = max(width * abs(sides[0]), height * ratio * abs(sides[1]))
        height = width / ratio

    def ends(axis: int, length: float) -> list[int]:
        low, high, length = box[axis], box[axis + 2], max(1, round(length))
        if not sides[axis]:
            return [start := (low + high - length) // 2, start + length]
        fixed = low if sides[axis] > 0 else high
        return sorted([fixed, fixed + round(math.copysign(length, lengths[axis]))])

    (left, right), (top, bottom) = ends(0, width), ends(1, height)
    return Box(left, top, right, bottom)


def _as_far_as(allowed: Callable[[Point], bool], start: Point, end: Point) -> Point:
    """The last point that is allowed on the way from `start`, which is, to `end`."""
    if allowed(end):
        return end
    for _ in range(_HALVINGS):
        middle = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
        start, end = (middle, end) if allowed(middle) else (start, middle)
    return start
