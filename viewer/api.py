"""The public functions, which join the parts. docs/api.md describes them."""

import os
import warnings
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias

from viewer.core.arguments import check_between
from viewer.core.arrays import Stored
from viewer.core.errors import NoRuntimeError, ViewerError, ViewerWarning
from viewer.core.pixels import Size
from viewer.core.view import View
from viewer.images import load as loader
from viewer.images.load import MAX_PIXELS
from viewer.images.picture import Picture
from viewer.rendering.appearance import ColourLike
from viewer.rendering.drawing import Drawing, as_appearance, as_size, as_view, check_size

if TYPE_CHECKING:
    from PIL import Image

Source: TypeAlias = "str | os.PathLike[str] | bytes | Image.Image | Stored | Picture"


def load(source: Source, *, page: int = 0, max_pixels: int = MAX_PIXELS) -> Picture:
    """Decode a picture. Its `pixels` are upright, sRGB, at the file's depth, with straight alpha."""
    if isinstance(source, Picture):
        return source
    picture = loader.load(source, page=page, max_pixels=max_pixels)
    for message in picture.warnings:
        warnings.warn(message, ViewerWarning, stacklevel=2)
    return picture


def restore(source: Source, strength: float = 1, *, max_pixels: int = MAX_PIXELS) -> Stored:
    """Like `load(source).pixels`, with a JPEG's compression undone by `strength`, from 0 to 1."""
    check_between("strength", strength, 0, 1)
    picture = load(source, max_pixels=max_pixels)
    if not (picture.restorable and strength):
        return picture.pixels
    try:
        return picture.restorable.whole(picture.pixels, strength)
    except NoRuntimeError as error:
        warnings.warn(f"not restoring: {error}", ViewerWarning, stacklevel=2)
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
        background: ColourLike | None = None,
        max_pixels: int = MAX_PIXELS,
    ) -> None:
        self._size = as_size(size)
        check_size(self._size or (0, 0), max_pixels)
        picture = load(source, max_pixels=max_pixels)
        self._appearance = as_appearance(background, picture)
        self._flat = picture.pixels.ndim == 2 and getattr(source, "ndim", 2) == 2
        self._drawing: Drawing | None = Drawing(picture, max_pixels)

    def draw(
        self,
        view: View | None = None,
        method: str = "ddt",
        renderer: str = "auto",
        *,
        background: ColourLike | None = None,
        restore: float | None = None,
    ) -> Stored:
        """A new array in the source's type and channels, top row first."""
        if self._drawing is None:
            raise ViewerError("the canvas is closed")
        appearance = (
            self._appearance if background is None else as_appearance(background, self._drawing.picture)
        )
        pixels = self._drawing.draw(as_view(view), self._size, appearance, method, renderer, restore)
        return pixels[..., 0] if self._flat else pixels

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
    method: str = "ddt",
    renderer: str = "auto",
    *,
    background: ColourLike | None = None,
    max_pixels: int = MAX_PIXELS,
    restore: float | None = None,
) -> Stored:
    """One view of a picture. Without `size`, in the smallest box that holds it zoomed and rotated."""
    with Canvas(source, size, background=background, max_pixels=max_pixels) as canvas:
        return canvas.draw(view, method, renderer, restore=restore)


def show(
    source: "Source | None" = None,
    view: View | None = None,
    size: Size | None = None,
    method: str | None = None,
    renderer: str | None = None,
    *,
    background: ColourLike | None = None,
    max_pixels: int = MAX_PIXELS,
) -> None:
    """Open the window, and return when it is closed. Call it from the main thread.

    Without `view` the whole picture shows. What is not given comes from the settings file.
    """
    from viewer.window import launch
    from viewer.window.options import read_options

    sources: list[str | os.PathLike[str] | Picture] = []
    if source is not None:
        sources = [source if isinstance(source, str | os.PathLike) else load(source, max_pixels=max_pixels)]
    options = read_options(
        sources, size=as_size(size), method=method, renderer=renderer, background=background
    )
    options = replace(options, view=as_view(view), fit=view is None, max_pixels=max_pixels)
    launch.run(options, lambda message: warnings.warn(message, ViewerWarning, stacklevel=1))
