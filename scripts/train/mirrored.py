"""Mirror-symmetric 3x3 layers for training. On a processor they need GCC or Clang.

Sums and differences of a channel's four mirror images are each even or odd under each mirror. So are sums and
differences of opposite taps. A symmetric kernel joins only terms of the same parity, so in those terms it is
four small blocks. mirrored.c multiplies by the blocks, which takes a quarter of the multiplications.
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

FLAGS = ["-O3", "-march=native", "-mtune=generic", "-Wno-psabi", "-shared", "-fPIC"]
PARITIES = torch.tensor([[1.0, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]]) / 4
FOLDS = torch.tensor([[0, 1, 0], [0.5, 0, 0.5], [0.5, 0, -0.5]])  # the middle tap, the sum, the difference
TAP_PARITIES = torch.tensor([0, 0, 1, 0, 0, 1, 2, 2, 3])
TAP_SIGNS = torch.tensor([1.0, 1, -1, 1, 1, -1, -1, -1, 1])  # A difference changes sign when it is flipped.
INPUT_PARITIES = torch.arange(4)[:, None] ^ TAP_PARITIES  # by output parity and folded tap
# (output image, input image, tap) to (output parity, folded tap)
TO_BLOCKS = torch.einsum("pa,ptb,ts->abspt", PARITIES, PARITIES[INPUT_PARITIES], torch.kron(FOLDS, FOLDS))
FROM_BLOCKS = torch.linalg.pinv(TO_BLOCKS.reshape(144, 36)).reshape(4, 9, 4, 4, 9)

Layer = Callable[[Tensor, bool], Tensor]  # takes (batch, y, x, channels) features, and whether to rectify


def layers(blocks: Tensor) -> list[Layer]:
    """A convolution, padded with zeros, for each of the (layers, parities, outputs, taps, inputs) blocks.

    Channels must be in the order of `symmetry.mirror_order`.
    """
    if blocks.device.type != "cpu":
        return [partial(plain_layer, kernel) for kernel in from_blocks(blocks)]
    by_tap = blocks.transpose(2, 3).flatten(1, 2)
    adjoints = by_tap.index_select(1, (9 * INPUT_PARITIES + torch.arange(9)).ravel())
    adjoints = adjoints * TAP_SIGNS.repeat(4)[:, None, None]
    both = zip(_in_pairs(by_tap.detach().mT), _in_pairs(adjoints), strict=True)
    return [partial(_Layer.apply, forward, adjoint) for forward, adjoint in both]


def _in_pairs(blocks: Tensor) -> Tensor:
    """(..., inputs, outputs) as (..., inputs / 2, outputs, 2), which is how mirrored.c reads them."""
    return blocks.unflatten(-2, (-1, 2)).mT.contiguous()


def plain_layer(kernel: Tensor, features: Tensor, rectify: bool) -> Tensor:
    """The same layer as an ordinary convolution, which is what a graphics card is quick at."""
    result = torch.conv2d(features.permute(0, 3, 1, 2), kernel, padding=1).permute(0, 2, 3, 1)
    return result.relu() if rectify else result


def residual_blocks(features: Tensor, stack: list[Layer]) -> Tensor:
    """The features after each pair of layers has added to them. Only the first of a pair is rectified."""
    for first, second in zip(stack[::2], stack[1::2], strict=True):
        features = features + second(first(features, True), False)
    return features


def to_blocks(kernels: Tensor) -> Tensor:
    """Symmetric (layers, outputs, inputs, 3, 3) kernels as blocks."""
    group = kernels.shape[1] // 4
    images = kernels.reshape(-1, 4, group, 4, group, 9)
    return torch.einsum("laobis,abspt->lpoti", images, TO_BLOCKS.to(kernels.device))


def from_blocks(blocks: Tensor) -> Tensor:
    """The inverse of `to_blocks`. Any blocks give symmetric kernels."""
    channels = 4 * blocks.shape[2]
    kernels = torch.einsum("lpoti,ptabs->laobis", blocks, FROM_BLOCKS.to(blocks.device))
    return kernels.reshape(-1, channels, channels, 3, 3)


class _Context(Protocol):
    saved_tensors: tuple[Tensor, ...]

    def save_for_backward(self, *tensors: Tensor | None) -> None: ...


class _Layer(torch.autograd.Function):
    """The whole gradient of the blocks comes through their adjoint, whose terms the backward pass has."""

    @staticmethod
    def forward(
        context: _Context, blocks: Tensor, adjoint: Tensor, features: Tensor, rectify: bool
    ) -> Tensor:
        features = features.contiguous()
        result = _convolve(rectify, features, blocks, None, None, None)
        context.save_for_backward(features, adjoint, result if rectify else None)
        return result

    @staticmethod
    def backward(context: _Context, gradient: Tensor) -> tuple[None, Tensor, Tensor, None]:
        features, adjoint, gate = context.saved_tensors
        slopes = torch.zeros(adjoint.shape)
        earlier = _convolve(False, gradient.contiguous(), adjoint, gate, features, slopes)
        return None, slopes, earlier, None


def _convolve(rectify: bool, source: Tensor, blocks: Tensor, *backward: Tensor | None) -> Tensor:
    result = torch.empty_like(source)
    tensors = (source, blocks, result, *backward)
    addresses = [None if tensor is None else ctypes.c_void_p(tensor.data_ptr()) for tensor in tensors]
    _compiled(*source.shape[1:]).convolve(len(source), rectify, *addresses)
    return result


@cache
def _compiled(height: int, width: int, channels: int) -> ctypes.CDLL:
    if channels not in (16, 32, 64) or width % 8:
        raise ValueError("there must be 16, 32 or 64 channels, and the width must be a multiple of 8")
    sizes = {"GROUP": channels // 4, "HEIGHT": height, "WIDTH": width}
    flags = [*FLAGS, *(f"-D{name}={n}" for name, n in sizes.items())]
    with tempfile.TemporaryDirectory() as folder:
        library = f"{folder}/mirrored.so"
        try:
            subprocess.run(["cc", *flags, Path(__file__).with_suffix(".c"), "-o", library], check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            raise ViewerError("cc: training needs GCC or Clang under this name") from error
        return ctypes.CDLL(library)
