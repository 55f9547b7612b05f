"""The adaptive bilateral extensor (Riehle 2006, §4.4): an extensor on those pixels that share an edge's side.

Tones run from 0 to 1 here. The thesis names no scale, but its threshold and radii make sense on no other.
"""

import functools

import numpy as np

from viewer.core.arrays import Floats, Mask, Plane, Working
from viewer.core.pixels import has_alpha
from viewer.methods import structure
from viewer.methods.method import Method, Refiner
from viewer.methods.neighbourhoods import TIE, Neighbours, interleaved, mean, neighbours, tone, total
from viewer.methods.refiners.extensor import extensor_weights, isotropic_weights
from viewer.methods.surfaces.ddt import DDT

_EDGE = 0.001  # The least strength of an edge (§4.4.1, line 10).
_ROUNDS = 2  # Equation 4.32 iterates to a tolerance that it does not give.
# We centre the 5x5 window on the new pixel, and keep the 16 originals nearest it. That bounds the ellipses
# too, and leaves few enough masks for each one's weights to be solved in advance.
_TAPS = 16
_RADIUS = 2

Offset = tuple[float, float]


def double(working: Working) -> Working:
    planes = [neighbours(plane, _RADIUS) for plane in np.moveaxis(working, 2, 0)]
    tensor = [neighbours(component, 1) for component in structure.structure_tensor(tone(working))]
    east, south, middle = (_child(planes, tensor, place) for place in ((0.5, 0), (0, 0.5), (0.5, 0.5)))
    return interleaved(_regularised(east, south, middle), east, south, middle)


def _child(
    planes: list[Neighbours[np.floating]], tensor: list[Neighbours[np.floating]], place: Offset
) -> Working:
    """The (h, w, C) new pixels that lie at `place` from each original."""
    window = _window(place)
    table = _weights_by_mask((max(place), min(place)))
    colours = np.array([[plane(dx, dy) for plane in planes] for dx, dy in window])
    estimate = total([weight * colour for weight, colour in zip(table[0], colours, strict=True)])

    # A new pixel has no tensor of its own, so it takes the mean of its two or four parents'.
    parents = window[: 4 if all(place) else 2]
    axes = structure.axes_of(*(mean([component(*parent) for parent in parents]) for component in tensor))
    inside = [_in_ellipse(axes, dx - place[0], dy - place[1]) for dx, dy in window]
    inside[: len(parents)] = [np.ones_like(inside[0])] * len(parents)  # The thinnest ellipse would be empty.
    edge = axes.strong - axes.weak >= _EDGE**2

    # Equation 4.14 compares a colour with a difference of colours. We follow the prose and Figure 4.8:
    # a pixel is admitted if its Tukey weight is not zero, that is, if it lies within sigma of the estimate.
    sigma = _bands(np.ptp(colours, axis=0)) / 2 + TIE
    for _ in range(_ROUNDS):
        mask = np.zeros(edge.shape, np.uint16)
        for bit, (colour, near) in enumerate(zip(colours, inside, strict=True)):
            mask |= (near & (_bands(np.abs(colour - estimate)) <= sigma)).astype(np.uint16) << bit
        weights = np.ascontiguousarray(np.moveaxis(table.take(mask * edge, axis=0), 2, 0))
        estimate = total([weight * colour for weight, colour in zip(weights, colours, strict=True)])
    return np.moveaxis(estimate, 0, 2)


def _in_ellipse(axes: structure.Axes, dx: float, dy: float) -> Mask:
    """Equation 4.31, whose radii are in pixels of the finer grid."""
    across, along = axes.split(4 * dx * dx, 4 * dx * dy, 4 * dy * dy)
    return across * axes.strong + along * axes.weak <= 1


def _bands(differences: Floats) -> Plane:
    """The mean of (C, h, w) differences over the colours (equation 4.15), plus the difference in alpha."""
    colours = len(differences) - has_alpha(differences.T)
    distance: Plane = differences[:colours].mean(axis=0) + differences[colours:].sum(axis=0)
    return distance


def _regularised(east: Working, south: Working, middle: Working) -> Working:
    """Each original again, from the eight new pixels around it (§4.4.1, lines 27 to 34)."""
    ring = [(-1, 0), (1, 0), (0, -1), (0, 1), (-1, -1), (1, -1), (-1, 1), (1, 1)]
    weights = isotropic_weights(np.array(ring))
    beside, over, around = (neighbours(grid, 1) for grid in (east, south, middle))
    sides = total([beside(-1, 0), east, over(0, -1), south])
    remade: Working = weights[0] * sides + weights[-1] * total(
        [around(-1, -1), around(0, -1), around(-1, 0), middle]
    )
    return remade


def _window(place: Offset) -> list[tuple[int, int]]:
    """The originals nearest `place`, nearest first. Swapping x and y keeps their order and weights."""
    if place[1] > place[0]:
        return [(dy, dx) for dx, dy in _window((place[1], place[0]))]
    square = [(dx, dy) for dy in range(-_RADIUS, _RADIUS + 1) for dx in range(-_RADIUS, _RADIUS + 1)]
    return sorted(square, key=lambda at: (at[0] - place[0]) ** 2 + (at[1] - place[1]) ** 2)[:_TAPS]


@functools.cache
def _weights_by_mask(place: Offset) -> Floats:
    """Row m has the weights when the bits of m admit the window's pixels. Row 0 admits them all."""
    masks = (np.arange(1 << _TAPS)[:, None] >> np.arange(_TAPS)) & 1 == 1
    masks[0] = True
    offsets = np.subtract(_window(place), place)
    return np.concatenate([extensor_weights(offsets, batch) for batch in np.split(masks, 256)])


METHOD = Method(DDT, Refiner(double, reach=structure.REACH + 1, cosited=True))
