"""TIFF and BigTIFF in any layout, by tifffile."""

import io
import math
from typing import Any, BinaryIO

import imagecodecs
import numpy as np
import tifffile
from tifffile import COMPRESSION, PHOTOMETRIC, TiffPage

from viewer.core.arrays import Bytes, Stored
from viewer.images.metadata import exif
from viewer.images.metadata.exif import Tag
from viewer.images.metadata.record import Metadata
from viewer.images.orientation import upright
from viewer.images.readers.reader import CUT_OFF, Decoded, Header, Reader
from viewer.images.readers.tiff.channels import interpret
from viewer.images.readers.tiff.imagej import Stack

_JPEG = (COMPRESSION.JPEG, COMPRESSION.ALT_JPEG, COMPRESSION.JPEG_LOSSY)

_OF_THE_DOCUMENT = (Tag.MAKE, Tag.MODEL, Tag.DATE, Tag.ARTIST, Tag.COPYRIGHT)
_DNG_VERSION = 50706
_SENSOR_DATA = (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW)
_CAMERA_COMPRESSIONS = (32767, 32769, 32770, 34713, 65535)  # Sony, Epson, Samsung, Nikon, Pentax


class TiffReader(Reader):
    format = "TIFF"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        self.tiff = _open(file)
        directories: list[TiffPage] = []
        try:
            directories.extend(page.aspage() for page in self.tiff.pages)
        except tifffile.TiffFileError:
            self.damage = CUT_OFF
        if not directories:
            raise ValueError("it holds no picture")
        link = self.bytes_at(self.tiff.pages.next_page_offset or 0, self.tiff.tiff.offsetsize)
        if int.from_bytes(link, "little" if self.tiff.byteorder == "<" else "big") >= self.length:
            self.damage = CUT_OFF
        if not all(self._present(directories[-1])):
            self.damage = CUT_OFF
        self.first = directories[0]
        # Thumbnails, a pyramid's levels and masks are not pages.
        self.directories = [d for d in directories if not d.is_reduced and not d.is_mask] or directories
        self.levels = [d for d in directories if d.is_reduced]
        self.pages = self._count_planes()
        self.stack = None
        if self.tiff.is_imagej and all(each.shape == self.first.shape for each in self.directories):
            is_grey = self.first.samplesperpixel == 1 and self.first.photometric == PHOTOMETRIC.MINISBLACK
            self.stack = Stack(self.tiff.imagej_metadata or {}, self.pages, is_grey)
            self.pages = self.stack.pages
        self.is_camera_raw = self._holds_sensor_data()

    def _count_planes(self) -> int:
        """Count a stack's planes. Microscopes' programs may describe only the first, and append the rest."""
        tiff = self.tiff
        if (
            len(self.directories) > 1
            or not self.first.is_final
            or not (tiff.is_imagej or tiff.is_stk or tiff.is_shaped)
        ):
            return len(self.directories)
        promised = (tiff.imagej_metadata or {}).get("images") or tiff.series[0].size // self.first.size
        present = (self.length - self.first.dataoffsets[0]) // self.first.nbytes
        if present < promised:
            self.damage = CUT_OFF
        return max(int(min(promised, present)), 1)

    def _directory(self, plane: int) -> TiffPage:
        return self.directories[plane if plane < len(self.directories) else 0]

    def _holds_sensor_data(self) -> bool:
        """Whether this is a camera's raw file. Most are TIFF files whose first page is only a thumbnail."""
        return _DNG_VERSION in self.first.tags or any(
            directory.photometric in _SENSOR_DATA or directory.compression in _CAMERA_COMPRESSIONS
            for directory in (*self.directories, self.first, *(self.first.pages or ()))
        )

    def header(self, page: int) -> Header:
        directory = self._directory(page)
        if directory.dtype is None or directory.dtype.kind == "c":
            raise NotImplementedError(f"its {directory.bitspersample}-bit samples are of an unusual type")
        size = directory.imagewidth, directory.imagelength
        channels = 3 if directory.photometric == PHOTOMETRIC.PALETTE else directory.samplesperpixel
        if self.stack and self.stack.mode:
            channels = max(self.stack.planes_to_a_page, 3)
        sample_bytes = directory.dtype.itemsize if directory.dtype.char in "?BH" else 4
        return Header(size, channels * directory.imagedepth, sample_bytes)

    def metadata(self, page: int) -> Metadata:
        """A page's own tags, over those of the first, where most writers put a document's credits."""
        first = exif.read(self.bytes_at, self.first.offset)
        own = exif.read(self.bytes_at, self._directory(page).offset)
        credits = {tag: field for tag, field in first.main.items() if tag in _OF_THE_DOCUMENT}
        return Metadata.of(own._replace(main=credits | own.main, photo=own.photo or first.photo))

    def read(self, page: int) -> Decoded:
        decoded = self.stack.page(page, self._read_plane) if self.stack else self._read_plane(page)
        decoded.left_out = decoded.left_out or self._left_out(self._directory(page))
        return decoded

    def _left_out(self, directory: TiffPage) -> str:
        if self.levels or directory.subifds:
            return "its pyramid or thumbnail"
        if len(self.directories) < len(self.tiff.pages):
            return "its masks"
        if self.tiff.is_ome:
            return "its OME description"
        described = self.first.shaped_description or ""
        if self.tiff.is_stk or self.tiff.is_fluoview or described.count('":') > 1:
            return "the description of its stack"
        return ""

    def coding(self, page: int) -> str:
        directory = self._directory(page)
        if directory.compression in _JPEG or _needs_libtiff(directory):
            return "its compressed data"
        is_bilevel = directory.bitspersample == 1 and directory.photometric != PHOTOMETRIC.PALETTE
        return "" if is_bilevel or directory.bitspersample in (8, 16, 32, 64) else "its depth"

    def stored(self, page: int) -> tuple[Stored, dict[str, Any]]:
        """The page's (H, W, C) samples as they are, and tifffile's arguments for writing them so again."""
        directory = self._directory(page)
        samples = _samples(directory) if page < len(self.directories) else self._read_plane(page).samples
        layout = {
            "photometric": directory.photometric,
            "extrasamples": directory.extrasamples or None,
            "colormap": directory.colormap,
        }
        return samples.view(bool) if directory.bitspersample == 1 else samples, layout

    def _read_plane(self, plane: int) -> Decoded:
        if plane < len(self.directories):
            return self._read(self.directories[plane], self.directories[plane])
        first = self.first
        data = self.bytes_at(first.dataoffsets[0] + plane * first.nbytes, first.nbytes)
        dtype = np.dtype(first.dtype)
        stored = np.frombuffer(data, dtype.newbyteorder(self.tiff.byteorder)).astype(dtype)
        return interpret(_interleaved(stored.reshape(first.shaped)), first)

    def reduced(self, side: int) -> Decoded | None:
        """The level of a pyramid that is nearest in size."""
        main = self.directories[0]
        levels = [
            level
            for level in (*(self.levels if self.pages == 1 else ()), *(main.pages or ()))
            if level.is_reduced and not level.is_mask and level.nbytes <= main.nbytes / 4
        ]
        levels.sort(key=lambda level: abs(math.log(max(level.imagewidth, level.imagelength) / side)))
        return self._read(levels[0], main) if levels and not _needs_libtiff(levels[0]) else None

    def _read(self, directory: TiffPage, main: TiffPage) -> Decoded:
        """The samples of `directory`, under the orientation and profile of `main`."""
        orientation = main.tags.valueof("Orientation")
        orientation = int(orientation) if orientation in range(1, 9) else 1
        if _needs_libtiff(directory):
            decoded = Decoded(self._by_libtiff(directory, orientation))
        else:
            whole = all(self._present(directory))
            decoded = interpret(_samples(directory if whole else self._mended(directory)), directory)
            decoded.damage = "" if whole else CUT_OFF
        icc = main.tags.valueof("InterColorProfile")
        decoded.icc = icc if isinstance(icc, bytes) else None
        decoded.orientation = orientation
        # Samples that have been looked up or inverted no longer have the file's values.
        if main.photometric not in (PHOTOMETRIC.PALETTE, PHOTOMETRIC.MINISWHITE):
            decoded.no_data = _no_data(main)
        return decoded

    def _present(self, directory: TiffPage) -> list[bool]:
        """For each strip or tile, whether all of it lies within the file."""
        most = directory.nbytes if directory.compression == COMPRESSION.NONE else math.inf
        spans = zip(directory.dataoffsets, directory.databytecounts, strict=True)
        return [start + min(count, most) <= self.length for start, count in spans]

    def _mended(self, directory: TiffPage) -> TiffPage:
        """The page of a cut-off file, with zeros for what is missing."""
        if min(directory.dataoffsets) >= self.length:
            raise ValueError("it ends before the picture starts")
        if directory.is_contiguous:
            padded = self.bytes_at(0).ljust(directory.dataoffsets[0] + directory.nbytes, b"\0")
            return _open(io.BytesIO(padded)).pages[directory.index].aspage()
        if not any(present := self._present(directory)):
            raise ValueError("no strip or tile is whole")
        mended = _open(io.BytesIO(self.bytes_at(0))).pages[directory.index].aspage()
        mended.databytecounts = tuple(int(count) for count in np.where(present, directory.databytecounts, 0))
        return mended

    def _by_libtiff(self, directory: TiffPage, orientation: int) -> Bytes:
        if not all(self._present(directory)):
            raise ValueError("some strips or tiles are missing")
        rgba = imagecodecs.tiff_decode(self.bytes_at(0), index=directory.index, asrgb=True)
        # libtiff applies an orientation's flips, but not its transposition. Flipping again undoes that.
        return upright(rgba[..., :3], (orientation - 1) % 4 + 1)


