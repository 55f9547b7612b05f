"""What can be laid over a frame, as values, and drawing it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import moderngl
import numpy as np

from viewer.core.arrays import Bytes, Points
from viewer.core.geometry import Box, affine, project
from viewer.core.pixels import Size
from viewer.core.view import Lens, View, center_of, to_output
from viewer.rendering.gpu.painter import OVER, Painter
from viewer.rendering.gpu.target import Target
from viewer.rendering.gpu.uploads import texture


@dataclass(frozen=True, eq=False)
class Bitmap:
    """Premultiplied RGBA bytes, which must not change. They stay on the GPU for as long as they are drawn."""

    pixels: Bytes

    @property
    def size(self) -> Size:
        return self.pixels.shape[1], self.pixels.shape[0]


class Sprite(NamedTuple):
    """A bitmap, stretched over a box."""

    bitmap: Bitmap
    box: Box
    opacity: float = 1


@dataclass(frozen=True, eq=False)
class Stamps:
    """Many pieces of one bitmap, all of one size: thousands of digits in one draw."""

    bitmap: Bitmap
    size: Size
    corners: Points  # (n, 4): each one's top left corner in the output, then in the bitmap


class Ring(NamedTuple):
    """A lens's outline."""

    lens: Lens
    width: float


class PixelGrid(NamedTuple):
    """Lines between a picture's pixels."""

    view: View
    picture: Size
    output: Size
    fade: tuple[float, float]  # the sizes of a pixel between which they appear
    width: float


Shape = Sprite | Stamps | Ring | PixelGrid


class ShapePainter:
    def __init__(self, painter: Painter) -> None:
        self._painter = painter
        self._textures: dict[Bitmap, moderngl.Texture] = {}

    def draw(self, shapes: Sequence[Shape], target: Target) -> None:
        """Draw each shape over those before it. Bitmaps that are not among them leave the GPU."""
        used = {shape.bitmap for shape in shapes if isinstance(shape, Sprite | Stamps)}
        for bitmap in self._textures.keys() - used:
            self._textures.pop(bitmap).release()
        if shapes:
            target.use(target.box)
            self._painter.blend(OVER)
        for shape in shapes:
            match shape:
                case Sprite():
                    self._use(shape.bitmap)
                    self._quad("sprite", shape.box, target, opacity=shape.opacity)
                case Stamps():
                    self._stamps(shape, target)
                case Ring():
                    self._ring(shape, target)
                case PixelGrid():
                    self._pixel_grid(shape, target)

    def release(self) -> None:
        while self._textures:
            self._textures.popitem()[1].release()

    def _use(self, bitmap: Bitmap) -> None:
        if bitmap not in self._textures:
            self._textures[bitmap] = texture(self._painter.context, bitmap.pixels)
            self._textures[bitmap].filter = moderngl.NEAREST, moderngl.NEAREST
        self._textures[bitmap].use(0)

    def _quad(self, shader: str, box: Sequence[float], target: Target, **uniforms: object) -> None:
        (left, top), (right, bottom) = project(target.to_clip, [(box[0], box[1]), (box[2], box[3])])
        program = self._painter.programs.get("screen", shader)
        program.set(rectangle=(left, top, right - left, bottom - top), **uniforms)
        program.quad()

    def _ring(self, ring: Ring, target: Target) -> None:
        lens = ring.lens
        reach = lens.radius + 2 * ring.width + 1
        box = (lens.x - reach, lens.y - reach, lens.x + reach, lens.y + reach)
        self._quad("overlay/ring", box, target, reach=reach, radius=lens.radius, width=ring.width)

    def _pixel_grid(self, grid: PixelGrid, target: Target) -> None:
        # Counted from a pixel in view, since 32 bits cannot place a line a million pixels from the corner.
        x, y = map(round, center_of(grid.view, grid.picture))
        to_picture = affine(shift=(-x, -y)) @ np.linalg.inv(to_output(grid.view, grid.picture, grid.output))
        lens = grid.view.lens
        self._quad(
            "overlay/pixel_grid",
            (0, 0, *grid.output),
            target,
            output_size=grid.output,
            to_picture=to_picture,
            picture_box=(-x, -y, grid.picture[0] - x, grid.picture[1] - y),
            lens=(lens.x, lens.y, lens.radius, lens.power) if lens else (0, 0, 0, 1),
            fade=grid.fade,
            width=grid.width,
        )

    def _stamps(self, stamps: Stamps, target: Target) -> None:
        context = self._painter.context
        program = self._painter.programs.get("overlay/stamps", "sprite")
        program.set(to_clip=target.to_clip, size=stamps.size, bitmap=stamps.bitmap.size, opacity=1)
        self._use(stamps.bitmap)
        corners = context.buffer(stamps.corners.astype(np.float32))
        quads = context.vertex_array(program.gl, [(corners, "4f/i", "corners")])
        quads.render(moderngl.TRIANGLE_STRIP, vertices=4, instances=len(stamps.corners))
        quads.release()
        corners.release()
