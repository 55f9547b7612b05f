"""Train the network of viewer/demosaicing/learned.py. Needs PyTorch, and about 20 minutes of one core.

python -m scripts.train.demosaic PHOTOGRAPHS assets/demosaic.npz
"""

from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from tqdm import trange

from scripts.arguments import parser_of
from scripts.train.demosaic_examples import example
from scripts.train.photographs import read_photographs
from scripts.train.soap import Soap
from viewer.core.arrays import Floats
from viewer.core.files import written_whole
from viewer.demosaicing.directional import directional
from viewer.demosaicing.learned import DEPTH, FORMAT_VERSION, MARGIN, MISSING, features, to_quads
from viewer.measure.quality.demosaicing import mosaic

WIDTH = 32
BATCH = 8
RATE = 3e-3
WEIGHT_DECAY = 0.01
WARM_UP = 100
NOISE_FLOOR = (1 / 255) ** 2  # Errors smaller than this are not worth chasing.


def training_set(folder: Path, count: int) -> tuple[Tensor, Tensor]:
    """The network's inputs, and the errors of the directional method that it should predict."""
    pictures = read_photographs(folder, held_out=False)
    random = np.random.default_rng(0)
    inputs, errors = [], []
    edge = MARGIN // 2
    inner = (MARGIN + DEPTH) // 2
    for _ in trange(count, desc="examples", disable=None):
        truth = example(pictures, random)
        quads = to_quads(directional(mosaic(truth)))
        error = to_quads(truth.transpose(2, 0, 1)) - quads
        inputs.append(features(quads)[:, edge:-edge, edge:-edge].astype(np.float16))
        errors.append(np.concatenate(error)[MISSING, inner:-inner, inner:-inner].astype(np.float16))
    return _batch(inputs), _batch(errors)


def _batch(examples: list[Floats]) -> Tensor:
    return torch.from_numpy(np.stack(examples)).permute(0, 2, 3, 1).contiguous()


def forward(layers: list[Tensor], planes: Tensor) -> Tensor:
    """The twin of `learned.compiled`, on a batch with channels last."""
    for depth, weights in enumerate(layers[:-1]):
        kernel = weights.view(len(weights), 2, 2, -1).permute(0, 3, 1, 2)
        result = torch.conv2d(planes.permute(0, 3, 1, 2), kernel).permute(0, 2, 3, 1).relu()
        if depth:
            result = result + (planes[:, 1:, 1:] if depth % 2 else planes[:, :-1, :-1])
        planes = result
    return planes @ layers[-1].T


def train(inputs: Tensor, errors: Tensor, steps: int) -> list[Tensor]:
    torch.manual_seed(0)
    fan_ins = [4 * inputs.shape[3]] + [4 * WIDTH] * (DEPTH - 1)
    layers = [torch.randn(WIDTH, fan_in) / fan_in**0.5 for fan_in in fan_ins] + [
        torch.zeros(len(MISSING), WIDTH)
    ]
    for weights in layers:
        weights.requires_grad_()
    optimisers = [Soap(weights.detach()[None]) for weights in layers]
    for step in trange(1, steps + 1, desc="steps", disable=None):
        chosen = torch.randint(len(inputs), (BATCH,))
        squares = (forward(layers, inputs[chosen].float()) - errors[chosen].float()).square()
        # The logarithm makes this the mean PSNR, so that hard examples do not drown the easy ones.
        loss = (squares.mean(dim=(1, 2, 3)) + NOISE_FLOOR).log().mean()
        rate = RATE * min(step / WARM_UP, 1 - step / steps)
        for optimiser, gradient in zip(optimisers, torch.autograd.grad(loss, layers), strict=True):
            optimiser.step(gradient[None], rate, WEIGHT_DECAY)
    return layers


def save(layers: list[Tensor], path: Path) -> None:
    arrays = {f"layer{depth}": weights.detach().numpy() for depth, weights in enumerate(layers)}
    with written_whole(path) as draft:
        np.savez_compressed(draft, allow_pickle=False, version=FORMAT_VERSION, **arrays)


def main() -> None:
    parser = parser_of(__doc__)
    parser.add_argument("photographs", type=Path, help="a folder of PNG pictures, at any depth")
    parser.add_argument("output", type=Path)
    parser.add_argument("--examples", type=int, default=20000)
    parser.add_argument("--steps", type=int, default=48000)
    args = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    save(train(*training_set(args.photographs, args.examples), args.steps), args.output)


if __name__ == "__main__":
    main()
