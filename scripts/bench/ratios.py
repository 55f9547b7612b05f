"""The ratios of docs/measurements.md: python -m scripts.bench.ratios KODAK_FOLDER. Needs OpenCV.

It also repeats Su's Table 4.3 on the `cpu` renderer. There, in C++ on a Pentium 4, the basic and extended
models take 1.13 and 1.15 times bilinear's time at zoom 2, and 1.05 and 1.06 at 3.5; bicubic takes ten times.
"""

import statistics
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

import viewer
from scripts.arguments import parser_with_kodak
from scripts.bench.common import seconds
from viewer.core.arrays import Stored
from viewer.core.geometry import Box
from viewer.core.text import markdown
from viewer.core.view import to_output
from viewer.measure.bench import peers
from viewer.mesh.strips import build_strips
from viewer.mesh.tiles import TILE

SIZE, SIDE = (1920, 1080), 1536


def race(work: Mapping[str, Callable[[int], object]], rounds: int) -> dict[str, list[float]]:
    """Milliseconds for each, taking turns in a changing order, after two rounds to warm up."""
    times: dict[str, list[float]] = {name: [] for name in work}
    for turn in range(rounds + 2):
        for name in np.random.default_rng(turn).permutation(list(work)):
            times[name].append(1000 * seconds(partial(work[name], turn)))
    return {name: each[2:] for name, each in times.items()}


def medians(work: Mapping[str, Callable[[int], object]], rounds: int) -> dict[str, float]:
    return {name: statistics.median(each) for name, each in race(work, rounds).items()}


def view(zoom: float, turn: int) -> viewer.View:
    return viewer.View(zoom, 27, center=(SIDE / 2 + 0.37 * turn, SIDE / 2 - 0.21 * turn))


def frames(photograph: Stored) -> dict[str, float]:
    with viewer.Canvas(photograph, SIZE) as canvas:

        def ours(method: str, renderer: str, zoom: float, turn: int) -> object:
            return canvas.draw(view(zoom, turn), method, renderer)

        def theirs(warp: peers.Warp, turn: int) -> object:
            return warp(np.linalg.inv(to_output(view(4, turn), (SIDE, SIDE), SIZE)), SIZE)

        work: dict[str, Callable[[int], object]] = {
            **{name: partial(ours, name, "pixel", 4) for name in ("ddt", "bilinear", "bicubic")},
            "bilinear 8": partial(ours, "bilinear", "pixel", 8),
            "refined": partial(ours, "refined", "pixel", 4),
            "mesh": partial(ours, "ddt", "mesh", 4),
            "mesh 8": partial(ours, "ddt", "mesh", 8),
            **{" ".join(name): partial(theirs, peers.warp(*name, photograph)) for name in peers.NAMES},
        }
        return medians(work, 60)


def preparation(path: Path) -> dict[str, float]:
    pixels = np.asarray(Image.open(path))

    def strips(_: int) -> object:
        bits = viewer.diagonals(pixels)
        whole = Box(0, 0, *bits.shape[::-1])
        return [build_strips(bits[tile.within(whole)]) for tile in whole.pieces((TILE, TILE))]

    work = {"decode": lambda _: Image.open(path).load(), "bits": lambda _: viewer.diagonals(pixels)}
    return medians(work | {"strips": strips}, 60)


def panning(photograph: Stored) -> list[list[str]]:
    """From corner to corner, so that every few frames meet tiles that are not yet built."""
    rows = []
    for renderer in ("mesh", "pixel"):
        with viewer.Canvas(photograph, SIZE) as canvas:

            def step(turn: int, renderer: str = renderer, canvas: viewer.Canvas = canvas) -> object:
                return canvas.draw(viewer.View(4, 27, center=(290 + 4.7 * turn,) * 2), "ddt", renderer)

            median, worst = np.percentile(race({"pan": step}, 200)["pan"], (50, 99))
        label = f"panning onto new tiles on `{renderer}`: 99th percentile / median"
        rows.append([label, f"{worst / median:.2f}", f"{worst:.1f} / {median:.1f}"])
    return rows


def thesis_table(path: Path) -> str:
    small = np.asarray(Image.open(path).reduce(2))
    names = ("bilinear", "ddt-basic", "ddt", "bicubic")

    def enlarge(name: str, zoom: float, _: int) -> object:
        return viewer.render(small, viewer.View(zoom), method=name, renderer="cpu")

    rows = []
    for zoom in (2, 3.5):
        times = medians({name: partial(enlarge, name, zoom) for name in names}, 9)
        rows.append([f"{zoom}", *(f"{times[n]:.0f} ms ({times[n] / times['bilinear']:.2f})" for n in names)])
    return markdown([["zoom", *names], *rows])


def main(kodak: Path) -> None:
    six = [np.asarray(Image.open(kodak / f"kodim{number:02}.png")) for number in (1, 2, 3, 5, 8, 23)]
    photograph = np.vstack([np.hstack(six[row : row + 2]) for row in (0, 2, 4)])
    ms = frames(photograph) | preparation(kodak / "kodim05.png")
    ratios = [
        ("`pixel` DDT / our bilinear", "ddt", "bilinear"),
        ("`pixel` DDT / our bicubic", "ddt", "bicubic"),
        ("`pixel` DDT / OpenCV's cubic `warpAffine`", "ddt", "opencv bicubic"),
        ("`pixel` DDT / Pillow's bicubic `transform`", "ddt", "pillow bicubic"),
        ("`mesh` / our bilinear, zoom 4", "mesh", "bilinear"),
        ("`mesh` / our bilinear, zoom 8", "mesh 8", "bilinear 8"),
        ("`refined`, cached / `ddt`, both on `pixel`", "refined", "ddt"),
        ("extended bits of kodim05 / decoding its PNG", "bits", "decode"),
        ("bits and strips / decoding its PNG", "strips", "decode"),
        ("OpenCV's linear `warpAffine` / our bilinear", "opencv bilinear", "bilinear"),
    ]
    rows = [[text, f"{ms[a] / ms[b]:.2f}", f"{ms[a]:.1f} / {ms[b]:.1f}"] for text, a, b in ratios]
    print(markdown([["ratio of times", "measured", "ms"], *rows, *panning(photograph)]))
    print()
    print(thesis_table(kodak / "kodim05.png"))


if __name__ == "__main__":
    main(parser_with_kodak(__doc__).parse_args().kodak)
