"""Measure `best` at every zoom and angle beside Lanczos, and print the tables of docs/measurements.md.

python -m scripts.bench.zooms magnified KODAK_FOLDER      likewise: turned, shrunk, straightened
"""

import statistics
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

import viewer
from scripts.bench.common import Rows, print_chosen_table, seconds
from scripts.bench.photographs import camera_photographs
from viewer.core.arrays import Floats, Stored
from viewer.core.pixels import linear_to_srgb, srgb_to_linear
from viewer.measure.quality.scores import mse, psnr

_SIDE = 500  # of the square that is cut from each photograph. Each zoom below then gives whole pixels.
_REDUCED_SIDES = (490, 476, 450, 417, 375, 333, 250, 222, 200, 182, 167, 125)
_SHRINKING_ZOOMS = (0.99, 0.98, 0.95, 0.9, 0.85, 0.8, 0.6, 0.3)
_ANGLE = 1.2  # degrees


def _squares(folder: Path) -> list[Stored]:
    return [
        np.asarray(Image.open(path).convert("RGB"))[:_SIDE, :_SIDE] for path in sorted(folder.glob("*.png"))
    ]


def _psnr(truth: Stored, result: Stored, border: int) -> float:
    inner = np.s_[border:-border, border:-border]
    return psnr(mse(truth[inner].astype(float), result[inner].astype(float)))


def _mean_scores(score: Callable[[Stored], float], truths: list[Stored]) -> str:
    return f"{np.mean([score(truth) for truth in truths]):.2f}"


def gain_over_lanczos(truth: Stored, reduced_side: int) -> float:
    """In dB, when a square picture is reduced by Pillow's bicubic and enlarged again."""
    size = (len(truth), len(truth))
    small = Image.fromarray(truth).resize((reduced_side, reduced_side), Image.Resampling.BICUBIC)
    best = viewer.render(small, viewer.View(len(truth) / reduced_side), size, "best")
    return _psnr(truth, best, 4) - _psnr(truth, np.asarray(small.resize(size, Image.Resampling.LANCZOS)), 4)


def psnr_turned_and_back(truth: Stored, method: str) -> float:
    result = truth
    for angle in (_ANGLE, -_ANGLE):
        result = viewer.render(result, viewer.View(rotate=angle), (truth.shape[1], len(truth)), method)
    return _psnr(truth, result, 16)


def psnr_shrunk(truth: Stored, zoom: float, method: str) -> float:
    """Against Pillow's Lanczos reduction in linear light. `zoom` must give the square whole pixels."""
    size = (round(len(truth) * zoom),) * 2

    def reduced(light: Floats) -> Floats:
        return np.asarray(Image.fromarray(light).resize(size, Image.Resampling.LANCZOS))

    light = np.dstack(
        [reduced(srgb_to_linear(plane / np.float32(255))) for plane in truth.transpose(2, 0, 1)]
    )
    result = viewer.render(truth, viewer.View(zoom), size, method)
    return _psnr(255 * linear_to_srgb(light.clip(0, 1)), result, 4)


def magnified(folder: Path) -> Rows:
    truths = _squares(folder)
    yield ["zoom", *(f"{_SIDE / side:.2f}" for side in _REDUCED_SIDES)]
    gains = (_mean_scores(partial(gain_over_lanczos, reduced_side=side), truths) for side in _REDUCED_SIDES)
    yield ["`best` over Lanczos, dB", *gains]


def turned(folder: Path) -> Rows:
    truths, methods = _squares(folder), ("best", "lanczos", "ddt")
    yield ["method", *(f"`{method}`" for method in methods)]
    scores = (_mean_scores(partial(psnr_turned_and_back, method=method), truths) for method in methods)
    yield [f"turned by {_ANGLE} degrees and back, dB", *scores]


def shrunk(folder: Path) -> Rows:
    truths = _squares(folder)
    yield ["zoom", *map(str, _SHRINKING_ZOOMS)]
    for method in ("best", "ddt"):
        scores = (partial(psnr_shrunk, zoom=zoom, method=method) for zoom in _SHRINKING_ZOOMS)
        yield [f"`{method}`, dB", *(_mean_scores(score, truths) for score in scores)]


def straightened(folder: Path) -> Rows:
    (path,) = camera_photographs(folder, 1)
    picture = viewer.load(path)
    draws = [
        partial(viewer.render, picture, viewer.View(rotate=_ANGLE), method=m) for m in ("best", "lanczos")
    ]
    turns = [[seconds(draw) for draw in draws] for _ in range(3)]
    best, lanczos = map(statistics.median, zip(*turns, strict=True))
    yield ["straightening", "`best`, s", "`lanczos`, s", "ratio"]
    yield ["24 megapixels", f"{best:.2f}", f"{lanczos:.2f}", f"{best / lanczos:.2f}"]


if __name__ == "__main__":
    print_chosen_table(__doc__, magnified, turned, shrunk, straightened)
