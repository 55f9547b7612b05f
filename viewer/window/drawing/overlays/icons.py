"""The toolbar's icons: strokes on a grid of 19 by 19, painted at the screen's own resolution."""

import itertools
import math
from functools import lru_cache

import numpy as np

from viewer.core.geometry import Box, Point
from viewer.rendering.gpu.shapes import Bitmap
from viewer.window.drawing.overlays import style

_GRID = 19  # Whole coordinates are pixels' centres, so at scale 1 an upright stroke is sharp.
_WIDTH = 1.3

Stroke = list[Point]


def _arc(x: float, y: float, radius: float, start: float = 0, end: float = 360) -> Stroke:
    """An arc of a circle. Angles are in degrees, clockwise from the right."""
    return [
        (x + radius * math.cos(a), y + radius * math.sin(a)) for a in np.radians(np.linspace(start, end, 25))
    ]


def _outline(*sides: int) -> Stroke:
    corners = Box(*sides).corners
    return [*corners, corners[0]]


def _all_round(stroke: Stroke) -> list[Stroke]:
    """The stroke and its three mirror images, about the grid's middle."""
    return [[(9 + i * (x - 9), 9 + j * (y - 9)) for x, y in stroke] for i in (1, -1) for j in (1, -1)]


_GLASS: list[Stroke] = [_arc(8, 8, 6), [(12.5, 12.5), (17, 17)], [(5, 8), (11, 8)]]
_STAR: Stroke = [(8, 4), (9.8, 9.2), (15, 11), (9.8, 12.8), (8, 18), (6.2, 12.8), (1, 11), (6.2, 9.2), (8, 4)]
_ICONS: dict[str, list[Stroke]] = {
    "previous": [[(12, 3), (6, 9), (12, 15)]],
    "next": [[(6, 3), (12, 9), (6, 15)]],
    "grid": _all_round(_outline(2, 2, 7, 7)),
    "smaller": _GLASS,
    "larger": [*_GLASS, [(8, 5), (8, 11)]],
    "fit": [*_all_round([(1, 6), (1, 2), (5, 2)]), _outline(5, 6, 13, 12)],
    "rotate": [[*_arc(9, 9.5, 6.5, 25, 320), (16, 7)], [(16, 2), (16, 7), (11, 7)]],
    "sparkle": [_STAR, [(15, 1), (15, 7)], [(12, 4), (18, 4)]],
    "crop": [[(5, 1), (5, 13), (17, 13)], [(1, 5), (13, 5), (13, 17)]],
    "export": [[(2, 11), (2, 16), (16, 16), (16, 11)], [(9, 12), (9, 2)], [(5, 6), (9, 2), (13, 6)]],
    "information": [_arc(9, 9, 7.6), [(9, 8.5), (9, 13)], [(9, 5.2), (9, 5.6)]],
    "expand": [
        [(11, 2), (16, 2), (16, 7)],
        [(16, 2), (11, 7)],
        [(2, 11), (2, 16), (7, 16)],
        [(2, 16), (7, 11)],
    ],
}


@lru_cache(maxsize=64)
def icon(name: str, scale: float, colour: style.Rgba) -> Bitmap:
    side = round(_GRID * scale)
    y, x = (np.indices((side, side))[..., None] + 0.5) * _GRID / side - 0.5
    # As complex numbers, each pixel's distance from every segment takes three lines.
    points = x + 1j * y
    segments = [pair for stroke in _ICONS[name] for pair in itertools.pairwise(stroke)]
    starts, ends = (np.array(segments) @ (1, 1j)).T
    along = np.clip(((points - starts) / (ends - starts)).real, 0, 1)
    distance = np.abs(points - starts - along * (ends - starts)).min(axis=-1)
    return Bitmap(style.painted((_WIDTH / 2 - distance) * scale + 0.5, colour).round().astype(np.uint8))
