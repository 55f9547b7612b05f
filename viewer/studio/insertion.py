"""Choosing vertices by error: each round adds one to each of the triangles that fit worst."""

import numpy as np

from viewer.mesh.triangles import ranges
from viewer.studio.delaunay import delaunay
from viewer.studio.fitting import Target, runs

_GROWTH = 0.2  # of the vertices, each round; smaller rounds choose no better


class Insertion:
    """A growing list of (column, row) vertices for one target, the most needed first."""

    def __init__(self, target: Target, negligible: float) -> None:
        """A pixel whose squared error is `negligible` or less never becomes a vertex."""
        self.target, self._negligible = target, negligible
        right, bottom = target.width - 1, target.height - 1
        self.points = np.array([(0, 0), (right, 0), (right, bottom), (0, bottom)])
        self._measure()

    @property
    def exhausted(self) -> bool:
        return not self._totals.any()

    def grow(self, most: int) -> int:
        """Add a round of at most `most` vertices, and return how many.

        Each goes to the centre of its triangle's error. The worst pixel, the usual choice, is often noise, or
        lies next to a vertex that is already there.
        """
        count = min(most, 1 + int(_GROWTH * len(self.points)), int(np.count_nonzero(self._totals)))
        worst = np.argsort(-self._totals, kind="stable")[:count]
        triangle, row, start, stop = runs(self._corners[worst], self.target.width, self.target.height)
        run, x = ranges(start, stop - start)
        free = self._errors[row[run], x] > 0
        triangle, x, y = triangle[run[free]], x[free], row[run[free]]
        weights, firsts = self._errors[y, x], np.searchsorted(triangle, np.arange(count))
        total = np.bincount(triangle, weights)
        distance = sum((z - (np.bincount(triangle, weights * z) / total)[triangle]) ** 2 for z in (x, y))
        nearest = np.flatnonzero(distance == np.minimum.reduceat(distance, firsts)[triangle])
        chosen = nearest[np.searchsorted(triangle[nearest], np.arange(count))]
        self.points = np.vstack([self.points, np.stack([x[chosen], y[chosen]], axis=1)])
        self._measure()
        return count

    def _measure(self) -> None:
        """Find the Delaunay mesh's squared error, and the part in each triangle that a vertex can mend."""
        target, triangles = self.target, delaunay(self.points)
        self._corners = self.points[triangles]
        raster = runs(self._corners, target.width, target.height).in_raster_order()
        errors = target.errors(self._corners, target.fit(self.points, triangles)[triangles], raster)
        self.error = float(errors.sum(dtype=np.float64))
        errors[errors <= self._negligible] = 0
        errors[self.points[:, 1], self.points[:, 0]] = 0
        by_run = np.add.reduceat(errors.ravel(), raster.row * target.width + raster.start)
        self._errors, self._totals = errors, np.bincount(raster.triangle, by_run, len(triangles))
