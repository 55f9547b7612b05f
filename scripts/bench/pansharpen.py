"""Measure pan-sharpening, and print the tables of docs/sensors.md.

python -m scripts.bench.pansharpen TABLE DATA/pansharpen/landsat
"""

import tempfile
from pathlib import Path

import numpy as np
import rasterio
from PIL import Image
from rasterio.transform import Affine

import viewer
from scripts.bench.common import Rows, cost_of_ddtview, print_chosen_table
from viewer.core.arrays import Stored

TRIALS = [
    ("fitted", "bicubic"),
    ("fitted", "ddt"),
    ("brovey", "bicubic"),
    ("hsv", "bicubic"),
    ("hsv", "ddt"),
    ("hsv", "abe"),
]


def read(folder: Path) -> tuple[Stored, Stored]:
    """The pan and the (h, w, 4) bands, cropped so that both can be halved."""
    with rasterio.open(folder / "pan_example.tif") as pan, rasterio.open(folder / "ms_example.tif") as bands:
        return pan.read(1)[:, :796], bands.read().transpose(1, 2, 0)[:, :398]


def halved(values: Stored) -> Stored:
    total: Stored = values[::2, ::2] + values[::2, 1::2] + values[1::2, ::2] + values[1::2, 1::2]
    return total / 4


def quality(folder: Path) -> Rows:
    pan, truth = read(folder)
    pan, bands = halved(pan), halved(truth)
    planes = (Image.fromarray(plane) for plane in bands.transpose(2, 0, 1))
    results = {("none", "bicubic"): np.dstack([np.asarray(each.resize(pan.shape[::-1])) for each in planes])}
    for method, interpolator in TRIALS:
        results[method, interpolator] = viewer.pansharpen(pan, bands, method, interpolator=interpolator)

    yield ["method", "interpolator", "RMSE", "against bicubic", "spectral angle", "ERGAS"]
    wanted, baseline = truth[..., :3].reshape(-1, 3).astype(float), None
    for names, result in results.items():
        got = result[..., :3].reshape(-1, 3)
        squares = np.mean((got - wanted) ** 2, axis=0)
        rmse = np.sqrt(squares.mean())
        baseline = baseline or rmse
        angle = np.degrees(np.arctan2(np.linalg.norm(np.cross(got, wanted), axis=1), np.vecdot(got, wanted)))
        ergas = 100 / 2 * np.sqrt(np.mean(squares / wanted.mean(axis=0) ** 2))
        yield [*names, f"{rmse:.5f}", f"{rmse / baseline:.2f}", f"{angle.mean():.2f}°", f"{ergas:.2f}"]


def write_tiled(path: Path, planes: Stored, copies: int, metres: int) -> None:
    """A 16-bit GeoTIFF of `copies` by `copies` of the planes, written a copy at a time."""
    count, height, width = planes.shape
    place = {"crs": "EPSG:32630", "transform": Affine(metres, 0, 600000, 0, -metres, 4700000)}
    with (
        rasterio.Env(GDAL_CACHEMAX=16 << 20),
        rasterio.open(
            path, "w", "GTiff", width * copies, height * copies, count, dtype="uint16", **place
        ) as file,
    ):
        for top in range(0, height * copies, height):
            strip = np.tile((planes * 50000).astype(np.uint16), copies)
            file.write(strip, window=((top, top + height), (0, width * copies)))


def scene(folder: Path) -> Rows:
    pan, bands = read(folder)
    yield ["pan", "seconds", "peak memory, MB"]
    for copies in (4, 7, 10):
        with tempfile.TemporaryDirectory() as scratch:
            paths = [Path(scratch, name) for name in ("pan.tif", "bands.tif", "out.tif")]
            write_tiled(paths[0], pan[None], copies, 15)
            write_tiled(paths[1], bands.transpose(2, 0, 1), copies, 30)
            cost = cost_of_ddtview("pansharpen", *paths)
            size = "x".join(str(side * copies) for side in pan.shape[::-1])
            yield [size, f"{cost.seconds:.1f}", f"{cost.peak_bytes / 1e6:.0f}"]


if __name__ == "__main__":
    print_chosen_table(__doc__, quality, scene)
