"""Ways to make the small picture that a method must enlarge, and the grid on which each leaves it."""

import io
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from PIL import Image

from viewer.core.arrays import Bytes, Stored
from viewer.core.pixels import linear_to_srgb, quantise, srgb_to_linear
from viewer.core.view import View
from viewer.measure.quality.histories import saved

# In reduced pixels. Su 2003, §4.4.2, gives no width; this one comes near the error that its Table 4.1 has
# for pixel replication on an upright edge, which depends on nothing else.
_GAUSSIAN_SIGMA = 0.4
JPEG_QUALITY = 85
_LIGHT = srgb_to_linear(np.arange(256, dtype=np.float32) / 255)  # of each stored level


@dataclass(frozen=True)
class Reduction:
    # 8-bit RGB whose sides are multiples of the factor gives 8-bit RGB.
    reduce: Callable[[Bytes, int], Bytes]
    # True: a reduced pixel lies on the first pixel of its block. False: at the block's middle.
    cosited: bool = False

    def view_back(self, reduced: Bytes, factor: int) -> View:
        """The view of `reduced` whose output pixels lie exactly on the original's."""
        shift = (factor - 1) / (2 * factor) if self.cosited else 0
        return View(zoom=factor, center=(reduced.shape[1] / 2 + shift, reduced.shape[0] / 2 + shift))


def _bicubic(pixels: Bytes, factor: int) -> Bytes:
    size = pixels.shape[1] // factor, pixels.shape[0] // factor
    return np.asarray(Image.fromarray(pixels).resize(size, Image.Resampling.BICUBIC))


def _box(pixels: Bytes, factor: int) -> Bytes:
    return np.asarray(Image.fromarray(pixels).reduce(factor))


def _linear_box(pixels: Bytes, factor: int) -> Bytes:
    """The box in linear light, which is how a sensor's larger pixels would have seen the scene."""
    light = _LIGHT[pixels]
    blocks = [light[y::factor, x::factor] for y, x in np.ndindex(factor, factor)]
    return quantise(linear_to_srgb(np.mean(blocks, axis=0)), np.uint8)


def _gaussian(pixels: Bytes, factor: int) -> Bytes:
    margin = 2 * factor
    taps = np.arange(-margin, factor + margin)
    weights = np.exp(-0.5 * ((taps - (factor - 1) / 2) / (_GAUSSIAN_SIGMA * factor)) ** 2)
    weights = (weights / weights.sum()).astype(np.float32)
    blurred: Stored = pixels
    for _ in range(2):
        padded = np.pad(blurred, ((margin, margin), (0, 0), (0, 0)), mode="edge")
        rows = np.zeros(blurred[::factor].shape, np.float32)
        for start, weight in enumerate(weights):
            rows += weight * padded[start : start + len(blurred) : factor]
        blurred = rows.swapaxes(0, 1)
    return np.rint(blurred).astype(np.uint8)


def _decimate(pixels: Bytes, factor: int) -> Bytes:
    return pixels[::factor, ::factor]


def jpeg_file(pixels: Bytes, quality: int) -> bytes:
    return saved(Image.fromarray(pixels), "JPEG", quality=quality, subsampling="4:2:0")


def _jpeg(pixels: Bytes, factor: int) -> Bytes:
    return np.asarray(Image.open(io.BytesIO(jpeg_file(_bicubic(pixels, factor), JPEG_QUALITY))))


REDUCTIONS = {
    "bicubic": Reduction(_bicubic),
    "box": Reduction(_box),
    "linear-box": Reduction(_linear_box),
    "gaussian": Reduction(_gaussian),
    "decimate": Reduction(_decimate, cosited=True),
    "jpeg": Reduction(_jpeg),
}
