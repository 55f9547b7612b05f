"""From samples as a file has them to a Picture: full scale, straight alpha, sRGB, upright.

Each step works in place, a band of rows at a time, so a large picture is held only once.
"""

from collections.abc import Callable

import numpy as np

from viewer.core.pixels import Array, quantise, white_level
from viewer.images.colour.ranges import UNIT, display_range
from viewer.images.picture import Picture
from viewer.images.readers.exif import upright
from viewer.images.readers.reader import BAND, COLOUR_CHANNELS, Model, Raster, bands

# Little CMS prepares a transform anew for each band, so it gets larger ones.
_PROFILE_BAND = 1 << 21


def develop(raster: Raster, name: str) -> Picture:
    """The picture that `raster` describes. `name` is for its warnings."""
    samples = np.atleast_3d(raster.samples)
    model = raster.model or ("grey" if samples.shape[2] < 3 else "RGB")
    colours = COLOUR_CHANNELS[model]
    depth = raster.depth or describe(samples.dtype, model, samples.shape[2] > colours, raster.bits)
    warnings = [f"{raster.damage}; showing what is readable"] if raster.damage else []
    warnings += [raster.remark] if raster.remark else []

    samples = _full_scale(samples, raster, colours)
    if raster.premultiplied and samples.shape[2] > colours:
        _straighten(samples)
    profile, convert, complaint = _conversion(raster, model, samples.dtype)
    warnings += [complaint] if complaint else []
    if convert:
        by_little_cms = raster.icc and (model == "CMYK" or samples.dtype == np.uint8)
        samples = _converted(samples, colours, convert, _PROFILE_BAND if by_little_cms else BAND)

    return Picture(
        upright(samples[..., 0] if samples.shape[2] == 1 else samples, raster.orientation),
        depth=depth,
        profile=profile,
        warnings=tuple(f"{name}: {warning}" for warning in warnings),
        display_range=UNIT if convert else display_range(samples, raster.no_data),
    )


def describe(dtype: np.dtype, model: str, alpha: bool, bits: int = 0) -> str:
    """A depth for people, such as "16-bit RGBA"."""
    kind = {"f": "float ", "i": "signed "}.get(dtype.kind, "")
    channels = model if not alpha else "RGBA" if model == "RGB" else f"{model} with alpha"
    return f"{bits or dtype.itemsize * 8}-bit {kind}{channels}"


def _full_scale(samples: Array, raster: Raster, colours: int) -> Array:
    """Writable uint8 or uint16 whose white is all ones, or else float32."""
    dtype = samples.dtype.newbyteorder("=")
    if dtype in (np.uint8, np.uint16):
        samples = np.require(samples, dtype, "W")
        white = raster.maximum or (1 << (raster.bits or 8 * dtype.itemsize)) - 1
        if white != white_level(dtype):
            table = np.rint(np.arange(white + 1) * (white_level(dtype) / white)).astype(dtype)
            for rows in bands(*samples.shape[:2]):
                samples[rows] = table.take(samples[rows], mode="clip")
        return samples
    floats = np.require(samples, np.float32, "W")
    if dtype.kind != "f":
        # Wide and signed integers are measurements, and keep their values, unless they are said to be colour.
        is_colour = raster.icc or raster.model == "CMYK"
        floats[..., 0 if is_colour else colours :] /= np.iinfo(dtype).max
    return floats


def _straighten(samples: Array) -> None:
    for rows in bands(*samples.shape[:2]):
        colour, alpha = samples[rows, :, :-1], samples[rows, :, -1:]
        with np.errstate(all="ignore"):
            straight = np.where(alpha > 0, np.divide(colour, alpha, dtype=np.float32), 0)
        colour[...] = quantise(straight, samples.dtype)


def _conversion(
    raster: Raster, model: Model, dtype: np.dtype
) -> tuple[str, Callable[[Array], Array] | None, str]:
    """The name of the colour space, the way from it to sRGB if one is needed, and any complaint."""
    if model in ("grey", "RGB") and not raster.icc and not raster.cicp:
        return "", None, ""
    from viewer.images.colour import cicp
    from viewer.images.colour import profiles as colour

    plain = {"CMYK": colour.from_cmyk, "Lab": colour.from_lab}.get(model)
    try:
        if raster.icc and model != "Lab":
            return *colour.from_profile(raster.icc, model, dtype), ""
        if raster.cicp:
            return *cicp.from_code_points(*raster.cicp), ""
    except colour.UnusableProfileError as error:
        return "", plain, f"the colour profile {error}; shown as {'plain CMYK' if plain else 'sRGB'}"
    return "", plain, ""


def _converted(samples: Array, colours: int, convert: Callable[[Array], Array], band: int) -> Array:
    shown = min(colours, 3)
    height, width, channels = samples.shape
    for rows in bands(height, width, band):
        samples[rows, :, :shown] = convert(samples[rows, :, :colours])
        if shown < colours < channels:
            samples[rows, :, shown] = samples[rows, :, colours]  # Alpha moves up into black's place.
    return samples[..., : channels - colours + shown]
