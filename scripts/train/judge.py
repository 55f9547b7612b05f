"""Train the network that judges what damage a picture has. Needs torch; see docs/training.md.

python -m scripts.train.judge PHOTOGRAPHS scripts/train/weights/judge.npz --checkpoint judge.pt

It starts as the first half of the trained restorer, which has learnt to judge only in passing. Taking a clean
picture for a damaged one costs more than any restoring gains, so this copy learns nothing else, and sees far
more clean pictures.
"""

import argparse
from collections.abc import Mapping

import numpy as np
import torch
from torch import Tensor
from torch.nn import Parameter

from scripts.train import course, mirrored
from scripts.train.export import read_weights
from scripts.train.photographs import read_photographs
from scripts.train.restoring import (
    BLOCKS,
    GROUP,
    SCALE,
    Batch,
    Layered,
    misjudgement,
    signals,
    stacked,
    widened_first,
)
from scripts.train.restoring_graph import FORMAT_VERSION
from scripts.train.restoring_pairs import JUDGED_MIX, Pairs, example
from scripts.train.soap import Soap
from viewer.core.arrays import Floats

BATCH = 12
STEPS = 8000
RATE = 2e-3
WEIGHT_DECAY = 0.01


class Judge(Layered):
    """The twin of `restoring_graph.judge`."""

    def __init__(self, restorer: Mapping[str, Floats]) -> None:
        super().__init__()
        first = widened_first(restorer["first"])
        kernels = torch.cat([first[None], torch.as_tensor(restorer["hidden"][:BLOCKS])])
        self.blocks = Parameter(SCALE * mirrored.to_blocks(kernels).reshape(-1, GROUP, 9 * GROUP))
        for name in ("place_in", "place_out", "judge_in", "judge_hidden", "judge_out"):
            self.register_parameter(name, Parameter(torch.tensor(restorer[name])[None]))

    def forward(self, batch: Batch) -> Tensor:
        planes, _ = signals(batch)
        _, evidence = self.first_half(self.layers(), planes, batch["places"].permute(0, 2, 3, 1))
        return evidence


def train(args: argparse.Namespace) -> None:
    pairs, others = (Pairs(read_photographs(args.photographs, held_out)) for held_out in (False, True))
    judge = Judge(read_weights("restoring"))
    optimisers = [Soap(weights) for weights in judge.parameters()]

    @torch.no_grad()
    def score() -> str:
        rng = np.random.default_rng(0)
        lines = []
        for history in JUDGED_MIX:
            batch = stacked([example(others.numbered(history, n), rng) for n in range(args.scored)])
            right = judge(batch)[:, :-1].argmax(dim=1) == batch["damage"].argmax(dim=1)
            lines.append(f"{history.__name__} {right.float().mean():.0%}")
        return f"held-out patches judged rightly: {', '.join(lines)}"

    for share, rng in course.steps_left(args, optimisers, FORMAT_VERSION, judge.arrays, score):
        batch = stacked(pairs.batch(BATCH, rng, JUDGED_MIX))
        gradients = torch.autograd.grad(misjudgement(judge(batch), batch), list(judge.parameters()))
        for optimiser, gradient in zip(optimisers, gradients, strict=True):
            optimiser.step(gradient, RATE * share, WEIGHT_DECAY)


if __name__ == "__main__":
    course.run(__doc__, train, steps=STEPS, scored=64)
