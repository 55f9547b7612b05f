"""What kind of picture some pixels are, which decides how `best` magnifies them."""

import math
from enum import Enum

import numpy as np

from viewer.core.arrays import Integers, Stored
from viewer.core.pixels import has_alpha

ICON_SIDE = 64
SCREEN = 640 * 480  # pixels. Art drawn dot by dot is seldom larger, unless it was enlarged or is cut out.
SHEET = 2048 * 2048  # pixels of the largest sheet of cut-out sprites
ONE_BIT_ART = 128 * 128  # pixels. A larger picture in two colours is taken for a scan.
SAMPLE_SIDE = 512  # of the middle square that stands for a large picture
SOFT_STEP = 10  # levels. Neighbours that differ by no more are shading or noise, and not an edge.


class Kind(Enum):
    CONTINUOUS = "continuous"  # photographs, scans, screenshots and drawings: samples of something smooth
    PIXEL_ART = "pixel art"  # and small icons: each pixel was meant as a square
    MEASUREMENTS = "measurements"  # No value may be invented.


def kind_of(stored: Stored) -> Kind:
    """The kind of (H, W, C) pixels. It reads a bounded part of them, in a few milliseconds."""
    colour_channels = stored.shape[2] - has_alpha(stored)
    if stored.dtype.kind == "f" or (stored.dtype == np.uint16 and colour_channels == 1):
        return Kind.MEASUREMENTS
    return Kind.PIXEL_ART if _is_pixel_art(stored) else Kind.CONTINUOUS


def _is_pixel_art(stored: Stored) -> bool:
    height, width = stored.shape[:2]
    top, left = (max(side - SAMPLE_SIDE, 0) // 2 for side in (height, width))
    pixels = stored[top : top + SAMPLE_SIDE, left : left + SAMPLE_SIDE]
    pixels = (pixels >> 8 * (pixels.itemsize - 1)).astype(np.int16)
    cut_out = has_alpha(pixels) and not pixels[..., -1].all()
    if cut_out:
        pixels *= pixels[..., -1:] > 0  # What lies under clear pixels is arbitrary.
    planes = pixels.transpose(2, 0, 1)
    across, down = (np.abs(np.diff(planes, axis=axis)).max(axis=0) for axis in (2, 1))
    steps = np.concatenate([across.ravel(), down.ravel()])
    changes = steps[steps > 0]
    busy = changes.size / max(
        steps.size, 1
    )  # the share of neighbours that differ: nearly all, in a photograph
    soft = int((changes <= SOFT_STEP).sum()) / max(changes.size, 1)  # the share of those that hardly do
    if soft < 0.5 and _is_enlarged(across.any(axis=0)) and _is_enlarged(down.any(axis=1)):
        return True
    if max(height, width) <= ICON_SIDE:
        return bool(cut_out or (busy < 0.6 and soft < 0.5) or soft < 0.1)
    if height * width > (SHEET if cut_out else SCREEN) or not busy or soft > 0.25:
        return False
    colours = np.tensordot(256 ** np.arange(len(planes), dtype=np.int64), planes, 1)
    palette = len(np.unique(colours))
    if palette <= 2:
        return bool(height * width <= ONE_BIT_ART)
    # A busy picture that fits a palette is most likely a dithered photograph.
    return busy < (0.6 if palette <= 256 else 0.8) and _blended_share(colours, planes) < 0.15


def _is_enlarged(changes: Stored) -> bool:
    """Whether, of the borders between columns or rows, those with a change are many and on a coarser grid."""
    gaps = np.diff(np.flatnonzero(changes))
    return len(gaps) >= 8 and 1 < math.gcd(*gaps.tolist()) >= np.median(gaps)


def _blended_share(colours: Integers, planes: Stored) -> float:
    """The share of the pixels at edges that are anti-aliasing: a mix of their left and right neighbours."""
    before, pixel, after = (
        planes[..., start : planes.shape[2] - 2 + start].astype(np.float32) for start in range(3)
    )
    at_edge = (colours[:, 1:-1] != colours[:, :-2]) | (colours[:, 1:-1] != colours[:, 2:])
    first, second = (np.linalg.norm(end - pixel, axis=0) for end in (before, after))
    # Where the way through a pixel's colour is no longer than the direct way, it lies between the two.
    between = (first * second > 0) & (first + second < np.linalg.norm(after - before, axis=0) + 0.1)
    # A painter's shade also lies between two others, but it fills areas too, which a blend does not.
    corner = colours[:-1, :-1]
    fills = (corner == colours[1:, :-1]) & (corner == colours[:-1, 1:]) & (corner == colours[1:, 1:])
    areas, counts = np.unique(corner[fills], return_counts=True)
    blended = between & ~np.isin(colours[:, 1:-1], areas[counts >= 8])
    return int(blended.sum()) / max(int(at_edge.sum()), 1)
