"""The trial by which demosaicing is scored: throw away two colours of every pixel, and restore them."""

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.errors import UsageError
from viewer.demosaicing.demosaic import demosaic, sites

BORDER = 10  # Pixels left out of the score on every side.


def mosaic(pixels: Stored, pattern: str = "RGGB") -> Stored:
    """What a Bayer sensor would have measured of an (H, W, 3) picture."""
    if pixels.ndim != 3 or pixels.shape[2] != 3:
        raise UsageError(f"only an RGB picture can be mosaiced, not one of shape {pixels.shape}")
    samples = np.empty(pixels.shape[:2], pixels.dtype)
    for site, channel in sites(pattern):
        samples[site] = pixels[(*site, channel)]
    return samples


def restore(pixels: Stored, method: str) -> Stored:
    """An RGB picture, mosaiced as RGGB and demosaiced with `method`."""
    return demosaic(mosaic(pixels), "RGGB", method)
