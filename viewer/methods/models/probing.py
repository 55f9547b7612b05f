"""Finding what a network does by running it, since files declare their output's size wrongly or never."""

import re
from typing import NamedTuple

import numpy as np

from viewer.core.arrays import Floats
from viewer.core.errors import ViewerError
from viewer.core.pixels import Size
from viewer.methods.models.networks import ModelNetwork, networks_in

_PROBES = (64, 192, 256, 512)  # sides of the test picture, which grows until the network takes it
_SMALL_PROBE = 4  # a side at which a model whose factor is absurd shows it without filling the memory
_LARGEST_FACTOR = 16
_BRIGHTEST_GREY = 4  # From mid grey, a model that works from 0 to 1 gives far less than this.
# A network that downsamples internally may need its input's sides to be multiples of one of these.
_MULTIPLES = (1, 2, 4, 8, 16, 32, 64)
_NO_MEMORY = re.compile(r"out of memory|bad.alloc|(failed to|can't|cannot) allocate|not enough memory", re.I)


class _FactorError(ViewerError):
    """The model enlarges by more than the limit."""


class Traits(NamedTuple):
    factor: int
    channels: int
    fixed: tuple[int | None, int | None]  # the only width, and height, that the network takes


class ProbedNetwork:
    """A network that is known to enlarge by a whole factor. Raises ViewerError for one that does not."""

    def __init__(self, network: ModelNetwork) -> None:
        self._network = network
        self._padded: dict[Size, Size] = {}
        if not any(network.fixed):
            try:
                _probe(network, _SMALL_PROBE)
            except Exception as error:  # Many models cannot take so small a picture.
                if _is_final(error):
                    raise
        for side in _PROBES:
            try:
                factor, result = _probe(network, side)
                break
            except Exception as error:
                if side == _PROBES[-1] or _is_final(error):
                    raise
        if (grey := np.abs(_checked(result)).mean()) > _BRIGHTEST_GREY:
            raise ViewerError(
                f"the model's output must run from 0 to 1, but for mid grey it gives {grey:.3g}"
            )
        self._multiples = (*_MULTIPLES, side)
        self.traits = Traits(factor, network.channels, network.fixed)
        self.device = network.device

    def enlarge(self, planes: Floats) -> Floats:
        """(channels, h, w) planes, `factor` times as large. The input is padded only as far as it must be."""
        channels, height, width = planes.shape
        factor = self.traits.factor
        failure: Exception = ViewerError(f"it cannot enlarge {width}x{height} pixels")
        for across, down in self._paddings((width, height)):
            padded = np.pad(planes, [(0, 0), (0, down - height), (0, across - width)], "symmetric")
            try:
                result = self._network.run(padded[None])
            except Exception as error:
                if is_out_of_memory(error):
                    raise
                failure = error
                continue
            if result.shape == (1, channels, factor * down, factor * across):
                self._padded[width, height] = across, down
                return _checked(result[0, :, : factor * height, : factor * width])
        raise failure

    def _paddings(self, size: Size) -> list[Size]:
        """The sizes to try for an input of `size`, smallest first."""
        if size in self._padded:
            return [self._padded[size]]
        fixed_width, fixed_height = self._network.fixed
        sizes = [
            (fixed_width or size[0] + -size[0] % multiple, fixed_height or size[1] + -size[1] % multiple)
            for multiple in self._multiples
        ]
        return list(dict.fromkeys(sizes))


def probed(path: str) -> ProbedNetwork:
    """The file's network on the best device where it works. Raises what went wrong on the last one."""
    failure: Exception = ViewerError("no device can run it")
    for load in networks_in(path):
        failures = []
        try:
            for network in load():
                try:
                    return ProbedNetwork(network)
                except Exception as error:
                    failures.append(error)
        except Exception as error:
            failures.append(error)
        failure = failures[0]
    raise failure


def is_out_of_memory(error: Exception) -> bool:
    """Judge by the message too: onnxruntime, and torch on the processor, have no class for this error."""
    return isinstance(error, MemoryError) or bool(_NO_MEMORY.search(str(error)))


def _is_final(error: Exception) -> bool:
    """Whether a larger test picture would only make things worse."""
    return isinstance(error, _FactorError) or is_out_of_memory(error)


def _probe(network: ModelNetwork, side: int) -> tuple[int, Floats]:
    """The network's factor, and what it makes of a mottled grey picture."""
    width, height = (fixed or side for fixed in network.fixed)
    picture = np.random.default_rng(0).uniform(0.4, 0.6, (1, network.channels, height, width))
    result = np.asarray(network.run(picture.astype(np.float32)))
    factor = _factor(picture.shape, result.shape)
    if factor > _LARGEST_FACTOR:
        raise _FactorError(f"the model enlarges {factor} times; the limit is {_LARGEST_FACTOR}")
    return factor, result


def _factor(taken: tuple[int, ...], given: tuple[int, ...]) -> int:
    batch, channels, height, width = taken
    factor = given[-1] // width if given else 0
    if not factor or given != (batch, channels, factor * height, factor * width):
        raise ViewerError(f"not an upscaler by a whole factor: from the shape {taken} it gives {given}")
    return factor


def _checked(result: Floats) -> Floats:
    if not np.isfinite(result).all():
        raise ViewerError("the model gives NaN or infinite values")
    return result.astype(np.float32, copy=False)
