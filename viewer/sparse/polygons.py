"""Many convex polygons at once, cut by straight lines."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from viewer.core.arrays import Indices, Integers, Points
from viewer.sparse.triangles import cross, ranges

_ON_THE_LINE = 1e-7  # in pixels


@dataclass(frozen=True, eq=False)
class Polygons:
    """Convex polygons with positive areas. One with no corners has been cut away."""

    corners: Points  # (n, 2), one polygon after another
    counts: Integers  # how many corners each has

    @classmethod
    def of(cls, corners: Points) -> "Polygons":
        """From (M, sides, 2) corners."""
        return cls(corners.reshape(-1, 2), np.full(len(corners), corners.shape[1]))

    @cached_property
    def starts(self) -> Indices:
        return np.cumsum(self.counts) - self.counts

    @cached_property
    def following(self) -> Indices:
        """For each corner, the next one round its polygon."""
        following = np.arange(1, len(self.corners) + 1)
        following[(self.starts + self.counts - 1)[self.counts > 0]] = self.starts[self.counts > 0]
        return following

    def take(self, which: Indices) -> "Polygons":
        return Polygons(self.corners[ranges(self.starts[which], self.counts[which])[1]], self.counts[which])

    def cut(self, point: Points, direction: Points) -> "Polygons":
        """What lies on the inner side of a new edge, given for each polygon by a point and a direction."""
        owner = np.repeat(np.arange(len(self.counts)), self.counts)
        unit = direction / np.hypot(*direction.T)[:, None]
        depth = cross(unit.take(owner, axis=0), self.corners - point.take(owner, axis=0))
        depth[abs(depth) < _ON_THE_LINE] = 0
        ahead = depth[self.following]
        survives = np.bincount(owner, depth > 0, len(self.counts)) > 0
        # Each corner may yield itself, then the point where its edge crosses the line.
        kept = np.flatnonzero(np.stack([(depth >= 0) & survives[owner], depth * ahead < 0], axis=1))
        source = kept // 2
        crossing = kept % 2 == 1
        corners = self.corners.take(source, axis=0)
        start = source[crossing]
        share = depth[start] / (depth[start] - ahead[start])
        corners[crossing] += share[:, None] * (self.corners[self.following[start]] - self.corners[start])
        return Polygons(corners, np.bincount(owner[source], minlength=len(self.counts)))

    def fans(self) -> Indices:
        """Triangles that fill the polygons, as rows of three corner numbers."""
        owner, second = ranges(self.starts + 1, np.maximum(self.counts - 2, 0))
        return np.stack([self.starts[owner], second, second + 1], axis=1)
