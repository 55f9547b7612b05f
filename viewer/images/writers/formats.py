"""The formats that pictures are saved in, and what each can hold."""

import enum
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import BinaryIO

from viewer.core.pixels import Array
from viewer.images.writers import boxed, netpbm, pillow
from viewer.images.writers.labels import Label
from viewer.images.writers.openexr import openexr
from viewer.images.writers.tiff import tiff


class Holds(enum.Flag):
    """What a format keeps beside the pixels of one page."""

    NOTHING = 0
    CREDITS = enum.auto()  # date, camera, author and copyright
    TAGS = enum.auto()  # any EXIF and XMP
    PROFILE = enum.auto()
    PAGES = enum.auto()  # Each call of `write` adds one.


@dataclass(frozen=True)
class Writer:
    """`write` is given (H, W, C) pixels of one of `dtypes`, with one of the numbers of `channels`."""

    name: str
    write: Callable[[Array, BinaryIO, Label], None]
    channels: tuple[int, ...] = (1, 2, 3, 4)
    dtypes: str = "B"  # numpy's letters, shallowest first: B is uint8, H uint16 and f any float
    longest_side: int = (1 << 31) - 1
    holds: Holds = Holds.NOTHING
    holds_light: bool = False  # Its floats are amounts of light, never measurements with a display range.


_SHORT = 0xFFFF
_TAGS = Holds.CREDITS | Holds.TAGS
_ALL = _TAGS | Holds.PROFILE
_ROWS = {
    "png apng": Writer("PNG", pillow.png, dtypes="BH", longest_side=1_000_000, holds=_ALL),
    "jpg jpeg jpe jfif": Writer("JPEG", pillow.jpeg, (1, 3), "B", 65500, _ALL),
    "tif tiff": Writer("TIFF", tiff, dtypes="BHf", holds=_ALL | Holds.PAGES),
    "webp": Writer("WebP", pillow.webp, (3, 4), "B", 16383, _ALL),
    "avif": Writer("AVIF", boxed.avif, (1, 3, 4), "BH", 32768, _TAGS),
    "heic heif": Writer("HEIC", boxed.heic, (3, 4), "BH", 16384, _ALL),
    "jxl": Writer("JPEG XL", boxed.jpeg_xl, dtypes="BHf", longest_side=1 << 30, holds=_TAGS),
    "exr": Writer("OpenEXR", openexr, dtypes="f", holds=Holds.CREDITS, holds_light=True),
    "jp2 jpx jpf": Writer("JPEG 2000", boxed.jp2, dtypes="BH", holds=_TAGS),
    "j2k j2c jpc": Writer("JPEG 2000", boxed.j2k, dtypes="BH"),
    "gif": Writer("GIF", pillow.gif, (1, 3, 4), "B", _SHORT),
    "bmp": Writer("BMP", pillow.bmp, (1, 3)),  # Most programs ignore a BMP's alpha.
    "tga": Writer("TGA", partial(pillow.unlabelled, "TGA"), (1, 3, 4), "B", _SHORT),
    "qoi": Writer("QOI", pillow.qoi, (3, 4)),
    "ico": Writer("ICO", pillow.icon, (4,), "B", 256),
    "pcx": Writer("PCX", pillow.pcx, (1, 3), "B", _SHORT - 1),
    "sgi": Writer("SGI", partial(pillow.unlabelled, "SGI"), (1, 3, 4), "B", _SHORT),
    "dds": Writer("DDS", partial(pillow.unlabelled, "DDS"), (3, 4)),
    "pdf": Writer("PDF", pillow.pdf, (1, 3), "B", 65500, Holds.CREDITS),
    "pnm": Writer("Netpbm", netpbm.pnm, (1, 3), "BH"),
    "ppm": Writer("Netpbm", netpbm.pnm, (3,), "BH"),
    "pgm": Writer("Netpbm", netpbm.pnm, (1,), "BH"),
    "pbm": Writer("Netpbm", netpbm.pbm, (1,)),
    "pam": Writer("Netpbm", netpbm.pam, dtypes="BH"),
    "pfm": Writer("PFM", netpbm.pfm, (1, 3), "f"),
}
WRITERS = {f".{suffix}": writer for suffixes, writer in _ROWS.items() for suffix in suffixes.split()}
