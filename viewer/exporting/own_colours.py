"""Keeping a page's colours: its own samples if the output can say what they mean, or else a wide space."""

import numpy as np

from viewer.core.pixels import bands, quantise, srgb_to_linear
from viewer.exporting.recipe import Recipe
from viewer.images.colour.models import Model
from viewer.images.colour.ranges import UNIT
from viewer.images.convert import unclipped_srgb
from viewer.images.metadata.record import Metadata
from viewer.images.readers.reader import Decoded
from viewer.images.writers.formats import Depth, Holds, Writer
from viewer.images.writers.labels import FileLabel

_REC_2020 = 9  # among the code points of primaries
_BAND = 1 << 21  # pixels. Little CMS prepares its transform anew for each band.
_PROFILE_MODELS = {Model.GREY: b"GRAY", Model.RGB: b"RGB "}  # as bytes 16 to 19 of a profile name them


def take_own_colours(
    decoded: Decoded, metadata: Metadata, writer: Writer, recipe: Recipe, replaces: bool
) -> FileLabel:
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
        return FileLabel()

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


def widened(decoded: Decoded, metadata: Metadata, writer: Writer) -> Decoded | None:
    """A page with colours beyond sRGB, in RGB that loses none of them. None if the format holds no such RGB.

    Floats can go outside sRGB. Integers get Rec. 2020, which holds nearly every colour that can be printed.
    """
    from viewer.images.colour import describing, spaces

    only_floats = writer.depths == (Depth.FLOAT,)
    if decoded.premultiplied or not (only_floats or Holds.PROFILE in writer.holds):
        return None
    wide = spaces.PRIMARIES[_REC_2020]
    from_srgb = np.linalg.inv(wide.to_srgb())
    samples = np.atleast_3d(decoded.samples)
    dtype = np.dtype(np.float32 if only_floats else f"u{samples.itemsize}")
    parts = []
    for rows in bands(len(samples), samples.shape[1], _BAND):
        values = unclipped_srgb(samples[rows], decoded, metadata)
        if not only_floats:
            values[..., :3] = spaces.encode(srgb_to_linear(values[..., :3]) @ from_srgb.T, values.dtype)
        parts.append(quantise(values, dtype))
    icc = None if only_floats else describing.profile_of(wide.name, wide[1:4], wide.white)
    return Decoded(
        np.vstack(parts),
        icc=icc,
        space=spaces.ColourSpace(),
        orientation=decoded.orientation,
        display_range=UNIT,
        remark=decoded.remark,
        left_out=decoded.left_out,
    )


def _of_light(decoded: Decoded, writer: Writer) -> FileLabel:
    from viewer.images.colour import spaces

    space = decoded.space
    if not (space and space.curve is spaces.LINEAR and decoded.samples.dtype.kind == "f"):
        return FileLabel()
    can_state_primaries = writer.name == "OpenEXR" or (Holds.PROFILE in writer.holds and space.adapted)
    return (
        FileLabel(light=space.primaries)
        if can_state_primaries or space.primaries is spaces.SRGB
        else FileLabel()
    )


def _of_profile(decoded: Decoded, writer: Writer, replaces: bool) -> FileLabel:
    from viewer.images.colour import profiles, spaces

    icc = decoded.icc or profiles.adobe_rgb()
    model = decoded.model or Model.of(np.atleast_3d(decoded.samples).shape[2])
    if Holds.PROFILE not in writer.holds or icc[16:20] != _PROFILE_MODELS.get(model):
        return FileLabel()
    try:
        conversion = profiles.from_profile(icc, model, np.dtype(np.uint8), keep_gamut=True)
    except spaces.UnusableColoursError:
        return FileLabel()  # Converting the page will say what is wrong with it.
    is_srgb = not (conversion.apply or conversion.icc)
    return FileLabel() if is_srgb and not replaces else FileLabel(icc=icc)
