"""TIFF and BigTIFF in any layout, by tifffile."""

import io
import math
from typing import Any, BinaryIO

import imagecodecs
import numpy as np
import tifffile
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC

from viewer.images.exif import upright
from viewer.images.reader import COLOUR_CHANNELS, CUT_OFF, Header, Model, Raster, Reader
from viewer.pixels import Array

_MODELS: dict[int, Model] = {
    PHOTOMETRIC.MINISWHITE: "grey",
    PHOTOMETRIC.MINISBLACK: "grey",
    PHOTOMETRIC.PALETTE: "grey",  # until the indices are looked up
    PHOTOMETRIC.MASK: "grey",
    PHOTOMETRIC.RGB: "RGB",
    PHOTOMETRIC.YCBCR: "RGB",  # The decoder converts it.
    PHOTOMETRIC.SEPARATED: "CMYK",
    PHOTOMETRIC.CIELAB: "Lab",
    PHOTOMETRIC.ICCLAB: "Lab",
}
_JPEG = (COMPRESSION.JPEG, COMPRESSION.ALT_JPEG, COMPRESSION.JPEG_LOSSY)
_ALPHAS = (EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA)

_DNG_VERSION = 50706
_SENSOR_DATA = (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW)
_CAMERA_COMPRESSIONS = (32767, 32769, 32770, 34713, 65535)  # Sony, Epson, Samsung, Nikon, Pentax


class TiffReader(Reader):
    format = "TIFF"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        self.tiff = _open(file)
        directories: list[Any] = []
        try:
            directories.extend(self.tiff.pages)
        except tifffile.TiffFileError:
            self.damage = CUT_OFF
        if not directories:
            raise ValueError("it holds no picture")
        link = self.bytes_at(self.tiff.pages.next_page_offset or 0, self.tiff.tiff.offsetsize)
        if int.from_bytes(link, "little" if self.tiff.byteorder == "<" else "big") >= self.length:
            self.damage = CUT_OFF
        self.first = directories[0]
        # Thumbnails, a pyramid's levels and masks are not pages.
        self.directories = [d for d in directories if not d.is_reduced and not d.is_mask] or directories
        self.pages = len(self.directories)

    def is_camera_raw(self) -> bool:
        """Most raw formats are TIFF files whose first page is only a thumbnail."""
        return _DNG_VERSION in self.first.tags or any(
            directory.photometric in _SENSOR_DATA or directory.compression in _CAMERA_COMPRESSIONS
            for directory in (*self.directories, self.first, *(self.first.pages or ()))
        )

    def header(self, page: int) -> Header:
        directory = self.directories[page]
        if directory.dtype is None or directory.dtype.kind == "c":
            raise NotImplementedError(f"its {directory.bitspersample}-bit samples are of an unusual type")
        size = directory.imagewidth, directory.imagelength
        channels = 3 if directory.photometric == PHOTOMETRIC.PALETTE else directory.samplesperpixel
        sample_bytes = directory.dtype.itemsize if directory.dtype.char in "?BH" else 4
        return Header(size, channels * directory.imagedepth, sample_bytes)

    def read(self, page: int) -> Raster:
        directory = self.directories[page]
        turn = directory.tags.valueof("Orientation")
        turn = int(turn) if turn in range(1, 9) else 1
        if _needs_libtiff(directory):
            raster = Raster(self._by_libtiff(directory, turn))
        else:
            whole = all(self._present(directory))
            raster = _interpret(_samples(directory if whole else self._mended(directory)), directory)
            raster.damage = "" if whole else CUT_OFF
        icc = directory.tags.valueof("InterColorProfile")
        raster.icc = icc if isinstance(icc, bytes) else None
        raster.orientation = turn
        raster.no_data = _no_data(directory)
        return raster

    def _present(self, directory: Any) -> list[bool]:
        """For each strip or tile, whether all of it lies within the file."""
        most = directory.nbytes if directory.compression == COMPRESSION.NONE else math.inf
        spans = zip(directory.dataoffsets, directory.databytecounts, strict=True)
        return [start + min(count, most) <= self.length for start, count in spans]

    def _mended(self, directory: Any) -> Any:
        """The page of a cut-off file, with zeros for what is missing."""
        if min(directory.dataoffsets) >= self.length:
            raise ValueError("it ends before the picture starts")
        if directory.is_contiguous:
            padded = self.bytes_at(0).ljust(directory.dataoffsets[0] + directory.nbytes, b"\0")
            return _open(io.BytesIO(padded)).pages[directory.index]
        if not any(present := self._present(directory)):
            raise ValueError("no strip or tile is whole")
        mended: Any = _open(io.BytesIO(self.bytes_at(0))).pages[directory.index]
        mended.databytecounts = tuple(int(count) for count in np.where(present, directory.databytecounts, 0))
        return mended

    def _by_libtiff(self, directory: Any, turn: int) -> Array:
        if not all(self._present(directory)):
            raise ValueError("some strips or tiles are missing")
        rgba = imagecodecs.tiff_decode(self.bytes_at(0), index=directory.index, asrgb=True)
        # libtiff applies an orientation's flips, but not its transposition. Flipping again undoes that.
        return upright(rgba[..., :3], (turn - 1) % 4 + 1)


