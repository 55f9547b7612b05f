"""The default way to pan-sharpen: add the pan's detail to each band, as much as the scene says is right.

At the bands' own resolution both are known, so that is where the pan is registered to them and where each
band's response to it is measured. The result, reduced by area, gives the bands back.
"""

from dataclasses import replace

import numpy as np

from viewer.core.arrays import Floats
from viewer.pansharpening import resampling
from viewer.pansharpening.interpolator import Interpolator
from viewer.pansharpening.rasters import Block, mean_3x3
from viewer.pansharpening.resampling import Alignment

_REGISTERED_BLOCKS = 8
_SHIFT_STEPS = (1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 32)  # band pixels
_LEAST_PIXELS = 64  # Fewer band pixels than this can agree with any shift by chance.
_SCENE_WEIGHT = 0.1  # How hard the scene's gain pulls on a local one, in units of the scene's mean detail.


class Fitted:
    def __init__(self, survey: list[Block], interpolate: Interpolator) -> None:
        self._interpolate = interpolate
        self._shift = _misregistration(survey[:_REGISTERED_BLOCKS])
        pan = _valid_detail(survey, [block.reduced(self._registered(block)) for block in survey])
        bands = _valid_detail(survey, [block.bands for block in survey])
        # Rounding leaves a trace of detail in a flat pan, which must not be amplified.
        floor = (1e-9 * max(np.abs(block.pan).max() for block in survey)) ** 2 + np.finfo(float).tiny
        self._energy = np.mean(pan**2) + floor
        self._gains = (np.mean(bands * pan, axis=1) / self._energy)[:, None, None]

    def __call__(self, block: Block) -> Floats:
        pan = self._registered(block)
        coarse_pan = block.reduced(pan)
        detail = pan - self._interpolate.pan(coarse_pan, block.alignment)
        gains = resampling.enlarge(self._local_gains(coarse_pan, block.bands), block.alignment)
        sharp = self._interpolate.bands(block) + gains * detail
        residual = (block.bands - resampling.reduce(sharp, block.alignment)) * block.bands_valid
        return sharp + resampling.unreduce(residual, block.alignment)

    def _registered(self, block: Block) -> Floats:
        rows, columns = (
            np.arange(axis.pan_length) + 0.5 - shift / axis.scale
            for axis, shift in zip(block.alignment, self._shift, strict=True)
        )
        return resampling.sample(block.pan, rows, columns)

    def _local_gains(self, pan: Floats, bands: Floats) -> Floats:
        """The slope of each band's detail on the pan's nearby: leaves and roofs do not respond alike."""
        pan = _detail(pan)
        bands = _detail(bands)
        prior = _SCENE_WEIGHT * self._energy
        gains: Floats = (_nearby(bands * pan) + prior * self._gains) / (_nearby(pan * pan) + prior)
        return gains


def _misregistration(blocks: list[Block]) -> Floats:
    """How far the pan must move, down and right in band pixels, to agree best with the bands."""
    bands = _valid_detail(blocks, [block.bands for block in blocks])
    bands /= np.linalg.norm(bands, axis=1, keepdims=True) + np.finfo(float).tiny

    def agreement(shift: Floats) -> float:
        pan = _valid_detail(blocks, [_moved(block, shift).reduced(block.pan) for block in blocks])
        return float(np.sum((bands @ pan) ** 2) / (pan @ pan + np.finfo(float).tiny))

    best = np.zeros(2)
    if bands.shape[1] < _LEAST_PIXELS:
        return best
    score = agreement(best)
    for step in _SHIFT_STEPS:
        for move in step * np.eye(2):
            for shift in (best + move, best - move):
                if (trial := agreement(shift)) > score:
                    best = shift
                    score = trial
    return best


def _moved(block: Block, shift: Floats) -> Block:
    rows, columns = (
        replace(axis, offset=axis.offset + by) for axis, by in zip(block.alignment, shift, strict=True)
    )
    return replace(block, alignment=Alignment(rows, columns))


def _valid_detail(blocks: list[Block], planes: list[Floats]) -> Floats:
    """The detail of one array on the bands' grid for each block, strung together along the last axis."""
    pairs = zip(blocks, planes, strict=True)
    return np.concatenate([_detail(each)[..., block.bands_valid] for block, each in pairs], axis=-1)


def _detail(planes: Floats) -> Floats:
    return planes - mean_3x3(planes)


def _nearby(planes: Floats) -> Floats:
    return mean_3x3(mean_3x3(planes))
