"""Measure the papers' claims again, and Tables 4.1 and 4.2 of Su's thesis, for docs/measurements.md.

python -m scripts.bench.claims KODAK_FOLDER

The thesis's figures are in brackets. It gives neither its Gaussian's width nor how its edges were drawn; ours
are not antialiased, and our errors on slanting ones are about three times its own. Its photographs are twenty
unnamed ones of 768x512, and ours are Kodak's 24.
"""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from tqdm import tqdm

import viewer
from scripts.arguments import parser_of
from viewer.core.arrays import Plane, Stored
from viewer.core.files import SAMPLE
from viewer.core.text import markdown
from viewer.images.folders import expand
from viewer.measure.quality import run as quality
from viewer.measure.quality import scores
from viewer.measure.quality.reductions import REDUCTIONS
from viewer.methods.isophotes import gradient

# The thesis's mean squared errors: Table 4.1 at 30, 45, 60 and 0 degrees, then Table 4.2 in R, G and B.
THESIS = {
    "ddt": [28.8, 28.9, 28.8, 26.0, 117.6, 127.8, 132.7],
    "ddt-basic": [28.8, 28.9, 28.8, 26.0, 118.6, 128.8, 133.7],
    "bicubic": [29.7, 31.5, 29.3, 22.2, 109.4, 119.4, 123.8],
    "bilinear": [34.0, 38.4, 34.0, 26.0, 118.2, 128.4, 133.1],
    "nearest": [41.8, 45.4, 41.5, 9.2, 126.1, 134.8, 138.7],
    "nedi": [43.3, 47.6, 43.4, 27.6, 198.6, 197.9, 187.4],
}
ANGLES = (30, 45, 60, 0)
TRIALS = {
    "bicubic": ["bicubic", "lanczos", "zienkiewicz", "directional", "directional-sharp"],
    "decimate": ["bilinear", "bicubic", "adaptive", "directional", "abe", "nedi", "extensor"],
    "gaussian": list(THESIS),
}
COMPARISONS = [  # the figure, the reduction, the method, and its peer
    ("psnr_luma", "bicubic", "lanczos", "Pillow's Lanczos"),
    ("psnr_luma", "bicubic", "zienkiewicz", "bicubic"),
    ("psnr_luma", "decimate", "adaptive", "bilinear"),
    ("zigzag", "decimate", "directional", "bicubic"),
    ("zigzag", "bicubic", "directional", "bicubic"),
    ("steepness", "bicubic", "directional-sharp", "directional"),
    ("zigzag", "bicubic", "directional-sharp", "bicubic"),
    ("ssim", "decimate", "abe", "bicubic"),
    ("ssim", "decimate", "abe with the originals kept", "bicubic"),
    ("ssim", "decimate", "abe shifted", "bicubic shifted"),
    ("ssim", "decimate", "nedi shifted", "bicubic shifted"),
    ("ssim", "decimate", "extensor shifted", "bicubic shifted"),
    ("zigzag", "decimate", "nedi", "bicubic"),
    ("mse", "decimate", "nedi", "bicubic"),
    ("mse", "gaussian", "nedi", "nedi off its grid"),
]

Figures = dict[tuple[str, str, str], list[float]]  # by figure, reduction and method: one for each picture


def enlargements(truth: Stored, reduction: str) -> Iterator[tuple[str, Stored]]:
    """The reduction's trials at 2x, and the variants that explain a paper's result."""
    task = quality.enlarging(viewer.render, 2, reduction, "auto")
    small, size = task.degrade(truth), (truth.shape[1], truth.shape[0])
    results = {method: task.restore(small, method) for method in TRIALS[reduction]}
    yield from results.items()
    if reduction == "bicubic":
        yield "Pillow's Lanczos", np.asarray(Image.fromarray(small).resize(size, Image.Resampling.LANCZOS))
    elif reduction == "decimate":
        for method in ("bicubic", "abe", "nedi", "extensor"):
            yield f"{method} shifted", np.roll(results[method], (1, 1), axis=(0, 1))
        kept = results["abe"].copy()
        kept[::2, ::2] = small
        yield "abe with the originals kept", kept
    else:
        yield (
            "nedi off its grid",
            viewer.render(small, REDUCTIONS["decimate"].view_back(small, 2), size, "nedi"),
        )


