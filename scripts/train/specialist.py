"""Train the restorer further on one history alone. Needs torch; see docs/training.md.

python -m scripts.train.specialist PHOTOGRAPHS scripts/train/weights/restoring-jpeg.npz --checkpoint jpeg.pt

The output's name chooses the history: restoring-jpeg.npz or restoring-palette.npz. The restorer is small,
so what it learns for one kind of damage crowds out the others. A copy for one kind takes no longer to run.
"""

import argparse
from collections.abc import Mapping

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from scripts.train import course, mirrored
from scripts.train.export import read_weights
from scripts.train.photographs import read_photographs
from scripts.train.restoring import (
    BATCH,
    GROUP,
    SCALE,
    WEIGHT_DECAY,
    Batch,
    Network,
    error_left,
    mean_gain,
    stacked,
    widened_first,
)
from scripts.train.restoring_graph import FORMAT_VERSION, SPECIALITIES
from scripts.train.restoring_pairs import Pairs, example
from scripts.train.soap import Soap
from viewer.core.arrays import Floats
from viewer.core.errors import ViewerError
from viewer.methods.restoring.signals import TYPICAL_LEVEL

STEPS = 70_000
RATE = 2e-3
LEVEL_DOUBT = 0.5  # the range of the logarithm of the level that it is told, over the true one


class Specialist(Network):
    """The restorer, starting from its trained weights, and always sure of the kind of damage."""

    def __init__(self, restorer: Mapping[str, Floats]) -> None:
        super().__init__()
        weights = {name: torch.as_tensor(array) for name, array in restorer.items()}
        first = widened_first(restorer["first"])
        last = functional.pad(weights["last"].unflatten(0, (4, 3)), (0, 0, 0, 0, 0, 0, 0, GROUP - 3))
        kernels = torch.stack([first, *weights["hidden"], last.flatten(0, 1)])
        weights["blocks"] = SCALE * mirrored.to_blocks(kernels)
        for name, parameter in self.named_parameters():
            parameter.data.copy_(weights[name].reshape(parameter.shape))
            parameter.requires_grad_(not name.startswith("judge"))

    def verdict(self, evidence: Tensor, batch: Batch) -> Tensor:
        level = batch["level"] / TYPICAL_LEVEL * (LEVEL_DOUBT * (batch["trust"] - 0.5)).exp()
        return torch.cat([batch["damage"], (1 - batch["damage"][:, :1]) * level], dim=1)


def train(args: argparse.Namespace) -> None:
    if args.output.stem not in SPECIALITIES:
        raise ViewerError(f"{args.output}: the name must be one of {', '.join(SPECIALITIES)}")
    history = SPECIALITIES[args.output.stem]
    pairs, others = (Pairs(read_photographs(args.photographs, held_out)) for held_out in (False, True))
    network = Specialist(read_weights("restoring"))
    learning = [weights for weights in network.parameters() if weights.requires_grad]
    optimisers = [Soap(weights) for weights in learning]

    @torch.no_grad()
    def score() -> str:
        rng = np.random.default_rng(0)
        batch = stacked([example(others.numbered(history, n), rng) for n in range(args.scored)])
        return f"held-out gain: {mean_gain(network(batch)[0], batch)}"

    for share, rng in course.steps_left(args, optimisers, FORMAT_VERSION, network.arrays, score):
        batch = stacked(pairs.batch(BATCH, rng, {history: 1}))
        gradients = torch.autograd.grad(error_left(network(batch)[0], batch), learning)
        for optimiser, gradient in zip(optimisers, gradients, strict=True):
            optimiser.step(gradient, RATE * share, WEIGHT_DECAY)


if __name__ == "__main__":
    course.run(__doc__, train, steps=STEPS, scored=256)