def _open(file: BinaryIO) -> tifffile.TiffFile:
    # For these microscopes' files tifffile would skip the tags of all pages but the first.
    return tifffile.TiffFile(file, name="picture", is_lsm=False, is_scanimage=False)


def _needs_libtiff(directory: TiffPage) -> bool:
    """Whether the page is in one of the old encodings that only libtiff converts to RGB."""
    if directory.photometric == PHOTOMETRIC.YCBCR:
        return directory.compression not in _JPEG or directory.planarconfig != 1
    return directory.photometric in (PHOTOMETRIC.LOGL, PHOTOMETRIC.LOGLUV) or directory.compression in (
        COMPRESSION.OJPEG,
        COMPRESSION.THUNDERSCAN,
        COMPRESSION.NEXT,
    )


def _samples(directory: TiffPage) -> Stored:
    """(H, W, C), whether the file keeps channels together or in planes."""
    if directory.compression not in tifffile.TIFF.DECOMPRESSORS:
        raise NotImplementedError(
            f"compression {getattr(directory.compression, 'name', directory.compression)}"
        )
    # A small buffer keeps the compressed data from being held whole beside the pixels.
    return _interleaved(directory.asarray(squeeze=False, maxworkers=1, buffersize=1 << 22))


def _interleaved(shaped: Stored) -> Stored:
    """(H, W, C) samples from tifffile's five axes: planes, depth, rows, columns and channels."""
    planes = shaped[:, 0]
    samples = planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1)
    return samples.view(np.uint8) if samples.dtype == bool else samples


def _no_data(directory: TiffPage) -> float | None:
    try:
        return float(directory.tags.valueof("GDAL_NODATA"))
    except (TypeError, ValueError):
        return None
