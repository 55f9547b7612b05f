"""Leaving a page's samples unconverted, wherever the output can say what they mean."""

import numpy as np

from viewer.exporting.recipe import Recipe
from viewer.images.colour.models import Model
from viewer.images.colour.ranges import UNIT
from viewer.images.metadata.record import Metadata
from viewer.images.readers.reader import Decoded
from viewer.images.writers.formats import Depth, Holds, Writer
from viewer.images.writers.labels import Label

_PROFILE_MODELS = {Model.GREY: b"GRAY", Model.RGB: b"RGB "}  # as bytes 16 to 19 of a profile name them


def take_own_colours(
    decoded: Decoded, metadata: Metadata, writer: Writer, recipe: Recipe, replaces: bool
) -> Label:
    """Move the page's profile, or the primaries of its linear light, from `decoded` to a new label.

    The label is empty, and `decoded` is unchanged, if the format cannot hold the samples as they are, or if
    the recipe names colours, which are sRGB. An sRGB profile is taken only by a file that `replaces` its own.
    """
    samples = np.atleast_3d(decoded.samples)
    recoloured = recipe.profile is not None or recipe.drawing.background is not None
    fits = (
        (samples.dtype.kind == "f" or samples.dtype.char in "BH")
        and Depth.of(samples) in writer.depths
        and (samples.shape[2] > 2 or samples.shape[2] in writer.channels)
    )
    says_its_colours = decoded.icc or decoded.space or metadata.is_adobe_rgb
    if recoloured or not (says_its_colours and fits and recipe.drawing.keeps_values):
        return Label()

    from viewer.images.colour import spaces

    if decoded.space and not decoded.icc:
        label = _of_light(decoded, writer)
    else:
        label = _of_profile(decoded, writer, replaces)
    if label.icc or label.light:
        decoded.icc = None
        decoded.space = spaces.ColourSpace()
        decoded.display_range = decoded.display_range or UNIT
    return label


def _of_light(decoded: Decoded, writer: Writer) -> Label:
    from viewer.images.colour import spaces

    space = decoded.space
    if not (space and space.curve is spaces.LINEAR and decoded.samples.dtype.kind == "f"):
        return Label()
    can_state_primaries = writer.name == "OpenEXR" or (Holds.PROFILE in writer.holds and space.adapted)
    return Label(light=space.primaries) if can_state_primaries or space.primaries is spaces.SRGB else Label()


def _of_profile(decoded: Decoded, writer: Writer, replaces: bool) -> Label:
    from viewer.images.colour import profiles, spaces

    icc = decoded.icc or profiles.adobe_rgb()
    model = decoded.model or Model.of(np.atleast_3d(decoded.samples).shape[2])
    if Holds.PROFILE not in writer.holds or icc[16:20] != _PROFILE_MODELS.get(model):
        return Label()
    try:
        conversion = profiles.from_profile(icc, model, np.dtype(np.uint8), keep_gamut=True)
    except spaces.UnusableColoursError:
        return Label()  # Converting the page will say what is wrong with it.
    is_srgb = not (conversion.apply or conversion.icc)
    return Label() if is_srgb and not replaces else Label(icc=icc)
