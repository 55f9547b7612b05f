"""Give coarse bands the detail of a fine panchromatic picture."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from viewer.core.arrays import Floats
from viewer.core.blas import one_blas_thread
from viewer.core.errors import check_choice
from viewer.core.samples import as_type
from viewer.methods import table
from viewer.pansharpening.classic import Brovey, ValueReplacement
from viewer.pansharpening.fitted import Fitted
from viewer.pansharpening.interpolator import Interpolator
from viewer.pansharpening.rasters import Block, Raster, RasterPair, Readings, Region

Sharpener = Callable[[Block], Floats]  # gives (N, H, W) floats in the bands' units

DEFAULT_SHARPENER = "fitted"
DEFAULT_INTERPOLATOR = "bicubic"
# Each takes what it must know of the whole scene from a survey, so that all blocks are treated alike.
SHARPENERS: dict[str, Callable[[list[Block], Interpolator], Sharpener]] = {
    "fitted": Fitted,
    "hsv": ValueReplacement,
    "brovey": Brovey,
}


@one_blas_thread()
def pansharpen(
    pan: ArrayLike,
    bands: ArrayLike,
    method: str = DEFAULT_SHARPENER,
    *,
    interpolator: str = DEFAULT_INTERPOLATOR,
) -> Readings:
    """The (h, w, N) bands at the (H, W) of the pan, in their own type and units. Both cover the same ground.

    `interpolator` is any of the viewer's methods. No-data is NaN, or masked in a masked array. It comes back
    as NaN, or 0 in integers, and masked if either input was a masked array.
    """
    pan = np.asanyarray(pan)
    bands = np.asanyarray(bands)
    scene = RasterPair(Raster.of("the pan", pan), Raster.of("the bands", bands))
    result = assembled(scene, sharpened(scene, method, interpolator), bands.dtype)
    result = result if bands.ndim == 3 else result[..., 0]
    return result if np.ma.isMaskedArray(pan) or np.ma.isMaskedArray(bands) else result.data


def sharpened(
    scene: RasterPair, method: str, interpolator: str, stretch: bool = False
) -> Iterator[tuple[Region, Readings | None]]:
    """Each of the scene's regions with its masked (N, rows, columns) result, or None if it has no data.

    With `stretch` the results are uint8, for display.
    """
    check_choice("pan-sharpening method", method, SHARPENERS)
    check_choice("interpolator", interpolator, table.METHODS)
    survey = scene.survey()
    if not survey:
        yield from ((region, None) for region in scene.regions())
        return
    sharpen = SHARPENERS[method](survey, Interpolator(interpolator, survey))
    dtype = scene.bands.dtype
    if stretch:
        sharpen = _stretched(sharpen, survey)
        dtype = np.dtype(np.uint8)
    for region in scene.regions():
        if (block := scene.block(region)) is None:
            yield region, None
        else:
            values = as_type(sharpen(block)[:, *block.kept], dtype)
            yield (
                region,
                np.ma.array(values, mask=np.broadcast_to(~block.pan_valid[block.kept], values.shape)),
            )


def assembled(
    scene: RasterPair, results: Iterator[tuple[Region, Readings | None]], dtype: np.dtype
) -> np.ma.MaskedArray:
    """The results of `sharpened` as one (H, W, N) array. Under its mask lies NaN, or 0 in integers."""
    blank = np.nan if dtype.kind == "f" else 0
    values = np.full((*scene.pan.shape[1:], scene.bands.shape[0]), blank, dtype)
    missing = np.ones(scene.pan.shape[1:], bool)
    for region, result in results:
        if result is not None:
            values[region.slices()] = np.ma.filled(result, blank).transpose(1, 2, 0)
            missing[region.slices()] = np.ma.getmaskarray(result)[0]
    return np.ma.array(
        values, mask=missing[..., None].repeat(values.shape[2], 2) if missing.any() else np.ma.nomask
    )


def _stretched(sharpen: Sharpener, survey: list[Block]) -> Sharpener:
    """Map each band's 1st and 99th percentiles to 0 and 255 (Riehle 2006, equation 6.2)."""
    values = np.concatenate(
        [block.kept_values(sharpen(block)).astype(np.float32) for block in survey], axis=1
    )
    low, high = np.percentile(values, [1, 99], axis=1)[..., None, None]
    gain = 255 / np.where(high > low, high - low, np.inf)
    return lambda block: (sharpen(block) - low) * gain
