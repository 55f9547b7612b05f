"""Writing an ONNX graph as ordinary arithmetic on (batch, channels, h, w) values.

Keep to operators that onnxruntime's WebGPU plug-in has, or a card must hand its values back half way.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import onnx
from numpy.typing import ArrayLike, DTypeLike
from onnx import helper, numpy_helper

OPERATOR_SET = 17
IR_VERSION = 8
_END = 2**31 - 1  # of a slice that runs to the end of its axis


class Graph:
    """Collects the operations that are done on its inputs."""

    def __init__(self) -> None:
        self._inputs: list[onnx.ValueInfoProto] = []
        self._nodes: list[onnx.NodeProto] = []
        self._constants: list[onnx.TensorProto] = []

    def input(self, name: str, shape: list[int | str], dtype: DTypeLike = np.float32) -> "Value":
        """An argument of the network. A side that is given as a name may have any length."""
        self._inputs.append(helper.make_tensor_value_info(name, _element_type(dtype), shape))
        return Value(self, name)

    def constant(self, values: ArrayLike, dtype: DTypeLike = np.float32) -> "Value":
        name = f"constant{len(self._constants)}"
        self._constants.append(numpy_helper.from_array(np.asarray(values, dtype), name))
        return Value(self, name)

    def apply(self, operator: str, *inputs: "Operand", **attributes: Any) -> "Value":
        """The result of any ONNX operator. Inputs that are not values become float constants."""
        names = [(each if isinstance(each, Value) else self.constant(each)).name for each in inputs]
        name = f"{operator.lower()}{len(self._nodes)}"
        self._nodes.append(helper.make_node(operator, names, [name], name, **attributes))
        return Value(self, name)

    def model(self, *outputs: "Value", dtype: DTypeLike = np.float32) -> onnx.ModelProto:
        """The network from the inputs to these values."""
        results = [helper.make_tensor_value_info(each.name, _element_type(dtype), None) for each in outputs]
        graph = helper.make_graph(self._nodes, "ddtview", self._inputs, results, self._constants)
        operator_sets = [helper.make_opsetid("", OPERATOR_SET), helper.make_opsetid("com.microsoft", 1)]
        return helper.make_model(graph, ir_version=IR_VERSION, opset_imports=operator_sets)


@dataclass(frozen=True)
class Value:
    """A tensor in a graph. Arithmetic and slicing follow numpy, and add nodes to the graph."""

    graph: Graph
    name: str

    def apply(self, operator: str, *others: "Operand", **attributes: Any) -> "Value":
        return self.graph.apply(operator, self, *others, **attributes)

    def __add__(self, other: "Operand") -> "Value":
        return self.apply("Add", other)

    def __sub__(self, other: "Operand") -> "Value":
        return self.apply("Sub", other)

    def __mul__(self, other: "Operand") -> "Value":
        return self.apply("Mul", other)

    def __truediv__(self, other: "Operand") -> "Value":
        return self.apply("Div", other)

    def __getitem__(self, slices: slice | tuple[slice, ...]) -> "Value":
        parts = slices if isinstance(slices, tuple) else (slices,)
        starts = [part.start or 0 for part in parts]
        stops = [_END if part.stop is None else part.stop for part in parts]
        steps = [part.step or 1 for part in parts]
        return self.apply("Slice", *map(self.integers, (starts, stops, list(range(len(parts))), steps)))

    def integers(self, values: ArrayLike) -> "Value":
        """A constant in the same graph, of the type that shapes and indices have."""
        return self.graph.constant(values, np.int64)

    def inner(self, margin: int) -> "Value":
        """The planes less `margin` pixels on every side."""
        return self[:, :, margin:-margin, margin:-margin] if margin else self

    def convolved(self, kernel: ArrayLike, **attributes: Any) -> "Value":
        """Correlation with an (outputs, inputs, y, x) kernel. A matrix mixes the channels of each pixel."""
        weights = np.asarray(kernel, np.float32)
        return self.apply("Conv", weights[..., None, None] if weights.ndim == 2 else weights, **attributes)

    def rectified(self) -> "Value":
        return self.apply("Relu")

    def reshaped(self, *shape: int) -> "Value":
        """The same numbers in another shape. A side of 0 keeps the length that its axis has."""
        return self.apply("Reshape", self.integers(shape))

    def cast(self, dtype: DTypeLike) -> "Value":
        return self.apply("Cast", to=_element_type(dtype))


Operand = Value | ArrayLike


def joined(values: list[Value]) -> Value:
    """The channels of several values, one after another."""
    return values[0].apply("Concat", *values[1:], axis=1)


def _element_type(dtype: DTypeLike) -> int:
    return helper.np_dtype_to_tensor_dtype(np.dtype(dtype))
