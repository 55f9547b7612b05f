"""Train the network that restores compressed pictures. Needs torch; see docs/training.md.

python -m scripts.train.restoring PHOTOGRAPHS scripts/train/weights/restoring.npz --checkpoint restoring.pt
"""

import argparse

import numpy as np
import torch
from torch import Tensor
from torch.nn import Parameter, functional

from scripts.train import course, mirrored
from scripts.train.photographs import read_photographs
from scripts.train.restoring_graph import (
    FORMAT_VERSION,
    LEVEL_SLACK,
    LEVEL_UNITS,
    PLANES,
    SQUASH,
    VERDICT,
)
from scripts.train.restoring_pairs import MIX, Pairs, example
from scripts.train.soap import Soap
from viewer.core.arrays import Floats
from viewer.core.quantisation import BLOCK
from viewer.methods.restoring.signals import COSINES, PATCH, PERIOD, TO_RGB, TO_YCC, TYPICAL_LEVEL

GROUP = 16  # planes of features. Each is four channels at half size: the corners of its 2x2 pixels.
BLOCKS = 4
SCALE = 7  # by which trained blocks are divided, so that a layer keeps its input's variance
PLACE_SIGNALS = 37
BATCH = 8
STEPS = 50_000
RATE = 3e-3
WEIGHT_DECAY = 0.01
JUDGING_WEIGHT = 0.03  # in the loss, beside 1 for restoring
BORDER = 2  # pixels of each patch that are not scored

Batch = dict[str, Tensor]


class Layered(torch.nn.Module):
    """What the restorer and the judge share. A weight is a stack of (outputs, inputs) matrices.

    Compression treats a mirrored picture alike, so the convolutions are mirror-symmetric, and held as
    mirrored.py's blocks. The first and last are as wide as the others, with planes that go unused.
    """

    def layers(self) -> list[mirrored.Layer]:
        return mirrored.layers(self._scaled_blocks())

    def arrays(self) -> dict[str, Tensor]:
        """The weights as restoring_graph.py reads them."""
        first, *hidden = mirrored.from_blocks(self._scaled_blocks())
        return {
            "first": first.unflatten(1, (4, GROUP))[:, :, :PLANES].flatten(1, 2),
            "hidden": torch.stack(hidden),
        } | {name: weights[0] for name, weights in self.named_parameters() if name != "blocks"}

    def first_half(
        self, layers: list[mirrored.Layer], planes: Tensor, places: Tensor
    ) -> tuple[Tensor, Tensor]:
        """The features after the layers that are told no verdict, and the evidence that they give."""
        features = _plus_repeated(layers[0](planes, False), _dense(places, self.place_in, self.place_out))
        features = mirrored.residual_blocks(features, layers[1:])
        pooled = (features[:, ::2, ::2] @ self.judge_in[0].T).relu().mean(dim=(1, 2))
        return features, _dense(pooled, self.judge_hidden, self.judge_out)

    def _scaled_blocks(self) -> Tensor:
        return self.blocks.view(-1, 4, GROUP, 9, GROUP) / SCALE


