"""Two ways to pan-sharpen that scale each pixel's bands together, until their brightness is the pan's.

The first three bands are taken for the visible ones, and a fourth for the near infrared.
"""

import numpy as np

from viewer.core.arrays import Floats
from viewer.pansharpening.interpolator import Interpolator
from viewer.pansharpening.rasters import Block

_QUANTILES = np.linspace(0, 1, 1025)


class Brovey:
    """Brightness is the mean of the visible bands. The pan is scaled to it, to keep the bands' units."""

    def __init__(self, survey: list[Block], interpolate: Interpolator) -> None:
        self._interpolate = interpolate
        pan = sum(block.reduced(block.pan)[block.bands_valid].sum() for block in survey)
        bands = sum(block.bands[:3].mean(axis=0)[block.bands_valid].sum() for block in survey)
        self._scale = bands / pan if pan else 0.0

    def __call__(self, block: Block) -> Floats:
        bands = self._interpolate.bands(block)
        return _brightened(
            bands, self._scale * block.pan - bands[:3].mean(axis=0), np.abs(bands[:3]).mean(axis=0)
        )


class ValueReplacement:
    """Riehle 2006, §6.1: the pan, less its infrared and matched in histogram, becomes the V of HSV."""

    def __init__(self, survey: list[Block], interpolate: Interpolator) -> None:
        self._interpolate = interpolate
        pairs = []
        for block in survey:
            bands = interpolate.bands(block)
            pairs.append(block.kept_values(np.stack([_visible(block.pan, bands), bands[:3].max(axis=0)])))
        self._pan, self._value = np.quantile(np.concatenate(pairs, axis=1), _QUANTILES, axis=1).T

    def __call__(self, block: Block) -> Floats:
        bands = self._interpolate.bands(block)
        value = self._matched(_visible(block.pan, bands))
        # To keep hue and saturation while V changes is to scale red, green and blue alike.
        return _brightened(bands, value - bands[:3].max(axis=0), np.abs(bands[:3]).max(axis=0))

    def _matched(self, pan: Floats) -> Floats:
        # A survey of a large scene misses its extremes, so the curve goes on beyond its ends.
        slope = np.ptp(self._value) / (np.ptp(self._pan) or np.inf)
        beyond = pan - pan.clip(self._pan[0], self._pan[-1])
        matched: Floats = np.interp(pan, self._pan, self._value) + slope * beyond
        return matched


def _visible(pan: Floats, bands: Floats) -> Floats:
    """The pan without the infrared's share of it (equation 6.1)."""
    if len(bands) < 4:
        return pan
    return pan - pan * _ratio(bands[3], np.abs(bands).sum(axis=0))


def _brightened(bands: Floats, change: Floats, brightness: Floats) -> Floats:
    """`bands` scaled by 1 + change / brightness.

    Callers take `brightness` from magnitudes, since corrected reflectances may be negative and sum to zero.
    """
    return bands + bands * _ratio(change, brightness)


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.zeros_like(above), where=below > 0)
