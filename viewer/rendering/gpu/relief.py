"""Painting the relief, in a framebuffer of its own, so that no other needs a depth buffer."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import moderngl
import numpy as np

from viewer.core.geometry import Box, affine, inverse, project
from viewer.core.pixels import fits_bytes
from viewer.methods.surface import SparseSurface
from viewer.rendering.appearance import Appearance
from viewer.rendering.gpu.programs import Program, Programs
from viewer.rendering.gpu.target import Target
from viewer.rendering.gpu.tiles import Tile
from viewer.rendering.gpu.uploads import Uploads
from viewer.rendering.plan import Layer
from viewer.rendering.relief import ReliefPass, brightness, in_space
from viewer.rendering.scene import Scene

# Draws a layer's triangles with a program. It calls the last argument with each tile's cells first.
DrawMesh = Callable[[Scene, Layer, Program, Callable[[Box], None]], None]

Uniforms = dict[str, Any]

_TOWARDS_THE_EYE = -2.0, -2.0  # the polygon offset that keeps a sparse mesh's lines above its triangles


class ReliefPainter:
    """Keeps its framebuffer from frame to frame, until `release`."""

    def __init__(
        self, context: moderngl.Context, programs: Programs, uploads: Uploads, idle: moderngl.Framebuffer
    ) -> None:
        self._context = context
        self._programs = programs
        self._uploads = uploads
        self._idle = idle
        self._buffers: tuple[moderngl.Texture, moderngl.Renderbuffer, moderngl.Framebuffer] | None = None

    def paint(
        self,
        scene: Scene,
        render_pass: ReliefPass,
        appearance: Appearance,
        tone: Uniforms,
        target: Target,
        draw: DrawMesh,
    ) -> None:
        """Paint one pass of the relief. `tone` holds the toned finish's uniforms, or is empty for plain."""
        colours, _, framebuffer = self._buffers_for(target, "f1" if fits_bytes(scene.stored) else "f4")
        replace(target, framebuffer=framebuffer).use(render_pass.box)
        framebuffer.clear(*appearance.background)
        if render_pass.layers:
            self._paint_layers(
                scene, render_pass, _lifting(scene, render_pass, appearance, target), tone, draw
            )

        target.use(render_pass.box)
        colours.use(0)
        program = self._programs.get("screen", "relief/show")
        program.set(rectangle=(-1, -1, 2, 2), disc=target.disc(render_pass.lens))
        self._context.enable_only(moderngl.NOTHING)
        program.quad()

    def release(self) -> None:
        if self._buffers:
            if self._context.fbo is self._buffers[-1]:
                self._idle.use()
            for each in self._buffers:
                each.release()
            self._buffers = None

    def _paint_layers(
        self, scene: Scene, render_pass: ReliefPass, lifting: Uniforms, tone: Uniforms, draw: DrawMesh
    ) -> None:
        context = self._context
        mesh, *inks = render_pass.layers
        program = self._programs.get(
            "relief/relief", "relief/lit", finish=f"finish/{'toned' if tone else 'plain'}"
        )
        program.set(light=render_pass.light, **lifting, **tone)
        context.enable_only(moderngl.DEPTH_TEST)
        context.depth_func = "<="
        draw(scene, mesh, program, lambda _: None)

        context.enable_only(moderngl.DEPTH_TEST | moderngl.BLEND)
        context.blend_func = moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA
        for layer in inks:
            if isinstance(layer.surface, SparseSurface):
                program = self._programs.get("relief/relief", "fill", cover="cover/whole")
                program.set(**lifting, **layer.ink or {})
                context.polygon_offset = _TOWARDS_THE_EYE
                draw(scene, layer, program, lambda _: None)
                context.polygon_offset = 0, 0
            elif not isinstance(mesh.surface, SparseSurface):
                program = self._programs.get(
                    "relief/relief", "relief/ink", surface=f"surfaces/{layer.surface.shader}"
                )
                program.set(apron=layer.surface.reach + 1, **lifting, **layer.ink or {})
                inked = replace(mesh, left_out=mesh.left_out | layer.left_out)
                draw(scene, inked, program, partial(self._bind, layer))

    def _bind(self, layer: Layer, cells: Box) -> None:
        for unit, texture in enumerate(self._uploads.textures(Tile(layer.grid, cells, layer.surface, False))):
            texture.use(unit)

    def _buffers_for(
        self, target: Target, dtype: str
    ) -> tuple[moderngl.Texture, moderngl.Renderbuffer, moderngl.Framebuffer]:
        size = target.box.size
        if self._buffers is None or (self._buffers[0].size, self._buffers[0].dtype) != (size, dtype):
            self.release()
            colours, depths = (
                self._context.texture(size, 4, dtype=dtype),
                self._context.depth_renderbuffer(size),
            )
            self._buffers = colours, depths, self._context.framebuffer(colours, depths)
        return self._buffers


def _lifting(scene: Scene, render_pass: ReliefPass, appearance: Appearance, target: Target) -> Uniforms:
    """The uniforms of relief.vert. As in a flat frame, positions count from a vertex in view."""
    layer = render_pass.layers[0]
    from_picture = affine(shift=(-layer.origin[0], -layer.origin[1])) @ layer.grid.from_picture
    weights, ends = brightness(appearance)
    return {
        "to_clip": in_space(target.to_clip) @ render_pass.camera @ in_space(inverse(from_picture)),
        "picture_box": np.ravel(project(from_picture, [(0, 0), scene.size])),
        "brightness_weights": weights,
        "brightness_range": ends,
        "height": render_pass.height * layer.grid.scale,
    }
