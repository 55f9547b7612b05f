"""The graphs of the network that estimates what compression took from a picture.

It works at half size, with the four corners of each 2x2 pixels as channels: a 3x3 layer, residual pairs of
3x3 layers, and a 3x3 layer that gives the errors of Y, Cb and Cr. Half way, it is told a verdict on what
damage the picture has besides a known JPEG's. The verdict is on the whole picture, so that every part is
treated alike and tiles have no seams. It comes from the `judge`: a copy of the first half, trained further.

Luma's error is held within the intervals that the JPEG's encoder rounded, widened only by the other damage.
So a finely compressed picture can hardly change. restoring.py is the twin of this file that trains.
"""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
import onnx
from PIL import Image

from scripts.train.graphs import Graph, Value, joined
from scripts.train.layers import EightBitLayers, Layers, surveyed
from scripts.train.restoring_pairs import MIX, History, Pairs, jpeg, palette
from viewer.core.arrays import Floats
from viewer.core.inference.sessions import Inputs
from viewer.core.quantisation import BLOCK
from viewer.methods.restoring.network import REACH, SPECIALISTS, inputs_for, verdict_signal
from viewer.methods.restoring.signals import COSINES, TO_RGB, TO_YCC, TYPICAL_LEVEL, Damage, table_signals

FORMAT_VERSION = 2
COVERED = 0.65  # of the examples, in which the 8-bit layers clip nothing; chosen on held-out pictures

VERDICT = len(Damage) + 1  # numbers: each kind's share, and the level
PLANES = 8  # that the first layer reads
SQUASH = 8  # Differences stay below this many units, so that bytes can hold faint ones beside hard edges.
LEVEL_SLACK = 4  # how much each level of other damage widens the intervals
LEVEL_UNITS = (0.7, 0.4, 0.4)  # how much it adds to the units of the errors of Y, Cb and Cr

_HALF_BLOCK = BLOCK // 2
_CORNERS = np.eye(4).reshape(4, 2, 2)
# JPEG's transform, as a kernel over the corners of a block at half size.
_BLOCK_WAVES = COSINES.reshape(-1, _HALF_BLOCK, 2, _HALF_BLOCK, 2).transpose(0, 2, 4, 1, 3)
_BLOCK_WAVES = _BLOCK_WAVES.reshape(-1, 4, _HALF_BLOCK, _HALF_BLOCK)

# The copies of the network that specialist.py trains further, each on one history.
SPECIALITIES: dict[str, History] = {SPECIALISTS[Damage.NONE]: jpeg, SPECIALISTS[Damage.PALETTE]: palette}

Weights = Mapping[str, Floats]


def files(name: str, weights: Weights, photographs: list[Image.Image]) -> dict[str, onnx.ModelProto]:
    """The ONNX files of the restorer or of one of its specialists, by name."""
    mix = {SPECIALITIES[name]: 1.0} if name in SPECIALITIES else MIX
    surveys = surveyed(partial(model, weights), _examples(photographs, mix), COVERED)
    return {name: model(weights, Layers()), f"{name}-8bit": model(weights, EightBitLayers(surveys))}


def judge_files(weights: Weights, _: list[Image.Image]) -> dict[str, onnx.ModelProto]:
    """The judge's ONNX file, by name. It reads only a few patches, so it has no 8-bit twin."""
    return {"judge": judge(weights)}


def judge(weights: Weights) -> onnx.ModelProto:
    """From a batch of patches to each one's evidence: a logit for each Damage, and the log of the level."""
    graph = Graph()
    told = _declare_inputs(graph)
    planes, _ = _signals(told)
    features = _first_half(weights, weights["hidden"], Layers(), told, planes, padding=1)
    pooled = features[:, :, ::2, ::2].convolved(weights["judge_in"]).rectified().apply("GlobalAveragePool")
    return graph.model(_dense(pooled, weights["judge_hidden"], weights["judge_out"]))


