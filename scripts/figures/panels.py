"""Sheets of titled pictures for the docs."""

from pathlib import Path

import numpy as np
from PIL import Image

from viewer.core.arrays import Stored
from viewer.measure.plots import plotted

IMAGES = Path(__file__).resolve().parents[2] / "docs" / "images"
_GAP, _TITLE = 8, 24


def panels(name: str, rows: list[dict[str, Stored]]) -> None:
    """Write docs/images/`name`, with each picture at its own size."""
    tall = max(len(pixels) for pictures in rows for pixels in pictures.values()) + _TITLE
    lefts = np.cumsum([_GAP, *(pixels.shape[1] + _GAP for pixels in rows[0].values())])
    width, height = int(lefts[-1]), len(rows) * tall + _GAP
    with plotted(IMAGES / name, (width / 100, height / 100)) as figure:
        for row, pictures in enumerate(rows):
            top = height - _TITLE - row * tall
            for left, (text, pixels) in zip(lefts, pictures.items(), strict=False):
                figure.figimage(np.asarray(Image.fromarray(pixels).convert("RGB")), left, top - len(pixels))
                figure.text(left / width, (top + 6) / height, text, fontsize=9)