class Network(Layered):
    """The twin of `restoring_graph.model`, which describes it."""

    def __init__(self) -> None:
        super().__init__()
        gains = torch.tensor([1.5, *[1.2, 0.3] * BLOCKS, 0.02]).repeat_interleave(4)[:, None, None]
        self.blocks = Parameter(gains * torch.randn(len(gains), GROUP, 9 * GROUP) / (9 * GROUP) ** 0.5)
        self.place_in = Parameter(0.3 * torch.randn(1, 48, PLACE_SIGNALS))
        self.place_out = Parameter(0.05 * torch.randn(1, GROUP, 48))
        self.judge_in = Parameter(0.2 * torch.randn(1, 64, 4 * GROUP))
        self.judge_hidden = Parameter(0.2 * torch.randn(1, 48, 64))
        self.judge_out = Parameter(torch.zeros(1, VERDICT, 48))
        self.verdict_in = Parameter(0.3 * torch.randn(1, 48, PLACE_SIGNALS + VERDICT))
        self.verdict_out = Parameter(0.02 * torch.randn(1, GROUP, 48))
        self.gate_in = Parameter(0.2 * torch.randn(1, 96, 2 * BLOCK**2 + 1 + VERDICT))
        self.gate_out = Parameter(torch.zeros(1, BLOCK**2, 96))

    def arrays(self) -> dict[str, Tensor]:
        arrays = super().arrays()
        last = arrays["hidden"][-1].unflatten(0, (4, GROUP))[:, :3].flatten(0, 1)
        return arrays | {"hidden": arrays["hidden"][:-1], "last": last}

    def forward(self, batch: Batch) -> tuple[Tensor, Tensor]:
        """What to add to the (n, 3, h, w) colours, and the evidence for the verdict."""
        *layers, last = self.layers()
        planes, integers = signals(batch)
        places = batch["places"].permute(0, 2, 3, 1)
        features, evidence = self.first_half(layers[: 1 + BLOCKS], planes, places)
        verdict = self.verdict(evidence.detach(), batch)

        told = _beside(places, verdict)
        features = _plus_repeated(features, _dense(told, self.verdict_in, self.verdict_out))
        corners = last(mirrored.residual_blocks(features, layers[1 + BLOCKS :]), False)
        corners = corners.unflatten(3, (2, 2, GROUP))[..., :3]
        level = TYPICAL_LEVEL * verdict[:, -1:]
        units = batch["units"].flatten(1) + level * torch.as_tensor(LEVEL_UNITS)
        errors = corners.permute(0, 5, 1, 3, 2, 4).reshape(-1, 3, PATCH, PATCH) * units[..., None, None]

        sizes = integers.abs().clamp(max=3).sqrt()
        tables = torch.cat([batch["shape"].flatten(1), batch["known"].flatten(1), verdict], dim=1)
        gates = 2 * torch.sigmoid(_dense(_beside(sizes, tables), self.gate_in, self.gate_out))
        limits = ((batch["known"] * batch["steps"]).flatten(1) / 2 + LEVEL_SLACK * level + 1e-3)[
            :, None, None
        ]
        luma = _from_coefficients(limits * torch.tanh(gates * _to_coefficients(errors[:, :1]) / limits))
        return _mixed(TO_RGB, torch.cat([luma, errors[:, 1:]], dim=1)), evidence

    def verdict(self, evidence: Tensor, batch: Batch) -> Tensor:
        """Between the verdict on this one patch and the truth, as the verdict on a whole picture is."""
        trust = batch["trust"]
        shares = torch.lerp(evidence[:, :-1].softmax(dim=1), batch["damage"], trust)
        guess = evidence[:, -1:].clamp(max=2).exp()
        level = torch.where(
            batch["damage"][:, :1] > 0, guess, guess.lerp(batch["level"] / TYPICAL_LEVEL, trust / 2)
        )
        return torch.cat([shares, (1 - shares[:, :1]) * level], dim=1)


def widened_first(kernel: Floats) -> Tensor:
    """A saved first layer with its unused planes put back as zeros, which `Layered.arrays` cuts off."""
    by_corner = torch.as_tensor(kernel).unflatten(1, (4, PLANES))
    return functional.pad(by_corner, (0, 0, 0, 0, 0, GROUP - PLANES)).flatten(1, 2)


