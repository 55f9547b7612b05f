"""Train the network of demosaic_graph.py. Needs torch; see docs/training.md.

python -m scripts.train.demosaic PHOTOGRAPHS scripts/train/weights/demosaic.npz --checkpoint demosaic.pt
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from tqdm import trange

from scripts.train import course
from scripts.train.demosaic_examples import example
from scripts.train.demosaic_graph import DEPTH, FEATURES_REACH, FORMAT_VERSION, MISSING, training_model
from scripts.train.photographs import read_photographs
from scripts.train.soap import Soap
from viewer.core.arrays import Floats
from viewer.core.inference.sessions import runtime
from viewer.measure.quality.demosaicing import mosaic

WIDTH = 32
BATCH = 8
RATE = 3e-3
WEIGHT_DECAY = 0.01
STEPS = 48_000
EXAMPLES = 20_000
NOISE_FLOOR = (1 / 255) ** 2  # Errors smaller than this are not worth chasing.


def training_set(folder: Path, count: int) -> tuple[Tensor, Tensor]:
    """The network's inputs, and the errors of the edge-directed estimate that it should predict."""
    pictures = read_photographs(folder, held_out=False)
    random = np.random.default_rng(0)
    inputs, errors = [], []
    session = runtime().InferenceSession(training_model().SerializeToString(), None, ["CPUExecutionProvider"])
    for _ in trange(count, desc="examples", disable=None):
        truth = example(pictures, random)
        features, estimate = session.run(None, {"mosaic": mosaic(truth)[None, None].astype(np.float32)})
        error = _inner(_to_quads(truth), FEATURES_REACH) - estimate[0]
        inputs.append(features[0].astype(np.float16))
        errors.append(_inner(error[MISSING], DEPTH // 2).astype(np.float16))
    return _batch(inputs), _batch(errors)


def _to_quads(pixels: Floats) -> Floats:
    """(h, w, 3) pixels as the (12, h / 2, w / 2) values of their quads."""
    return np.array([pixels[y::2, x::2, colour] for colour, y, x in np.ndindex(3, 2, 2)])


def _inner(planes: Floats, margin: int) -> Floats:
    return planes[:, margin:-margin, margin:-margin]


def _batch(examples: list[Floats]) -> Tensor:
    return torch.from_numpy(np.stack(examples)).permute(0, 2, 3, 1).contiguous().to(course.DEVICE)


def forward(layers: list[Tensor], planes: Tensor) -> Tensor:
    """The twin of the layers in `demosaic_graph.model`, on a batch with channels last."""
    for depth, weights in enumerate(layers[:-1]):
        kernel = weights.view(len(weights), 2, 2, -1).permute(0, 3, 1, 2)
        result = torch.conv2d(planes.permute(0, 3, 1, 2), kernel).permute(0, 2, 3, 1).relu()
        if depth:
            result = result + (planes[:, 1:, 1:] if depth % 2 else planes[:, :-1, :-1])
        planes = result
    return planes @ layers[-1].T


def train(args: argparse.Namespace) -> None:
    inputs, errors = training_set(args.photographs, args.examples)
    fan_ins = [4 * inputs.shape[3]] + [4 * WIDTH] * (DEPTH - 1)
    layers = [torch.randn(WIDTH, fan_in) / fan_in**0.5 for fan_in in fan_ins]
    layers.append(torch.zeros(len(MISSING), WIDTH))
    for weights in layers:
        weights.requires_grad_()
    optimisers = [Soap(weights.detach()[None]) for weights in layers]
    named = {f"layer{depth}": weights for depth, weights in enumerate(layers)}
    for share, rng in course.steps_left(args, optimisers, FORMAT_VERSION, lambda: named):
        chosen = torch.as_tensor(rng.integers(len(inputs), size=BATCH))
        squares = (forward(layers, inputs[chosen].float()) - errors[chosen].float()).square()
        # The logarithm makes this the mean PSNR, so that hard examples do not drown the easy ones.
        loss = (squares.mean(dim=(1, 2, 3)) + NOISE_FLOOR).log().mean()
        for optimiser, gradient in zip(optimisers, torch.autograd.grad(loss, layers), strict=True):
            optimiser.step(gradient[None], RATE * share, WEIGHT_DECAY)


if __name__ == "__main__":
    course.run(__doc__, train, steps=STEPS, examples=EXAMPLES)
