"""SciPy's Delaunay triangulation, in the form that viewer/sparse/triangles.py expects."""

import numpy as np

from viewer.core.arrays import Indices, Integers, Points
from viewer.core.errors import import_extra
from viewer.sparse.triangles import areas


def delaunay(points: Points | Integers) -> Indices:
    """The (M, 3) triangles of (N, 2) points, each with a positive area."""
    spatial = import_extra("scipy.spatial", "studio", "a Delaunay triangulation")
    points = points.astype(np.float64)
    triangles = spatial.Delaunay(points).simplices.astype(np.intp)
    area = areas(points[triangles])
    # Qhull may join three points along a straight border into a triangle with no area.
    clockwise: Indices = np.where(area[:, None] > 0, triangles, triangles[:, ::-1])[area != 0]
    return clockwise
