"""Ready-made pixels laid over a frame: labels, the divider, and the `cpu` path's picture."""

import moderngl

from viewer.core.geometry import Box, project
from viewer.core.pixels import Array
from viewer.rendering.gpu.painter import OVER, Painter
from viewer.rendering.gpu.target import Target
from viewer.rendering.gpu.uploads import texture


def draw_sprite(painter: Painter, target: Target, rgba: Array, box: Box, opacity: float = 1) -> None:
    """Stretch premultiplied RGBA bytes over a box of the output."""
    target.use(target.box)
    (left, top), (right, bottom) = project(target.to_clip, [box[:2], box[2:]])
    program = painter.programs.get("screen", "sprite")
    program.set(rectangle=(left, top, right - left, bottom - top), opacity=opacity)
    sprite = texture(painter.context, rgba)
    sprite.filter = moderngl.NEAREST, moderngl.NEAREST
    sprite.use(0)
    painter.blend(OVER)
    program.quad()
    sprite.release()
