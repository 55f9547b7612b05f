"""How long `best` takes to fill 1920x1080 from a camera's photograph, and how much its networks read.

python -m scripts.bench.sooner KODAK_FOLDER [--beside PYTHON] [--processor-time]

PYTHON is another installation's, such as an earlier release's. The two take turns.
"""

import argparse
import math
import statistics
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
from PIL import Image

import viewer
from scripts.arguments import parser_with_kodak
from scripts.bench.common import Rows
from scripts.bench.photographs import camera_photographs
from viewer.core.arrays import Stored
from viewer.core.geometry import Box
from viewer.core.text import markdown
from viewer.methods.method import NetworkRefiner
from viewer.methods.restoring.network import REACH
from viewer.rendering.pipeline import DrawRequest, offscreen_pipeline
from viewer.rendering.scene import Scene

_ZOOMS = (1.3, 2, 2.5, 4)
# The pixels that each network must read for one in view, at each zoom. A second doubling reads four more.
_LEAST_READ = {"restorer": (1, 1, 1, 1), "refiner": (1, 1, 1, 1 + 4)}
_SIZE = (1920, 1080)
_CENTRE = (1507, 1011)  # Nothing lines up with the tiles there.
_TURNS = 3
# Given to each installation, so it uses only the public names. The first, small round loads and compiles.
_TIMED_RENDERS = f"""
import sys, time, viewer
picture, clock = viewer.load(sys.argv[1]), getattr(time, sys.argv[2])
for size in ((480, 270), {_SIZE}):
    for zoom in {_ZOOMS}:
        start = clock()
        viewer.render(picture, viewer.View(zoom, center={_CENTRE}), size, method="best")
        if size == {_SIZE}:
            print(clock() - start)
"""


def _seconds(python: str, path: Path, clock: str) -> list[float]:
    command = [python, "-c", _TIMED_RENDERS, str(path), clock]
    return list(map(float, subprocess.check_output(command, text=True, cwd=path.parent).split()))


def _times(path: Path, name: str, args: argparse.Namespace) -> Rows:
    clock = "process_time" if args.processor_time else "perf_counter"
    pythons = [sys.executable, args.beside] if args.beside else [sys.executable]
    turns = [[_seconds(python, path, clock) for python in pythons] for _ in range(_TURNS)]
    ours, *others = np.median(turns, axis=0)
    yield [f"{name}, s", *(f"{each:.2f}" for each in (*ours, statistics.geometric_mean(ours)))]
    for theirs in others:
        shares = ours / theirs
        means = (*shares, statistics.geometric_mean(shares))
        yield [f"{name}, over the other's time", *(f"{share:.2f}" for share in means)]


def _pixels_read(path: Path, zoom: float) -> Counter[str]:
    """By each network, margins included."""
    scene = Scene.of(viewer.load(path))
    method = scene.method("best")
    assert scene.restorable and method.refiner
    restore, refine = scene.restorable.restored, method.refiner.refine
    reads: list[tuple[str, int]] = []

    def restored(box: Box, strength: float) -> Stored:
        reads.append(("restorer", math.prod(box.grown(REACH).size)))
        return restore(box, strength)

    def refined(stored: Stored) -> Stored:
        reads.append(("refiner", math.prod(stored.shape[:2])))
        return refine(stored)

    assert isinstance(method.refiner, NetworkRefiner)
    method = replace(method, refiner=replace(method.refiner, refine=refined))
    request = DrawRequest(scene, viewer.View(zoom, center=_CENTRE), _SIZE, method)
    with mock.patch.object(scene.restorable, "restored", restored):
        offscreen_pipeline().pixels([request], np.empty((*_SIZE[::-1], 3), np.uint8))
    return sum((Counter({network: pixels}) for network, pixels in reads), Counter())


def _reads(path: Path) -> Rows:
    counts = {zoom: _pixels_read(path, zoom) for zoom in _ZOOMS}
    for network, sizes in _LEAST_READ.items():
        in_view = [size * math.prod(_SIZE) / zoom**2 for zoom, size in zip(_ZOOMS, sizes, strict=True)]
        shares = [counts[zoom][network] / pixels for zoom, pixels in zip(_ZOOMS, in_view, strict=True)]
        cells = (f"{share:.2f}" for share in (*shares, statistics.geometric_mean(shares)))
        yield [f"pixels that the {network} reads, over those in view", *cells]


def main(args: argparse.Namespace) -> None:
    (photograph,) = camera_photographs(args.kodak, 1)
    with tempfile.TemporaryDirectory() as folder:
        jpeg, png = Path(folder, "a.jpg"), Path(folder, "a.png")
        # Halving it leaves no trace of the JPEG that it was kept as.
        clean = Image.open(photograph).resize((3000, 2000), Image.Resampling.BICUBIC)
        clean.save(jpeg, quality=75)
        clean.save(png, compress_level=1)
        rows = [*_reads(jpeg), *_times(jpeg, "JPEG 75", args), *_times(png, "clean PNG", args)]
    print(markdown([["zoom", *map(str, _ZOOMS), "geometric mean"], *rows]))


if __name__ == "__main__":
    parser = parser_with_kodak(__doc__)
    parser.add_argument("--beside", metavar="PYTHON")
    parser.add_argument("--processor-time", action="store_true", help="for a machine that has other work")
    main(parser.parse_args())
