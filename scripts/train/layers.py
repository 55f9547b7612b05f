"""A network's wide layers in a graph: in floats, or in 8-bit integers, which a processor runs sooner.

A graph is written once, against `Layers`. Its float version is run on examples to find the range of each
layer's result, and `EightBitLayers` then writes the same layers again for those ranges.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from scripts.train.graphs import Operand, Value
from viewer.core.arrays import Floats
from viewer.core.inference.sessions import Inputs, runtime

# Processors without VNNI add two products in 16 bits. With weights no larger than this, that cannot overflow.
LARGEST_WEIGHT = 64
_OUTPUTS_AT_ONCE = 16


class Layers:
    """Layers in floats. Values go in through `enter` and come out through `leave`."""

    def __init__(self) -> None:
        self.results: list[Value] = []

    def enter(self, planes: Value) -> Value:
        """Planes as the layers take them."""
        return self._noted(planes)

    def enter_through(self, planes: Value, kernel: Floats, gain: Value | None) -> Value:
        """The same after a rectified layer that is always in floats, and whose result is scaled by `gain`."""
        planes = planes.convolved(kernel)
        return self._noted((planes * gain if gain else planes).rectified())

    def convolve(self, planes: Value, kernel: Floats, rectify: bool = False, **attributes: Any) -> Value:
        result = planes.convolved(kernel, **attributes)
        return self._noted(result.rectified() if rectify else result)

    def add(self, first: Value, second: Value) -> Value:
        """The sum of two values, neither of which is rectified."""
        return self._noted(first + second)

    def rearrange(self, planes: Value, move: Callable[[Value], Value]) -> Value:
        """Crop or repeat the planes, which leaves their range as it is."""
        return move(planes)

    def leave(self, planes: Value) -> Value:
        """The planes in floats. They are not rectified."""
        return planes

    def _noted(self, result: Value) -> Value:
        self.results.append(result)
        return result


class Survey(NamedTuple):
    """What one of the layers' results was like over the examples."""

    peaks: Floats  # the largest size of each channel
    usual_peak: float  # the size that no channel passes in most of the examples
    moments: Floats  # the sums of products of the numbers in a 3x3 window, in a kernel's order


class _Coding(NamedTuple):
    """How a result's bytes stand for its numbers: number = (byte - zero) * step."""

    steps: Floats  # one for each channel
    zero: int
    survey: Survey


