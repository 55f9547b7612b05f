"""The default way to demosaic: the directional method, corrected by a small network.

The network works on *quads*, the 2x2 pixels that repeat in the pattern. It has no biases and sees only
detail, so its answer scales with the data, and a flat colour is left exactly as it is.
scripts/train/demosaic.py makes its weights.
"""

import functools
from importlib.resources.abc import Traversable

import numpy as np

from viewer.core.arrays import Floats, Plane
from viewer.core.files import ASSETS
from viewer.core.inference import CompiledNetwork, Graph, read_arrays
from viewer.demosaicing.bayer import DOWN, RIGHT, between
from viewer.demosaicing.directional import directional

FORMAT_VERSION = 1
MARGIN = 10  # Pixels at a tile's border for which `features` means nothing.
# Of a quad's twelve values, in the order of `to_quads`, those that the sensor did not measure.
MISSING = [1, 2, 3, 4, 7, 8, 9, 10]
DEPTH = 6  # The 2x2 layers of the shipped weights: an even number, so that the result is centred on a quad.


def learned(mosaic: Plane) -> Floats:
    """The (3, H, W) colours of an RGGB tile. Reads 8 quads around."""
    colours = directional(mosaic)
    inner = np.s_[:, MARGIN // 2 : -MARGIN // 2, MARGIN // 2 : -MARGIN // 2]
    corrections = _shipped_network()(features(to_quads(colours))[inner])
    corrections = corrections[:, DEPTH // 2 : -DEPTH // 2, DEPTH // 2 : -DEPTH // 2]
    margin = MARGIN + DEPTH
    for index, correction in zip(MISSING, corrections, strict=True):
        channel, row, column = np.unravel_index(index, (3, 2, 2))
        colours[channel, margin + row : -margin : 2, margin + column : -margin : 2] += correction
    return colours


def to_quads(colours: Floats) -> Floats:
    """(3, H, W) colours as (3, 4, H / 2, W / 2)."""
    return np.stack([colours[:, row::2, column::2] for row in (0, 1) for column in (0, 1)], axis=1)


def features(quads: Floats) -> Floats:
    """The 23 planes that the network sees of the directional method's result."""
    mean = quads.mean(axis=1, keepdims=True)
    for step in (RIGHT, DOWN):
        mean = 0.5 * (mean + between(mean, step))
    detail = quads - mean
    green = detail[1]
    chroma = detail[::2] - detail[1]
    # Shading scales each channel by its share of the colour, so on a saturated colour the channels' details
    # differ in size. Tell the network the shares, in forms that vanish with the detail.
    level = np.abs(mean) + 1e-30
    shares = level / level.sum(axis=0)
    shading = detail.mean(axis=0)
    tinted = (shares[::2] - shares[1]) * shading
    hue = shares * np.abs(shading).mean(axis=0)
    return np.concatenate([green, *(3 * chroma), *(3 * tinted), *hue])


def compiled(layers: list[Floats]) -> CompiledNetwork:
    """2x2 convolutions with rectifiers, then a 1x1 one. Each 2x2 layer spoils a row and a column.

    Every layer but the first adds to its input. They look forward and back by turns, to stay centred.
    """
    graph = Graph()
    state = graph.input(channels=layers[0].shape[1] // 4)
    for depth, weights in enumerate(layers[:-1]):
        kernel = weights.reshape(len(weights), 2, 2, -1).transpose(0, 3, 1, 2)
        result = graph.rectify(graph.convolve(state, kernel, before=depth % 2, after=1 - depth % 2))
        state = graph.add(state, result) if depth else result
    return graph.compiled(graph.convolve(state, layers[-1][..., None, None]))


def read_layers(path: Traversable) -> list[Floats]:
    """The network's matrices, first to last. Raises ViewerError if they are damaged or too new."""
    return read_arrays(path, FORMAT_VERSION)


@functools.cache
def _shipped_network() -> CompiledNetwork:
    return compiled(read_layers(ASSETS / "demosaic.npz"))
