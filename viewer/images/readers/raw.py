"""Camera raw files. LibRaw unpacks them; Bayer mosaics are developed here, and other sensors by LibRaw."""

import contextlib
import io
from collections.abc import Iterator
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from viewer.core.arrays import Matrix, Stored
from viewer.core.errors import UsageError, ViewerError, import_extra
from viewer.core.geometry import Point
from viewer.core.pixels import bands, linear_to_srgb, quantise
from viewer.core.stderr import intercepted
from viewer.demosaicing.demosaic import DEFAULT_METHOD, PATTERNS, demosaic, sites
from viewer.images.colour.spaces import ColourSpace
from viewer.images.metadata import exif
from viewer.images.metadata.exif import Tag
from viewer.images.metadata.record import Metadata
from viewer.images.readers.jpeg import JpegReader
from viewer.images.readers.reader import Decoded, Header, Reader

if TYPE_CHECKING:
    from rawpy import RawPy

_ORIENTATIONS = (1, 2, 4, 3, 5, 8, 6, 7)  # EXIF's number for each of LibRaw's flips
_SRGB_TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
_LEVELS = np.arange(1 << 16)
# Noise reaches below black. Cutting it off before the demosaicing would tint the shadows.
_PEDESTAL = 0.01
_GREY_RADIUS = 8  # pixels


class RawReader(Reader):
    """Develops into 16-bit sRGB, with no tone curve and no change of exposure."""

    format = "camera raw"
    is_camera_raw = True

    method: str | None = None  # the method of demosaicing, if one was asked for
    grey: Point | None = None  # a point to make neutral, in place of the camera's white balance

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        self.rawpy = import_extra("rawpy", "raw", "reading a camera raw file")
        self._metadata: Metadata | None = None
        with self._opened() as raw:
            self.size = raw.sizes.width, raw.sizes.height

    @contextlib.contextmanager
    def _opened(self) -> Iterator["RawPy"]:
        self.file.seek(0)
        with self.rawpy.RawPy() as raw:
            try:
                raw.open_buffer(self.file)
                yield raw
            except self.rawpy.LibRawFileUnsupportedError as error:
                raise NotImplementedError("LibRaw does not know it") from error
            except self.rawpy.LibRawError as error:
                raise ViewerError("the camera raw file is cut off or damaged") from error

    def header(self, page: int) -> Header:
        return Header(self.size, 3, 2)

    def metadata(self, page: int) -> Metadata:
        """The file's own tags if it is laid out as a TIFF, and otherwise those of its embedded JPEG."""
        if not self._metadata:
            tags = exif.read(self.bytes_at)
            if not tags.photo:
                with contextlib.suppress(ViewerError, ValueError), self._opened() as raw:
                    if isinstance(embedded := raw.extract_thumb().data, bytes):
                        found = JpegReader(io.BytesIO(embedded)).metadata(0).exif
                        tags = found if found.main else tags
            self._metadata = Metadata(tags, tags.data(Tag.XMP))  # Any resolution is only a thumbnail's.
        return self._metadata

    def thumbnail(self, side: int) -> Decoded | None:
        with self._opened() as raw:
            embedded = raw.extract_thumb().data
            orientation = _ORIENTATIONS[raw.sizes.flip & 7]
        if isinstance(embedded, bytes):
            jpeg = JpegReader(io.BytesIO(embedded))
            decoded = jpeg.thumbnail(side) or jpeg.read(0)
        else:
            decoded = Decoded(embedded)
            decoded.space = ColourSpace()
        decoded.orientation = orientation
        return decoded if 2 * max(decoded.samples.shape) >= side else None

    def read(self, page: int) -> Decoded:
        with self._opened() as raw:
            damaged = _unpack(raw)
            balance = self._balance_for_grey(self.grey) if self.grey else _balance_as_shot(raw)
            bits = int(raw.white_level).bit_length()
            pattern = _bayer_pattern(raw)
            matrix = _camera_to_srgb(raw) if pattern else None
            remarks = ["some of the sensor's data is damaged"] if damaged else []
            if pattern and balance and matrix is not None:
                pixels = demosaic(
                    _balanced_mosaic(raw, pattern, balance), pattern, self.method or DEFAULT_METHOD
                )
                _to_srgb(pixels, matrix)
                orientation = _ORIENTATIONS[raw.sizes.flip & 7]
            else:
                # With no balance to go by, LibRaw makes the picture's average grey.
                pixels = raw.postprocess(
                    user_wb=balance,
                    use_camera_wb=not balance,
                    no_auto_bright=True,
                    gamma=(2.4, 12.92),
                    output_bps=16,
                )
                orientation = 1
                if self.method:
                    remarks.append(
                        f"LibRaw develops this camera's files, so the method {self.method} is not used"
                    )
        return Decoded(
            pixels,
            depth=f"{bits}-bit {pattern or 'sensor'}",
            space=ColourSpace(),  # sRGB, even if the camera was set to another space for its own JPEGs
            orientation=orientation,
            remark="; ".join(remarks),
            left_out="the sensor's data",
        )

    def _balance_for_grey(self, point: Point) -> list[float]:
        with self._opened() as raw:  # Afresh, because LibRaw's processing alters the levels.
            _unpack(raw)
            light = raw.postprocess(
                demosaic_algorithm=self.rawpy.DemosaicAlgorithm.LINEAR,
                output_color=self.rawpy.ColorSpace.raw,
                user_wb=[1, 1, 1, 1],
                no_auto_bright=True,
                gamma=(1, 1),
                output_bps=16,
            )
        x, y = point
        height, width, _ = light.shape
        if not (0 <= x < width and 0 <= y < height):
            raise UsageError(f"the point {x:g},{y:g} is outside the picture ({width}x{height})")
        around = (slice(max(int(at) - _GREY_RADIUS, 0), int(at) + _GREY_RADIUS + 1) for at in (y, x))
        colour = np.resize(light[*around].mean(axis=(0, 1)), max(light.shape[2], 3))
        if colour.min() < 1:
            raise ViewerError(f"the point {x:g},{y:g} is too dark to balance on")
        return [float(gain) for gain in colour.max() / np.append(colour, colour[1])[:4]]


