"""An open picture file of any format, with the checks that all of them share."""

import dataclasses
import numbers

from viewer.core.errors import UsageError, ViewerError
from viewer.images.develop import develop
from viewer.images.picture import Picture
from viewer.images.readers.formats import open_reader
from viewer.images.readers.reader import Header, Reader
from viewer.images.source import Source

MAX_PIXELS = 1_000_000_000


class Document:
    """Holds the file open until `close`. Not for several threads at once."""

    def __init__(self, source: Source, max_pixels: int = MAX_PIXELS) -> None:
        self.source, self.max_pixels = source, max_pixels
        with source.blamed():
            self._file = source.open()
            try:
                found = open_reader(source, self._file)
            except BaseException:
                self._file.close()
                raise
        self.reader = found if isinstance(found, Reader) else None  # None for a camera raw file or a mesh
        self.is_mesh = found == "ply"
        self.pages = self.reader.pages if self.reader else 1

    def close(self) -> None:
        self._file.close()

    def picture(self, page: int, partial: bool) -> Picture:
        """Decode one page. Unless `partial`, a damaged file is refused."""
        name, reader = self.source.name, self.reader
        check_page(name, page, self.pages)
        if reader is None:
            return self._developed_elsewhere()
        with self.source.blamed(reader.format):
            check_size(name, reader.header(page), self.max_pixels)
            raster = reader.read(page) if partial or not reader.damage else None
            damage = reader.damage or (raster.damage if raster else "")
            if raster is None or (damage and not partial):
                raise ViewerError(f"{name}: {damage}")
            picture = develop(dataclasses.replace(raster, damage=damage), name)
        return dataclasses.replace(
            picture, format=reader.format, pages=reader.pages, animated=reader.animated
        )

    def _developed_elsewhere(self) -> Picture:
        if self.is_mesh:
            from viewer.images.ply import load_ply

            return load_ply(self.source.data, self.source.name, self.max_pixels)
        from viewer.images.readers.raw import load_raw

        return load_raw(self.source.data, self.source.name, self.max_pixels)


def check_page(name: str, page: int, pages: int) -> None:
    if not isinstance(page, numbers.Integral) or page < 0:
        raise UsageError(f"a page must be a whole number of 0 or more, not {page!r}")
    if page >= pages:
        raise ViewerError(f"{name}: no such page: it has only {pages}")


def check_size(name: str, header: Header, max_pixels: int) -> None:
    if not isinstance(max_pixels, numbers.Real) or not max_pixels >= 1:
        raise UsageError(f"the limit on pixels must be a number of 1 or more, not {max_pixels!r}")
    width, height = header.size
    if width <= 0 or height <= 0:
        raise ViewerError(f"{name}: a picture of {width}x{height} has no pixels")
    # Hundreds of spectral bands take as much memory as a larger picture would.
    layers = max(header.channels // 4, 1)
    if width * height * layers > max_pixels:
        shape = f"{width}x{height}" + (f" in {header.channels} channels" if layers > 1 else "")
        raise ViewerError(
            f"{name}: {shape} is over the limit of {max_pixels:,.0f} pixels; raise it with --max-pixels"
        )