def _open(file: BinaryIO) -> tifffile.TiffFile:
    # For these microscopes' files tifffile would skip the tags of all pages but the first.
    return tifffile.TiffFile(file, name="picture", is_lsm=False, is_scanimage=False)


def _needs_libtiff(directory: Any) -> bool:
    """Whether the page is in one of the old encodings that only libtiff turns into RGB."""
    if directory.photometric == PHOTOMETRIC.YCBCR:
        return directory.compression not in _JPEG or directory.planarconfig != 1
    return directory.photometric in (PHOTOMETRIC.LOGL, PHOTOMETRIC.LOGLUV) or directory.compression in (
        COMPRESSION.OJPEG,
        COMPRESSION.THUNDERSCAN,
        COMPRESSION.NEXT,
    )


def _samples(directory: Any) -> Array:
    """(H, W, C), whether the file keeps channels together or in planes."""
    if directory.compression not in tifffile.TIFF.DECOMPRESSORS:
        raise NotImplementedError(
            f"compression {getattr(directory.compression, 'name', directory.compression)}"
        )
    # A small buffer keeps the compressed data from being held whole beside the pixels.
    planes = directory.asarray(squeeze=False, maxworkers=1, buffersize=1 << 22)[:, 0]
    samples = planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1)
    return samples.view(np.uint8) if samples.dtype == bool else samples


def _interpret(samples: Array, directory: Any) -> Raster:
    photometric, count = directory.photometric, samples.shape[2]
    model = _MODELS.get(photometric)
    if model is None or count < COLOUR_CHANNELS[model]:
        raise NotImplementedError(f"{count} channels of {getattr(photometric, 'name', photometric)} colour")
    colours = COLOUR_CHANNELS[model]
    extras = tuple(directory.extrasamples)
    if not extras and count == colours + 1:
        extras = (EXTRASAMPLE.UNASSALPHA,)  # Writers that forget to say so mean alpha.
    alphas = [(at, kind) for at, kind in enumerate(extras, count - len(extras)) if kind in _ALPHAS][:1]
    kept = [*range(colours), *(at for at, _ in alphas if at >= colours)]

    raster = Raster(samples if len(kept) == count else samples[..., kept], model)
    raster.premultiplied = any(kind == EXTRASAMPLE.ASSOCALPHA for _, kind in alphas)
    if isinstance(directory.bitspersample, int):  # tifffile has scaled samples of mixed sizes, as in RGB565.
        raster.bits = directory.bitspersample
    if model == "grey" and count > len(kept):
        raster.remark = f"showing the first of its {count} channels"

    if photometric == PHOTOMETRIC.PALETTE:
        _look_up(raster, directory.colormap)
    elif photometric == PHOTOMETRIC.MINISWHITE and samples.dtype.char in "BH":
        grey = raster.samples[..., 0]
        np.subtract(
            raster.samples[..., 1] if raster.premultiplied else (1 << raster.bits) - 1, grey, out=grey
        )
    elif photometric == PHOTOMETRIC.CIELAB and samples.dtype.kind != "f":
        raster.samples = raster.samples.view(f"u{samples.itemsize}")
        raster.samples[..., 1:3] ^= 1 << (raster.bits - 1)  # from signed to offset
    return raster


def _look_up(raster: Raster, colour_map: Array) -> None:
    """Replace indices by their colours, in 8 bits unless the map or alpha has more."""
    colours = colour_map.T
    indices, alpha = raster.samples[..., 0], raster.samples[..., 1:]
    if colours.max() < 256:  # Some writers forget to scale their maps to 16 bits.
        colours = colours * 257
    high, low = colours >> 8, colours & 0xFF
    if ((low == high) | (low == 0)).all():
        colours = high.astype(np.uint8)
    pixels = colours[indices]
    if alpha.size:
        scale = np.iinfo(pixels.dtype).max / ((1 << raster.bits) - 1)
        pixels = np.dstack([pixels, np.rint(alpha * np.float32(scale)).astype(pixels.dtype)])
    raster.depth = f"{raster.bits}-bit palette{' with alpha' if alpha.size else ''}"
    raster.samples, raster.model, raster.bits = pixels, "RGB", 0


def _no_data(directory: Any) -> float | None:
    try:
        return float(directory.tags.valueof("GDAL_NODATA"))
    except (TypeError, ValueError):
        return None
