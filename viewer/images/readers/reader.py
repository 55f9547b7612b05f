"""What every format's reader gives: samples as the file has them, and what they mean."""

import io
import logging
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO, Literal, NamedTuple

from viewer.core.pixels import Array, Size

Model = Literal["grey", "RGB", "CMYK", "Lab"]
COLOUR_CHANNELS = {"grey": 1, "RGB": 3, "CMYK": 4, "Lab": 3}

CUT_OFF = "the file is cut off"
DAMAGED = "the file is cut off or damaged"
BAND = 1 << 18  # pixels that are worked on at once
PREVIEW_SIDE = 1024  # pixels along the longer side that make a good enough coarse picture

# Without a handler, Python would print these libraries' remarks about odd files on standard error.
for _library in ("imagecodecs", "tifffile", "PIL"):
    logging.getLogger(_library).addHandler(logging.NullHandler())


@dataclass
class Raster:
    """One decoded page. Whoever receives it may overwrite `samples`.

    CMYK counts ink, from 0 for none. Lab has a and b offset by half the range, as ICC profiles do.
    """

    samples: Array  # (H, W) or (H, W, C): the model's channels, then alpha if there is any
    model: Model | None = None  # by default grey or RGB, by the number of channels
    bits: int = 0  # of each sample, where that is less than the dtype holds and they are not scaled yet
    maximum: int = 0  # the value of white, where that is not all ones
    depth: str = ""  # for people, where the samples no longer tell
    premultiplied: bool = False
    icc: bytes | None = None
    cicp: tuple[int, int] | None = None  # colour primaries and transfer curve, as ITU-T H.273 numbers them
    orientation: int = 1  # as EXIF numbers them
    no_data: float | None = None  # a value that marks gaps in measurements
    damage: str = ""  # why some samples are missing
    remark: str = ""  # anything else that people should know


class Header(NamedTuple):
    """What is known of a page before it is decoded."""

    size: Size  # as stored, before any turn
    channels: int
    sample_bytes: int = 1


class Reader:
    """An open file of one format. Making one reads headers only. Any method may raise anything."""

    format = ""
    pages = 1
    animated = False
    plays = 1  # how often an animation is shown in all; 0 is for ever
    damage = ""  # what is wrong with the file as a whole

    def __init__(self, file: BinaryIO) -> None:
        self.file = file
        self.length = file.seek(0, io.SEEK_END)
        file.seek(0)

    def header(self, page: int) -> Header:
        raise NotImplementedError

    def read(self, page: int) -> Raster:
        raise NotImplementedError

    def delay(self, page: int) -> float:
        """The seconds that the file gives to the frame just read."""
        return 0.0

    def preview(self) -> Raster | None:
        """A coarse first page, if the format has a cheap one."""
        return None

    def bytes_at(self, start: int, count: int | None = None) -> bytes:
        """Up to `count` bytes, however large a damaged header makes it; by default, all the rest."""
        self.file.seek(min(start, self.length))
        left = max(self.length - start, 0)
        return self.file.read(left if count is None else max(min(count, left), 0))


def bands(height: int, width: int, pixels: int = BAND) -> Iterator[slice]:
    """Runs of rows of about `pixels` pixels, so that temporary arrays stay small."""
    rows = max(pixels // width, 1)
    return (slice(top, min(top + rows, height)) for top in range(0, height, rows))
