"""Enlarging bands to the pan's grid with any of the viewer's methods."""

import math

import numpy as np

from viewer.core.arrays import Floats
from viewer.core.geometry import Box
from viewer.core.view import View
from viewer.methods.table import method_named
from viewer.pansharpening import resampling
from viewer.pansharpening.rasters import Block
from viewer.pansharpening.resampling import Alignment
from viewer.rendering import cpu
from viewer.rendering.appearance import Appearance
from viewer.rendering.plan import plan
from viewer.rendering.scene import Scene

_PAD = 2  # Band pixels repeated around a block, for pan pixels that hang over its edge.


class Interpolator:
    def __init__(self, method: str, survey: list[Block]) -> None:
        self._method = method
        self._band_range = _range([block.bands for block in survey])
        self._pan_range = _range([block.pan for block in survey])

    def bands(self, block: Block) -> Floats:
        """The block's bands on the pan's grid."""
        return self._enlarged(block.bands, block.alignment, *self._band_range)

    def pan(self, reduced: Floats, alignment: Alignment) -> Floats:
        """A reduced pan, back on its own grid."""
        return self._enlarged(reduced[None], alignment, *self._pan_range).squeeze(0)

    def _enlarged(self, planes: Floats, alignment: Alignment, low: float, span: float) -> Floats:
        if self._method == "bicubic":  # It is separable, so two matrix products do it.
            return resampling.enlarge(planes, alignment)
        # The methods expect values from 0 to 1, and take a second or a fourth channel for alpha.
        pixels = np.pad(
            ((planes - low) / span).transpose(1, 2, 0), [(_PAD, _PAD), (_PAD, _PAD), (0, 0)], "edge"
        )
        groups = np.split(pixels, range(3 if len(planes) >= 3 else 1, len(planes)), axis=2)
        return np.concatenate([self._rendered(group, alignment) for group in groups]) * span + low

    def _rendered(self, pixels: Floats, alignment: Alignment) -> Floats:
        # A view has one zoom. Draw at the larger of the two, and resample whatever that leaves to do.
        scale = min(axis.scale for axis in alignment)
        height, width = (math.ceil(axis.pan_length * axis.scale / scale) for axis in alignment)
        center = (
            _PAD + alignment.columns.offset + scale * width / 2,
            _PAD + alignment.rows.offset + scale * height / 2,
        )
        passes = plan(
            Scene(pixels.astype(np.float32)),
            View(1 / scale, center=center),
            (width, height),
            method_named(self._method),
        )
        drawn = np.empty((height, width, pixels.shape[2]), np.float32)
        cpu.paint(passes, Appearance(), drawn, Box(0, 0, width, height))
        rows, columns = ((axis.centres - axis.offset) / scale for axis in alignment)
        return resampling.sample(drawn.transpose(2, 0, 1), rows, columns)


def _range(arrays: list[Floats]) -> tuple[float, float]:
    low = min(array.min() for array in arrays)
    return low, (max(array.max() for array in arrays) - low) or 1.0
