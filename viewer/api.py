"""The public functions, which join the parts. docs/api.md describes them."""

import itertools
import os
import sys
import traceback
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack

import numpy as np

from viewer.core.arguments import check_between
from viewer.core.arrays import Stored
from viewer.core.errors import NoRuntimeError, UsageError, ViewerError, ViewerWarning
from viewer.core.files import PathLike
from viewer.core.pixels import Size
from viewer.core.view import View
from viewer.exporting.recipe import Recipe, RecipeKeywords
from viewer.images import load as loader
from viewer.images.load import MAX_PIXELS
from viewer.images.picture import Picture
from viewer.images.recolour import clipped_to_srgb, unclipped
from viewer.images.source import to_path
from viewer.rendering.drawing import Drawing, as_size, as_view, check_size
from viewer.rendering.options import DEFAULT_METHOD, DrawingKeywords, DrawingOptions

if TYPE_CHECKING:
    from PIL import Image

    from viewer.rendering.appearance import ColourLike
    from viewer.window.remote.handle import Window

Source: TypeAlias = "str | os.PathLike[str] | bytes | Image.Image | Stored | Picture"

_PACKAGE = os.path.dirname(__file__) + os.sep


def load(source: Source, *, page: int = 0, max_pixels: int = MAX_PIXELS) -> Picture:
    """Decode a picture. Its `pixels` are upright, sRGB, at the file's depth, with straight alpha.

    Colours beyond sRGB are kept beside them, for `show` and `export`.
    """
    if isinstance(source, Picture):
        return source
    return clipped_to_srgb(_loaded(source, max_pixels, page, keep_gamut=True))


def _loaded(source: Source, max_pixels: int, page: int = 0, keep_gamut: bool = False) -> Picture:
    """The source as a picture, with its warnings given. Without `keep_gamut`, it is in sRGB."""
    if isinstance(source, Picture):
        return unclipped(source) if keep_gamut else source
    picture = loader.load(source, page=page, max_pixels=max_pixels, keep_gamut=keep_gamut)
    for message in picture.warnings:
        _warn(message)
    return picture


def _warn(message: str) -> None:
    """Give a ViewerWarning, which names the line of the caller's program that led to it."""
    frames = traceback.walk_stack(sys._getframe())
    ours = itertools.takewhile(lambda each: each[0].f_code.co_filename.startswith(_PACKAGE), frames)
    warnings.warn(message, ViewerWarning, stacklevel=len(list(ours)) + 1)


def restore(source: Source, strength: float = 1, *, max_pixels: int = MAX_PIXELS) -> Stored:
    """Like `load(source).pixels`, with its compression undone by `strength`, from 0 to 1.

    A clean picture, and measurements, come back as they are.
    """
    from viewer.rendering.scene import Scene

    check_between("strength", strength, 0, 1)
    picture = _loaded(source, max_pixels)
    restorable = Scene.of(picture).restorable
    if not (restorable and strength):
        return picture.pixels
    try:
        return restorable.whole(picture.pixels, strength)
    except NoRuntimeError as error:
        _warn(f"not restoring: {error}")
        return picture.pixels


class Canvas:
    """Draws one picture many times, keeping its mesh on the GPU between frames. It needs no display.

    An array given as `source` is not copied, and must not change while the canvas is open.
    """

    def __init__(
        self,
        source: Source,
        size: Size | None = None,
        *,
        background: "ColourLike | None" = None,
        max_pixels: int = MAX_PIXELS,
    ) -> None:
        self._size = as_size(size)
        check_size(self._size or (0, 0), max_pixels)
        picture = _loaded(source, max_pixels)
        self._background = DrawingOptions(background=background).background
        self._flat = picture.pixels.ndim == 2 and getattr(source, "ndim", 2) == 2
        self._drawing: Drawing | None = Drawing(picture, max_pixels, _warn)

    def draw(
        self,
        view: View | None = None,
        method: str = DEFAULT_METHOD,
        renderer: str = "auto",
        **options: Unpack[DrawingKeywords],
    ) -> Stored:
        """A new array in the source's type and channels, top row first. Colours make a grey source RGB."""
        if self._drawing is None:
            raise ViewerError("the canvas is closed")
        if options.get("background") is None:
            options["background"] = self._background
        pixels = self._drawing.draw(as_view(view), self._size, DrawingOptions.of(method, renderer, **options))
        return pixels[..., 0] if self._flat and pixels.shape[2] == 1 else pixels

    def close(self) -> None:
        """Free what the canvas holds on the GPU. Closing twice is harmless."""
        if self._drawing is not None:
            self._drawing.close()
            self._drawing = None

    def __enter__(self) -> "Canvas":
        return self

    def __exit__(self, *_: Any) -> None:
        self.close()


