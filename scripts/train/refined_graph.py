"""The graph of the `refined` method: a network doubles luma, colour follows it, and halos are cut off.

The network is a 5x5 layer, 3x3 hidden layers with ReLU, and a 3x3 layer that gives each pixel's *quarters*:
the four finer pixels inside it. The first layer sees only differences, and no layer has a bias. So a flat
plane gives zero, brightness does not matter, and the result is proportional to contrast.

Planes are (1, channels, h, w), and quarters are (4, channels, h, w). A function that reads neighbours returns
only the part that has them all.
"""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
import onnx
from PIL import Image

from scripts.train.drawings import drawing
from scripts.train.graphs import Graph, Value
from scripts.train.layers import EightBitLayers, Layers, surveyed
from scripts.train.pages import page
from viewer.core.arrays import Floats
from viewer.core.inference.sessions import Inputs
from viewer.methods.refined import colour
from viewer.methods.refined.doubling import NETWORK_REACH

FORMAT_VERSION = 1
MARGIN = 2  # pixels that colour reads on every side

LUMA = np.array(colour.LUMA)

# Catmull-Rom's weights for the points a quarter of a pixel before and after the middle one of five samples.
_CUBIC = np.array([[-3, 29, 111, -9, 0], [0, -9, 111, 29, -3]]) / 128

# The share of a cell's twist that evens out the cubic's beads along a one-bit line at 45 degrees.
TWIST = 0.108

# Both were chosen on held-out pictures.
DOUBT = 0.25  # how much the chroma that luma does not explain counts against following it
HEADROOM = 2.0  # how far a peak may rise, as a multiple of its height over the nearest plateau

# Chosen on held-out pictures, for the least loss in 8-bit layers.
CONTRAST_REACH = 4  # how far a hard edge lowers the gain around it, in pixels
CONTRAST_BLUR = 2  # how much further the gain takes to recover
LEAST_CONTRAST = 50  # in levels. Below it the gain stays the same, as it does in most of a photograph.
_EDGES = np.array([[-1, -2, -1], [-2, 12, -2], [-1, -2, -1]]) / 12
_GAIN_REACH = 1 + CONTRAST_REACH + CONTRAST_BLUR

FAINT = 1e-6  # A sum of squared differences below this share of white's square says nothing.


def files(weights: Mapping[str, Floats], photographs: list[Image.Image]) -> dict[str, onnx.ModelProto]:
    """The network's ONNX files, by name."""
    surveys = surveyed(partial(model, weights), _examples(photographs), covered=1)
    return {
        "refined": model(weights, Layers()),
        "refined-8bit": model(weights, EightBitLayers(surveys, keep_ties=True)),
        "refined-deep": model(weights, Layers(), deep=True),
    }


def model(weights: Mapping[str, Floats], layers: Layers, deep: bool = False) -> onnx.ModelProto:
    """From (1, h, w, 3) `pixels` to each one's (row, column, channel) quarters, less the network's reach.

    Both are bytes, or floats if `deep`. `weights` has the (outputs, inputs, y, x) kernels `first`, `hidden`
    and `last`. The last four outputs of `first` skip the other layers.
    """
    dtype = np.float32 if deep else np.uint8
    faint = FAINT if deep else FAINT * 255**2
    graph = Graph()
    colours = graph.input("pixels", [1, "h", "w", 3], dtype).apply("Transpose", perm=[0, 3, 1, 2])
    colours = colours.cast(np.float32)
    luma = _summed(colours * LUMA[:, None, None])

    gain = None if deep else _gain(luma)
    features = layers.enter_through(luma.inner(_GAIN_REACH - 2), weights["first"][:-4], gain)
    for kernel in weights["hidden"]:
        features = layers.convolve(features, kernel, rectify=True)
    detail = layers.leave(layers.convolve(features, weights["last"]))
    if gain:
        detail = detail / gain.inner(NETWORK_REACH - _GAIN_REACH)

    colours, luma = (planes.inner(NETWORK_REACH - MARGIN) for planes in (colours, luma))
    smooth = _interpolated(colours, weights["first"][-4:, 0], faint)
    missed = (smooth[:, 12:] + detail).reshaped(4, 1, 0, 0)
    # Colour takes the detail that interpolation misses in luma, in the proportion in which the two vary
    # nearby. An edge between two colours is thus as sharp in colour as in luma.
    quarters = smooth[:, :12].reshaped(4, 3, 0, 0) + _slopes(colours.inner(1), luma.inner(1), faint) * missed

    lowest, highest = _bound(colours, "Min", "Max"), _bound(colours, "Max", "Min")
    if not deep:  # A cast drops the fraction, so everything rises by a half.
        quarters = quarters + 0.5
        lowest, highest = (lowest + 0.5).rectified(), (highest + 0.5).apply("Min", 255)
    quarters = quarters.apply("Max", lowest).apply("Min", highest).reshaped(1, 12, 0, 0)
    return graph.model(quarters.cast(dtype).apply("Transpose", perm=[0, 2, 3, 1]), dtype=dtype)


