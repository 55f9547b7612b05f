"""Exporting a picture as a new file. The first picture does not wait for what this imports."""

import contextlib
from dataclasses import replace
from pathlib import Path

from viewer.core.workers import checkpoint
from viewer.exporting.export import Exported, output_pages
from viewer.exporting.recipe import Recipe
from viewer.exporting.sidecars import with_sidecars
from viewer.images.picture import Picture
from viewer.images.save import save_pages
from viewer.images.source import Source
from viewer.window.files.new_files import write_new
from viewer.window.library.entries import Loaded


def export_new(loaded: Loaded, wanted: Path, recipe: Recipe) -> tuple[Path, Exported]:
    """Export under the wanted name, or a numbered one if a file has that once the work is done."""
    exported, paths = Exported(), []

    def place(draft: Path, *_: object) -> None:
        checkpoint()
        paths.append(write_new(wanted, draft.replace))

    source = source_to_export(loaded, recipe.max_pixels)
    with contextlib.closing(output_pages(source, wanted, recipe, exported)) as pages:
        save_pages(pages, wanted, place=place)
    return paths[0], exported


def source_to_export(loaded: Loaded, max_pixels: int) -> Source:
    """The file, or the pixels as they were seen with what the file's sidecars say of them now."""
    start = loaded.to_export(max_pixels)
    if isinstance(start, Source):
        return start
    metadata = with_sidecars(start.metadata, loaded.entry.source.path)
    return Source.of(replace(start, metadata=metadata), loaded.entry.name)


def lossless_suffix(picture: Picture) -> str:
    """The suffix of a format that holds all of the picture's values, and all its pages or frames."""
    if picture.animated:
        return ".png" if picture.format == "PNG" else ".webp"
    return ".tif" if picture.pixels.dtype.kind == "f" or picture.pages > 1 else ".png"
