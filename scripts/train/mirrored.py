"""The hidden layers of `refined` for training, in a quarter of the multiplications. Needs GCC or Clang.

Sums and differences of a channel's four mirror images are each even or odd under each mirror. So are sums and
differences of opposite taps. A symmetric kernel joins only terms of the same parity, so in those terms it is
four small blocks. mirrored.c multiplies by the blocks.
"""

import ctypes
import subprocess
import tempfile
from collections.abc import Callable
from functools import cache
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


def rectified_layers(features: Tensor, kernels: Tensor) -> Tensor:
    """(channels, y, x, batch) features after each (outputs, inputs, 3, 3) kernel and ReLU, padded with zeros.

    Channels must be in the order of `symmetry.mirror_order`.
    """
    layer: Callable[[Tensor, Tensor, Tensor], Tensor] = _Layer.apply
    adjoints = kernels.transpose(1, 2).flip(3, 4)
    for blocks, adjoint in zip(_blocks(kernels.detach()), _blocks(adjoints), strict=True):
        features = layer(features, blocks, adjoint)
    return features


def _blocks(kernels: Tensor) -> Tensor:
    group = kernels.shape[1] // 4
    images = kernels.reshape(-1, 4, group, 4, group, 9)
    return torch.einsum("laobis,abspt->lpoti", images, TO_BLOCKS).contiguous()


class _Context(Protocol):
    saved_tensors: tuple[Tensor, ...]

    def save_for_backward(self, *tensors: Tensor) -> None: ...


class _Layer(torch.autograd.Function):
    """The kernel's whole gradient comes by way of its adjoint, whose terms the backward pass has at hand."""

    @staticmethod
    def forward(context: _Context, features: Tensor, blocks: Tensor, adjoint: Tensor) -> Tensor:
        result = _convolve(features, blocks)
        context.save_for_backward(features, adjoint, result)
        return result

    @staticmethod
    def backward(context: _Context, gradient: Tensor) -> tuple[Tensor, None, Tensor]:
        features, adjoint, result = context.saved_tensors
        slopes = torch.zeros(*adjoint.shape, LANES)
        return _convolve(gradient.contiguous(), adjoint, result, features, slopes), None, slopes.sum(dim=-1)


def _convolve(source: Tensor, blocks: Tensor, *backward: Tensor) -> Tensor:
    result = torch.empty_like(source)
    addresses = [ctypes.c_void_p(tensor.data_ptr()) for tensor in (source, blocks, result, *backward)]
    _compiled(*source.shape).convolve(*addresses, *[None] * (3 - len(backward)))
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
