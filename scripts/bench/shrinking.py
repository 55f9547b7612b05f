"""Shrunken views beside a linear-light Lanczos reduction: python -m scripts.bench.shrinking KODAK_FOLDER"""

from pathlib import Path

import numpy as np
from PIL import Image

import viewer
from scripts.arguments import parser_with_kodak
from viewer.core.arrays import Stored
from viewer.core.pixels import linear_to_srgb, srgb_to_linear


def psnr(grey: Stored, zoom: float) -> float:
    light = Image.fromarray(srgb_to_linear(grey / np.float32(255)))
    small = light.resize((round(light.width * zoom), round(light.height * zoom)), Image.Resampling.LANCZOS)
    expected = 255 * linear_to_srgb(np.asarray(small).clip(0, 1))
    return float(10 * np.log10(255**2 / ((viewer.render(grey, viewer.View(zoom)) - expected) ** 2).mean()))


def main(folder: Path) -> None:
    greys = [np.asarray(Image.open(path).convert("L")) for path in sorted(folder.glob("*.png"))]
    # Sides that are multiples of ten shrink to whole pixels, so both results lie on one grid.
    greys = [grey[: len(grey) // 10 * 10, : grey.shape[1] // 10 * 10] for grey in greys]
    for zoom in (0.8, 0.6, 0.3):
        print(f"zoom {zoom}: {np.mean([psnr(grey, zoom) for grey in greys]):.1f} dB")


if __name__ == "__main__":
    main(parser_with_kodak(__doc__).parse_args().kodak)
