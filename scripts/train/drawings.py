"""Synthetic drawings for `refined` to learn from: text, lines, shapes and pixel art, with no halos."""

from functools import cache
from pathlib import Path

import matplotlib
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from viewer.core.pixels import Array

SUPERSAMPLING = 3
FONTS = [
    *("DejaVuSans", "DejaVuSans-Bold", "DejaVuSans-Oblique", "DejaVuSansMono", "DejaVuSerif"),
    *("DejaVuSerif-Bold", "STIXGeneral", "STIXGeneralItalic", "cmr10", "cmss10", "cmtt10"),
]
LETTERS = list("eeettaaooiinnsshhrrdlcumwfgypbvkjxqz     ABCDEFGHIKLMNOPRSTUVWXZ0123456789.,:()/-+=")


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


def vector_art(side: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Shapes and text, drawn at half of `side` and at `side`. The half is not always anti-aliased."""
    large, paper = side * SUPERSAMPLING, shade(rng)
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


def pixel_art(side: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Blobs from a small palette, at half of `side` and at `side`.

    Their stepped outlines should come out smooth. Specks, dither and art that was enlarged stay square.
    """
    half, pixel = side // 2, 2 * SUPERSAMPLING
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


def repeated(picture: Array, times: int) -> Array:
    return picture.repeat(times, axis=0).repeat(times, axis=1)


def drawing(side: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """A square grey drawing at half of `side`, and what doubling it should give."""
    return pixel_art(side, rng) if rng.random() < 0.15 else vector_art(side, rng)
