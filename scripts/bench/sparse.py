"""Measure sparse meshes, and print the tables of docs/sparse-meshes.md.

python -m scripts.bench.sparse TABLE PICTURES...

`interpolators`, `colours` and `drawing` follow Janák's §6.1 and §6.2. For the last, at 10,000 vertices on a
Core 2 Duo, the thesis reports 0.09, 0.13, 24, 83, 0.68 and 3.5 seconds.
"""

import io
import lzma
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

import viewer
from scripts.bench.common import Rows, print_chosen_table_of_pictures, seconds
from viewer.core.arrays import Stored
from viewer.images.writers.ply import encode_ply
from viewer.measure.quality.scores import luma, mse, psnr, ssim
from viewer.sparse.interpolators.table import INTERPOLATORS, interpolator
from viewer.sparse.mesh import SparseMesh

VERTICES = 10_000
Pictures = dict[str, Image.Image]


def decibels(picture: Image.Image, restored: Image.Image | Stored) -> float:
    return psnr(mse(np.asarray(picture), np.asarray(restored)))


def regular_grid(picture: Image.Image) -> Image.Image:
    scale = (VERTICES / (picture.width * picture.height)) ** 0.5
    size = round(picture.width * scale), round(picture.height * scale)
    return picture.resize(size, Image.Resampling.LANCZOS).resize(picture.size, Image.Resampling.LANCZOS)


def jpeg_bytes(picture: Image.Image, wanted: float) -> int:
    """The size of the JPEG of lowest quality that reaches `wanted` decibels, or of the best there is."""
    for quality in range(1, 101):
        picture.save(file := io.BytesIO(), "JPEG", quality=quality, optimize=True)
        if decibels(picture, Image.open(file)) >= wanted:
            break
    return len(file.getvalue())


def quality(pictures: Pictures) -> Rows:
    yield ["picture", "grid, dB", "Delaunay, dB", "flipped, dB", "PLY, kB", "PLY in xz, kB", "equal JPEG, kB"]
    figures = {}
    for name, picture in pictures.items():
        plain, mesh = (viewer.triangulate(np.asarray(picture), VERTICES, flip=flip) for flip in (False, True))
        scores = [decibels(picture, got) for got in (regular_grid(picture), plain.pixels(), mesh.pixels())]
        sizes = [len(data := encode_ply(mesh)), len(lzma.compress(data)), jpeg_bytes(picture, scores[-1])]
        figures[name] = [*scores, *(size / 1000 for size in sizes)]
    figures["mean"] = np.mean(list(figures.values()), axis=0).tolist()
    yield from ([name, *(f"{figure:.1f}" for figure in row)] for name, row in figures.items())


def interpolators(pictures: Pictures) -> Rows:
    yield ["vertices", *INTERPOLATORS]
    cases = [(count, "") for count in (1000, 2000, 5000, VERTICES, 15_000)]
    for count, kind in [*cases, (VERTICES, ", pixels' own values"), (VERTICES, ", flipped")]:
        scores = []
        for picture in pictures.values():
            grey = np.asarray(picture.convert("L"))
            mesh = viewer.triangulate(grey, count, flip="flipped" in kind)
            if "own" in kind:
                column, row = mesh.points.astype(int).T
                mesh = replace(mesh, colours=grey[row, column, None])
            drawn = [mesh.pixels(interpolator(mesh, name))[..., 0] for name in INTERPOLATORS]
            scores.append([(psnr(mse(grey, got)), ssim(grey, got)) for got in drawn])
        yield [f"{count:,}{kind}", *(f"{db:.2f} / {alike:.3f}" for db, alike in np.mean(scores, axis=0))]


def colours(pictures: Pictures) -> Rows:
    yield ["--colour", "PSNR, dB", "SSIM"]
    for layout, mode in (("shared", "RGB"), ("separate", "RGB"), ("separate", "YCbCr"), ("co", "RGB")):
        scores = []
        for picture in pictures.values():
            pixels = viewer.triangulate(np.asarray(picture.convert(mode)), VERTICES, colour=layout).pixels()
            got = np.asarray(Image.frombytes(mode, picture.size, pixels.tobytes()).convert("RGB"))
            scores.append((decibels(picture, got), ssim(luma(np.asarray(picture)), luma(got))))
        db, alike = np.mean(scores, axis=0)
        yield [f"{layout}, {mode}", f"{db:.2f}", f"{alike:.3f}"]


def speed(pictures: Pictures) -> Rows:
    yield ["picture", "seconds to triangulate"]
    viewer.triangulate(np.eye(8))  # loads SciPy
    for name, picture in pictures.items():
        yield [name, f"{seconds(partial(viewer.triangulate, np.asarray(picture), VERTICES)):.1f}"]


def seconds_to_draw(mesh: SparseMesh, name: str) -> float:
    fresh = replace(mesh)  # A copy has nothing cached.
    return seconds(lambda: fresh.pixels(interpolator(fresh, name)))


def drawing(pictures: Pictures) -> Rows:
    yield ["vertices", *INTERPOLATORS]
    square = np.asarray(next(iter(pictures.values())))[:512, :512]
    for count in (2000, 5000, VERTICES, 15_000):
        mesh = viewer.triangulate(square, count, flip=False)
        yield [f"{count:,}", *(f"{seconds_to_draw(mesh, name):.2f}" for name in INTERPOLATORS)]


def read(paths: list[Path]) -> Pictures:
    return {path.stem: Image.open(path).convert("RGB") for path in paths}


if __name__ == "__main__":
    print_chosen_table_of_pictures(__doc__, read, quality, interpolators, colours, speed, drawing)
