"""Conversions to sRGB: from ICC profiles, by Little CMS, and from plain CMYK and Lab.

A conversion takes a band of colour channels, (H, W, C) without alpha, and returns it in the same dtype.
"""

import functools
import io
from collections.abc import Callable

import imagecodecs
import numpy as np

from viewer.core.pixels import Array, finite, linear_to_srgb, quantise, white_level
from viewer.images.readers.reader import Model

Conversion = Callable[[Array], Array]

_SPACES = {"GRAY": "grey", "RGB": "RGB", "CMYK": "CMYK", "Lab": "Lab"}

# XYZ relative to a D50 white of (1, 1, 1), to linear sRGB: the inverse of the sRGB profile's colorants.
_COLORANTS = np.array([[0.43607, 0.38515, 0.14307], [0.22249, 0.71687, 0.06061], [0.01392, 0.09708, 0.71410]])
_XYZ_TO_SRGB = np.linalg.inv(_COLORANTS / _COLORANTS.sum(axis=1, keepdims=True)).astype(np.float32)


class UnusableProfileError(Exception):
    """The message completes "the colour profile ..."."""


def encode(linear: Array, dtype: np.dtype) -> Array:
    """Linear sRGB light as stored values. Only floats keep colours outside the gamut."""
    return quantise(linear_to_srgb(linear if dtype.kind == "f" else np.clip(linear, 0, 1)), dtype)


def fractions(band: Array) -> Array:
    """Stored values as float32, with 1.0 for white."""
    return finite(band).astype(np.float32) / np.float32(white_level(band.dtype))


def from_cmyk(band: Array) -> Array:
    """Ideal inks, for files that name no press."""
    paper = 1 - fractions(band)
    return quantise(paper[..., :3] * paper[..., 3:], band.dtype)


def from_lab(band: Array) -> Array:
    """CIE L*a*b* under D50."""
    values = fractions(band)
    if band.dtype.kind != "f":
        middle = (white_level(band.dtype) + 1) / 2
        values[..., 0] *= 100
        values[..., 1:] = (band[..., 1:] - np.float32(middle)) * np.float32(128 / middle)
    y = (values[..., 0] + 16) / 116
    roots = np.stack([y + values[..., 1] / 500, y, y - values[..., 2] / 200], axis=-1)
    xyz = np.where(roots > 6 / 29, roots**3, (roots - 4 / 29) * (108 / 841))
    return encode(xyz @ _XYZ_TO_SRGB.T, band.dtype)


@functools.lru_cache(maxsize=4)
def from_profile(icc: bytes, model: Model, dtype: np.dtype) -> tuple[str, Conversion | None]:
    """The profile's name, and its conversion, or None if it is sRGB already. Raises UnusableProfileError."""
    from PIL import ImageCms

    try:
        profile = ImageCms.ImageCmsProfile(io.BytesIO(icc)).profile
        name = " ".join((profile.profile_description or "").split()) or "unnamed ICC profile"
        space = _SPACES.get(profile.xcolor_space.strip(), "other")
        # Editors often leave an RGB profile on a picture that they turned grey; its neutral axis applies.
        if space != model and (space, model) != ("RGB", "grey"):
            raise UnusableProfileError(f"is for {space} pictures, but this one is {model}")
        if space != "CMYK" and _is_srgb(icc, space):
            return name, None
        if model == "grey":
            return name, _grey(icc, space, dtype)
        if dtype == np.uint16 and profile.is_matrix_shaper and b"A2B0" not in icc:
            return name, _by_tables(icc)
        convert = functools.partial(_transform, icc=icc, space=space)
        convert(np.zeros((1, 1, len(space)), dtype))  # Fail now, not half-way through the picture.
    except (OSError, ValueError, imagecodecs.CmsError) as error:
        raise UnusableProfileError("is unreadable") from error
    return name, convert


def _transform(band: Array, icc: bytes, space: str) -> Array:
    if band.dtype.kind == "f":
        return encode(_to_linear(finite(band), icc, space), band.dtype)
    return _little_cms(band, icc, space, imagecodecs.cms_profile("srgb"))


def _to_linear(values: Array, icc: bytes, space: str) -> Array:
    primaries = [0.64, 0.33, 1, 0.30, 0.60, 1, 0.15, 0.06, 1]
    linear = imagecodecs.cms_profile("rgb", whitepoint=[0.3127, 0.3290, 1], primaries=primaries, gamma=1.0)
    return _little_cms(values * 100 if space == "CMYK" else values, icc, space, linear)  # Ink is in per cent.


def _little_cms(band: Array, icc: bytes, space: str, target: bytes) -> Array:
    return imagecodecs.cms_transform(
        np.ascontiguousarray(band[..., 0] if space == "grey" else band),
        icc,
        target,
        colorspace="gray" if space == "grey" else space.lower(),
        outcolorspace="rgb",
        intent=imagecodecs.CMS.INTENT.PERCEPTUAL,
    )


def _is_srgb(icc: bytes, space: str) -> bool:
    """Whether the profile moves no colour by a level of 255. The many sRGB profiles differ by less."""
    levels = np.array([0, 4, 16, 48, 96, 160, 224, 255], np.float32) / 255
    if space == "grey":
        colours = levels.reshape(1, -1, 1)
    else:
        colours = np.stack(np.meshgrid(levels, levels, levels), axis=-1).reshape(1, -1, 3)
    moved = np.abs(np.clip(_transform(colours, icc, space), 0, 1) - colours)
    # Rounded colorants leak a little light into the dark channels of a vivid colour, where no eye sees it.
    vivid = np.ptp(colours, axis=-1, keepdims=True) > 0.5
    return bool((moved < np.where(vivid & (colours < 0.1), 4, 1) / 255).all())


def _grey(icc: bytes, space: str, dtype: np.dtype) -> Conversion:
    def convert(band: Array) -> Array:
        return _transform(band.repeat(3 if space == "RGB" else 1, axis=-1), icc, space)[..., 1:2]

    if dtype.kind == "f":
        return convert
    ramp = np.linspace(0, 1, int(white_level(dtype)) + 1, dtype=np.float32)
    return quantise(convert(ramp.reshape(1, -1, 1)).ravel(), dtype).take


def _by_tables(icc: bytes) -> Conversion:
    """16-bit RGB under curves and a matrix, as the sum of the light that each channel gives alone.

    Little CMS's own fast path interpolates in a coarse cube, which is visibly off at the gamut's edge.
    """
    ramp = np.linspace(0, 1, 1 << 16, dtype=np.float32)
    red, green, blue = _to_linear(ramp[:, None] * np.eye(3, dtype=np.float32)[:, None], icc, "RGB")
    red -= 2 * red[0]  # Each table holds the black level, which counts once.

    def convert(band: Array) -> Array:
        light = red.take(band[..., 0], 0) + green.take(band[..., 1], 0) + blue.take(band[..., 2], 0)
        return encode(light, band.dtype)

    return convert
