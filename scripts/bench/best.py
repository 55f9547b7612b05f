"""Measure restoring and the `best` method, and print the tables of docs/best.md.

python -m scripts.bench.best gains KODAK_FOLDER      likewise: harm, speed
python -m scripts.bench.best choices FOLDER          with folders continuous/, pixel art/ and measurements/
"""

import io
import statistics
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

import viewer
from scripts.bench.common import Rows, print_chosen_table, seconds
from viewer.core.arrays import Bytes, Stored
from viewer.measure.quality.reductions import REDUCTIONS, jpeg_file
from viewer.measure.quality.scores import mse, psnr
from viewer.methods.kinds import Kind
from viewer.rendering.scene import Scene

QUALITIES = (30, 50, 75, 90)
INNER = np.s_[2:-2, 2:-2]


def photographs(folder: Path) -> Iterator[Bytes]:
    return (np.asarray(Image.open(path).convert("RGB")) for path in sorted(folder.glob("*.png")))


def gain(truth: Stored, before: Stored, after: Stored) -> float:
    """In dB of PSNR over all channels, without a border of 2."""
    errors = [mse(truth[INNER].astype(float), pixels[INNER].astype(float)) for pixels in (before, after)]
    return psnr(errors[1]) - psnr(errors[0])


def restoring_gain(truth: Stored, file: bytes) -> float:
    picture = viewer.load(file)
    return gain(truth, picture.pixels, viewer.restore(picture))


def doubling_gain(truth: Bytes, quality: int) -> float:
    file = jpeg_file(REDUCTIONS["bicubic"].reduce(truth, 2), quality)
    lanczos = Image.open(io.BytesIO(file)).resize(truth.shape[1::-1], Image.Resampling.LANCZOS)
    return gain(truth, np.asarray(lanczos), viewer.render(file, viewer.View(zoom=2), method="best"))


def gains(folder: Path) -> Rows:
    truths = list(photographs(folder))
    yield ["RGB PSNR gained, dB, at JPEG quality", *map(str, QUALITIES)]
    own = (np.mean([restoring_gain(one, jpeg_file(one, q)) for one in truths]) for q in QUALITIES)
    yield ["restored, at its own size", *(f"{mean:.2f}" for mean in own)]
    doubled = (np.mean([doubling_gain(one, quality) for one in truths]) for quality in QUALITIES)
    yield ["`best` at 2x, over Lanczos", *(f"{mean:.2f}" for mean in doubled)]


def saved(pixels: Stored, format: str = "JPEG", **options: Any) -> bytes:
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, format, **options)
    return file.getvalue()


def once(truth: Bytes, quality: int, subsampling: str) -> float:
    stored = np.asarray(Image.fromarray(truth).convert("L")) if subsampling == "grey" else truth
    options = {} if subsampling == "grey" else {"subsampling": subsampling}
    return restoring_gain(stored, saved(stored, quality=quality, **options))


def twice(truth: Bytes, first: int, second: int) -> float:
    crop = np.s_[3:, 5:]
    return restoring_gain(truth[crop], jpeg_file(viewer.load(jpeg_file(truth, first)).pixels[crop], second))


def as_webp(truth: Bytes, quality: int) -> float:
    return restoring_gain(truth, saved(truth, "WEBP", quality=quality))


def harm(folder: Path) -> Rows:
    truths = list(photographs(folder))
    cases = {
        f"{subsampling} at {quality}": partial(once, quality=quality, subsampling=subsampling)
        for subsampling, qualities in {
            "4:2:0": (10, 97, 100),
            "4:2:2": (96,),
            "4:4:4": (50, 98, 100),
            "grey": (50, 98, 99, 100),
        }.items()
        for quality in qualities
    }
    for first, second in ((50, 95), (75, 75), (90, 50)):
        cases[f"{first}, cropped, then {second}"] = partial(twice, first=first, second=second)
    for quality in (30, 75, 90, 100):
        cases[f"WebP at {quality}"] = partial(as_webp, quality=quality)
    yield ["compression", "mean gain, dB", "least"]
    for name, case in cases.items():
        each = [case(truth) for truth in truths]
        yield [name, f"{np.mean(each):+.2f}", f"{min(each):+.2f}"]


def speed(folder: Path) -> Rows:
    file = jpeg_file(np.tile(next(photographs(folder)), (2, 2, 1))[:540, :960], 75)
    draws = [partial(viewer.render, file, viewer.View(zoom=2), method=name) for name in ("refined", "best")]
    turns = [[seconds(draw) for draw in draws] for _ in range(6)][1:]
    refined, best = map(statistics.median, zip(*turns, strict=True))
    yield ["960x540 at zoom 2", "`refined`, s", "`best`, s", "ratio"]
    yield ["JPEG 75", f"{refined:.2f}", f"{best:.2f}", f"{best / refined:.2f}"]


def choices(folder: Path) -> Rows:
    yield ["kind", "pictures", "taken for another kind"]
    for kind in Kind:
        paths = sorted((folder / kind.value).iterdir())
        wrong = [path.name for path in paths if Scene.of(viewer.load(path)).kind is not kind]
        yield [kind.value, str(len(paths)), ", ".join(wrong)]


if __name__ == "__main__":
    print_chosen_table(__doc__, gains, harm, speed, choices)