def signals(batch: Batch) -> tuple[Tensor, Tensor]:
    """The first layer's input, and the integers that the JPEG holds for each block, less the block's mean."""
    ycc = _mixed(TO_YCC, batch["colours"])
    ycc[:, 0] -= 128
    steps, known = batch["steps"].permute(0, 2, 3, 1), batch["known"]
    coefficients = _to_coefficients(ycc[:, :1])
    integers = torch.floor(coefficients / steps + 0.5)
    changed = known * _from_coefficients(coefficients - integers * steps)
    integers[..., 0] = 0
    ringing = known * _from_coefficients(integers.clamp(-1, 1) * steps)
    means = functional.avg_pool2d(ycc, 6, 2, 2, count_include_pad=False)
    means = functional.interpolate(means, scale_factor=2)
    detail = torch.cat([ycc - means, 2 * ringing, 4 * changed], dim=1) / batch["unit"]
    planes = torch.cat([detail / (1 + detail.abs() / SQUASH), ycc[:, :1] / 128, means[:, 1:] / 64], dim=1)
    halves = torch.zeros(len(planes), PATCH // 2, PATCH // 2, 2, 2, GROUP)
    halves[..., :PLANES] = planes.unflatten(3, (-1, 2)).unflatten(2, (-1, 2)).permute(0, 2, 4, 3, 5, 1)
    return halves.flatten(3), integers


def _dense(inputs: Tensor, first: Tensor, second: Tensor) -> Tensor:
    return (inputs @ first[0].T).relu() @ second[0].T


def _beside(planes: Tensor, numbers: Tensor) -> Tensor:
    """(n, h, w, c) planes with (n, k) numbers as further channels."""
    return torch.cat([planes, numbers[:, None, None].expand(*planes.shape[:3], -1)], dim=3)


def _plus_repeated(features: Tensor, square: Tensor) -> Tensor:
    """Half-size features plus an (n, PERIOD, PERIOD, GROUP) square, repeated over them."""
    half = PERIOD // 2
    corners = square.view(-1, 1, half, 2, 1, half, 2, GROUP).permute(0, 1, 2, 4, 5, 3, 6, 7).flatten(5)
    return (features.unflatten(2, (-1, half)).unflatten(1, (-1, half)) + corners).view_as(features)


def _mixed(matrix: Floats, planes: Tensor) -> Tensor:
    return (torch.as_tensor(matrix) @ planes.flatten(2)).view_as(planes)


def _to_coefficients(plane: Tensor) -> Tensor:
    return functional.pixel_unshuffle(plane, BLOCK).permute(0, 2, 3, 1) @ torch.as_tensor(COSINES).T


def _from_coefficients(coefficients: Tensor) -> Tensor:
    return functional.pixel_shuffle((coefficients @ torch.as_tensor(COSINES)).permute(0, 3, 1, 2), BLOCK)


def stacked(examples: list[dict[str, Floats]]) -> Batch:
    return {name: torch.as_tensor(np.stack([one[name] for one in examples])) for name in examples[0]}


def squared_errors(colours: Tensor, batch: Batch) -> Tensor:
    clipped = colours.lerp(colours.clamp(0, 255), 0.9)  # Some gradient must reach what overshoots.
    return (clipped - batch["truth"])[..., BORDER:-BORDER, BORDER:-BORDER].square().mean(dim=(1, 2, 3))


def error_left(errors: Tensor, batch: Batch) -> Tensor:
    """The patches' error on a scale like decibels, with a floor so that easy drawings do not take over."""
    floor = 0.25 * squared_errors(batch["colours"], batch) + 0.3
    return (squared_errors(batch["colours"] + errors, batch) + floor).log().mean()


def loss_of(network: Network, batch: Batch) -> Tensor:
    errors, evidence = network(batch)
    return error_left(errors, batch) + JUDGING_WEIGHT * misjudgement(evidence, batch)


def misjudgement(evidence: Tensor, batch: Batch) -> Tensor:
    """The loss of getting the kind of damage wrong, plus that of missing its level."""
    kind = functional.cross_entropy(evidence[:, :-1], batch["damage"])
    missed = evidence[:, -1:] - (batch["level"].clamp(min=0.5) / TYPICAL_LEVEL).log()
    return kind + (missed.square() * (1 - batch["damage"][:, :1])).mean()


def mean_gain(errors: Tensor, batch: Batch) -> str:
    before, after = (squared_errors(batch["colours"] + change, batch) + 0.1 for change in (0, errors))
    return f"{10 * (before / after).log10().mean():+.3f} dB"


@torch.no_grad()
def scores(network: Network, batch: Batch) -> str:
    """The mean gain in dB, and the share of the patches whose damage is judged rightly."""
    errors, evidence = network(batch)
    right = evidence[:, :-1].argmax(dim=1) == batch["damage"].argmax(dim=1)
    return f"{mean_gain(errors, batch)} ({right.float().mean():.0%})"


def train(args: argparse.Namespace) -> None:
    pairs, others = (Pairs(read_photographs(args.photographs, held_out)) for held_out in (False, True))
    network = Network()
    optimisers = [Soap(weights) for weights in network.parameters()]

    def score() -> str:
        rng = np.random.default_rng(0)
        lines = []
        for history in MIX:
            batch = stacked([example(others.numbered(history, n), rng) for n in range(args.scored)])
            lines.append(f"{history.__name__} {scores(network, batch)}")
        return f"held-out gain (and damage judged rightly): {', '.join(lines)}"

    for share, rng in course.steps_left(args, optimisers, FORMAT_VERSION, network.arrays, score):
        loss = loss_of(network, stacked(pairs.batch(BATCH, rng, MIX)))
        gradients = torch.autograd.grad(loss, list(network.parameters()))
        for optimiser, gradient in zip(optimisers, gradients, strict=True):
            optimiser.step(gradient, RATE * share, WEIGHT_DECAY)


if __name__ == "__main__":
    course.run(__doc__, train, steps=STEPS, scored=64)
