"""Arrays of pixels, and the conversions between stored values and the values that are interpolated."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import DTypeLike

from viewer.core.arrays import Floats, Plane, Stored, Working
from viewer.core.errors import UsageError

Size = tuple[int, int]  # width, height

# Luminance weights of R, G and B in hundred-thousandths, so that integer pixels compare exactly.
LUMINANCE = (21267, 71516, 7217)

BAND = 1 << 18  # pixels that are worked on at once

# Floats are held below this, so that their 2.4th power, and sums of those, still fit in a float32.
FLOAT_LIMIT = 1e15


def as_stored(array: Stored) -> Stored:
    """`array` as (H, W, C), copied only to mend its byte order. Raises UsageError if it is no picture."""
    if array.ndim == 3 and 1 <= array.shape[0] <= 4 < array.shape[2]:
        raise UsageError(
            f"an array of shape {array.shape} has its channels first; "
            "put them last, with numpy.moveaxis(array, 0, -1)"
        )
    if array.ndim not in (2, 3) or (array.ndim == 3 and not 1 <= array.shape[2] <= 4) or array.size == 0:
        raise UsageError(f"a picture must have the shape (H, W) or (H, W, 1 to 4), not {array.shape}")
    native = array.dtype.newbyteorder("=")
    if native.kind != "f" and native not in (np.uint8, np.uint16):
        raise UsageError(f"a picture must be uint8, uint16 or float, not {array.dtype}")
    return np.atleast_3d(np.asarray(array, native))


def as_floats(array: Stored) -> Floats:
    """Numbers of any type as writable floats: float32 if that holds every value, and otherwise float64."""
    with np.errstate(over="ignore", invalid="ignore"):
        narrow = np.require(array, np.float32, "W")
        is_exact = np.can_cast(array.dtype, np.float32) or np.array_equal(narrow, array, equal_nan=True)
    return narrow if is_exact else np.require(array, np.float64, "W")


def has_alpha(pixels: Stored) -> bool:
    return pixels.ndim == 3 and pixels.shape[2] in (2, 4)


def fits_bytes(stored: Stored) -> bool:
    """Whether bytes hold these pixels exactly, even premultiplied."""
    return stored.dtype == np.uint8 and not has_alpha(stored)


def white_level(dtype: DTypeLike) -> float:
    """The stored value of white, and of opaque."""
    return 1.0 if np.dtype(dtype).kind == "f" else float(2 ** (8 * np.dtype(dtype).itemsize) - 1)


def finite(pixels: Stored) -> Stored:
    """`pixels` with NaN as 0 and infinities as large numbers, so that neither spreads to its neighbours."""
    if pixels.dtype.kind != "f":
        return pixels
    wide = pixels.astype(np.promote_types(pixels.dtype, np.float32), copy=False)
    held: Floats = np.clip(wide, -FLOAT_LIMIT, FLOAT_LIMIT)
    np.copyto(held, 0, where=np.isnan(held))
    return held


def to_working(stored: Stored) -> Working:
    """Stored pixels as working pixels, in a new array."""
    working = finite(stored).astype(np.float32)
    working /= np.float32(white_level(stored.dtype))
    return premultiply(working)


def to_stored(working: Working, dtype: DTypeLike) -> Stored:
    """Working pixels as stored ones. Integers are rounded and clipped; float colours keep their range."""
    return quantise(unpremultiply(working), dtype)


def quantise(values: Floats, dtype: DTypeLike) -> Stored:
    """Floats with 1.0 for white, as `dtype`."""
    if np.dtype(dtype).kind == "f":
        return values.astype(dtype, copy=False)
    white = white_level(dtype)
    levels: Floats = np.clip(values * np.float32(white) + np.float32(0.5), 0, white)
    return levels.astype(dtype)


def premultiply(values: Floats) -> Working:
    """Multiply float colours by their alpha, in place."""
    if has_alpha(values):
        for channel in range(values.shape[2] - 1):  # A plane at a time is several times faster than a pixel.
            values[..., channel] *= values[..., -1]
    return values


def unpremultiply(values: Working) -> Floats:
    """Straight colours and an alpha from 0 to 1. Where nothing shows, the colour is zero."""
    if not has_alpha(values):
        return values
    alpha = values[..., -1]
    divisor = np.where(alpha > 1e-6, alpha, np.inf)
    straight = np.empty_like(values)
    for channel in range(values.shape[2] - 1):
        np.divide(values[..., channel], divisor, out=straight[..., channel])
    straight[..., -1] = np.clip(alpha, 0, 1)
    return straight


def in_colour(pixels: Stored) -> Stored:
    """Pixels whose last axis is their channels, with grey repeated as R, G and B."""
    channels = pixels.shape[-1]
    return pixels if channels > 2 else pixels[..., [0, 0, *range(channels)]]


def as_rgba(pixels: Stored) -> Stored:
    """Grey or colour pixels with four channels."""
    channels = pixels.shape[-1]
    rgba = np.empty((*pixels.shape[:-1], 4), pixels.dtype)
    for channel in range(3):
        rgba[..., channel] = pixels[..., channel if channels > 2 else 0]
    rgba[..., 3] = pixels[..., -1] if channels in (2, 4) else white_level(pixels.dtype)
    return rgba


def luminance(values: Floats) -> Plane:
    """The (H, W) luminance of float pixels, grey or colour; alpha is ignored."""
    if values.shape[2] < 3:
        return values[..., 0]
    weights: Floats = np.divide(LUMINANCE, sum(LUMINANCE)).astype(values.dtype)
    return values[..., :3] @ weights


def srgb_to_linear(values: Floats) -> Floats:
    """The sRGB curve, continued above 1 and mirrored below 0. Twin of shaders/srgb.glsl."""
    size = np.abs(values)
    if size.max(initial=0) <= 0.04045:  # Measurements are shrunk on this straight part, which is far quicker.
        return values / 12.92
    curved = _power((size + 0.055) / 1.055, 2.4)
    return np.copysign(np.where(size <= 0.04045, size / 12.92, curved), values)


def linear_to_srgb(values: Floats) -> Floats:
    """The inverse of `srgb_to_linear`."""
    size = np.abs(values)
    if size.max(initial=0) <= 0.0031308:
        return values * 12.92
    curved = 1.055 * _power(np.maximum(size, 0.003), 1 / 2.4) - 0.055
    return np.copysign(np.where(size <= 0.0031308, size * 12.92, curved), values)


def _power(positive: Floats, exponent: float) -> Floats:
    """A power by way of exp and log, for which numpy has vector code. On most processors `**` has none."""
    return np.exp(exponent * np.log(positive))


def bands(height: int, width: int, pixels: int = BAND) -> Iterator[slice]:
    """Runs of rows of about `pixels` pixels, so that temporary arrays stay small."""
    rows = max(pixels // width, 1)
    return (slice(top, min(top + rows, height)) for top in range(0, height, rows))
