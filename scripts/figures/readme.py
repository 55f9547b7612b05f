"""The README's pictures: python -m scripts.figures.readme. Needs xdotool, and Xvfb with no window manager."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageGrab

import viewer
from viewer.core.files import SAMPLE
from viewer.window.overlays import fonts

IMAGES = Path(__file__).resolve().parents[2] / "docs" / "images"
DDTVIEW = [sys.executable, "-m", "viewer"]


def crops() -> None:
    panels = []
    for method in ("bilinear", "ddt", "refined"):
        views = (viewer.View(9, center=(641, 140)), viewer.View(9, center=(549, 474)))
        halves = [viewer.render(SAMPLE, view, (280, 140), method) for view in views]
        panel = Image.fromarray(np.pad(np.vstack(halves), ((0, 0), (2, 2), (0, 0)), constant_values=255))
        draw, font = ImageDraw.Draw(panel), fonts.font(fonts.OWN, 14)
        draw.rounded_rectangle((8, 6, 24 + font.getlength(method), 34), 6, (24, 26, 32))
        draw.text((16, 20), method, "white", font, "lm")
        panels.append(np.asarray(panel))
    Image.fromarray(np.hstack(panels)).save(IMAGES / "crops.png", optimize=True)


def window() -> None:
    view = "--size 852x480 --zoom 2.2 --rotate 12 --tilt 38,-12 --center 480,255"
    with subprocess.Popen([*DDTVIEW, SAMPLE, *view.split()]):
        time.sleep(4)
        subprocess.run(["xdotool", "mousemove", "690", "120", "key", "l", "i"], check=True)
        time.sleep(2)
        ImageGrab.grab((0, 0, 852, 480)).save(IMAGES / "window.jpg", quality=90, subsampling=0)
        subprocess.run(["xdotool", "key", "q"], check=True)


def demo() -> None:
    flags = "--size 480x270 --fps 12 --seconds 13"
    subprocess.run([*DDTVIEW, "demo", "--record", IMAGES / "demo.webp", *flags.split()], check=True)


if __name__ == "__main__":
    crops()
    window()
    demo()
