"""Train the network that restores JPEGs. Needs torch; see docs/best.md.

python -m scripts.train.restoring PHOTOGRAPHS assets/restoring.npz --checkpoint restoring.pt
"""

import argparse

import numpy as np
import torch
from torch import Tensor
from torch.nn import Parameter, functional

from scripts.train import course, mirrored
from scripts.train.photographs import read_photographs
from scripts.train.refined_pairs import Patches
from scripts.train.restoring_pairs import SIDE, batch, compressed, example
from scripts.train.soap import Soap
from viewer.core.arrays import Floats
from viewer.methods.restoring.network import FORMAT_VERSION
from viewer.methods.restoring.signals import COSINES, PERIOD, TO_RGB

GROUP = 16  # planes of features. Each is four channels at half size: the corners of its 2x2 pixels.
BLOCKS = 4
SIGNALS = 5
PLACE_SIGNALS = 36
BATCH = 6
STEPS = 25_000
RATE = 3e-3
WEIGHT_DECAY = 0.01
BORDER = 2  # pixels of each patch that are not scored

Batch = dict[str, Tensor]


class Network(torch.nn.Module):
    """The twin of methods/restoring/network.py. A weight is a stack of (outputs, inputs) matrices.

    JPEG treats a mirrored picture alike, so the convolutions are mirror-symmetric, and held as mirrored.py's
    blocks. The first and last are as wide as the others, with planes that go unused.
    """

    def __init__(self) -> None:
        super().__init__()
        gains = torch.tensor([1.5, *[1.2, 0.3] * BLOCKS, 0.02]).repeat_interleave(4)[:, None, None]
        self.blocks = Parameter(gains * torch.randn(len(gains), GROUP, 9 * GROUP) / (9 * GROUP) ** 0.5)
        self.place_in = Parameter(0.3 * torch.randn(1, 48, PLACE_SIGNALS))
        self.place_out = Parameter(0.05 * torch.randn(1, GROUP, 48))
        self.gate_in = Parameter(0.2 * torch.randn(1, 96, 129))
        self.gate_out = Parameter(torch.zeros(1, 64, 96))

    def kernels(self) -> Tensor:
        return mirrored.from_blocks(self.blocks.view(-1, 4, GROUP, 9, GROUP) / 7)  # 7 keeps the variance

    def arrays(self) -> dict[str, Tensor]:
        first, *hidden, last = self.kernels()
        return {
            "first": first.unflatten(1, (4, GROUP))[:, :, :SIGNALS].flatten(1, 2),
            "hidden": torch.stack(hidden),
            "last": last.unflatten(0, (4, GROUP))[:, :3].flatten(0, 1),
        } | {name: getattr(self, name)[0] for name in ("place_in", "place_out", "gate_in", "gate_out")}

    def forward(self, jpegs: Batch) -> Tensor:
        """The restored (n, 3, h, w) RGB planes."""
        first, *hidden, last = mirrored.layers(self.kernels())
        places = ((jpegs["places"] @ self.place_in[0].T).relu() @ self.place_out[0].T).permute(0, 3, 1, 2)
        features = first(_halved(jpegs["pixels"]), False)
        features = features + _halved(places).repeat(1, SIDE // PERIOD, SIDE // PERIOD, 1)
        corners = last(mirrored.residual_blocks(features, hidden), False).unflatten(0, (2, 2, GROUP))[
            :, :, :3
        ]
        errors = (
            corners.permute(5, 2, 3, 0, 4, 1).reshape(-1, 3, SIDE, SIDE) * jpegs["units"][..., None, None]
        )
        errors = torch.cat([self._within_intervals(errors[:, :1], jpegs), errors[:, 1:]], dim=1)
        return jpegs["decoded"] + torch.einsum("ck,nkyx->ncyx", torch.from_numpy(TO_RGB), errors)

    def _within_intervals(self, luma: Tensor, jpegs: Batch) -> Tensor:
        cosines = torch.from_numpy(COSINES)
        steps = jpegs["steps"][:, None, None]
        gates = 2 * torch.sigmoid((jpegs["blocks"] @ self.gate_in[0].T).relu() @ self.gate_out[0].T)
        coefficients = functional.pixel_unshuffle(luma, 8).permute(0, 2, 3, 1) @ cosines.T
        coefficients = steps / 2 * torch.tanh(gates * coefficients / (steps / 2))
        return functional.pixel_shuffle((coefficients @ cosines).permute(0, 3, 1, 2), 8)


def _halved(planes: Tensor) -> Tensor:
    """(n, planes, h, w) as (4 corners x GROUP, h / 2, w / 2, n), with zeros for the planes that it lacks."""
    corners = planes.unflatten(3, (-1, 2)).unflatten(2, (-1, 2)).permute(3, 5, 1, 2, 4, 0)
    return functional.pad(corners, (0, 0) * 3 + (0, GROUP - planes.shape[1])).flatten(0, 2).contiguous()


def stacked(examples: list[dict[str, Floats]]) -> Batch:
    return {name: torch.from_numpy(np.stack([one[name] for one in examples])).float() for name in examples[0]}


def squared_errors(planes: Tensor, jpegs: Batch) -> Tensor:
    clipped = planes + 0.9 * (planes.clamp(0, 255) - planes)  # Some gradient must reach what overshoots.
    return (clipped - jpegs["truth"])[..., BORDER:-BORDER, BORDER:-BORDER].square().mean(dim=(1, 2, 3))


def loss_of(network: Network, jpegs: Batch) -> Tensor:
    """The mean of each patch's error in decibels, with a floor so that easy drawings do not take over."""
    floor = 0.25 * squared_errors(jpegs["decoded"], jpegs) + 0.1
    return (squared_errors(network(jpegs), jpegs) + floor).log().mean()


def held_out_jpegs(patches: Patches, quality: int) -> list[Batch]:
    rng = np.random.default_rng(0)
    truths = [patches.cut(rng).crop((0, 0, SIDE, SIDE)) for _ in range(20 * BATCH)]
    examples = [example(truth, *compressed(truth, "4:2:0", quality=quality)) for truth in truths]
    return [stacked(examples[start : start + BATCH]) for start in range(0, len(examples), BATCH)]


@torch.no_grad()
def gain(network: Network, batches: list[Batch]) -> float:
    ratios = [squared_errors(one["decoded"], one) / squared_errors(network(one), one) for one in batches]
    return float(10 * torch.cat(ratios).log10().mean())


def train(args: argparse.Namespace) -> None:
    patches, others = (Patches(read_photographs(args.photographs, held_out)) for held_out in (False, True))
    held_out = {quality: held_out_jpegs(others, quality) for quality in (30, 50, 75, 90)}
    network = Network()
    optimisers = [Soap(weights) for weights in network.parameters()]

    def score() -> str:
        gains = (f"{gain(network, jpegs):+.3f} at {quality}" for quality, jpegs in held_out.items())
        return f"held-out dB gained: {', '.join(gains)}"

    for share, rng in course.steps_left(args, optimisers, FORMAT_VERSION, network.arrays, score):
        loss = loss_of(network, stacked(batch(patches, BATCH, rng)))
        gradients = torch.autograd.grad(loss, list(network.parameters()))
        for optimiser, gradient in zip(optimisers, gradients, strict=True):
            optimiser.step(gradient, RATE * share, WEIGHT_DECAY)


if __name__ == "__main__":
    course.run(__doc__, train, steps=STEPS)
