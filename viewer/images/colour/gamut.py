"""The last conversion: from a picture's RGB profile to a monitor's or an output file's, by Little CMS.

A profile is its ICC bytes. Empty bytes stand for sRGB.
"""

from collections.abc import Callable
from functools import partial

import imagecodecs
import numpy as np

from viewer.core.arrays import Floats, Stored
from viewer.core.errors import ViewerError
from viewer.core.files import PathLike
from viewer.core.pixels import finite, linear_to_srgb, quantise, srgb_to_linear, white_level
from viewer.images.colour import profiles
from viewer.images.colour.models import Model
from viewer.images.colour.spaces import UnusableColoursError

_LARGEST_PROFILE = 64 << 20  # bytes
# Without these, Little CMS takes 16-bit colours through a cube that is too coarse for the shadows.
_FINE_CUBE = imagecodecs.CMS.FLAGS.CLUT_PRE_LINEARIZATION | imagecodecs.CMS.FLAGS.HIGHRESPRECALC


def read_profile(path: PathLike) -> bytes:
    """The profile in a file, if pictures can be converted to it. Raises ViewerError."""
    try:
        with open(path, "rb") as file:
            icc = file.read(_LARGEST_PROFILE)
        check_target(icc)
    except OSError as error:
        raise ViewerError(f"{path}: cannot read the colour profile: {error.strerror}") from error
    except UnusableColoursError as error:
        raise ViewerError(f"{path}: the colour profile {error}") from error
    return icc


def check_target(icc: bytes) -> None:
    """Raise UnusableColoursError unless RGB pictures can be converted to this profile."""
    if icc[36:40] != b"acsp":
        raise UnusableColoursError("is not an ICC profile")
    if icc[16:20] != b"RGB ":
        raise UnusableColoursError("is not for RGB")
    try:
        _transform(np.zeros((1, 1, 3), np.float32), b"", icc)
        _transform(np.zeros((1, 1, 3), np.float32), icc, b"")
    except (ValueError, imagecodecs.CmsError) as error:
        raise UnusableColoursError("is unreadable") from error


def for_monitor(icc: bytes) -> bytes:
    """A checked profile, or empty bytes if it is one of the many for sRGB, which need no conversion."""
    return b"" if profiles.is_srgb(icc, Model.RGB) else icc


def between(source: bytes, target: bytes, dtype: np.dtype, grey: bool) -> Callable[[Stored], Stored]:
    """A function that converts (H, W, 3) colours or (H, W, 1) greys, and keeps their shape and dtype.

    Floats are taken for sRGB, since no picture keeps them in another space.
    """
    if dtype.kind == "f":
        return partial(_unbounded, target=target)
    if grey:
        ramp = np.linspace(0, 1, int(white_level(dtype)) + 1, dtype=np.float32)
        return quantise(greys(ramp, source, target), dtype).take
    if not target:  # the very pixels that loading in sRGB gives
        return profiles.from_profile(source, Model.RGB, dtype).apply or np.copy
    return partial(_transform, source=source, target=target, flags=_FINE_CUBE if dtype == np.uint16 else 0)


def greys(levels: Floats, source: bytes, target: bytes) -> Floats:
    """What (n,) neutral levels from 0 to 1 become."""
    return _transform(levels.astype(np.float32)[None, :, None].repeat(3, axis=2), source, target)[0, :, 1]


def _unbounded(band: Floats, target: bytes) -> Floats:
    """Convert floats, keeping light above white for the exposure to bring back. A profile has none."""
    light = srgb_to_linear(finite(band).astype(np.float32))
    excess = np.maximum(light.max(axis=2, keepdims=True), 1)
    within = np.broadcast_to(light / excess, (*light.shape[:2], 3))
    colours = _transform(within, profiles.linear_srgb(), target)
    colours = colours if band.shape[2] == 3 else colours[..., 1:2]
    return quantise(linear_to_srgb(srgb_to_linear(colours) * excess), band.dtype)


def _transform(band: Stored, source: bytes, target: bytes, flags: int = 0) -> Stored:
    srgb = imagecodecs.cms_profile("srgb")
    return profiles.little_cms(band, source or srgb, Model.RGB, target or srgb, flags)
