"""What the channels of a TIFF page mean."""

import numpy as np
from tifffile import EXTRASAMPLE, PHOTOMETRIC, TiffPage

from viewer.core.arrays import Integers, Stored
from viewer.images.colour.models import Model
from viewer.images.readers.reader import Decoded

_MODELS: dict[int, Model] = {
    PHOTOMETRIC.MINISWHITE: Model.GREY,
    PHOTOMETRIC.MINISBLACK: Model.GREY,
    PHOTOMETRIC.PALETTE: Model.GREY,  # until the indices are looked up
    PHOTOMETRIC.MASK: Model.GREY,
    PHOTOMETRIC.RGB: Model.RGB,
    PHOTOMETRIC.YCBCR: Model.RGB,  # The decoder converts it.
    PHOTOMETRIC.SEPARATED: Model.CMYK,
    PHOTOMETRIC.CIELAB: Model.LAB,
    PHOTOMETRIC.ICCLAB: Model.LAB,
}
_GEOTIFF_TAGS = (33550, 33922, 34264, 34735, 50844)
_PHOTOSHOP_LAYERS = 37724
_ALPHAS = (EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA)


def interpret(samples: Stored, directory: TiffPage) -> Decoded:
    """The colour and alpha among a page's (H, W, C) samples, as its tags describe them."""
    photometric = directory.photometric
    count = samples.shape[2]
    model = _MODELS.get(photometric)
    if model is None or count < model.channels:
        raise NotImplementedError(f"{count} channels of {getattr(photometric, 'name', photometric)} colour")
    colours = model.channels
    extras = tuple(directory.extrasamples)
    if not extras and count == colours + 1:
        extras = (EXTRASAMPLE.UNASSALPHA,)  # An unlabelled extra channel is alpha in practice.
    alphas = [(at, kind) for at, kind in enumerate(extras, count - len(extras)) if kind in _ALPHAS][:1]
    # GDAL labels a satellite's bands as grey. Elsewhere, more than four are a spectrum, and no colours.
    bands = count - len(alphas)
    if photometric == PHOTOMETRIC.MINISBLACK and (bands in (3, 4) or (bands > 4 and is_map(directory))):
        model = Model.RGB
        colours = 3
    kept = [*range(colours), *(at for at, _ in alphas if at >= colours)]

    decoded = Decoded(samples if len(kept) == count else samples[..., kept], model)
    decoded.premultiplied = any(kind == EXTRASAMPLE.ASSOCALPHA for _, kind in alphas)
    if isinstance(directory.bitspersample, int):  # tifffile has scaled samples of mixed sizes, as in RGB565.
        decoded.bits = directory.bitspersample
    if count > len(kept):
        decoded.left_out = f"{count - len(kept)} of its {count} channels"
        if model is Model.GREY:
            decoded.remark = f"showing the first of its {count} channels"

    if is_map(directory):
        decoded.left_out = "its place on the map"
    elif _PHOTOSHOP_LAYERS in directory.tags:
        decoded.left_out = "its layers"
    elif samples.itemsize >= 4 and samples.dtype.kind != "f":
        decoded.left_out = f"the type of its {8 * samples.itemsize}-bit integers"
    elif directory.imagedepth > 1:
        decoded.left_out = "its other slices"

    if photometric == PHOTOMETRIC.PALETTE:
        if directory.colormap is None:
            raise ValueError("its palette is missing")
        _look_up(decoded, directory.colormap)
    elif photometric == PHOTOMETRIC.MINISWHITE and samples.dtype.char in "BH":
        grey = decoded.samples[..., 0]
        np.subtract(
            decoded.samples[..., 1] if decoded.premultiplied else (1 << decoded.bits) - 1, grey, out=grey
        )
    elif photometric == PHOTOMETRIC.CIELAB and samples.dtype.kind != "f":
        decoded.samples = decoded.samples.view(f"u{samples.itemsize}")
        decoded.samples[..., 1:3] ^= 1 << (decoded.bits - 1)  # from signed to offset
    return decoded


def is_map(directory: TiffPage) -> bool:
    """Whether GeoTIFF's tags place the page on the Earth."""
    return any(tag in directory.tags for tag in _GEOTIFF_TAGS)


def _look_up(decoded: Decoded, colour_map: Integers) -> None:
    """Replace indices by their colours, in 8 bits unless the map or alpha has more."""
    colours = colour_map.T
    indices = decoded.samples[..., 0]
    alpha = decoded.samples[..., 1:]
    if colours.max() < 256:  # Some writers forget to scale their maps to 16 bits.
        colours = colours * 257
    high = colours >> 8
    low = colours & 0xFF
    if ((low == high) | (low == 0)).all():
        colours = high.astype(np.uint8)
    pixels = colours[indices]
    if alpha.size:
        scale = np.iinfo(pixels.dtype).max / ((1 << decoded.bits) - 1)
        pixels = np.dstack([pixels, np.rint(alpha * np.float32(scale)).astype(pixels.dtype)])
    decoded.depth = f"{decoded.bits}-bit palette{' with alpha' if alpha.size else ''}"
    decoded.samples = pixels
    decoded.model = Model.RGB
    decoded.bits = 0
