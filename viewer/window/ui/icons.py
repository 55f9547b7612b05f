"""Painting the strokes of assets/icons.toml at the screen's own resolution."""

import itertools
from functools import cache, lru_cache
from typing import Any

import numpy as np

from viewer.core.files import ASSETS
from viewer.rendering.gpu.shapes import Bitmap
from viewer.window.ui import bitmaps
from viewer.window.ui.style import Rgba

GRID = 19


@lru_cache(maxsize=64)
def icon(name: str, side: int, stroke_width: float, colour: Rgba) -> Bitmap:
    """The icon as a square. Both lengths are in the screen's pixels."""
    y, x = (np.indices((side, side))[..., None] + 0.5) * GRID / side - 0.5
    # As complex numbers, each pixel's distance from every segment takes three lines.
    points = x + 1j * y
    segments = [pair for stroke in _strokes()[name] for pair in itertools.pairwise(_points(stroke))]
    starts, ends = np.array(segments).T
    along = np.clip(((points - starts) / (ends - starts)).real, 0, 1)
    distance = np.abs(points - starts - along * (ends - starts)).min(axis=-1)
    return bitmaps.covered(stroke_width / 2 - distance * side / GRID + 0.5, colour)


@cache
def _strokes() -> dict[str, list[Any]]:
    import tomllib

    return tomllib.loads((ASSETS / "icons.toml").read_text("utf-8"))


def _points(stroke: Any) -> list[complex]:
    if isinstance(stroke, list):
        return [complex(*point) for point in stroke]
    first, last = np.radians(stroke["angles"])
    return list(complex(*stroke["centre"]) + stroke["radius"] * np.exp(1j * np.linspace(first, last, 25)))
