"""From a file, a Pillow image or an array to a Picture. Safe on several threads at once; never prints."""

import contextlib
import dataclasses
import os
from typing import TYPE_CHECKING

import numpy as np

from viewer.core.errors import UsageError, ViewerError
from viewer.core.files import PathLike
from viewer.core.pixels import Array, Size, as_stored, has_alpha
from viewer.images.colour.ranges import display_range
from viewer.images.develop import describe, develop
from viewer.images.document import MAX_PIXELS, Document, check_page, check_size
from viewer.images.folders import to_path
from viewer.images.picture import Picture
from viewer.images.readers.reader import Header
from viewer.images.source import Encoded, Source

if TYPE_CHECKING:
    from PIL import Image

__all__ = ["MAX_PIXELS", "load", "measure", "preview"]

_WORTH_A_PREVIEW = 8_000_000  # pixels; fewer decode in about a tenth of a second
_RAW_EXPANSION = 6  # A raw file has about one byte a pixel, and develops into three 16-bit channels.


def load(
    source: "Encoded | Image.Image | Array",
    *,
    page: int = 0,
    max_pixels: int = MAX_PIXELS,
    partial: bool = False,
    name: str | None = None,
) -> Picture:
    """Decode a path, a file:// address, a file's bytes, a Pillow image or an array. Raises ViewerError.

    `page` counts frames or pages from 0. With `partial`, a cut-off file gives what is readable and a
    warning, rather than an error. `name` stands for the source in messages. The source is never modified;
    an array is not copied, and keeps its dtype.
    """
    if isinstance(source, np.ndarray):
        return _from_array(source, name or "the array", page, max_pixels)
    if isinstance(source, str | os.PathLike | bytes | bytearray | memoryview):
        with contextlib.closing(Document(Source.of(source, name), max_pixels)) as document:
            return document.picture(page, partial)
    return _from_image(source, name, page, max_pixels)


def preview(path: PathLike, *, max_pixels: int = MAX_PIXELS) -> tuple[Picture, Size] | None:
    """A coarse picture and the full upright size, if the file is large and its format has a cheap one.

    None also for a bad file: `load` says what is wrong with it.
    """
    with contextlib.suppress(ViewerError), contextlib.closing(_peek(path)) as document:
        if not (reader := document.reader):
            return None
        with document.source.blamed():
            width, height = reader.header(0).size
            if _WORTH_A_PREVIEW <= width * height <= max_pixels and (raster := reader.preview()):
                picture = develop(raster, document.source.name)
                size = (height, width) if raster.orientation > 4 else (width, height)
                return dataclasses.replace(picture, format=reader.format, pages=reader.pages), size
    return None


def measure(path: PathLike) -> int:
    """About how many bytes the decoded picture takes, from its header alone; 0 for a bad file."""
    with (
        contextlib.suppress(ViewerError),
        contextlib.closing(_peek(path)) as document,
        document.source.blamed(),
    ):
        if not document.reader:
            return to_path(path).stat().st_size * _RAW_EXPANSION
        (width, height), channels, sample_bytes = document.reader.header(0)
        return max(width * height * channels * sample_bytes, 0)
    return 0


def _peek(path: PathLike) -> Document:
    if not os.path.isfile(to_path(path)):
        raise ViewerError(f"{path}: not a file")  # Reading a pipe would use it up.
    return Document(Source.of(path))


def _from_array(array: Array, name: str, page: int, max_pixels: int) -> Picture:
    pixels = as_stored(array)
    height, width, channels = pixels.shape
    check_page(name, page, 1)
    check_size(name, Header((width, height), channels), max_pixels)
    return Picture(
        pixels[..., 0] if channels == 1 else pixels,
        depth=describe(pixels.dtype, "grey" if channels < 3 else "RGB", has_alpha(pixels)),
        display_range=display_range(pixels),
    )


def _from_image(image: object, name: str | None, page: int, max_pixels: int) -> Picture:
    from PIL import Image

    from viewer.images.readers.pillow import from_image, header_of

    if not isinstance(image, Image.Image):
        raise UsageError(f"a source must be a path, a Pillow image or an array, not {type(image).__name__}")
    name = name or os.fsdecode(getattr(image, "filename", "") or "the image")
    check_page(name, page, 1)
    check_size(name, header_of(image), max_pixels)
    with Source(b"", name).blamed(image.format or "image"):
        return dataclasses.replace(develop(from_image(image), name), format=image.format or "")
