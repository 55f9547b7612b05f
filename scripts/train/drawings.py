"""Synthetic drawings for `refined` to learn from: text, lines, shapes and pixel art, with no halos."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import matplotlib
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from viewer.core.arrays import Bytes, Floats

SUPERSAMPLING = 3
FONTS = [
    *("DejaVuSans", "DejaVuSans-Bold", "DejaVuSans-Oblique", "DejaVuSansMono", "DejaVuSerif"),
    *("DejaVuSerif-Bold", "STIXGeneral", "STIXGeneralItalic", "cmr10", "cmss10", "cmtt10"),
]
LETTERS = list("eeettaaooiinnsshhrrdlcumwfgypbvkjxqz     ABCDEFGHIKLMNOPRSTUVWXZ0123456789.,:()/-+=")

# How far inside a stroke the points (y, x) lie, in pixels; negative outside it.
Stroke = Callable[[Floats, Floats], Floats]


@cache
def font(name: str, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf"), size)


def shade(rng: np.random.Generator) -> int:
    """A grey level; black and white are common."""
    return int(np.clip(rng.integers(-50, 306), 0, 255))


def draw_text(pen: ImageDraw.ImageDraw, side: int, paper: int, rng: np.random.Generator) -> None:
    ink = (paper + int(rng.integers(70, 186))) % 256
    y = 0.0
    while y < side:
        size = int(SUPERSAMPLING * 18 * 4 ** (rng.random() ** 2))
        words = "".join(rng.choice(LETTERS, 2 * side // size + 1))
        pen.text((rng.uniform(-size, side / 4), y), words, ink, font(str(rng.choice(FONTS)), size))
        y += size * rng.uniform(1.1, 1.8)


def draw_shapes(pen: ImageDraw.ImageDraw, side: int, count: int, rng: np.random.Generator) -> None:
    for _ in range(count):
        corners = rng.uniform(0, side, 2) + rng.normal(0, side * rng.uniform(0.05, 0.4), (3, 2))
        box = np.sort(corners[:2], axis=0).ravel()
        width = int(SUPERSAMPLING * 1.5 * 5 ** rng.random())
        fill = shade(rng) if rng.random() < 0.5 else None
        match rng.integers(5):
            case 0:
                pen.line(corners.ravel().tolist(), shade(rng), width, joint="curve")
            case 1:
                pen.polygon(corners.ravel().tolist(), shade(rng))
            case 2:
                pen.ellipse(box.tolist(), fill, shade(rng), width * int(fill is None or rng.integers(2)))
            case 3:
                pen.rectangle(box.tolist(), fill, shade(rng), width * int(fill is None or rng.integers(2)))
            case _:  # A panel of a screenshot lies on the reduced picture's grid.
                pixel = 2 * SUPERSAMPLING
                snapped = box // pixel * pixel + (0, 0, pixel - 1, pixel - 1)
                pen.rectangle(
                    snapped.tolist(), fill, shade(rng), pixel * int(fill is None or rng.integers(2))
                )


def vector_art(side: int, rng: np.random.Generator) -> tuple[Bytes, Bytes]:
    """Shapes and text, drawn at half of `side` and at `side`. The half is not always anti-aliased."""
    large = side * SUPERSAMPLING
    paper = shade(rng)
    canvas = Image.new("L", (large, large), paper)
    pen = ImageDraw.Draw(canvas)
    has_text = rng.random() < 0.5
    draw_shapes(pen, large, int(rng.integers(0, 4) if has_text else rng.integers(5, 20)), rng)
    if has_text:
        draw_text(pen, large, paper, rng)
    fine = canvas.reduce(SUPERSAMPLING)
    kind = rng.random()
    if kind < 0.6:
        coarse = np.asarray(fine.reduce(2))
    elif kind < 0.8:
        coarse = np.asarray(fine.resize((side // 2, side // 2), Image.Resampling.BICUBIC))
    else:
        coarse = np.asarray(canvas)[SUPERSAMPLING :: 2 * SUPERSAMPLING, SUPERSAMPLING :: 2 * SUPERSAMPLING]
    return coarse, np.asarray(fine)


def pixel_art(side: int, rng: np.random.Generator) -> tuple[Bytes, Bytes]:
    """Blobs from a small palette, at half of `side` and at `side`.

    Their stepped outlines should come out smooth. Specks, dither and art that was enlarged stay square.
    """
    half = side // 2
    pixel = 2 * SUPERSAMPLING
    palette = np.array([shade(rng) for _ in range(rng.integers(2, 7))], np.uint8)
    seeds = Image.fromarray(rng.random((int(rng.integers(4, half // 2)),) * 2, np.float32))
    field = np.asarray(seeds.resize((half * pixel,) * 2, Image.Resampling.BICUBIC))
    canvas = palette[(field * len(palette)).astype(int) % len(palette)]
    coarse = canvas[SUPERSAMPLING::pixel, SUPERSAMPLING::pixel].copy()
    if rng.random() < 0.3:
        block = int(rng.integers(2, 5))
        coarse = repeated(coarse, block)[:half, :half]
        return coarse, repeated(coarse, 2)
    dither = (np.indices(coarse.shape).sum(axis=0) % 2 == 0) & (coarse == palette[0]) & (rng.random() < 0.25)
    squares = dither | (rng.random(coarse.shape) < rng.choice([0, 0.01, 0.05]))
    coarse[squares] = palette[-1]
    fine = np.asarray(Image.fromarray(canvas).reduce(SUPERSAMPLING))
    return coarse, np.where(repeated(squares, 2), palette[-1], fine)


def repeated(picture: Bytes, times: int) -> Bytes:
    return picture.repeat(times, axis=0).repeat(times, axis=1)


def line_art(side: int, rng: np.random.Generator) -> tuple[Bytes, Bytes]:
    """One-bit lines, rings and polygons at half of `side`, and the even strokes they stand for at `side`."""
    paper = shade(rng)
    coarse = np.full((side // 2, side // 2), paper, np.float32)
    fine = np.full((side, side), paper, np.float32)
    for _ in range(rng.integers(2, 9)):
        stroke = (_segment, _ring, _polygon)[rng.choice(3, p=[0.55, 0.2, 0.25])](side // 2, rng)
        ink = shade(rng)
        coarse[stroke(*np.indices(coarse.shape)) > 0] = ink
        inside = stroke(*(np.indices(fine.shape) - 0.5) / 2)
        fine += (ink - fine) * np.clip(2 * inside + 0.5, 0, 1)
    if rng.random() < 0.2:
        coarse = fine.reshape(side // 2, 2, -1, 2).mean(axis=(1, 3))
    return np.rint(coarse).astype(np.uint8), np.rint(fine).astype(np.uint8)


def _thickness(rng: np.random.Generator) -> int:
    return int(rng.choice([1, 2, 3, 12], p=[0.7, 0.15, 0.07, 0.08]))


def _segment(side: int, rng: np.random.Generator) -> Stroke:
    """Bresenham's line is as thick as its pen along the minor axis, whatever its slope."""
    slope = rng.choice([1, 0, 0.5, rng.random()], p=[0.35, 0.1, 0.05, 0.5]) * rng.choice([1, -1])
    thickness = _thickness(rng)
    middle = rng.integers(side, size=2) + np.array([(thickness - 1) / 2 + 1e-3, 0])
    reach = rng.integers(2, side) + 0.5
    steep = rng.random() < 0.5

    def inside(y: Floats, x: Floats) -> Floats:
        minor = (x if steep else y) - middle[0]
        major = (y if steep else x) - middle[1]
        depth: Floats = np.minimum(thickness / 2 - np.abs(minor - slope * major), reach - np.abs(major))
        return depth

    return inside


