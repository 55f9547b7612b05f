"""Photographs of a camera's size, made from small ones."""

import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

_SIZE = (6000, 4000)
_NOISE = 3  # levels, without which the file would be far smaller than a camera's


def camera_photographs(kodak: Path, count: int) -> list[Path]:
    """24-megapixel JPEGs, each a 4x4 sheet in an order of its own. They are kept for the next run."""
    folder = Path(tempfile.gettempdir(), "ddtview-photographs")
    folder.mkdir(exist_ok=True)
    paths = [folder / f"{number:03}.jpg" for number in range(count)]
    for seed, path in enumerate(paths):
        if not path.exists():
            _sheet(kodak, np.random.default_rng(seed)).save(path.with_suffix(".part"), "JPEG", quality=95)
            path.with_suffix(".part").rename(path)
    return paths


def _sheet(kodak: Path, random: np.random.Generator) -> Image.Image:
    wide = [image for image in map(Image.open, sorted(kodak.glob("*.png"))) if image.width > image.height]
    width, height = wide[0].size
    sheet = Image.new("RGB", (4 * width, 4 * height))
    for place, index in enumerate(random.permutation(len(wide))[:16]):
        sheet.paste(wide[index], (place % 4 * width, place // 4 * height))
    pixels = np.asarray(sheet.resize(_SIZE, Image.Resampling.BICUBIC))
    noisy = pixels + _NOISE * random.standard_normal(pixels.shape, np.float32)
    return Image.fromarray(noisy.round().clip(0, 255).astype(np.uint8))
