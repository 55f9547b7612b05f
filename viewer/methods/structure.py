"""The adaptive robust structure tensor (Riehle 2006, chapter 3): an edge's strength and direction.

The thesis gives no window, no Geman-McClure scale and no count of rounds. Those below are ours.
"""

from typing import NamedTuple

import numpy as np

from viewer.core.arrays import Floats, Plane
from viewer.methods.isophotes import gradient
from viewer.methods.neighbourhoods import TIE, neighbours

_RADIUS = 2
_ROUNDS = 2  # After the first, isotropic, estimate.
_FIRST_RADIUS = 1.0  # R of equation 3.11.
_LEAST_RADIUS = 0.4  # Equation 3.13 would shrink the window on a clean edge to a line between the pixels.

REACH = _RADIUS + 1


class Axes(NamedTuple):
    """A tensor's eigenvalues, and the cosine and sine of twice the angle of the first eigenvector."""

    strong: Floats  # across the edge
    weak: Floats  # along it
    cos2: Floats
    sin2: Floats

    def split(self, xx: Floats | float, xy: Floats | float, yy: Floats | float) -> tuple[Floats, Floats]:
        """A vector's squared lengths across the edge and along it, from the products of its components."""
        half = (xx + yy) / 2
        excess = (xx - yy) / 2 * self.cos2 + xy * self.sin2
        return half + excess, half - excess


def axes_of(xx: Floats, xy: Floats, yy: Floats) -> Axes:
    half = (xx + yy) / 2
    spread = np.sqrt(np.square(xx - yy) + 4 * np.square(xy))
    # Where no direction stands out, both angles fade to 0 and `split` treats all directions alike.
    scale = 1 / (spread + TIE**2)
    return Axes(half + spread / 2, np.maximum(half - spread / 2, 0), (xx - yy) * scale, 2 * xy * scale)


def structure_tensor(plane: Plane) -> Floats:
    """The components xx, xy and yy at each pixel, as (3, h, w)."""
    gx, gy = gradient(plane)
    products = [neighbours(product, _RADIUS) for product in (gx * gx, gx * gy, gy * gy)]
    window = [(dx, dy) for dy in range(-_RADIUS, _RADIUS + 1) for dx in range(-_RADIUS, _RADIUS + 1)]
    axes = Axes(*np.zeros((4, *plane.shape), np.float32))
    long = short = np.full(plane.shape, _FIRST_RADIUS, np.float32)

    for round_ in range(_ROUNDS + 1):
        tensor = np.zeros((3, *plane.shape), np.float32)
        weights = np.zeros_like(plane)
        scale = axes.strong + TIE**2  # m squared: a gradient is an outlier by the standard of its own edge.
        across_rate = -0.25 / np.square(short)
        along_rate = -0.25 / np.square(long)
        for dx, dy in window:
            sample = [product(dx, dy) for product in products]
            across, along = axes.split(dx * dx, dx * dy, dy * dy)
            weight = np.exp(across * across_rate + along * along_rate)  # equation 3.14
            if round_:
                weight /= np.square(1 + np.abs(axes.split(*sample)[1]) / scale)  # equation 3.8
            weights += weight
            for component, term in zip(tensor, sample, strict=True):
                component += weight * term
        tensor /= weights
        axes = axes_of(*tensor)
        share = (axes.strong + TIE**2) / (axes.strong + axes.weak + 2 * TIE**2)  # equations 3.12 and 3.13
        long = np.maximum(long * share, _LEAST_RADIUS)
        short = np.maximum(short * (1 - share), _LEAST_RADIUS)
    return tensor
