"""The seam of least error between a patch and what it overlaps.

It is found as a minimum cut, so the overlap may have any shape: one side, a corner, or a ring round a hole.
"""

import numpy as np

from viewer.core.arrays import Integers, Mask, Plane
from viewer.core.errors import import_extra

_OLD = 0  # the graph's two terminals
_NEW = 1
_STEPS = 1000  # SciPy's flows are whole numbers


def new_side(difference: Plane, old: Mask, new: Mask) -> Mask:
    """Which pixels to take from the patch. All arrays are (h, w).

    The pixels in `old` must stay, and those in `new` are empty. Parting two neighbours costs the `difference`
    between patch and picture at both; an empty pixel borrows its neighbour's.
    """
    free = ~(old | new)
    if not free.any() or not old.any():
        return ~old
    sparse = import_extra("scipy.sparse", "studio", "texture synthesis")
    graphs = import_extra("scipy.sparse.csgraph", "studio", "texture synthesis")
    node = np.where(free, 1 + np.cumsum(free).reshape(free.shape), np.where(old, _OLD, _NEW)).astype(np.int32)
    cost = np.where(new, 0, difference)
    cost = (cost / (cost.max() or 1) * _STEPS).astype(np.int32)

    def pairs(values: Integers) -> Integers:
        return np.hstack(
            [[values[:-1].ravel(), values[1:].ravel()], [values[:, :-1].ravel(), values[:, 1:].ravel()]]
        )

    ends = pairs(node)
    # The extra 1 makes the shorter of two equal seams win.
    capacity = pairs(cost).sum(axis=0) * np.where((ends == _NEW).any(axis=0), 2, 1) + 1
    useful = ends.max(axis=0) > _NEW
    ends = ends[:, useful]
    capacity = capacity[useful].astype(np.int32)
    graph = sparse.csr_array((np.tile(capacity, 2), (ends.ravel(), ends[::-1].ravel())))
    spare = graph - graphs.maximum_flow(graph, _OLD, _NEW).flow
    taken = np.ones(graph.shape[0], bool)
    taken[graphs.breadth_first_order(spare > 0, _OLD, return_predecessors=False)] = False
    return taken[node]
