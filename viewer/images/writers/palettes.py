"""Bringing pixels down to the 256 colours of a GIF, in which a pixel is either clear or opaque."""

from typing import Any

import numpy as np
from PIL import Image

from viewer.core.arrays import Bytes, Indices, Stored
from viewer.core.pixels import as_rgba, has_alpha

_ENTRIES = 256
_OPAQUE = 128  # the least alpha that counts as opaque
_SAMPLES = 1 << 14  # pixels from which a palette is chosen
_SETTLED = 400  # A palette is refined until fewer of the samples than this change their entry.
_AT_ONCE = 1024  # colours whose distances to every entry fit in the processor's cache


def has_clear_pixels(pixels: Stored) -> bool:
    return has_alpha(pixels) and bool((pixels[..., -1] < _OPAQUE).any())


def indexed(pixels: Stored) -> tuple[Image.Image, dict[str, Any]]:
    """(H, W, C) bytes under a palette, and Pillow's options for them. Colours that all fit stay exact."""
    rgba = as_rgba(pixels)
    opaque = rgba[..., 3] >= _OPAQUE
    first = 0 if opaque.all() else 1  # If any pixel is clear, the palette's first entry is the clear one.
    shown = rgba.view("<u4")[..., 0][opaque] & 0xFFFFFF
    colours, indices = np.unique(shown, return_inverse=True)
    palette = _unpacked(colours)
    if len(palette) > _ENTRIES - first:
        palette = _palette_for(_unpacked(np.random.default_rng(0).choice(shown, _SAMPLES)), _ENTRIES - first)
        indices = _nearest(_unpacked(colours), palette).astype(np.intp)[indices]
    entries = np.zeros(opaque.shape, np.uint8)
    entries[opaque] = indices + first
    image = Image.fromarray(entries)
    image.putpalette(bytes(3 * first) + palette.tobytes())
    return image, {"transparency": 0} if first else {}


def _unpacked(colours: Stored) -> Bytes:
    """(n, 3) bytes from colours that are packed into 32 bits each."""
    return colours.astype("<u4").view(np.uint8).reshape(-1, 4)[:, :3]


def _palette_for(sample: Bytes, count: int) -> Bytes:
    """A palette of `count` colours. A sample's refined median cut is quicker and closer than a full one."""
    reduced = Image.fromarray(np.ascontiguousarray(sample[None])).quantize(count, kmeans=_SETTLED)
    return np.array(reduced.getpalette(), np.uint8).reshape(-1, 3)[:count]


def _nearest(colours: Bytes, palette: Bytes) -> Indices:
    """The nearest entry to each colour. Pillow's own search is coarser, and makes bands."""
    entries = palette.astype(np.float32)
    half_squares = (entries**2).sum(axis=1) / 2
    parts = np.split(colours.astype(np.float32), range(_AT_ONCE, len(colours), _AT_ONCE))
    return np.concatenate([(half_squares - part @ entries.T).argmin(axis=1) for part in parts])
