"""The pictures of the README and docs/getting-started.md. Needs Xvfb and openbox.

python -m scripts.figures.readme [NAME ...]
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from PIL import Image, ImageDraw

import viewer
from scripts.arguments import add_names, parser_of
from scripts.bench.gallery import last_change
from scripts.bench.screen import RIGHT, Screen, virtual_screen
from viewer.core.files import SAMPLE
from viewer.core.pixels import Size
from viewer.images.ratings.rating import REJECTED, Colour, Rating
from viewer.images.ratings.sidecars import Sidecars
from viewer.images.ratings.storing import write_rating
from viewer.measure.quality.reductions import jpeg_file
from viewer.window.ui import fonts

IMAGES = Path(__file__).resolve().parents[2] / "docs" / "images"
DDTVIEW = [sys.executable, "-m", "viewer"]
_JULIA_SETS = {  # each with its colours
    "rabbit": (-0.123 + 0.745j, "magma"),
    "spirals": (-0.7269 + 0.1889j, "twilight_shifted"),
    "frost": (-0.4 + 0.6j, "bone"),
    "dragon": (-0.835 - 0.2321j, "inferno"),
    "shells": (0.285 + 0.01j, "cividis"),
    "fern": (-0.70176 - 0.3842j, "viridis"),
    "lightning": (1j, "gnuplot2"),
    "galaxy": (-0.8 + 0.156j, "cubehelix"),
}
_RATINGS = {
    "boat.png": Rating(5),
    "fern.jpg": Rating(3, Colour.GREEN),
    "hull.png": Rating(REJECTED),
    "rabbit.jpg": Rating(4),
}
_DETAILS = {
    "sun": (610, 170),
    "sails": (390, 290),
    "peak": (110, 260),
    "shore": (650, 380),
    "hull": (400, 390),
}


@contextmanager
def running(size: Size, *words: str | Path) -> Iterator[tuple[Screen, Callable[[], Image.Image]]]:
    """The window filling a screen of its own, and a function that photographs it at rest."""
    with virtual_screen(size) as screen, screen.running([*DDTVIEW, "--fullscreen", *words]) as program:

        def photograph() -> Image.Image:
            time.sleep(2.5)  # for notices to fade
            last_change(screen, program)
            return Image.fromarray(screen.pixels.copy())

        screen.seconds_until(lambda: screen.pixels.mean() > 20)
        photograph()
        yield screen, photograph


def press_with(screen: Screen, modifier: str, key: str) -> None:
    screen.key(modifier, down=True)
    screen.key(key)
    screen.key(modifier, down=False)


def julia_set(constant: complex, colours: str, size: Size) -> Image.Image:
    y, x = np.indices(size[::-1])
    points = ((x - size[0] / 2) + 1j * (y - size[1] / 2)) * 3.1 / max(size)
    points *= 1j if size[1] > size[0] else 1
    depth = np.zeros(points.shape)
    for _ in range(120):
        points = np.where(np.abs(points) < 100, points**2 + constant, points)
        depth += np.exp(-np.abs(points))
    return Image.fromarray(colormaps[colours](np.sqrt(depth / np.quantile(depth, 0.99)), bytes=True)[..., :3])


def crops() -> None:
    """NASA's portrait of Eileen Collins, which is in the public domain, as a JPEG of quality 60."""
    from skimage import data

    file = jpeg_file(data.astronaut(), 60)
    panels = []
    for method, name in (("bilinear", "bilinear"), ("lanczos", "Lanczos"), ("best", "ddtview")):
        views = (viewer.View(6, center=(203, 104)), viewer.View(6, center=(168, 362)))
        halves = [viewer.render(file, view, (280, 190), method) for view in views]
        panel = Image.fromarray(np.pad(np.vstack(halves), ((0, 0), (2, 2), (0, 0)), constant_values=255))
        draw, font = ImageDraw.Draw(panel), fonts.font(fonts.OWN, 14)
        draw.rounded_rectangle((8, 6, 24 + font.getlength(name), 34), 6, (24, 26, 32))
        draw.text((16, 20), name, "white", font, "lm")
        panels.append(np.asarray(panel))
    Image.fromarray(np.hstack(panels)).save(IMAGES / "crops.png", optimize=True)


def window() -> None:
    view = "--zoom 2.2 --rotate 12 --tilt 38,-12 --center 480,255"
    with running((852, 480), SAMPLE, *view.split()) as (screen, photograph):
        screen.point(690, 120)
        screen.key("l")
        screen.key("i")
        photograph().save(IMAGES / "window.jpg", quality=90, subsampling=0)


def gallery() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for number, (name, (constant, colours)) in enumerate(_JULIA_SETS.items()):
            julia_set(constant, colours, (600, 400) if number % 4 else (400, 600)).save(
                f"{folder}/{name}.jpg"
            )
        for name, center in _DETAILS.items():
            detail = viewer.render(SAMPLE, viewer.View(3, center=center), (600, 400), "ddt")
            Image.fromarray(detail).save(f"{folder}/{name}.png")
        for name, picture in (("boat", SAMPLE), ("icon", SAMPLE.with_name("icon.png"))):
            Image.open(picture).save(f"{folder}/{name}.png")
        for name, rating in _RATINGS.items():
            write_rating([Path(folder, name)], rating, Sidecars())
        with running((1000, 510), folder) as (screen, photograph):
            for key in ("Return", "Down", "Right"):
                screen.key(key)
            photograph().save(IMAGES / "gallery.jpg", quality=90, subsampling=0)


def compare() -> None:
    with tempfile.TemporaryDirectory() as folder:
        original, small = Path(folder, "original.png"), Path(folder, "small.jpg")
        Image.open(SAMPLE).save(original)
        Image.open(SAMPLE).reduce(2).save(small, quality=60)
        flags = ["--against", str(small), "--zoom", "2", "--center", "610,170"]
        with running((498, 360), original, *flags) as (screen, photograph):
            both = Image.new("RGB", (1000, 360), "white")
            both.paste(photograph())
            press_with(screen, "Shift_L", "j")
            both.paste(photograph(), (502, 0))
    both.save(IMAGES / "compare.jpg", quality=90, subsampling=0)


def start() -> None:
    """The three steps of docs/getting-started.md, on the same portrait as `crops`."""
    from skimage import data

    with tempfile.TemporaryDirectory() as folder:
        (photo := Path(folder, "photo.jpg")).write_bytes(jpeg_file(data.astronaut(), 60))
        with running((852, 512), photo) as (screen, photograph):
            screen.point(600, 90)
            screen.button(RIGHT)
            photograph().save(IMAGES / "start-menu.jpg", quality=90, subsampling=0)
            screen.key("Escape")
            press_with(screen, "Control_L", "e")
            screen.key("Right")
            photograph().save(IMAGES / "start-export.jpg", quality=90, subsampling=0)
        view = "--zoom 4 --center 224,112 --split lanczos"
        with running((852, 480), photo, *view.split()) as (_, photograph):
            photograph().save(IMAGES / "start-split.jpg", quality=92, subsampling=0)


def demo() -> None:
    flags = "--size 480x270 --fps 9 --seconds 15 --overwrite"
    subprocess.run([*DDTVIEW, "demo", "--record", IMAGES / "demo.webp", *flags.split()], check=True)


def main() -> None:
    figures = {figure.__name__: figure for figure in (crops, window, gallery, compare, start, demo)}
    parser = parser_of(__doc__)
    add_names(parser, figures)
    for name in parser.parse_args().names:
        figures[name]()


if __name__ == "__main__":
    main()
