"""Drawing the pages of an output, and bringing their labels up to date."""

import contextlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from viewer.core.errors import ViewerError
from viewer.core.files import PathLike
from viewer.core.pixels import in_colour, unpremultiply, white_level
from viewer.exporting.reading import InputPage
from viewer.exporting.recipe import Recipe
from viewer.images.colour.ranges import UNIT
from viewer.images.metadata.resizing import for_view
from viewer.images.picture import Picture
from viewer.images.recolour import in_profile
from viewer.images.save import OutputPage, check_size_fits
from viewer.methods.kinds import Kind
from viewer.rendering.appearance import parse_colour
from viewer.rendering.drawing import Drawing, check_size
from viewer.rendering.options import DrawingOptions


def finished_pages(
    pages: Iterable[InputPage], path: PathLike, recipe: Recipe, warn: Callable[[str], None]
) -> Iterator[OutputPage]:
    """The pages to save as `path`. In a job, this tells its progress and obeys cancelling."""
    kind = None
    for picture, label, name, framing in pages:
        options = _options_for(picture, recipe)
        if (
            options.background is not None
            and np.ptp(parse_colour(options.background)[:3])
            and not picture.mesh
        ):
            picture = _in_colour(picture)
        with contextlib.closing(Drawing(picture, recipe.max_pixels, warn)) as drawing:
            if label.light:  # The networks know only colours under the sRGB curve.
                drawing.scene.kind = Kind.MEASUREMENTS
            elif label.delay:  # An animation would flicker if `best` changed its mind between frames.
                kind = drawing.scene.kind = kind or drawing.scene.kind
            with _named_in_errors(name):
                view, size = (framing or recipe.framing).placed(drawing.scene.size)
                check_size(size, recipe.max_pixels)
            check_size_fits(path, size)
            with _named_in_errors(name):
                pixels = drawing.draw(view, size, options)

        if recipe.profile:
            pixels = in_profile(_in_colour(Picture(pixels, icc=picture.icc)), recipe.profile).pixels
        are_numbers = options.keeps_values and _are_numbers(picture) and not (label.icc or label.light)
        keeps_integers = options.keeps_values and pixels.dtype.kind == "u" and not recipe.profile
        label = label._replace(
            metadata=for_view(label.metadata, view, drawing.scene.size, size),
            icc=recipe.profile or picture.icc or label.icc,
            quality=recipe.quality,
            measurements=are_numbers,
            no_data=picture.no_data if are_numbers or keeps_integers else None,
        )
        yield OutputPage(pixels, label, picture.display_range if options.keeps_values else UNIT)


@contextlib.contextmanager
def _named_in_errors(name: str) -> Iterator[None]:
    try:
        yield
    except ViewerError as error:
        raise type(error)(f"{name}: {error}") from error


def _options_for(picture: Picture, recipe: Recipe) -> DrawingOptions:
    """The recipe's drawing options, in the values of this picture."""
    options = recipe.drawing
    white = white_level(picture.pixels.dtype)
    low, high = picture.display_range
    if recipe.profile and not options.range:  # A profile describes only colours from black to white.
        options = replace(options, range=(low * white, high * white))
    if not isinstance(options.background, str):
        return options
    # A person names a colour in sRGB. Among numbers that keep their values, it is the one that shows so.
    named = Picture(unpremultiply(np.array([[parse_colour(options.background)]], np.float32)))
    rgba = (in_profile(named, picture.icc) if picture.icc else named).pixels[0, 0].astype(np.float64)
    if options.keeps_values:
        rgba[:3] = low + (high - low) * rgba[:3]
    return replace(options, background=(rgba * white).tolist())


def _are_numbers(picture: Picture) -> bool:
    """Whether its values are measurements, and not colours: floats that are grey, or beyond 0 to 1."""
    is_grey = np.atleast_3d(picture.pixels).shape[2] < 3
    is_float = picture.pixels.dtype.kind == "f"
    return is_float and (picture.display_range != UNIT or (is_grey and not picture.profile))


def _in_colour(picture: Picture) -> Picture:
    return replace(picture, pixels=in_colour(np.atleast_3d(picture.pixels)))
