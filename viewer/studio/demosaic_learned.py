"""The default way to demosaic: the directional method, corrected by a small network.

The network works on *quads*, the 2x2 pixels that repeat in the pattern. It has no biases and sees only
detail, so its answer scales with the data, and a flat colour is left exactly as it is.
scripts/train_demosaic.py makes its weights.
"""

import functools
from importlib import resources
from typing import IO

import numpy as np

from viewer.errors import ViewerError
from viewer.pixels import Array
from viewer.studio.bayer import DOWN, RIGHT, between
from viewer.studio.demosaic_directional import directional

FORMAT_VERSION = 1
MARGIN = 10  # Pixels at a tile's border for which `features` means nothing.
# Of a quad's twelve values, in the order of `to_quads`, those that the sensor did not measure.
MISSING = [1, 2, 3, 4, 7, 8, 9, 10]


def learned(mosaic: Array) -> Array:
    """The (3, H, W) colours of an RGGB tile. Reads 16 pixels around."""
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

    A layer that keeps the number of planes adds to its input. Planes are held flat, so that a shift is a
    slice and a convolution is one matrix product.
    """
    _, height, width = planes.shape
    flat = planes.reshape(len(planes), -1)
    for depth, weights in enumerate(layers[:-1]):
        length = flat.shape[1] - width - 1
        corners = [flat[:, start : start + length] for start in (0, 1, width, width + 1)]
        flat = weights @ np.concatenate(corners)
        np.maximum(flat, 0, out=flat)
        if depth:
            flat += corners[3 * (depth % 2)]  # Opposite corners by turns, which keeps the sum centred.
    result = np.empty((len(layers[-1]), height * width), np.float32)
    result[:, : flat.shape[1]] = layers[-1] @ flat
    lost = len(layers) - 1
    return result.reshape(-1, height, width)[:, :-lost, :-lost]


def read_layers(file: IO[bytes], name: str) -> list[Array]:
    """The network's matrices, first to last, from a file of weights."""
    with np.load(file) as stored:
        if stored["version"] > FORMAT_VERSION:
            raise ViewerError(f"{name}: its format, version {stored['version']}, needs a newer ddtview")
        return [stored[f"layer{depth}"].astype(np.float32) for depth in range(len(stored) - 1)]


@functools.cache
def _shipped_layers() -> list[Array]:
    with (resources.files("viewer.assets") / "demosaic.npz").open("rb") as file:
        return read_layers(file, "demosaic.npz")
