"""What each method costs, as the table in docs/measurements.md.

python -m scripts.bench.methods [RESULTS.json ...]

Each file from `ddtview quality --json` adds its luma PSNR as a column, and the first its SSIM and zigzag too.
"""

import statistics
from functools import partial

import numpy as np
from skimage import data

import viewer
from scripts.arguments import parser_of
from scripts.bench.common import seconds
from viewer.core.text import markdown
from viewer.measure.quality import run as quality
from viewer.measure.results import read_results
from viewer.methods import table

SIZE, VIEW = (1280, 720), viewer.View(zoom=2)
FRAMES = 15
METHODS = [name for name in table.METHODS if name != "best"]  # It would find `refined`'s tiles ready.


def costs() -> dict[str, tuple[float, float]]:
    """By method: the first frame of a picture that fills the output, and the median of the later ones."""
    picture = np.tile(data.astronaut(), (1, 2, 1))[: SIZE[1] // 2, : SIZE[0] // 2]
    for method in METHODS:  # Compile the shaders.
        viewer.render(picture, VIEW, SIZE, method, "pixel")
    with viewer.Canvas(picture, SIZE) as canvas:
        draws = {method: partial(canvas.draw, VIEW, method, "pixel") for method in METHODS}
        first = {method: seconds(draw) for method, draw in draws.items()}
        later = [{method: seconds(draw) for method, draw in draws.items()} for _ in range(FRAMES)]
    return {method: (first[method], statistics.median(each[method] for each in later)) for method in METHODS}


def main() -> None:
    parser = parser_of(__doc__)
    parser.add_argument("results", nargs="*")
    runs = [read_results(path, quality.FORMAT, quality.VERSION) for path in parser.parse_args().results]
    columns = [(f"PSNR, {run['settings']['reduction']}", run["means"], "psnr_luma", ".2f") for run in runs]
    if runs:
        columns += [("SSIM", runs[0]["means"], "ssim", ".3f"), ("zigzag", runs[0]["means"], "zigzag", ".3f")]

    measured = costs()
    rows = [["method", *(heading for heading, *_ in columns), "first frame, ms", "later, ms", "over `ddt`"]]
    for method, (first, later) in measured.items():
        scores = [format(means[method][key], style) for _, means, key, style in columns]
        times = f"{1000 * first:.0f}", f"{1000 * later:.1f}", f"{later / measured['ddt'][1]:.2f}"
        rows.append([f"`{method}`", *scores, *times])
    print(markdown(rows))


if __name__ == "__main__":
    main()
