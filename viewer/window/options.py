"""How the window was asked to open."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from viewer.core.errors import UsageError, check_choice
from viewer.core.files import SAMPLE
from viewer.core.pixels import Size, white_level
from viewer.core.view import View
from viewer.images.folders import to_path
from viewer.images.load import MAX_PIXELS
from viewer.images.picture import Picture
from viewer.methods.table import METHODS
from viewer.rendering.gpu.choice import RENDERERS
from viewer.rendering.look import Colour, ColourLike, parse_colour
from viewer.window.browsing.items import Item, items_for
from viewer.window.settings import Settings, read_settings

LARGEST_WINDOW = 16384


@dataclass(frozen=True)
class Options:
    items: list[Item]
    index: int = 0
    only: bool = False  # One file was named: if it is bad, its folder does not stand in for it.
    settings: Settings = field(default_factory=Settings)
    size: Size | None = None
    view: View = field(default_factory=View)
    fit: bool = True  # whatever the view's zoom
    background: Colour | None = None
    exposure: float = 0
    range: tuple[float, float] | None = None  # in stored values
    split: str | None = None  # the method on the left
    slideshow: bool = False
    fullscreen: bool = False
    tour: bool = False
    greeting: str = ""
    max_pixels: int = MAX_PIXELS


def opening(
    sources: Sequence[Any],
    settings_file: Path | None,
    size: Size | None,
    method: str | None,
    renderer: str | None,
    background: ColourLike | None,
) -> Options:
    """For paths, bytes or pictures, or for the sample if there are none. Arguments beat settings."""
    given: dict[str, Any] = {
        "method": method,
        "renderer": renderer,
        "background": background if isinstance(background, str) else None,
    }
    settings = replace(
        read_settings(settings_file), **{name: value for name, value in given.items() if value is not None}
    )
    check_choice("method", settings.method, METHODS)
    check_choice("renderer", settings.renderer, RENDERERS)
    if size and max(size) > LARGEST_WINDOW:
        raise UsageError(f"a window can be at most {LARGEST_WINDOW} pixels a side, not {size[0]}x{size[1]}")

    items, index = items_for(sources) if sources else ([Item(SAMPLE)], 0)
    first = items[index].source
    white = white_level(first.pixels.dtype) if isinstance(first, Picture) else 255
    colour = settings.background if background is None else background
    return Options(
        items,
        index,
        only=len(sources) == 1 and not (isinstance(first, Path) and os.path.isdir(to_path(sources[0]))),
        settings=settings,
        size=size,
        background=None if colour is None else parse_colour(colour, white),
        greeting="" if sources else "Press ? for the keys, or drop a picture here",
    )
