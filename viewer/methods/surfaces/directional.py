"""Directional interpolation (Wang 2004, §5.1 to §5.3): bilinear, on a parallelogram along the isophote.

The thesis switches outright from one parallelogram to the next, and at its thresholds. That would show as
cuts at deep zoom, so we fade over a narrow band at each switch. Twin of shaders/surfaces/directional.glsl.
"""

import numpy as np

from viewer.core.arrays import Floats, Indices, Mask, Plane, Stored, Working
from viewer.core.pixels import to_working
from viewer.methods import ridges
from viewer.methods.isophotes import bending, gradient
from viewer.methods.method import Method
from viewer.methods.neighbourhoods import LEVEL, mean, neighbours, tone
from viewer.methods.surface import Patch, Surface

_LEAST_GRADIENT = 10 * LEVEL  # T_grad of equation 5-9. The thesis tries 5 to 25 in its tables.
# t of equation 5-18. The thesis suggests 0.8 to 1.5, where long parallelograms reach across fine detail and
# draw specks. On the training photographs 0.4 and 0.5 score best, and 0.4 leaves fewer specks.
_MOST_CURVATURE = 0.4
_ANGLE_FADE = np.radians(2)
_THRESHOLD_FADE = 0.2

# The directions, from level to upright. Each is the pixels that a parallelogram's long side runs for one
# across: along x in the first half, along y in the second. A run of 0 is the square of plain bilinear.
_RUNS = np.array([0, *range(ridges.LONGEST, 0, -1), *range(1, ridges.LONGEST + 1), 0], np.float32)
_FIRST_STEEP = len(_RUNS) // 2
_ANGLES = np.array([0, *np.arctan(1 / _RUNS[1:_FIRST_STEEP]), *np.arctan(_RUNS[_FIRST_STEEP:-1]), np.pi / 2])
_SWITCHES = (_ANGLES[:-1] + _ANGLES[1:]) / 2


def survey(working: Working) -> Floats:
    """For each vertex: the gradient's x and y and the curvature, each over its threshold; then the ridge.

    A ridge is the index of its direction, negative if it rises to the right, or 0.
    """
    plane = tone(working)
    gx, gy = gradient(plane)
    # The thesis's curvature jumps from cell to cell. A vertex pools that of its four cells instead.
    bend, steepness = bending(gx, gy)
    curvature = _pooled(bend) / (_pooled(steepness * steepness * steepness) + LEVEL**3)
    shallow = ridges.ridge_runs(plane)
    steep = ridges.ridge_runs(plane.T).T
    ridge = np.where(
        steep, steep + np.sign(steep) * ridges.LONGEST, np.sign(shallow) * _FIRST_STEEP - shallow
    )
    facts = gx / _LEAST_GRADIENT, gy / _LEAST_GRADIENT, curvature / _MOST_CURVATURE, ridge
    return np.stack(facts, axis=2, dtype=np.float32)


def sample(patch: Patch, x: Floats, y: Floats) -> Working:
    guide = np.asarray(patch.guide, np.float32)
    facts = _parallelogram(guide, x, y, 0, False)
    square = _parallelogram(patch.texels, x, y, 0, False)
    colour = square.copy()

    def lean(direction: Floats, share: Floats) -> None:
        """Move the colours by `share` of the way to those along a signed direction."""
        index = np.abs(direction).astype(np.intp)
        some = np.flatnonzero((share > 0) & (_RUNS[index] > 0))
        shear = np.copysign(_RUNS[index[some]], direction[some])
        steep = index[some] >= _FIRST_STEEP
        along = _parallelogram(patch.texels, x[some], y[some], shear, steep)
        colour[some] += share[some, None] * (along - square[some])

    # §5.3.3: within a pixel of a ridge, follow the ridge. Within 3/4 of a pixel, only the ridge counts.
    left = np.floor(x).astype(np.intp)
    top = np.floor(y).astype(np.intp)
    votes = []
    for column, row in ((left, top), (left + 1, top), (left, top + 1), (left + 1, top + 1)):
        ridge = _fetch(guide, row * guide.shape[1] + column)[:, 3]
        votes.append((ridge, (ridge != 0) * (1 - np.abs(x - column)) * (1 - np.abs(y - row))))
    nearness = sum(weight for _, weight in votes)
    for ridge, weight in votes:
        lean(ridge, weight / np.maximum(nearness, 0.25))

    # §5.2: elsewhere follow the isophote, if it is on an edge and straight enough for its parallelogram.
    gx = facts[:, 0]
    gy = facts[:, 1]
    curvature = facts[:, 2]
    on_edge = _beyond_threshold(np.sqrt(gx * gx + gy * gy)) * (1 - np.minimum(4 * nearness, 1))
    heading = np.interp(
        np.arctan2(np.abs(gx), np.abs(gy)),
        np.add.outer(_SWITCHES, [-_ANGLE_FADE / 2, _ANGLE_FADE / 2]).ravel(),
        np.arange(len(_RUNS)).repeat(2)[1:-1],
    )
    first = np.minimum(heading.astype(np.intp), len(_RUNS) - 2)
    for index in (first, first + 1):
        straight = 1 - _beyond_threshold(curvature * _RUNS[index])
        lean(np.where(gx * gy < 0, index, -index), on_edge * straight * (1 - np.abs(heading - index)))
    return colour


def _parallelogram(grid: Floats, x: Floats, y: Floats, shear: Floats | int, steep: Mask | bool) -> Floats:
    """Equation 5-1: linear between the two grid lines either side, met `shear` pixels apart along them."""
    width = grid.shape[1]
    along = np.where(steep, y, x)
    across = np.where(steep, x, y)
    step_along = np.where(steep, width, 1)
    step_across = np.where(steep, 1, width)
    line = np.floor(across)
    between = across - line
    along = along - between * shear
    start = np.floor(along)
    onward = (along - start)[:, None]
    near = start.astype(np.intp) * step_along + line.astype(np.intp) * step_across
    far = near + step_across + np.asarray(shear, np.intp) * step_along
    first, second = (
        _fetch(grid, index) * (1 - onward) + _fetch(grid, index + step_along) * onward
        for index in (near, far)
    )
    blend: Floats = first + (second - first) * between[:, None]
    return blend


def _fetch(grid: Floats, index: Indices) -> Floats:
    """Clipped, because directional-sharp samples right up to the border of its patch."""
    return grid.reshape(-1, grid.shape[2]).take(index, axis=0, mode="clip")


def _beyond_threshold(ratio: Floats) -> Floats:
    return np.clip((ratio - 1) / _THRESHOLD_FADE + 0.5, 0, 1)


def _pooled(cells: Plane) -> Plane:
    at = neighbours(cells, 1)
    return mean([at(-1, -1), at(0, -1), at(-1, 0), at(0, 0)])


def _guide(stored: Stored) -> Floats:
    return survey(to_working(stored))


METHOD = Method(Surface("directional", sample, reach=ridges.REACH, guide=_guide, slow_guide=True))
