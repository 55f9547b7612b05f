"""From samples as a file has them to full-scale sRGB, or their own RGB, with straight alpha.

Each step works in place, a band of rows at a time, so a large picture is held only once.
"""

from typing import TYPE_CHECKING

import numpy as np

from viewer.core.arrays import Floats, Stored
from viewer.core.pixels import as_floats, bands, quantise, srgb_to_linear, white_level
from viewer.images.colour.models import Model
from viewer.images.colour.ranges import UNIT, display_range
from viewer.images.metadata.record import Metadata
from viewer.images.picture import Picture
from viewer.images.readers.reader import Decoded, describe

if TYPE_CHECKING:
    from viewer.images.colour.spaces import Conversion

_CLIPPING_SAMPLES = 256  # along each axis, at least
_ROUNDING = 0.015  # light by which rounding to bytes in a wide space can put an sRGB colour outside sRGB


def convert(decoded: Decoded, metadata: Metadata, keep_gamut: bool = False) -> Picture:
    """The picture that `decoded` describes, with (H, W, C) pixels that are not yet upright.

    With `keep_gamut`, integer RGB is not clipped to sRGB, and `Picture.icc` says what it is in.
    """
    samples = np.atleast_3d(decoded.samples)
    model = decoded.model or Model.of(samples.shape[2])
    has_alpha = samples.shape[2] > model.channels
    depth = decoded.depth or describe(samples.dtype, model, has_alpha, decoded.bits)
    warnings = [f"{decoded.damage}; showing what is readable"] if decoded.damage else []
    warnings += [decoded.remark] if decoded.remark else []

    samples = _full_scale(samples, decoded, model)
    glows = None
    if decoded.premultiplied and has_alpha:
        glows = _make_glows_opaque(samples)
        _straighten(samples)
    conversion = _conversion(decoded, metadata, model, samples.dtype, keep_gamut)
    left_out = decoded.left_out
    if conversion and conversion.complaint:
        warnings.append(conversion.complaint)
    if restorable := decoded.restorable:
        if conversion and conversion.apply:
            restorable.conversions = (conversion.apply,)  # The samples are about to be overwritten.
        else:
            restorable.samples = samples
    if conversion and conversion.apply:
        samples = _converted(samples, model.channels, conversion)
        shown = UNIT
        if conversion.loses_colours:
            left_out = left_out or f"its {conversion.name or model} colours"
    elif decoded.icc and conversion and not conversion.complaint:
        shown = decoded.display_range or UNIT  # A profile says where white is, even if it is sRGB.
    else:
        shown = decoded.display_range or display_range(samples, decoded.no_data)
    if glows is not None:
        _thin_glows(samples, glows)
        left_out = left_out or "its light where alpha is 0"
    return Picture(
        samples,
        depth=depth,
        profile=conversion.name if conversion else "",
        warnings=tuple(warnings),
        display_range=shown,
        mesh=decoded.mesh,
        glows=None if glows is None else glows[..., None] * np.uint8(255),
        layer=decoded.layer,
        no_data=None if conversion and conversion.apply else _no_data(decoded, samples.dtype),
        restorable=restorable,
        left_out=left_out,
        to_file_primaries=conversion.to_file_primaries if conversion else None,
        premultiplied_in_file=decoded.premultiplied,
        icc=conversion.icc if conversion else b"",
    )


