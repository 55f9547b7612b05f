"""One bit a cell: which diagonal follows the edge there (Su 2003, §3.2.4 and §3.2.6)."""

from typing import NamedTuple

import numpy as np

from viewer.core.arrays import Bits, Integers, Mask, Stored
from viewer.core.pixels import LUMINANCE, as_stored, finite, has_alpha, white_level

_BLOCK_PIXELS = 1 << 16  # Worked at a time, so that the temporaries stay in the processor's cache.


def diagonals(pixels: Stored, extended: bool = True) -> Bits:
    """The diagonal of every cell: bool, (H - 1, W - 1), True for NW-SE.

    The basic model takes the diagonal whose ends differ less. The extended model lets six or more of the
    3x3 cells around overrule that.
    """
    stored = as_stored(np.asarray(pixels))
    height, width = stored.shape[0] - 1, stored.shape[1] - 1
    votes = np.empty((height, width), np.int8)
    step = max(8, _BLOCK_PIXELS // (width + 1))
    for top in range(0, height, step):
        votes[top : top + step] = _votes(stored[top : top + step + 1])
    return _with_neighbours(votes) if extended else votes >= 0


class Explanation(NamedTuple):
    """Why one cell has its diagonal. Values are in the pixels' own units, premultiplied by any alpha."""

    luminances: tuple[float, ...]  # NW, NE, SW, SE
    differences: tuple[float, ...]  # along NW-SE and NE-SW, with any difference in alpha added
    # The votes of the 3x3 cells around it, row by row: +1 for NW-SE, -1 for NE-SW, 0 for neither.
    votes: tuple[int, ...]
    falls: bool  # whether the diagonal is NW-SE


def explain(stored: Stored, extended: bool) -> Explanation:
    """The middle cell of (4, 4, C) vertices, by the very arithmetic that `diagonals` uses."""
    planes = _planes(stored[1:3, 1:3])
    unit = sum(LUMINANCE) * (white_level(stored.dtype) if has_alpha(stored) else 1)
    return Explanation(
        tuple((planes[0].ravel() / unit).tolist()),
        tuple(difference.item() / unit for difference in _differences(planes)),
        tuple(_votes(stored).ravel().tolist()),
        bool(diagonals(stored, extended)[1, 1]),
    )


def _votes(stored: Stored) -> Integers:
    """+1 for NW-SE, -1 for NE-SW, and 0 for a cell that abstains."""
    falling, rising = _differences(_planes(stored))
    votes: Integers = np.less(falling, rising).view(np.int8) - np.greater(falling, rising).view(np.int8)
    return votes


def _differences(planes: list[Stored]) -> tuple[Stored, Stored]:
    """How much the ends of each cell's NW-SE diagonal differ, and those of its NE-SW one."""
    falling = sum(np.abs(plane[:-1, :-1] - plane[1:, 1:]) for plane in planes)
    rising = sum(np.abs(plane[:-1, 1:] - plane[1:, :-1]) for plane in planes)
    return np.asarray(falling), np.asarray(rising)


def _planes(stored: Stored) -> list[Stored]:
    """Premultiplied luminance, then alpha if there is any, on one scale; exact for integer pixels."""
    stored = finite(stored)
    wide: type = np.float64
    if stored.dtype.kind != "f":
        wide = np.int32 if stored.dtype == np.uint8 and not has_alpha(stored) else np.int64
    weights = LUMINANCE if stored.shape[2] >= 3 else (sum(LUMINANCE),)
    luminance: Stored = stored[..., 0].astype(wide) * weights[0]
    for channel, weight in enumerate(weights[1:], 1):
        luminance += stored[..., channel].astype(wide) * weight
    if not has_alpha(stored):
        return [luminance]
    alpha: Stored = stored[..., -1].astype(wide)
    return [luminance * alpha, alpha * (sum(LUMINANCE) * int(white_level(stored.dtype)))]


def _with_neighbours(votes: Integers) -> Bits:
    falling, rising = _count_3x3(votes > 0), _count_3x3(votes < 0)
    # The thesis has no rule for ties. Calling them NW-SE would break every thin rising line into beads.
    own: Bits = (votes > 0) | ((votes == 0) & (falling >= rising))
    return (falling >= 6) | (own & (rising < 6))


def _count_3x3(flags: Mask) -> Integers:
    padded = np.zeros((flags.shape[0] + 2, flags.shape[1] + 2), np.uint8)
    padded[1:-1, 1:-1] = flags
    rows: Integers = padded[:-2] + padded[1:-1] + padded[2:]
    return rows[:, :-2] + rows[:, 1:-1] + rows[:, 2:]
