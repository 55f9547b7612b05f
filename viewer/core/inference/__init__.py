"""Small convolutional networks, run on the processor by onnxruntime.

A `Graph` is written straight into ONNX's file format, which takes a few lines of Protocol Buffers. The `onnx`
package would do the same, but is larger than everything that it would be used for.
"""

import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.resources.abc import Traversable

import numpy as np

from viewer.core.arrays import Floats, Integers
from viewer.core.errors import ViewerError
from viewer.core.inference.sessions import runtime as runtime

Tensor = str  # the name of a value in a graph

_IR_VERSION = 8
_OPERATOR_SET = 13
_LIST_OF_INTEGERS = 7
_ELEMENT_TYPES = {"float32": 1, "int64": 7}


def read_arrays(path: Traversable, newest: int, names: list[str] | None = None) -> list[Floats]:
    """The named arrays of an .npz file of weights; by default `layer0`, `layer1` and so on.

    Raises ViewerError if the file is missing or damaged, or its version is above `newest`.
    """
    try:
        with path.open("rb") as file, np.load(file) as arrays:
            if (version := int(arrays["version"])) > newest:
                raise ViewerError(f"{path}: weights of version {version} need a newer ddtview")
            return [arrays[name] for name in names or [f"layer{n}" for n in range(len(arrays) - 1)]]
    except OSError as error:
        raise ViewerError(f"{path}: cannot read: {error.strerror or error}") from error
    except (EOFError, KeyError, ValueError, zipfile.BadZipFile, zlib.error) as error:
        raise ViewerError(f"{path}: the weights are damaged") from error


@dataclass(frozen=True)
class CompiledNetwork:
    """A function from (channels, h, w) float32 planes, for each input, to other planes."""

    run: Callable[..., Floats]
    in_numpy: Callable[..., Floats]  # a slow twin, to check onnxruntime against
    channels: tuple[int, ...]  # of each input

    def __call__(self, *inputs: Floats) -> Floats:
        return self.run(*inputs)


class Graph:
    """Operations on planes, each of which returns its result for later ones to use."""

    def __init__(self) -> None:
        self._inputs: dict[Tensor, int] = {}  # with their channels
        self._nodes: list[bytes] = []
        self._constants: list[bytes] = []
        self._twins: dict[Tensor, tuple[Callable[..., Floats], list[Tensor]]] = {}  # with their arguments

    def input(self, channels: int) -> Tensor:
        """The network's next argument."""
        name = f"input{len(self._inputs)}"
        self._inputs[name] = channels
        return name

    def convolve(self, planes: Tensor, kernel: Floats, before: int = 0, after: int = 0) -> Tensor:
        """Correlation with an (outputs, inputs, y, x) kernel, with zeros before and after each axis."""
        pads = _field(1, "pads") + _field(8, before, before, after, after) + _field(20, _LIST_OF_INTEGERS)
        twin = partial(_convolved, kernel=kernel, padding=(before, after))
        return self._node("Conv", twin, [planes, self._constant(kernel.astype(np.float32))], pads)

    def crop(self, planes: Tensor, margin: int) -> Tensor:
        pads = np.array([0, 0, -margin, -margin] * 2, np.int64)
        inner = np.s_[:, margin : -margin or None, margin : -margin or None]
        return self._node("Pad", lambda values: values[inner], [planes, self._constant(pads)])

    def rectify(self, planes: Tensor) -> Tensor:
        return self._node("Relu", partial(np.maximum, 0), [planes])

    def add(self, first: Tensor, second: Tensor) -> Tensor:
        return self._node("Add", np.add, [first, second])

    def compiled(self, output: Tensor) -> CompiledNetwork:
        """The network from the inputs to `output`.

        It runs on the thread that calls it, without the GIL, and any number of threads may call it at once.
        """
        onnxruntime = runtime()
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1
        options.log_severity_level = 3  # errors only
        session = onnxruntime.InferenceSession(self._model(output), options, ["CPUExecutionProvider"])

        def run(*arguments: Floats) -> Floats:
            batches = (np.ascontiguousarray(planes[None], np.float32) for planes in arguments)
            result: Floats = session.run(None, dict(zip(self._inputs, batches, strict=True)))[0][0]
            return result

        return CompiledNetwork(run, partial(self._in_numpy, output), tuple(self._inputs.values()))

    def _in_numpy(self, output: Tensor, *arguments: Floats) -> Floats:
        values = dict(zip(self._inputs, arguments, strict=True))
        for name, (twin, inputs) in self._twins.items():
            values[name] = twin(
                *(values[each] for each in inputs if each in values)
            )  # It holds its constants.
        return values[output]

    # The numbers below are those of the fields in onnx.proto.

    def _node(
        self, operator: str, twin: Callable[..., Floats], inputs: list[Tensor], *attributes: bytes
    ) -> Tensor:
        name = f"value{len(self._nodes)}"
        self._twins[name] = twin, inputs
        self._nodes.append(
            _field(1, *inputs) + _field(2, name) + _field(4, operator) + _field(5, *attributes)
        )
        return name

    def _constant(self, array: Floats | Integers) -> Tensor:
        name = f"constant{len(self._constants)}"
        layout = _field(1, *array.shape) + _field(2, _ELEMENT_TYPES[array.dtype.name])
        self._constants.append(layout + _field(8, name) + _field(9, array.tobytes()))
        return name

    def _model(self, output: Tensor) -> bytes:
        floats = _field(1, _ELEMENT_TYPES["float32"])
        takes = []
        for name, channels in self._inputs.items():
            shape = _field(
                1, _field(1, 1), _field(1, channels), _field(2, f"{name}_h"), _field(2, f"{name}_w")
            )
            takes.append(_field(1, name) + _field(2, _field(1, floats + _field(2, shape))))
        gives = _field(1, output) + _field(2, _field(1, floats))
        graph = _field(1, *self._nodes) + _field(2, "network") + _field(5, *self._constants)
        graph += _field(11, *takes) + _field(12, gives)
        return _field(1, _IR_VERSION) + _field(7, graph) + _field(8, _field(2, _OPERATOR_SET))


def _convolved(planes: Floats, kernel: Floats, padding: tuple[int, int]) -> Floats:
    padded = np.pad(planes, ((0, 0), padding, padding))
    windows = np.lib.stride_tricks.sliding_window_view(padded, kernel.shape[1:])[0]
    return np.tensordot(kernel, windows, ((1, 2, 3), (2, 3, 4)))


def _field(number: int, *values: int | str | bytes) -> bytes:
    """A field of a Protocol Buffers message, once for each value."""
    encoded = b""
    for value in values:
        if isinstance(value, int):
            encoded += _varint(number << 3) + _varint(value)
        else:
            payload = value.encode() if isinstance(value, str) else value
            encoded += _varint(number << 3 | 2) + _varint(len(payload)) + payload
    return encoded


def _varint(value: int) -> bytes:
    """Seven bits to a byte, lowest first; the eighth bit says that more follow."""
    if value < 0x80:
        return bytes([value])
    return bytes([value & 0x7F | 0x80]) + _varint(value >> 7)
