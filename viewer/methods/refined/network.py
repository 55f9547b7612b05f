"""The trained network of the `refined` method, on the processor. Twin of shaders/network/.

A 5x5 layer, 3x3 hidden layers with ReLU, and a 3x3 layer that gives each pixel's four quarters. The first
layer sees only differences, and no layer has a bias. So a flat plane gives zero, brightness does
not matter, and the result is proportional to contrast, inside 0 to 1 or not.
"""

from dataclasses import dataclass
from functools import cache
from importlib.resources.abc import Traversable

from viewer.core.arrays import Floats, Plane
from viewer.core.files import ASSETS
from viewer.core.inference import CompiledNetwork, Graph, read_arrays

FORMAT_VERSION = 1
REACH = 11  # of the shipped weights: two pixels for the first layer, and one for each of the others


@dataclass(frozen=True)
class Weights:
    """Kernels, as (outputs, inputs, y, x)."""

    first: Floats  # (C + 4, 1, 5, 5), each summing to zero; the last four outputs skip the other layers
    hidden: Floats  # (layers, C, C, 3, 3)
    last: Floats  # (4, C, 3, 3)


def read_weights(path: Traversable) -> Weights:
    """The weights that scripts/train/refined.py wrote. Raises ViewerError if they are damaged or too new."""
    return Weights(*read_arrays(path, FORMAT_VERSION, ["first", "hidden", "last"]))


@cache
def shipped_weights() -> Weights:
    return read_weights(ASSETS / "refined.npz")


def compiled(weights: Weights) -> CompiledNetwork:
    """From one plane to its four quarters' differences, less the weights' reach on every side."""
    graph = Graph()
    plane = graph.input(channels=1)
    features = graph.rectify(graph.convolve(plane, weights.first[:-4]))
    for kernel in weights.hidden:
        features = graph.rectify(graph.convolve(features, kernel))
    linear = graph.convolve(graph.crop(plane, len(weights.hidden) + 1), weights.first[-4:])
    return graph.compiled(graph.add(graph.convolve(features, weights.last), linear))


@cache
def _shipped_network() -> CompiledNetwork:
    return compiled(shipped_weights())


def predict(plane: Plane) -> Floats:
    """How the quarters of each pixel of an (h, w) float32 plane differ from it.

    The result is (2, 2, h - 2 REACH, w - 2 REACH): the quarter's row and column, then the pixel's.
    """
    quarters = _shipped_network()(plane[None])
    return quarters.reshape(2, 2, *quarters.shape[1:])
