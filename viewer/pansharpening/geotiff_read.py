"""A pan and its bands from files that GDAL reads, laid over each other by their transforms."""

import contextlib
import math
import os
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import rasterio
from rasterio._err import CPLE_BaseError  # GDAL's errors have no public base class.
from rasterio.enums import ColorInterp, Resampling
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.transform import Affine
from rasterio.vrt import WarpedVRT
from rasterio.warp import transform as reproject_points

from viewer.core.arrays import Points
from viewer.core.errors import ViewerError
from viewer.pansharpening.rasters import Raster, RasterPair, Readings, Region
from viewer.pansharpening.resampling import Alignment, Axis

Dataset = Any  # rasterio's, which has no type annotations

_CACHE_BYTES = 128 << 20  # GDAL would otherwise keep up to a twentieth of the machine's memory.
_UNNAMED_CRS = "EPSG:3857"  # GDAL warps only between named systems; any will do for both sides.
_DRIFT = 0.01  # Pan pixels by which two grids may part, over the whole scene, and still count as alike.


@dataclass(frozen=True)
class RasterFile:
    """One file. `indexes` number its bands from 1, leaving out a band of transparency."""

    name: str
    dataset: Dataset
    indexes: list[int]

    def each(self, values: Sequence[Any]) -> list[Any]:
        """Pick this file's `indexes` from values that the dataset gives for all its bands."""
        return [values[index - 1] for index in self.indexes]

    @property
    def is_on_map(self) -> bool:
        return not self.dataset.transform.is_identity


@dataclass(frozen=True)
class OpenFiles:
    """A scene, with the open files whose descriptions the output inherits."""

    scene: RasterPair
    pan: RasterFile
    bands: list[RasterFile]


@contextlib.contextmanager
def opened(pan_path: str, band_paths: Sequence[str]) -> Iterator[OpenFiles]:
    with contextlib.ExitStack() as stack:
        stack.enter_context(rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES, GDAL_TIFF_INTERNAL_MASK=True))
        stack.enter_context(warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning))
        pan, *bands = (_file(path, stack) for path in (pan_path, *band_paths))
        for file in bands:
            if file.is_on_map != pan.is_on_map:
                lost, placed = (pan, file) if file.is_on_map else (file, pan)
                raise ViewerError(f"{lost.name}: has no place on the map, but {placed.name} has")
        datasets, alignment = (
            _aligned(pan, bands, stack) if pan.is_on_map else ([each.dataset for each in bands], None)
        )
        stacked = Raster.stacked(list(map(_raster, bands, datasets)))
        yield OpenFiles(RasterPair(_raster(pan, pan.dataset), stacked, alignment), pan, bands)


def _file(path: str, stack: contextlib.ExitStack) -> RasterFile:
    if not os.path.isfile(path):
        raise ViewerError(f"{path}: {'it is not a file' if os.path.exists(path) else 'no such file'}")
    with _blamed(path, "not a GeoTIFF, nor any other raster that GDAL reads"):
        dataset = stack.enter_context(rasterio.open(os.path.abspath(path)))
    if not dataset.count or any("complex" in dtype for dtype in dataset.dtypes):
        raise ViewerError(f"{path}: holds no bands of real numbers")
    if dataset.transform.is_degenerate:
        raise ViewerError(f"{path}: its transform gives its pixels no area")
    with _blamed(path):
        return RasterFile(
            path, dataset, [index for index in dataset.indexes if not _is_alpha(dataset, index)]
        )


def _is_alpha(dataset: Dataset, index: int) -> bool:
    # GDAL labels any fourth 8-bit band alpha unless told otherwise, the near infrared too.
    if index == 1 or dataset.colorinterp[index - 1] != ColorInterp.alpha:
        return False
    glimpse = dataset.read(index, out_shape=tuple(min(side, 256) for side in dataset.shape))
    return bool(np.isin(glimpse, (0, glimpse.max())).mean() > 0.9)


def _raster(file: RasterFile, dataset: Dataset) -> Raster:
    """The file's bands, read from `dataset`: its own, or a warped view of it."""

    def read(region: Region) -> Readings:
        with _blamed(file.name):
            bands: Readings = dataset.read(file.indexes, window=region.slices(), masked=True)
        return bands

    shape = len(file.indexes), dataset.height, dataset.width
    return Raster(file.name, shape, np.dtype(file.dataset.dtypes[0]), read)


