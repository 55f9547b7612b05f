"""Generate pictures of known kinds, and print how many of each family `best` takes for the wrong one.

python -m scripts.bench.kinds [--save FOLDER]

The photographs among them are scikit-image's. With --save, every picture is also written to FOLDER.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from skimage import data

import viewer
from scripts.arguments import parser_of
from viewer.core.text import markdown
from viewer.methods.kinds import Kind
from viewer.rendering.scene import Scene

Random = np.random.Generator
Colour = tuple[int, ...]

_EACH = 20  # pictures of each family
_FIRST_SEED = 1000  # The limits in viewer/methods/kinds.py were set on pictures with lower seeds.
_FINENESS = 4  # An anti-aliased drawing is drawn this many times as large, and reduced.
_OUTLINE = (24, 20, 30)


def _colour(random: Random) -> Colour:
    return tuple(random.integers(40, 256, 3).tolist())


def _shaded(colour: Colour, share: float) -> Colour:
    return tuple(round(share * value) for value in colour)


def _draw_figure(
    pen: ImageDraw.ImageDraw, x: float, y: float, side: float, line: int, random: Random
) -> None:
    """A few outlined discs and polygons in a square. Each disc has a darker shade at its rim."""
    for _ in range(random.integers(2, 5)):
        colour, radius = _colour(random), side * random.uniform(0.15, 0.3)
        middle = (x + side * random.uniform(0.3, 0.7), y + side * random.uniform(0.3, 0.7))
        if random.random() < 0.6:
            pen.circle(middle, radius, _shaded(colour, 0.7), _OUTLINE, line)
            pen.circle((middle[0] - radius / 8, middle[1] - radius / 8), 0.6 * radius, colour)
        else:
            sides, angle = int(random.integers(3, 7)), random.uniform(0, 90)
            pen.regular_polygon((middle, radius), sides, angle, colour, _OUTLINE, line)


def _figure(side: int, fineness: int, random: Random) -> Image.Image:
    image = Image.new("RGBA", (side * fineness, side * fineness))
    _draw_figure(ImageDraw.Draw(image), 0, 0, image.width, fineness, random)
    return image.reduce(fineness)


def sprite(random: Random) -> Image.Image:
    return _figure(int(random.choice([16, 24, 32, 48, 64, 128])), 1, random)


def _level(size: tuple[int, int], random: Random) -> Image.Image:
    """A game's level: a dithered sky, tiles of speckled ground, and sprites."""
    sky = np.array([_shaded(_colour(random), 0.8), _colour(random)], np.uint8)
    rows, columns = np.indices(size[::-1])
    image = Image.fromarray(sky[(rows * 8 // size[1] + (rows + columns) % 2) // 5 % 2])
    earth = _colour(random)
    shades = np.array([_shaded(earth, share) for share in (0.5, 0.75, 1)], np.uint8)
    ground = Image.fromarray(shades[random.choice(3, (16, 16), p=[0.1, 0.25, 0.65])])
    sprites = [_figure(32, 1, random) for _ in range(6)]
    for _ in range(size[0] * size[1] // 1500):
        x, y = (16 * int(random.integers(side // 16)) for side in size)
        if random.random() < 0.8:
            image.paste(ground, (x, y))
        else:
            figure = sprites[random.integers(len(sprites))]
            image.paste(figure, (x, y), figure)
    return image


def game_screen(random: Random) -> Image.Image:
    return _level([(160, 144), (256, 224), (320, 200), (640, 480)][random.integers(4)], random)


def large_map(random: Random) -> Image.Image:
    return _level((int(random.integers(900, 2600)), int(random.integers(700, 1600))), random)


def enlarged_art(random: Random) -> Image.Image:
    image = game_screen(random) if random.random() < 0.5 else sprite(random)
    zoom = random.choice([2, 2.5, 3, 3.4, 4, 6])
    return image.resize((round(image.width * zoom), round(image.height * zoom)), Image.Resampling.NEAREST)


def sprite_sheet(random: Random) -> Image.Image:
    sheet = Image.new("RGBA", (32 * int(random.integers(4, 80)), 32 * int(random.integers(4, 80))))
    sprites = [_figure(32, 1, random) for _ in range(12)]
    for x, y in np.ndindex(sheet.width // 32, sheet.height // 32):
        sheet.paste(sprites[random.integers(len(sprites))], (32 * x, 32 * y))
    return sheet


def smooth_icon(random: Random) -> Image.Image:
    icon = _figure(int(random.choice([16, 24, 32, 48, 64, 128, 256])), _FINENESS, random)
    if random.random() < 0.5:
        return icon
    return Image.alpha_composite(Image.new("RGBA", icon.size, "white"), icon).convert("RGB")


def _as_gif(image: Image.Image, colours: int, dithered: bool) -> Image.Image:
    chooser = Image.Quantize(colours // 32 % 3)  # Encoders differ in how they choose the colours.
    palette = image.quantize(colours, chooser)
    dither = Image.Dither.FLOYDSTEINBERG if dithered else Image.Dither.NONE
    return image.quantize(palette=palette, dither=dither)


def cartoon_gif(random: Random) -> Image.Image:
    width = int(random.integers(120, 500))
    image = Image.new("RGB", (_FINENESS * width, _FINENESS * width * 3 // 4), _colour(random))
    for _ in range(random.integers(2, 6)):
        side = image.height * random.uniform(0.4, 0.9)
        x, y = (random.uniform(0, length - side) for length in image.size)
        _draw_figure(ImageDraw.Draw(image), x, y, side, int(random.integers(4, 12)), random)
    return _as_gif(image.reduce(_FINENESS), int(random.choice([32, 64, 128, 256])), random.random() < 0.3)


def _photograph(width: int, random: Random) -> Image.Image:
    take = getattr(data, random.choice(["astronaut", "coffee", "chelsea", "rocket", "camera"]))
    return Image.fromarray(take()).convert("RGB").resize((width, width * 3 // 4), Image.Resampling.BICUBIC)


def video_gif(random: Random) -> Image.Image:
    frame = _photograph(int(random.integers(100, 500)), random)
    return _as_gif(frame, int(random.choice([16, 32, 64, 128, 256])), random.random() < 0.5)


def thumbnail(random: Random) -> Image.Image:
    return _photograph(int(random.integers(24, 100)), random)


def _write(pen: ImageDraw.ImageDraw, x: int, y: int, size: int, lines: int) -> None:
    words = "\n".join(["Sphinx of black quartz, judge my vow: 0123456789"] * lines)
    pen.multiline_text((x, y), words, "black", ImageFont.load_default(size))


def screenshot(random: Random) -> Image.Image:
    image = Image.new("RGB", [(400, 300), (1280, 720), (1920, 1080)][random.integers(3)], _colour(random))
    pen = ImageDraw.Draw(image)
    for _ in range(random.integers(3, 20)):
        x, y = (int(random.integers(side * 3 // 4)) for side in image.size)
        pen.rectangle((x, y, x + 360, y + 200), (240, 240, 240), _OUTLINE)
        _write(pen, x + 8, y + 8, int(random.integers(11, 16)), int(random.integers(1, 6)))
    return image


def one_bit_scan(random: Random) -> Image.Image:
    page = Image.new("1", (int(random.integers(400, 1700)), int(random.integers(400, 2200))), "white")
    _write(ImageDraw.Draw(page), 20, 20, page.width // 26, 20)
    return page


FAMILIES: dict[Kind, list[Callable[[Random], Image.Image]]] = {
    Kind.PIXEL_ART: [sprite, game_screen, large_map, enlarged_art, sprite_sheet],
    Kind.CONTINUOUS: [smooth_icon, cartoon_gif, video_gif, thumbnail, screenshot, one_bit_scan],
}


def kind_taken_for(image: Image.Image) -> Kind:
    return Scene.of(viewer.load(image)).kind


def main(folder: Path | None) -> None:
    rows = [["family", "kind", "pictures", "taken for another kind"]]
    for kind, families in FAMILIES.items():
        for family in families:
            wrong = 0
            for seed in range(_FIRST_SEED, _FIRST_SEED + _EACH):
                image = family(np.random.default_rng(seed))
                wrong += kind_taken_for(image) is not kind
                if folder:
                    (folder / kind.value).mkdir(parents=True, exist_ok=True)
                    image.save(folder / kind.value / f"{family.__name__}_{seed}.png", compress_level=1)
            rows.append([family.__name__.replace("_", " "), kind.value, str(_EACH), str(wrong)])
    print(markdown(rows))


if __name__ == "__main__":
    parser = parser_of(__doc__)
    parser.add_argument("--save", metavar="FOLDER", type=Path)
    main(parser.parse_args().save)
