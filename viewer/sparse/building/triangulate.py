"""Keeping a picture as a few well-chosen vertices.

From the four corners, vertices are added where the Delaunay mesh fits worst (insertion.py). Their colours are
then fitted (fitting.py) and the diagonals flipped (flips.py), alternately. Janák's co-triangulation drops
vertices within a tolerance; ours keeps them all, and is fitted and flipped like any other mesh.
"""

import itertools
import math
import warnings
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from viewer.core.arguments import check_between, check_whole
from viewer.core.arrays import Integers, Stored
from viewer.core.blas import one_blas_thread
from viewer.core.errors import UsageError, ViewerWarning, check_choice
from viewer.core.pixels import as_stored, has_alpha, to_stored, to_working
from viewer.sparse.building.fitting import LeastSquares
from viewer.sparse.building.flips import flipped
from viewer.sparse.building.insertion import Insertion
from viewer.sparse.delaunay import delaunay
from viewer.sparse.mesh import SparseMesh, overlay


class ColourLayout(StrEnum):
    SHARED = "shared"  # one mesh for all channels
    SEPARATE = "separate"  # a mesh for each channel
    CO = "co"  # their co-triangulation: one mesh on all their vertices


COLOURS = tuple(layout.value for layout in ColourLayout)
DEFAULT_VERTICES = 10_000

_FLIPS_AND_FITS = 3  # each fit makes a few more flips worthwhile
_CLOSE_ENOUGH = 0.1  # decibels above a wanted PSNR
_GUESSES = 4


@one_blas_thread()
def triangulate(
    pixels: ArrayLike,
    vertices: int | None = None,
    *,
    psnr: float | None = None,
    colour: str = "shared",
    flip: bool = True,
    progress: bool = False,
) -> SparseMesh:
    """A mesh of at most `vertices` vertices, or of about the fewest that reach `psnr` decibels.

    With both, whichever comes first ends the work, and a ViewerWarning tells of a PSNR that was not reached.
    With neither, the limit is 10,000 vertices. `colour` is "shared" for one mesh, "separate" for a mesh for
    each channel, or "co" for one mesh on the vertices of those. `flip=False` keeps Delaunay's diagonals.
    """
    stored = as_stored(np.asarray(pixels))
    height, width, channels = stored.shape
    check_choice("colour layout", colour, COLOURS)
    layout = ColourLayout(colour)
    if min(width, height) < 2:
        raise UsageError(f"a mesh needs a picture of at least 2x2 pixels, not {width}x{height}")
    if vertices is not None:
        check_whole("vertices", vertices, 4 if layout is ColourLayout.SHARED else 4 * channels)
    if psnr is not None:
        check_between("psnr", psnr, 0, 200)
    elif vertices is None:
        vertices = DEFAULT_VERTICES
    with tqdm(
        total=vertices, desc="triangulating", unit=" vertices", leave=False, disable=not progress or None
    ) as bar:
        meshes = _Meshes(stored, layout, flip, vertices or stored.size, bar)
        if psnr is None:
            while meshes.grow():
                pass
            return meshes.finished(meshes.count)
        return _smallest(meshes, psnr)


def fidelity(pixels: Stored, mesh: SparseMesh) -> float:
    """The PSNR of a mesh's linear surface, over all channels of the stored `pixels`, premultiplied."""
    difference = to_working(np.atleast_3d(pixels)) - to_working(mesh.pixels())
    return _decibels(float(np.mean(np.square(difference), dtype=np.float64)))


def _decibels(mean_square: float) -> float:
    return -10 * math.log10(mean_square) if mean_square else math.inf


class _Meshes:
    """Meshes of one picture, for every count of vertices up to those chosen so far."""

    def __init__(self, stored: Stored, layout: ColourLayout, flip: bool, limit: int, bar: tqdm) -> None:
        self.stored = stored
        self._flip = flip
        self._limit = limit
        self._bar = bar
        working = to_working(stored)
        whole = [LeastSquares(working, has_alpha(stored))] if layout is not ColourLayout.SEPARATE else []
        planes = [] if layout is ColourLayout.SHARED else np.split(working, working.shape[2], axis=2)
        chosen_on = [LeastSquares(plane, alpha=False) for plane in planes] or whole
        self._merged_on = whole[0] if layout is ColourLayout.CO else None
        negligible = (0.1 / 255 if stored.dtype == np.uint8 else 1e-6) ** 2
        self._insertions = [Insertion(fitter, negligible) for fitter in chosen_on]
        # For each vertex, in the order of choosing, the insertion that it belongs to.
        self._owners = list(range(len(chosen_on))) * 4
        self.least = self.count
        bar.update(self.count)

    @property
    def count(self) -> int:
        return len(self._owners)

    @property
    def estimate(self) -> float:
        """The PSNR of all the vertices so far, which the last fit and the flips will raise."""
        return _decibels(sum(insertion.error for insertion in self._insertions) / self.stored.size)

    def grow(self) -> bool:
        """Add vertices to the channel that fits worst. False if no more are allowed, or of any use."""
        open_ones = [insertion for insertion in self._insertions if not insertion.exhausted]
        if self.count >= self._limit or not open_ones:
            return False
        worst = max(open_ones, key=lambda insertion: insertion.error)
        added = worst.grow(self._limit - self.count)
        self._owners += [self._insertions.index(worst)] * added
        self._bar.update(added)
        return True

    def finished(self, count: int) -> SparseMesh:
        """The mesh on the first `count` vertices."""
        shares = zip(self._insertions, np.bincount(self._owners[:count]), strict=True)
        sheets = [(insertion.fitter, insertion.points[:share]) for insertion, share in shares]
        if self._merged_on:
            sheets = [(self._merged_on, np.vstack([points for _, points in sheets]))]
        return overlay([self._fitted(fitter, np.unique(points, axis=0)) for fitter, points in sheets])

    def _fitted(self, fitter: LeastSquares, points: Integers) -> SparseMesh:
        triangles = delaunay(points)
        colours = fitter.fit(points, triangles)
        for _ in range(_FLIPS_AND_FITS if self._flip else 0):
            triangles = flipped(fitter, points, triangles, colours)
            colours = fitter.fit(points, triangles)
        return SparseMesh(
            (fitter.width, fitter.height),
            (points + 0.5).astype(np.float32),
            to_stored(colours[None], self.stored.dtype)[0],
            triangles.astype(np.uint32),
        )


def _smallest(meshes: _Meshes, psnr: float) -> SparseMesh:
    """Grow until the finished mesh reaches `psnr`, then search for the fewest vertices that still do."""
    while meshes.estimate < psnr and meshes.grow():
        pass
    while (reached := fidelity(meshes.stored, best := meshes.finished(meshes.count))) < psnr:
        if not meshes.grow():
            message = f"{meshes.count:,} vertices reach {reached:.2f} dB, short of {psnr:g} dB"
            warnings.warn(message, ViewerWarning, stacklevel=3)
            return best
    too_few = meshes.least - 1
    enough = meshes.count
    count = meshes.count
    for attempt in itertools.count():
        if enough <= too_few * 1.02 + 1 or psnr <= reached <= psnr + _CLOSE_ENOUGH:
            break
        # A photograph's squared error is about inversely proportional to the vertices. Failing that, bisect.
        count = round(count * 10 ** ((psnr + _CLOSE_ENOUGH / 2 - reached) / 10))
        if attempt >= _GUESSES or not too_few < count < enough:
            count = (too_few + enough) // 2
        reached = fidelity(meshes.stored, mesh := meshes.finished(count))
        if reached >= psnr:
            best = mesh
            enough = count
        else:
            too_few = count
    return best
