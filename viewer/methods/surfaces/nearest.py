"""Each pixel as a square."""

import numpy as np

from viewer.core.arrays import Floats, Working
from viewer.methods.method import Method
from viewer.methods.surface import Patch, Surface


def sample(patch: Patch, x: Floats, y: Floats) -> Working:
    # At zooms such as 1.5, whole rows lie exactly between two pixels. The nudge keeps rounding from deciding.
    half = np.float32(0.5 + 1 / 2048)
    return patch.at(np.floor(x + half).astype(np.intp), np.floor(y + half).astype(np.intp))


NEAREST = Surface("nearest", sample)
METHOD = Method(NEAREST)
