"""Data-dependent triangulation of scattered vertices: flip each diagonal if that lowers the error."""

import numpy as np

from viewer.core.arrays import Floats, Indices, Integers, Mask
from viewer.sparse.building.fitting import LeastSquares
from viewer.sparse.triangles import areas, twins

_WORTHWHILE = 1e-7  # a smaller gain may be rounding, and could flip back for ever
_MOST_ROUNDS = 30


def flipped(fitter: LeastSquares, points: Integers, triangles: Indices, colours: Floats) -> Indices:
    """`triangles`, with diagonals flipped for as long as that lowers the error with these colours."""
    triangles = triangles.copy()
    misfit = fitter.misfit(points[triangles], colours[triangles])
    unsettled = np.ones(len(triangles), bool)
    for _ in range(_MOST_ROUNDS):
        pairs, other_splits = _quads(points, triangles, unsettled)
        if not len(pairs):
            break
        new = other_splits.reshape(-1, 3)
        new_misfit = fitter.misfit(points[new], colours[new]).reshape(-1, 2)
        gain = misfit[pairs].sum(axis=1) - new_misfit.sum(axis=1)
        wanted = np.argsort(-gain, kind="stable")[: np.count_nonzero(gain > _WORTHWHILE)]
        # A triangle can be in one flip a round: the one that gains most.
        rank = np.arange(len(wanted))[:, None]
        best = np.full(len(triangles), len(wanted))
        np.minimum.at(best, pairs[wanted], rank)
        chosen = wanted[(best[pairs[wanted]] == rank).all(axis=1)]
        triangles[pairs[chosen]] = other_splits[chosen]
        misfit[pairs[chosen]] = new_misfit[chosen]
        unsettled = best < len(wanted)
    return triangles


def _quads(points: Integers, triangles: Indices, among: Mask) -> tuple[Indices, Indices]:
    """The (n, 2) pairs of triangles that form convex quadrilaterals, and their (n, 2, 3) other split."""
    twin = twins(triangles)
    edge = np.flatnonzero(twin > np.arange(len(twin)))
    edge = edge[among[edge // 3] | among[twin[edge] // 3]]
    apex, start, end = (triangles[edge // 3, (edge + k) % 3] for k in range(3))
    opposite = triangles.ravel()[twin[edge]]
    other_splits = np.stack([apex, start, opposite, apex, opposite, end], axis=1).reshape(-1, 2, 3)
    convex = (areas(points[other_splits.reshape(-1, 3)]) > 0).reshape(-1, 2).all(axis=1)
    return np.stack([edge // 3, twin[edge] // 3], axis=1)[convex], other_splits[convex]
