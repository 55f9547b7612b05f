"""A finished picture from a loaded one: what `ddtview render` and the window's "Export as" both write."""

from dataclasses import dataclass, replace

import numpy as np

from viewer.core.framing import Framing
from viewer.core.pixels import in_colour, premultiply, unpremultiply, white_level
from viewer.images.picture import Picture
from viewer.images.recolour import in_profile
from viewer.images.save import OutputPage
from viewer.images.writers.labels import Label
from viewer.rendering.appearance import CLEAR, Appearance, Colour
from viewer.rendering.drawing import Drawing
from viewer.rendering.options import DrawingOptions
from viewer.rendering.wireframe import Wires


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
    profile: bytes | None = None  # the ICC profile to convert to, last; None to stay in the picture's own
    colormap: str | None = None
    wires: Wires | None = None
    split: str | None = None  # the method for the left half
    relief: float = 0


def finished_page(picture: Picture, label: Label, recipe: Recipe, max_pixels: int) -> OutputPage:
    """The page to save, with `label` brought up to date. In a job it tells progress, and obeys cancelling."""
    appearance, display_range = _appearance(recipe, picture)
    if picture.mesh is None and len(set(appearance.background[:3])) > 1:
        picture = _in_colour(picture)
    drawing = Drawing(picture, max_pixels, lambda _: None)
    white = white_level(picture.pixels.dtype)
    options = DrawingOptions(
        recipe.method,
        recipe.renderer,
        recipe.restore,
        (unpremultiply(np.array([[appearance.background]]))[0, 0] * white).tolist(),
        (appearance.levels[0] * white, appearance.levels[1] * white) if display_range == (0, 1) else None,
        recipe.exposure,
        recipe.colormap,
    )
    try:
        view, size = recipe.framing.placed(drawing.scene.size)
        pixels = drawing.draw(view, size, options)
    finally:
        drawing.close()
    icc = b"" if recipe.colormap else picture.icc  # False colours are sRGB.
    if recipe.profile:
        pixels = in_profile(_in_colour(Picture(pixels, icc=icc)), recipe.profile).pixels
    label = label._replace(icc=recipe.profile or icc or label.icc)
    metadata = label.metadata.zoomed(view.zoom, quarter_turned=view.rotate % 180 == 90)
    return OutputPage(pixels, label._replace(metadata=metadata, quality=recipe.quality), display_range)


def _appearance(recipe: Recipe, picture: Picture) -> tuple[Appearance, tuple[float, float]]:
    """The look to draw with, and the display range of the result."""
    background = _from_srgb(recipe.background, picture.icc)
    if any((recipe.levels, recipe.exposure, recipe.profile, recipe.colormap, recipe.wires, recipe.relief)):
        levels = recipe.levels or picture.display_range
        return Appearance(levels, recipe.exposure, background, colormap=recipe.colormap), (0, 1)
    # The values stay as they are, so the background takes the value that will show as its colour.
    black, white = picture.display_range
    *colour, alpha = background
    red, green, blue = (black * alpha + (white - black) * value for value in colour)
    return Appearance(background=(red, green, blue, alpha)), picture.display_range


def _from_srgb(colour: Colour, icc: bytes) -> Colour:
    """A colour that a person named, in the values of this profile."""
    if not (icc and colour[3]):
        return colour
    straight = Picture(unpremultiply(np.array([[colour]], np.float32)))
    red, green, blue, alpha = premultiply(in_profile(straight, icc).pixels)[0, 0].tolist()
    return red, green, blue, alpha


def _in_colour(picture: Picture) -> Picture:
    return replace(picture, pixels=in_colour(np.atleast_3d(picture.pixels)))
