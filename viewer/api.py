"""The public functions, which join the parts. docs/api.md describes them."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from viewer.core.arguments import check_between
from viewer.core.arrays import Stored
from viewer.core.errors import NoRuntimeError, UsageError, ViewerError, ViewerWarning
from viewer.core.pixels import Size
from viewer.core.view import View
from viewer.images import load as loader
from viewer.images.load import MAX_PIXELS
from viewer.images.picture import Picture
from viewer.images.source import to_path
from viewer.methods.table import check_method
from viewer.rendering.appearance import ColourLike
from viewer.rendering.colormaps import check_colormap
from viewer.rendering.drawing import Drawing, as_appearance, as_size, as_view, check_size
from viewer.rendering.relief import check_relief
from viewer.rendering.wireframe import as_wires
from viewer.sparse.interpolators.table import INTERPOLATORS

if TYPE_CHECKING:
    from PIL import Image

    from viewer.window.remote.handle import Window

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
        wireframe: bool | str = False,
        split: str | None = None,
        relief: float | None = None,
        colormap: str | None = None,
    ) -> Stored:
        """A new array in the source's type and channels, top row first. Colours make a grey source RGB."""
        if self._drawing is None:
            raise ViewerError("the canvas is closed")
        appearance = (
            self._appearance if background is None else as_appearance(background, self._drawing.picture)
        )
        wires = as_wires(wireframe)
        if colormap is not None:
            check_colormap(colormap)
        if wires or relief or colormap:  # These make a picture to look at, and no longer data.
            appearance = replace(appearance, levels=self._drawing.picture.display_range, colormap=colormap)
        pixels = self._drawing.draw(
            as_view(view),
            self._size,
            appearance,
            method,
            renderer,
            restore,
            wires=wires,
            split=split,
            relief=relief or 0,
        )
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
    method: str = "ddt",
    renderer: str = "auto",
    *,
    background: ColourLike | None = None,
    wireframe: bool | str = False,
    split: str | None = None,
    relief: float | None = None,
    colormap: str | None = None,
    max_pixels: int = MAX_PIXELS,
    restore: float | None = None,
) -> Stored:
    """One view of a picture. Without `size`, in the smallest box that holds it zoomed and rotated."""
    with Canvas(source, size, background=background, max_pixels=max_pixels) as canvas:
        return canvas.draw(
            view,
            method,
            renderer,
            restore=restore,
            wireframe=wireframe,
            split=split,
            relief=relief,
            colormap=colormap,
        )


def show(
    source: "Source | Sequence[Source] | None" = None,
    view: View | None = None,
    size: Size | None = None,
    method: str | None = None,
    renderer: str | None = None,
    *,
    background: ColourLike | None = None,
    wireframe: bool | str = False,
    split: str | None = None,
    relief: float | None = None,
    colormap: str | None = None,
    max_pixels: int = MAX_PIXELS,
    block: bool = True,
) -> "Window | None":
    """Open the window on a source, or a list of them, and return when it is closed; from the main thread.

    With `block=False`, return a handle at once, from any thread. Without `view` the whole picture shows.
    What is not given comes from the settings file.
    """
    from viewer.window.remote.request import Request, snapshot

    def named(each: Source) -> Path | Picture:
        if isinstance(each, str | os.PathLike):
            return to_path(each)
        return load(each if block else snapshot(each, max_pixels), max_pixels=max_pixels)

    if isinstance(source, list | tuple) and not source:
        raise UsageError("the list of sources is empty")
    given: Any = source if isinstance(source, list | tuple) else [] if source is None else [source]
    if split is not None:
        check_method(split, INTERPOLATORS)
    if colormap is not None:
        check_colormap(colormap)
    check_relief(relief or 0)
    request = Request(
        list(map(named, given)),
        None if view is None else as_view(view),
        as_size(size),
        method,
        renderer,
        background,
        max_pixels,
        as_wires(wireframe),
        split,
        float(relief or 0),
        colormap,
    )
    options = request.options()
    if not block:
        from viewer.window.remote.handle import Window

        return Window(request, partial(snapshot, max_pixels=max_pixels))
    from viewer.window import launch

    launch.run(options, lambda message: warnings.warn(message, ViewerWarning, stacklevel=1))
    return None
