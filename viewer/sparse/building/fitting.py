"""How well triangles on pixel centres can fit a picture, and the colours with which they do.

Vertices are whole (column, row) pairs here. A triangle's pixels are a span in each of its rows, so running
sums along the rows give all that least squares needs without a visit to each pixel.
"""

from typing import NamedTuple

import numpy as np

from viewer.core.arrays import Floats, Indices, Integers, Plane, Working
from viewer.core.errors import import_extra
from viewer.sparse.triangles import barycentric_maps, ranges

_SWEEPS = 50
_BAND = 1 << 16  # pixels measured at a time


class Spans(NamedTuple):
    """The pixels from `start` up to `stop` in a `row` belong to a `triangle`."""

    triangle: Indices
    row: Indices
    start: Indices
    stop: Indices

    def in_raster_order(self) -> "Spans":
        """The spans that are not empty, in the order of their pixels."""
        filled = np.flatnonzero(self.stop > self.start)
        order = filled[np.argsort(self.row[filled] << 32 | self.start[filled])]
        return Spans(*(field[order] for field in self))


def spans(corners: Integers, width: int, height: int) -> Spans:
    """Rasterise (M, 3, 2) corners. However a region is split, it gets the same pixels, each once."""
    ordered = np.take_along_axis(corners, np.argsort(corners[..., 1], axis=1)[..., None], axis=1)
    top, middle, bottom = ordered[..., 1].T
    # A triangle owns its top and left edges, and any other that lies on the picture's border.
    triangle, row = ranges(top, np.where(middle == height - 1, bottom + 1, bottom) - top)
    x0, y0, x1, y1, x2, y2 = ordered.reshape(-1, 6).T.astype(np.float64).take(triangle, axis=1)
    lower = row >= y1
    long = x0 + (x2 - x0) * (row - y0) / (y2 - y0)
    short = x1 + (row - y1) * np.where(lower, x2 - x1, x1 - x0) / np.where(lower, y2 - y1, y1 - y0).clip(1)
    start, stop = (
        np.where(x == width - 1, width, np.ceil(x)).astype(np.intp)
        for x in (np.minimum(long, short), np.maximum(long, short))
    )
    return Spans(triangle, row, start, stop)


class LeastSquares:
    """Fits triangles to one picture, given as (H, W, C) working pixels."""

    def __init__(self, working: Working, alpha: bool) -> None:
        self.working = working
        self.alpha = alpha
        self.height, self.width, channels = working.shape
        self.limits = min(0.0, float(working.min())), max(1.0, float(working.max()))
        # Running sums of colour, and of colour times x.
        self._sums = np.zeros((self.height, self.width + 1, 2, channels))
        self._sums[:, 1:, 0] = self._sums[:, 1:, 1] = working
        self._sums[:, 1:, 1] *= np.arange(self.width)[:, None]
        np.cumsum(self._sums, axis=1, out=self._sums)

    def equations(self, corners: Integers) -> tuple[Floats, Floats]:
        """The (M, 3, 3) and (M, 3, C) sides of each triangle's normal equations for its corners' colours."""
        triangle, row, start, stop = spans(corners, self.width, self.height)
        firsts = np.searchsorted(triangle, np.arange(len(corners)))
        # Positions are taken from the triangle's first corner, which keeps the sums small and exact.
        left, top = corners[:, 0].T.astype(np.float64).take(triangle, axis=1)
        n = stop - start
        x = (start + stop - 1) / 2 - left
        y = row - top
        terms = [n * (x * x + (n * n - 1) / 12), n * x * y, n * x, n * y * y, n * y, n]
        moments = np.add.reduceat(terms, firsts, axis=1).T[:, [[0, 1, 2], [1, 3, 4], [2, 4, 5]]]
        sums = self._sums.reshape(-1, *self._sums.shape[2:])
        offset = row * (self.width + 1)
        plain, by_x = (sums.take(offset + stop, axis=0) - sums.take(offset + start, axis=0)).transpose(
            1, 2, 0
        )
        products = np.add.reduceat([by_x - left * plain, y * plain, plain], firsts, axis=2).transpose(2, 0, 1)
        maps = barycentric_maps((corners - corners[:, :1]).astype(np.float64))
        return maps @ moments @ maps.transpose(0, 2, 1), maps @ products

    def misfit(self, corners: Integers, colours: Floats) -> Floats:
        """Each triangle's squared error with (M, 3, C) colours, less the sum of its pixels' squares."""
        left, right = self.equations(corners)
        misfits: Floats = np.einsum("mkc,mkc->m", colours, left @ colours - 2 * right)
        return misfits

    def fit(self, points: Integers, triangles: Indices) -> Floats:
        """The (N, C) colours of least squared error, among those that can be stored."""
        sparse = import_extra("scipy.sparse", "studio", "fitting a sparse mesh")
        left, right = self.equations(points[triangles])
        rows = np.repeat(triangles, 3, axis=1).ravel()
        columns = np.tile(triangles, 3).ravel()
        matrix = sparse.csr_array((left.ravel(), (rows, columns)))
        wanted = np.stack(
            [np.bincount(triangles.ravel(), c.ravel()) for c in right.transpose(2, 0, 1)], axis=1
        )
        # Jacobi's method, scaled by the row sums, always converges here, and can keep within bounds.
        rate = 1 / matrix.sum(axis=1)[:, None]
        colours = self.working[points[:, 1], points[:, 0]].astype(np.float64)
        for _ in range(_SWEEPS):
            colours += rate * (wanted - matrix @ colours)
            self._bound(colours)
        return colours

    def errors(self, corners: Integers, colours: Floats, raster: Spans) -> Plane:
        """The (H, W) squared errors, summed over the channels, of triangles with (M, 3, C) colours."""
        owner = np.repeat(raster.triangle.astype(np.int32), raster.stop - raster.start).reshape(
            self.height, -1
        )
        maps = barycentric_maps(corners.astype(np.float64))
        planes = np.einsum("mkd,mkc->cdm", maps, colours, order="C")
        error = np.zeros(owner.shape, np.float32)
        band = max(1, _BAND // self.width)
        x = np.arange(self.width)
        y = np.arange(self.height)[:, None]
        for top in range(0, self.height, band):
            rows = slice(top, top + band)
            for channel, plane in enumerate(planes):
                by_x, by_y, level = plane.take(owner[rows], axis=1)
                error[rows] += (by_x * x + by_y * y[rows] + level - self.working[rows, :, channel]) ** 2
        return error

    def _bound(self, colours: Floats) -> None:
        low, high = self.limits
        if self.alpha:
            alpha = np.clip(colours[:, -1:], 0, 1, out=colours[:, -1:])
            np.clip(colours[:, :-1], low * alpha, high * alpha, out=colours[:, :-1])
        else:
            np.clip(colours, low, high, out=colours)
