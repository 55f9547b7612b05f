"""A picture as a few coloured vertices and the triangles between them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from viewer.core.arrays import Floats, Indices, Points, Stored, Working
from viewer.core.pixels import Size, to_stored, to_working
from viewer.sparse.polygons import Polygons
from viewer.sparse.triangles import Buckets, areas, edges, ranges, twins

# x and y in the picture, each (n,), give (n, C) working pixels.
Sampler = Callable[[Floats, Floats], Working]

_BATCH = 1 << 14  # points whose temporaries fit in the cache


@dataclass(frozen=True, eq=False)
class SparseMesh:
    """A triangulated picture.

    As in a dense mesh, the outermost vertices lie on pixel centres: the triangles tile
    [0.5, W - 0.5] x [0.5, H - 0.5], and the outer half pixel repeats the edge. Draw `with_rim()`, which
    covers all of [0, W] x [0, H], with the colours in its `working`.
    """

    size: Size
    points: Points  # (N, 2) float32
    colours: Stored  # (N, C) stored values, with straight alpha
    triangles: Indices  # (M, 3) uint32, clockwise on a screen
    # If each premultiplied channel has a grey mesh of its own: those meshes, of which this is the overlay.
    planes: tuple["SparseMesh", ...] = ()

    @cached_property
    def working(self) -> Working:
        """The (N, C) colours as working pixels."""
        return to_working(self.colours[None]).squeeze(0)

    @cached_property
    def corners(self) -> Points:
        """The (M, 3, 2) corners of the triangles, in float64."""
        return self.points.astype(np.float64)[self.triangles]

    def sample(self, x: Floats, y: Floats) -> Working:
        """The linear surface at points of the picture, as (n, C) working pixels."""
        if self.planes:
            return np.hstack([plane.sample(x, y) for plane in self.planes])
        return self.sampler(lambda x, y: self.blend(*self.locate(x, y)))(x, y)

    def pixels(self, surface: Sampler | None = None) -> Stored:
        """The picture at its own size, as stored pixels, from the linear surface or another."""
        width, height = self.size
        pixels = np.empty((width * height, self.colours.shape[1]), self.colours.dtype)
        for start in range(0, len(pixels), 16 * _BATCH):
            y, x = np.divmod(np.arange(start, min(start + 16 * _BATCH, len(pixels))), width)
            working = (surface or self.sample)(x + 0.5, y + 0.5)
            pixels[start : start + len(x)] = to_stored(working[None], pixels.dtype)[0]
        return pixels.reshape(height, width, -1)

    def with_rim(self) -> "SparseMesh":
        """This mesh, followed by the vertices and triangles that carry its edge out to the picture's."""
        start, end = (ends[twins(self.triangles) < 0] for ends in edges(self.triangles))
        rim = np.unique(start)
        points = self.points[rim]
        outwards = np.where(points == np.subtract(self.size, 0.5), 0.5, 0) - np.where(points == 0.5, 0.5, 0)
        points = points + outwards
        outer_start, outer_end = (len(self.points) + np.searchsorted(rim, ends) for ends in (start, end))
        quads = np.stack([end, start, outer_start, end, outer_start, outer_end], axis=1)
        return SparseMesh(
            self.size,
            np.vstack([self.points, points]).astype(np.float32),
            np.vstack([self.colours, self.colours[rim]]),
            np.vstack([self.triangles, quads.reshape(-1, 3)]).astype(np.uint32),
        )

    def locate(self, x: Floats, y: Floats) -> tuple[Indices, Floats]:
        """The triangle that holds each point of the mesh, and the (n, 3) weights of its corners there."""
        return self._buckets.locate(x, y)

    def blend(self, triangle: Indices, weights: Floats) -> Working:
        """The linear surface at located points."""
        colours = self.working.take(self.triangles.take(triangle, axis=0), axis=0)
        blended: Working = np.einsum("nk,nkc->nc", weights.astype(np.float32), colours)
        return blended

    def sampler(self, surface: Sampler) -> Sampler:
        """`surface` for any number of points anywhere. It is given small float64 batches, inside the mesh."""

        def sample(x: Floats, y: Floats) -> Working:
            values = np.empty((len(x), self.colours.shape[1]), np.float32)
            for start in range(0, len(x), _BATCH):
                batch = slice(start, start + _BATCH)
                inside = (
                    np.nan_to_num(np.asarray(along[batch], np.float64)).clip(0.5, side - 0.5)
                    for along, side in zip((x, y), self.size, strict=True)
                )
                values[batch] = surface(*inside)
            return values

        return sample

    @cached_property
    def _buckets(self) -> Buckets:
        return Buckets(self.corners, self.size, self._cell(min(16, 4e6 / len(self.triangles))))

    def _cell(self, cells_a_triangle: float) -> float:
        return math.sqrt(self.size[0] * self.size[1] / (cells_a_triangle * len(self.triangles)))


def overlay(planes: Sequence[SparseMesh]) -> SparseMesh:
    """One mesh with the same linear surface as a mesh for each channel: it has the edges of them all."""
    base = planes[0]
    if len(planes) == 1:
        return base
    pieces = Polygons.of(base.corners)
    parent = np.arange(len(base.triangles))
    for plane in planes[1:]:
        ours, theirs = Buckets(plane.corners, plane.size, plane._cell(8)).near(base.corners)
        counts = np.bincount(ours, minlength=len(base.triangles))
        piece, pair = ranges((np.cumsum(counts) - counts)[parent], counts[parent])
        pieces = pieces.take(piece)
        cutters = plane.corners[theirs[pair]]
        for k in range(3):
            pieces = pieces.cut(cutters[:, k - 1], cutters[:, k] - cutters[:, k - 1])
        left = np.flatnonzero(pieces.counts)
        pieces = pieces.take(left)
        parent = parent[piece[left]]
    # Pieces that meet must share their vertices, or the rasteriser could leave cracks.
    welded, vertex = np.unique(pieces.corners.astype(np.float32).view(np.uint64), return_inverse=True)
    points = welded.view(np.float32).reshape(-1, 2)
    triangles = vertex.ravel()[pieces.fans()]
    triangles = triangles[areas(points.astype(np.float64)[triangles]) != 0]
    working = np.hstack([plane.sample(*points.T) for plane in planes])
    colours = to_stored(working[None], base.colours.dtype)[0]
    return SparseMesh(base.size, points, colours, triangles.astype(np.uint32), tuple(planes))
