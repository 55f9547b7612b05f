"""The trained network of the `refined` method, in numpy. Twin of shaders/network/.

A 5x5 layer, 3x3 hidden layers with ReLU, and a 3x3 layer that gives each pixel's four quarters. The first
layer sees only differences, and no layer has a bias. So a flat plane gives exactly zero, brightness does
not matter, and the result is proportional to contrast, inside 0 to 1 or not.
"""

import zipfile
import zlib
from dataclasses import dataclass
from functools import cache
from importlib.resources.abc import Traversable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from viewer.core.errors import ViewerError
from viewer.core.files import ASSETS
from viewer.core.pixels import Array

FORMAT_VERSION = 1
REACH = 8  # of the shipped weights: two pixels for the first layer, and one for each of the others

# Rows are convolved this many at a time, so that their products stay in the processor's cache.
_BAND = 8

# OpenBLAS shares a product of this many multiplications among threads that spin while they wait for each
# other. With thousands of products, that is tens of times slower on a busy machine.
_THREADED_PRODUCT = 1 << 19


@dataclass(frozen=True)
class Weights:
    """Kernels, as (outputs, inputs, y, x)."""

    first: Array  # (C + 4, 1, 5, 5); the last four outputs skip the other layers
    hidden: Array  # (layers, C, C, 3, 3)
    last: Array  # (4, C, 3, 3)


def read_weights(path: Traversable) -> Weights:
    """The weights that scripts/train/refined.py wrote. Raises ViewerError if they are damaged or too new."""
    try:
        with path.open("rb") as file, np.load(file) as arrays:
            if (version := int(arrays["version"])) > FORMAT_VERSION:
                raise ViewerError(f"{path}: weights of version {version} need a newer ddtview")
            return Weights(arrays["first"], arrays["hidden"], arrays["last"])
    except OSError as error:
        raise ViewerError(f"{path}: cannot read: {error.strerror or error}") from error
    except (EOFError, KeyError, ValueError, zipfile.BadZipFile, zlib.error) as error:
        raise ViewerError(f"{path}: the weights are damaged") from error


@cache
def shipped_weights() -> Weights:
    return read_weights(ASSETS / "refined.npz")


def predict(plane: Array) -> Array:
    """How the quarters of each pixel of an (h, w) float32 plane differ from it.

    The result is (2, 2, h - 2 REACH, w - 2 REACH): the quarter's row and column, then the pixel's.
    """
    weights = shipped_weights()
    height, width = plane.shape
    features = _first_layer(plane, weights.first)
    linear = features[REACH - 2 : 2 - REACH, -4:, REACH - 2 : 2 - REACH].copy()
    features = np.maximum(features[:, :-4], 0)
    for kernel in weights.hidden:
        features = _convolve(features, kernel, rectify=True)
    quarters = linear + _convolve(features, weights.last, rectify=False)[..., : width - 2 * REACH]
    return quarters.transpose(1, 0, 2).reshape(2, 2, height - 2 * REACH, -1)


def _first_layer(plane: Array, kernel: Array) -> Array:
    """Features as (y, channel, x), in which order three rows of every channel are one matrix in memory."""
    windows = sliding_window_view(plane, (5, 5)).transpose(0, 2, 3, 1)
    differences = np.subtract(windows, plane[2:-2, None, None, 2:-2], order="C")
    return _product(kernel.reshape(-1, 25), differences.reshape(len(windows), 25, -1))


def _convolve(features: Array, kernel: Array, rectify: bool) -> Array:
    """A 3x3 layer over (y, channel, x). It drops two rows, and spoils two more columns on the right.

    One product for each row applies the kernel's three columns, which are then added with a shift. Nothing is
    gathered into patches, and the matrix is square, which suits BLAS.
    """
    height, inputs, width = features.shape
    matrix = kernel.transpose(3, 0, 2, 1).reshape(-1, 3 * inputs)
    rows = sliding_window_view(features.ravel(), 3 * inputs * width)[:: inputs * width]
    rows = rows.reshape(height - 2, 3 * inputs, width)
    result = np.empty((height - 2, len(kernel) * width), np.float32)
    result[:, -2:] = 0
    floor = np.zeros(result.shape[1], np.float32)  # numpy's maximum is slower with a scalar
    for top in range(0, height - 2, _BAND):
        columns = _product(matrix, rows[top : top + _BAND]).reshape(-1, 3, result.shape[1])
        band = result[top : top + _BAND]
        np.add(columns[:, 0, :-2], columns[:, 1, 1:-1], out=band[:, :-2])
        band[:, :-2] += columns[:, 2, 2:]
        if rectify:
            np.maximum(band, floor, out=band)
    return result.reshape(height - 2, len(kernel), width)


def _product(matrix: Array, rows: Array) -> Array:
    """`matrix @ rows`, in strips of columns narrow enough to stay on this thread."""
    width = rows.shape[-1]
    step = (_THREADED_PRODUCT - 1) // matrix.size // 16 * 16
    result = np.empty((len(rows), len(matrix), width), np.float32)
    for left in range(0, width, step):
        np.matmul(matrix, rows[..., left : left + step], out=result[..., left : left + step])
    return result