def _gain(luma: Value) -> Value:
    """What scales the layers' numbers into one range, so that bytes hold both faint grain and black lines.

    The result is proportional to contrast, so a gain that varies slowly can be divided out again afterwards.
    """
    edges = luma.convolved(_EDGES[None, None]).apply("Abs")
    contrast = _over_windows("Max", edges, 2 * CONTRAST_REACH + 1).apply("Max", LEAST_CONTRAST)
    side = 2 * CONTRAST_BLUR + 1
    return (_over_windows("Add", contrast, side) / (side**2 * LEAST_CONTRAST)).apply("Reciprocal")


def _interpolated(colours: Value, skip: Floats, faint: float) -> Value:
    """Twelve channels of the colours' smooth quarters, and four of what their luma lacks, but for the layers.

    They are bicubic, bent along each cell's diagonal as DDT would. That keeps slanting edges and lines
    straight where luma cannot see them.
    """
    cubic = _with_luma_lacking(np.einsum("ry,cx->rcyx", _CUBIC, _CUBIC).reshape(4, 5, 5))
    middle = np.pad([[1]], MARGIN)
    cubic[12:] += np.einsum("c,qyx->qcyx", LUMA, skip + middle)
    own_cell = _with_luma_lacking(np.eye(4).reshape(4, 2, 2))
    return colours.convolved(cubic) + _twists(colours, faint).convolved(own_cell)


def _with_luma_lacking(filters: Floats) -> Floats:
    """A kernel that puts each colour through four filters, and then gives the negative of their luma."""
    colours = np.einsum("qyx,oc->qocyx", filters, np.eye(3)).reshape(12, 3, *filters.shape[1:])
    return np.concatenate([colours, -np.einsum("qyx,c->qcyx", filters, LUMA)])


def _twists(colours: Value, faint: float) -> Value:
    """What each cell adds to the four quarters that lie in it."""
    north_west, north_east = colours[:, :, :-1, :-1], colours[:, :, :-1, 1:]
    south_west, south_east = colours[:, :, 1:, :-1], colours[:, :, 1:, 1:]
    falling = _squared(north_west - south_east)
    rising = _squared(north_east - south_west)
    difference, total = (_over_windows("Add", both, 3) for both in (rising - falling, rising + falling))
    twist = (north_west - north_east) + (south_east - south_west)
    return twist.inner(1) * (difference * TWIST / (total + faint))


def _slopes(colours: Value, luma: Value, faint: float) -> Value:
    """The regression of each channel on luma over a pixel's four neighbours; nearer 1 where it fits badly."""

    def steps(planes: Value) -> tuple[Value, Value]:
        columns, rows = planes[:, :, :, 1:-1], planes[:, :, 1:-1]
        return columns[:, :, 1:] - columns[:, :, :-1], rows[:, :, :, 1:] - rows[:, :, :, :-1]

    def around(down: Value, across: Value) -> Value:
        return (down[:, :, 1:] + down[:, :, :-1]) + (across[:, :, :, 1:] + across[:, :, :, :-1])

    luma_down, luma_across = steps(luma)
    chroma_down, chroma_across = steps(colours - luma)
    shared = around(chroma_down * luma_down, chroma_across * luma_across)
    variance = around(luma_down * luma_down, luma_across * luma_across) + faint
    unexplained = around(_squared(chroma_down), _squared(chroma_across)) - _summed(shared / variance * shared)
    return shared / (variance + unexplained.apply("Abs") * DOUBT) + 1


def _bound(colours: Value, extreme: str, opposite: str) -> Value:
    """The extreme of each pixel's 3x3 neighbours, with room to pass it unless a plateau sets it.

    Paper, panels and fills are plateaus: blocks of 2x2 or more at one level. Beside them any overshoot is a
    halo. Thin strokes and the peaks of a texture are not, and may regain the contrast that sampling took.
    """
    peak = _over_windows(extreme, colours.inner(1), 3)
    plateau = _over_windows(extreme, _over_windows(opposite, colours, 2), 4)
    return peak + (peak - plateau).apply(extreme, 0) * HEADROOM


def _over_windows(combine: str, planes: Value, side: int) -> Value:
    """The sum, maximum or minimum of each square window."""
    if combine == "Add":
        return planes.apply("AveragePool", kernel_shape=[side, side]) * side**2
    if combine == "Max":
        return planes.apply("MaxPool", kernel_shape=[side, side])
    return planes.apply("Neg").apply("MaxPool", kernel_shape=[side, side]).apply("Neg")


def _squared(differences: Value) -> Value:
    return _summed(differences * differences)


def _summed(planes: Value) -> Value:
    return planes[:, :1] + planes[:, 1:2] + planes[:, 2:]


def _examples(photographs: list[Image.Image]) -> Iterator[Inputs]:
    """Photographs, pages and drawings, from which the 8-bit layers take their ranges.

    Each comes in all eight positions, so that the ranges are as symmetric as the network is.
    """
    rng = np.random.default_rng(0)
    pictures = [picture.reduce(2).crop((0, 0, 64, 64)) for picture in photographs[::4]]
    pictures += [page(64, rng) for _ in range(30)]
    pictures += [Image.fromarray(drawing(128, rng)[0]).convert("RGB") for _ in range(30)]
    for pixels in map(np.asarray, pictures):
        for turned in (np.rot90(side, turns) for side in (pixels, pixels[::-1]) for turns in range(4)):
            yield {"pixels": np.ascontiguousarray(turned)[None]}
