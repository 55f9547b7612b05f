"""Frames kept in textures: to be drawn a slice at a time, shown again, or compared."""

import moderngl

from viewer.core.arrays import Stored
from viewer.core.geometry import Box, affine
from viewer.core.pixels import as_rgba, to_working
from viewer.rendering.gpu.painter import Painter
from viewer.rendering.gpu.target import Target


class FrameTexture:
    """Holds a box of the output. The caller releases it, with the painter's context current."""

    def __init__(self, painter: Painter, box: Box, dtype: str = "f1") -> None:
        self._painter = painter
        self._texture = painter.context.texture(box.size, 4, dtype=dtype)
        self._texture.filter = moderngl.NEAREST, moderngl.NEAREST
        self.target = Target(painter.context.framebuffer(self._texture), box, upwards=False)

    @classmethod
    def of(cls, painter: Painter, box: Box, stored: Stored) -> "FrameTexture":
        """Pixels that the `cpu` renderer has painted."""
        texture = cls(painter, box, "f4")
        texture._texture.write(as_rgba(to_working(stored)))
        return texture

    def show(self, target: Target) -> None:
        self._draw("copy", target)

    def show_difference(self, other: "FrameTexture", gain: float, target: Target) -> None:
        """Draw how far each channel lies from that of another of the same box."""
        other._texture.use(1)
        self._draw("difference", target, gain=gain)

    def release(self) -> None:
        if self._painter.context.fbo is self.target.framebuffer:
            self._painter.idle.use()
        self.target.framebuffer.release()
        self._texture.release()

    def _draw(self, shader: str, target: Target, **uniforms: float) -> None:
        box = self.target.box
        target.use(box.overlap(target.box))
        program = self._painter.programs.get("screen", shader)
        to_texel = affine(shift=(-box.left, -box.top)) @ target.from_fragment
        program.set(rectangle=(-1, -1, 2, 2), to_texel=to_texel, **uniforms)
        self._texture.use(0)
        self._painter.blend(None)
        program.quad()
