"""Lanczos's windowed sinc with three lobes: 36 taps."""

import numpy as np

from viewer.core.arrays import Floats, Working
from viewer.methods.method import Method
from viewer.methods.surface import Patch, Surface, split

_TAPS = range(-2, 4)


def sample(patch: Patch, x: Floats, y: Floats) -> Working:
    (column, u), (row, v) = split(x), split(y)
    across, down = _weights(u), _weights(v)
    colour = np.zeros((len(x), patch.texels.shape[2]), np.float32)
    for j, share in zip(_TAPS, down, strict=True):
        colour += share * sum(w * patch.at(column + i, row + j) for i, w in zip(_TAPS, across, strict=True))
    return colour


def _weights(t: Floats) -> Floats:
    """The kernel at the six taps around t, scaled to sum to 1, as Pillow does: by itself it falls short."""
    kernel = np.stack([np.sinc(t - tap) * np.sinc((t - tap) / 3) for tap in _TAPS])
    weights: Floats = kernel / kernel.sum(axis=0)
    return weights


METHOD = Method(Surface("lanczos", sample, reach=2))
