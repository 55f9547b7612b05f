"""What the restoring network is told about a JPEG. Training uses the same functions.

Planes are (..., h, w) in levels of 255, start on a block's corner, and are a whole number of blocks in size.
Matrix products are kept small, or left to einsum: BLAS would start threads that spin beside the network's.
"""

import numpy as np

from viewer.core.arrays import Floats
from viewer.core.quantisation import BLOCK, Quantisation

PERIOD = 2 * BLOCK  # pixels after which the blocks of luma and of halved chroma both repeat

TO_YCC = np.array(
    [[0.299, 0.587, 0.114], [-0.168736, -0.331264, 0.5], [0.5, -0.418688, -0.081312]], np.float32
)
TO_RGB = np.linalg.inv(TO_YCC)

_WAVES = np.cos(np.outer(np.arange(BLOCK), np.arange(BLOCK) + 0.5) * np.pi / BLOCK)
_WAVES /= np.linalg.norm(_WAVES, axis=1, keepdims=True)
COSINES = np.kron(_WAVES, _WAVES).astype(np.float32)  # JPEG's transform: (64 coefficients, 64 pixels)

_FREQUENCY = np.add.outer(np.arange(BLOCK), np.arange(BLOCK))
_BANDS = [
    _FREQUENCY <= 1,
    (_FREQUENCY > 1) & (_FREQUENCY <= 4),
    (_FREQUENCY > 4) & (_FREQUENCY <= 8),
    _FREQUENCY > 8,
]


def to_coefficients(plane: Floats) -> Floats:
    """A plane's blocks as (rows, columns, 64) cosine coefficients."""
    rows, columns = (side // BLOCK for side in plane.shape)
    blocks = plane.reshape(rows, BLOCK, columns, BLOCK).swapaxes(1, 2).reshape(rows, columns, -1)
    return blocks @ COSINES.T


def from_coefficients(coefficients: Floats) -> Floats:
    rows, columns = coefficients.shape[:2]
    blocks = (coefficients @ COSINES).reshape(rows, columns, BLOCK, BLOCK)
    return blocks.swapaxes(1, 2).reshape(rows * BLOCK, columns * BLOCK)


def stored_integers(luma: Floats, tables: Quantisation) -> Floats:
    """The integers that the file holds for each block of decoded luma, less the blocks' means."""
    integers: Floats = np.rint(to_coefficients(luma) / tables.luma.ravel())
    integers[..., 0] = 0
    return integers


def pixel_signals(ycc: Floats, integers: Floats, tables: Quantisation) -> Floats:
    """Five planes: Y, Cb and Cr less their local means, the waves that may be ringing, and brightness."""
    unit = _step(tables.luma) + 6
    ringing = from_coefficients(integers.clip(-1, 1) * tables.luma.ravel())
    return np.stack([*(ycc - _local_means(ycc)) / unit, ringing * (2 / unit), ycc[0] / 128 - 1])


def place_signals(tables: Quantisation) -> Floats:
    """(PERIOD, PERIOD, n): each pixel's distance from its blocks' edges, and a summary of the tables."""
    grey = tables.chroma is None
    step = _step(tables.luma)
    chroma = tables.luma if tables.chroma is None else tables.chroma
    bands = [np.log(table[band] / step).mean() for table in (tables.luma, chroma) for band in _BANDS]
    across, down = (min(factor, 2) for factor in tables.subsampling)
    summary = [np.log(step / 8), *bands, across - 1, down - 1, grey]
    rows, columns = (
        np.hstack([_from_edge(BLOCK)[:, : BLOCK // 2], _from_edge(BLOCK * factor)])
        for factor in (down, across)
    )
    parts = [rows[:, None], columns[None], np.array(summary, np.float32)]
    return np.concatenate(
        [np.broadcast_to(part, (PERIOD, PERIOD, part.shape[-1])) for part in parts], axis=-1
    )


def block_signals(integers: Floats, tables: Quantisation) -> Floats:
    """(rows, columns, 129): the sizes of each block's integers, the shape of the luma table, and a 1."""
    sizes = np.sqrt(np.minimum(np.abs(integers), 3))
    shape = np.log(tables.luma.ravel() / error_units(tables)[0]) / 8
    return np.dstack([sizes, np.broadcast_to(shape, sizes.shape), np.ones_like(sizes[..., :1])])


def error_units(tables: Quantisation) -> Floats:
    """The levels that one unit of the network's output stands for, in Y, Cb and Cr."""
    chroma = 0 if tables.chroma is None else 0.1 * _step(tables.chroma) + (tables.subsampling != (1, 1))
    return np.array([0.3 * _step(tables.luma), chroma, chroma], np.float32)


def _step(table: Floats) -> float:
    """A table's typical step: the geometric mean over the low frequencies, where most of a picture lies."""
    return float(np.exp(np.log(table[:4, :4]).mean()))


def _from_edge(side: int) -> Floats:
    """(PERIOD, BLOCK): a 1 in each row, at that pixel's distance from the nearer edge of its block."""
    place = np.arange(PERIOD) % side
    return np.eye(BLOCK, dtype=np.float32)[np.minimum(place, side - 1 - place)]


def _local_means(planes: Floats) -> Floats:
    """The mean of the 6x6 pixels around each 2x2, repeated for its four."""
    sums = planes[:, ::2] + planes[:, 1::2]
    sums = np.pad(sums[..., ::2] + sums[..., 1::2], ((0, 0), (1, 1), (1, 1)), mode="edge")
    sums = sums[:, :-2] + sums[:, 1:-1] + sums[:, 2:]
    sums = sums[..., :-2] + sums[..., 1:-1] + sums[..., 2:]
    return (sums / 36).repeat(2, axis=2).repeat(2, axis=1)
