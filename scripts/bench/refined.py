"""Measure the `refined` method, and print the tables of docs/measurements.md.

python -m scripts.bench.refined speed [--beside PYTHON]
python -m scripts.bench.refined lines
python -m scripts.bench.refined halos
python -m scripts.bench.refined quality PICTURES...
"""

import statistics
import subprocess
import sys
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from tqdm import tqdm

import viewer
from scripts.arguments import parser_of
from viewer.core.arrays import Stored
from viewer.core.text import markdown
from viewer.measure.quality.reductions import REDUCTIONS
from viewer.measure.quality.scores import luma, mse, psnr

CASES = [
    *((reduction, 2) for reduction in ("bicubic", "box", "linear-box", "jpeg", "decimate")),
    *(("bicubic", zoom) for zoom in (3, 4)),
]
INKS_ON_PAPERS = {
    "black on white": ((0, 0, 0), (255, 255, 255)),
    "white on black": ((255, 255, 255), (0, 0, 0)),
    "red on white": ((220, 30, 30), (255, 255, 255)),
    "blue on yellow": ((20, 40, 230), (240, 200, 30)),
    "pink on green of the same luma": ((200, 60, 100), (32, 146, 100)),
}
# Given to each installation in turn, so it uses only the public names.
TIMED_RENDER = """
import sys, time, numpy, viewer
pixels = numpy.random.default_rng(0).integers(0, 256, (540, 960, int(sys.argv[1])), numpy.uint8)
for _ in range(2):
    start = time.perf_counter()
    viewer.render(pixels, viewer.View(zoom=2), method="refined")
print(time.perf_counter() - start)
"""
INK, PAPER = 60, 190  # far enough from black and white that clipping hides nothing


def lanczos(small: Stored, factor: int, cosited: bool) -> Stored:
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


def luma_psnrs(picture: Stored, name: str, factor: int) -> list[float]:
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


def drawings() -> dict[str, Stored]:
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


def beading(ink: tuple[int, ...], paper: tuple[int, ...], zoom: int, rising: bool) -> float:
    """The range of the ink along the middle of a one-bit line at 45 degrees, as a share of its mean."""
    rows = np.s_[:: -1 if rising else 1]
    line = np.where(np.eye(40, dtype=bool)[rows, :, None], ink, paper).astype(np.uint8)
    result = viewer.render(line, viewer.View(zoom=zoom), method="refined")[rows]
    along = np.diag((result - np.array(paper)) @ np.subtract(ink, paper))[12 * zoom : -12 * zoom]
    return float(np.ptp(along) / along.mean())


def lines() -> None:
    print("| line | zoom 2 | zoom 4 | zoom 9 |\n|---|--:|--:|--:|")
    for name, (ink, paper) in INKS_ON_PAPERS.items():
        pairs = ([beading(ink, paper, zoom, rising) for rising in (True, False)] for zoom in (2, 4, 9))
        print(f"| {name} | {' | '.join(f'{up:.0%}, {down:.0%}' for up, down in pairs)} |")


def speed(beside: str | None) -> None:
    def seconds(python: str, channels: int) -> float:
        # -P keeps this checkout's `viewer` from hiding the other installation's.
        return float(subprocess.check_output([python, "-P", "-c", TIMED_RENDER, str(channels)]))

    pythons = [sys.executable, beside] if beside else [sys.executable]
    rows = [["960x540 at zoom 2", "seconds", *(["the other's", "ratio"] if beside else [])]]
    for name, channels in (("grey", 1), ("colour", 3), ("colour, translucent everywhere", 4)):
        turns = [[seconds(python, channels) for python in pythons] for _ in range(3)]
        ours, *others = map(statistics.median, zip(*turns, strict=True))
        cells = [ours, *(cell for theirs in others for cell in (theirs, ours / theirs))]
        rows.append([name, *(f"{cell:.2f}" for cell in cells)])
    print(markdown(rows))


def main() -> None:
    parser = parser_of(__doc__)
    tables = parser.add_subparsers(required=True)
    timed = tables.add_parser("speed")
    timed.add_argument("--beside", metavar="PYTHON", help="the interpreter of another installation")
    timed.set_defaults(table=speed)
    tables.add_parser("lines").set_defaults(table=lines)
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
