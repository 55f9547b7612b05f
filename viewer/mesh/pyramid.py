"""Coarser grids for shrunken views: Keys's cubic, stretched over each new vertex's share, in linear light."""

import math
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from viewer.core.arrays import Floats, Indices, Stored
from viewer.core.geometry import Box, Point
from viewer.mesh.grids import Blocks, DerivedGrid, Grid
from viewer.mesh.light import light_to_stored, to_light

# New vertices that one small matrix makes from their common texels. With more, it would be mostly zeros, and
# large enough for BLAS to start threads of its own.
_GROUP = 4


def cubic(distance: Floats) -> Floats:
    """Keys's cubic kernel with a = -0.5. Twin of shaders/cubic.glsl."""
    d = np.minimum(np.abs(distance), 2)
    return np.where(d < 1, (1.5 * d - 2.5) * d * d + 1, ((-0.5 * d + 2.5) * d - 4) * d + 2)


def halved(grid: Grid, blocks: Blocks) -> Grid:
    """The next level. Its vertices lie between the last one's, so one-pixel stripes cancel exactly."""
    size = ((grid.size[0] + 1) // 2, (grid.size[1] + 1) // 2)
    shift = (grid.shift[0] / 2 - 0.25, grid.shift[1] / 2 - 0.25)
    return DerivedGrid(size, grid.scale / 2, shift, partial(_filtered, grid, 2, (0.5, 0.5)), blocks)


def resampled(grid: Grid, picture: Point, scale: float, shift: Point) -> Grid:
    """The grid filtered onto any other scale, as far as a picture of that size reaches. Nothing is kept."""
    step = grid.scale / scale
    width, height = (max(1, math.floor(picture[axis] * scale + shift[axis]) + 1) for axis in (0, 1))
    first = (grid.shift[0] - shift[0] * step, grid.shift[1] - shift[1] * step)
    return DerivedGrid((width, height), scale, shift, partial(_filtered, grid, step, first), None)


class _Taps(NamedTuple):
    """The filter along one axis, for groups of new vertices."""

    start: int  # the texels that they read
    stop: int
    windows: Indices | slice  # where each group's begin, counted from `start`
    weights: Floats  # (groups, _GROUP, texels)


def _filtered(grid: Grid, step: float, first: Point, box: Box) -> Stored:
    """The vertices in `box` of a grid whose vertex i lies at `first + i * step` of this one."""
    width, height = box.size
    across = _taps(first[0] + box.left * step, step, width)
    down = _taps(first[1] + box.top * step, step, height)
    # Mirrored, not repeated: a fine pattern then stays even up to the picture's edge.
    stored = grid.read(Box(across.start, down.start, across.stop, down.stop), mirror=True)
    channels = stored.shape[2]

    light = to_light(stored).reshape(len(stored), -1)
    windows = sliding_window_view(light, down.weights.shape[2], axis=0).swapaxes(1, 2)[down.windows]
    light = (down.weights @ windows).reshape(-1, light.shape[1])[:height]

    # Channels are interleaved along a row, so each weight becomes a small diagonal matrix.
    groups, _, texels = across.weights.shape
    spread = np.zeros((groups, texels, channels, _GROUP, channels), np.float32)
    for channel in range(channels):
        spread[:, :, channel, :, channel] = across.weights.swapaxes(1, 2)
    windows = sliding_window_view(light, texels * channels, axis=1)[:, ::channels].swapaxes(0, 1)
    out = np.empty((height, groups, _GROUP * channels), np.float32)
    np.matmul(windows[across.windows], spread.reshape(groups, texels * channels, -1), out=out.swapaxes(0, 1))
    return light_to_stored(out.reshape(height, -1, channels)[:, :width], like=stored)


@lru_cache(maxsize=256)  # The blocks of a row, or of a column, share theirs.
def _taps(first: float, step: float, count: int) -> _Taps:
    width = max(1.0, step)
    positions = (first + step * np.arange(-(-count // _GROUP) * _GROUP)).reshape(-1, _GROUP)
    starts = np.ceil(positions[:, 0] - 2 * width).astype(int)
    texels = int((np.floor(positions[:, -1] + 2 * width) - starts).max()) + 1
    weights = cubic((starts[:, None, None] + np.arange(texels) - positions[..., None]) / width)
    weights /= weights.sum(axis=2, keepdims=True)
    stride = step * _GROUP
    windows = (
        slice(None, None, int(stride)) if stride % 1 == 0 else starts - starts[0]
    )  # A slice copies nothing.
    return _Taps(int(starts[0]), int(starts[-1]) + texels, windows, weights.astype(np.float32))
