"""The formats that pictures are saved in, and what each can hold."""

import enum
import importlib
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import BinaryIO

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.errors import import_extra
from viewer.core.pixels import has_alpha
from viewer.images.writers import boxed, netpbm, pillow
from viewer.images.writers.labels import FileLabel, Page
from viewer.images.writers.openexr import openexr

WITH_QUALITY = "JPEG, WebP, AVIF, HEIC and PDF"
WITH_PROFILES = "PNG, JPEG, TIFF, WebP, AVIF, HEIC, JPEG XL, JPEG 2000 or PDF"


class Holds(enum.Flag):
    """What a format keeps beside the colours of one page."""

    NOTHING = 0
    CREDITS = enum.auto()  # date, camera, author and copyright
    TAGS = enum.auto()  # any EXIF and XMP
    PROFILE = enum.auto()
    MEASUREMENTS = enum.auto()  # floats of any range, which are not taken for amounts of light
    PAGES = enum.auto()
    FRAMES = enum.auto()  # with their timing


class Depth(enum.IntEnum):
    """Of a sample, shallowest first."""

    EIGHT = 8
    SIXTEEN = 16
    FLOAT = 32

    @classmethod
    def of(cls, pixels: Stored) -> "Depth":
        return cls.FLOAT if pixels.dtype.kind == "f" else cls(8 * pixels.itemsize)


_DTYPES = {Depth.EIGHT: np.uint8, Depth.SIXTEEN: np.uint16, Depth.FLOAT: np.float32}


@dataclass(frozen=True)
class Writer:
    """A format. Its functions are given (H, W, C) pixels of one of `depths`, and of one of `channels`."""

    name: str
    # None if `several` also writes a single page.
    write_one: Callable[[Stored, BinaryIO, FileLabel], None] | None
    channels: tuple[int, ...] = (1, 2, 3, 4)
    depths: tuple[Depth, ...] = (Depth.EIGHT,)
    longest_side: int = (1 << 31) - 1
    holds: Holds = Holds.NOTHING
    import_library: Callable[[str], object] | None = None  # if it is optional; takes words for the error
    # The function that writes all the pages or frames, as "module.function" in this package.
    several: str = ""

    def write(self, pages: Iterator[Page], file: BinaryIO) -> None:
        """Write every page into an empty file. Raises ValueError if there are more than the format holds."""
        pixels, label = next(pages)
        if self.write_one is None or (label.delay and Holds.FRAMES in self.holds):
            module, _, function = self.several.partition(".")
            write_all = getattr(importlib.import_module(f"viewer.images.writers.{module}"), function)
            write_all(itertools.chain([(pixels, label)], pages), file)
            return
        self.write_one(pixels, file, label)
        if next(pages, None):
            raise ValueError("it holds only one page; use TIFF")

    @property
    def takes_quality(self) -> bool:
        return self.name in ("JPEG", "WebP", "AVIF", "HEIC", "PDF")

    def dtype_for(self, pixels: Stored) -> np.dtype:
        """The pixels' type if the format has it, and otherwise its deepest. Only TIFF has 64-bit floats."""
        if pixels.dtype == np.float64 and self.name != "TIFF":
            pixels = np.empty(0, np.float32)
        return pixels.dtype if Depth.of(pixels) in self.depths else np.dtype(_DTYPES[max(self.depths)])

    def cannot_hold(self, pixels: Stored, label: FileLabel) -> str:
        """What would be lost, for people, or "" if nothing would."""
        if Depth.of(pixels) > max(self.depths):
            return "its depth"
        if has_alpha(pixels) and not {2, 4} & set(self.channels):
            return "its transparency"
        if np.atleast_3d(pixels).shape[2] > 2 and max(self.channels) < 3:
            return "its colours"
        metadata = label.metadata
        if (label.has_tags and Holds.CREDITS not in self.holds) or (
            metadata.xmp and Holds.TAGS not in self.holds
        ):
            return "its metadata"
        return "its metadata" if any(note.format != self.name for note in metadata.notes) else ""


