"""From a Bayer mosaic to a colour picture, tile by tile."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from viewer.core.arrays import Floats, Indices, Stored
from viewer.core.errors import UsageError, check_choice
from viewer.core.pixels import as_stored
from viewer.core.samples import as_type
from viewer.core.workers import spread
from viewer.demosaicing import thesis
from viewer.demosaicing.learned import learned

PATTERNS = ("RGGB", "GRBG", "GBRG", "BGGR")
DEFAULT_METHOD = "learned"
DEMOSAICERS: dict[str, Callable[[Floats], Floats]] = {
    "bilinear": partial(thesis.plain, triangles=False),
    "bilinear-difference": partial(thesis.by_differences, triangles=False),
    "ddt": partial(thesis.plain, triangles=True),
    "ddt-difference": partial(thesis.by_differences, triangles=True),
    "median": thesis.median,
    "learned": learned,
}

_TILE = 256  # Small enough for the temporaries to stay in the processor's cache.
_MARGIN = 16  # The farthest that any method reads.


class _TileSide(NamedTuple):
    """A tile, along one axis."""

    filled: slice  # its pixels in the result
    # Its pixels in the mosaic, with margins. In any pattern they begin at a red one, and their count is even.
    read: Indices
    kept: slice  # where the pixels of `filled` lie among those of `read`


def demosaic(mosaic: ArrayLike, pattern: str = "RGGB", method: str = DEFAULT_METHOD) -> Stored:
    """The (H, W, 3) colours of an (H, W) Bayer mosaic, in its type: uint8, uint16 or float of any scale.

    `pattern` names the top left 2x2 pixels, row by row. Measured samples come back unchanged. Integers are
    rounded and clipped; floats may overshoot the mosaic's range at sharp edges.
    """
    pattern = pattern.upper() if isinstance(pattern, str) else pattern
    check_choice("pattern", pattern, PATTERNS)
    check_choice("demosaicing method", method, DEMOSAICERS)
    samples = np.asarray(mosaic)
    if samples.shape[2:] not in ((), (1,)) or samples.ndim < 2 or min(samples.shape[:2]) < 2:
        raise UsageError(f"a mosaic must have one channel and at least 2x2 pixels, not shape {samples.shape}")
    samples = as_stored(samples)[..., 0]

    result = np.empty((*samples.shape, 3), samples.dtype)
    red_row, red_column = divmod(pattern.index("R"), 2)
    tiles = itertools.product(
        _tile_sides(samples.shape[0], red_row), _tile_sides(samples.shape[1], red_column)
    )

    def fill(tile: tuple[_TileSide, _TileSide]) -> None:
        rows, columns = tile
        colours = _demosaic_tile(samples[np.ix_(rows.read, columns.read)], DEMOSAICERS[method])
        for channel, plane in enumerate(colours):
            result[rows.filled, columns.filled, channel] = plane[rows.kept, columns.kept]

    spread(fill, list(tiles))
    for site, channel in sites(pattern):
        result[(*site, channel)] = samples[site]
    return result


def sites(pattern: str) -> Iterator[tuple[tuple[slice, slice], int]]:
    """The four interleaved grids of a mosaic, each with the channel that it measures."""
    for index, colour in enumerate(pattern):
        yield np.s_[index // 2 :: 2, index % 2 :: 2], "RGB".index(colour)


def _tile_sides(length: int, red: int) -> Iterator[_TileSide]:
    """The tiles along one axis, on which the first red pixel is number `red`."""
    before = _MARGIN + red
    # Mirroring about the outer pixels keeps the pattern going.
    mirrored = np.pad(np.arange(length), (before, _MARGIN + 2), mode="reflect")
    for start in range(0, length, _TILE):
        size = min(_TILE, length - start)
        read = before + size + _MARGIN
        pixels = mirrored[start : start + read + read % 2]
        yield _TileSide(slice(start, start + size), pixels, slice(before, before + size))


def _demosaic_tile(tile: Stored, method: Callable[[Floats], Floats]) -> Stored:
    if tile.dtype.kind != "f":
        return as_type(method(tile.astype(np.float32)), tile.dtype)
    # Scaling by a power of two loses nothing, and brings any float into the range of float32.
    wide = tile.astype(np.promote_types(tile.dtype, np.float32), copy=False)
    peak = np.abs(wide).max(where=np.isfinite(wide), initial=0)
    exponent = np.frexp(peak)[1]
    scaled = _with_gaps_filled(np.ldexp(wide, -exponent).astype(np.float32))
    with np.errstate(over="ignore"):
        return as_type(np.ldexp(method(scaled).astype(wide.dtype, copy=False), exponent), tile.dtype)


def _with_gaps_filled(tile: Floats) -> Floats:
    """NaN and infinity replaced, ring by ring, by the mean of the nearest samples of the same colour."""
    known = np.isfinite(tile)
    if known.all():
        return tile
    filled = np.where(known, tile, 0)
    for _ in range(_MARGIN // 2):  # No method reads further into a gap than this.
        padded = np.pad(np.array([filled, known], np.float32), [(0, 0), (2, 2), (2, 2)])
        rows = padded[:, :-4] + padded[:, 2:-2] + padded[:, 4:]
        total, count = rows[..., :-4] + rows[..., 2:-2] + rows[..., 4:]
        reached = ~known & (count > 0)
        filled[reached] = total[reached] / count[reached]
        known |= reached
    return filled
