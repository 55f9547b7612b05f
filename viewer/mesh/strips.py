"""A tile's triangles as one long strip of 16-bit indices.

The thesis (§4.4.7) starts a new strip at each change of diagonal. Here one repeated index flips the
diagonal instead, and two join each short strip to the next; both make triangles of no area.

The short strips run down a band of rows, and follow each other from left to right. So any run of columns in
a band is one range of indices, and a view is culled closely in few draw calls.
"""

from dataclasses import dataclass

import numpy as np

from viewer.core.arrays import Bits, Indices, Integers
from viewer.mesh.tiles import BAND, Run


@dataclass(frozen=True)
class Strips:
    indices: Indices  # uint16, into the tile's vertices row by row
    starts: Indices  # where each column of each band begins in `indices`, and where the last one ends
    columns: int

    def ranges(self, runs: list[Run], merge: bool = True) -> list[tuple[int, int]]:
        """The first index and the count of each draw call. With `merge`, adjoining runs share one."""
        ranges: list[tuple[int, int]] = []
        index_at = self.starts.item
        columns = self.columns
        last_end = -1
        for band, start, stop in runs:
            first, end = index_at(band * columns + start), index_at(band * columns + stop)
            if merge and first == last_end:
                first = ranges.pop()[0]
            ranges.append((first, end - first))
            last_end = end
        return ranges


def build_strips(bits: Bits) -> Strips:
    """The strips over (h, w) cells, True for NW-SE. There may be at most 65,535 vertices."""
    rows, columns = bits.shape
    whole = rows - rows % BAND
    parts = [_bands(bits[:whole].reshape(-1, BAND, columns), 0)] if whole else []
    if whole < rows:
        parts.append(_bands(bits[None, whole:], whole))
    lengths = np.concatenate([[0], *(lengths for _, lengths in parts)])
    return Strips(np.concatenate([indices for indices, _ in parts]), lengths.cumsum(), columns)


def _bands(bits: Bits, top: int) -> tuple[Indices, Integers]:
    """The indices over (bands, rows, columns) cells that start at row `top`, and the length of each strip."""
    bands, rows, columns = bits.shape
    cells = bits.transpose(0, 2, 1)
    # A strip takes the two vertices of each row: the right one first where the cell above falls NW-SE.
    falls = np.concatenate([cells[..., :1], cells], axis=2)
    row = top + rows * np.arange(bands, dtype=np.uint16)[:, None, None] + np.arange(rows + 1, dtype=np.uint16)
    left = row * (columns + 1) + np.arange(columns, dtype=np.uint16)[:, None]
    first, second = left + falls, left + ~falls

    # Lay every index down once, and repeat some. [first, second, first] flips the diagonal for the next cell.
    slots = np.empty((bands, columns, 3 * rows + 4), np.uint16)
    slots[..., 1::3] = first
    slots[..., 2::3] = second
    slots[..., 3::3] = first
    slots[..., 0] = first[..., 0]
    slots[..., -1] = second[..., -1]
    keep = np.ones(slots.shape, bool)
    flips = falls[..., :-1] != falls[..., 1:]
    keep[..., 3:-1:3] = flips
    return slots.ravel().compress(keep.ravel()), (2 * rows + 4 + np.count_nonzero(flips, axis=2)).ravel()
