"""A finished picture from a loaded one: what `ddtview render` and the window's "Export as" both write."""

from dataclasses import dataclass, replace

import numpy as np

from viewer.core.framing import Framing
from viewer.images.picture import Picture
from viewer.images.save import OutputPage
from viewer.images.writers.labels import Label
from viewer.rendering.appearance import CLEAR, Appearance, Colour
from viewer.rendering.drawing import Drawing


@dataclass(frozen=True)
class Recipe:
    """All that decides a finished picture, other than its source."""

    framing: Framing
    method: str = "ddt"
    renderer: str = "auto"
    restore: float | None = None
    levels: tuple[float, float] | None = None  # the working values that become black and white
    exposure: float = 0
    background: Colour = CLEAR
    quality: int | None = None  # in a lossy format; None for the format's usual one


def finished_page(picture: Picture, label: Label, recipe: Recipe, max_pixels: int) -> OutputPage:
    """The page to save, with `label` brought up to date. In a job it tells progress, and obeys cancelling."""
    appearance, display_range = _appearance(recipe, picture)
    if picture.mesh is None and len(set(appearance.background[:3])) > 1:
        picture = _in_colour(picture)
    drawing = Drawing(picture, max_pixels)
    try:
        view, size = recipe.framing.placed(drawing.scene.size)
        pixels = drawing.draw(view, size, appearance, recipe.method, recipe.renderer, recipe.restore)
    finally:
        drawing.close()
    metadata = label.metadata.zoomed(view.zoom, quarter_turned=view.rotate % 180 == 90)
    return OutputPage(pixels, label._replace(metadata=metadata, quality=recipe.quality), display_range)


def _appearance(recipe: Recipe, picture: Picture) -> tuple[Appearance, tuple[float, float]]:
    """The look to draw with, and the display range of the result."""
    if recipe.levels or recipe.exposure:
        return Appearance(recipe.levels or picture.display_range, recipe.exposure, recipe.background), (0, 1)
    # The values stay as they are, so the background takes the value that will show as its colour.
    black, white = picture.display_range
    *colour, alpha = recipe.background
    red, green, blue = (black * alpha + (white - black) * value for value in colour)
    return Appearance(background=(red, green, blue, alpha)), picture.display_range


def _in_colour(picture: Picture) -> Picture:
    pixels = np.atleast_3d(picture.pixels)
    if pixels.shape[2] > 2:
        return picture
    return replace(picture, pixels=pixels[..., [0, 0, *range(pixels.shape[2])]])
