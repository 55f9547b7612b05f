"""Textures that shaders draw into, for work that is done in slices."""

from collections.abc import Generator
from typing import NamedTuple, Self, TypeVar

import moderngl

from viewer.core.geometry import Box
from viewer.core.pixels import Size
from viewer.rendering.gpu.programs import Program

Result = TypeVar("Result")
# Work for the card that pauses after each short slice. Anything may be drawn during a pause.
Sliced = Generator[None, None, Result]


class Sheet(NamedTuple):
    texture: moderngl.Texture
    framebuffer: moderngl.Framebuffer

    def draw(self, program: Program, *textures: moderngl.Texture, box: Box | None = None) -> None:
        """Run a fragment shader over a box of the sheet, or all of it, with textures on units from 0."""
        box = box or Box(0, 0, *self.texture.size)
        self.framebuffer.viewport = (box.left, box.top, *box.size)
        self.framebuffer.use()
        self.framebuffer.ctx.enable_only(moderngl.NOTHING)
        for unit, texture in enumerate(textures):
            texture.use(unit)
        program.set(rectangle=(-1, -1, 2, 2))
        program.quad()


class Sheets:
    """Makes sheets, and on leaving its `with` frees all but the textures that were kept."""

    def __init__(self, idle: moderngl.Framebuffer) -> None:
        self._idle = idle
        self._made: list[moderngl.Texture | moderngl.Framebuffer] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._idle.use()  # moderngl goes on binding the framebuffer that was used last, even once released.
        for each in self._made:
            each.release()

    def new(self, size: Size, channels: int = 4, dtype: str = "f4") -> Sheet:
        texture = self._idle.ctx.texture(size, channels, dtype=dtype)
        self._made.append(texture)
        texture.repeat_x = texture.repeat_y = False
        framebuffer = self._idle.ctx.framebuffer(texture)
        self._made.append(framebuffer)
        return Sheet(texture, framebuffer)

    def keep(self, texture: moderngl.Texture) -> moderngl.Texture:
        """Leave a texture for the caller to release."""
        self._made.remove(texture)
        return texture
