"""Camera raw files. LibRaw unpacks them; Bayer mosaics are developed here, and other sensors by LibRaw."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from viewer.core.chatter import intercepted
from viewer.core.errors import UsageError, ViewerError, import_extra
from viewer.core.geometry import Point
from viewer.core.pixels import Array, linear_to_srgb, quantise
from viewer.demosaicing.demosaic import DEFAULT_METHOD, PATTERNS, demosaic, sites
from viewer.images.document import check_size
from viewer.images.picture import Picture
from viewer.images.readers.exif import upright
from viewer.images.readers.reader import Header, bands
from viewer.images.source import Source

RawFile = Any  # rawpy.RawPy

_ORIENTATIONS = (1, 2, 4, 3, 5, 8, 6, 7)  # EXIF's number for each of LibRaw's flips
_SRGB_TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
_LEVELS = np.arange(1 << 16)
# Noise reaches below black. Cutting it off before the demosaicing would tint the shadows.
_PEDESTAL = 0.01
_GREY_RADIUS = 8  # pixels


def load_raw(
    data: Path | bytes, name: str, max_pixels: int, method: str = DEFAULT_METHOD, grey: Point | None = None
) -> Picture:
    """Develop a raw file into upright 16-bit sRGB, with no tone curve and no change of exposure.

    The white balance is the camera's, unless `grey` gives a point of the picture that should be neutral.
    """
    source = Source(data, name)
    with _unpacked(source, max_pixels) as (raw, damaged):
        balance = _balance_for_grey(source, max_pixels, grey) if grey else _balance_as_shot(raw)
        bits = int(raw.white_level).bit_length()
        if pattern := _bayer_pattern(raw):
            pixels = demosaic(_balanced_mosaic(raw, pattern, balance), pattern, method)
            _to_srgb(pixels, _camera_to_srgb(raw))
            pixels = upright(pixels, _ORIENTATIONS[raw.sizes.flip & 7])
        else:
            pixels = raw.postprocess(user_wb=balance, no_auto_bright=True, gamma=(2.4, 12.92), output_bps=16)
    return Picture(
        pixels[..., 0] if pixels.shape[2] == 1 else pixels,
        format="camera raw",
        depth=f"{bits}-bit {pattern or 'sensor'}",
        warnings=(f"{name}: some of the sensor's data is damaged",) if damaged else (),
    )


@contextlib.contextmanager
def _unpacked(source: Source, max_pixels: int) -> Iterator[tuple[RawFile, bool]]:
    """The open file, and whether LibRaw met bad data in it but carried on."""
    rawpy = import_extra("rawpy", "raw", f"{source.name}: reading a camera raw file")
    with source.blamed("camera raw"), source.open() as file, rawpy.RawPy() as raw:
        try:
            raw.open_buffer(file)
            check_size(source.name, Header((raw.sizes.width, raw.sizes.height), 3), max_pixels)
            with intercepted(rb"unknown file: ") as complaints:
                raw.unpack()
            yield raw, bool(complaints)
        except rawpy.LibRawFileUnsupportedError as error:
            raise ViewerError(f"{source.name}: LibRaw does not know this kind of raw file") from error
        except rawpy.LibRawError as error:
            raise ViewerError(f"{source.name}: the camera raw file is cut off or damaged") from error


def _bayer_pattern(raw: RawFile) -> str | None:
    """The pattern of the visible area; None for any sensor but an upright Bayer one with square pixels."""
    sizes = raw.sizes
    if raw.num_colors != 3 or np.shape(raw.raw_pattern) != (2, 2) or sizes.pixel_aspect != 1:
        return None
    if raw.raw_image_visible.shape != (sizes.height, sizes.width):  # Fujifilm's grid at 45 degrees
        return None
    pattern = "".join(chr(raw.color_desc[colour]) for colour in _first_colours(raw))
    return pattern if pattern in PATTERNS else None


def _first_colours(raw: RawFile) -> list[int]:
    """LibRaw's numbers for the colours of the first 2x2 visible pixels; the second green is 3."""
    top, left = raw.sizes.top_margin, raw.sizes.left_margin
    return [raw.raw_color(top + row, left + column) for row in (0, 1) for column in (0, 1)]


