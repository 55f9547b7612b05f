"""What `refined` does around its network: colour follows luminance, and halos are cut off.

A *plane* is (..., h, w). Its *quarters* are (..., 2, 2, h, w): the four finer pixels inside each of its own.
Functions that read neighbours return only the part that has them all.
"""

import numpy as np

from viewer.core.pixels import LUMINANCE, Array

MARGIN = 2  # pixels that `follow` and `without_halos` take from every side

_RED, _, _BLUE = (weight / sum(LUMINANCE) for weight in LUMINANCE)

# Catmull-Rom's weights a quarter of a pixel before a sample, by the neighbour's offset from that sample.
_CUBIC = {-2: -3 / 128, -1: 29 / 128, 1: -9 / 128}

# Both were chosen on held-out pictures.
_DOUBT = 16.0  # how much the chroma that luminance does not explain counts against following it
_HEADROOM = 2.0  # how far a peak may rise, as a multiple of its height over the nearest plateau


def inner(planes: Array, margin: int) -> Array:
    return planes[..., margin : planes.shape[-2] - margin, margin : planes.shape[-1] - margin]


def over_windows(combine: np.ufunc, planes: Array, side: int) -> Array:
    """The sum, maximum or minimum of each square window."""
    for _ in range(2):
        length = planes.shape[-2] - side + 1
        total = combine(planes[..., :length, :], planes[..., 1 : length + 1, :])
        for start in range(2, side):
            combine(total, planes[..., start : start + length, :], out=total)
        planes = total.swapaxes(-1, -2)
    return planes


def luma(colours: Array) -> Array:
    """The luminance of one plane or three, written so that a grey gives exactly itself."""
    if len(colours) == 1:
        return colours[0]
    red, green, blue = colours
    return green + _RED * (red - green) + _BLUE * (blue - green)


def follow(colours: Array, detail: Array) -> Array:
    """The quarters of grey or RGB planes, given how their luminance's quarters differ from its pixels.

    Chroma is interpolated, then takes the detail that interpolation misses in luminance, in the proportion
    in which the two vary nearby. An edge between two colours is thus as sharp in colour as in luminance.
    """
    pixels = inner(colours, MARGIN)[:, None, None]
    if len(colours) == 1:
        return pixels + detail
    brightness, chroma = luma(colours), colours[::2] - colours[1]
    slopes = _slopes(inner(chroma, 1), inner(brightness, 1))[:, None, None]
    red, blue = _cubic_detail(chroma) + slopes * (detail - _cubic_detail(brightness))
    green = detail - _RED * red - _BLUE * blue
    return pixels + np.stack([green + red, green, green + blue])


def without_halos(quarters: Array, planes: Array) -> Array:
    """`quarters`, held in place to the range of each pixel's 3x3 neighbours where a plateau sets that range.

    Paper, panels and fills are plateaus: blocks of 2x2 or more at one level. Beside them any overshoot is a
    halo. Thin strokes and the peaks of a texture are not, and may regain the contrast that sampling took.
    """
    bounds = []
    for extreme, opposite in ((np.minimum, np.maximum), (np.maximum, np.minimum)):
        peak = over_windows(extreme, inner(planes, 1), 3)
        plateau = over_windows(extreme, over_windows(opposite, planes, 2), 4)
        bounds.append((peak + _HEADROOM * extreme(peak - plateau, 0))[..., None, None, :, :])
    return np.minimum(np.maximum(quarters, bounds[0], out=quarters), bounds[1], out=quarters)


def _slopes(chroma: Array, brightness: Array) -> Array:
    """The regression of chroma on luminance over each pixel's four neighbours, less where it fits badly."""

    def products(a: Array, b: Array) -> Array:
        down, across = np.diff(a, axis=-2) * np.diff(b, axis=-2), np.diff(a) * np.diff(b)
        return down[..., 1:, 1:-1] + down[..., :-1, 1:-1] + across[..., 1:-1, 1:] + across[..., 1:-1, :-1]

    shared = products(chroma, brightness)
    variance = products(brightness, brightness) + 1e-6
    unexplained = np.abs(products(chroma, chroma) - shared / variance * shared)
    return shared / (variance + _DOUBT * unexplained)


def _cubic_detail(planes: Array) -> Array:
    """How the quarters that bicubic interpolation gives differ from their pixels."""
    fine = planes
    for _ in range(2):
        length = fine.shape[-1] - 2 * MARGIN
        centre = fine[..., MARGIN:-MARGIN]
        steps = {at: fine[..., MARGIN + at : MARGIN + at + length] - centre for at in (-2, -1, 1, 2)}
        halves = [sum((w * steps[side * at] for at, w in _CUBIC.items()), centre) for side in (1, -1)]
        fine = np.stack(halves, axis=planes.ndim - 2).swapaxes(-1, -2)
    return fine - inner(planes, MARGIN)[..., None, None, :, :]
