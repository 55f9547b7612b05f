"""The crop that an entry keeps while the window is open. The crop tool makes one, and an export uses it."""

from dataclasses import replace
from typing import NamedTuple

from viewer.core.geometry import Box
from viewer.core.pixels import Size
from viewer.core.stamp import Stamp
from viewer.core.view import View
from viewer.window.library.entries import Loaded


class KeptCrop(NamedTuple):
    box: Box  # as core/framing.py defines it
    rotate: float
    flip: str
    picture: Size
    stamp: Stamp | None  # of the file that it was drawn on

    def suits(self, loaded: Loaded) -> bool:
        """Whether this is still the picture that it was drawn on. On another it would cut the wrong part."""
        if self.stamp and loaded.stamp and not self.stamp.same_contents(loaded.stamp):
            return False
        return self.picture == loaded.size

    def orienting(self, view: View) -> View:
        """The view, with the rotation and the flip under which the crop was drawn."""
        return replace(view, rotate=self.rotate, flip=self.flip)
