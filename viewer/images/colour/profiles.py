"""Conversions to sRGB from ICC profiles, by Little CMS."""

import functools
import io
import re
import struct
from collections.abc import Callable

import imagecodecs
import numpy as np

from viewer.core.arrays import Floats, Stored
from viewer.core.pixels import finite, quantise, white_level
from viewer.images.colour import spaces
from viewer.images.colour.describing import undated
from viewer.images.colour.models import Model
from viewer.images.colour.spaces import ColourSpace, Conversion, Primaries, UnusableColoursError, encode

_MODELS = {"GRAY": Model.GREY, "RGB": Model.RGB, "CMYK": Model.CMYK, "Lab": Model.LAB}
_LITTLE_CMS_BAND = 1 << 21  # pixels. Little CMS prepares its transform anew for each band, so they are large.
_HDR_NAMES = ((r"PQ|PeQ|(?:ST)?2084", spaces.PQ), (r"HLG", spaces.HLG))


@functools.cache
def adobe_rgb() -> bytes:
    return undated(imagecodecs.cms_profile("adobergb"))


@functools.cache
def linear_srgb() -> bytes:
    primaries = [0.64, 0.33, 1, 0.30, 0.60, 1, 0.15, 0.06, 1]
    return imagecodecs.cms_profile("rgb", whitepoint=[0.3127, 0.3290, 1], primaries=primaries, gamma=1.0)


@functools.lru_cache(maxsize=4)
def from_profile(icc: bytes, model: Model, dtype: np.dtype, keep_gamut: bool = False) -> Conversion:
    """With `keep_gamut`, integer RGB stays in its own space. Raises UnusableColoursError."""
    from PIL import ImageCms

    try:
        profile = ImageCms.ImageCmsProfile(io.BytesIO(icc)).profile
        name = " ".join((profile.profile_description or "").split()) or "unnamed ICC profile"
        space = _MODELS.get(profile.xcolor_space.strip())
        # Editors often leave an RGB profile on a picture that they made grey; its neutral axis applies.
        if space is None or (space is not model and (space, model) != (Model.RGB, Model.GREY)):
            raise UnusableColoursError(f"is for {space or 'other'} pictures, but this one is {model}")
        if space is not Model.CMYK and (hdr := _hdr_space(icc, name)):
            return hdr.conversion(dtype, keep_gamut and model is Model.RGB)
        if space is not Model.CMYK and is_srgb(icc, space):
            return Conversion(name, None)
        if model is Model.GREY:
            return Conversion(name, _grey(icc, space, dtype))
        if keep_gamut and model is Model.RGB and dtype.kind != "f":
            return Conversion(name, None, icc=icc)  # `is_srgb` has shown that Little CMS can use it.
        if dtype == np.uint16 and profile.is_matrix_shaper and b"A2B0" not in icc:
            return Conversion(name, _by_tables(icc))
        convert = functools.partial(_transform, icc=icc, space=space)
        convert(np.zeros((1, 1, space.channels), dtype))  # Fail now, not half-way through the picture.
    except (OSError, ValueError, imagecodecs.CmsError) as error:
        raise UnusableColoursError("is unreadable") from error
    return Conversion(name, convert) if dtype.kind == "f" else Conversion(name, convert, _LITTLE_CMS_BAND)


def primaries_of(icc: bytes) -> Primaries | None:
    """The primaries of a profile that has them, as it does: adapted to D50."""
    corners = []
    for signature in (b"rXYZ", b"gXYZ", b"bXYZ"):
        if len(tag := _tag(icc, signature)) < 20 or not sum(xyz := struct.unpack_from(">8x3i", tag)):
            return None
        corners.append((xyz[0] / sum(xyz), xyz[1] / sum(xyz)))
    red, green, blue = corners
    given = Primaries("own primaries", red, green, blue, spaces.D50)
    try:
        matrix = given.to_srgb()
    except UnusableColoursError:
        return None
    return next(
        (each for each in spaces.PRIMARIES.values() if np.allclose(each.to_srgb(), matrix, atol=3e-3)), given
    )


