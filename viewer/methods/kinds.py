"""What kind of picture some pixels are, which decides how `best` magnifies them.

Pixel art is told by its hard edges. scripts/bench/kinds.py makes the pictures on which the limits were set.
"""

import math
from enum import Enum

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from viewer.core.arrays import Floats, Integers, Mask, Stored
from viewer.core.pixels import has_alpha, premultiply, white_level

_PATCH = 64  # pixels along a side of each patch that is examined
_PATCHES = 24
_PROBES = 256 * 256  # pixels that are looked at to find patches with something in them

# A step is the largest difference between the channels of two neighbours, in levels of 255.
_SOFT_STEP = 10  # One this small is shading or noise.
_STRONG_STEP = 56  # One this large is an edge. Dithering to the web's palette makes steps of 51.
_BOLD_STEP = 96  # One this large is an outline.

_MOST_BLENDED = 0.25  # Anti-aliasing blends about 0.6 of a slanting edge, and pixel art under 0.1.
_MOST_BUSY = 0.7  # If more of the neighbours than this differ, the picture is taken for dither.
_MOST_SCATTERED = 0.13  # of the pixels at edges. Dither has 0.17 or more.
_TINY = 32 * 32  # pixels. A game's texture of this size may be as faint and as busy as dither.
_ONE_BIT_ART = 128 * 128  # pixels. A larger picture in two colours is taken for a scan.


class Kind(Enum):
    CONTINUOUS = "continuous"  # photographs, scans, screenshots and drawings: samples of something smooth
    PIXEL_ART = "pixel art"  # Each pixel was meant as a square.
    MEASUREMENTS = "measurements"  # No value may be invented.


def kind_of(stored: Stored) -> Kind:
    """The kind of (H, W, C) pixels. It takes a few milliseconds, and one pass over a picture of floats."""
    if are_measurements(stored):
        return Kind.MEASUREMENTS
    return Kind.PIXEL_ART if _is_pixel_art(stored) else Kind.CONTINUOUS


def are_measurements(stored: Stored) -> bool:
    """True for grey that is deeper than 8 bits, and for colour floats that are not all within 0 to 1."""
    if stored.shape[2] - has_alpha(stored) == 1:
        return bool(stored.dtype != np.uint8)
    return stored.dtype.kind == "f" and not (stored.min() >= 0 and stored.max() <= 1)


def _is_pixel_art(stored: Stored) -> bool:
    pixels = math.prod(stored.shape[:2])
    planes = _planes(_patches(stored))
    across, down = np.diff(planes, axis=3), np.diff(planes, axis=2)
    steps_across, steps_down = np.abs(across).max(axis=0), np.abs(down).max(axis=0)
    neighbours = np.concatenate([steps_across.ravel(), steps_down.ravel()])
    steps = neighbours[neighbours > 0]
    if not steps.size or np.mean(steps <= _SOFT_STEP) > 0.5:
        return False
    if _is_enlarged(steps_across) and _is_enlarged(steps_down.swapaxes(1, 2)):
        return True
    if pixels > _TINY:
        if steps.size > _MOST_BUSY * neighbours.size or not _has_outlines(planes, steps):
            return False
        if _is_dithered(planes, steps) or (pixels > _ONE_BIT_ART and _has_two_colours(planes)):
            return False
    return _blended_share(across, down) < _MOST_BLENDED


