"""Coarser grids for shrunken views, each half the size of the last, filtered in linear light."""

from functools import cache

import numpy as np

from viewer.core.cache import Cache
from viewer.core.geometry import Box
from viewer.core.pixels import (
    Array,
    finite,
    has_alpha,
    linear_to_srgb,
    premultiply,
    quantise,
    srgb_to_linear,
    unpremultiply,
    white_level,
)
from viewer.mesh.grids import DerivedGrid, Grid

# Keys's cubic, stretched over two pixels. It has an even length, so one-pixel stripes cancel exactly.
_KERNEL = np.array([-3, -9, 29, 111, 111, 29, -9, -3], np.float32) / 256
_REACH = len(_KERNEL) // 2 - 1


def halved(grid: Grid, blocks: Cache[Array]) -> Grid:
    """The next level. It has the picture's type, so a whole pyramid adds a third to the picture's bytes."""

    def build(box: Box) -> Array:
        # Mirrored, not repeated: a fine pattern then stays even up to the picture's edge.
        stored = grid.read(Box(*(2 * side for side in box)).grown(_REACH), mirror=True)
        light = _halve_rows(_halve_rows(to_light(stored)).swapaxes(0, 1)).swapaxes(0, 1)
        return quantise(_recode(unpremultiply(light), encode=True), stored.dtype)

    size = ((grid.size[0] + 1) // 2, (grid.size[1] + 1) // 2)
    return DerivedGrid(size, grid.scale / 2, grid.shift / 2 - 0.25, build, blocks)


def to_light(stored: Array) -> Array:
    """Stored pixels as float32 linear light, premultiplied."""
    if stored.dtype.kind == "f":
        return premultiply(_recode(finite(stored).astype(np.float32), encode=False))
    light = _light_table(stored.dtype).take(stored)
    if has_alpha(stored):
        light[..., -1] = stored[..., -1] / np.float32(white_level(stored.dtype))
    return premultiply(light)


def from_light(light: Array) -> Array:
    """Premultiplied linear light as working pixels."""
    return premultiply(_recode(unpremultiply(light), encode=True))


def _recode(straight: Array, encode: bool) -> Array:
    recoded = linear_to_srgb(straight) if encode else srgb_to_linear(straight)
    if has_alpha(straight):
        recoded[..., -1] = straight[..., -1]
    return recoded


@cache
def _light_table(dtype: np.dtype) -> Array:
    return srgb_to_linear(np.linspace(0, 1, int(white_level(dtype)) + 1)).astype(np.float32)


def _halve_rows(values: Array) -> Array:
    windows = np.lib.stride_tricks.sliding_window_view(values.reshape(len(values), -1), len(_KERNEL), axis=0)
    return (_KERNEL @ windows[::2].swapaxes(1, 2)).reshape(-1, *values.shape[1:])