_BYTES = (Depth.EIGHT,)
_INTEGERS = (Depth.EIGHT, Depth.SIXTEEN)
_FLOATS = (Depth.FLOAT,)
_SHORT = 0xFFFF
_TAGS = Holds.CREDITS | Holds.TAGS
_ALL = _TAGS | Holds.PROFILE
_MOVING = _ALL | Holds.FRAMES
_ROWS = {
    "png apng": Writer(
        "PNG", pillow.png, (1, 2, 3, 4), _INTEGERS, 1_000_000, _MOVING, several="animations.png"
    ),
    "jpg jpeg jpe jfif": Writer("JPEG", pillow.jpeg, (1, 3), _BYTES, 65500, _ALL),
    "tif tiff": Writer(
        "TIFF", None, depths=tuple(Depth), holds=_ALL | Holds.PAGES | Holds.MEASUREMENTS, several="tiff.tiff"
    ),
    "webp": Writer("WebP", pillow.webp, (3, 4), _BYTES, 16383, _MOVING, several="animations.webp"),
    "avif": Writer("AVIF", boxed.avif, (1, 3, 4), _INTEGERS, 32768, _MOVING, several="animations.avif"),
    "heic heif": Writer(
        "HEIC", boxed.heic, (3, 4), _INTEGERS, 16384, _ALL, partial(import_extra, "pillow_heif", "heic")
    ),
    "jxl": Writer(
        "JPEG XL", boxed.jpeg_xl, depths=tuple(Depth), longest_side=1 << 30, holds=_ALL | Holds.MEASUREMENTS
    ),
    "exr": Writer("OpenEXR", openexr, depths=_FLOATS, holds=Holds.CREDITS | Holds.MEASUREMENTS),
    "jp2 jpx jpf": Writer("JPEG 2000", boxed.jp2, depths=_INTEGERS, holds=_ALL),
    "j2k j2c jpc": Writer("JPEG 2000", boxed.j2k, depths=_INTEGERS),
    "gif": Writer("GIF", pillow.gif, (1, 3, 4), _BYTES, _SHORT, Holds.FRAMES, several="animations.gif"),
    "bmp": Writer("BMP", pillow.bmp, (1, 3)),  # Most programs ignore a BMP's alpha.
    "tga": Writer("TGA", partial(pillow.unlabelled, "TGA"), (1, 3, 4), _BYTES, _SHORT),
    "qoi": Writer("QOI", pillow.qoi, (3, 4)),
    "ico": Writer("ICO", pillow.icon, (4,), _BYTES, 256),
    "pcx": Writer("PCX", pillow.pcx, (1, 3), _BYTES, _SHORT - 1),
    "sgi": Writer("SGI", partial(pillow.unlabelled, "SGI"), (1, 3, 4), _BYTES, _SHORT),
    "dds": Writer("DDS", partial(pillow.unlabelled, "DDS"), (3, 4)),
    "pdf": Writer(
        "PDF", None, (1, 3), _BYTES, 65500, Holds.CREDITS | Holds.PROFILE | Holds.PAGES, several="pdf.pdf"
    ),
    "pnm": Writer("Netpbm", netpbm.pnm, (1, 3), _INTEGERS),
    "ppm": Writer("Netpbm", netpbm.pnm, (3,), _INTEGERS),
    "pgm": Writer("Netpbm", netpbm.pnm, (1,), _INTEGERS),
    "pbm": Writer("Netpbm", netpbm.pbm, (1,)),
    "pam": Writer("Netpbm", netpbm.pam, depths=_INTEGERS),
    "pfm": Writer("PFM", netpbm.pfm, (1, 3), _FLOATS, holds=Holds.MEASUREMENTS),
}
WRITERS = {f".{suffix}": writer for suffixes, writer in _ROWS.items() for suffix in suffixes.split()}
