"""Cutting an area of any shape into a few rectangles that take about the same work."""

from collections.abc import Iterator

import numpy as np

from viewer.core.arrays import Integers, Mask
from viewer.core.geometry import Box

_FULL = 0.8  # A rectangle is cut again unless at least this share of it holds work.


def rectangles(work: Mask | Integers, parts: int, small: int = 1) -> Iterator[Box]:
    """Boxes that cover every element of (h, w) `work` which is not zero, and do not overlap.

    There are `parts` of them, or more where the area's shape needs that. A box of no more than `small`
    elements is never cut. `work` must not be all zero.
    """
    rows, columns = np.flatnonzero(work.any(axis=1)), np.flatnonzero(work.any(axis=0))
    bounds = Box(int(columns[0]), int(rows[0]), int(columns[-1]) + 1, int(rows[-1]) + 1)
    work = work[bounds.top : bounds.bottom, bounds.left : bounds.right]
    if work.size <= small or (parts == 1 and np.count_nonzero(work) >= _FULL * work.size):
        yield bounds
        return

    # Cut across the longer side, so that the boxes are nearly square and have the least margin.
    is_wide = work.shape[1] >= work.shape[0]
    work_before = work.sum(axis=0 if is_wide else 1).cumsum()
    first_parts = max(1, parts // 2)
    second_parts = max(1, parts - first_parts)
    fair_share = work_before[-1] * first_parts / (first_parts + second_parts)
    cut = int(np.abs(work_before[:-1] - fair_share).argmin()) + 1
    first, second = (work[:, :cut], work[:, cut:]) if is_wide else (work[:cut], work[cut:])
    x, y = (cut, 0) if is_wide else (0, cut)
    for box in rectangles(first, first_parts, small):
        yield box.moved(bounds.left, bounds.top)
    for box in rectangles(second, second_parts, small):
        yield box.moved(bounds.left + x, bounds.top + y)
