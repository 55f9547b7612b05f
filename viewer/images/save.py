"""From pixels to a file that keeps as much of them as its format can."""

import math
import os
import struct
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from viewer.core.arrays import Floats, Stored
from viewer.core.errors import UsageError, ViewerError, check_choice
from viewer.core.files import PathLike, Placer, written_whole
from viewer.core.pixels import Size, as_floats, as_stored, bands, has_alpha, luminance, quantise, white_level
from viewer.images.colour.ranges import UNIT
from viewer.images.metadata.record import Metadata
from viewer.images.picture import Picture
from viewer.images.readers.identify import PICTURE_SUFFIXES
from viewer.images.recolour import in_profile
from viewer.images.writers.formats import WRITERS, Holds, Writer
from viewer.images.writers.labels import FileLabel, Page


class OutputPage(NamedTuple):
    """sRGB pixels with straight alpha, unless the label has another profile for them."""

    pixels: Stored
    label: FileLabel = FileLabel()
    display_range: tuple[float, float] = UNIT


def check_writable(path: PathLike, size: Size | None = None) -> None:
    """Refuse now what `save` would refuse after the work is done: the name, the place, or this `size`."""
    check_place(path)
    writer = writer_for(path)
    if size:
        check_size_fits(path, size)
    if writer.import_library:
        writer.import_library(f"{path}: writing {writer.name}")


def check_place(path: PathLike) -> None:
    """Raise ViewerError unless a file can be written under this name."""
    if os.path.isdir(path):
        raise ViewerError(f"{path}: cannot write: it is a directory")
    target = Path(os.path.realpath(path))
    if not os.path.isdir(target.parent):
        raise ViewerError(f"{path}: cannot write: no such folder")
    if not os.access(target.parent, os.W_OK) or (os.path.exists(target) and not os.access(target, os.W_OK)):
        raise ViewerError(f"{path}: cannot write: it is read-only")


def check_size_fits(path: PathLike, size: Size) -> None:
    """Raise ViewerError unless the format that `path` names can hold a picture of this size."""
    writer = writer_for(path)
    if max(size) > writer.longest_side:
        raise ViewerError(
            f"{path}: {writer.name} holds at most {writer.longest_side} pixels a side, "
            f"not {size[0]}x{size[1]}; use TIFF"
        )


def save(
    pixels: Stored,
    path: PathLike,
    *,
    display_range: tuple[float, float] = UNIT,
    background: Sequence[float] | None = None,
    metadata: Metadata | None = None,
) -> None:
    """Write one page, as `save_pages` does."""
    save_pages([OutputPage(pixels, FileLabel(metadata or Metadata()), display_range)], path, background)


def save_pages(
    pages: Iterable[OutputPage],
    path: PathLike,
    background: Sequence[float] | None = None,
    place: Placer | None = None,
) -> None:
    """Write in the format that `path` names, whole or not at all. Pages are taken from `pages` one at a time.

    Floats go unchanged into a format that holds floats. Otherwise the display range becomes black to white.
    A format without a profile gets sRGB.
    A format without alpha gets the picture on `background` (red, green and blue from 0 to 1), or on white.
    """
    check_writable(path)
    with written_whole(path, place) as draft, draft.open("w+b") as file:
        write_pages(pages, file, path, background)


def write_pages(
    pages: Iterable[OutputPage], file: BinaryIO, name: PathLike, background: Sequence[float] | None = None
) -> None:
    """Like `save_pages`, into an empty file that is open. `name` gives the format."""
    writer = writer_for(name)
    paper = np.array((1, 1, 1) if background is None else background[:3], np.float32)
    try:
        writer.write((_for_format(page, name, paper) for page in pages), file)
    except ViewerError:
        raise
    except (RuntimeError, ValueError, OverflowError, struct.error) as error:
        reason = " ".join(str(error).split())
        raise ViewerError(f"{name}: cannot write it as {writer.name}: {reason}") from error


