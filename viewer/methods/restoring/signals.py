"""What the restoring network is told about a picture, besides its pixels. Training uses the same functions.

It is told the tables of the JPEG that the picture was saved as, if they are known. From those and the pixels
it judges what other damage there is, and it is then told that verdict too.
"""

from enum import IntEnum

import numpy as np

from viewer.core.arrays import Floats
from viewer.core.quantisation import BLOCK, Quantisation, table

PERIOD = 2 * BLOCK  # pixels after which the blocks of luma and of halved chroma both repeat
PATCH = 64  # the side of the squares that the network learns from, and judges a picture by
TYPICAL_LEVEL = 4  # the RMS error, in levels of 255, that the network counts as 1

TO_YCC = np.array(
    [[0.299, 0.587, 0.114], [-0.168736, -0.331264, 0.5], [0.5, -0.418688, -0.081312]], np.float32
)
TO_RGB = np.linalg.inv(TO_YCC)

WAVES = np.cos(np.outer(np.arange(BLOCK), np.arange(BLOCK) + 0.5) * np.pi / BLOCK)
WAVES /= np.linalg.norm(WAVES, axis=1, keepdims=True)
COSINES = np.kron(WAVES, WAVES).astype(np.float32)  # JPEG's transform: (64 coefficients, 64 pixels)

_FREQUENCY = np.add.outer(np.arange(BLOCK), np.arange(BLOCK))
_BANDS = [
    _FREQUENCY <= 1,
    (_FREQUENCY > 1) & (_FREQUENCY <= 4),
    (_FREQUENCY > 4) & (_FREQUENCY <= 8),
    _FREQUENCY > 8,
]
# These stand in for unknown tables. WebP and AVIF halve their chroma too, and have blocks on the same grid.
_UNKNOWN = Quantisation(table([10] * BLOCK**2), table([10] * BLOCK**2), (2, 2))


class Damage(IntEnum):
    """What has happened to a picture, apart from the JPEG whose tables are known."""

    NONE = 0
    SMEAR = 1  # compression whose blocks were since resized, or moved off the grid
    WEBP = 2
    AVIF = 3
    PALETTE = 4  # with or without dither


def table_signals(tables: Quantisation | None) -> dict[str, Floats]:
    """The network's inputs that depend only on the tables, each as (channels, h, w) in float32.

    `known` is 1 or 0. `steps` are luma's, and `shape` is their size beside a typical one. `unit` is the
    difference in levels that counts as 1 on the way in, and `units` are the same for Y, Cb and Cr on the way
    out. `places` describes each pixel of a square of PERIOD.
    """
    known = tables is not None
    tables = tables or _UNKNOWN
    step = typical_step(tables.luma)
    chroma = 0.0
    if tables.chroma is not None:
        lost_to_subsampling = 0 if tables.subsampling == (1, 1) else 1
        chroma = 0.1 * typical_step(tables.chroma) + lost_to_subsampling
    numbers = {
        "known": np.array([known]),
        "steps": tables.luma,
        "shape": np.log(tables.luma / step) / 4,
        "unit": np.array([step + 6]),
        "units": np.array([0.3 * step, chroma, chroma]) if known else np.zeros(3),
    }
    signals = {name: values.astype(np.float32).reshape(-1, 1, 1) for name, values in numbers.items()}
    return signals | {"places": _places(tables, known)}


def typical_step(steps: Floats) -> float:
    """The geometric mean of a table over the low frequencies, where most of a picture lies."""
    return float(np.exp(np.log(steps[:4, :4]).mean()))


def _places(tables: Quantisation, known: bool) -> Floats:
    """Each pixel's distance from its blocks' edges, and a summary of the tables."""
    step = typical_step(tables.luma)
    chroma = tables.luma if tables.chroma is None else tables.chroma
    bands = [np.log(steps[band] / step).mean() for steps in (tables.luma, chroma) for band in _BANDS]
    across, down = (min(factor, 2) for factor in tables.subsampling)
    summary = [np.log(step / 8), *bands, across - 1, down - 1, tables.chroma is None, not known]
    rows, columns = (
        np.vstack([_from_edge(BLOCK)[: BLOCK // 2], _from_edge(BLOCK * factor)]) for factor in (down, across)
    )
    parts = [rows[:, :, None], columns[:, None, :], np.array(summary, np.float32)[:, None, None]]
    return np.concatenate([np.broadcast_to(part, (len(part), PERIOD, PERIOD)) for part in parts])


def _from_edge(side: int) -> Floats:
    """(BLOCK, PERIOD): a 1 in each column, at that pixel's distance from the nearer edge of its block."""
    place = np.arange(PERIOD) % side
    return np.eye(BLOCK, dtype=np.float32)[:, np.minimum(place, side - 1 - place)]
