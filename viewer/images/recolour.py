"""A picture in another profile's colours. A profile is its ICC bytes, and empty bytes stand for sRGB."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.pixels import BAND, bands
from viewer.core.workers import spread
from viewer.images.colour.ranges import UNIT
from viewer.images.picture import Picture
from viewer.images.restorable import Restorable

_BAND = 8 * BAND  # of integers. Little CMS prepares its transform anew for each band.


def in_profile(picture: Picture, icc: bytes) -> Picture:
    """A copy in the colours of `icc`, with its mesh and its way of restoring. The slow part is spread.

    The picture itself is returned, at no cost, if it is in those colours already or cannot be converted:
    measurements have no colours, and a mesh with a plane for each channel has no vertex with a whole one.
    """
    if picture.icc == icc or picture.display_range != UNIT or (picture.mesh and picture.mesh.planes):
        return picture
    from viewer.images.colour import gamut

    source = np.atleast_3d(picture.pixels)
    colours = 1 if source.shape[2] < 3 else 3
    convert = gamut.between(picture.icc, icc, source.dtype, grey=colours == 1)

    def converted(stored: Stored) -> Stored:
        out = np.empty(stored.shape, stored.dtype)

        def fill(rows: slice) -> None:
            out[rows, :, :colours] = convert(stored[rows, :, :colours])
            out[rows, :, colours:] = stored[rows, :, colours:]

        spread(fill, list(bands(len(stored), stored.shape[1], BAND if stored.dtype.kind == "f" else _BAND)))
        return out

    mesh = picture.mesh
    # An earlier JPEG can be found only in the pixels as they were, so restoring comes before converting.
    restorable = picture.restorable or Restorable(None, picture.pixels)
    return replace(
        picture,
        pixels=converted(source).reshape(picture.pixels.shape),
        icc=icc,
        mesh=mesh and replace(mesh, colours=converted(mesh.colours[None])[0]),
        restorable=restorable.followed_by(convert),
    )


def clipped_to_srgb(picture: Picture) -> Picture:
    """The picture in sRGB, as `viewer.load` gives it, with the way back to its own colours."""
    clipped = in_profile(picture, b"")
    return picture if clipped is picture else replace(clipped, wide=picture)


def unclipped(picture: Picture) -> Picture:
    """The inverse of `clipped_to_srgb`. A picture whose pixels were edited since stays as it was edited."""
    wide = picture.wide
    return wide if wide and np.array_equal(in_profile(wide, b"").pixels, picture.pixels) else picture


@lru_cache(maxsize=4)
def levels_in_profile(levels: tuple[float, float], source: bytes, target: bytes) -> tuple[float, float]:
    """The display range that picks the same greys from a converted picture as `levels` do from its source."""
    if source == target or levels == UNIT:
        return levels
    from viewer.images.colour import gamut

    given = np.array(levels)
    moved = gamut.greys(given.clip(0, 1), source, target)
    black, white = np.where((given > 0) & (given < 1), moved, given).tolist()
    return (black, white) if black != white else levels
