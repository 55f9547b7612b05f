"""Generated pictures for the restorer to learn from: screenshots, comics, manga, maps and scans."""

import numpy as np
from PIL import Image, ImageDraw, ImageFilter

from scripts.train.drawings import FONTS, LETTERS, font

Colour = tuple[int, int, int]
Random = np.random.Generator

SUPERSAMPLING = 3
BLACK = (0, 0, 0)
WHITE = (255, 255, 255)


def page(side: int, rng: Random) -> Image.Image:
    """A square RGB picture of one of the five kinds."""
    kind = rng.choice(5, p=[0.38, 0.17, 0.2, 0.13, 0.12])
    return (screenshot, comic, manga, street_map, scan)[kind](side, rng)


def screenshot(side: int, rng: Random) -> Image.Image:
    """Panels and rules on whole pixels, with text in a few colours. Some text has an LCD's colour fringes."""
    paper = [WHITE, _grey(rng, 225, 256), _grey(rng, 10, 60), _vivid(rng)][rng.integers(4)]
    picture = Image.new("RGB", (side, side), paper)
    pen = ImageDraw.Draw(picture)
    for _ in range(rng.integers(5)):
        fill = _vivid(rng) if rng.random() < 0.4 else _near(paper, rng)
        outline = _grey(rng, 60, 220) if rng.random() < 0.5 else None
        pen.rounded_rectangle(_box(side, rng), int(rng.choice([0, 0, 4])), fill, outline)
    inks = [BLACK if sum(paper) > 380 else WHITE, *(_vivid(rng) for _ in range(rng.integers(5)))]
    size = int(9 * 3 ** (rng.random() ** 2))
    typeface = font(str(rng.choice(FONTS)), size)
    has_fringes = rng.random() < 0.25
    for y in range(-int(rng.integers(size)), side, int(size * rng.uniform(1.2, 2.2))):
        x = int(rng.integers(-size, side // 3))
        while x < side and rng.random() < 0.9:
            word = _letters(int(rng.integers(3, 14)), rng)
            mask = Image.new("L", (int(typeface.getlength(word)) + 2, size * 3 // 2))
            ImageDraw.Draw(mask).text((1, 0), word, 255, typeface)
            _stamp(picture, mask, (x, y), inks[rng.integers(len(inks))], has_fringes)
            x += mask.width + size // 3
    return picture


def _stamp(picture: Image.Image, mask: Image.Image, at: tuple[int, int], ink: Colour, fringes: bool) -> None:
    """Paint through a mask. With fringes, red's mask lies a third of a pixel aside, and blue's opposite."""
    under = np.asarray(picture.crop((*at, at[0] + mask.width, at[1] + mask.height)), np.float32)
    cover = np.asarray(mask) / 255
    shifted = [(2 * cover + np.roll(cover, shift, axis=1)) / 3 for shift in ((1, 0, -1) if fringes else (0,))]
    painted = under + np.dstack(shifted) * (np.array(ink) - under)
    picture.paste(Image.fromarray(np.rint(painted).astype(np.uint8)), at)


def comic(side: int, rng: Random) -> Image.Image:
    """Flat colours inside dark outlines, with a speech balloon."""
    large = side * SUPERSAMPLING
    picture = Image.new("RGB", (large, large), _vivid(rng))
    _outlined_shapes(picture, [_vivid(rng) for _ in range(3)] + [_pale(rng) for _ in range(3)], rng)
    return _reduced(picture, side, rng)


def manga(side: int, rng: Random) -> Image.Image:
    """Black ink on white, with its greys printed as a screen of dots or lines."""
    large = side * SUPERSAMPLING
    picture = Image.new("RGB", (large, large), WHITE if rng.random() < 0.5 else _grey(rng, 80, 235))
    _outlined_shapes(picture, [WHITE, BLACK, *(_grey(rng, 60, 235) for _ in range(4))], rng)
    tones = np.asarray(picture)[..., 0] / 255
    y, x = np.indices(tones.shape, np.float32) * (2 * np.pi / (SUPERSAMPLING * 2.2 * 4 ** rng.random()))
    angle = rng.choice([np.pi / 4, np.pi / 4, 0, rng.uniform(0, np.pi)])
    along, across = (np.cos(x * np.cos(a) + y * np.sin(a)) for a in (angle, angle + np.pi / 2))
    screen = 0.5 + 0.245 * (along + (across if rng.random() < 0.85 else along))
    printed = Image.fromarray(tones > screen).convert("RGB")
    if rng.random() < 0.2:
        return printed.resize((side, side), Image.Resampling.NEAREST)
    return _reduced(printed, side, rng)


def _outlined_shapes(picture: Image.Image, fills: list[Colour], rng: Random) -> None:
    pen = ImageDraw.Draw(picture)
    side = picture.width
    ink = BLACK if rng.random() < 0.7 else _grey(rng, 0, 70)
    for _ in range(rng.integers(6, 22)):
        width = int(SUPERSAMPLING * 0.7 * 4 ** rng.random())
        curve = _curve(side, rng)
        if rng.random() < 0.6:
            pen.polygon(curve, fills[rng.integers(len(fills))])
        pen.line(curve, ink, width, joint="curve")
    if rng.random() < 0.5:
        left, top, right, bottom = _box(side, rng)
        pen.ellipse((left, top, right, bottom), WHITE, ink, SUPERSAMPLING)
        size = SUPERSAMPLING * int(rng.integers(8, 20))
        lines = (
            _letters((right - left) // size + 1, rng).upper() for _ in range((bottom - top) // size // 2)
        )
        middle = ((left + right) / 2, (top + bottom) / 2)
        pen.text(middle, "\n".join(lines), ink, font(str(rng.choice(FONTS)), size), anchor="mm")


def street_map(side: int, rng: Random) -> Image.Image:
    """Pale areas, roads with darker edges, and names with a white rim."""
    large = side * SUPERSAMPLING
    picture = Image.new("RGB", (large, large), _pale(rng))
    pen = ImageDraw.Draw(picture)
    for _ in range(rng.integers(3, 14)):
        pen.polygon(_curve(large, rng)[::5], _pale(rng), _grey(rng, 130, 220))
    for _ in range(rng.integers(3, 14)):
        road = _curve(large, rng)[:: rng.choice([1, 5])]
        width = SUPERSAMPLING * int(rng.integers(1, 7))
        pen.line(road, _vivid(rng) if rng.random() < 0.4 else _grey(rng, 120, 210), width, joint="curve")
        if width > 2 * SUPERSAMPLING:
            pen.line(road, _pale(rng), width - 2 * SUPERSAMPLING, joint="curve")
    for _ in range(rng.integers(1, 7)):
        typeface = font(str(rng.choice(FONTS)), SUPERSAMPLING * int(rng.integers(8, 17)))
        ink = _vivid(rng) if rng.random() < 0.5 else _grey(rng, 0, 100)
        x, y = rng.uniform(-20, large, 2)
        pen.text((x, y), _letters(9, rng), ink, typeface, stroke_width=SUPERSAMPLING, stroke_fill=WHITE)
    return _reduced(picture, side, rng)


def scan(side: int, rng: Random) -> Image.Image:
    """Slightly crooked and blurred print, on paper with a grain."""
    large = side * 2
    paper = _near(_grey(rng, 205, 256), rng)
    picture = Image.new("RGB", (large, large), paper)
    size = int(18 * 3 ** rng.random())
    lines = "\n".join(_letters(2 * large // size, rng) for _ in range(large // size))
    ImageDraw.Draw(picture).text((0, 0), lines, _grey(rng, 0, 80), font(str(rng.choice(FONTS)), size))
    picture = picture.rotate(rng.normal(0, 1), Image.Resampling.BILINEAR, fillcolor=paper)
    pixels = np.asarray(picture.filter(ImageFilter.GaussianBlur(rng.uniform(0.3, 1.4))).reduce(2))
    grain = rng.normal(0, rng.uniform(0, 4), (side, side, 1))
    return Image.fromarray(np.rint(pixels + grain).clip(0, 255).astype(np.uint8))


def _reduced(picture: Image.Image, side: int, rng: Random) -> Image.Image:
    filters = [Image.Resampling.BOX, Image.Resampling.BICUBIC, Image.Resampling.LANCZOS]
    return picture.resize((side, side), filters[rng.integers(len(filters))])


def _curve(side: int, rng: Random) -> list[tuple[float, float]]:
    """Points along a random cubic Bézier curve."""
    controls = rng.uniform(0, side, 2) + rng.normal(0, side * rng.uniform(0.1, 0.5), (4, 2))
    t = np.linspace(0, 1, 16)[:, None]
    weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    return [(x, y) for x, y in (weights @ controls).tolist()]


def _box(side: int, rng: Random) -> tuple[int, int, int, int]:
    left, top = rng.integers(-side // 4, side * 3 // 4, 2).tolist()
    width, height = rng.integers(side // 8, side, 2).tolist()
    return left, top, left + width, top + height


def _letters(count: int, rng: Random) -> str:
    return "".join(rng.choice(LETTERS, count))


def _vivid(rng: Random) -> Colour:
    red, green, blue = rng.integers(-50, 306, 3).clip(0, 255).tolist()
    return red, green, blue


def _pale(rng: Random) -> Colour:
    red, green, blue = rng.integers(170, 270, 3).clip(0, 255).tolist()
    return red, green, blue


def _grey(rng: Random, low: int, high: int) -> Colour:
    level = int(rng.integers(low, high))
    return level, level, level


def _near(colour: Colour, rng: Random) -> Colour:
    red, green, blue = (colour + rng.integers(-14, 15, 3)).clip(0, 255).tolist()
    return red, green, blue
