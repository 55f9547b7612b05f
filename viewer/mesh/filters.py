"""Separable filters, and applying one to a grid by rows and columns."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from viewer.core.arrays import Floats, Indices, Stored
from viewer.core.geometry import Box, Point
from viewer.core.pixels import to_stored, to_working
from viewer.mesh.grids import Grid
from viewer.mesh.light import light_to_stored, to_light

# New vertices that one small matrix makes from their common texels. With more, it would be mostly zeros, and
# large enough for BLAS to start threads of its own.
_GROUP = 4


@dataclass(frozen=True, eq=False)
class Filter:
    """A kernel that is stretched over each new pixel's footprint, where that is wider than a texel."""

    kernel: Callable[[Floats], Floats]  # of the distance, in widths
    lobes: int  # The kernel is zero from this distance on.
    in_light: bool  # True: it mixes linear light, mirrored at the edges. False: working pixels, repeated.
    tightness: float = 1  # the kernel's width, as a share of the footprint

    def source(self, step: float, first: Point, box: Box) -> Box:
        """The vertices that `apply` reads."""
        across, down = self._taps(step, first, box)
        return Box(across.start, down.start, across.stop, down.stop)

    def apply(self, grid: Grid, step: float, first: Point, box: Box) -> Stored:
        """The vertices in `box` of a new grid, whose vertex i lies at `first + i * step` of `grid`."""
        width, height = box.size
        across, down = self._taps(step, first, box)
        # Mirroring keeps a fine pattern even, right up to the picture's edge.
        stored = grid.read(self.source(step, first, box), mirror=self.in_light)
        values = to_light(stored) if self.in_light else to_working(stored)
        values = _along_rows(_down_columns(values, down)[:height], across)[:, :width]
        return light_to_stored(values, like=stored) if self.in_light else to_stored(values, stored.dtype)

    def _taps(self, step: float, first: Point, box: Box) -> tuple["_Taps", "_Taps"]:
        width, height = box.size
        across = _taps(self, first[0] + box.left * step, step, width)
        return across, _taps(self, first[1] + box.top * step, step, height)


class _Taps(NamedTuple):
    """A filter along one axis, for groups of new vertices."""

    start: int  # the first texel that they read
    stop: int  # one past the last
    windows: Indices | slice  # where each group's texels begin, counted from `start`
    weights: Floats  # (groups, _GROUP, texels)


def _down_columns(values: Floats, taps: _Taps) -> Floats:
    rows = values.reshape(len(values), -1)
    windows = sliding_window_view(rows, taps.weights.shape[2], axis=0).swapaxes(1, 2)[taps.windows]
    return (taps.weights @ windows).reshape(-1, *values.shape[1:])


def _along_rows(values: Floats, taps: _Taps) -> Floats:
    height, _, channels = values.shape
    # Channels are interleaved along a row, so each weight becomes a small diagonal matrix.
    groups, _, texels = taps.weights.shape
    spread = np.zeros((groups, texels, channels, _GROUP, channels), np.float32)
    for channel in range(channels):
        spread[:, :, channel, :, channel] = taps.weights.swapaxes(1, 2)
    rows = values.reshape(height, -1)
    windows = sliding_window_view(rows, texels * channels, axis=1)[:, ::channels].swapaxes(0, 1)
    out = np.empty((height, groups, _GROUP * channels), np.float32)
    np.matmul(windows[taps.windows], spread.reshape(groups, texels * channels, -1), out=out.swapaxes(0, 1))
    return out.reshape(height, -1, channels)


@lru_cache(maxsize=256)  # The blocks of a row, or of a column, share their taps.
def _taps(filter: Filter, first: float, step: float, count: int) -> _Taps:
    width = max(1.0, step * filter.tightness)
    reach = filter.lobes * width
    positions = (first + step * np.arange(-(-count // _GROUP) * _GROUP)).reshape(-1, _GROUP)
    starts = np.ceil(positions[:, 0] - reach).astype(int)
    texels = int((np.floor(positions[:, -1] + reach) - starts).max()) + 1
    weights = filter.kernel((starts[:, None, None] + np.arange(texels) - positions[..., None]) / width)
    weights /= weights.sum(axis=2, keepdims=True)
    stride = step * _GROUP
    # Where the groups are evenly spaced, a slice picks their windows without copying them.
    windows = slice(None, None, int(stride)) if stride % 1 == 0 else starts - starts[0]
    return _Taps(int(starts[0]), int(starts[-1]) + texels, windows, weights.astype(np.float32))
