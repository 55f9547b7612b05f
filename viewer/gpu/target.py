"""Where a frame is drawn."""

from dataclasses import dataclass
from functools import cached_property

import moderngl

from viewer.geometry import Box, affine
from viewer.pixels import Array


@dataclass(frozen=True)
class Target:
    """A framebuffer that shows `box` of the output.

    A window's rows run upwards. Off screen we draw upside down, so that rows are read back top first.
    """

    framebuffer: moderngl.Framebuffer
    box: Box
    upwards: bool

    @cached_property
    def from_fragment(self) -> Array:
        """The homography from gl_FragCoord to the output."""
        if self.upwards:
            return affine((1, -1), (self.box.left, self.box.bottom))
        return affine(shift=(self.box.left, self.box.top))

    @cached_property
    def to_fragment(self) -> Array:
        if self.upwards:
            return affine((1, -1), (-self.box.left, self.box.bottom))
        return affine(shift=(-self.box.left, -self.box.top))

    @cached_property
    def to_clip(self) -> Array:
        """The homography from the output to clip space."""
        width, height = self.box.size
        return affine((2 / width, 2 / height), (-1, -1)) @ self.to_fragment

    def use(self, within: Box) -> None:
        """Draw here from now on, but only within a box of the output."""
        bottom = self.box.bottom - within.bottom if self.upwards else within.top - self.box.top
        self.framebuffer.use()
        self.framebuffer.viewport = (0, 0, *self.box.size)
        self.framebuffer.scissor = (within.left - self.box.left, bottom, *within.size)
