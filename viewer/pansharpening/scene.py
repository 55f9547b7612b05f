"""A pan and its bands, read block by block, so that a scene of any size fits in memory."""

import itertools
import random
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from viewer.core.errors import UsageError, ViewerError
from viewer.core.pixels import Array
from viewer.pansharpening import grids
from viewer.pansharpening.grids import Axis, Grid

BLOCK = 256  # pan pixels
_SURVEY_VALUES = 4_000_000  # A survey stops reading at about this many numbers.
_FILL_DEPTH = 6  # pixels

Window = tuple[range, range]  # rows, columns


@dataclass(frozen=True)
class Raster:
    """Bands on one grid, in memory or in files."""

    name: str
    shape: tuple[int, int, int]  # bands, rows, columns
    dtype: np.dtype
    read: Callable[[Window], Array]  # (bands, rows, columns), a masked array where there is no-data

    @classmethod
    def of(cls, name: str, array: Array) -> "Raster":
        """From an (H, W) or (H, W, N) array, which may be masked."""
        if array.ndim not in (2, 3) or array.size == 0:
            raise UsageError(f"{name}: must have the shape (H, W) or (H, W, N), not {array.shape}")
        if array.dtype.kind not in "uif":
            raise UsageError(f"{name}: must hold integers or floats, not {array.dtype}")
        planes = np.atleast_3d(array).transpose(2, 0, 1)
        return cls(name, planes.shape, array.dtype, lambda window: planes[:, *as_slices(window)])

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
            first.name, shape, dtype, lambda window: np.ma.vstack([each.read(window) for each in rasters])
        )

    def values(self, window: Window) -> Array:
        """A window as float64, with NaN for no-data."""
        stored = self.read(window)
        return np.where(np.ma.getmaskarray(stored) | ~np.isfinite(stored), np.nan, stored).astype(np.float64)


@dataclass(frozen=True)
class Block:
    """A window of a scene with a margin around it. No-data is filled in, and noted."""

    pan: Array  # (H, W)
    bands: Array  # (N, h, w)
    grid: Grid
    pan_valid: Array  # (H, W): the pan and all the bands have data here
    bands_valid: Array  # (h, w): likewise
    kept: tuple[slice, slice]  # the window within `pan`

    def reduced(self, plane: Array) -> Array:
        """A plane of the pan's grid on the bands', with the same holes as they have, filled the same way."""
        return _filled(grids.reduce(plane, self.grid), self.bands_valid)

    def kept_values(self, planes: Array) -> Array:
        """The values of planes on the pan's grid that are in the window and valid, along the last axis."""
        return planes[..., *self.kept][..., self.pan_valid[self.kept]]


class Scene:
    """A pan and bands that overlap. With no `grid`, they are taken to cover the same ground."""

    def __init__(self, pan: Raster, bands: Raster, grid: Grid | None = None) -> None:
        count, height, width = pan.shape
        _, rows, columns = bands.shape
        self.pan, self.bands = pan, bands
        self.grid = grid or (Axis(height, rows, rows / height), Axis(width, columns, columns / width))
        if count != 1:
            raise UsageError(f"{pan.name}: a pan must have one band, not {count}; the pan comes first")
        if max(axis.scale for axis in self.grid) > 1.001:
            raise UsageError(f"{pan.name}: is coarser than {bands.name}; the pan comes first")
        if grid is None and abs(rows * width - columns * height) > 2 * (width + height):
            raise UsageError(
                f"{pan.name} ({width}x{height}) and {bands.name} ({columns}x{rows}) differ in shape, "
                "so they cannot cover the same ground"
            )

    def windows(self) -> list[Window]:
        """The pan's blocks, cut to where the bands reach, in reading order."""
        spans = (
            [grids.common(range(at, at + BLOCK), axis.overlap) for at in range(0, axis.pan_length, BLOCK)]
            for axis in self.grid
        )
        return [(rows, columns) for rows, columns in itertools.product(*spans) if rows and columns]

    def block(self, window: Window) -> Block | None:
        """None if the window holds only no-data."""
        pan_window, band_window, grid = zip(*map(Axis.around, self.grid, window), strict=True)
        pan, bands = self.pan.values(pan_window)[0], self.bands.values(band_window)
        has_pan, has_bands = ~np.isnan(pan), ~np.isnan(bands.sum(axis=0))
        pan_valid = has_pan & grids.nearest(has_bands, grid)
        kept = as_slices(window, (pan_window[0].start, pan_window[1].start))
        if not pan_valid[kept].any():
            return None
        bands_valid = has_bands & (has_pan.all() or grids.reduce(has_pan, grid) > 0)
        return Block(_filled(pan, has_pan), _filled(bands, bands_valid), grid, pan_valid, bands_valid, kept)

    def survey(self) -> list[Block]:
        """Blocks for the scene's statistics: all of a small scene, scattered over a large one."""
        windows = self.windows()
        random.Random(0).shuffle(windows)
        blocks, size = [], 0
        for block in filter(None, map(self.block, windows)):
            blocks.append(block)
            size += block.pan.size + block.bands.size
            if size > _SURVEY_VALUES:
                break
        return blocks


def as_slices(window: Window, origin: tuple[int, int] = (0, 0)) -> tuple[slice, slice]:
    rows, columns = (slice(span.start - at, span.stop - at) for span, at in zip(window, origin, strict=True))
    return rows, columns


def mean_3x3(planes: Array) -> Array:
    padded = np.pad(planes, [(0, 0)] * (planes.ndim - 2) + [(1, 1)] * 2, mode="edge")
    rows = padded[..., :-2, :] + padded[..., 1:-1, :] + padded[..., 2:, :]
    return (rows[..., :-2] + rows[..., 1:-1] + rows[..., 2:]) / 9


def _filled(planes: Array, valid: Array) -> Array:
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
