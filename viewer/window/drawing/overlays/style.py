"""The overlays' colours, and the plain shapes that they are built from."""

from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np

from viewer.core.arrays import Floats, Plane
from viewer.core.geometry import Box, Point
from viewer.core.pixels import Size
from viewer.rendering.gpu.shapes import Bitmap, Sprite

Rgba = tuple[int, int, int, int]  # with straight alpha

PANEL: Rgba = (24, 26, 32, 240)
SOLID_PANEL: Rgba = (30, 32, 39, 255)
RULE: Rgba = (255, 255, 255, 30)
HIGHLIGHT: Rgba = (255, 255, 255, 34)
TEXT: Rgba = (236, 238, 242, 255)
DIM: Rgba = (150, 157, 171, 255)
ACCENT: Rgba = (246, 200, 110, 255)
CHANNELS: tuple[Rgba, ...] = ((255, 116, 108, 255), (112, 224, 128, 255), (122, 170, 255, 255))

LETTERS = 13  # These sizes are before scaling for the screen.
SMALL_LETTERS = 11
LARGE_LETTERS = 17
GAP = 10
RADIUS = 7


def opaque(colour: Sequence[float]) -> Rgba:
    """A colour of the renderer's, whose white is 1, for an overlay."""
    return round(255 * colour[0]), round(255 * colour[1]), round(255 * colour[2]), 255


def placed(bitmap: Bitmap, at: Point, align: Point = (0, 0)) -> Sprite:
    """A sprite whose point `align` lies at `at`: (0, 0) is its top left, and (1, 1) its bottom right."""
    return Sprite(bitmap, box_at(bitmap.size, at, align))


def box_at(size: Size, at: Point, align: Point = (0, 0)) -> Box:
    left, top = round(at[0] - align[0] * size[0]), round(at[1] - align[1] * size[1])
    return Box(left, top, left + size[0], top + size[1])


def kept_within(box: Box, outer: Box) -> Box:
    """The box moved into `outer`, at its own size."""
    left = max(outer.left, min(box.left, outer.right - box.size[0]))
    top = max(outer.top, min(box.top, outer.bottom - box.size[1]))
    return box_at(box.size, (left, top))


def between(outer: Box, inner: Box) -> list[Box]:
    """The strips that cover what `outer` has around `inner`: at most four."""
    beside = outer._replace(top=inner.top, bottom=inner.bottom)
    above, below = outer._replace(bottom=inner.top), outer._replace(top=inner.bottom)
    strips = above, below, beside._replace(right=inner.left), beside._replace(left=inner.right)
    return [strip for strip in strips if not strip.empty]


def filled(box: Box, colour: Rgba) -> Sprite:
    return Sprite(_dot(colour), box)


def rounded(box: Box, radius: float, colour: Rgba, edge: Rgba | None = None, width: int = 1) -> list[Sprite]:
    """A rounded box, outlined in `edge` if given. Only its ends are painted; one row is stretched."""
    radius = min(round(radius), min(box.size) // 2)
    if radius < 1:
        return [] if box.empty else [filled(box, colour)]
    top, middle, bottom = _rounded_parts(box.size[0], radius, colour, edge or colour, width)
    return [
        Sprite(top, box._replace(bottom=box.top + radius)),
        Sprite(middle, box._replace(top=box.top + radius, bottom=box.bottom - radius)),
        Sprite(bottom, box._replace(top=box.bottom - radius)),
    ]


def panel(box: Box, scale: float, colour: Rgba = PANEL) -> list[Sprite]:
    edge = (colour[0] + 36, colour[1] + 36, colour[2] + 38, colour[3])
    return rounded(box, RADIUS * scale, colour, edge, round(scale))


def scrollbar(track: Box, first: float, shown: float, total: float) -> list[Sprite]:
    """A scrollbar's thumb, when `shown` of `total` rows are in view, from `first` on."""
    length = min(track.size[1], max(6 * track.size[0], round(track.size[1] * shown / total)))
    top = track.top + round((track.size[1] - length) * first / (total - shown))
    return rounded(track._replace(top=top, bottom=top + length), track.size[0], (255, 255, 255, 90))


def raised(sprites: list[Sprite], pixels: int) -> list[Sprite]:
    return [
        each._replace(box=box_at(each.box.size, (each.box.left, each.box.top - pixels))) for each in sprites
    ]


def faded(sprites: list[Sprite], opacity: float) -> list[Sprite]:
    return [sprite._replace(opacity=sprite.opacity * opacity) for sprite in sprites]


@lru_cache(maxsize=16)
def chevron(height: int, direction: int, colour: Rgba, width: float) -> Bitmap:
    """An arrowhead: > for a direction of 1, and < for -1."""
    y, x = np.indices((height, height)) + 0.5 - height / 2
    reach = height / 2 - width
    x, y = reach / 2 - x * direction, np.abs(y)  # from the tip, with both strokes folded onto x = y
    along = np.clip((x + y) / 2, 0, reach)
    return Bitmap(painted(width / 2 + 0.5 - np.hypot(x - along, y - along), colour).round().astype(np.uint8))


def painted(coverage: Plane, colour: Rgba) -> Floats:
    """The colour at each pixel's coverage, as premultiplied RGBA floats up to 255."""
    premultiplied: Floats = np.multiply((*colour[:3], 255), colour[3] / 255)
    return np.asarray(np.clip(coverage, 0, 1)[..., None] * premultiplied)


@cache
def _dot(colour: Rgba) -> Bitmap:
    return Bitmap(painted(np.ones((1, 1)), colour).round().astype(np.uint8))


@lru_cache(maxsize=64)
def _rounded_parts(length: int, radius: int, colour: Rgba, edge: Rgba, width: int) -> list[Bitmap]:
    y, x = np.indices((radius + 1, length)) + 0.5
    depth = radius - np.hypot(np.maximum(0, radius - np.minimum(x, length - x)), np.maximum(0, radius - y))
    within = np.clip(depth + 0.5 - width, 0, 1)
    mixed = painted(within, colour) + painted(np.clip(depth + 0.5, 0, 1) - within, edge)
    pixels = mixed.round().astype(np.uint8)
    return [Bitmap(pixels[:-1]), Bitmap(pixels[-1:]), Bitmap(pixels[-2::-1])]
