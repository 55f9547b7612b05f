"""What every training script shares: the command line, the schedule, checkpoints and the weights' file."""

import argparse
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import torch
from tqdm import tqdm

from scripts.arguments import parser_of
from scripts.train.soap import Soap
from viewer.core.errors import ViewerError
from viewer.core.files import written_whole

WARM_UP = 200
COOLING = 0.7  # the share of the steps over which the rate falls to zero
STEPS_BETWEEN_SAVES = 500
STEPS_BETWEEN_SCORES = 2500
DEVICE = "cuda" if torch.cuda.is_available() else "cpu"


def run(description: str | None, train: Callable[[argparse.Namespace], None], **counts: int) -> None:
    """Read a training script's command line, and train with CUDA, or else on one thread.

    Each count becomes a flag's default. While `train` runs, new tensors are made on the device.
    """
    parser = parser_of(description)
    parser.add_argument("photographs", type=Path, help="a folder of PNG pictures, at any depth")
    parser.add_argument("output", type=Path, help="the .npz file of weights, rewritten as training goes")
    for name, default in (counts | {"seed": 0}).items():
        parser.add_argument(f"--{name}", type=int, default=default, help="default: %(default)s")
    parser.add_argument("--checkpoint", type=Path, help="save progress here, and resume from it")
    args = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(args.seed)
    if DEVICE != "cpu":  # Setting a default slows every call a little.
        torch.set_default_device(DEVICE)
    try:
        train(args)
    except ViewerError as error:
        sys.exit(str(error))


def steps_left(
    args: argparse.Namespace,
    optimisers: list[Soap],
    version: int,
    arrays: Callable[[], dict[str, torch.Tensor]],
    score: Callable[[], str] | None = None,
) -> Iterator[tuple[float, np.random.Generator]]:
    """Yield each remaining step's share of the full learning rate, and its own random numbers.

    Between steps, `arrays()` goes to the output, progress to the checkpoint, and `score()` to the terminal.
    A step's random numbers depend only on the seed and its number, so a resumed run gives the same weights.
    """
    if args.checkpoint and args.checkpoint.exists():
        progress = torch.load(args.checkpoint, map_location=DEVICE)
        for optimiser, (weights, state) in zip(optimisers, progress, strict=True):
            optimiser.weights.data.copy_(weights)
            optimiser.state = state
    for step in tqdm(range(optimisers[0].state["steps"] + 1, args.steps + 1), disable=None):
        cooling = ((args.steps - step + 1) / (COOLING * args.steps)) ** 1.5
        yield min(step / WARM_UP, 1, cooling), np.random.default_rng([args.seed, step])
        if step % STEPS_BETWEEN_SAVES == 0 or step == args.steps:
            with written_whole(args.output) as temporary:
                named = {name: array.detach().cpu().numpy() for name, array in arrays().items()}
                np.savez_compressed(temporary, allow_pickle=False, version=version, **named)
            if args.checkpoint:
                with written_whole(args.checkpoint) as temporary, temporary.open("wb") as file:
                    torch.save([(optimiser.weights.data, optimiser.state) for optimiser in optimisers], file)
        if score and (step % STEPS_BETWEEN_SCORES == 0 or step == args.steps):
            tqdm.write(f"step {step}: {score()}")
