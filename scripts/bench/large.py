"""Time and peak memory of `ddtview render` on large JPEGs: python -m scripts.bench.large. Linux only."""

import tempfile
from pathlib import Path

from PIL import Image

import viewer
from scripts.arguments import parser_of
from scripts.bench.common import Cost, cost_of_ddtview
from viewer.core.files import SAMPLE
from viewer.core.text import markdown
from viewer.measure.bench.run import as_rgb, at_size


def render(path: Path, flags: str) -> Cost:
    words = f"--size 1920x1080 --method ddt --overwrite {flags}".split()  # Nothing goes to the trash.
    return cost_of_ddtview("render", path, path.with_suffix(".bmp"), *words)


def main() -> None:
    sample, rows = as_rgb(viewer.load(SAMPLE)), []
    with tempfile.TemporaryDirectory() as folder:
        for megapixels in (12, 40, 120):
            width = round((megapixels * 1.5e6) ** 0.5)
            height, path = width * 2 // 3, Path(folder, "large.jpg")
            Image.fromarray(at_size(sample, (width, height))).save(path, quality=90)
            row = [str(megapixels)]
            for flags in (f"--zoom 4 --center {width - 300},{height - 200}", f"--zoom {1080 / height}"):
                seconds, peak = sorted(render(path, flags) for _ in range(3))[1]
                row += [f"{seconds:.2f}", f"{peak / 1e6:.0f}", f"{peak / (3 * width * height):.2f}"]
            rows.append(row)
    headings = ["megapixels", "detail: s", "peak MB", "/ RGB bytes", "whole: s", "peak MB", "/ RGB bytes"]
    print(markdown([headings, *rows]))


if __name__ == "__main__":
    parser_of(__doc__).parse_args()
    main()
