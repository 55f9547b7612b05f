"""The geometry of a crop. It lies in the rotated box, which core/framing.py defines."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from viewer.core.arrays import Matrix
from viewer.core.framing import from_rotated_box, is_filled, largest_upright, rotated_box
from viewer.core.geometry import Box, Point, inverse, project
from viewer.core.view import center_of, to_output
from viewer.window.view import fitting
from viewer.window.view.state import Anchor, Fit, State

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

_REACH = 14  # of a handle, in logical pixels
_MARGIN = 20  # around the picture, likewise
_HALVINGS = 16


class Shape(NamedTuple):
    proportion: str = "Free"
    crosswise: bool = False  # The proportion's long side lies across the picture's.

    def next(self) -> "Shape":
        names = list(PROPORTIONS)
        return self._replace(proportion=names[(names.index(self.proportion) + 1) % len(names)])

    def swapped(self) -> "Shape":
        return Shape("Original" if self.proportion == "Free" else self.proportion, not self.crosswise)

    def ratio(self, state: State) -> float | None:
        """The crop's width over its height, if that is fixed."""
        if self.proportion == "Free":
            return None
        on_its_side = round(state.goal.rotate / 90) % 2
        width, height = reversed(state.picture) if on_its_side else state.picture
        ratio = PROPORTIONS[self.proportion] or max(width, height) / min(width, height)
        return ratio if (width >= height) != self.crosswise else 1 / ratio


class Grip(NamedTuple):
    """What a drag took hold of, and where the crop was then."""

    at: Point  # in the window
    crop: Box
    sides: tuple[int, int]  # that move along each axis: -1 the left or top, 1 the other. (0, 0) moves all.


def slant(state: State) -> float:
    """The view's degrees anticlockwise from the nearest quarter turn."""
    return round((state.goal.rotate + 45) % 90 - 45, 1) + 0.0  # Adding 0.0 makes 0.0 of -0.0.


def fitted_above(state: State, bottom: int) -> State:
    """The state with the whole picture above this row of the window."""
    margin = 2 * round(_MARGIN * state.ui_scale)
    room = max(state.size[0] // 2, state.size[0] - margin, 1), max(state.size[1] // 3, bottom - margin, 1)
    view = fitting.fit(replace(state.goal, center=None), state.picture, room)
    middle = Anchor((state.size[0] / 2, max(bottom, room[1]) / 2), center_of(view, state.picture))
    view = fitting.pinned(state, view, middle)
    return replace(state, goal=view, view=view, anchor=None, fit=Fit.NONE)


def in_window(state: State, crop: Box) -> Box:
    """Where the crop shows."""
    (left, top), _, (right, bottom), _ = project(_to_window(state), crop.corners)
    return Box(round(left), round(top), round(right), round(bottom))


def gripped(state: State, crop: Box, at: Point, shape: Shape) -> Grip:
    """Take hold of an edge or a corner, or of the crop's inside. Elsewhere a drag draws a new crop."""
    shown, reach = in_window(state, crop), _REACH * state.ui_scale
    inwards = min(reach, max(2, min(shown.size) / 3))
    across = _side(at[0], shown.left + inwards, shown.right - inwards)
    down = _side(at[1], shown.top + inwards, shown.bottom - inwards)
    near = (
        shown.left - reach <= at[0] < shown.right + reach
        and shown.top - reach <= at[1] < shown.bottom + reach
    )
    can_move = shape.proportion != "Free" or crop != largest_upright(state.goal, state.picture)
    if near and (across or down or can_move):
        return Grip(at, crop, (across, down))
    pixel = _nearest_pixel(state, at)
    (corner,) = project(_to_window(state), [(pixel.right, pixel.bottom)])
    return Grip(corner, pixel, (1, 1))


def dragged(state: State, grip: Grip, to: Point, ratio: float | None) -> Box | None:
    """The crop that follows the pointer as far as the picture fills it. None if none is filled."""

    def fits(offset: Point) -> bool:
        return is_filled(_moved(grip.crop, grip.sides, offset, ratio), state.goal, state.picture)

    x, y = ((to[axis] - grip.at[axis]) / state.goal.zoom for axis in (0, 1))
    reached = _as_far_as(fits, (0, 0), (x, y))
    reached = _as_far_as(fits, reached, (x, reached[1]))
    reached = _as_far_as(fits, reached, (reached[0], y))
    return _moved(grip.crop, grip.sides, reached, ratio) if fits(reached) else None


def _side(place: float, low: float, high: float) -> int:
    return -1 if place < low else 1 if place > high else 0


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
