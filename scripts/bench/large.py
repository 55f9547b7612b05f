"""Time and peak memory of `ddtview render` on large JPEGs: python -m scripts.bench.large. Linux only."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from PIL import Image

import viewer
from viewer.core.files import SAMPLE
from viewer.core.text import markdown
from viewer.measure.bench.run import as_rgb, at_size

# The peak is read in the child, because getrusage would report this process's if that were higher.
RENDER = """
import sys
from viewer.cli.main import main
assert main(sys.argv[1:]) == 0
print(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0])
"""


def render(path: Path, flags: str) -> tuple[float, int]:
    words = ["render", str(path), str(path.with_suffix(".bmp")), "--size", "1920x1080", *flags.split()]
    start = time.perf_counter()
    kilobytes = subprocess.check_output([sys.executable, "-c", RENDER, *words])
    return time.perf_counter() - start, 1024 * int(kilobytes)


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
    main()
