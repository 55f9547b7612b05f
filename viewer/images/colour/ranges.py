"""Which values of a float picture to show as black and white."""

import math

import numpy as np

from viewer.core.arrays import Floats, Stored
from viewer.core.pixels import has_alpha

UNIT = (0.0, 1.0)

_SAMPLES = 1 << 18
_TAIL = 0.001  # the share of values at each end that may be outliers
_FILL = 1e30  # beyond this, a number is some program's mark for "no value"
_LEVEL = 1 / 255


def display_range(pixels: Stored, no_data: float | None = None) -> tuple[float, float]:
    """(0, 1) if the values fit there, and otherwise their extremes, without outliers."""
    if pixels.dtype.kind != "f":
        return UNIT
    values = _sample(np.atleast_3d(pixels), no_data)
    if not values.size:
        return UNIT
    low, high = _extremes(values)
    if _fits(values, low, high):
        return UNIT
    if low == high or (pixels.ndim == 3 and pixels.shape[2] >= 3):
        low = min(low, 0.0)  # Lifting the black of a colour picture would change its hues.
    if low == high:
        high = 0.0
    return (low, high) if low < high else UNIT


def is_mostly_unit(pixels: Stored) -> bool:
    """Whether floats look like a picture from 0 to 1 with some highlights, rather than like measurements."""
    values = _sample(np.atleast_3d(pixels), None)
    return bool(values.size and values[0] >= -1 and np.mean(values <= 1 + _LEVEL) >= 0.5)


def _sample(pixels: Stored, no_data: float | None) -> Floats:
    """The meaningful colour values on an even grid over the picture, sorted."""
    step = math.ceil(math.sqrt(pixels.shape[0] * pixels.shape[1] / _SAMPLES)) | 1
    grid = pixels[::step, ::step]
    if has_alpha(grid):
        grid = grid[grid[..., -1] > 0][:, :-1]
    with np.errstate(invalid="ignore", over="ignore"):
        wanted = np.abs(grid, dtype=np.float64) < _FILL
        if no_data is not None:
            wanted &= grid != grid.dtype.type(no_data)
    return np.sort(grid[wanted]).astype(np.float64)


def _extremes(values: Floats) -> tuple[float, float]:
    """The ends of sorted values, less any that lie further from the bulk than the bulk is wide."""
    tail = math.ceil(values.size * _TAIL) if values.size >= 50 else 0
    low = values[tail]
    high = values[-1 - tail]
    if low < high:
        values = values[(values >= 2 * low - high) & (values <= 2 * high - low)]
    return float(values[0]), float(values[-1])


def _fits(values: Floats, low: float, high: float) -> bool:
    """Whether (0, 1) shows the values well. A filter's overshoot is allowed; a picture all black is not."""
    inside = np.mean((values >= -_LEVEL) & (values <= 1 + _LEVEL))
    return bool(inside >= 0.9 and low >= -0.25 and _LEVEL <= high <= 1.25)
