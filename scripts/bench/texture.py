"""Measure texture synthesis, and print the tables of docs/textures.md.

python -m scripts.bench.texture TABLE SAMPLES...

Match error is the RMS difference over the overlaps, and colour shift the largest change in a channel's mean,
both in levels of 255. Su's Table 6.1 has the swarm four times as fast as an exact search, which had no FFT.
"""

from pathlib import Path

import numpy as np
from PIL import Image

import viewer
from scripts.bench.common import Rows, print_chosen_table_of_pictures, seconds
from viewer.core.arrays import Indices, Stored
from viewer.core.pixels import luminance
from viewer.textures.patch_search import SEARCHES
from viewer.textures.quilt import QuiltOptions, quilted

SAMPLE, OUTPUT = 100, 300


def grain(pixels: Stored) -> float:
    """The mean difference in luminance between neighbouring pixels."""
    light = luminance(pixels.astype(np.float32))
    return float(np.mean([abs(np.diff(light, axis=axis)).mean() for axis in (0, 1)]))


def largest_copy(sources: Indices, width: int) -> float:
    """The largest share of the result that is the sample, of this `width`, moved by one offset."""
    offsets = np.array(np.divmod(sources, width)) - np.indices(sources.shape)
    return float(np.unique(offsets[0] + 1j * offsets[1], return_counts=True)[1].max() / sources.size)


def quality(samples: list[Stored]) -> Rows:
    yield ["search", "match error", "lower on", "colour shift", "grain", "largest copy"]
    figures: dict[str, list[tuple[float, ...]]] = {search: [] for search in SEARCHES}
    for search, rows in figures.items():
        for sample in samples:
            quilt = quilted(
                sample, (OUTPUT, OUTPUT), QuiltOptions(SAMPLE // 3, search, np.random.default_rng(0))
            )
            result = quilt.pixels()[:OUTPUT, :OUTPUT]
            shift = abs(result.mean(axis=(0, 1)) - sample.mean(axis=(0, 1))).max()
            copied = largest_copy(quilt.sources[:OUTPUT, :OUTPUT], sample.shape[1])
            rows.append((255 * np.mean(quilt.errors) ** 0.5, shift, grain(result) / grain(sample), copied))
    table = np.array(list(figures.values()))
    for index, search in enumerate(SEARCHES):
        error, shift, grains, copied = table[index].T
        yield [
            search,
            f"{error.mean():.1f}",
            f"{np.count_nonzero(table[..., 0].argmin(axis=0) == index)} of {len(samples)}",
            f"{shift.mean():.1f}, at most {shift.max():.1f}",
            f"{grains.min():.2f} to {grains.max():.2f}",
            f"at most {copied.max():.1%}",
        ]


def seconds_to_grow(sample: Stored, side: int, search: str) -> float:
    return seconds(lambda: viewer.texture(sample, (side, side), search=search))


def speed(samples: list[Stored]) -> Rows:
    yield ["search", f"mean seconds for {OUTPUT}x{OUTPUT}", "slowest"]
    for search in SEARCHES:
        times = [seconds_to_grow(sample, OUTPUT, search) for sample in samples]
        yield [search, f"{np.mean(times):.2f}", f"{max(times):.2f}"]


def scaling(samples: list[Stored]) -> Rows:
    yield ["result", "seconds", "seconds a megapixel"]
    for side in (200, 300, 600, 1200):
        taken = seconds_to_grow(samples[0], side, "exhaustive")
        yield [f"{side}x{side}", f"{taken:.2f}", f"{taken / side**2 * 1e6:.1f}"]


def read(paths: list[Path]) -> list[Stored]:
    samples = [np.asarray(Image.open(path).convert("RGB"))[:SAMPLE, :SAMPLE] for path in paths]
    viewer.texture(samples[0], (60, 60))  # loads SciPy
    return samples


if __name__ == "__main__":
    print_chosen_table_of_pictures(__doc__, read, quality, speed, scaling)
