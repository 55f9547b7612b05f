"""The direction and curvature of the lines of equal tone (Wang 2004, §5.2.1 and §5.2.3)."""

import numpy as np

from viewer.core.arrays import Plane
from viewer.methods.neighbourhoods import corners, neighbours


def gradient(plane: Plane) -> tuple[Plane, Plane]:
    """The slopes in x and y at each pixel, by the improved Sobel operator (equation 5-5)."""
    at = neighbours(plane, 1)
    in_x = 3 * ((at(1, -1) - at(-1, -1)) + (at(1, 1) - at(-1, 1))) + 10 * (at(1, 0) - at(-1, 0))
    in_y = 3 * ((at(-1, 1) - at(-1, -1)) + (at(1, 1) - at(1, -1))) + 10 * (at(0, 1) - at(0, -1))
    return in_x / 32, in_y / 32


def bending(gx: Plane, gy: Plane) -> tuple[Plane, Plane]:
    """At each cell's middle: the isophote's curvature times the steepness cubed, and that steepness.

    These are equations 5-12 and 5-16, which differentiate the bilinear blend of the corners' gradients.
    The division is left to the caller, who knows what to do where the picture is flat.
    """
    (fx, fxx, fxy) = _at_middles(gx)
    (fy, fyx, fyy) = _at_middles(gy)
    return np.abs(fx * fy * (fxy + fyx) - fx * fx * fyy - fy * fy * fxx), np.sqrt(fx * fx + fy * fy)


def _at_middles(plane: Plane) -> tuple[Plane, Plane, Plane]:
    """The value of the bilinear surface, and its slopes in x and y."""
    nw, ne, sw, se = corners(plane)
    return (nw + ne + sw + se) / 4, ((ne - nw) + (se - sw)) / 2, ((sw - nw) + (se - ne)) / 2
