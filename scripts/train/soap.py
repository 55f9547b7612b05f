"""SOAP (Vyas et al., 2024): Adam, run in the eigenvectors of each layer's gradient covariances.

For a network this small its matrices cost little beside the convolutions.
"""

from typing import TypedDict

import torch

MOMENTUM = 0.95
MEMORY = 0.99
STEPS_BETWEEN_BASES = 40


class State(TypedDict):
    """What a checkpoint keeps."""

    steps: int
    mean: torch.Tensor
    square: torch.Tensor
    covariances: list[torch.Tensor]
    bases: list[torch.Tensor]


class Soap:
    """Optimises one (layers, outputs, inputs) stack of matrices."""

    def __init__(self, weights: torch.Tensor) -> None:
        layers, outputs, inputs = weights.shape
        self.weights = weights
        self.state: State = {
            "steps": 0,
            "mean": torch.zeros_like(weights),
            "square": torch.zeros_like(weights),
            "covariances": [torch.zeros(layers, n, n) for n in (outputs, inputs)],
            "bases": [torch.eye(n).repeat(layers, 1, 1) for n in (outputs, inputs)],
        }

    @torch.no_grad()
    def step(self, gradient: torch.Tensor, rate: float, decay: float) -> None:
        state = self.state
        steps = state["steps"] = state["steps"] + 1
        for covariance, side in zip(state["covariances"], (gradient, gradient.mT), strict=True):
            covariance.baddbmm_(side, side.mT, beta=MEMORY, alpha=1 - MEMORY)
        if steps < 10 or steps % STEPS_BETWEEN_BASES == 0:
            self._renew_bases()
        left, right = state["bases"]
        mean = state["mean"].lerp_(gradient, 1 - MOMENTUM) / (1 - MOMENTUM**steps)
        square = state["square"].lerp_((left.mT @ gradient @ right) ** 2, 1 - MEMORY) / (1 - MEMORY**steps)
        # The clamp bounds every step, whatever the gradient. One huge step can silence a layer for good.
        ratios = (left.mT @ mean @ right / (square.sqrt() + 1e-12)).clamp_(-1, 1)
        self.weights.mul_(1 - rate * decay).sub_(left @ ratios @ right.mT, alpha=rate)

    def _renew_bases(self) -> None:
        """Take the covariances' eigenvectors, and carry the running squares over to them.

        Tied weights make eigenvalues equal and many squares zero. The new vectors then lie anywhere among the
        old, and a square left in its place could be far too small for the mean that it divides.
        """
        state = self.state
        bases = [torch.linalg.eigh(c.double())[1].float() for c in state["covariances"]]
        left, right = ((new.mT @ old) ** 2 for new, old in zip(bases, state["bases"], strict=True))
        state["square"] = left @ state["square"] @ right.mT
        state["bases"] = bases