def _patches(stored: Stored) -> Stored:
    """(n, h, w, C) patches that stand for the picture, spread over the parts of it that are not flat."""
    height, width = stored.shape[:2]
    if height * width <= _PATCHES * _PATCH**2:
        return stored[None]
    # An odd stride keeps the probes from falling only inside the squares of enlarged art.
    stride = math.isqrt(height * width // _PROBES) | 1
    probes = stored[::stride, ::stride]
    changes = (probes[:-1, :-1] != probes[:-1, 1:]) & (probes[:-1, :-1] != probes[1:, :-1])
    corners = np.flatnonzero(changes)
    if not corners.size:
        return stored[None, : 4 * _PATCH, : 4 * _PATCH]
    chosen = corners[np.linspace(0, corners.size - 1, _PATCHES).astype(int)]
    rows, columns, _ = np.unravel_index(chosen, changes.shape)
    windows = sliding_window_view(stored, (min(_PATCH, height), min(_PATCH, width), stored.shape[2]))[:, :, 0]
    tops = (rows * stride - _PATCH // 2).clip(0, windows.shape[0] - 1)
    lefts = (columns * stride - _PATCH // 2).clip(0, windows.shape[1] - 1)
    patches: Stored = windows[tops, lefts]
    return patches


def _planes(patches: Stored) -> Integers:
    """(C, n, h, w) levels of 255. They are premultiplied, since what lies under clear pixels is arbitrary."""
    values = patches.reshape(-1, *patches.shape[2:]) / np.float32(white_level(patches.dtype))
    levels = np.rint(255 * premultiply(values)).reshape(patches.shape)
    return np.moveaxis(levels, 3, 0).astype(np.int16, order="C")


def _is_enlarged(steps: Integers) -> bool:
    """Whether each patch's columns come in runs of two or more that are equal."""
    borders = steps.sum(axis=1) > 0
    return not (borders[:, :-1] & borders[:, 1:]).any()


def _has_outlines(planes: Integers, steps: Integers) -> bool:
    """Whether contrast comes in single steps. In a photograph with a palette, it takes several."""
    strong = np.mean(steps >= _STRONG_STEP)
    if strong >= 0.4 or strong < 0.05:
        return bool(strong >= 0.4)
    # Faint shading may outnumber the outlines, so look only at the bold changes over three pixels.
    spans = planes[..., 3:] - planes[..., :-3], planes[:, :, 3:] - planes[:, :, :-3]
    bold_spans = sum(np.count_nonzero(np.abs(span).max(axis=0) >= _BOLD_STEP) for span in spans)
    return bool(np.count_nonzero(steps >= _BOLD_STEP) > 0.4 * bold_spans)


def _is_dithered(planes: Integers, steps: Integers) -> bool:
    """Whether it has the faint, scattered dots of error diffusion. A painter's are bold, or in a pattern."""
    height, width = planes.shape[2:]
    if min(height, width) < 5 or np.mean(steps >= _BOLD_STEP) > 0.25:
        return False

    def equal_neighbours(distance: int) -> Integers:
        """For each inner pixel, how many of the four at that distance in its row and column equal it."""
        offsets = (distance, 0), (-distance, 0), (0, distance), (0, -distance)
        others = (planes[..., 2 + y : height - 2 + y, 2 + x : width - 2 + x] for x, y in offsets)
        counts: Integers = np.sum(
            [(other == planes[..., 2:-2, 2:-2]).all(axis=0) for other in others], axis=0
        )
        return counts

    beside = equal_neighbours(1)
    scattered = (beside == 0) & (equal_neighbours(2) < 3)
    return bool(np.count_nonzero(scattered) > _MOST_SCATTERED * np.count_nonzero(beside < 4))


def _has_two_colours(planes: Integers) -> bool:
    colours = planes.reshape(len(planes), -1)
    others = colours[:, (colours != colours[:, :1]).any(axis=0)]
    return bool((others == others[:, :1]).all())


def _blended_share(across: Integers, down: Integers) -> float:
    """The share of the slanting edges whose pixels are a mix of two opposite neighbours, by contrast.

    The arguments are the differences between neighbours. Upright edges are hard in a screenshot too.
    """
    contrast_across, blended_across = _ramps(across[:, :, 1:-1])
    contrast_down, blended_down = _ramps(down.swapaxes(2, 3)[:, :, 1:-1])
    contrast_down, blended_down = contrast_down.swapaxes(1, 2), blended_down.swapaxes(1, 2)
    slanting = (contrast_across > 0) & (contrast_down > 0)
    contrast = np.sqrt(contrast_across + contrast_down) * slanting
    return float(contrast[blended_across | blended_down].sum() / max(contrast.sum(), 1))


def _ramps(differences: Integers) -> tuple[Floats, Mask]:
    """For each pixel of a row: its squared contrast with its neighbours, and whether it lies between them."""
    wide = differences.astype(np.float32)
    squares = (wide * wide).sum(axis=0)
    before, after = squares[..., :-1], squares[..., 1:]
    # It lies between them if the colour goes on in nearly the direction in which it came.
    agreement = (wide[..., :-1] * wide[..., 1:]).sum(axis=0)
    return before + after, agreement > 0.9 * np.sqrt(before * after)