def model(weights: Weights, layers: Layers) -> onnx.ModelProto:
    """From `network.inputs_for` and a `verdict` to what should be added to the colours, less REACH."""
    graph = Graph()
    told = _declare_inputs(graph)
    verdict = graph.input("verdict", [1, VERDICT, 1, 1])
    planes, integers = _signals(told)
    # Each layer takes one pixel from every side. The outermost lacks neighbours for its local mean.
    half = len(weights["hidden"]) // 2
    features = _first_half(weights, weights["hidden"][:half], layers, told, planes.inner(1), padding=0)

    square = _dense_of_both(told["places"], verdict, weights["verdict_in"], weights["verdict_out"], -VERDICT)
    features = _plus_repeated(layers, features, square, told, margin=2 + half)
    features = _residual_blocks(layers, features, weights["hidden"][half:], padding=0)
    corners = layers.leave(layers.convolve(features, _by_plane(weights["last"], axis=0)))
    corners = corners.inner(REACH // 2 - len(weights["hidden"]) - 3)

    level = verdict[:, -1:] * TYPICAL_LEVEL
    units = told["units"] + level * np.reshape(LEVEL_UNITS, (3, 1, 1))
    errors = corners * units.convolved(np.eye(3).repeat(4, axis=0))
    sizes = integers.inner(REACH // BLOCK).apply("Abs").apply("Min", 3).apply("Sqrt")
    summary = joined([told["shape"], told["known"], verdict])
    gates = _dense_of_both(sizes, summary, weights["gate_in"], weights["gate_out"], BLOCK**2)
    gates = gates.apply("Sigmoid") * 2
    limits = told["known"] * told["steps"] / 2 + level * LEVEL_SLACK + 1e-3
    luma = _from_coefficients((gates * _to_coefficients(errors[:, :4]) / limits).apply("Tanh") * limits)
    colours = joined([luma, errors[:, 4:]]).convolved(np.kron(TO_RGB, np.eye(4)))
    return graph.model(colours.apply("DepthToSpace", blocksize=2, mode="CRD"))


def _declare_inputs(graph: Graph) -> dict[str, Value]:
    told = {name: graph.input(name, [1, *values.shape]) for name, values in table_signals(None).items()}
    return told | {
        "colours": graph.input("colours", ["n", 3, "h", "w"]),
        "rows": graph.input("rows", ["half_h"], np.int32),
        "columns": graph.input("columns", ["half_w"], np.int32),
    }


def _signals(told: dict[str, Value]) -> tuple[Value, Value]:
    """The first layer's planes, and the integers that the JPEG holds for each block, less the block's mean.

    The planes are Y, Cb and Cr less their local means; the waves that may be ringing; what has changed since
    the JPEG was decoded; brightness; and the local means of Cb and Cr.
    """
    to_corners = np.einsum("kc,qyx->kqcyx", TO_YCC, _CORNERS).reshape(12, 3, 2, 2)
    centring = np.repeat([128, 0, 0], 4)[:, None, None]
    ycc = told["colours"].convolved(to_corners, strides=[2, 2]) - centring
    steps = told["steps"]
    coefficients = _to_coefficients(ycc[:, :4])
    integers = (coefficients / steps + 0.5).apply("Floor")
    changed = _from_coefficients((coefficients - integers * steps) * (told["known"] * 4))
    integers = integers * (np.arange(BLOCK**2) > 0)[:, None, None]
    ringing = _from_coefficients(integers.apply("Clip", -1, 1) * (steps * told["known"] * 2))
    means = ycc.convolved(np.kron(np.eye(3), np.full((4, 4), 0.25)))
    means = means.apply("AveragePool", kernel_shape=[3, 3], pads=[1] * 4)
    detail = joined([ycc - means, ringing, changed])
    squashed = detail / (detail.apply("Abs") / SQUASH + told["unit"])
    return joined([squashed, ycc[:, :4] / 128, means[:, 4:] / 64]), integers


def _first_half(
    weights: Weights, hidden: Floats, layers: Layers, told: dict[str, Value], planes: Value, padding: int
) -> Value:
    # The first layer stays in floats, because rounding its input to bytes would cost a tenth of a decibel.
    features = layers.enter(planes.convolved(_by_plane(weights["first"], axis=1), pads=[padding] * 4))
    square = _dense(told["places"], weights["place_in"], weights["place_out"])
    features = _plus_repeated(layers, features, square, told, margin=0 if padding else 2)
    return _residual_blocks(layers, features, hidden, padding)


def _residual_blocks(layers: Layers, features: Value, kernels: Floats, padding: int) -> Value:
    for first, second in zip(kernels[::2], kernels[1::2], strict=True):
        change = layers.convolve(features, first, rectify=True, pads=[padding] * 4)
        change = layers.convolve(change, second, pads=[padding] * 4)
        if not padding:
            features = layers.rearrange(features, lambda planes: planes.inner(2))
        features = layers.add(features, change)
    return features


def _plus_repeated(
    layers: Layers, features: Value, square: Value, told: dict[str, Value], margin: int
) -> Value:
    """The features, which have lost `margin` pixels a side, plus a full-size square repeated over them."""

    def repeated(corners: Value) -> Value:
        pixels = corners.apply("Transpose", perm=[0, 2, 3, 1])  # A pixel's channels are then copied as one.
        for axis, name in ((1, "rows"), (2, "columns")):
            pixels = pixels.apply("Gather", told[name][margin : -margin or None], axis=axis)
        return pixels.apply("Transpose", perm=[0, 3, 1, 2])

    corners = joined([square[:, :, y::2, x::2] for y, x in np.ndindex(2, 2)])
    return layers.add(features, layers.rearrange(layers.enter(corners), repeated))


def _by_plane(kernel: Floats, axis: int) -> Floats:
    """A kernel whose channels along `axis` go by plane and then by corner. Training has the reverse."""
    order = np.arange(kernel.shape[axis]).reshape(4, -1).T.ravel()
    return kernel.take(order, axis)


def _dense(planes: Value, first: Floats, second: Floats) -> Value:
    return planes.convolved(first).rectified().convolved(second)


def _dense_of_both(planes: Value, numbers: Value, first: Floats, second: Floats, split: int) -> Value:
    """`_dense` of some planes and, from the input `split` on, of numbers that are the same everywhere."""
    from_planes, from_numbers = first[:, :split], first[:, split:]
    return (planes.convolved(from_planes) + numbers.convolved(from_numbers)).rectified().convolved(second)


def _to_coefficients(corners: Value) -> Value:
    return corners.convolved(_BLOCK_WAVES, strides=[_HALF_BLOCK] * 2)


def _from_coefficients(coefficients: Value) -> Value:
    pixels = coefficients.convolved(_BLOCK_WAVES.reshape(BLOCK**2, -1).T)
    return pixels.apply("DepthToSpace", blocksize=_HALF_BLOCK, mode="CRD")


def _examples(photographs: list[Image.Image], mix: dict[History, float]) -> Iterator[Inputs]:
    """Pictures of the network's histories, from which the 8-bit layers take their ranges."""
    pairs = Pairs(photographs)
    for history, share in mix.items():
        for number in range(round(300 * share)):
            pair = pairs.numbered(history, number)
            colours = pair.damaged[None, :96, :96].transpose(0, 3, 1, 2)
            verdict = verdict_signal(np.eye(len(Damage))[pair.damage], pair.level)
            yield inputs_for(colours, pair.tables, (0, 0)) | {"verdict": verdict}
