"""Each pixel as a square, whose edges are blended over one pixel of the output.

`nearest` makes squares of uneven width at zooms that are not whole, and stairs of a rotated one's edges.
"""

import numpy as np

from viewer.core.arrays import Floats, Working
from viewer.methods.surface import Patch, Surface
from viewer.methods.surfaces import bilinear


def sample(patch: Patch, x: Floats, y: Floats) -> Working:
    """Bilinear, with each ramp between two pixels narrowed to the footprint, which is a box filter."""
    widths = np.minimum(patch.footprints(), 1).T
    x, y = (
        np.floor(along) + np.clip((along % 1 - 0.5) / width + 0.5, 0, 1)
        for along, width in zip((x, y), widths, strict=True)
    )
    return bilinear.sample(patch, x, y)


CRISP = Surface("crisp", sample, reach=1)
