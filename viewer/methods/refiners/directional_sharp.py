"""Directional interpolation, then the contrast enhancement of Wang 2004, §6.2.

Each doubling steepens by the thesis's a = 2, and two of them come to its a = 4 (§6.2.1, property 7).
"""

import math

import numpy as np

from viewer.core.arrays import Mask, Plane, Working
from viewer.methods.isophotes import gradient
from viewer.methods.method import Method, Refiner
from viewer.methods.neighbourhoods import LEVEL, TIE, interleaved, neighbours, tone, total
from viewer.methods.surface import Patch
from viewer.methods.surfaces import directional
from viewer.methods.surfaces.ddt import DDT

_STEEPENING = math.sqrt(2)  # Along rows, then along columns (§6.2.2).
_UNSHARP = 0.85  # c of equation 6-9: the middle of the 0.8 to 0.9 of §6.3.
_SMOOTHING_RADIUS = 3  # Of a Gaussian with sigma 1 (§6.2.3).
_EDGE = 5 * LEVEL  # The thesis gives no threshold.
_WIDEST = 4  # An edge is followed this many doubled pixels each way, so that tiles stay independent.


def double(working: Working) -> Working:
    patch = Patch(working, directional.survey(working))
    y, x = np.indices(working.shape[:2], np.float32).reshape(2, -1)
    halfway = [(0.5, 0), (0, 0.5), (0.5, 0.5)]
    between = (directional.sample(patch, x + dx, y + dy).reshape(working.shape) for dx, dy in halfway)
    return sharpened(interleaved(working, *between))


def sharpened(working: Working) -> Working:
    """Edges steepened within the colours of their two sides, and all else under a mild unsharp mask."""
    gx, gy = gradient(_smoothed(tone(working)))
    edge = gx * gx + gy * gy > _EDGE**2
    steep = _steepened_rows(_steepened_rows(working, edge).swapaxes(0, 1), edge.T).swapaxes(0, 1)
    return np.where(edge[..., None], steep, _unsharp(working))


def _steepened_rows(working: Working, edge: Mask) -> Working:
    """Equation 6-8, over the run of edge pixels around each one in which the tone only rises or only falls.

    The thesis has grey pictures alone. A colour moves along the line between the colours at the run's ends.
    """
    plane = tone(working)
    tone_at = neighbours(plane, _WIDEST)
    edge_at = neighbours(edge, _WIDEST)
    rows, columns = np.nonzero(edge)
    sense = np.sign(tone_at(1, 0) - tone_at(-1, 0))
    ends = []
    for way in (-1, 1):
        going = edge
        steps = np.zeros(edge.shape, np.int8)
        for n in range(_WIDEST):
            rise = way * sense * (tone_at(way * (n + 1), 0) - tone_at(way * n, 0))
            going = going & edge_at(way * n, 0) & (rise > TIE)
            steps += going
        ends.append((rows, np.clip(columns + way * steps[edge], 0, edge.shape[1] - 1)))
    first, last = ends
    span = plane[last] - plane[first]
    place = np.divide(plane[edge] - plane[first], span, out=np.zeros_like(span), where=span != 0).clip(0, 1)
    curve = place**_STEEPENING / (place**_STEEPENING + (1 - place) ** _STEEPENING)  # equation 6-6
    result = working.copy()
    result[edge] += (curve - place)[:, None] * (working[last] - working[first])
    return result


def _unsharp(working: Working) -> Working:
    at = neighbours(working, 1)
    at = neighbours(total([at(dx, 0) for dx in (-1, 0, 1)]), 1)
    around = total([at(0, dy) for dy in (-1, 0, 1)])
    return working + (_UNSHARP - 1) / (18 * _UNSHARP - 9) * (around - 9 * working)


def _smoothed(plane: Plane) -> Plane:
    taps = range(-_SMOOTHING_RADIUS, _SMOOTHING_RADIUS + 1)
    weights = {tap: math.exp(-tap * tap / 2) for tap in taps}
    for _ in range(2):
        at = neighbours(plane, _SMOOTHING_RADIUS)
        plane = (total([weight * at(tap, 0) for tap, weight in weights.items()]) / sum(weights.values())).T
    return plane


_REACH = directional.METHOD.surface.reach + 1 + math.ceil((_SMOOTHING_RADIUS + 1 + _WIDEST) / 2)
METHOD = Method(DDT, Refiner(double, reach=_REACH, cosited=True))
