"""Sharpened blocks into a tiled GeoTIFF on the pan's grid, whole or not at all."""

import contextlib
import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.enums import ColorInterp
from rasterio.errors import RasterioError

from viewer.core.errors import ViewerError
from viewer.core.files import written_whole
from viewer.core.stderr import intercepted
from viewer.images.metadata.record import Metadata
from viewer.pansharpening.geotiff_read import Dataset, OpenFiles
from viewer.pansharpening.rasters import BLOCK_SIDE, Readings, Region

_RGB = [ColorInterp.red, ColorInterp.green, ColorInterp.blue]


def write(
    path: str,
    source: OpenFiles,
    results: Iterable[tuple[Region, Readings | None]],
    stretched: bool,
    metadata: Metadata,
) -> None:
    """Write the results of `sharpened`. Gaps get the bands' no-data value, or failing that NaN or a mask."""
    dtype = np.dtype(np.uint8) if stretched else source.scene.bands.dtype
    nodata = None if stretched else _nodata(source, dtype)
    with written_whole(path) as draft:
        with _writing(path):
            output = rasterio.open(draft, "w", **_profile(source, dtype, nodata, stretched))
        try:
            _describe(output, source, stretched)
            output.update_tags(**_credits(metadata))
            for region, result in results:
                if result is None:
                    continue
                with _writing(path):
                    output.write(_filled(result, nodata), window=region.slices())
                    if nodata is None:
                        output.write_mask(~np.ma.getmaskarray(result)[0], window=region.slices())
        finally:
            with _writing(path):
                output.close()
        with _writing(path):
            _read_back(draft)


@contextlib.contextmanager
def _writing(path: str) -> Iterator[None]:
    try:
        with intercepted(rb"_tiff\w+Proc: "):
            yield
    except (RasterioError, UnicodeError) as error:
        cause = "GDAL needs a name in UTF-8" if isinstance(error, UnicodeError) else "the disk may be full"
        raise ViewerError(f"{path}: cannot write: {cause}") from error


def _nodata(source: OpenFiles, dtype: np.dtype) -> float | None:
    stated = (file.dataset.nodata for file in source.bands if file.dataset.nodata is not None)
    return next(stated, math.nan if dtype.kind == "f" else None)


def _profile(source: OpenFiles, dtype: np.dtype, nodata: float | None, stretched: bool) -> dict[str, Any]:
    pan = source.pan.dataset
    count = source.scene.bands.shape[0]
    colours = [colour for file in source.bands for colour in file.each(file.dataset.colorinterp)]
    place = {"transform": pan.transform, "crs": pan.crs or source.bands[0].dataset.crs}
    if not source.pan.is_on_map:  # An unrectified scene is placed by control points or by polynomials.
        place = {"gcps": pan.gcps[0], "crs": pan.gcps[1], "rpcs": pan.rpcs}
    return {
        "driver": "GTiff",
        "width": pan.width,
        "height": pan.height,
        "count": count,
        "dtype": dtype,
        "nodata": nodata,
        **place,
        "photometric": "RGB" if colours[:3] == _RGB or (stretched and count >= 3) else "MINISBLACK",
        "alpha": "UNSPECIFIED",
        "tiled": True,
        "blockxsize": BLOCK_SIDE,
        "blockysize": BLOCK_SIDE,
        "compress": "deflate",
        "zlevel": 1,
        "predictor": 3 if dtype.kind == "f" else 2,
        "bigtiff": "IF_SAFER",
    }


def _describe(output: Dataset, source: OpenFiles, stretched: bool) -> None:
    """Carry over the bands' names, and the scales and offsets that give their physical units."""
    for field in ("descriptions",) if stretched else ("descriptions", "scales", "offsets", "units"):
        values = [value for file in source.bands for value in file.each(getattr(file.dataset, field))]
        setattr(output, field, ["" if value is None else value for value in values])
    output.update_tags(AREA_OR_POINT=source.pan.dataset.tags().get("AREA_OR_POINT", "Area"))


def _credits(metadata: Metadata) -> dict[str, object]:
    """The TIFF tags that GDAL can write."""
    tags: dict[str, object] = {
        "TIFFTAG_ARTIST": metadata.author,
        "TIFFTAG_COPYRIGHT": metadata.copyright,
        "TIFFTAG_DATETIME": metadata.taken and f"{metadata.taken:%Y:%m:%d %H:%M:%S}",
    }
    if resolution := metadata.resolution:
        tags |= {
            "TIFFTAG_XRESOLUTION": resolution.x,
            "TIFFTAG_YRESOLUTION": resolution.y,
            "TIFFTAG_RESOLUTIONUNIT": 2,
        }
    return {name: value for name, value in tags.items() if value}


def _filled(result: Readings, nodata: float | None) -> Readings:
    """Gaps as `nodata`. A real value that has landed on it moves by the least step, not to be lost."""
    values = np.ma.getdata(result)
    if nodata is not None:
        towards = 1 if nodata <= 0 else -1
        marker = np.array(nodata).astype(values.dtype)
        beside = np.nextafter(marker, towards) if values.dtype.kind == "f" else int(nodata) + towards
        values = np.where(values == marker, beside, values)
    return np.where(np.ma.getmaskarray(result), np.array(nodata or 0).astype(values.dtype), values)


def _read_back(path: Path) -> None:
    """GDAL only logs a failure to write what it had cached, so a full disk shows only on reading."""
    with rasterio.open(path) as written:
        for _, window in written.block_windows():
            written.read(window=window, masked=True)
