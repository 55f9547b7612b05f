"""Figures about a picture's values. They are slow, so they are worked out in the background."""

import math
from typing import NamedTuple

import numpy as np

from viewer.core.arrays import Floats, Stored
from viewer.core.pixels import has_alpha, linear_to_srgb, srgb_to_linear, white_level

BINS = 128
_OUTLIERS = 0.005  # the largest share of the values, at each end, that may count as outliers
# If the shown range takes less than this share of the histogram's axis, the axis is narrowed.
_NARROWEST = 1 / 8

Range = tuple[float, float]  # with 1.0 for the type's white


class Histogram(NamedTuple):
    heights: tuple[tuple[float, ...], ...]  # for each colour channel, from 0 to 1
    axis: Range
    shown: Range  # the values that show as black and as white
    clipped: tuple[float, float]  # the shares of pixels with a channel at or beyond each of those


def range_present(stored: Stored) -> Range | None:
    """The range of the picture's values, less a few that lie far from the rest. None if it is flat."""
    values = _sample(stored, 1 << 20)
    values = np.sort(values[np.isfinite(values)], kind="stable")  # a radix sort, for integers
    if not values.size or values[0] == values[-1]:
        return None
    few = max(int(values.size * _OUTLIERS), stored.shape[2]) if values.size > 8 * stored.shape[2] else 0
    low, high = float(values[few]), float(values[-1 - few])
    if low < high:
        values = values[(values >= low - (high - low)) & (values <= high + (high - low))]
    white = white_level(stored.dtype)
    return float(values[0]) / white, float(values[-1]) / white


def histogram(stored: Stored, full: Range, shown: Range, exposure: float) -> Histogram:
    """A histogram over the picture's own range `full`, widened to take in the range that is `shown`."""
    black, white = shown
    white = black + (white - black) * float(linear_to_srgb(srgb_to_linear(np.ones(1)) / 2**exposure)[0])
    unit = white_level(stored.dtype)
    pixels = _sample(stored, 1 << 17)
    pixels = pixels[np.isfinite(pixels).all(axis=1)].astype(np.float64) / unit
    low, high = min(full[0], black), max(full[1], white)
    if stored.dtype.kind == "f" and pixels.size:
        # Show the highlights that a lower exposure would bring back.
        high = max(high, min(float(np.quantile(pixels, 0.999)), 3 * high - 2 * low))
    if white - black < _NARROWEST * (high - low):
        low = max(low, black - (white - black) / 2)
        high = min(high, white + (white - black) / 2)

    heights = np.array(
        [_counts(channel, (low, high), stored.dtype.kind != "f", unit) for channel in pixels.T]
    )
    # A spike at either end, which is clipping, must not flatten the rest.
    heights = np.sqrt(heights / (heights[:, 1:-1].max() or heights.max() or 1)).clip(0, 1)
    slack = 1e-6 * (white - black)
    dark = (pixels <= black + slack).any(axis=1).sum() / max(1, len(pixels))
    bright = (pixels >= white - slack).any(axis=1).sum() / max(1, len(pixels))
    return Histogram(
        tuple(map(tuple, heights.tolist())), (low, high), (black, white), (float(dark), float(bright))
    )


def _counts(values: Floats, axis: Range, whole: bool, unit: float) -> Floats:
    """Each bin's mean density. A whole number fills its own step of the axis, or the bins would be a comb."""
    first, last = math.floor(axis[0] * unit), math.ceil(axis[1] * unit)
    if not whole or last - first > 1 << 17:
        return np.histogram(values, BINS, axis)[0].astype(np.float64)
    counts, steps = np.histogram(values * unit, last - first + 1, (first - 0.5, last + 0.5))
    edges = np.linspace(axis[0] * unit, axis[1] * unit, BINS + 1)
    below: Floats = np.interp(edges, steps, np.append(0, counts.cumsum()))
    return np.diff(below)


def _sample(stored: Stored, most: int) -> Stored:
    """The colours of at most that many pixels, as (n, 1 or 3). Clear pixels have none."""
    height, width, channels = stored.shape
    if height * width <= most:
        pixels = stored.reshape(-1, channels)
    else:  # A regular net would meet only some cells of a mosaic, or some lines of a pattern.
        pixels = stored[
            np.divmod(np.sort(np.random.default_rng(0).integers(height * width, size=most)), width)
        ]
    return pixels[pixels[:, -1] > 0, :-1] if has_alpha(stored) else pixels