def _balance_as_shot(raw: RawFile) -> list[float]:
    """A gain for each of LibRaw's four colours: the camera's choice, or else that for daylight."""
    for gains in (raw.camera_whitebalance, raw.daylight_whitebalance):
        if all(0 < gain < np.inf for gain in gains[:3]):
            return [*gains[:3], gains[3] or gains[1]]
    return [1.0] * 4


def _balance_for_grey(source: Source, max_pixels: int, point: Point) -> list[float]:
    import rawpy

    with _unpacked(source, max_pixels) as (raw, _):  # Afresh, because LibRaw's processing alters the levels.
        light = raw.postprocess(
            demosaic_algorithm=rawpy.DemosaicAlgorithm.LINEAR,
            output_color=rawpy.ColorSpace.raw,
            user_wb=[1, 1, 1, 1],
            no_auto_bright=True,
            gamma=(1, 1),
            output_bps=16,
        )
    (x, y), (height, width, _) = point, light.shape
    if not (0 <= x < width and 0 <= y < height):
        raise UsageError(f"{source.name}: the point {x:g},{y:g} is outside the picture ({width}x{height})")
    around = (slice(max(int(at) - _GREY_RADIUS, 0), int(at) + _GREY_RADIUS + 1) for at in (y, x))
    colour = np.resize(light[*around].mean(axis=(0, 1)), max(light.shape[2], 3))
    if colour.min() < 1:
        raise ViewerError(f"{source.name}: the point {x:g},{y:g} is too dark to balance on")
    return (colour.max() / np.append(colour, colour[1])[:4]).tolist()


def _balanced_mosaic(raw: RawFile, pattern: str, balance: list[float]) -> Array:
    """The square root of the balanced light, as uint16: there, as in sRGB, equal errors look equally bad."""
    samples, blacks = raw.raw_image_visible, raw.black_level_per_channel
    # Many sensors saturate short of their stated white, which would turn highlights pink. As LibRaw does,
    # take a brightest sample in the top quarter of the range for the true limit.
    black, peak = min(blacks), int(samples.max())
    span = raw.white_level - black
    span = max(peak - black if 0.75 * span < peak - black < span else span, 1)
    mosaic = np.empty_like(samples)
    for (site, _), colour in zip(sites(pattern), _first_colours(raw), strict=True):
        light = (_LEVELS - blacks[colour]) / span * balance[colour] / min(balance)
        roots = np.sqrt((light.clip(-_PEDESTAL, 1) + _PEDESTAL) / (1 + _PEDESTAL))
        mosaic[site] = quantise(roots, np.uint16)[samples[site]]
    return mosaic


def _camera_to_srgb(raw: RawFile) -> Array:
    """The file's own matrix if it has one, or else LibRaw's for that camera."""
    if raw.color_matrix[0, 0] > 0.125:
        return raw.color_matrix[:, :3]
    from_srgb = raw.rgb_xyz_matrix[:3] @ _SRGB_TO_XYZ
    if not from_srgb.sum(axis=1).all():
        return np.eye(3)
    # The mosaic is balanced already, so white must stay white.
    return np.linalg.pinv(from_srgb / from_srgb.sum(axis=1, keepdims=True))


def _to_srgb(pixels: Array, matrix: Array) -> None:
    """Undo the square root, apply the matrix and encode, in place."""
    light = ((_LEVELS / _LEVELS[-1]) ** 2 * (1 + _PEDESTAL) - _PEDESTAL).astype(np.float32)
    encoded = quantise(linear_to_srgb(_LEVELS / _LEVELS[-1]), np.uint16)
    for rows in bands(*pixels.shape[:2]):
        pixels[rows] = encoded[quantise(light[pixels[rows]] @ matrix.T.astype(np.float32), np.uint16)]
