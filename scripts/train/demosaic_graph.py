"""The graph of `learned` demosaicing: an edge-directed estimate, corrected by a small network.

The estimate follows Pekkucuksen and Altunbasak's gradient-based threshold-free method (2010). Colour
differences are estimated along rows and along columns. Each pixel then blends the estimates that lie to its
north, south, east and west, and trusts a side the more, the less they vary there.

Everything works on *quads*, the 2x2 pixels that repeat in an RGGB mosaic. Each of a quad's four *sites* is a
channel. The network has no biases and sees only detail, so its answer scales with the data, and a flat colour
is left as it is.
"""

import functools
from collections.abc import Mapping

import numpy as np
import onnx
from PIL import Image

from scripts.train.graphs import Graph, Value, joined
from viewer.core.arrays import Floats

FORMAT_VERSION = 1
DEPTH = 6  # The network's 2x2 layers: an even number, so that the result is centred on a quad.
FEATURES_REACH = 5  # quads that `estimate` and `features` lose on every side

SITES = RED, GREEN_BY_RED, GREEN_BY_BLUE, BLUE = range(4)  # row by row
# Of a quad's twelve values, its four reds, greens and blues, those that the sensor did not measure.
MISSING = [1, 2, 3, 4, 7, 8, 9, 10]

_DIFFERENCE = np.array([-1, 2, -2, 2, -1]) / 4  # Hamilton and Adams's filter: green less red or blue
_ONE_SIDE = np.array([0.15, 0.35, 0.5, 0, 0])  # how the differences up to a pixel count for that side
_TINY = 1e-30  # keeps a division defined where the picture is flat or black


def files(weights: Mapping[str, Floats], photographs: list[Image.Image]) -> dict[str, onnx.ModelProto]:
    """The network's ONNX file, by name. It has no 8-bit twin, since most mosaics are deeper than that."""
    return {"demosaic": model(weights)}


