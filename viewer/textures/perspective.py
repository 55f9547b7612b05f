"""A texture on a plane that is seen in perspective (Su 2003, §6.6)."""

import itertools

import numpy as np

from viewer.core.arrays import Indices, Matrix, Stored, Working
from viewer.core.errors import import_extra
from viewer.core.pixels import Size, to_stored, to_working
from viewer.core.view import View, to_output
from viewer.textures.quilt import QuiltOptions, tiled

_LEVELS = 5  # of the pyramid that distant parts are read from
_TAPS = (-1 / 3, 0, 1 / 3)  # across an output pixel, each way
_WIDEST = 3  # times the output's longer side; the plane repeats beyond that, far off
_HORIZON = 1e-3  # Parts of the plane with less nearness (1 / depth) than this are left as sky.
_BAND = 1 << 16  # output pixels drawn at a time


def in_perspective(sample: Stored, size: Size, view: View, options: QuiltOptions) -> Stored:
    """An endless plane of the texture under `view`, at the sample's scale in the middle; zero in the sky."""
    to_plane = np.linalg.inv(to_output(view, size, size))
    x, y, nearness = to_plane @ np.array([(0, 0, 1), (size[0], 0, 1), (0, size[1], 1), (*size, 1)]).T
    extent = np.ptp(np.array([x, y]) / np.maximum(nearness, _HORIZON), axis=1).clip(max=_WIDEST * max(size))
    width, height = (int(side // 2**_LEVELS + 1) * 2**_LEVELS for side in extent)
    pyramid = [to_working(tiled(sample, (width, height), options))]
    while len(pyramid) < _LEVELS:
        finer = pyramid[-1]
        pyramid.append((finer[::2, ::2] + finer[::2, 1::2] + finer[1::2, ::2] + finer[1::2, 1::2]) / 4)
    result = np.empty((size[0] * size[1], sample.shape[2]), sample.dtype)
    for start in range(0, len(result), _BAND):
        y, x = np.divmod(np.arange(start, min(start + _BAND, len(result))), size[0])
        result[start : start + _BAND] = to_stored(_seen(pyramid, to_plane, x, y)[None], sample.dtype)[0]
    return result.reshape(size[1], size[0], -1)


def _seen(pyramid: list[Working], to_plane: Matrix, column: Indices, row: Indices) -> Working:
    """Output pixels. The thesis reads one bilinear tap; where a pixel covers more, that sparkles."""
    ndimage = import_extra("scipy.ndimage", "studio", "texture synthesis")
    projected = to_plane @ np.stack([column + 0.5, row + 0.5, np.ones(len(row))])
    nearness = np.maximum(projected[2], _HORIZON)
    middle = projected[:2] / nearness
    # How far a step to the right, and one down, go on the plane. A tap itself covers one pixel of it.
    steps = np.array([(to_plane[:2, k, None] - middle * to_plane[2, k]) / nearness for k in range(2)])
    lengths = np.linalg.norm(steps, axis=1, keepdims=True)
    steps *= np.maximum(0, 1 - 1 / lengths)
    levels = np.log2(lengths.max(axis=(0, 1)) / len(_TAPS)).round().clip(0, _LEVELS - 1)
    colours = np.zeros((len(row), pyramid[0].shape[2]), np.float32)
    for level, plane in enumerate(pyramid):
        at = np.flatnonzero((levels == level) & (projected[2] > _HORIZON))
        for right, down in itertools.product(_TAPS, repeat=2):
            tap = (middle[:, at] + right * steps[0][:, at] + down * steps[1][:, at])[::-1] / 2**level - 0.5
            for k in range(plane.shape[2]):
                colours[at, k] += ndimage.map_coordinates(plane[..., k], tap, order=1, mode="grid-wrap")
    return colours / len(_TAPS) ** 2
