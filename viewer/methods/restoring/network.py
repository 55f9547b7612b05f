"""The trained network that estimates what JPEG compression took from a picture.

It works at half size, with the four corners of each 2x2 pixels as channels: a 3x3 layer, residual pairs of
3x3 layers, and a 3x3 layer that gives the errors of Y, Cb and Cr. Luma's error is then held within the
intervals that the encoder rounded, so a finely compressed picture can hardly change.
"""

from dataclasses import dataclass, fields
from functools import cache
from importlib.resources.abc import Traversable

import numpy as np

from viewer.core.arrays import Floats
from viewer.core.files import ASSETS
from viewer.core.inference import CompiledNetwork, Graph, read_arrays
from viewer.core.quantisation import BLOCK, Quantisation
from viewer.methods.restoring import signals
from viewer.methods.restoring.signals import PERIOD

FORMAT_VERSION = 1
REACH = 3 * BLOCK  # of the shipped weights, in whole blocks: two pixels a layer, and two for local means


@dataclass(frozen=True)
class Weights:
    """Kernels are (outputs, inputs, y, x), with channels by corner, then by plane."""

    first: Floats  # from `signals.pixel_signals`
    hidden: Floats  # a stack of pairs
    last: Floats
    place_in: Floats  # two dense layers, from `signals.place_signals` to what is added to the first's result
    place_out: Floats
    gate_in: Floats  # two dense layers, from `signals.block_signals` to a gain for each coefficient's error
    gate_out: Floats


def read_weights(path: Traversable) -> Weights:
    """Read a file of scripts/train/restoring.py. Raises ViewerError if it is damaged or too new."""
    return Weights(*read_arrays(path, FORMAT_VERSION, [field.name for field in fields(Weights)]))


class Restorer:
    """Any number of threads may use one at once. Raises ViewerError if onnxruntime is missing."""

    def __init__(self, weights: Weights) -> None:
        self._weights = weights
        self.convolutions = _compiled(weights)

    def errors(self, colours: Floats, tables: Quantisation, corner: tuple[int, int]) -> Floats:
        """What to add to (1 or 3, h, w) decoded planes, in levels of 255, less REACH on every side.

        The planes are whole blocks. `corner` is the place of their first pixel in the stored picture.
        """
        weights = self._weights
        ycc = np.einsum("kc,cyx->kyx", signals.TO_YCC, np.broadcast_to(colours, (3, *colours.shape[1:])))
        integers = signals.stored_integers(ycc[0], tables)
        pixels = _halved(signals.pixel_signals(ycc, integers, tables))
        places = np.maximum(signals.place_signals(tables) @ weights.place_in.T, 0) @ weights.place_out.T
        # The first layer's result starts one half-size pixel, which is two pixels, inside the planes.
        repeats = [
            (start % PERIOD // 2 + 1, side - 2)
            for start, side in zip(corner[::-1], pixels.shape[1:], strict=True)
        ]
        rows, columns = (np.arange(first, first + count) % (PERIOD // 2) for first, count in repeats)
        halves = self.convolutions(pixels, _halved(places.transpose(2, 0, 1))[:, rows].take(columns, axis=2))

        spare = REACH // 2 - len(weights.hidden) - 2
        errors = _doubled(halves[:, spare:-spare, spare:-spare]) * signals.error_units(tables)[:, None, None]
        blocks = REACH // BLOCK
        errors[0] = self._within_intervals(errors[0], integers[blocks:-blocks, blocks:-blocks], tables)
        return errors[:1] if len(colours) == 1 else np.einsum("ck,kyx->cyx", signals.TO_RGB, errors)

    def _within_intervals(self, error: Floats, integers: Floats, tables: Quantisation) -> Floats:
        """Luma's error, with each coefficient scaled by how far it is trusted, and under half its step."""
        hidden = np.einsum("yxi,oi->yxo", signals.block_signals(integers, tables), self._weights.gate_in)
        gates = 1 + np.tanh(np.einsum("yxi,oi->yxo", np.maximum(hidden, 0), self._weights.gate_out) / 2)
        limits = tables.luma.ravel() / 2
        return signals.from_coefficients(limits * np.tanh(gates * signals.to_coefficients(error) / limits))


@cache
def shipped() -> Restorer:
    return Restorer(read_weights(ASSETS / "restoring.npz"))


def _compiled(weights: Weights) -> CompiledNetwork:
    graph = Graph()
    pixels, places = graph.input(weights.first.shape[1]), graph.input(len(weights.first))
    features = graph.add(graph.convolve(pixels, weights.first), places)
    for first, second in zip(weights.hidden[::2], weights.hidden[1::2], strict=True):
        change = graph.convolve(graph.rectify(graph.convolve(features, first)), second)
        features = graph.add(change, graph.crop(features, 2))
    return graph.compiled(graph.convolve(features, weights.last))


def _halved(planes: Floats) -> Floats:
    """(n, h, w) as (4 corners x n, h / 2, w / 2)."""
    return np.concatenate([planes[:, y::2, x::2] for y, x in np.ndindex(2, 2)])


def _doubled(corners: Floats) -> Floats:
    """The inverse of `_halved`."""
    channels, height, width = corners.shape
    planes = np.empty((channels // 4, 2 * height, 2 * width), np.float32)
    for (y, x), corner in zip(np.ndindex(2, 2), np.split(corners, 4), strict=True):
        planes[:, y::2, x::2] = corner
    return planes
