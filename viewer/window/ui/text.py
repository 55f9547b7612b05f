"""A line of text as a bitmap. Lengths here are in the screen's pixels."""

import itertools
import math
import unicodedata
from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from viewer.core.text import printable
from viewer.rendering.gpu.shapes import Bitmap
from viewer.window.ui import fonts
from viewer.window.ui.style import TEXT, Rgba

_HEIGHT = 1.5  # of a line, in sizes of its letters
_BASELINE = 1.1
_LONGEST = 500  # characters that are ever measured


def line(text: str, size: int, colour: Rgba = TEXT, room: float = math.inf) -> Bitmap:
    """A line of text. One wider than `room` loses its middle, so a name keeps its number and suffix."""
    fits = width(text, size) <= room
    return _line(text, size, colour, math.inf if fits else room, fonts.generation())


def line_height(size: int) -> int:
    return round(_HEIGHT * size)


def width(text: str, size: int) -> int:
    return _width(text[: _LONGEST + 1], size, fonts.generation())


def wrapped(text: str, size: int, room: float, most: int) -> list[str]:
    """The text broken at spaces into at most `most` lines, the last of which may be too long."""
    lines = [""]
    for word in printable(text).split(" "):
        longer = f"{lines[-1]} {word}".lstrip()
        if not lines[-1] or len(lines) == most or width(longer, size) <= room:
            lines[-1] = longer
        else:
            lines.append(word)
    return lines


@lru_cache(maxsize=4096)
def _width(text: str, size: int, _generation: int) -> int:
    return math.ceil(sum(_advance(run, size) for run in fonts.runs(printable(text))))


@lru_cache(maxsize=1024)
def _line(text: str, size: int, colour: Rgba, room: float, _generation: int) -> Bitmap:
    text = _shortened(printable(text), size, room)
    runs = fonts.runs(text)
    image = Image.new("RGBA", (max(1, width(text, size)), line_height(size)))
    x = 0.0
    backwards = _right_to_left(text)
    for run in reversed(runs) if backwards else runs:
        _draw(image, run, x, size, colour, backwards)
        x += _advance(run, size)
    return Bitmap(np.asarray(image))


def _shortened(text: str, size: int, room: float) -> str:
    def keeping(count: int) -> str:
        end = itertools.dropwhile(_is_mark, text[len(text) - count // 2 :])  # A mark goes with its letter.
        return f"{text[: count - count // 2]}…{''.join(end)}"

    if len(text) <= _LONGEST and width(text, size) <= room:
        return text
    least, most = 0, min(len(text) - 1, _LONGEST)
    while least < most:
        middle = (least + most + 1) // 2
        least, most = (middle, most) if width(keeping(middle), size) <= room else (least, middle - 1)
    return keeping(least)


def _is_mark(character: str) -> bool:
    return unicodedata.category(character).startswith("M")


def _right_to_left(text: str) -> bool:
    """Whether the line's runs go from the right, as its first letter says. Pillow orders each run."""
    directions = (unicodedata.bidirectional(character) for character in text)
    return next((each for each in directions if each in ("L", "R", "AL")), "L") != "L"


def _advance(run: fonts.TextRun, size: int) -> float:
    font = fonts.font(run.face, size)
    return float(font.getlength(run.text) * size / font.size)


def _draw(image: Image.Image, run: fonts.TextRun, x: float, size: int, colour: Rgba, backwards: bool) -> None:
    """Draw a run on a clear image, which then holds premultiplied colours, whatever its mode says."""
    font = fonts.font(run.face, size)
    if font.size == size:
        at = (round(x), round(_BASELINE * size))
        shapes = font.layout_engine == ImageFont.Layout.RAQM
        direction = ("rtl" if backwards else "ltr") if shapes else None
        ImageDraw.Draw(image).text(at, run.text, colour, font, "ls", direction=direction, embedded_color=True)
        return
    large = Image.new("RGBA", (max(1, width(run.text, round(font.size))), line_height(round(font.size))))
    _draw(large, run, 0, round(font.size), colour, backwards)
    small = (max(1, round(_advance(run, size))), image.height)
    bands = [band.resize(small, Image.Resampling.HAMMING) for band in large.split()]
    image.paste(Image.merge("RGBA", bands), (round(x), 0))
