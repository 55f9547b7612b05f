"""An open picture file of any format, and the steps from its bytes to a Picture."""

import dataclasses
import math
import numbers
from typing import Self

from viewer.core.errors import UsageError, ViewerError
from viewer.core.pixels import Size
from viewer.images.convert import convert
from viewer.images.metadata.record import Metadata
from viewer.images.orientation import square, square_resolution, square_size, upright
from viewer.images.picture import Picture
from viewer.images.readers.identify import identify
from viewer.images.readers.reader import Decoded, Header
from viewer.images.source import Source

MAX_PIXELS = 1_000_000_000


class ImageFile:
    """Every method raises ViewerError for a bad file. Not for several threads at once."""

    def __init__(self, source: Source, max_pixels: int = MAX_PIXELS, keep_gamut: bool = False) -> None:
        check_limit(max_pixels)
        self.source = source
        self.max_pixels = max_pixels
        self.keep_gamut = keep_gamut  # If set, RGB stays in its own space, and is not clipped to sRGB.
        with source.named_in_errors():
            self._file = source.open()
        try:
            self.reader = identify(source, self._file)
        except BaseException:
            self._file.close()
            raise

    def picture(self, page: int = 0, partial: bool = False) -> Picture:
        """One page. Unless `partial`, a damaged file is refused."""
        return self.finish(self.decode(page, partial), page)

    def decode(self, page: int, partial: bool = False) -> Decoded:
        reader = self.reader
        check_page(self.source.name, page, reader.pages)
        with self.source.named_in_errors(reader.format):
            check_size(reader.header(page)._replace(size=self.size(page)), self.max_pixels)
            if reader.damage and not partial:
                raise ViewerError(reader.damage)
            decoded = reader.read(page)
            decoded.damage = reader.damage or decoded.damage
            if decoded.damage and not partial:
                raise ViewerError(decoded.damage)
        return decoded

    def finish(self, decoded: Decoded, page: int) -> Picture:
        """Convert and orient what the reader gave for `page`."""
        reader = self.reader
        with self.source.named_in_errors(reader.format):
            picture = to_picture(decoded, reader.metadata(page), self.source.name, self.keep_gamut)
        return dataclasses.replace(
            picture, format=reader.format, pages=reader.pages, animated=reader.animated
        )

    def size(self, page: int) -> Size:
        """The page's size on square pixels, before its orientation is applied. Nothing is decoded."""
        return square_size(self.reader.header(page).size, self.reader.metadata(page).resolution)

    def release(self) -> None:
        """Let go of the file until it is next read. Windows cannot replace or delete a file that is open."""
        self.source.release(self._file)

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def to_picture(decoded: Decoded, metadata: Metadata, name: str, keep_gamut: bool = False) -> Picture:
    """Convert the samples, then stand them upright. `name` is for the warnings."""
    picture = convert(decoded, metadata, keep_gamut)
    orientation = decoded.orientation or metadata.orientation
    glows = picture.glows
    squared = square(picture.pixels, metadata.resolution)
    pixels = upright(squared, orientation)
    if picture.restorable:
        picture.restorable.orientation = orientation
    resolution = square_resolution(metadata.resolution, orientation)
    return dataclasses.replace(
        picture,
        restorable=picture.restorable if squared is picture.pixels else None,  # Stretching smears the blocks.
        pixels=pixels[..., 0] if pixels.shape[2] == 1 else pixels,
        metadata=dataclasses.replace(metadata, resolution=resolution),
        glows=None if glows is None else upright(square(glows, metadata.resolution), orientation),
        warnings=tuple(f"{name}: {warning}" for warning in picture.warnings),
    )


def check_page(name: str, page: int, pages: int) -> None:
    if not isinstance(page, numbers.Integral) or page < 0:
        raise UsageError(f"a page must be a whole number of 0 or more, not {page!r}")
    if page >= pages:
        raise ViewerError(f"{name}: no such page: it has only {pages}")


def check_limit(max_pixels: int) -> None:
    if not isinstance(max_pixels, numbers.Real) or not max_pixels >= 1:
        raise UsageError(f"the limit on pixels must be a number of 1 or more, not {max_pixels!r}")


def check_size(header: Header, max_pixels: int) -> None:
    width, height = header.size
    if width <= 0 or height <= 0:
        raise ViewerError(f"a picture of {width}x{height} has no pixels")
    width, height = max(header.size, header.frame, key=math.prod)
    # Hundreds of spectral bands take as much memory as a larger picture would.
    layers = max(header.channels // 4, 1)
    if width * height * layers > max_pixels:
        shape = f"{width}x{height}" + (f" in {header.channels} channels" if layers > 1 else "")
        raise ViewerError(
            f"{shape} is over the limit of {max_pixels:,.0f} pixels; raise it with --max-pixels"
        )
