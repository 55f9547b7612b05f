"""Choosing vertices by error: each round adds one to each of the triangles that fit worst."""

import numpy as np

from viewer.sparse.building.fitting import LeastSquares, spans
from viewer.sparse.delaunay import delaunay
from viewer.sparse.triangles import ranges

_GROWTH = 0.15  # of the vertices, each round; smaller rounds take longer and choose hardly better


class Insertion:
    """A growing list of (column, row) vertices for one picture, the most needed first."""

    def __init__(self, fitter: LeastSquares, negligible: float) -> None:
        """A pixel whose squared error is `negligible` or less never becomes a vertex."""
        self.fitter = fitter
        self._negligible = negligible
        right, bottom = fitter.width - 1, fitter.height - 1
        self.points = np.array([(0, 0), (right, 0), (right, bottom), (0, bottom)])
        self._measure()

    @property
    def exhausted(self) -> bool:
        return not self._totals.any()

    def grow(self, most: int) -> int:
        """Add a round of at most `most` vertices, each on its triangle's worst pixel. Returns how many."""
        count = min(most, 1 + int(_GROWTH * len(self.points)), int(np.count_nonzero(self._totals)))
        worst = np.argsort(-self._totals, kind="stable")[:count]
        triangle, row, start, stop = spans(self._corners[worst], self.fitter.width, self.fitter.height)
        run, x = ranges(start, stop - start)
        triangle = triangle[run]
        y = row[run]
        errors = self._errors[y, x]
        each = np.arange(count)
        peaks = np.flatnonzero(
            errors == np.maximum.reduceat(errors, np.searchsorted(triangle, each))[triangle]
        )
        chosen = peaks[np.searchsorted(triangle[peaks], each)]
        self.points = np.vstack([self.points, np.stack([x[chosen], y[chosen]], axis=1)])
        self._measure()
        return count

    def _measure(self) -> None:
        """Find the Delaunay mesh's squared error, and the part in each triangle that a vertex can mend."""
        fitter = self.fitter
        triangles = delaunay(self.points)
        x, y = self.points.T
        # Fitted colours leave their worst errors right beside the vertices, which would draw new ones there.
        # The pixels' own colours carry their noise. Halfway between chooses better than either.
        colours = (fitter.fit(self.points, triangles) + fitter.working[y, x]) / 2
        self._corners = self.points[triangles]
        raster = spans(self._corners, fitter.width, fitter.height).in_raster_order()
        errors = fitter.errors(self._corners, colours[triangles], raster)
        self.error = float(errors.sum(dtype=np.float64))
        errors[errors <= self._negligible] = errors[y, x] = 0
        by_span = np.add.reduceat(errors.ravel(), raster.row * fitter.width + raster.start)
        self._errors = errors
        self._totals = np.bincount(raster.triangle, by_span, len(triangles))
