"""A source, drawn by a recipe into a file."""

import contextlib
import os
from collections.abc import Generator
from dataclasses import dataclass, field
from pathlib import Path

from viewer.core.errors import UsageError
from viewer.core.files import PathLike, is_same_file
from viewer.core.replacing import Replacer
from viewer.exporting import in_place
from viewer.exporting.finishing import finished_pages
from viewer.exporting.reading import PageReader
from viewer.exporting.recipe import Recipe
from viewer.images.picture import Picture
from viewer.images.save import OutputPage, check_writable, save_pages, writer_for
from viewer.images.source import Named, Source
from viewer.images.writers.formats import WITH_PROFILES, WITH_QUALITY, Holds, Writer


@dataclass
class Exported:
    """What the user should be told of an export."""

    warnings: list[str] = field(default_factory=list)  # one line each
    set_aside: str = ""  # words for where the file that was in the way went, if one was kept

    def warn(self, line: str) -> None:
        """Add a warning, unless an earlier page gave the same one."""
        if line not in self.warnings:
            self.warnings.append(line)

    def replacer(self, overwrite: bool) -> Replacer:
        """A Replacer that notes in `set_aside` where an old file went."""
        return Replacer(lambda _, words: setattr(self, "set_aside", words), overwrite)


def export(
    source: Named,
    path: PathLike,
    recipe: Recipe,
    overwrite: bool = False,
    read_from: int | None = None,
) -> Exported:
    """Write the source's frames or pages as `path`, whole or not at all. Raises ViewerError.

    A Picture is one page. A file that is in the way goes to the trash, unless `overwrite` is set.
    `read_from` is the descriptor that a source in memory was read from, since `path` may be that very file.
    In a job, this tells its progress, and obeys cancelling until the file takes its name.
    """
    check_writable(path, recipe.framing.size)
    check_profile_fits(path, recipe)
    exported = Exported()
    replacer = exported.replacer(overwrite)
    source = Source.of(source)
    origin = source.path or read_from
    if origin is not None and os.path.exists(path) and is_same_file(origin, path):
        in_place.replace(source, Path(path), recipe, replacer, exported.warn)
        return exported
    with contextlib.closing(output_pages(source, path, recipe, exported)) as pages:
        save_pages(pages, path, place=replacer.place)
    return exported


def output_pages(
    source: Source, path: PathLike, recipe: Recipe, exported: Exported
) -> Generator[OutputPage, None, None]:
    """The pages of a new file of the format that `path` names. Each is drawn only when it is asked for."""
    reader = PageReader(path, recipe, exported.warn)
    pages = (
        reader.of_picture(source.data, source.name)
        if isinstance(source.data, Picture)
        else reader.of_file(source)
    )
    with contextlib.closing(pages):
        yield from finished_pages(pages, path, recipe, exported.warn)


def check_profile_fits(path: PathLike, recipe: Recipe) -> None:
    """Raise UsageError if the recipe names a profile that the format of `path` has no place for."""
    writer = writer_for(path)
    if recipe.profile and Holds.PROFILE not in writer.holds:
        raise UsageError(f"{path}: ddtview writes no profile in {writer.name}; use {WITH_PROFILES}")


def check_quality_fits(writer: Writer, recipe: Recipe) -> None:
    """Raise UsageError if the recipe gives a quality to a lossless format.

    `export` itself lets that pass, since a batch gives one quality to files of many formats.
    """
    if recipe.quality and not writer.takes_quality:
        raise UsageError(f"--quality is for {WITH_QUALITY}, not for {writer.name}")