def _for_format(page: OutputPage, name: PathLike, paper: Floats) -> Page:
    """The page as its format can hold it. Raises UsageError if a format for floats would change numbers."""
    writer = writer_for(name)
    pixels, label, (black, white) = page
    pixels = as_stored(pixels)
    check_size_fits(name, (pixels.shape[1], pixels.shape[0]))
    if not math.isfinite(white - black) or black == white:
        raise UsageError(f"a display range needs two different finite values, not {black}, {white}")
    if label.icc and Holds.PROFILE not in writer.holds:
        pixels = in_profile(Picture(pixels, icc=label.icc), b"").pixels
        label = label._replace(icc=None)
    are_numbers = pixels.dtype.kind == "f" and (label.measurements or (black, white) != UNIT)
    if not (are_numbers and Holds.MEASUREMENTS in writer.holds):
        return _fitted(pixels, writer, (black, white), paper), label._replace(measurements=False)
    if writer.dtype_for(pixels).itemsize < pixels.itemsize and as_floats(pixels).itemsize > 4:
        raise UsageError(f"{name}: {writer.name} would round these values to 32-bit floats; use TIFF")
    return _fitted(pixels, writer, UNIT, paper), label._replace(measurements=True, says_srgb=False)


def writer_for(path: PathLike) -> Writer:
    """The format that the name's suffix asks for, wherever the file would be. Raises UsageError."""
    suffix = Path(path).suffix.lower()
    if not suffix:
        raise UsageError(f"{path}: the name needs a suffix that gives the format, such as .png")
    if suffix in PICTURE_SUFFIXES and suffix not in WRITERS:
        raise UsageError(f"{path}: writing {suffix} files is not supported; use .png or .tif")
    try:
        check_choice("format", suffix, WRITERS)
    except UsageError as error:
        raise UsageError(f"{path}: {error}") from None
    return WRITERS[suffix]


def written_suffix(source: str) -> str:
    """The suffix for a result that is to keep its source's format, if we can write that."""
    return source if source.lower() in WRITERS else ".png"


def _fitted(pixels: Stored, writer: Writer, display_range: tuple[float, float], paper: Floats) -> Stored:
    """`pixels` in the nearest depth and channels that the format holds."""
    dtype = writer.dtype_for(pixels)
    black, white = display_range
    channels = _channels(pixels, writer, paper)
    if (dtype, channels, black, white) == (pixels.dtype, pixels.shape[2], 0, 1):
        return pixels

    fitted = np.empty((*pixels.shape[:2], channels), dtype)
    colours = 1 if pixels.shape[2] < 3 else 3
    for rows in bands(*pixels.shape[:2]):
        values = pixels[rows].astype(np.float64) / white_level(pixels.dtype)
        if dtype.kind != "f":
            values[np.isnan(values)] = 0
        colour: Floats = (values[..., :colours] - black) / (white - black)
        if dtype.kind != "f":
            colour = np.clip(colour, 0, 1)
        alpha = np.clip(values[..., -1:], 0, 1) if has_alpha(pixels) else np.ones(1)
        if has_alpha(fitted):
            fitted[rows, :, -1:] = quantise(alpha, dtype)
        elif has_alpha(pixels):
            colour = colour * alpha + paper * (1 - alpha)
        if channels < 3:
            colour = luminance(colour)[..., None]
        fitted[rows, :, : 1 if channels < 3 else 3] = quantise(colour, dtype)
    return fitted


def _channels(pixels: Stored, writer: Writer, paper: Floats) -> int:
    """The number of channels that loses least."""
    coloured_paper = bool(np.ptp(paper))
    preferences = {
        1: (1, 3, 4),
        2: (2, 4, 3, 1) if coloured_paper else (2, 4, 1, 3),
        3: (3, 4, 1),
        4: (4, 3, 1),
    }
    return next(count for count in preferences[pixels.shape[2]] if count in writer.channels)