def _unpack(raw: "RawPy") -> bool:
    """Read the sensor's data, and return whether LibRaw met bad data but carried on."""
    with intercepted(rb"unknown file: ") as complaints:
        raw.unpack()
    return bool(complaints)


def _bayer_pattern(raw: "RawPy") -> str | None:
    """The pattern of the visible area; None for any sensor but an upright Bayer one with square pixels."""
    sizes = raw.sizes
    cell = raw.raw_pattern
    if raw.num_colors != 3 or cell is None or cell.shape != (2, 2) or sizes.pixel_aspect != 1:
        return None
    if raw.raw_image_visible.shape != (sizes.height, sizes.width):  # Fujifilm's grid at 45 degrees
        return None
    pattern = "".join(chr(raw.color_desc[colour]) for colour in _first_colours(raw))
    return pattern if pattern in PATTERNS else None


def _first_colours(raw: "RawPy") -> list[int]:
    """LibRaw's numbers for the colours of the first 2x2 visible pixels; the second green is 3."""
    top = raw.sizes.top_margin
    left = raw.sizes.left_margin
    return [raw.raw_color(top + row, left + column) for row in (0, 1) for column in (0, 1)]


def _balance_as_shot(raw: "RawPy") -> list[float] | None:
    """A gain for each of LibRaw's four colours: the camera's choice, or else that for daylight, if known."""
    camera = raw.camera_whitebalance
    daylight = raw.daylight_whitebalance
    # For a camera that it does not know, LibRaw gives daylight's gains as all ones.
    for gains in (camera, daylight) if set(daylight[:3]) != {1} else (camera,):
        if all(0 < gain < np.inf for gain in gains[:3]):
            return [*gains[:3], gains[3] or gains[1]]
    return None


def _balanced_mosaic(raw: "RawPy", pattern: str, balance: list[float]) -> Stored:
    """The square root of the balanced light, as uint16: there, as in sRGB, equal errors look equally bad."""
    samples = raw.raw_image_visible
    blacks = raw.black_level_per_channel
    # Many sensors saturate short of their stated white, which would make highlights pink. As LibRaw does,
    # take a brightest sample in the top quarter of the range for the true limit.
    black = min(blacks)
    peak = int(samples.max())
    span = raw.white_level - black
    span = max(peak - black if 0.75 * span < peak - black < span else span, 1)
    mosaic = np.empty_like(samples)
    for (site, _), colour in zip(sites(pattern), _first_colours(raw), strict=True):
        light = (_LEVELS - blacks[colour]) / span * balance[colour] / min(balance)
        roots = np.sqrt((light.clip(-_PEDESTAL, 1) + _PEDESTAL) / (1 + _PEDESTAL))
        mosaic[site] = quantise(roots, np.uint16)[samples[site]]
    return mosaic


def _camera_to_srgb(raw: "RawPy") -> Matrix | None:
    """The file's own matrix, or else LibRaw's for that camera. rawpy cannot get at those of the oldest."""
    if raw.color_matrix[0, 0] > 0.125:
        return raw.color_matrix[:, :3]
    from_srgb = raw.rgb_xyz_matrix[:3] @ _SRGB_TO_XYZ
    if not from_srgb.sum(axis=1).all():
        return None
    # The mosaic is balanced already, so white must stay white.
    return np.linalg.pinv(from_srgb / from_srgb.sum(axis=1, keepdims=True))


def _to_srgb(pixels: Stored, matrix: Matrix) -> None:
    """Undo the square root, apply the matrix and encode, in place."""
    light = ((_LEVELS / _LEVELS[-1]) ** 2 * (1 + _PEDESTAL) - _PEDESTAL).astype(np.float32)
    encoded = quantise(linear_to_srgb(_LEVELS / _LEVELS[-1]), np.uint16)
    for rows in bands(*pixels.shape[:2]):
        pixels[rows] = encoded[quantise(light[pixels[rows]] @ matrix.T.astype(np.float32), np.uint16)]
