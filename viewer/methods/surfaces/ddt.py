"""Linear interpolation over the two triangles of each cell (Su 2003, §4.3.2), by the extended model."""

from functools import partial

import numpy as np

from viewer.core.arrays import Bits, Floats, Stored, Working
from viewer.mesh.diagonals import diagonals
from viewer.methods.method import Method
from viewer.methods.surface import Patch, TriangleSurface, split


def sample(patch: Patch, x: Floats, y: Floats) -> Working:
    (column, u), (row, v) = split(x), split(y)
    # Mirror each NE-SW cell left to right, so that every diagonal runs from (0, 0) to (1, 1).
    rising = np.logical_not(patch.guide[row, column])
    u = np.where(rising[:, None], 1 - u, u)
    first, last = column + rising, column + ~rising
    above = (u > v)[:, 0]
    start = patch.at(first, row)
    end = patch.at(last, row + 1)
    corner = patch.at(np.where(above, last, first), row + ~above)
    return start + np.maximum(u, v) * (corner - start) + np.minimum(u, v) * (end - corner)


def bits(stored: Stored, extended: bool) -> Bits:
    """The diagonals as a guide. Cells beyond the picture repeat its edge, so they tie and cast no vote."""
    guide = np.zeros(stored.shape[:2], bool)
    guide[:-1, :-1] = diagonals(stored, extended)
    return guide


DDT = TriangleSurface("ddt", sample, reach=1, guide=partial(bits, extended=True))
METHOD = Method(DDT)