def exceeds_srgb(decoded: Decoded, metadata: Metadata) -> bool:
    """Whether `convert` would clip visible colours, judged on an even grid of the samples."""
    samples = np.atleast_3d(decoded.samples)
    model = decoded.model or Model.of(samples.shape[2])
    conversion = _conversion(decoded, metadata, model, np.dtype(np.float32))
    if samples.dtype.kind != "u" or model is Model.GREY or not (conversion and conversion.apply):
        return False
    down, across = (max(side // _CLIPPING_SAMPLES, 1) for side in samples.shape[:2])
    some = unclipped_srgb(samples[::down, ::across], decoded, metadata)
    outside = np.abs(srgb_to_linear(some[..., :3]) - 0.5) > 0.5 + _ROUNDING
    return bool((outside & (some[..., 3:] > 0 if some.shape[2] > 3 else True)).any())


def unclipped_srgb(samples: Stored, decoded: Decoded, metadata: Metadata) -> Floats:
    """Some (h, w, C) of the page's integer samples, as sRGB floats that may lie outside 0 to 1, and alpha."""
    model = decoded.model or Model.of(samples.shape[2])
    conversion = _conversion(decoded, metadata, model, np.dtype(np.float32))
    assert conversion and conversion.apply
    scaled = _full_scale(samples.copy(), decoded, model)
    values = scaled / np.float32(white_level(scaled.dtype))
    colours = values[..., : model.channels]
    if model is Model.LAB:
        colours = ((colours - (0, 0.5, 0.5)) * (100, 256, 256)).astype(np.float32)
    return np.dstack([conversion.apply(colours), values[..., model.channels :]])


def _full_scale(samples: Stored, decoded: Decoded, model: Model) -> Stored:
    """Writable uint8 or uint16 whose white is all ones, or else floats."""
    dtype = samples.dtype.newbyteorder("=")
    if dtype in (np.uint8, np.uint16):
        samples = np.require(samples, dtype, "W")
        white = _white_in_file(decoded, dtype)
        if white != white_level(dtype):
            table = np.rint(np.arange(white + 1) * (white_level(dtype) / white)).astype(dtype)
            for rows in bands(*samples.shape[:2]):
                samples[rows] = table.take(samples[rows], mode="clip")
        return samples
    # Floats, and wide or signed integers, are measurements and keep their values, unless they are colours.
    is_colour = decoded.icc or decoded.space or model not in (Model.GREY, Model.RGB)
    floats = np.require(samples, np.float32, "W") if is_colour else as_floats(samples)
    if dtype.kind != "f":
        is_scaled = decoded.icc or model is Model.CMYK
        floats[..., 0 if is_scaled else model.channels :] /= np.iinfo(dtype).max
    return floats


def _white_in_file(decoded: Decoded, dtype: np.dtype) -> int:
    return decoded.maximum or (1 << (decoded.bits or 8 * dtype.itemsize)) - 1


def _no_data(decoded: Decoded, dtype: np.dtype) -> float | None:
    """The file's mark for no data, at full scale. None if no sample of this type could have it."""
    mark = decoded.no_data
    if mark is None or dtype.kind == "f":
        return mark
    white = _white_in_file(decoded, dtype)
    return round(mark * (white_level(dtype) / white)) if mark.is_integer() and 0 <= mark <= white else None


def _make_glows_opaque(samples: Stored) -> np.ndarray | None:
    """Find premultiplied floats that have light but no alpha, such as a flame's, and keep that light.

    Returns where they are, or None if there are none.
    """
    if samples.dtype.kind != "f" or not (glows := samples[..., -1] == 0).any():
        return None
    glows[glows] = (samples[glows][:, :-1] > 0).any(axis=1)
    samples[glows, -1] = 1
    return glows if glows.any() else None


def _thin_glows(samples: Stored, glows: np.ndarray) -> None:
    """Give glows the least alpha that carries their colour. They then lighten any background."""
    colours = samples[glows][:, :-1]
    alpha = np.fmax.reduce(colours, axis=1, keepdims=True).clip(1e-6, 1)
    samples[glows] = np.hstack([colours / alpha, alpha])


def _straighten(samples: Stored) -> None:
    for rows in bands(*samples.shape[:2]):
        colour = samples[rows, :, :-1]
        alpha = samples[rows, :, -1:]
        with np.errstate(all="ignore"):
            straight = np.where(alpha > 0, np.divide(colour, alpha, dtype=np.float32), 0)
        colour[...] = quantise(straight, samples.dtype)


def _conversion(
    decoded: Decoded, metadata: Metadata, model: Model, dtype: np.dtype, keep_gamut: bool = False
) -> "Conversion | None":
    """The way to sRGB: by a profile, else a named space, else the camera's flag. None if there is none."""
    icc = decoded.icc if model is not Model.LAB else None
    by_flag = model is Model.RGB and metadata.is_adobe_rgb
    if model in (Model.GREY, Model.RGB) and not (icc or decoded.space or by_flag):
        return None  # The common case imports nothing.
    from viewer.images.colour import profiles, spaces

    plain = {Model.CMYK: spaces.from_cmyk, Model.LAB: spaces.from_lab}.get(model)
    try:
        if icc:
            return profiles.from_profile(icc, model, dtype, keep_gamut)
        if plain:
            return spaces.Conversion("", plain)
        if decoded.space:
            return decoded.space.conversion(dtype, keep_gamut and model is Model.RGB)
        return profiles.from_profile(profiles.adobe_rgb(), model, dtype, keep_gamut)._replace(
            name="Adobe RGB"
        )
    except spaces.UnusableColoursError as error:
        complaint = f"the colour profile {error}; shown as {'plain CMYK' if plain else 'sRGB'}"
        return spaces.Conversion("", plain, complaint=complaint)


def _converted(samples: Stored, colours: int, conversion: "Conversion") -> Stored:
    assert conversion.apply
    shown = min(colours, 3)
    height, width, channels = samples.shape
    for rows in bands(height, width, conversion.band):
        samples[rows, :, :shown] = conversion.apply(samples[rows, :, :colours])
        if shown < colours < channels:
            # Converting has left fewer colours, as it does from CMYK, so alpha moves to follow them.
            samples[rows, :, shown] = samples[rows, :, colours]
    return samples[..., : channels - colours + shown]
