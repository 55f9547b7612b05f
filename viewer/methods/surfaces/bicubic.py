"""Keys's cubic convolution with a = -0.5, also known as Catmull-Rom: 16 taps."""

import numpy as np

from viewer.core.arrays import Floats, Working
from viewer.mesh.pyramid import cubic
from viewer.methods.method import Method
from viewer.methods.surface import Patch, Surface, split


def sample(patch: Patch, x: Floats, y: Floats) -> Working:
    (column, u), (row, v) = split(x), split(y)
    taps = range(-1, 3)
    across = [cubic(u - i) for i in taps]
    colour = np.zeros((len(x), patch.texels.shape[2]), np.float32)
    for j in taps:
        colour += cubic(v - j) * sum(across[i + 1] * patch.at(column + i, row + j) for i in taps)
    return colour


METHOD = Method(Surface("bicubic", sample, reach=1))