def model(weights: Mapping[str, Floats]) -> onnx.ModelProto:
    """From a (1, 1, h, w) `mosaic` to its (1, 3, h, w) colours, with a border of 16 black pixels.

    `weights` has the matrices `layer0`, `layer1` and so on: (outputs, y x inputs) for each 2x2 layer, and
    (8, inputs) for the last.
    """
    graph = Graph()
    quads = estimate(graph.input("mosaic", [1, 1, "h", "w"]))
    state = features(quads)
    # Each layer but the first adds to its input. They look forward and back by turns, to stay centred.
    # Padding and one crop at the end is quicker than cropping what each one adds to.
    for depth in range(DEPTH):
        matrix = weights[f"layer{depth}"]
        kernel = matrix.reshape(len(matrix), 2, 2, -1).transpose(0, 3, 1, 2)
        result = state.convolved(kernel, pads=[1, 1, 0, 0] if depth % 2 else [0, 0, 1, 1]).rectified()
        state = state + result if depth else result
    corrections = state.convolved(np.eye(12)[:, MISSING] @ weights[f"layer{DEPTH}"])
    corrected = quads.inner(1 + DEPTH // 2) + corrections.inner(DEPTH // 2)
    lost = FEATURES_REACH + DEPTH // 2
    padded = corrected.apply("Pad", corrected.integers([0, 0, lost, lost] * 2))
    return graph.model(padded.apply("DepthToSpace", blocksize=2, mode="CRD"))


def training_model() -> onnx.ModelProto:
    """From a `mosaic` to the network's inputs and the estimate that it corrects, both of one size."""
    graph = Graph()
    quads = estimate(graph.input("mosaic", [1, 1, "h", "w"]))
    return graph.model(features(quads), quads.inner(1))


def estimate(mosaic: Value) -> Value:
    """The twelve values of each quad by the edge-directed method, less four quads on every side."""
    differences = _blended_differences(mosaic)
    measured = mosaic.convolved(np.eye(4).reshape(4, 1, 2, 2), strides=[2, 2]).inner(3)
    # Green is the measured value, plus the difference at a red or blue site. Red and blue are green, less
    # their own sites' differences spread bilinearly.
    kernel = np.zeros((3, 4, 6, 3, 3))
    tent = np.outer([0.5, 1, 0.5], [0.5, 1, 0.5])
    for site in SITES:
        kernel[:, site, site, 1, 1] = 1
        for index, (colour, source) in enumerate([(0, RED), (2, BLUE)]):
            kernel[:, site, 4 + index, 1, 1] += site == source
            kernel[colour, site, 4 + index] -= _over_quads(tent, site)[source]
    merged = kernel.reshape(12, 6, 3, 3)
    # One convolution would do, but the WebGPU plug-in (0.5) gets it wrong with six inputs.
    return measured.convolved(merged[:, :4, 1, 1]).inner(1) + differences.convolved(merged[:, 4:])


def _blended_differences(mosaic: Value) -> Value:
    """Green less the measured colour, at the red and the blue site, less three quads on every side."""
    # The filter's sign flips at a green site, which is every other pixel of a row or column.
    alternating = np.array([1, -1, 1, -1, 1])
    before = np.convolve(_ONE_SIDE * alternating, _DIFFERENCE)
    gradient = np.convolve([1, 0, -1], _DIFFERENCE)
    west, east, north, south = before[None], before[None, ::-1], before[:, None], before[::-1, None]
    filters = [_placed(side, site, 2) for side in (west, east, north, south) for site in (RED, BLUE)]
    filters += [_placed(line, site, 2) for line in (gradient[None], gradient[:, None]) for site in SITES]
    # The padding reaches only values that the result never uses.
    filtered = mosaic.convolved(np.array(filters)[:, None], strides=[2, 2], pads=[2] * 4)
    estimates, gradients = filtered[:, :8].inner(2), filtered[:, 8:].apply("Abs")

    box = np.array([_over_quads(np.ones((5, 5)), site) for site in (RED, BLUE)])
    variation = gradients.convolved(np.concatenate([box, box]), group=2) + _TINY
    roughness = [  # how much the differences vary one quad to the west, east, north and south
        variation[:, :2, 1:-1, :-2],
        variation[:, :2, 1:-1, 2:],
        variation[:, 2:, :-2, 1:-1],
        variation[:, 2:, 2:, 1:-1],
    ]
    # Weights relative to the smoothest side's need no threshold, so the data may have any scale.
    smoothest = functools.reduce(lambda one, other: one.apply("Min", other), roughness)
    ratios = joined([smoothest / side for side in roughness])
    weights = ratios * ratios
    over_sides = np.tile(np.eye(2), 4)
    return (weights * estimates).convolved(over_sides) / weights.convolved(over_sides)


def features(quads: Value) -> Value:
    """The 23 planes that the network sees of the estimate, less one quad on every side."""
    blur = np.outer([1, 2, 1], [1, 2, 1]) / 16
    mean = np.einsum("oc,s,yx->ocsyx", np.eye(3), np.full(4, 0.25), blur).reshape(3, 1, 12, 3, 3)
    own = np.pad(np.eye(12).reshape(3, 4, 12, 1, 1), [(0, 0)] * 3 + [(1, 1)] * 2)
    red, green, blue = detail = own - mean
    kernels = [green, 3 * (red - green), 3 * (blue - green), detail.mean(axis=0), mean[:, 0]]
    linear = quads.convolved(np.concatenate(kernels))
    shading, level = linear[:, 12:16], linear[:, 16:].apply("Abs") + _TINY
    # Shading scales each channel by its share of the colour, so on a saturated colour the channels' details
    # differ in size. Tell the network the shares, in forms that vanish with the detail.
    shares = level / (level[:, :1] + level[:, 1:2] + level[:, 2:])
    tinted = [(shares[:, colour : colour + 1] - shares[:, 1:2]) * 3 * shading for colour in (0, 2)]
    hue = shares * shading.apply("Abs").convolved(np.full((1, 4), 0.25))
    return joined([linear[:, :12], *tinted, hue])


def _placed(weights: Floats, site: int, reach: int) -> Floats:
    """A filter, centred on one site of the middle quad in a square that reaches so many quads around."""
    square = np.zeros((4 * reach + 2,) * 2)
    height, width = weights.shape
    top, left = 2 * reach + site // 2 - height // 2, 2 * reach + site % 2 - width // 2
    square[top : top + height, left : left + width] = weights
    return square


def _over_quads(weights: Floats, site: int) -> Floats:
    """A filter of up to 5x5 pixels, centred on one site, as a (site, y, x) kernel over 3x3 quads."""
    return _placed(weights, site, 1).reshape(3, 2, 3, 2).transpose(1, 3, 0, 2).reshape(4, 3, 3)
