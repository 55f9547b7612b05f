"""Checks of what compiled libraries do on the processor, against the same arithmetic in numpy."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.files import ASSETS
from viewer.core.inference import CompiledNetwork
from viewer.core.pixels import quantise, srgb_to_linear
from viewer.demosaicing import learned
from viewer.images.colour import spaces
from viewer.images.colour.describing import profile_of
from viewer.images.picture import Picture
from viewer.images.recolour import in_profile
from viewer.measure.check.comparing import Check, noise
from viewer.methods.refined import network as refined
from viewer.methods.restoring import network as restoring

_SIDE = 40
_P3 = spaces.PRIMARIES[12]


def networks() -> Iterator[Check]:
    """Each shipped network, by onnxruntime."""

    def check(name: str, load: Callable[[], CompiledNetwork], *sides: int) -> Check:
        return Check(name, partial(_both_ways, load, sides), levels=0.1, strays=0)

    yield check("refined", lambda: refined.compiled(refined.shipped_weights()), _SIDE)
    # Its second input is added to the first layer's result, which has lost a pixel on each side.
    yield check("JPEG restoring", lambda: restoring.shipped().convolutions, _SIDE, _SIDE - 2)
    yield check("demosaicing", lambda: learned.compiled(learned.read_layers(ASSETS / "demosaic.npz")), _SIDE)


def colours() -> Iterator[Check]:
    """Little CMS, between sRGB and Display P3."""
    for dtype in map(np.dtype, (np.uint8, np.uint16)):
        for name, outwards in (("to", True), ("from", False)):
            yield Check(f"{8 * dtype.itemsize} bits {name} P3", partial(_converted, dtype, outwards))


def _both_ways(load: Callable[[], CompiledNetwork], sides: tuple[int, ...]) -> tuple[Stored, Stored]:
    network = load()
    inputs = [noise(count, side, side) - 0.5 for count, side in zip(network.channels, sides, strict=True)]
    expected = network.in_numpy(*inputs)
    white = np.abs(expected).max()
    return network(*inputs) / white, expected / white


def _converted(dtype: np.dtype, outwards: bool) -> tuple[Stored, Stored]:
    icc = profile_of(_P3.name, (_P3.red, _P3.green, _P3.blue), _P3.white)
    source, target = (b"", icc) if outwards else (icc, b"")
    matrix = np.linalg.inv(_P3.to_srgb()) if outwards else _P3.to_srgb()
    pixels = quantise(0.35 + 0.35 * noise(_SIDE, _SIDE, 3), dtype)  # within both gamuts
    expected = spaces.encode(srgb_to_linear(spaces.fractions(pixels)) @ matrix.T, dtype)
    return in_profile(Picture(pixels, icc=source), target).pixels, expected
