"""From a file, a Pillow image or an array to a Picture. Safe on several threads at once; never prints."""

import contextlib
import dataclasses
import os
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from viewer.core.arrays import Bytes, Stored
from viewer.core.errors import UsageError, ViewerError
from viewer.core.files import PathLike
from viewer.core.pixels import Size, as_stored, has_alpha
from viewer.images.colour.models import Model
from viewer.images.colour.ranges import display_range
from viewer.images.image_file import MAX_PIXELS, ImageFile, check_limit, check_page, check_size, to_picture
from viewer.images.metadata.record import Metadata
from viewer.images.orientation import upright_size
from viewer.images.picture import Picture, shown_bytes
from viewer.images.readers.reader import Header, describe, in_stored_type
from viewer.images.recolour import in_profile
from viewer.images.source import Encoded, Source, to_path

if TYPE_CHECKING:
    from PIL import Image

__all__ = ["MAX_PIXELS", "load", "measure", "preview", "read_metadata", "shown_bytes", "thumbnail"]

_WORTH_A_PREVIEW = 8_000_000  # pixels; fewer decode in about a tenth of a second
_PREVIEW_SIDE = 1024  # pixels along the longer side that make a good enough coarse picture
_THUMBNAIL_SAMPLES = 4  # at least, along each axis of a thumbnail's pixel


def load(
    source: "Encoded | Source | Image.Image | Stored",
    *,
    page: int = 0,
    max_pixels: int = MAX_PIXELS,
    partial: bool = False,
    name: str | None = None,
    keep_gamut: bool = False,
) -> Picture:
    """Decode a path, a file:// address, a file's bytes, a Pillow image or an array. Raises ViewerError.

    `page` counts frames or pages from 0. With `partial`, a cut-off file gives what is readable and a
    warning, rather than an error. `name` stands for the source in messages. The source is never modified;
    an array of uint8, uint16 or floats is not copied, and keeps its dtype. With `keep_gamut`, a file's
    integer RGB is not clipped to sRGB, but stays in the colours of `Picture.icc`.
    """
    check_limit(max_pixels)
    if isinstance(source, Source) and isinstance(source.data, Picture):
        return source.data
    if isinstance(source, np.ndarray):
        return _from_array(source, name or "the array", page, max_pixels)
    if isinstance(source, str | os.PathLike | bytes | bytearray | memoryview | Source):
        with ImageFile(Source.of(source, name), max_pixels, keep_gamut) as file:
            return file.picture(page, partial)
    return _from_image(source, name, page, max_pixels, keep_gamut)


def preview(
    path: PathLike | Source,
    side: int | None = None,
    *,
    max_pixels: int = MAX_PIXELS,
    keep_gamut: bool = False,
) -> tuple[Picture, Size] | None:
    """A coarse picture and the full upright size, if the file is large and its format has a cheap one.

    `side` asks for about that many pixels along the longer side, or more.
    None also for a bad file: `load` says what is wrong with it.
    """
    with contextlib.suppress(ViewerError), _regular_file(path, keep_gamut=keep_gamut) as file:
        width, height = file.size(0)
        if _WORTH_A_PREVIEW <= width * height <= max_pixels and (
            decoded := file.reader.reduced(side or _PREVIEW_SIDE)
        ):
            orientation = decoded.orientation or file.reader.metadata(0).orientation
            return file.finish(decoded, 0), upright_size((width, height), orientation)
    return None


def thumbnail(path: PathLike | Source, side: int, *, max_pixels: int = MAX_PIXELS, icc: bytes = b"") -> Bytes:
    """The first page as it is shown, in (H, W, 3 or 4) bytes of at most `side` a side. Raises ViewerError.

    It is in the colours of the profile `icc`, or else in sRGB.
    """
    from PIL import Image

    if isinstance(path, Source) and isinstance(path.data, Picture):
        picture = path.data
    else:
        picture = _small_picture(path, side, max_pixels)
    image = Image.fromarray(shown_bytes(in_profile(picture, icc)))
    image.thumbnail((side, side), Image.Resampling.LANCZOS)
    return np.asarray(image)


def _small_picture(path: PathLike | Source, side: int, max_pixels: int) -> Picture:
    with _regular_file(path, max_pixels, keep_gamut=True) as file:
        check_size(file.reader.header(0), max_pixels)
        decoded = None
        with contextlib.suppress(Exception):  # A bad preview may come with a good page.
            decoded = file.reader.thumbnail(side)
        decoded = decoded or file.decode(0, partial=True)
        step = max(max(decoded.samples.shape[:2]) // (_THUMBNAIL_SAMPLES * side), 1)
        decoded.samples = decoded.samples[::step, ::step]
        return file.finish(decoded, 0)


def read_metadata(path: PathLike | Source) -> Metadata:
    """From the file's headers alone. It is empty for a bad file."""
    with contextlib.suppress(ViewerError), _regular_file(path) as file:
        return file.reader.metadata(0)
    return Metadata()


def measure(path: PathLike | Source) -> int:
    """About how many bytes the decoded picture takes, from its header alone; 0 if that is not known."""
    if isinstance(path, Source) and not path.path:
        return 0  # An archive's member would have to be unpacked.
    with contextlib.suppress(ViewerError), _regular_file(path) as file:
        width, height = file.size(0)
        header = file.reader.header(0)
        return max(width * height * header.channels * header.sample_bytes, 0)
    return 0


@contextlib.contextmanager
def _regular_file(
    path: PathLike | Source, max_pixels: int = MAX_PIXELS, keep_gamut: bool = False
) -> Iterator[ImageFile]:
    """The open file, for a look at its reader. A pipe is refused, since reading would use it up."""
    source = path if isinstance(path, Source) else Source.file(to_path(path))
    with ImageFile(source, max_pixels, keep_gamut) as file, source.named_in_errors(file.reader.format):
        yield file


def _from_array(array: Stored, name: str, page: int, max_pixels: int) -> Picture:
    pixels = as_stored(in_stored_type(array))
    given_type = array.dtype if array.dtype.kind in "iu" else pixels.dtype
    height, width, channels = pixels.shape
    check_page(name, page, 1)
    with Source(b"", name).named_in_errors():
        check_size(Header((width, height), channels), max_pixels)
    return Picture(
        pixels[..., 0] if channels == 1 else pixels,
        depth=describe(given_type, Model.of(channels), has_alpha(pixels)),
        display_range=display_range(pixels),
    )


def _from_image(image: object, name: str | None, page: int, max_pixels: int, keep_gamut: bool) -> Picture:
    from PIL import Image

    from viewer.images.readers.pillow import from_image, header_of

    if not isinstance(image, Image.Image):
        raise UsageError(f"a source must be a path, a Pillow image or an array, not {type(image).__name__}")
    name = name or os.fsdecode(getattr(image, "filename", "") or "the image")
    check_page(name, page, 1)
    with Source(b"", name).named_in_errors(image.format or "image"):
        check_size(header_of(image), max_pixels)
        return dataclasses.replace(
            to_picture(*from_image(image), name, keep_gamut), format=image.format or ""
        )
