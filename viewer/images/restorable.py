"""A picture's pixels as its file stores them, kept so that any part of the picture can be restored.

A JPEG's blocks lie in the stored picture, so restoring comes before converting its colours and rotating it.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.geometry import Box
from viewer.core.pixels import has_alpha
from viewer.core.quantisation import Quantisation
from viewer.core.workers import spread
from viewer.images.orientation import stored_box, upright

if TYPE_CHECKING:
    from viewer.methods.restoring.history import History

_PIECE = (512, 256)


@dataclass(eq=False)
class Restorable:
    """Any picture can have one: `Restorable(None, pixels)`. Measurements should not be given one.

    The JPEG reader makes its own, and each step of loading adds to it what that step does to the pixels.
    """

    tables: Quantisation | None  # of the JPEG that the samples were decoded from
    samples: Stored | Callable[[], Stored]  # stored pixels, or how to decode them when they are first needed
    conversions: tuple[Callable[[Stored], Stored], ...] = ()  # of its colours, in order
    orientation: int = 1
    is_clean: bool = field(default=False, init=False)  # True once it is known that restoring changes nothing
    _history: "History | None" = field(default=None, init=False)
    _preparing: threading.Lock = field(default_factory=threading.Lock, init=False)

    def followed_by(self, convert: Callable[[Stored], Stored]) -> "Restorable":
        """A copy that converts its colours once more."""
        return replace(self, conversions=(*self.conversions, convert))

    def restored(self, box: Box, strength: float) -> Stored:
        """A box of the upright picture in (h, w, C) converted pixels. Raises NoRuntimeError."""
        samples, history = self._prepared()
        size = samples.shape[1], samples.shape[0]
        box = stored_box(box, size, self.orientation)
        pixels = samples[box.within(Box(0, 0, *size))].copy()
        colours = _colours(pixels)
        if history:
            colours[...] = history.restored(_colours(samples), box, strength)
        for convert in self.conversions:
            colours[...] = convert(colours)
        return upright(pixels, self.orientation)

    def whole(self, like: Stored, strength: float) -> Stored:
        """All of the picture, in a new array of the shape of `like`, which is its unrestored pixels."""
        pixels = np.empty(like.shape, like.dtype)
        bounds = Box(0, 0, like.shape[1], like.shape[0])

        def fill(box: Box) -> None:
            np.atleast_3d(pixels)[box.within(bounds)] = self.restored(box, strength)

        spread(fill, list(bounds.pieces(_PIECE)))
        return pixels

    def _prepared(self) -> tuple[Stored, "History | None"]:
        """The (H, W, C) samples, and what they have been through. The first call works both out."""
        from viewer.methods.restoring.history import history_of

        with self._preparing:
            samples = self.samples = np.atleast_3d(self.samples() if callable(self.samples) else self.samples)
            if not (self._history or self.is_clean):
                self._history = history_of(_colours(samples), self.tables)
                self.is_clean = self._history is None
        return samples, self._history


def _colours(pixels: Stored) -> Stored:
    return pixels[..., :-1] if has_alpha(pixels) else pixels
