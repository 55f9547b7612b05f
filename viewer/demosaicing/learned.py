"""The default way to demosaic: the directional method, corrected by a small network.

The network works on *quads*, the 2x2 pixels that repeat in the pattern. It has no biases and sees only
detail, so its answer scales with the data, and a flat colour is left exactly as it is.
scripts/train/demosaic.py makes its weights.
"""

import functools
import math
from typing import IO

import numpy as np

from viewer.core.errors import ViewerError
from viewer.core.files import ASSETS
from viewer.core.pixels import Array
from viewer.demosaicing.bayer import DOWN, RIGHT, between
from viewer.demosaicing.directional import directional

FORMAT_VERSION = 1
MARGIN = 10  # Pixels at a tile's border for which `features` means nothing.
# Of a quad's twelve values, in the order of `to_quads`, those that the sensor did not measure.
MISSING = [1, 2, 3, 4, 7, 8, 9, 10]
# Quads to a matrix product. OpenBLAS shares a larger one among threads, which is slow on a busy machine.
_RUN = 112


def learned(mosaic: Array) -> Array:
    """The (3, H, W) colours of an RGGB tile. Reads 8 quads around."""
    layers = _shipped_layers()
    colours = directional(mosaic)
    inner = np.s_[:, MARGIN // 2 : -MARGIN // 2, MARGIN // 2 : -MARGIN // 2]
    corrections = run_network(layers, features(to_quads(colours))[inner])
    margin = MARGIN + len(layers) - 1
    for index, correction in zip(MISSING, corrections, strict=True):
        channel, row, column = np.unravel_index(index, (3, 2, 2))
        colours[channel, margin + row : -margin : 2, margin + column : -margin : 2] += correction
    return colours


def to_quads(colours: Array) -> Array:
    """(3, H, W) colours as (3, 4, H / 2, W / 2)."""
    return np.stack([colours[:, row::2, column::2] for row in (0, 1) for column in (0, 1)], axis=1)


def features(quads: Array) -> Array:
    """The 23 planes that the network sees of the directional method's result."""
    mean = quads.mean(axis=1, keepdims=True)
    for step in (RIGHT, DOWN):
        mean = 0.5 * (mean + between(mean, step))
    detail = quads - mean
    green, chroma = detail[1], detail[::2] - detail[1]
    # Shading scales each channel by its share of the colour, so on a saturated colour the channels' details
    # differ in size. Tell the network the shares, in forms that vanish with the detail.
    level = np.abs(mean) + 1e-30
    shares = level / level.sum(axis=0)
    shading = detail.mean(axis=0)
    tinted = (shares[::2] - shares[1]) * shading
    hue = shares * np.abs(shading).mean(axis=0)
    return np.concatenate([green, *(3 * chroma), *(3 * tinted), *hue])


def run_network(layers: list[Array], planes: Array) -> Array:
    """2x2 convolutions with rectifiers, each a row and a column smaller than the last, then a 1x1 one.

    Every layer but the first adds to its input. All the planes lie in one flat array, so that a shift is a
    slice. With a copy beside them, shifted by a pixel, one matrix product applies both rows of a kernel.
    """
    count, height, width = planes.shape
    length = math.ceil(height * width / _RUN) * _RUN
    size = len(layers[0]) * length
    # One large allocation: glibc then keeps the memory between tiles, which saves a third of the time.
    inputs, products, spare = np.zeros((3, 2 * size + width), np.float32)
    state, shifted, result, zeros = inputs[:size], inputs[size:], products[:size], spare[:size]
    state.reshape(-1, length)[:count, : height * width] = planes.reshape(count, -1)
    for depth, weights in enumerate(layers[:-1]):
        shifted[: size - 1] = state[1:]
        _multiply(_by_kernel_row(weights), inputs, products, length)
        result += products[size + width :]
        np.maximum(result, zeros, out=result)  # Three times as fast as with a scalar.
        # The input's opposite corners by turns, which keeps the sum centred.
        np.add(result, zeros if depth == 0 else shifted[width:] if depth % 2 else state, out=state)
    _multiply(layers[-1], state, result, length)
    lost = len(layers) - 1
    outputs = result.reshape(-1, length)[: len(layers[-1]), : height * width]
    return outputs.reshape(-1, height, width)[:, :-lost, :-lost]


def _multiply(matrix: Array, planes: Array, out: Array, length: int) -> None:
    """`out` = `matrix` @ `planes`, both being flat arrays that start with planes of this length."""
    out_runs, runs = (
        flat[: count * length].reshape(count, -1, _RUN).swapaxes(0, 1)
        for flat, count in zip((out, planes), matrix.shape, strict=True)
    )
    np.matmul(matrix, runs, out=out_runs)


def _by_kernel_row(weights: Array) -> Array:
    """Weights stored as (output, row x column x input), as a square (row x output, column x input)."""
    count = len(weights)
    square = np.zeros((2, count, 2, count), np.float32)
    square[..., : weights.shape[1] // 4] = weights.reshape(count, 2, 2, -1).swapaxes(0, 1)
    return square.reshape(2 * count, 2 * count)


def read_layers(file: IO[bytes], name: str) -> list[Array]:
    """The network's matrices, first to last, from a file of weights."""
    with np.load(file) as stored:
        if stored["version"] > FORMAT_VERSION:
            raise ViewerError(f"{name}: its format, version {stored['version']}, needs a newer ddtview")
        return [stored[f"layer{depth}"].astype(np.float32) for depth in range(len(stored) - 1)]


@functools.cache
def _shipped_layers() -> list[Array]:
    with (ASSETS / "demosaic.npz").open("rb") as file:
        return read_layers(file, "demosaic.npz")
