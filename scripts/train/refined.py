"""Train the network of the `refined` method. Needs torch; see docs/training.md.

python -m scripts.train.refined PHOTOGRAPHS scripts/train/weights/refined.npz --checkpoint refined.pt
"""

import argparse

import numpy as np
import torch
from PIL import Image
from torch.nn import functional

from scripts.train import course, mirrored
from scripts.train.photographs import read_photographs
from scripts.train.refined_graph import FORMAT_VERSION
from scripts.train.refined_pairs import MIX, Patches, held_out_pairs
from scripts.train.soap import Soap
from scripts.train.symmetry import CORNERS, EIGHT_WAYS, SCALAR, Tie, mirror_order
from viewer.core.arrays import Plane

FIELDS = [EIGHT_WAYS] * 4
CHANNELS = 8 * len(FIELDS)
ORDER = mirror_order(FIELDS)
HIDDEN_LAYERS = 8
BATCH = 12
STEPS = 40_000
RATE = 2e-3
WEIGHT_DECAY = 0.01
BORDER = 4  # reduced pixels of each patch that are not scored


class Network(torch.nn.Module):
    """The twin of refined_graph.py's layers. A weight is a stack of (outputs, inputs x taps) matrices."""

    def __init__(self) -> None:
        super().__init__()
        self.ties = [Tie([*FIELDS, CORNERS], [SCALAR], 5), Tie(FIELDS, FIELDS, 3), Tie([CORNERS], FIELDS, 3)]
        window = torch.hann_window(7, False)[1:-1]
        first = 0.5 * torch.randn(1, CHANNELS + 4, 5, 5) * torch.outer(window, window)
        first[:, -4:] = 0
        # Hidden layers start near the identity, so that the deep stack trains like a shallow one.
        identity = torch.nn.init.dirac_(torch.empty(CHANNELS, CHANNELS, 3, 3)).flatten(1)
        self.first = torch.nn.Parameter(first.flatten(2))
        self.hidden = torch.nn.Parameter(0.8 * identity + 0.075 * torch.randn(HIDDEN_LAYERS, *identity.shape))
        self.last = torch.nn.Parameter(0.002 * torch.randn(1, 4, 9 * CHANNELS))
        self.make_symmetric()

    @torch.no_grad()
    def make_symmetric(self) -> None:
        for tie, weights in zip(self.ties, self.parameters(), strict=True):
            weights.copy_(tie(weights))

    def kernels(self) -> dict[str, torch.Tensor]:
        """The weights as (outputs, inputs, y, x) kernels. The first layer's each sum to zero."""
        first = self.first[0] - self.first[0].sum(dim=1, keepdim=True) * (torch.arange(25) == 12)
        return {
            "first": first.view(-1, 1, 5, 5),
            "hidden": self.hidden.view(-1, CHANNELS, CHANNELS, 3, 3),
            "last": self.last.view(4, CHANNELS, 3, 3),
        }

    def forward(self, grey: torch.Tensor) -> torch.Tensor:
        """(n, 1, h, w) doubled, less BORDER pixels of the input on every side."""
        first, hidden, last = self.kernels().values()
        windows = (grey[:, 0] - 0.5).unfold(1, 5, 1).unfold(2, 5, 1).flatten(3)
        features = (windows @ first[ORDER].flatten(1).T).relu_()
        for layer in mirrored.layers(mirrored.to_blocks(hidden[:, ORDER][:, :, ORDER])):
            features = layer(features, True)
        taps = (features @ last[:, ORDER].permute(1, 2, 3, 0).flatten(1)).unflatten(3, (9, 4))
        detail = windows[:, 1:-1, 1:-1] @ first[-4:].flatten(1).T
        height, width = detail.shape[1:3]
        for (y, x), products in zip(np.ndindex(3, 3), taps.unbind(3), strict=True):
            detail = detail + products[:, y : y + height, x : x + width]
        detail = trim(detail.permute(0, 3, 1, 2), BORDER - 3)
        return functional.pixel_shuffle(trim(grey, BORDER) + detail, 2)


def trim(pictures: torch.Tensor, border: int) -> torch.Tensor:
    return pictures[..., border:-border, border:-border]


def loss_of(result: torch.Tensor, truth: torch.Tensor, drawn: torch.Tensor) -> torch.Tensor:
    """Each patch's RMS error, and for drawings also the halo: whatever leaves the truth's local range."""
    errors = ((result - truth).square().mean(dim=(1, 2, 3)) + 1e-6).sqrt()
    result, truth = result[drawn], truth[drawn]
    highest, lowest = (sign * functional.max_pool2d(sign * truth, 3, 1, 1) for sign in (1, -1))
    halos = (result - result.detach().clamp(lowest, highest)).abs().mean(dim=(1, 2, 3))
    return (torch.where(drawn, 0.5 * errors, errors).sum() + 2 * halos.sum()) / len(errors)


@torch.no_grad()
def gain(network: Network, coarse: Plane, fine: Plane) -> float:
    """The network's PSNR over Lanczos's on one pair, in dB."""
    inner = (slice(2 * BORDER, -2 * BORDER),) * 2
    ours = network(torch.as_tensor(coarse)[None, None])[0, 0].cpu().numpy()
    lanczos = np.asarray(Image.fromarray(coarse).resize(fine.shape[::-1], Image.Resampling.LANCZOS))[inner]
    theirs, mine = (np.mean((result.clip(0, 1) - fine[inner]) ** 2) + 1e-6 for result in (lanczos, ours))
    return float(10 * np.log10(theirs / mine))


def train(args: argparse.Namespace) -> None:
    patches = Patches(read_photographs(args.photographs, held_out=False))
    pairs = held_out_pairs(read_photographs(args.photographs, held_out=True))
    network = Network()
    optimisers = [Soap(weights) for weights in network.parameters()]

    def score() -> str:
        gains = (f"{kind} {np.mean([gain(network, *pair) for pair in pairs[kind]]):+.3f}" for kind in MIX)
        return f"held-out dB over Lanczos: {', '.join(gains)}"

    for share, rng in course.steps_left(args, optimisers, FORMAT_VERSION, network.kernels, score):
        coarse, fine, drawn = map(torch.as_tensor, patches.batch(BATCH, rng))
        loss = loss_of(network(coarse), trim(fine, 2 * BORDER), drawn)
        gradients = torch.autograd.grad(loss, list(network.parameters()))
        for optimiser, tie, gradient in zip(optimisers, network.ties, gradients, strict=True):
            optimiser.step(tie(gradient), RATE * share, WEIGHT_DECAY)
        network.make_symmetric()


if __name__ == "__main__":
    course.run(__doc__, train, steps=STEPS)
