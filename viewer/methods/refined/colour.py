"""What `refined` does around its network: colour follows luma, and halos are cut off.

A *plane* is (..., h, w). Its *quarters* are (..., 2, 2, h, w): the four finer pixels inside each of its own.
Functions that read neighbours return only the part that has them all. Twin of shaders/network/colour.glsl.
"""

import numpy as np

from viewer.core.arrays import Floats

MARGIN = 2  # pixels that `follow` and `without_halos` take from every side

# BT.601's weights, because JPEG keeps that luma whole, and puts its coarser errors in what is left.
LUMA = (0.299, 0.587, 0.114)

# Catmull-Rom's weights a quarter of a pixel before a sample, by the neighbour's offset from that sample.
_CUBIC = {-2: -3 / 128, -1: 29 / 128, 1: -9 / 128}

# The share of a cell's twist that evens out the cubic's beads along a one-bit line at 45 degrees.
TWIST = 0.108

# Both were chosen on held-out pictures.
DOUBT = 0.25  # how much the chroma that luma does not explain counts against following it
HEADROOM = 2.0  # how far a peak may rise, as a multiple of its height over the nearest plateau

FAINT = 1e-6  # A sum of squared differences below this says nothing.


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


def follow(colours: Floats, detail: Floats) -> Floats:
    """The quarters of grey or RGB planes, given how their luma's quarters differ from its pixels.

    Colour is interpolated, then takes the detail that interpolation misses in luma, in the proportion in
    which the two vary nearby. An edge between two colours is thus as sharp in colour as in luma.
    """
    pixels = inner(colours, MARGIN)
    if len(colours) == 1:
        return pixels[:, None, None] + detail
    quarters = _cubic(colours)
    twists = _twists(colours)
    height, width = pixels.shape[1:]
    for row, column in np.ndindex(2, 2):
        quarters[:, row, column] += twists[:, row : row + height, column : column + width]
    missed = luma(pixels) - luma(quarters) + detail
    quarters += _slopes(inner(colours, 1))[:, None, None] * missed
    return quarters


def without_halos(quarters: Floats, planes: Floats) -> Floats:
    """`quarters`, held in place to the range of each pixel's 3x3 neighbours where a plateau sets that range.

    Paper, panels and fills are plateaus: blocks of 2x2 or more at one level. Beside them any overshoot is a
    halo. Thin strokes and the peaks of a texture are not, and may regain the contrast that sampling took.
    """
    bounds = []
    for extreme, opposite in ((np.minimum, np.maximum), (np.maximum, np.minimum)):
        peak = over_windows(extreme, inner(planes, 1), 3)
        plateau = over_windows(extreme, over_windows(opposite, planes, 2), 4)
        bounds.append((peak + HEADROOM * extreme(peak - plateau, 0))[..., None, None, :, :])
    return np.minimum(np.maximum(quarters, bounds[0], out=quarters), bounds[1], out=quarters)


def _slopes(colours: Floats) -> Floats:
    """The regression of each channel on luma over a pixel's four neighbours; nearer 1 where it fits badly."""

    def around(down: Floats, across: Floats) -> Floats:
        return down[..., 1:, 1:-1] + down[..., :-1, 1:-1] + across[..., 1:-1, 1:] + across[..., 1:-1, :-1]

    brightness = luma(colours)
    luma_down, luma_across = (np.diff(brightness, axis=axis) for axis in (-2, -1))
    chroma_down, chroma_across = (np.diff(colours - brightness, axis=axis) for axis in (-2, -1))
    shared = around(chroma_down * luma_down, chroma_across * luma_across)
    variance = around(luma_down**2, luma_across**2) + FAINT
    unexplained = around(_squared(chroma_down), _squared(chroma_across)) - (shared / variance * shared).sum(
        axis=0
    )
    slopes: Floats = 1 + shared / (variance + DOUBT * np.abs(unexplained))
    return slopes


def _twists(colours: Floats) -> Floats:
    """What bends the cubic along each cell's diagonal, as DDT would: for the four quarters in the cell.

    It keeps slanting edges and lines straight where luma cannot see them.
    """
    north_west = colours[:, :-1, :-1]
    north_east = colours[:, :-1, 1:]
    south_west = colours[:, 1:, :-1]
    south_east = colours[:, 1:, 1:]
    falling = over_windows(np.add, _squared(north_west - south_east), 3)
    rising = over_windows(np.add, _squared(north_east - south_west), 3)
    lean = TWIST * (rising - falling) / (rising + falling + FAINT)
    return lean * inner((north_west - north_east) + (south_east - south_west), 1)


def _squared(differences: Floats) -> Floats:
    length: Floats = np.square(differences).sum(axis=0)
    return length


def _cubic(planes: Floats) -> Floats:
    """The quarters that bicubic interpolation gives."""
    across = _halves(planes.swapaxes(-1, -2)).swapaxes(-1, -2)
    return _halves(np.ascontiguousarray(across))


def _halves(planes: Floats) -> Floats:
    """The upper and lower halves of each row, on a new axis after the channels'."""
    length = planes.shape[-2] - 2 * MARGIN
    centre = planes[..., MARGIN:-MARGIN, :]
    steps = {at: planes[..., MARGIN + at : MARGIN + at + length, :] - centre for at in (-2, -1, 1, 2)}
    halves = [sum((weight * steps[side * at] for at, weight in _CUBIC.items()), centre) for side in (1, -1)]
    return np.stack(halves, axis=1)
