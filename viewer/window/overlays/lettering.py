"""Labels as pixels, drawn at the screen's own resolution."""

import math
from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from viewer.core.pixels import Array, Size
from viewer.window.overlays import fonts

_PANEL, _TEXT, _HEADING = (14, 16, 22, 215), (240, 240, 240, 255), (246, 200, 110, 255)
_SMALLEST = 7  # pixels; letters shrink to fit the window, down to this
_LONGEST = 300  # characters a line

Rows = list[list[str]]


@lru_cache(maxsize=16)
def lettering(text: str, letter_size: int, room: Size) -> Array:
    """The text on a dark panel, as premultiplied RGBA bytes, made smaller or halved if it must be."""
    rows = [line[:_LONGEST].split("\t") for line in text.split("\n")]
    half = (len(rows) + 1) // 2
    layouts = [[rows], [rows[:half], rows[half:]]] if len(rows) > 12 else [[rows]]
    for size in range(max(letter_size, _SMALLEST), _SMALLEST - 1, -1):
        for blocks in layouts:
            cells, (width, height) = _lay_out(blocks, size)
            if width <= room[0] and height <= room[1]:
                return _paint(cells, (width, height), size)
    return _paint(cells, (min(width, room[0]), min(height, room[1])), size)


def _lay_out(blocks: list[Rows], size: int) -> tuple[list[tuple[int, int, str, bool]], Size]:
    """Each cell's corner, text, and whether it is a heading; and the size of them all."""
    font, line, margin = _font(size), round(size * 1.4), round(size * 0.6)
    cells, x = [], margin
    for rows in blocks:
        columns = list(zip(*rows, strict=True))
        for index, column in enumerate(columns):
            heading = index < len(columns) - 1
            cells += [(x, margin + place * line, text, heading) for place, text in enumerate(column)]
            x += math.ceil(max(map(font.getlength, column))) + 2 * margin
    return cells, (x - margin, 2 * margin + (len(blocks[0]) - 1) * line + round(size * 1.2))


def _paint(cells: list[tuple[int, int, str, bool]], extent: Size, size: int) -> Array:
    image = Image.new("RGBA", extent)
    draw = ImageDraw.Draw(image)
    draw.rounded_rectangle((0, 0, extent[0] - 1, extent[1] - 1), size // 3, _PANEL)
    for x, y, text, heading in cells:
        draw.text((x, y), text, _HEADING if heading else _TEXT, _font(size))
    return np.asarray(image.convert("RGBa"))


@lru_cache(maxsize=16)
def _font(size: int) -> ImageFont.FreeTypeFont:
    return fonts.font(fonts.OWN, size)
