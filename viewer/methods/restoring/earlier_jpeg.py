"""Finding, in a picture's pixels, a JPEG that it once was: where its blocks lay, and its tables.

A JPEG's cosine coefficients are whole multiples of its table's steps. That survives cropping, and saving in a
finer format, but not resizing. It shows only on the right grid of blocks, and only with the right steps.
The tables that are tried are libjpeg's at each quality, which nearly every program writes.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from viewer.core.arrays import Floats
from viewer.core.quantisation import BLOCK, Quantisation, libjpeg_tables
from viewer.methods.restoring.signals import COSINES, PERIOD, TO_YCC, WAVES, typical_step

QUALITIES = range(5, 94)  # Finer steps than these are lost in the rounding to bytes.
COARSER = 1.4  # An earlier JPEG is worth restoring if its steps are this many times the last one's.

# Agreement is in standard deviations. Pictures with no such JPEG stay far below this, and most are below 0.
LEAST_AGREEMENT = 12
_NEAR_ZERO = 0.35  # steps. Small coefficients are common in any picture, so they are no evidence.
_BINS_PER_LEVEL = 4
_BINS = 1024
_LOW = [(down, across) for down, across in np.ndindex(4, 4) if 0 < down + across < 4]  # coefficients


class EarlierJpeg(NamedTuple):
    tables: Quantisation
    origin: tuple[int, int]  # a pixel at which its blocks of luma and of chroma both start


def earlier_jpeg(patches: Floats, last: Quantisation | None) -> EarlierJpeg | None:
    """The JPEG that shows in (n, 3, side, side) RGB patches, if it is coarser than the `last` one.

    The patches must all start on multiples of PERIOD in the picture.
    """
    finest = COARSER * typical_step(last.luma) if last else 0
    candidates = [tables for tables in _candidates() if typical_step(tables.luma) > finest]
    if not candidates:
        return None
    ycc = np.einsum("kc,ncyx->knyx", TO_YCC, patches)
    scores = _agreement_on_each_grid(ycc[0], np.stack([tables.luma for tables in candidates]))
    y, x, _ = np.unravel_index(scores.argmax(), scores.shape)
    if scores.max() < LEAST_AGREEMENT:
        return None
    # Neighbouring qualities differ more in the higher coefficients, so the likeliest are tried on all.
    ratios = {
        candidates[index]: _coefficients(ycc[0, :, y:, x:])[:, 1:] / candidates[index].luma.ravel()[1:]
        for index in np.argsort(scores[y, x])[-6:]
    }
    tables = max(ratios, key=lambda each: _closeness(ratios[each]).sum())
    by_patch = ratios[tables].reshape(len(patches), -1)
    if not (_every_step_fits(ratios[tables]) and _every_patch_fits(by_patch)):
        return None
    return _with_chroma(ycc[1:], tables, (int(x), int(y)))


@cache
def _candidates() -> list[Quantisation]:
    """libjpeg's tables, and the same for a picture that has since been rotated by a right angle."""
    upright = [libjpeg_tables(quality) for quality in QUALITIES]
    return upright + [tables.transposed() for tables in upright]


def _closeness(ratios: Floats) -> Floats:
    """1 for a coefficient that is a whole number of steps, -1 for one half way between, and 0 near zero."""
    return np.where(np.abs(ratios) > _NEAR_ZERO, np.cos(2 * np.pi * ratios), 0)


@cache
def _closeness_of_bins() -> Floats:
    """(steps, bins): `_closeness` of each bin of sizes, for each step that a table can hold."""
    sizes = (np.arange(_BINS, dtype=np.float32) + 0.5) / _BINS_PER_LEVEL
    return _closeness(sizes / np.arange(256, dtype=np.float32).clip(1)[:, None])