def render(
    source: Source,
    view: View | None = None,
    size: Size | None = None,
    method: str = DEFAULT_METHOD,
    renderer: str = "auto",
    *,
    max_pixels: int = MAX_PIXELS,
    **options: Unpack[DrawingKeywords],
) -> Stored:
    """One view of a picture. Without `size`, in the smallest box that holds it zoomed and rotated."""
    with Canvas(source, size, max_pixels=max_pixels) as canvas:
        return canvas.draw(view, method, renderer, **options)


def export(
    source: Source, path: PathLike, *, overwrite: bool = False, **flags: Unpack[RecipeKeywords]
) -> None:
    """Do what `ddtview render` does for one file, with its flags as keywords.

    The result keeps the source's colours, frames, description and numbers. A file that is at `path` goes to
    the trash, with a warning, unless `overwrite` is set.
    """
    from viewer.exporting import books
    from viewer.exporting.export import check_quality_fits, export
    from viewer.images.save import writer_for

    recipe = Recipe.of(**flags)
    if not isinstance(path, str | os.PathLike):
        raise UsageError(f"path must be a file's name, not {type(path).__name__}")
    if isinstance(source, str | os.PathLike) and books.is_book_name(path):
        exported = books.export_book(to_path(source), path, recipe, overwrite)
    else:
        check_quality_fits(writer_for(path), recipe)
        if not isinstance(source, str | os.PathLike | bytes):
            source = _loaded(source, recipe.max_pixels, keep_gamut=True)
        exported = export(source, path, recipe, overwrite)
    for message in exported.warnings:
        _warn(message)
    if exported.set_aside:
        _warn(f"{path}: {exported.set_aside}")


def show(
    source: "Source | Sequence[Source] | None" = None,
    view: View | None = None,
    size: Size | None = None,
    method: str | None = None,
    renderer: str | None = None,
    *,
    max_pixels: int = MAX_PIXELS,
    block: bool = True,
    **options: Unpack[DrawingKeywords],
) -> "Window | None":
    """Open the window on a source, or a list of them, and return when it is closed; from the main thread.

    With `block=False`, return a handle at once, from any thread. Without `view` the whole picture shows.
    What is not given comes from the settings file.
    """
    from viewer.window.remote.request import Request, snapshot

    def copied(each: Source) -> Stored | Picture:
        """A copy for the window's process, in all the colours that the source has."""
        is_array = isinstance(each, np.ndarray)
        return snapshot(each if is_array else _loaded(each, max_pixels, keep_gamut=True), max_pixels)

    def named(each: Source) -> Path | Picture:
        if isinstance(each, str | os.PathLike):
            return to_path(each)
        return _loaded(each if block else copied(each), max_pixels, keep_gamut=True)

    if isinstance(source, list | tuple) and not source:
        raise UsageError("the list of sources is empty")
    given: Any = source if isinstance(source, list | tuple) else [] if source is None else [source]
    drawing = DrawingOptions.of(method, renderer, **options)
    request = Request(
        list(map(named, given)),
        None if view is None else as_view(view),
        as_size(size),
        drawing,
        max_pixels,
    )
    window_options = request.options()
    if not block:
        from viewer.window.remote.handle import Window

        return Window(request, copied)
    from viewer.window import launch

    launch.run(window_options, _warn)
    return None
