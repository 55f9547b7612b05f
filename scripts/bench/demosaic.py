"""Measure demosaicing beside colour-demosaicing's methods, and print the tables of docs/sensors.md.

python -m scripts.bench.demosaic TABLE DATA
"""

import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image, ImageEnhance
from skimage import data

import viewer
from scripts.bench.common import Rows, print_chosen_table, seconds
from scripts.train.photographs import read_photographs
from viewer.core.arrays import Stored
from viewer.demosaicing.demosaic import DEMOSAICERS
from viewer.measure.quality.demosaicing import BORDER, mosaic
from viewer.measure.quality.scores import mse, psnr


def contenders() -> dict[str, Callable[[Stored], Stored]]:
    with warnings.catch_warnings(action="ignore"):
        import colour_demosaicing as peer
    return {
        **{method: partial(viewer.demosaic, method=method) for method in DEMOSAICERS},
        "Malvar 2004": lambda samples: peer.demosaicing_CFA_Bayer_Malvar2004(samples.astype(float)),
        "Menon 2007": lambda samples: peer.demosaicing_CFA_Bayer_Menon2007(samples.astype(float)),
    }


def kodak(folder: Path) -> list[Image.Image]:
    return [Image.open(path) for path in sorted(folder.glob("kodak/*.png"))]


def decibels(picture: Image.Image, method: Callable[[Stored], Stored]) -> float:
    truth = np.asarray(picture)
    inner = np.s_[BORDER:-BORDER, BORDER:-BORDER]
    return psnr(mse(truth[inner], np.rint(method(mosaic(truth))).clip(0, 255)[inner]))


def quality(folder: Path) -> Rows:
    held_out = read_photographs(folder / "train", held_out=True)
    photographs = data.astronaut(), data.chelsea(), data.coffee(), data.rocket(), data.stereo_motorcycle()[0]
    sets = {
        "Kodak": kodak(folder),
        "held out": held_out,
        "the same, halved": [picture.reduce(2) for picture in held_out],
        "saturated": [ImageEnhance.Color(Image.fromarray(each).reduce(2)).enhance(3) for each in photographs],
    }
    scores = {
        name: [np.array([decibels(picture, method) for picture in pictures]) for pictures in sets.values()]
        for name, method in contenders().items()
    }
    yield ["method", *sets]
    for name, columns in scores.items():
        yield [name, *(f"{column.mean():.2f}" for column in columns)]
    best = (
        np.argmax(column, axis=0) == list(DEMOSAICERS).index("learned")
        for column in zip(*scores.values(), strict=True)
    )
    yield ["pictures where learned is best", *(f"{wins.sum()} of {len(wins)}" for wins in best)]


def speed(folder: Path) -> Rows:
    small = mosaic(np.asarray(kodak(folder)[0]))
    mosaics, methods = (small, np.tile(small, (4, 4))), contenders()
    best = {name: [np.inf, np.inf] for name in methods}
    for _ in range(3):
        for name, method in methods.items():
            for index, samples in enumerate(mosaics):
                best[name][index] = min(best[name][index], seconds(partial(method, samples)))
    yield ["method", "768x512, ms", "against Menon", "3072x2048, ms", "against Menon"]
    for name, times in best.items():
        pairs = zip(times, best["Menon 2007"], strict=True)
        yield [name, *(cell for ours, peer in pairs for cell in (f"{ours * 1000:.0f}", f"{ours / peer:.2f}"))]


def large(folder: Path) -> Rows:
    samples = np.tile(mosaic(np.asarray(kodak(folder)[0])), (8, 8))[:4000, :6000] * np.uint16(257)
    taken = seconds(partial(viewer.demosaic, samples))
    tracemalloc.start()
    size = viewer.demosaic(samples).nbytes
    extra = tracemalloc.get_traced_memory()[1] - size
    yield ["mosaic", "seconds", "result, MB", "working memory, MB"]
    yield ["6000x4000, 16 bits", f"{taken:.1f}", f"{size / 1e6:.0f}", f"{extra / 1e6:.0f}"]


if __name__ == "__main__":
    print_chosen_table(__doc__, quality, speed, large)
