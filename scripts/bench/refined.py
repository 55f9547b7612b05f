"""Measure the `refined` method, and print the tables of docs/refined.md.

python -m scripts.bench.refined speed
python -m scripts.bench.refined halos
python -m scripts.bench.refined quality PICTURES...
"""

import argparse
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from tqdm import tqdm

import viewer
from viewer.core.geometry import Box
from viewer.core.pixels import Array
from viewer.measure.quality.reductions import REDUCTIONS
from viewer.measure.quality.scores import luma, mse, psnr
from viewer.methods.refined.method import REFINER
from viewer.rendering.scene import Scene

CASES = [("bicubic", 2), ("bicubic", 3), ("bicubic", 4), ("box", 2), ("jpeg", 2), ("decimate", 2)]
INK, PAPER = 60, 190  # far enough from black and white that clipping hides nothing


def lanczos(small: Array, factor: int, cosited: bool) -> Array:
    """Pillow's enlargement, on the grid that the reduction left."""
    height, width = small.shape[:2]
    if not cosited:
        return np.asarray(
            Image.fromarray(small).resize((width * factor, height * factor), Image.Resampling.LANCZOS)
        )
    padded = Image.fromarray(np.pad(small, ((0, 1), (0, 1), (0, 0)), mode="edge"))
    shift = (factor - 1) / (2 * factor)
    box = (shift, shift, width + shift, height + shift)
    return np.asarray(padded.resize((width * factor, height * factor), Image.Resampling.LANCZOS, box))


def luma_psnrs(picture: Array, name: str, factor: int) -> list[float]:
    """Of Lanczos and of `refined`, with a border of the factor's width shaved."""
    height, width = (side // factor * factor for side in picture.shape[:2])
    original, reduction = picture[:height, :width], REDUCTIONS[name]
    small = reduction.reduce(original, factor)
    ours = viewer.render(small, reduction.view_back(small, factor), size=(width, height), method="refined")
    inner = np.s_[factor:-factor, factor:-factor]
    results = lanczos(small, factor, reduction.cosited), ours
    return [psnr(mse(luma(original[inner]), luma(result[inner]))) for result in results]


def quality(paths: list[Path]) -> None:
    pictures = [np.asarray(Image.fromarray(viewer.load(path).pixels).convert("RGB")) for path in paths]
    print("| reduction | zoom | Lanczos, dB | `refined`, dB | gain | least gain |\n|---|--:|--:|--:|--:|--:|")
    for name, factor in CASES:
        progress = tqdm(pictures, desc=name, leave=False, disable=None)
        theirs, ours = np.transpose([luma_psnrs(picture, name, factor) for picture in progress])
        gains = f"{np.mean(ours - theirs):+.2f} | {np.min(ours - theirs):+.2f}"
        print(f"| {name} | {factor} | {theirs.mean():.2f} | {ours.mean():.2f} | {gains} |", flush=True)


def drawings() -> dict[str, Array]:
    """Pictures in ink on paper. The font is not among those that the network learnt from."""
    rng = np.random.default_rng(0)
    text, hard_text, lines = (Image.new("L", (192, 128), PAPER) for _ in range(3))
    for image, mode in ((text, "L"), (hard_text, "1")):
        pen = ImageDraw.Draw(image)
        pen.fontmode = mode
        for top, size in ((2, 10), (16, 12), (32, 16), (52, 24), (80, 40)):
            pen.text((3, top), "Sphinx of black quartz, judge my vow", INK, ImageFont.load_default(size))
    for width in (1, 1, 1, 2, 3):
        ImageDraw.Draw(lines).line(rng.integers(0, (192, 128), (3, 2)).ravel().tolist(), INK, width)
        ImageDraw.Draw(lines).rectangle(
            np.sort(rng.integers(0, 128, (2, 2)), 0).ravel().tolist(), None, INK, width
        )
    blobs = np.asarray(Image.fromarray(rng.random((32, 48), np.float32)).resize((192, 128)))
    return {
        "anti-aliased text": np.asarray(text),
        "one-bit text": np.asarray(hard_text),
        "lines and boxes": np.asarray(lines),
        "pixel art": np.where(blobs > 0.55, INK, PAPER).astype(np.uint8),
    }


def halos() -> None:
    print("| drawing | zoom | Lanczos, worst | share | `refined`, worst | share |\n|---|--:|--:|--:|--:|--:|")
    for name, drawing in drawings().items():
        for zoom in (2, 4):
            cells = []
            ours = viewer.render(drawing, viewer.View(zoom=zoom), method="refined")
            for result in (lanczos(drawing, zoom, cosited=False), ours):
                halo = result.astype(int) - PAPER
                cells.append(f"{halo.max()} | {np.mean(halo > 2):.2%}")
            print(f"| {name} | {zoom} | {' | '.join(cells)} |")


def median_seconds(work: Callable[[Array], object], pixels: Array) -> float:
    times = []
    for _ in range(5):
        start = time.perf_counter()
        work(pixels)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def speed() -> None:
    def refine(pixels: Array) -> Array:
        return Scene(pixels).refined(REFINER, 1).read(Box(0, 0, 1920, 1080))

    def render(pixels: Array) -> Array:
        return viewer.render(pixels, viewer.View(zoom=2), method="refined")

    print("| 960x540 | refining, s | `viewer.render` at zoom 2, s |\n|---|--:|--:|")
    for name, channels in (("grey", 1), ("colour", 3), ("colour, translucent everywhere", 4)):
        noise = np.random.default_rng(0).integers(0, 256, (540, 960, channels), np.uint8)
        print(f"| {name} | {median_seconds(refine, noise):.2f} | {median_seconds(render, noise):.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    tables = parser.add_subparsers(required=True)
    tables.add_parser("speed").set_defaults(table=speed)
    tables.add_parser("halos").set_defaults(table=halos)
    scored = tables.add_parser("quality")
    scored.add_argument("paths", type=Path, nargs="+", metavar="PICTURE", help="8-bit photographs")
    scored.set_defaults(table=quality)
    arguments = vars(parser.parse_args())
    try:
        arguments.pop("table")(**arguments)
    except viewer.ViewerError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
