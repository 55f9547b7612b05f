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
            # Eigenvectors come sorted by their values, so each running square stays with its like.
            state["bases"] = [torch.linalg.eigh(c.double())[1].float() for c in state["covariances"]]
        left, right = state["bases"]
        mean = state["mean"].lerp_(gradient, 1 - MOMENTUM) / (1 - MOMENTUM**steps)
        square = state["square"].lerp_((left.mT @ gradient @ right) ** 2, 1 - MEMORY) / (1 - MEMORY**steps)
        update = left @ (left.mT @ mean @ right / (square.sqrt() + 1e-12)) @ right.mT
        self.weights.mul_(1 - rate * decay).sub_(update, alpha=rate)
