"""Measure restoring and the `best` method, and print the tables of docs/measurements.md.

python -m scripts.bench.best gains KODAK_FOLDER      likewise: histories, harm
python -m scripts.bench.best choices FOLDER          with folders continuous/, pixel art/ and measurements/
"""

import io
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

import viewer
from scripts.bench.common import Rows, print_chosen_table
from viewer.core.arrays import Bytes, Stored
from viewer.measure.quality.histories import HISTORIES, saved
from viewer.measure.quality.reductions import REDUCTIONS, jpeg_file
from viewer.measure.quality.scores import mse, psnr
from viewer.methods.kinds import Kind
from viewer.rendering.scene import Scene

QUALITIES = (30, 50, 75, 90)


def photographs(folder: Path) -> Iterator[Bytes]:
    return (np.asarray(Image.open(path).convert("RGB")) for path in sorted(folder.glob("*.png")))


def gain(truth: Stored, before: Stored, after: Stored, border: int = 2) -> float:
    """In dB of PSNR over all channels."""
    inner = np.s_[border:-border, border:-border]
    errors = [mse(truth[inner].astype(float), pixels[inner].astype(float)) for pixels in (before, after)]
    return psnr(errors[1]) - psnr(errors[0])


def restoring_gain(truth: Stored, file: bytes) -> float:
    picture = viewer.load(file)
    return gain(truth, picture.pixels, viewer.restore(picture))


def gain_at_2x(truth: Bytes, file: bytes, border: int = 2) -> float:
    lanczos = Image.open(io.BytesIO(file)).convert("RGB").resize(truth.shape[1::-1], Image.Resampling.LANCZOS)
    return gain(truth, np.asarray(lanczos), viewer.render(file, viewer.View(zoom=2), method="best"), border)


def doubling_gain(truth: Bytes, quality: int) -> float:
    return gain_at_2x(truth, jpeg_file(REDUCTIONS["bicubic"].reduce(truth, 2), quality))


def gains(folder: Path) -> Rows:
    truths = list(photographs(folder))
    yield ["RGB PSNR gained, dB, at JPEG quality", *map(str, QUALITIES)]
    own = (np.mean([restoring_gain(one, jpeg_file(one, q)) for one in truths]) for q in QUALITIES)
    yield ["restored, at its own size", *(f"{mean:.2f}" for mean in own)]
    doubled = (np.mean([doubling_gain(one, quality) for one in truths]) for quality in QUALITIES)
    yield ["`best` at 2x, over Lanczos", *(f"{mean:.2f}" for mean in doubled)]


def histories(folder: Path) -> Rows:
    """On the odd-numbered pictures, less a border of 4."""
    truths = [Image.fromarray(pixels) for pixels in photographs(folder)][::2]
    yield ["history", "dB over Lanczos at 2x", "least"]
    for name, history in HISTORIES.items():
        files = [history.file(truth, (truth.width // 2, truth.height // 2)) for truth in truths]
        each = [
            gain_at_2x(np.asarray(truth), file, border=4) for truth, file in zip(truths, files, strict=True)
        ]
        yield [f"`{name}`", f"{np.mean(each):.2f}", f"{min(each):+.2f}"]


def once(truth: Bytes, quality: int, subsampling: str) -> float:
    stored = np.asarray(Image.fromarray(truth).convert("L")) if subsampling == "grey" else truth
    options = {} if subsampling == "grey" else {"subsampling": subsampling}
    return restoring_gain(stored, saved(Image.fromarray(stored), "JPEG", quality=quality, **options))


def twice(truth: Bytes, first: int, second: int) -> float:
    crop = np.s_[3:, 5:]
    return restoring_gain(truth[crop], jpeg_file(viewer.load(jpeg_file(truth, first)).pixels[crop], second))


def as_webp(truth: Bytes, quality: int) -> float:
    return restoring_gain(truth, saved(Image.fromarray(truth), "WEBP", quality=quality))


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


def choices(folder: Path) -> Rows:
    yield ["kind", "pictures", "taken for another kind"]
    for kind in Kind:
        paths = sorted((folder / kind.value).iterdir())
        wrong = [path.name for path in paths if Scene.of(viewer.load(path)).kind is not kind]
        yield [kind.value, str(len(paths)), ", ".join(wrong)]


if __name__ == "__main__":
    print_chosen_table(__doc__, gains, histories, harm, choices)
