"""`render X X`: a picture that replaces its own source.

A quarter turn or flip keeps every stored value. Any other change keeps all but what was asked for, and the
old file goes to the trash. Where more would be lost, the loss is named and the file is left alone.
"""

import contextlib
from collections.abc import Callable, Generator
from functools import partial
from pathlib import Path

from viewer.core.errors import UsageError
from viewer.core.framing import Framing
from viewer.core.replacing import Replacer
from viewer.core.view import View
from viewer.core.workers import in_steps
from viewer.exporting.finishing import finished_pages
from viewer.exporting.reading import InputPage, PageReader
from viewer.exporting.recipe import Recipe
from viewer.images.image_file import ImageFile
from viewer.images.metadata.previews import without_previews, without_private_blocks
from viewer.images.metadata.record import Metadata
from viewer.images.save import save_pages
from viewer.images.source import Source
from viewer.rendering.options import DrawingOptions


def replace(
    source: Source, path: Path, recipe: Recipe, replacer: Replacer, warn: Callable[[str], None]
) -> None:
    """Make the change that the recipe asks for in the file `path`, which `source` was read from."""
    from viewer.images.rotating.in_place import NoPlaceForRotationError, rotate_file
    from viewer.images.rotating.samples import LossError

    read_as = path.stat()
    obstacle = None
    if _only_rotates(recipe) and not _is_animated(source):
        try:
            rotate_file(path, recipe.framing.view, recipe.max_pixels)
            return
        except LossError as error:
            raise _refusal(path, str(error)) from None
        except NoPlaceForRotationError as error:
            obstacle = error
    place = partial(replacer.place_over_source, read_as, obstacle is not None)
    with contextlib.closing(_pages(source, PageReader(path, recipe, warn))) as pages:
        save_pages(finished_pages(pages, path, recipe, warn), path, place=place)
    if obstacle:
        warn(f"{path}: compressed it again, since {obstacle}")


def _only_rotates(recipe: Recipe) -> bool:
    """Whether the recipe asks for nothing but quarter turns and flips."""
    view, drawing = recipe.framing.view, recipe.drawing
    rotation_only = Recipe(
        Framing(View(rotate=view.rotate, flip=view.flip)),
        DrawingOptions(drawing.method, drawing.renderer),
        keep_location=recipe.keep_location,
        max_pixels=recipe.max_pixels,
    )
    return view.rotate % 90 == 0 and drawing.keeps_pixels and recipe == rotation_only


def _is_animated(source: Source) -> bool:
    with ImageFile(source) as file:
        return file.reader.animated


def _refusal(path: object, loss: str) -> UsageError:
    return UsageError(f"{path}: will not replace it, which would lose {loss}; give the output another name")


def _kept(metadata: Metadata, pages: PageReader) -> Metadata:
    """All of the metadata that is still true, and cannot show what the change removes."""
    kept = without_previews(metadata.for_replacement())
    framing = pages.recipe.framing
    if not (framing.crop or framing.size or framing.view.center or framing.view.lens):
        return kept
    readable = without_private_blocks(kept)
    if readable != kept:
        pages.warn(f"{pages.path}: left out the camera's private notes, which may show what was cut off")
    return readable


def _pages(source: Source, pages: PageReader) -> Generator[InputPage, None, None]:
    """Every page of the file, with all that it says and is still true. Raises UsageError for any loss."""
    recipe = pages.recipe
    if recipe.profile is not None:
        raise _refusal(pages.path, "its own colours")
    with ImageFile(source, recipe.max_pixels, pages.keeps_gamut) as file:
        reader = file.reader
        numbers = pages.chosen(reader)
        if len(numbers) < reader.pages:
            kind = "frames" if reader.animated else "pages"
            raise _refusal(pages.path, f"all but one of its {reader.pages} {kind}")
        for number in in_steps(numbers):
            picture, label = pages.page(file, number, replaces=True)
            if recipe.strip:
                label = label._replace(says_srgb=False)
            else:
                label = label._replace(metadata=_kept(picture.metadata, pages))
            if loss := picture.left_out or pages.writer.cannot_hold(picture.pixels, label):
                raise _refusal(pages.path, loss)
            yield InputPage(picture, label, source.name)