def _aligned(
    pan: RasterFile, bands: list[RasterFile], stack: contextlib.ExitStack
) -> tuple[list[Dataset], Alignment]:
    """The bands on one grid that is parallel to the pan's: the finest file's own, if that will do."""
    placements = [_to_pan_pixels(file, pan) for file in bands]
    finest = min(range(len(bands)), key=lambda index: abs(placements[index].determinant))
    placement = placements[finest]
    height, width = bands[finest].dataset.shape
    ratio = math.sqrt(abs(placement.determinant))
    parallel = Affine(abs(placement.a), 0, placement.c, 0, abs(placement.e), placement.f)
    if not _lies_on(bands[finest], pan, parallel):
        parallel = Affine.scale(ratio)
        height, width = (math.ceil(side / ratio) for side in pan.dataset.shape)

    datasets = []
    for file in bands:
        if file.dataset.shape == (height, width) and _lies_on(file, pan, parallel):
            datasets.append(file.dataset)
            continue
        warped = WarpedVRT(
            file.dataset,
            src_crs=file.dataset.crs or pan.dataset.crs or _UNNAMED_CRS,
            crs=pan.dataset.crs or file.dataset.crs or _UNNAMED_CRS,
            transform=pan.dataset.transform @ parallel,
            width=width,
            height=height,
            resampling=Resampling.cubic,
            dtype="float64",
            nodata=math.nan,
        )
        datasets.append(stack.enter_context(warped))
    rows = Axis(pan.dataset.height, height, 1 / parallel.e, -parallel.f / parallel.e)
    columns = Axis(pan.dataset.width, width, 1 / parallel.a, -parallel.c / parallel.a)
    return datasets, Alignment(rows, columns)


def _corners(file: RasterFile) -> list[tuple[int, int]]:
    return [(x, y) for y in (0, file.dataset.height) for x in (0, file.dataset.width)]


def _corners_on_pan(file: RasterFile, pan: RasterFile) -> Points:
    """The file's four corners, as x and y in the pan's pixels."""
    xs, ys = zip(*(file.dataset.transform @ corner for corner in _corners(file)), strict=True)
    if file.dataset.crs and pan.dataset.crs and file.dataset.crs != pan.dataset.crs:
        with _blamed(file.name, f"does not overlap {pan.name}, or cannot be brought into its projection"):
            xs, ys = reproject_points(file.dataset.crs, pan.dataset.crs, xs, ys)
    return np.array([~pan.dataset.transform @ point for point in zip(xs, ys, strict=True)])


def _to_pan_pixels(file: RasterFile, pan: RasterFile) -> Affine:
    """From the file's pixels to the pan's; only roughly, between projections. Refuses a file elsewhere."""
    corners = _corners_on_pan(file, pan)
    shared = np.minimum(corners.max(axis=0), pan.dataset.shape[::-1]) - np.maximum(corners.min(axis=0), 0)
    if not (np.isfinite(corners).all() and (shared > _DRIFT).all()):
        raise ViewerError(f"{file.name}: does not overlap {pan.name}")
    right = (corners[1] - corners[0]) / file.dataset.width
    down = (corners[2] - corners[0]) / file.dataset.height
    return Affine(*np.column_stack([right, down, corners[0]]).ravel())


def _lies_on(file: RasterFile, pan: RasterFile, placement: Affine) -> bool:
    expected = [placement @ corner for corner in _corners(file)]
    return bool(np.abs(_corners_on_pan(file, pan) - expected).max() < _DRIFT)


@contextlib.contextmanager
def _blamed(name: str, cause: str = "the file is cut off or damaged") -> Iterator[None]:
    try:
        yield
    except UnicodeError as error:
        raise ViewerError(f"{name}: GDAL needs its name and its tags to be in UTF-8") from error
    except (RasterioError, CPLE_BaseError) as error:
        raise ViewerError(f"{name}: {cause if os.access(name, os.R_OK) else 'permission denied'}") from error
