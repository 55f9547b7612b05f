"""A pan and its bands, read block by block, so that a scene of any size fits in memory."""

import itertools
import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from viewer.core.arrays import Floats, Mask, Plane
from viewer.core.errors import UsageError, ViewerError
from viewer.pansharpening import resampling
from viewer.pansharpening.resampling import Alignment, Axis

# A sensor's values in its own units: integers or floats of any width, and possibly masked.
Readings: TypeAlias = NDArray[Any]

BLOCK_SIDE = 256  # pan pixels
_SURVEY_VALUES = 4_000_000  # A survey stops reading at about this many numbers.
_FILL_DEPTH = 6  # pixels


class Region(NamedTuple):
    """A rectangle of a raster's pixels."""

    rows: range
    columns: range

    def slices(self, within: "Region | None" = None) -> tuple[slice, slice]:
        """Its place in the whole raster, or in an array that holds another region."""
        top, left = (within.rows.start, within.columns.start) if within else (0, 0)
        return (
            slice(self.rows.start - top, self.rows.stop - top),
            slice(self.columns.start - left, self.columns.stop - left),
        )


@dataclass(frozen=True)
class Raster:
    """Bands on one grid, in memory or in files."""

    name: str
    shape: tuple[int, int, int]  # bands, rows, columns
    dtype: np.dtype
    read: Callable[[Region], Readings]  # (bands, rows, columns), a masked array where there is no-data

    @classmethod
    def of(cls, name: str, array: Readings) -> "Raster":
        """From an (H, W) or (H, W, N) array, which may be masked."""
        if array.ndim not in (2, 3) or array.size == 0:
            raise UsageError(f"{name}: must have the shape (H, W) or (H, W, N), not {array.shape}")
        if array.dtype.kind not in "uif":
            raise UsageError(f"{name}: must hold integers or floats, not {array.dtype}")
        planes = np.atleast_3d(array).transpose(2, 0, 1)
        return cls(name, planes.shape, array.dtype, lambda region: planes[:, *region.slices()])

    @classmethod
    def stacked(cls, rasters: list["Raster"]) -> "Raster":
        """The bands of several rasters of one size, in a type that holds them all."""
        first = rasters[0]
        for other in rasters:
            if other.shape[1:] != first.shape[1:]:
                raise ViewerError(f"{other.name}: differs in size from {first.name}")
        shape = sum(each.shape[0] for each in rasters), *first.shape[1:]
        dtype = np.result_type(*(each.dtype for each in rasters))
        return cls(
            first.name, shape, dtype, lambda region: np.ma.vstack([each.read(region) for each in rasters])
        )

    def values(self, region: Region) -> Floats:
        """A region as float64, with NaN for no-data."""
        stored = self.read(region)
        return np.where(np.ma.getmaskarray(stored) | ~np.isfinite(stored), np.nan, stored).astype(np.float64)


@dataclass(frozen=True)
class Block:
    """A region of a scene with a margin around it. No-data is filled in, and noted."""

    pan: Plane  # (H, W)
    bands: Floats  # (N, h, w)
    alignment: Alignment
    pan_valid: Mask  # (H, W): the pan and all the bands have data here
    bands_valid: Mask  # (h, w): likewise
    kept: tuple[slice, slice]  # the region within `pan`

    def reduced(self, plane: Plane) -> Plane:
        """Reduce a plane from the pan's grid to the bands'. It gets their gaps, filled as theirs are."""
        return _filled(resampling.reduce(plane, self.alignment), self.bands_valid)

    def kept_values(self, planes: Floats) -> Floats:
        """The values of planes on the pan's grid that are in the region and valid, along the last axis."""
        return planes[..., *self.kept][..., self.pan_valid[self.kept]]


class RasterPair:
    """A pan and bands that overlap. With no `alignment`, they are taken to cover the same ground."""

    def __init__(self, pan: Raster, bands: Raster, alignment: Alignment | None = None) -> None:
        count, height, width = pan.shape
        _, rows, columns = bands.shape
        self.pan = pan
        self.bands = bands
        self.alignment = alignment or Alignment(
            Axis(height, rows, rows / height), Axis(width, columns, columns / width)
        )
        if count != 1:
            raise UsageError(f"{pan.name}: a pan must have one band, not {count}; the pan comes first")
        if max(axis.scale for axis in self.alignment) > 1.001:
            raise UsageError(f"{pan.name}: is coarser than {bands.name}; the pan comes first")
        if alignment is None and abs(rows * width - columns * height) > 2 * (width + height):
            raise UsageError(
                f"{pan.name} ({width}x{height}) and {bands.name} ({columns}x{rows}) differ in shape, "
                "so they cannot cover the same ground"
            )

    def regions(self) -> list[Region]:
        """The pan's blocks, cut to where the bands reach, in reading order."""
        spans = (
            [
                resampling.common(range(at, at + BLOCK_SIDE), axis.overlap)
                for at in range(0, axis.pan_length, BLOCK_SIDE)
            ]
            for axis in self.alignment
        )
        return [Region(rows, columns) for rows, columns in itertools.product(*spans) if rows and columns]

    def block(self, region: Region) -> Block | None:
        """None if the region holds only no-data."""
        pan_rows, band_rows, down = self.alignment.rows.around(region.rows)
        pan_columns, band_columns, across = self.alignment.columns.around(region.columns)
        pan_region = Region(pan_rows, pan_columns)
        band_region = Region(band_rows, band_columns)
        alignment = Alignment(down, across)
        pan = self.pan.values(pan_region)[0]
        bands = self.bands.values(band_region)
        has_pan = ~np.isnan(pan)
        has_bands = ~np.isnan(bands.sum(axis=0))
        pan_valid = has_pan & resampling.nearest(has_bands, alignment)
        kept = region.slices(within=pan_region)
        if not pan_valid[kept].any():
            return None
        bands_valid = has_bands & (has_pan.all() or resampling.reduce(has_pan, alignment) > 0)
        return Block(
            _filled(pan, has_pan), _filled(bands, bands_valid), alignment, pan_valid, bands_valid, kept
        )

    def survey(self) -> list[Block]:
        """Blocks for the scene's statistics: all of a small scene, scattered over a large one."""
        regions = self.regions()
        random.Random(0).shuffle(regions)
        blocks = []
        size = 0
        for block in filter(None, map(self.block, regions)):
            blocks.append(block)
            size += block.pan.size + block.bands.size
            if size > _SURVEY_VALUES:
                break
        return blocks


def mean_3x3(planes: Floats) -> Floats:
    padded = np.pad(planes, [(0, 0)] * (planes.ndim - 2) + [(1, 1)] * 2, mode="edge")
    rows = padded[..., :-2, :] + padded[..., 1:-1, :] + padded[..., 2:, :]
    return (rows[..., :-2] + rows[..., 1:-1] + rows[..., 2:]) / 9


def _filled(planes: Floats, valid: Mask) -> Floats:
    """`planes` with the valid pixels grown into the others, so that no filter meets a false edge."""
    if valid.all():
        return planes
    far = planes[..., valid].mean(axis=-1)[..., None, None]
    planes = np.where(valid, planes, 0)
    for _ in range(_FILL_DEPTH):
        share = mean_3x3(valid.astype(np.float64))
        np.divide(mean_3x3(planes), share, out=planes, where=~valid & (share > 0))
        valid = share > 0
    return np.where(valid, planes, far)
