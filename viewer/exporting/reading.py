"""Reading a source for an output: which pages, in which colours, and a line on anything that is lost."""

import re
from collections.abc import Callable, Generator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from viewer.core.errors import UsageError
from viewer.core.files import PathLike
from viewer.core.framing import Framing
from viewer.core.workers import in_steps
from viewer.exporting.own_colours import take_own_colours, widened
from viewer.exporting.recipe import SRGB, Recipe
from viewer.exporting.sidecars import with_sidecars
from viewer.exporting.vectors import draw_to_fit
from viewer.images.animation import played_delay
from viewer.images.colour.models import Model
from viewer.images.convert import exceeds_srgb
from viewer.images.image_file import ImageFile
from viewer.images.metadata.record import Metadata
from viewer.images.picture import Picture
from viewer.images.readers.reader import Decoded, Reader
from viewer.images.recolour import in_profile
from viewer.images.save import writer_for
from viewer.images.source import Source
from viewer.images.writers.formats import WITH_PROFILES, Depth, Holds
from viewer.images.writers.labels import FileLabel

# Words in `Picture.left_out` for what a user would miss in a new file. Nobody expects layers in a JPEG.
_MISSED = r"gain map|video|PQ|HLG|light where alpha is 0"
_MISSED_IN_TIFF = rf"{_MISSED}|place on the map|slices|of its \d+ channels"
_LARGEST_EXACT_INTEGER = 2**53  # that a 64-bit float holds


class InputPage(NamedTuple):
    picture: Picture
    label: FileLabel  # what the output will say, before it is corrected for the new size
    name: str  # of the source, for messages
    framing: Framing | None = None  # in place of the recipe's, for a drawing that is already at its size


class PageReader:
    """Reads pages for the output `path`, and gives `warn` a line on each thing that it cannot keep."""

    def __init__(self, path: PathLike, recipe: Recipe, warn: Callable[[str], None]) -> None:
        self.path = path
        self.writer = writer_for(path)
        self.recipe = recipe
        self.warn = warn
        # False colour is worked out from sRGB, so that equal colours give equal results.
        self._wants_srgb = recipe.profile == SRGB or recipe.drawing.colormap is not None
        self.keeps_gamut = Holds.PROFILE in self.writer.holds and not self._wants_srgb

    def of_picture(self, picture: Picture, name: str) -> Generator[InputPage, None, None]:
        if self.recipe.page:
            raise UsageError("a loaded picture is one page; to take another, give the file")
        if picture.icc and not self.keeps_gamut:
            if not self._wants_srgb and exceeds_srgb(Decoded(picture.pixels, icc=picture.icc), Metadata()):
                self._warn_of_clipping(name)
            picture = in_profile(picture, SRGB)
        self._check_losses(picture, name)
        yield InputPage(picture, self.recipe.label_for(picture.metadata), name)

    def of_file(self, source: Source) -> Generator[InputPage, None, None]:
        """The file is closed after the last page, since Windows cannot replace a file that is open."""
        with ImageFile(source, self.recipe.max_pixels, self.keeps_gamut) as file:
            numbers = self.chosen(file.reader)
            if len(numbers) < file.reader.pages and self.recipe.page is None:
                self.warn(f"{source.name}: {_only_the_first(file.reader)}")
            with source.named_in_errors():
                framing = draw_to_fit(file.reader, self.recipe.framing, self.recipe.max_pixels)
            for number in in_steps(numbers):
                picture, label = self.page(file, number)
                self._check_losses(picture, source.name)
                said = self.recipe.label_for(with_sidecars(picture.metadata, source.path))
                label = label._replace(metadata=said.metadata, says_srgb=said.says_srgb)
                yield InputPage(picture, label, source.name, framing)

    def chosen(self, reader: Reader) -> range:
        """The numbers of the pages that go into the output."""
        if self.recipe.page is not None:
            return range(self.recipe.page, self.recipe.page + 1)
        holds_all = Holds.PAGES in self.writer.holds or self._animates(reader)
        return range(reader.pages if holds_all else 1)

    def _animates(self, reader: Reader) -> bool:
        # Most programs show only the first frame of a PNG, so only an APNG source or the suffix .apng
        # animates it.
        if self.writer.name == "PNG" and reader.format != "PNG" and Path(self.path).suffix.lower() != ".apng":
            return False
        return reader.animated and Holds.FRAMES in self.writer.holds

    def page(self, file: ImageFile, number: int, replaces: bool = False) -> tuple[Picture, FileLabel]:
        """One page, and a label with its colours and its timing. `replaces` is for `render X X`."""
        reader, name = file.reader, file.source.name
        decoded = file.decode(number)
        with file.source.named_in_errors(reader.format):
            metadata = reader.metadata(number)
            label = take_own_colours(decoded, metadata, self.writer, self.recipe, replaces)
            is_kept = self.keeps_gamut and decoded.model in (None, Model.RGB)
            if not (is_kept or replaces or self._wants_srgb) and exceeds_srgb(decoded, metadata):
                if wide := widened(decoded, metadata, self.writer):
                    decoded = wide
                else:
                    self._warn_of_clipping(name)
            label = label._replace(pages=len(self.chosen(reader)))
            if label.pages > 1 and self._animates(reader):
                label = label._replace(delay=played_delay(reader.delay(number)), plays=reader.plays)
        picture = file.finish(decoded, number)
        for line in picture.warnings:
            self.warn(line)
        return picture, label

    def _warn_of_clipping(self, name: str) -> None:
        self.warn(f"{name}: colours beyond sRGB are clipped; {WITH_PROFILES} would keep them")

    def _check_losses(self, picture: Picture, name: str) -> None:
        if re.search(_MISSED_IN_TIFF if self.writer.name == "TIFF" else _MISSED, picture.left_out):
            self.warn(f"{name}: the result lacks {picture.left_out}")
        keeps_numbers = Depth.FLOAT in self.writer.depths and self.recipe.drawing.keeps_values
        has_long_integers = picture.depth.startswith("64-bit") and "float" not in picture.depth
        if keeps_numbers and has_long_integers and np.abs(picture.pixels).max() >= _LARGEST_EXACT_INTEGER:
            raise UsageError(
                f"{name}: floats cannot hold its 64-bit integers; give --range to save a picture"
            )


def _only_the_first(reader: Reader) -> str:
    if reader.animated:
        return f"taking only the first of its {reader.pages} frames; .webp, .gif, .avif or .apng keeps all"
    return f"taking only the first of its {reader.pages} pages; .tif or .pdf keeps all"
