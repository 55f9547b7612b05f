"""Draw assets/sample.png and assets/icon.png: python -m scripts.figures.sample"""

import math
from pathlib import Path

import numpy as np
from matplotlib import get_data_path
from PIL import Image, ImageDraw, ImageFont

from scripts.arguments import parser_of

ASSETS = Path(__file__).resolve().parents[2] / "assets"
FINE = 6  # Shapes are drawn this much larger and averaged down, as a camera would.
WIDTH, HEIGHT = 768, 512
INK, PAPER, RED, GOLD, TEAL, NAVY = "#161a2b", "#f8f2e4", "#e0452f", "#f6b73c", "#1b9a92", "#243a6b"
Points = list[tuple[float, float]]


class Pen:
    """Draws in the finished picture's pixels."""

    def __init__(self, image: Image.Image) -> None:
        self.draw = ImageDraw.Draw(image)

    def shape(self, points: Points, colour: str) -> None:
        self.draw.polygon([(x * FINE, y * FINE) for x, y in points], colour)

    def line(self, points: Points, colour: str, width: float) -> None:
        self.draw.line([(x * FINE, y * FINE) for x, y in points], colour, round(width * FINE), "curve")

    def text(self, x: float, y: float, text: str, size: float, colour: str, face: str = "DejaVuSans") -> None:
        font = ImageFont.truetype(Path(get_data_path(), "fonts", "ttf", f"{face}.ttf"), size * FINE)
        self.draw.text((x * FINE, y * FINE), text, colour, font)


def arc(x: float, y: float, radius: float, start: float = 0, stop: float = 360) -> Points:
    angles = np.radians(np.linspace(start, stop, 181))
    return [(x + radius * math.cos(angle), y - radius * math.sin(angle)) for angle in angles]


def sky() -> Image.Image:
    rows = np.linspace(0, 1, HEIGHT * FINE)
    stops = np.array([(28, 44, 92), (70, 120, 170), (250, 200, 150), (250, 200, 150)])
    column = np.stack([np.interp(rows, (0, 0.35, 0.7, 1), channel) for channel in stops.T], axis=1)
    return Image.fromarray(column[:, None].round().astype(np.uint8)).resize((WIDTH * FINE, HEIGHT * FINE))


def draw_land(pen: Pen) -> None:
    for ray in range(0, 360, 10):
        pen.shape([(610, 170), *arc(610, 170, 120, ray, ray + 4)], GOLD)
    pen.shape(arc(610, 170, 46), RED)
    for radius in range(8, 44, 7):
        pen.line(arc(610, 170, radius), PAPER, 1.2)
    pen.shape([(0, 370), (0, 300), (95, 205), (170, 280), (215, 250), (335, 370)], NAVY)
    pen.shape([(95, 205), (127, 237), (108, 232), (95, 248), (82, 230), (63, 237)], PAPER)
    pen.shape([(470, 370), (600, 305), (660, 335), (715, 280), (768, 333), (768, 370)], NAVY)
    pen.shape([(0, 370), (768, 370), (768, 512), (0, 512)], TEAL)
    for row in range(9):
        wave = [(x, 380 + row * 8 + 3 * math.sin(x / (7 + row) + row)) for x in map(float, range(WIDTH + 1))]
        pen.line(wave, "#bfeee6", 0.6 + row / 10)


def draw_boat(pen: Pen) -> None:
    pen.shape([(388, 150), (388, 350), (500, 350)], PAPER)
    for drop in range(0, 120, 30):
        pen.shape(
            [
                (388, 230 + drop),
                (388, 242 + drop),
                *((388 + 0.359 * (d + 80), 230 + d - 0.359 * (d + 80)) for d in (drop + 12, drop)),
            ],
            RED,
        )
    pen.shape([(380, 180), (380, 350), (290, 350)], GOLD)
    pen.text(396, 322, "DDT 45", 17, INK, "DejaVuSans-Bold")
    for foot in (240, 262, 520, 545):
        pen.line([(384, 138), (foot, 364)], INK, 0.9)
    pen.line([(384, 120), (384, 366)], INK, 3)
    pen.shape([(386, 120), (414, 128), (386, 136)], RED)
    pen.shape([(232, 362), (552, 362), (512, 402), (272, 402)], INK)
    for x in range(300, 500, 28):
        pen.line(arc(x, 381, 6), PAPER, 1.4)


def draw_lettering(pen: Pen) -> None:
    pen.text(30, 18, "ddtview", 60, PAPER, "DejaVuSans-BoldOblique")
    pen.text(34, 92, "Every pixel a vertex, one bit a cell", 15, PAPER)
    pen.shape([(0, 456), (768, 456), (768, 512), (0, 512)], PAPER)
    pen.text(18, 462, "AVWXYZ", 34, INK, "DejaVuSerif-Italic")
    pen.text(190, 466, "Sixty zigzag waves quickly vex my jaunty skiff", 13, INK)
    pen.text(190, 486, "Triangles · Τρίγωνα · Треугольники · 0123456789", 11, RED)


def draw_hard_lines(image: Image.Image) -> None:
    """Lines one pixel wide with no smoothing, as in a diagram."""
    draw = ImageDraw.Draw(image)
    for step in range(4):
        reach = 21 - 6 * step
        draw.polygon(
            [(560 - reach, 484), (560, 484 - reach), (560 + reach, 484), (560, 484 + reach)], None, INK
        )
        draw.circle((620, 484), reach, None, INK)
    for angle in map(math.radians, range(0, 181, 15)):
        draw.line([(705, 505), (705 + 44 * math.cos(angle), 505 - 44 * math.sin(angle))], INK)


def sample() -> Image.Image:
    fine = sky()
    for part in (draw_land, draw_boat, draw_lettering):
        part(Pen(fine))
    image = fine.reduce(FINE)
    draw_hard_lines(image)
    return image


def icon() -> Image.Image:
    """Four cells whose diagonals follow a diamond."""
    fine = Image.new("RGBA", (128 * FINE, 128 * FINE))
    pen = Pen(fine)
    pen.draw.rounded_rectangle([4 * FINE, 4 * FINE, 124 * FINE, 124 * FINE], 22 * FINE, NAVY)
    tips: Points = [(64, 16), (112, 64), (64, 112), (16, 64)]
    for index, colour in enumerate((GOLD, RED, TEAL, PAPER)):
        pen.shape([(64, 64), tips[index - 1], tips[index]], colour)
    return fine.reduce(FINE)


if __name__ == "__main__":
    parser_of(__doc__).parse_args()
    sample().save(ASSETS / "sample.png", optimize=True)
    icon().save(ASSETS / "icon.png", optimize=True)
