"""The two interpolators on the Voronoi diagram (Janák, §3.5 and §3.6).

The diagram depends on the vertices alone, so neither sees a mesh's flipped diagonals. The thesis falls back
to linear interpolation at the border; we cut the cells to the mesh's rectangle, and so reach it.
"""

from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from viewer.core.arrays import Floats, Indices, Mask, Working
from viewer.core.errors import import_extra
from viewer.sparse.delaunay import delaunay
from viewer.sparse.interpolators.zienkiewicz import zienkiewicz
from viewer.sparse.mesh import Sampler, SparseMesh
from viewer.sparse.polygons import Polygons
from viewer.sparse.triangles import cross, edges, ranges, twins

Complexes: TypeAlias = NDArray[np.inexact[Any]]  # points, as x + iy

# Sibson's areas are undefined on a vertex and infinite on the border, so points are moved off both.
_NUDGE = 1e-6


def voronoi(mesh: SparseMesh) -> Sampler:
    """Wachspress's coordinates in each Voronoi cell, whose corners take Zienkiewicz's colours (§4.3)."""
    mesh = _as_delaunay(mesh)
    sites = import_extra("scipy.spatial", "studio", "the Voronoi diagram").KDTree(mesh.points)
    cells = _cells(mesh)
    ahead = cells.following
    # Side j runs from corner j to the next, whose weight depends on sides j and j + 1.
    sides = cells.corners[ahead] - cells.corners
    corner_areas = cross(sides, sides[ahead])
    colours = mesh.sampler(zienkiewicz(mesh))(*cells.corners[ahead].T)
    lines = np.stack([-sides[:, 1], sides[:, 0], cross(cells.corners, sides)])

    def surface(x: Floats, y: Floats) -> Working:
        cell = sites.query(np.stack([x, y], axis=1))[1]
        point, side = ranges(cells.starts[cell], cells.counts[cell])
        a, b, c = lines.take(side, axis=1)
        depth = np.maximum(a * x[point] + b * y[point] + c, 1e-10)
        weights = corner_areas[side] / (depth * depth[np.arange(len(side)) + ahead[side] - side])
        return _weighted_means(point, weights, colours.take(side, axis=0))

    return surface


def natural(mesh: SparseMesh) -> Sampler:
    """Sibson's natural neighbours: a vertex counts by the area that a point would take from its cell."""
    mesh = _as_delaunay(mesh)
    across = twins(mesh.triangles).reshape(-1, 3).T
    # Points are complex numbers here.
    corners: Complexes = (mesh.corners @ [1, 1j]).T
    centres = corners[0] + _circumcentre(corners[1] - corners[0], corners[2] - corners[0])
    radii = abs(corners[0] - centres)

    def surface(x: Floats, y: Floats) -> Working:
        x = (x + _NUDGE).clip(max=mesh.size[0] - 0.5 - _NUDGE)
        y = (y + _NUDGE / np.e).clip(max=mesh.size[1] - 0.5 - _NUDGE / np.e)
        where = x + 1j * y
        found = []
        # The triangles whose circumcircles hold a point form a tree: walk it outwards from the point's own.
        point = np.arange(len(x))
        triangle = mesh.locate(x, y)[0]
        entry = np.full(len(x), -1)
        while len(point):
            here = where[point]
            twin = across.take(triangle, axis=1)
            inner = (twin >= 0) & (abs(here - centres[twin // 3]) < radii[twin // 3])
            taken = _taken(corners.take(triangle, axis=1) - here, centres[triangle] - here, inner)
            found.append((np.tile(point, 3), taken.ravel(), mesh.triangles[triangle].T.ravel()))
            edge, walker = np.nonzero(inner & (np.arange(3)[:, None] != entry))
            point = point[walker]
            triangle, entry = np.divmod(twin[edge, walker], 3)
        point, weights, vertex = map(np.concatenate, zip(*found, strict=True))
        return _weighted_means(point, weights, mesh.working.take(vertex, axis=0))

    return surface


def _taken(corners: Complexes, centre: Complexes, inner: Mask) -> Floats:
    """A triangle's share of twice the area that a point at the origin takes from each corner's cell.

    That area's outline passes the circumcentres of the corner's triangles, and crosses the bisector of each
    edge between them. Any point of that bisector will do, unless the edge is an outer one: there the outline
    meets the new cell's own corner.
    """
    start, end = corners[[1, 2, 0]], corners[[2, 0, 1]]
    stops = (start + end) / 2
    stops[~inner] = _circumcentre(start[~inner], end[~inner])
    # Measured from halfway to the corner, the side that closes the outline adds nothing.
    shares: Floats = ((centre - corners / 2).conj() * (stops[[1, 2, 0]] - stops[[2, 0, 1]])).imag
    return shares


def _circumcentre(a: Complexes, b: Complexes) -> Complexes:
    """The centre of the circle through 0, `a` and `b`."""
    return a * b * (a - b).conj() / (2j * (a.conj() * b).imag)


def _weighted_means(point: Indices, weights: Floats, colours: Floats) -> Floats:
    sums = np.stack([np.bincount(point, weights * channel) for channel in colours.T], axis=1)
    return sums / np.bincount(point, weights)[:, None]


def _as_delaunay(mesh: SparseMesh) -> SparseMesh:
    return replace(mesh, triangles=delaunay(mesh.points).astype(np.uint32))


def _cells(mesh: SparseMesh) -> Polygons:
    """Each vertex's cell: the mesh's rectangle, cut by the bisector towards each Delaunay neighbour."""
    points = mesh.points.astype(np.float64)
    start, end = edges(mesh.triangles)
    site, neighbour = np.unique(np.hstack([[start, end], [end, start]]), axis=1)
    counts = np.bincount(site)
    first = np.cumsum(counts) - counts
    rectangle = 0.5 + np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * np.subtract(mesh.size, 1)
    cells = Polygons.of(np.tile(rectangle, (len(points), 1, 1)))
    for k in range(counts.max()):
        other = points[neighbour[first + k % counts]]
        cells = cells.cut((points + other) / 2, (other - points)[:, ::-1] * (-1, 1))
    return cells
