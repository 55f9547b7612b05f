"""Where a frame is drawn."""

from dataclasses import dataclass
from functools import cached_property

import moderngl

from viewer.core.arrays import Matrix
from viewer.core.geometry import Box, affine, project
from viewer.core.view import Lens

# The viewport overhangs the framebuffer, so that triangles at its border need no clipping, which is slow.
_GUARD = 256
# The largest side that, with _GUARD, fits the viewport of any card that has OpenGL 3.3.
_LARGEST_GUARDED = 7680


@dataclass(frozen=True)
class Target:
    """A framebuffer that shows `box` of the output.

    A window's rows run upwards. Off screen we draw upside down, so that rows are read back top first.
    """

    framebuffer: moderngl.Framebuffer
    box: Box
    upwards: bool

    @cached_property
    def from_fragment(self) -> Matrix:
        """The homography from gl_FragCoord to the output."""
        if self.upwards:
            return affine((1, -1), (self.box.left, self.box.bottom))
        return affine(shift=(self.box.left, self.box.top))

    @cached_property
    def to_fragment(self) -> Matrix:
        if self.upwards:
            return affine((1, -1), (-self.box.left, self.box.bottom))
        return affine(shift=(-self.box.left, -self.box.top))

    @cached_property
    def to_clip(self) -> Matrix:
        """The homography from the output to clip space."""
        left, bottom, width, height = self._viewport
        return affine((2 / width, 2 / height), (-1, -1)) @ affine(shift=(-left, -bottom)) @ self.to_fragment

    @cached_property
    def _viewport(self) -> tuple[int, int, int, int]:
        width, height = self.box.size
        # softpipe can drop a row of a triangle that starts at a negative coordinate.
        safe = self.framebuffer.ctx.info["GL_RENDERER"] != "softpipe"
        guard = _GUARD if safe and max(width, height) <= _LARGEST_GUARDED else 0
        return -guard, -guard, width + 2 * guard, height + 2 * guard

    def disc(self, lens: Lens | None) -> tuple[float, float, float]:
        """A lens's centre in gl_FragCoord, and its radius squared. Without a lens, a disc that holds all."""
        if not lens:
            return 0, 0, 1e30
        ((x, y),) = project(self.to_fragment, [(lens.x, lens.y)])
        return x, y, lens.radius**2

    def use(self, within: Box) -> None:
        """Draw here from now on, but only within a box of the output."""
        bottom = self.box.bottom - within.bottom if self.upwards else within.top - self.box.top
        self.framebuffer.use()
        self.framebuffer.viewport = self._viewport
        self.framebuffer.scissor = (within.left - self.box.left, bottom, *within.size)