def steepness(pixels: Stored) -> Plane:
    slopes: Plane = np.hypot(*gradient(scores.luma(pixels).astype(np.float32)))
    return slopes


def measure(folder: str) -> Figures:
    figures: Figures = defaultdict(list)
    for path in tqdm(expand([folder], with_siblings=False)[0], disable=None):
        truth = viewer.load(path).pixels
        edges = steepness(truth) > 15
        for reduction in TRIALS:
            for method, result in enlargements(truth, reduction):
                found = dataclasses.asdict(scores.score(truth, result, border=2))
                for figure, value in {**found, "steepness": steepness(result)[edges].mean()}.items():
                    figures[figure, reduction, method].append(value)
    return figures


def claims(figures: Figures) -> str:
    rows = [["comparison", "mean", "least", "most"]]
    for figure, reduction, method, peer in COMPARISONS:
        ours, theirs = (np.array(figures[figure, reduction, name]) for name in (method, peer))
        if figure == "psnr_luma":
            change, style = ours - theirs, "{:+.3f} dB"
        elif figure == "ssim":
            change, style = 100 * (ours - theirs), "{:+.1f} points"
        else:
            change, style = ours / theirs - 1, "{:+.0%}"
        label = f"{figure} of {method} against {peer}, after {reduction}"
        rows.append([label, *(style.format(pick(change)) for pick in (np.mean, np.min, np.max))])
    return markdown(rows)


def drawings() -> str:
    """Xu's largest gain is on a picture of the alphabet."""
    letters = Image.new("RGB", (512, 256), "white")
    lines = "ABCDEFGHI\nJKLMNOPQR\nSTUVWXYZ"
    ImageDraw.Draw(letters).multiline_text((24, 8), lines, "black", ImageFont.load_default(72))
    task = quality.enlarging(viewer.render, 2, "decimate", "auto")
    rows = [["drawing", "psnr_luma of adaptive against bilinear, after decimate"]]
    for name, pixels in (("letters", np.asarray(letters)), ("the sample", viewer.load(SAMPLE).pixels)):
        picture = quality.score_picture(
            task, name, quality.original(task, name, pixels), ["adaptive", "bilinear"]
        )
        ours, theirs = (attempt.scores.psnr_luma for attempt in picture.methods.values())
        rows.append([name, f"{ours - theirs:+.2f} dB"])
    return markdown(rows)


def edge_errors(degrees: float) -> dict[str, float]:
    """For one of the thesis's 200x200 pictures, black on one side of a line through its middle."""
    y, x = np.indices((200, 200)) - 99.5
    white = y * np.cos(np.radians(degrees)) + x * np.sin(np.radians(degrees)) > 1e-9
    truth = np.dstack([white * np.uint8(255)] * 3)
    return {name: scores.score(truth, result, 2).mse for name, result in enlargements(truth, "gaussian")}


def thesis_tables(figures: Figures) -> str:
    edges = [edge_errors(degrees) for degrees in ANGLES]
    rows = [["method", *(f"{degrees}°" for degrees in ANGLES), "R", "G", "B"]]
    for method, printed in THESIS.items():
        ours = [errors[method] for errors in edges]
        ours += [float(np.mean(figures[f"mse_{c}", "gaussian", method])) for c in ("red", "green", "blue")]
        rows.append([f"`{method}`", *(f"{a:.1f} ({b})" for a, b in zip(ours, printed, strict=True))])
    return markdown(rows)


def main() -> None:
    parser = parser_of(__doc__)
    parser.add_argument("folder", help="of 8-bit RGB pictures with even sides")
    figures = measure(parser.parse_args().folder)
    print(claims(figures), drawings(), thesis_tables(figures), sep="\n\n")


if __name__ == "__main__":
    main()
