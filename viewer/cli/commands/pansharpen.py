"""ddtview pansharpen: GeoTIFFs block by block through rasterio, and ordinary pictures in memory."""

import argparse
import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from tqdm import tqdm

from viewer.cli.inputs import read_input
from viewer.cli.outputs import add_metadata_options, check_outputs, label_for
from viewer.core.arrays import Stored
from viewer.core.blas import one_blas_thread
from viewer.core.errors import UsageError, ViewerError, check_choice, import_extra
from viewer.core.files import expand_wildcards
from viewer.core.pixels import has_alpha, white_level
from viewer.images.colour.ranges import display_range
from viewer.images.image_file import ImageFile
from viewer.images.load import read_metadata
from viewer.images.save import OutputPage, check_writable, save_pages, writer_for
from viewer.images.source import Source
from viewer.images.writers.formats import Holds
from viewer.methods import table
from viewer.pansharpening.pansharpen import (
    DEFAULT_INTERPOLATOR,
    DEFAULT_SHARPENER,
    SHARPENERS,
    assembled,
    sharpened,
)
from viewer.pansharpening.rasters import Raster, RasterPair, Region

_TIFF = (".tif", ".tiff")
_ORDINARY = (".png", ".jpg", ".jpeg", ".bmp", ".webp", ".pgm", ".ppm", ".pnm", ".pfm")


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("pan", metavar="PAN", help="the fine panchromatic picture")
    add(
        "bands",
        metavar="BANDS",
        nargs="+",
        help="one file of bands or a file for each: red, green, blue, infrared",
    )
    add("output", metavar="OUT", help="a GeoTIFF of all the bands, or a picture of the first three")
    add("--method", default=DEFAULT_SHARPENER, help=f"{', '.join(SHARPENERS)} (default: %(default)s)")
    add(
        "--interpolator",
        default=DEFAULT_INTERPOLATOR,
        metavar="NAME",
        help=f"what enlarges the bands: {', '.join(table.METHODS)} (default: %(default)s)",
    )
    add(
        "--stretch",
        action="store_true",
        help="write 8 bits for display, clipping 1%% at either end of each band",
    )
    add_metadata_options(parser)


@one_blas_thread()
def run(args: argparse.Namespace) -> int:
    check_choice("pan-sharpening method", args.method, SHARPENERS)
    check_choice("interpolator", args.interpolator, table.METHODS)
    args.bands = expand_wildcards(args.bands)
    check_writable(args.output)
    check_outputs([args.output], [args.pan, *args.bands])
    to_tiff = _suffix(args.output) in _TIFF
    mapped = [path for path in (args.pan, *args.bands) if _suffix(path) not in _ORDINARY]
    if not mapped and not to_tiff:
        scene = RasterPair(_picture(args.pan), Raster.stacked([_picture(path) for path in args.bands]))
        _save_picture(scene, args, args.stretch)
        return 0

    import_extra("rasterio", "geo", f"{[*mapped, args.output][0]}: working with GeoTIFFs")
    from viewer.pansharpening import geotiff_read, geotiff_write

    with geotiff_read.opened(args.pan, args.bands) as source:
        if to_tiff:
            results = _results(source.scene, args, args.stretch)
            metadata = label_for(read_metadata(args.pan), args).metadata
            geotiff_write.write(args.output, source, results, args.stretch, metadata)
        else:
            # In a format for display, a satellite's numbers would show as nearly black.
            needs_stretch = source.scene.bands.dtype != np.uint8 and not _holds_numbers(args.output)
            _save_picture(source.scene, args, args.stretch or needs_stretch, are_numbers=True)
    return 0


def _results(
    scene: RasterPair, args: argparse.Namespace, stretch: bool
) -> Iterator[tuple[Region, Stored | None]]:
    _check_not_a_band(scene, args)
    results = sharpened(scene, args.method, args.interpolator, stretch)
    has_data = False
    for region, result in tqdm(results, total=len(scene.regions()), unit="block", disable=None, leave=False):
        has_data |= result is not None
        yield region, result
    if not has_data:
        raise ViewerError(
            f"{scene.bands.name}: does not overlap {scene.pan.name}, except where there is no data"
        )


def _check_not_a_band(scene: RasterPair, args: argparse.Namespace) -> None:
    if not os.path.isfile(args.output):
        return
    # If the user forgot the output's name, the last band's file would be taken for it and replaced.
    file_for_each = len(args.bands) == scene.bands.shape[0]
    if file_for_each and _shape(args.output) == scene.bands.shape[1:] != scene.pan.shape[1:]:
        raise UsageError(f"{args.output}: has the bands' size, so it looks like one of them; name OUT last")


def _shape(path: str) -> tuple[int, int] | None:
    """A picture file's rows and columns, from its header."""
    with contextlib.suppress(ViewerError), ImageFile(Source.of(path)) as file, file.source.named_in_errors():
        return file.reader.header(0).size[::-1]
    return None


def _picture(path: str) -> Raster:
    pixels = read_input(path).pixels
    if has_alpha(pixels):
        pixels = np.ma.masked_where(np.broadcast_to(pixels[..., -1:] == 0, pixels.shape), pixels)[..., :-1]
    return Raster.of(path, pixels)


def _save_picture(
    scene: RasterPair, args: argparse.Namespace, stretch: bool, are_numbers: bool = False
) -> None:
    """The first three bands, or the only one, transparent where there is no data."""
    count, height, width = scene.bands.shape[0], *scene.pan.shape[1:]
    if count == 2:
        raise UsageError(f"{args.output}: a picture cannot hold two bands; write a .tif")
    check_writable(args.output, (width, height))
    dtype = np.dtype(np.uint8) if stretch else scene.bands.dtype
    result = assembled(scene, _results(scene, args, stretch), dtype)[..., :3]
    if are_numbers and dtype != np.uint8:
        dtype = np.promote_types(dtype, np.float32)
    pixels = np.ma.filled(result, 0).astype(dtype, copy=False)
    if np.ma.is_masked(result):
        pixels = np.dstack([pixels, ~np.ma.getmaskarray(result)[..., 0] * dtype.type(white_level(dtype))])
    label = label_for(read_metadata(args.pan), args)._replace(measurements=are_numbers)
    save_pages([OutputPage(pixels, label, display_range(pixels))], args.output)


def _holds_numbers(path: str) -> bool:
    return Holds.MEASUREMENTS in writer_for(path).holds


def _suffix(path: str) -> str:
    return Path(path).suffix.lower()
