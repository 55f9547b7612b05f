"""Arithmetic on (..., h, w) planes, for the work around a network that enlarges."""

import numpy as np

from viewer.core.arrays import Floats

# BT.601's weights, because JPEG keeps that luma whole, and puts its coarser errors in what is left.
LUMA = (0.299, 0.587, 0.114)


def inner(planes: Floats, margin: int) -> Floats:
    return planes[..., margin : planes.shape[-2] - margin, margin : planes.shape[-1] - margin]


def over_windows(combine: np.ufunc, planes: Floats, side: int) -> Floats:
    """The sum, maximum or minimum of each square window."""
    for _ in range(2):
        length = planes.shape[-2] - side + 1
        total = combine(planes[..., :length, :], planes[..., 1 : length + 1, :])
        for start in range(2, side):
            combine(total, planes[..., start : start + length, :], out=total)
        planes = total.swapaxes(-1, -2)
    return planes


def luma(colours: Floats) -> Floats:
    """The luma of one plane or three, written so that a grey gives exactly itself."""
    if len(colours) == 1:
        return colours[0, ...]
    red, green, blue = colours
    mixed: Floats = green + LUMA[0] * (red - green) + LUMA[2] * (blue - green)
    return mixed
