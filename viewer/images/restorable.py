"""A JPEG's pixels as its file stores them, kept so that any part of the picture can be restored.

The blocks lie in the stored picture, so restoring comes before converting its colours and turning it.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.geometry import Box
from viewer.core.quantisation import Quantisation
from viewer.core.workers import spread
from viewer.images.turn import stored_box, upright

_PIECE = (256, 256)


@dataclass(eq=False)
class Restorable:
    """A reader makes one, and each step of loading adds to it what that step does to the pixels."""

    tables: Quantisation
    samples: Stored | Callable[[], Stored]  # (H, W, 1 or 3) bytes, or how to decode them when first needed
    conversions: tuple[Callable[[Stored], Stored], ...] = ()  # of its colours, in order
    orientation: int = 1
    _decoding: threading.Lock = field(default_factory=threading.Lock)

    def followed_by(self, convert: Callable[[Stored], Stored]) -> "Restorable":
        """A copy that converts its colours once more."""
        return replace(self, conversions=(*self.conversions, convert))

    def restored(self, box: Box, strength: float) -> Stored:
        """A box of the upright picture in (h, w, C) converted bytes. Raises NoRuntimeError."""
        from viewer.methods.restoring.boxes import restored

        with self._decoding:
            samples = self.samples = np.atleast_3d(self.samples()) if callable(self.samples) else self.samples
        box = stored_box(box, (samples.shape[1], samples.shape[0]), self.orientation)
        pixels = restored(samples, self.tables, box, strength)
        for convert in self.conversions:
            pixels[...] = convert(pixels)
        return upright(pixels, self.orientation)

    def whole(self, like: Stored, strength: float) -> Stored:
        """All of the picture, in a new array of the shape of `like`, which is its unrestored pixels."""
        pixels = np.empty(like.shape, like.dtype)
        bounds = Box(0, 0, like.shape[1], like.shape[0])

        def fill(box: Box) -> None:
            np.atleast_3d(pixels)[box.within(bounds)] = self.restored(box, strength)

        spread(fill, list(bounds.pieces(_PIECE)))
        return pixels
