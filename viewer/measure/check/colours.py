"""Checks of Little CMS's colour conversions, against the same arithmetic in numpy."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.pixels import quantise, srgb_to_linear
from viewer.images.colour import spaces
from viewer.images.colour.describing import profile_of
from viewer.images.picture import Picture
from viewer.images.recolour import in_profile
from viewer.measure.check.comparing import Check, noise

_SIDE = 40
_P3 = spaces.PRIMARIES[12]


def colours() -> Iterator[Check]:
    """Little CMS, between sRGB and Display P3."""
    for dtype in map(np.dtype, (np.uint8, np.uint16)):
        for name, outwards in (("to", True), ("from", False)):
            yield Check(f"{8 * dtype.itemsize} bits {name} P3", partial(_converted, dtype, outwards))


def _converted(dtype: np.dtype, outwards: bool) -> tuple[Stored, Stored]:
    icc = profile_of(_P3.name, (_P3.red, _P3.green, _P3.blue), _P3.white)
    source, target = (b"", icc) if outwards else (icc, b"")
    matrix = np.linalg.inv(_P3.to_srgb()) if outwards else _P3.to_srgb()
    pixels = quantise(0.35 + 0.35 * noise(_SIDE, _SIDE, 3), dtype)  # within both gamuts
    expected = spaces.encode(srgb_to_linear(spaces.fractions(pixels)) @ matrix.T, dtype)
    return in_profile(Picture(pixels, icc=source), target).pixels, expected
