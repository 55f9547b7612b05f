"""The small bitmaps that plain shapes are stretched from. Lengths here are in the screen's pixels."""

from functools import cache, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from viewer.core.arrays import Floats, Plane
from viewer.core.pixels import as_rgba
from viewer.rendering.gpu.shapes import Bitmap
from viewer.window.ui.style import Rgba

if TYPE_CHECKING:
    from PIL import Image

_CHECKER = 8


def covered(coverage: Plane, colour: Rgba) -> Bitmap:
    """The colour, at each pixel's coverage from 0 to 1."""
    return _bitmap(_premultiplied(coverage, colour))


@cache
def dot(colour: Rgba) -> Bitmap:
    return covered(np.ones((1, 1)), colour)


@lru_cache(maxsize=128)
def rounded_parts(width: int, radius: int, colour: Rgba, edge: Rgba, edge_width: int) -> list[Bitmap]:
    """The top of a rounded box, one row of its middle, and its bottom."""
    y, x = np.indices((radius + 1, width)) + 0.5
    depth = radius - np.hypot(np.maximum(0, radius - np.minimum(x, width - x)), np.maximum(0, radius - y))
    within = np.clip(depth + 0.5 - edge_width, 0, 1)
    pixels = _premultiplied(within, colour) + _premultiplied(np.clip(depth + 0.5, 0, 1) - within, edge)
    return [_bitmap(pixels[:-1]), _bitmap(pixels[-1:]), _bitmap(pixels[-2::-1])]


def on_checkerboard(image: "Image.Image") -> Bitmap:
    from PIL import Image

    if image.has_transparency_data:
        rows, columns = np.indices(image.size[::-1]) // _CHECKER
        checker = Image.fromarray(np.where((rows + columns) % 2, 102, 153).astype(np.uint8))
        image = Image.alpha_composite(checker.convert("RGBA"), image.convert("RGBA"))
    return Bitmap(as_rgba(np.atleast_3d(np.asarray(image))))


def _premultiplied(coverage: Plane, colour: Rgba) -> Floats:
    return np.asarray(np.clip(coverage, 0, 1)[..., None] * np.multiply((*colour[:3], 255), colour[3] / 255))


def _bitmap(pixels: Floats) -> Bitmap:
    return Bitmap(pixels.round().astype(np.uint8))
