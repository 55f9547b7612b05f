"""Mirror-symmetric 3x3 layers for training, in a quarter of the multiplications. Needs GCC or Clang.

Sums and differences of a channel's four mirror images are each even or odd under each mirror. So are sums and
differences of opposite taps. A symmetric kernel joins only terms of the same parity, so in those terms it is
four small blocks. mirrored.c multiplies by the blocks.
"""

import ctypes
import subprocess
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Protocol

import torch
from torch import Tensor

from viewer.core.errors import ViewerError

LANES = 8
SPAN = 96
FLAGS = ["-O3", "-march=native", "-mtune=generic", "-shared", "-fPIC"]
PARITIES = torch.tensor([[1.0, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]]) / 4
FOLDS = torch.tensor([[0, 1, 0], [0.5, 0, 0.5], [0.5, 0, -0.5]])  # the middle tap, the sum, the difference
TAP_PARITIES = torch.tensor([0, 0, 1, 0, 0, 1, 2, 2, 3])
# (output image, input image, tap) to (output parity, folded tap)
TO_BLOCKS = torch.einsum(
    "pa,ptb,ts->abspt",
    PARITIES,
    PARITIES[torch.arange(4)[:, None] ^ TAP_PARITIES],
    torch.kron(FOLDS, FOLDS),
)
FROM_BLOCKS = torch.linalg.pinv(TO_BLOCKS.reshape(144, 36)).reshape(4, 9, 4, 4, 9)

Layer = Callable[[Tensor, bool], Tensor]  # takes (channels, y, x, batch) features, and whether to rectify


def layers(kernels: Tensor) -> list[Layer]:
    """A convolution, padded with zeros, for each symmetric (outputs, inputs, 3, 3) kernel of a stack.

    Channels must be in the order of `symmetry.mirror_order`.
    """
    adjoints = kernels.transpose(1, 2).flip(3, 4)
    pairs = zip(to_blocks(kernels.detach()), to_blocks(adjoints), strict=True)
    return [partial(_Layer.apply, blocks, adjoint) for blocks, adjoint in pairs]


def residual_blocks(features: Tensor, stack: list[Layer]) -> Tensor:
    """The features after each pair of layers has added to them. Only the first of a pair is rectified."""
    for first, second in zip(stack[::2], stack[1::2], strict=True):
        features = features + second(first(features, True), False)
    return features


def to_blocks(kernels: Tensor) -> Tensor:
    """Symmetric kernels as (layers, parities, outputs, taps, inputs) blocks."""
    group = kernels.shape[1] // 4
    images = kernels.reshape(-1, 4, group, 4, group, 9)
    return torch.einsum("laobis,abspt->lpoti", images, TO_BLOCKS).contiguous()


def from_blocks(blocks: Tensor) -> Tensor:
    """The inverse of `to_blocks`. Any blocks give symmetric kernels."""
    channels = 4 * blocks.shape[2]
    return torch.einsum("lpoti,ptabs->laobis", blocks, FROM_BLOCKS).reshape(-1, channels, channels, 3, 3)


class _Context(Protocol):
    saved_tensors: tuple[Tensor, ...]

    def save_for_backward(self, *tensors: Tensor | None) -> None: ...


class _Layer(torch.autograd.Function):
    """The kernel's whole gradient comes by way of its adjoint, whose terms the backward pass has at hand."""

    @staticmethod
    def forward(
        context: _Context, blocks: Tensor, adjoint: Tensor, features: Tensor, rectify: bool
    ) -> Tensor:
        result = _convolve(rectify, features, blocks, None, None, None)
        context.save_for_backward(features, adjoint, result if rectify else None)
        return result

    @staticmethod
    def backward(context: _Context, gradient: Tensor) -> tuple[None, Tensor, Tensor, None]:
        features, adjoint, gate = context.saved_tensors
        slopes = torch.zeros(*adjoint.shape, LANES)
        earlier = _convolve(False, gradient.contiguous(), adjoint, gate, features, slopes)
        return None, slopes.sum(dim=-1), earlier, None


def _convolve(rectify: bool, source: Tensor, blocks: Tensor, *backward: Tensor | None) -> Tensor:
    result = torch.empty_like(source)
    tensors = (source, blocks, result, *backward)
    addresses = [None if tensor is None else ctypes.c_void_p(tensor.data_ptr()) for tensor in tensors]
    _compiled(*source.shape).convolve(rectify, *addresses)
    return result


@cache
def _compiled(channels: int, height: int, width: int, batch: int) -> ctypes.CDLL:
    if channels % 16 or width * batch % SPAN:
        raise ValueError(
            f"the channels must be a multiple of 16, and the width times the batch one of {SPAN}"
        )
    sizes = {"GROUP": channels // 4, "HEIGHT": height, "ROW": width * batch, "BATCH": batch}
    flags = [*FLAGS, *(f"-D{name}={n}" for name, n in sizes.items())]
    with tempfile.TemporaryDirectory() as folder:
        library = f"{folder}/mirrored.so"
        try:
            subprocess.run(["cc", *flags, Path(__file__).with_suffix(".c"), "-o", library], check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            raise ViewerError("cc: training needs GCC or Clang under this name") from error
        return ctypes.CDLL(library)
