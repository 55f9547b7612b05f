"""What the channels of a TIFF page mean."""

from typing import Any

import numpy as np
from tifffile import EXTRASAMPLE, PHOTOMETRIC

from viewer.core.pixels import Array
from viewer.images.readers.reader import COLOUR_CHANNELS, Model, Raster

_MODELS: dict[int, Model] = {
    PHOTOMETRIC.MINISWHITE: "grey",
    PHOTOMETRIC.MINISBLACK: "grey",
    PHOTOMETRIC.PALETTE: "grey",  # until the indices are looked up
    PHOTOMETRIC.MASK: "grey",
    PHOTOMETRIC.RGB: "RGB",
    PHOTOMETRIC.YCBCR: "RGB",  # The decoder converts it.
    PHOTOMETRIC.SEPARATED: "CMYK",
    PHOTOMETRIC.CIELAB: "Lab",
    PHOTOMETRIC.ICCLAB: "Lab",
}
_ALPHAS = (EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA)


def interpret(samples: Array, directory: Any) -> Raster:
    """The colour and alpha among a page's (H, W, C) samples, as its tags describe them."""
    photometric, count = directory.photometric, samples.shape[2]
    model = _MODELS.get(photometric)
    if model is None or count < COLOUR_CHANNELS[model]:
        raise NotImplementedError(f"{count} channels of {getattr(photometric, 'name', photometric)} colour")
    colours = COLOUR_CHANNELS[model]
    extras = tuple(directory.extrasamples)
    if not extras and count == colours + 1:
        extras = (EXTRASAMPLE.UNASSALPHA,)  # Writers that forget to say so mean alpha.
    alphas = [(at, kind) for at, kind in enumerate(extras, count - len(extras)) if kind in _ALPHAS][:1]
    if photometric == PHOTOMETRIC.MINISBLACK and count - len(alphas) == 3:
        model, colours = "RGB", 3  # GDAL labels colour so, unless it has 8 bits.
    kept = [*range(colours), *(at for at, _ in alphas if at >= colours)]

    raster = Raster(samples if len(kept) == count else samples[..., kept], model)
    raster.premultiplied = any(kind == EXTRASAMPLE.ASSOCALPHA for _, kind in alphas)
    if isinstance(directory.bitspersample, int):  # tifffile has scaled samples of mixed sizes, as in RGB565.
        raster.bits = directory.bitspersample
    if model == "grey" and count > len(kept):
        raster.remark = f"showing the first of its {count} channels"

    if photometric == PHOTOMETRIC.PALETTE:
        _look_up(raster, directory.colormap)
    elif photometric == PHOTOMETRIC.MINISWHITE and samples.dtype.char in "BH":
        grey = raster.samples[..., 0]
        np.subtract(
            raster.samples[..., 1] if raster.premultiplied else (1 << raster.bits) - 1, grey, out=grey
        )
    elif photometric == PHOTOMETRIC.CIELAB and samples.dtype.kind != "f":
        raster.samples = raster.samples.view(f"u{samples.itemsize}")
        raster.samples[..., 1:3] ^= 1 << (raster.bits - 1)  # from signed to offset
    return raster


def _look_up(raster: Raster, colour_map: Array) -> None:
    """Replace indices by their colours, in 8 bits unless the map or alpha has more."""
    colours = colour_map.T
    indices, alpha = raster.samples[..., 0], raster.samples[..., 1:]
    if colours.max() < 256:  # Some writers forget to scale their maps to 16 bits.
        colours = colours * 257
    high, low = colours >> 8, colours & 0xFF
    if ((low == high) | (low == 0)).all():
        colours = high.astype(np.uint8)
    pixels = colours[indices]
    if alpha.size:
        scale = np.iinfo(pixels.dtype).max / ((1 << raster.bits) - 1)
        pixels = np.dstack([pixels, np.rint(alpha * np.float32(scale)).astype(pixels.dtype)])
    raster.depth = f"{raster.bits}-bit palette{' with alpha' if alpha.size else ''}"
    raster.samples, raster.model, raster.bits = pixels, "RGB", 0
