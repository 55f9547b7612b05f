"""Any picture through any model: grey, colour and alpha, through luma, RGB and RGBA."""

from collections.abc import Callable

import numpy as np
from PIL import Image

from viewer.core.arrays import Floats, Working
from viewer.core.pixels import has_alpha, premultiply, unpremultiply
from viewer.methods.refined.colour import luma, over_windows

Model = Callable[[Floats], Floats]  # from (channels, h, w) planes of 0 to 1 to larger ones

_BLEED = 8  # pixels by which colour is continued into what is clear


def enlarged(model: Model, channels: int, factor: int, pixels: Working) -> Working:
    """Working pixels through a model of so many channels.

    Models know only 0 to 1, so what a float picture has beyond that is interpolated, and added afterwards.
    """
    planes = np.ascontiguousarray(np.moveaxis(unpremultiply(pixels), 2, 0))
    colours, alpha = (_bled(planes), planes[-1:]) if has_alpha(pixels) else (planes, None)
    held = colours.clip(0, 1)

    if channels == 4:
        rgb = np.broadcast_to(held, (3, *held.shape[1:]))
        rgba = model(np.concatenate([rgb, np.ones_like(held[:1]) if alpha is None else alpha]))
        fine = rgba[:3] if len(held) == 3 else luma(rgba[:3])[None]
    else:
        fine = _opaque(model, channels, factor, held)
    if (held != colours).any():
        fine = fine + _interpolated(colours - held, factor)

    if alpha is not None:
        if alpha.min() == alpha.max():  # A model would add texture to an alpha that is even.
            fine_alpha = np.full_like(fine[:1], alpha.max())
        else:
            fine_alpha = rgba[3:] if channels == 4 else _opaque(model, channels, factor, alpha)
        fine = np.concatenate([fine, _within_neighbours(fine_alpha, alpha, factor)])
    return premultiply(np.stack(list(fine), axis=2))


def _opaque(model: Model, channels: int, factor: int, planes: Floats) -> Floats:
    """One plane or three through a model of one channel or three."""
    if len(planes) == channels:
        return model(planes)
    if channels == 3:
        return luma(model(planes.repeat(3, axis=0)))[None]
    brightness = luma(planes)[None]
    return model(brightness) + _interpolated(planes - brightness, factor)


def _interpolated(planes: Floats, factor: int) -> Floats:
    size = factor * planes.shape[2], factor * planes.shape[1]
    return np.array([Image.fromarray(plane).resize(size, Image.Resampling.BICUBIC) for plane in planes])


def _bled(planes: Floats) -> Floats:
    """The colours of straight planes, continued into clear pixels, whose black would darken an outline."""
    colours, known = planes[:-1].copy(), planes[-1] > 0
    for _ in range(_BLEED):
        if known.all():
            break
        weighted = np.concatenate([colours * known, known[None]], dtype=np.float32)
        sums = over_windows(np.add, np.pad(weighted, [(0, 0), (1, 1), (1, 1)]), 3)
        reached = ~known & (sums[-1] > 0)
        colours[:, reached] = sums[:-1, reached] / sums[-1, reached]
        known |= reached
    return colours


def _within_neighbours(fine: Floats, alpha: Floats, factor: int) -> Floats:
    """Enlarged alpha, held to the range of the 3x3 pixels that it came from: clear and solid stay so."""
    padded = np.pad(alpha, [(0, 0), (1, 1), (1, 1)], "edge")
    least, most = (
        over_windows(extreme, padded, 3).repeat(factor, axis=1).repeat(factor, axis=2)
        for extreme in (np.minimum, np.maximum)
    )
    return fine.clip(least, most)