def _ring(side: int, rng: np.random.Generator) -> Stroke:
    middle = rng.integers(side, size=2) + 1e-3
    radius = 3 * 12 ** rng.random()
    thickness = _thickness(rng)

    def inside(y: Floats, x: Floats) -> Floats:
        down = np.abs(y - middle[0])
        across = np.abs(x - middle[1])
        distance = np.hypot(down, across)
        depth: Floats = thickness / 2 - np.abs(distance - radius) * distance / np.maximum(down, across)
        return depth

    return inside


def _polygon(side: int, rng: np.random.Generator) -> Stroke:
    """The outline of two or three crossed bands, so that lines also meet at corners."""
    middle = rng.integers(side, size=2) + 1e-3
    slopes = [1, 1] if rng.random() < 0.5 else rng.choice([1, 0, 0.5, rng.random()], 2)
    normals = np.array([(1, slopes[0]), (-slopes[1], 1), (0, 1)])[: rng.choice([2, 3], p=[0.75, 0.25])]
    thickness = _thickness(rng)
    reaches = np.rint(2 * 8 ** rng.random(len(normals))) + (thickness - 1) / 2

    def inside(y: Floats, x: Floats) -> Floats:
        offsets = np.stack([y, x], axis=-1) - middle
        depth: Floats = thickness / 2 - np.abs((np.abs(offsets @ normals.T) - reaches).max(axis=-1))
        return depth

    return inside


def drawing(side: int, rng: np.random.Generator) -> tuple[Bytes, Bytes]:
    """A square grey drawing at half of `side`, and what doubling it should give."""
    kind = rng.choice(3, p=[0.55, 0.33, 0.12])
    return (vector_art, line_art, pixel_art)[kind](side, rng)
