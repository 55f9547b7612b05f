"""OpenEXR, by its makers' library."""

import io
from typing import Any, BinaryIO

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.pixels import premultiply, srgb_to_linear
from viewer.images.colour.spaces import SRGB
from viewer.images.writers.labels import FileLabel


def openexr(pixels: Stored, file: BinaryIO, label: FileLabel) -> None:
    """Premultiplied linear light, or measurements as they are, in 32-bit floats."""
    import OpenEXR

    from viewer.images.readers.hdr.openexr import COLOUR_SPACE_ATTRIBUTE, MEASUREMENTS, TEXT_ATTRIBUTES

    names = ("Y", "YA", "RGB", "RGBA")[pixels.shape[2] - 1]
    light = pixels.astype(np.float32)
    colours = len(names.rstrip("A"))
    with np.errstate(all="ignore"):
        if not (label.light or label.measurements):
            light[..., :colours] = srgb_to_linear(light[..., :colours])
        premultiply(light)
    header: dict[str, Any] = {"compression": OpenEXR.ZIP_COMPRESSION, "type": OpenEXR.scanlineimage}
    header |= {name: text for tag, name in TEXT_ATTRIBUTES.items() if (text := label.metadata.exif.text(tag))}
    if label.measurements:
        header[COLOUR_SPACE_ATTRIBUTE] = MEASUREMENTS
    elif label.says_srgb or label.light:
        own = label.light or SRGB
        header["chromaticities"] = (*own.red, *own.green, *own.blue, *own.white)
    if label.dpi:
        header["xDensity"] = float(label.dpi[0])
    planes = {name: np.ascontiguousarray(light[..., index]) for index, name in enumerate(names)}
    encoded = io.BytesIO()
    OpenEXR.File(header, planes).write(encoded)
    file.write(encoded.getbuffer())