def _hdr_space(icc: bytes, name: str) -> ColourSpace | None:
    """The space of a PQ or HLG profile, which says so by code points, or else by its name.

    Its curves are no use: ICC has no light above white, so they scale 10,000 cd/m² to 1.
    """
    if len(tag := _tag(icc, b"cicp")) >= 12:
        space = ColourSpace.of_code_points(tag[8], tag[9], narrow=tag[10] == 0 and not tag[11])
        return space if space.curve.is_hdr else None
    for pattern, curve in _HDR_NAMES:
        if re.search(rf"(?<![A-Za-z\d])(?:{pattern})(?![A-Za-z\d])", name):
            return ColourSpace(primaries_of(icc) or spaces.PRIMARIES[12 if "P3" in name else 9], curve)
    return None


def _tag(icc: bytes, wanted: bytes) -> bytes:
    table = icc[132 : 132 + 12 * int.from_bytes(icc[128:132])]
    entries = struct.iter_unpack(">4sII", table[: len(table) // 12 * 12])
    return next(
        (icc[start : start + length] for signature, start, length in entries if signature == wanted), b""
    )


def _transform(band: Stored, icc: bytes, space: Model) -> Stored:
    if band.dtype.kind == "f":
        return encode(_to_linear(finite(band), icc, space), band.dtype)
    return little_cms(band, icc, space, imagecodecs.cms_profile("srgb"))


def _to_linear(values: Floats, icc: bytes, space: Model) -> Floats:
    values = values * 100 if space is Model.CMYK else values  # Ink is in per cent.
    return little_cms(values, icc, space, linear_srgb())


def little_cms(band: Stored, icc: bytes, space: Model, target: bytes, flags: int = 0) -> Stored:
    """(H, W, C) colours of the profile `icc` as (H, W, 3) colours of the RGB profile `target`."""
    return imagecodecs.cms_transform(
        np.ascontiguousarray(band[..., 0] if space is Model.GREY else band),
        icc,
        target,
        colorspace="gray" if space is Model.GREY else space.lower(),
        outcolorspace="rgb",
        intent=imagecodecs.CMS.INTENT.PERCEPTUAL,
        flags=flags,
    )


def is_srgb(icc: bytes, space: Model) -> bool:
    """Whether the profile moves no colour by a level of 255. The many sRGB profiles differ by less."""
    levels = np.array([0, 4, 16, 48, 96, 160, 224, 255], np.float32) / 255
    if space is Model.GREY:
        colours = levels.reshape(1, -1, 1)
    else:
        colours = np.stack(np.meshgrid(levels, levels, levels), axis=-1).reshape(1, -1, 3)
    moved = np.abs(np.clip(_transform(colours, icc, space), 0, 1) - colours)
    # Rounded colorants leak a little light into the dark channels of a vivid colour, where no eye sees it.
    vivid = np.ptp(colours, axis=-1, keepdims=True) > 0.5
    return bool((moved < np.where(vivid & (colours < 0.1), 4, 1) / 255).all())


def _grey(icc: bytes, space: Model, dtype: np.dtype) -> Callable[[Stored], Stored]:
    def convert(band: Stored) -> Stored:
        return _transform(band.repeat(3 if space is Model.RGB else 1, axis=-1), icc, space)[..., 1:2]

    if dtype.kind == "f":
        return convert
    ramp = np.linspace(0, 1, int(white_level(dtype)) + 1, dtype=np.float32)
    return quantise(convert(ramp.reshape(1, -1, 1)).ravel(), dtype).take


def _by_tables(icc: bytes) -> Callable[[Stored], Stored]:
    """16-bit RGB under curves and a matrix, as the sum of the light that each channel gives alone.

    Little CMS's own fast path interpolates in a coarse cube, which is visibly off at the gamut's edge.
    """
    ramp = np.linspace(0, 1, 1 << 16, dtype=np.float32)
    red, green, blue = _to_linear(ramp[:, None] * np.eye(3, dtype=np.float32)[:, None], icc, Model.RGB)
    red -= 2 * red[0]  # Each table holds the black level, which counts once.

    def convert(band: Stored) -> Stored:
        light = red.take(band[..., 0], 0) + green.take(band[..., 1], 0) + blue.take(band[..., 2], 0)
        return encode(light, band.dtype)

    return convert