class EightBitLayers(Layers):
    """Layers in bytes. Each channel of a rectified result has its own step, which its neighbours absorb."""

    def __init__(self, surveys: list[Survey], keep_ties: bool = False) -> None:
        """With `keep_ties`, weights that are equal stay so, which keeps a symmetric network symmetric."""
        super().__init__()
        self._surveys = iter(surveys)
        self._keep_ties = keep_ties
        self._codings: dict[Value, _Coding] = {}

    def enter(self, planes: Value) -> Value:
        coding = self._next_coding(rectify=False)
        return self._coded(planes.apply("QuantizeLinear", coding.steps[0], _zero(planes, coding)), coding)

    def enter_through(self, planes: Value, kernel: Floats, gain: Value | None) -> Value:
        coding = self._next_coding(rectify=True)
        planes = planes.convolved(kernel / coding.steps[:, None, None, None])
        planes = planes * gain if gain else planes
        return self._coded(planes.apply("QuantizeLinear", 1, _zero(planes, coding)), coding)

    def convolve(self, planes: Value, kernel: Floats, rectify: bool = False, **attributes: Any) -> Value:
        before, after = self._codings[planes], self._next_coding(rectify)
        scaled = kernel * before.steps[:, None, None] / after.steps[:, None, None, None]
        steps = np.abs(scaled).max(axis=(1, 2, 3)) / LARGEST_WEIGHT
        sizes = before.steps.repeat(9)
        moments = before.survey.moments / np.outer(sizes, sizes)
        integers = _rounded(scaled / steps[:, None, None, None], moments)
        if self._keep_ties:
            _, first_places, ties = np.unique(kernel, return_index=True, return_inverse=True)
            integers = integers.ravel()[first_places][ties]

        # Repeating a few outputs is quicker than having a number of them that the fast routine does not take.
        outputs = np.arange(len(kernel) + -len(kernel) % _OUTPUTS_AT_ONCE) % len(kernel)
        weights = planes.graph.constant(integers[outputs], np.int8)
        no_offsets = planes.graph.constant(np.zeros(len(outputs)), np.int8)
        operands: list[Operand] = [
            1,
            _zero(planes, before),
            weights,
            steps[outputs],
            no_offsets,
            1,
            _zero(planes, after),
        ]
        # Bytes cannot go below their zero of 0, so a rectified result needs no further step.
        result = planes.apply("QLinearConv", *operands, **attributes)
        return self._coded(result if len(outputs) == len(kernel) else result[:, : len(kernel)], after)

    def add(self, first: Value, second: Value) -> Value:
        total = self._next_coding(rectify=False)
        terms = (*self._described(first), *self._described(second), total.steps[0], _zero(first, total))
        return self._coded(first.graph.apply("QLinearAdd", *terms, domain="com.microsoft"), total)

    def rearrange(self, planes: Value, move: Callable[[Value], Value]) -> Value:
        return self._coded(move(planes), self._codings[planes])

    def leave(self, planes: Value) -> Value:
        return planes.graph.apply("DequantizeLinear", *self._described(planes))

    def _next_coding(self, rectify: bool) -> _Coding:
        survey = next(self._surveys)
        peaks = survey.peaks
        if rectify:
            return _Coding(np.maximum(peaks, peaks.max() / 20) / 255, 0, survey)
        return _Coding(np.full_like(peaks, survey.usual_peak / 127), 128, survey)

    def _described(self, planes: Value) -> tuple[Value, float, Value]:
        coding = self._codings[planes]
        return planes, coding.steps[0], _zero(planes, coding)

    def _coded(self, planes: Value, coding: _Coding) -> Value:
        self._codings[planes] = coding
        return planes


def _zero(planes: Value, coding: _Coding) -> Value:
    return planes.graph.constant(coding.zero, np.uint8)


def _rounded(kernel: Floats, moments: Floats) -> Floats:
    """A kernel in whole numbers. Each weight's rounding error is made up for by those not yet rounded.

    Neighbouring inputs are alike, so errors that are left alone add up to a visible change of sharpness.
    This is GPTQ (Frantar et al., 2022).
    """
    damped = moments + 1e-3 * np.diag(moments).mean() * np.eye(len(moments))
    spread = np.linalg.cholesky(np.linalg.inv(damped)).T
    weights = kernel.reshape(len(kernel), -1).astype(np.float64)
    for column, shares in enumerate(spread):
        whole = np.rint(weights[:, column]).clip(-LARGEST_WEIGHT, LARGEST_WEIGHT)
        weights -= np.outer(weights[:, column] - whole, shares / shares[column])
    return np.rint(weights).reshape(kernel.shape)


def surveyed(build: Callable[[Layers], object], examples: Iterable[Inputs], covered: float) -> list[Survey]:
    """Run a graph's float layers on examples. The usual peak is that of the share `covered` of them.

    It sets the range of a signed result, whose channels share one step. A wider range clips less at the
    hardest edges, but leaves coarser steps for everything else.
    """
    floats = Layers()
    build(floats)
    probe = floats.results[0].graph.model(*floats.results)
    session = runtime().InferenceSession(probe.SerializeToString(), providers=["CPUExecutionProvider"])
    peaks: list[list[Floats]] = [[] for _ in floats.results]
    moments: list[Any] = [0.0 for _ in floats.results]
    for inputs in examples:
        for index, (planes,) in enumerate(session.run(None, inputs)):
            peaks[index].append(np.abs(planes).max(axis=(1, 2)))
            windows = np.lib.stride_tricks.sliding_window_view(planes, (3, 3), axis=(1, 2))[:, ::3, ::3]
            samples = windows.transpose(0, 3, 4, 1, 2).reshape(9 * len(planes), -1)
            moments[index] += (samples @ samples.T).astype(np.float64)
    return [
        Survey(np.max(each, axis=0), np.quantile(np.max(each, axis=1), covered), sums)
        for each, sums in zip(peaks, moments, strict=True)
    ]
