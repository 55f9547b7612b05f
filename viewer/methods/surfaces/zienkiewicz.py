"""Zienkiewicz's cubic over each DDT triangle, from the colours and slopes at its corners (Janák, §3.2).

Equation 3.2 weights each unit normal by its triangle's area. We take the area in space, not in plan. A
vertex's slope is then the plain mean of its triangles' slopes, whatever the unit of brightness.
"""

import numpy as np

from viewer.core.arrays import Floats, Working
from viewer.methods.method import Method
from viewer.methods.neighbourhoods import neighbours
from viewer.methods.surface import Patch, Surface, split
from viewer.methods.surfaces.ddt import DDT


def sample(patch: Patch, x: Floats, y: Floats) -> Working:
    (column, u), (row, v) = split(x), split(y)
    # Mirror the cell so that the triangle's right angle is at the origin, and its legs run along the axes.
    falls = patch.guide[row, column]
    south = np.where(falls, (v > u)[:, 0], (u + v > 1)[:, 0])
    east = south != falls
    u = np.where(east[:, None], 1 - u, u)
    v = np.where(south[:, None], 1 - v, v)
    vertices = [(column + east, row + south), (column + ~east, row + south), (column + east, row + ~south)]
    mirrors = [np.where(flipped, -1, 1).astype(np.float32)[:, None] for flipped in (east, south)]
    slopes = [Patch(slope, patch.guide) for slope in _slopes(patch)]

    # Equation 3.3, gathered by vertex: its colour, and its slope towards each of the other two.
    bubble = u * v * (1 - u - v)
    colour = np.zeros((len(x), patch.texels.shape[2]), np.float32)
    for vertex, place, own in zip(vertices, [(0, 0), (1, 0), (0, 1)], [1 - u - v, u, v], strict=True):
        colour += (own * own * (3 - 2 * own) + 2 * bubble) * patch.at(*vertex)
        for slope, mirror, point, start in zip(slopes, mirrors, (u, v), place, strict=True):
            colour += (
                mirror * (own * own * (point - start) + bubble / 2 * (1 - 3 * start)) * slope.at(*vertex)
            )
    return colour


def _slopes(patch: Patch) -> tuple[Floats, Floats]:
    """The slopes in x and y at each vertex: the mean over the four to eight triangles that meet there."""
    at = neighbours(patch.texels, 1)
    falls = neighbours(patch.guide, 1)
    in_x = np.zeros_like(patch.texels)
    in_y = np.zeros_like(patch.texels)
    triangles = np.float32(0)
    for dx, dy in ((-1, -1), (1, -1), (-1, 1), (1, 1)):
        # If this cell's diagonal ends at the vertex, both its triangles touch it, so its far sides count.
        both = (falls(min(dx, 0), min(dy, 0)) == (dx == dy))[..., None].astype(np.float32)
        in_x += dx * (at(dx, 0) - at(0, 0) + both * (at(dx, dy) - at(0, dy)))
        in_y += dy * (at(0, dy) - at(0, 0) + both * (at(dx, dy) - at(dx, 0)))
        triangles = triangles + 1 + both
    return in_x / triangles, in_y / triangles


METHOD = Method(Surface("zienkiewicz", sample, reach=DDT.reach + 1, guide=DDT.guide))