def _agreement_on_each_grid(luma: Floats, tables: Floats) -> Floats:
    """(BLOCK, BLOCK, tables): how well each table fits the low coefficients of the blocks at each offset.

    The coefficients are counted by size first, so that trying a table does not read every block again.
    """
    windows = np.lib.stride_tricks.sliding_window_view
    waves = WAVES[:4].astype(np.float32)
    side = luma.shape[1] - BLOCK
    across = np.einsum("nyix,ui->unyx", windows(luma, side, axis=2)[:, :, :BLOCK], waves)
    first_bins = _BINS * (BLOCK * (np.arange(side)[:, None] % BLOCK) + np.arange(side) % BLOCK)
    total = np.zeros((BLOCK**2, len(tables)), np.float32)
    squares = np.ones_like(total)
    for v, u in _LOW:
        coefficients = np.einsum("nixy,i->nyx", windows(across[u], side, axis=1)[:, :BLOCK], waves[v])
        bins = (np.abs(coefficients) * _BINS_PER_LEVEL).astype(np.intp)
        counts = np.bincount((first_bins + bins)[bins < _BINS], minlength=_BINS * BLOCK**2)
        counts = counts.reshape(BLOCK**2, _BINS).astype(np.float32)
        steps, which = np.unique(tables[:, v, u].astype(np.intp), return_inverse=True)
        closeness = _closeness_of_bins()[steps]
        # einsum, because a matrix product would start BLAS's threads, which spin beside the network's.
        total += np.einsum("gb,sb->gs", counts, closeness)[:, which]
        squares += np.einsum("gb,sb->gs", counts, closeness**2)[:, which]
    return (total / np.sqrt(squares)).reshape(BLOCK, BLOCK, -1)


def _coefficients(planes: Floats) -> Floats:
    """(blocks, 64): the cosine coefficients of the whole blocks of (n, h, w) planes."""
    rows, columns = (side // BLOCK for side in planes.shape[1:])
    blocks = planes[:, : rows * BLOCK, : columns * BLOCK].reshape(-1, rows, BLOCK, columns, BLOCK)
    coefficients: Floats = np.einsum("bp,kp->bk", blocks.swapaxes(2, 3).reshape(-1, BLOCK**2), COSINES)
    return coefficients


def _every_step_fits(ratios: Floats) -> bool:
    """Whether nearly all the well-used coefficients fit. Another program's table shares only a few steps."""
    counts = (np.abs(ratios) > _NEAR_ZERO).sum(axis=0)
    fits = _closeness(ratios).sum(axis=0) > 0.1 * counts
    return bool(counts[fits].sum() > 0.85 * counts.sum())


def _every_patch_fits(ratios: Floats) -> bool:
    """Whether no patch speaks against the JPEG, as the lettering does in a screenshot of a photograph."""
    counts = (np.abs(ratios) > _NEAR_ZERO).sum(axis=1)
    return not np.any((counts > 100) & (_closeness(ratios).sum(axis=1) < 0))


def _with_chroma(chroma: Floats, tables: Quantisation, offset: tuple[int, int]) -> EarlierJpeg:
    """The JPEG with the subsampling, and the grid of chroma, that fit the (2, n, side, side) planes best."""
    assert tables.chroma is not None
    if np.abs(chroma).max() < 0.5:
        return EarlierJpeg(Quantisation(tables.luma, None), offset)
    lowest = [0, 1, BLOCK]
    steps = tables.chroma.ravel()[lowest]
    planes = np.concatenate(chroma)
    side = planes.shape[1] - PERIOD

    def fit(jpeg: EarlierJpeg) -> float:
        (across, down), (x, y) = jpeg.tables.subsampling, jpeg.origin
        covered = planes[:, y : y + side, x : x + side]
        parts = [covered[:, row::down, column::across] for row, column in np.ndindex(down, across)]
        ratios = _coefficients(sum(parts[1:], parts[0]) / len(parts))[:, lowest] / steps
        head_start = 0.1 if jpeg.tables.subsampling == (2, 2) else 0  # Flat colour fits every subsampling.
        return float(np.cos(2 * np.pi * ratios).mean()) + head_start

    jpegs = [
        EarlierJpeg(
            Quantisation(tables.luma, tables.chroma, (across, down)),
            (offset[0] + BLOCK * column, offset[1] + BLOCK * row),
        )
        for across, down in ((2, 2), (1, 1), (2, 1), (1, 2))
        for row, column in np.ndindex(down, across)
    ]
    return max(jpegs, key=fit)
