"""The two GPU renderers: painting a plan from strips, or pixel by pixel."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import moderngl
import numpy as np

from viewer.core.geometry import Box, affine
from viewer.mesh.tiles import untrimmed
from viewer.methods.surface import SparseSurface
from viewer.rendering.appearance import CLEAR, Appearance, Colour
from viewer.rendering.footprint import Band
from viewer.rendering.gpu.context import flusher, is_software
from viewer.rendering.gpu.finish import Finish
from viewer.rendering.gpu.programs import Program, Programs
from viewer.rendering.gpu.readback import Readback
from viewer.rendering.gpu.relief import ReliefPainter
from viewer.rendering.gpu.stopwatch import Stopwatch
from viewer.rendering.gpu.target import Target
from viewer.rendering.gpu.tiles import tiles_of
from viewer.rendering.gpu.uploads import Uploads
from viewer.rendering.plan import Layer, Pass
from viewer.rendering.relief import ReliefPass
from viewer.rendering.scene import Scene

# A software driver sorts triangles on this thread, and fills them on others once they are flushed. Small
# batches keep both busy, and their memory in the cache.
_BATCH = 4000  # indices
_NO_EDGES = np.array([(0, 0, 1)] * 4)  # ramps that are 1 everywhere
_STEEP = 2.0**30  # a slope that makes a step of a ramp
_NEAREST = 1e-3  # the depth at which we cut off what lies behind the eye

OVER = (moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA)
_BY_SECOND_OUTPUT = (0x8589, 0x88FB)  # GL_SRC1_ALPHA and GL_ONE_MINUS_SRC1_ALPHA; moderngl names neither.


@dataclass
class Drawn:
    """What has been sent to the card so far."""

    triangles: int = 0  # of the mesh, without those of no area
    calls: int = 0


class Painter:
    """Owns the programs and tiles of one context, which must be current whenever it is used."""

    def __init__(self, context: moderngl.Context, clock: Callable[[], float] = time.perf_counter) -> None:
        self.context = context
        self.software = is_software(context)
        self.programs = Programs(context)
        self.uploads = Uploads(context)
        # moderngl goes on binding the framebuffer that was used last, even once it is released.
        self.idle = context.simple_framebuffer((1, 1))
        self.stopwatch = Stopwatch(self.idle, clock)
        self.readback = Readback(context, self.idle)
        self.relief = ReliefPainter(context, self.programs, self.uploads, self.idle)
        self.drawn = Drawn()
        # How often each draw is repeated. The benchmark times the processor with 0, and the card with many.
        self.copies = 1
        self._finish = Finish(context)
        self._flush = flusher(context)

    def paint(self, scene: Scene, passes: list[Pass], appearance: Appearance, target: Target) -> None:
        self.uploads.sweep()
        tone = self._finish.use(appearance, target) if appearance.changes(scene.has_alpha) else {}
        for each in passes:
            if isinstance(each, ReliefPass):
                self.relief.paint(scene, each, appearance, tone, target, self._draw_mesh)
                continue
            target.use(each.box)
            if each.lens:
                self._fill_lens(each, appearance, target)
            elif not (each.filled and each.layers):
                target.framebuffer.clear(*appearance.background)
            for layer in each.layers:
                if layer.ink:
                    self._paint_layer(scene, layer, each, target, {}, CLEAR)
                else:
                    self._paint_layer(scene, layer, each, target, tone, appearance.background)

    def release_framebuffers(self) -> None:
        """Free the framebuffers that frames share. They are made again when they are needed."""
        self.readback.release()
        self.relief.release()

    def blend(self, factors: tuple[int, int] | None) -> None:
        """Set the blending. Every draw calls this, so that an interrupted frame cannot affect the next."""
        self.context.enable_only(moderngl.BLEND if factors else moderngl.NOTHING)
        if factors:
            self.context.blend_func = factors

    def _fill_lens(self, each: Pass, appearance: Appearance, target: Target) -> None:
        program = self.programs.get("screen", "fill", cover="cover/outlined")
        program.set(
            edges=_NO_EDGES, disc=target.disc(each.lens), rectangle=(-1, -1, 2, 2), ink=appearance.background
        )
        self.blend(None)
        program.quad(self.copies)

    def _paint_layer(
        self, scene: Scene, layer: Layer, each: Pass, target: Target, tone: dict[str, Any], beyond: Colour
    ) -> None:
        surface = layer.surface
        outlined = layer.fade or each.lens or not each.filled
        cover = "cover/faded" if layer.fade else "cover/outlined" if outlined else "cover/whole"
        finish = "finish/toned" if tone else "finish/plain"
        sparse = isinstance(surface, SparseSurface)
        if sparse or layer.mesh:
            blend = "blend/tilted" if each.tilted else "blend/flat"
            fragment = "fill" if layer.ink else "mesh"
            program = self.programs.get("mesh", fragment, blend=blend, cover=cover, finish=finish)
            draw: Callable[[Scene, Layer, Program], None] = self._draw_mesh
        else:
            shader = f"surfaces/{surface.shader_for(scene.stored)}"
            program = self.programs.get("pixel", "pixel", surface=shader, cover=cover, finish=finish)
            draw = self._draw_quads

        # Positions count from a vertex in view. Subtracting it here, in float64, keeps deep zooms steady.
        scale = layer.grid.scale
        x, y = layer.grid.shift[0] - layer.origin[0], layer.grid.shift[1] - layer.origin[1]
        to_picture = affine((1 / scale, 1 / scale), (-x / scale, -y / scale))
        uniforms = {"to_clip": target.to_clip.dot(each.to_output).dot(to_picture), **(layer.ink or tone)}
        uniforms["to_z"] = _to_z(layer.band.grown(each.to_picture) if each.tilted else layer.band)
        if layer.fade or not layer.mesh:
            from_picture = affine((scale, scale), (x, y))
            uniforms["to_grid"] = from_picture.dot(each.to_picture).dot(target.from_fragment)
        if layer.fade:
            uniforms["fade"] = layer.fade
        if outlined:
            edges = np.dot(each.edges, target.from_fragment) * (1 if each.smooth else _STEEP)
            uniforms |= {"edges": edges, "disc": target.disc(each.lens), "beyond": beyond}
        program.set(**uniforms)
        self.blend(OVER if layer.ink else _BY_SECOND_OUTPUT if layer.fade else None)
        draw(scene, layer, program)

    def _draw_mesh(
        self,
        scene: Scene,
        layer: Layer,
        program: Program,
        before_tile: Callable[[Box], None] = lambda _: None,
    ) -> None:
        if isinstance(layer.surface, SparseSurface):
            self._draw_sparse(scene, layer, program)
            return
        x, y = layer.origin
        unflushed = 0
        for tile, runs in zip(tiles_of(layer), layer.runs.values(), strict=True):
            buffers = self.uploads.buffers(tile)
            assert buffers.strips
            before_tile(tile.cells)
            program.set(corner=(tile.cells.left - x, tile.cells.top - y))
            array = buffers.array(program)
            for first, count in buffers.strips.ranges(runs, merge=not self.software):
                array.render(moderngl.TRIANGLE_STRIP, count, first=first, instances=self.copies)
                self.drawn.calls += 1
                unflushed += count
                if self.software and unflushed > _BATCH:
                    self._flush()
                    unflushed = 0
        self.drawn.triangles += layer.triangles

    def _draw_quads(self, scene: Scene, layer: Layer, program: Program) -> None:
        x, y = layer.origin
        program.set(reach=layer.surface.reach)
        for tile in tiles_of(layer):
            textures = self.uploads.textures(tile)
            for unit, texture in enumerate(textures):
                texture.use(unit)
            left, top, right, _ = tile.cells
            width, height = textures[0].size
            apron = (width - (right - left + 1)) // 2
            # A corner on a neighbour's side would leave a crack, and what was trimmed off is out of view.
            quad = untrimmed(layer.grid, tile.cells)
            program.set(
                tile=(quad.left - x, quad.top - y, *quad.size),
                first_texel=(left - apron - x, top - apron - y),
                texel_size=(1 / width, 1 / height),
            )
            program.quad(self.copies)
        self.drawn.calls += len(layer.tiles)

    def _draw_sparse(self, scene: Scene, layer: Layer, program: Program) -> None:
        assert scene.mesh
        program.set(corner=(-layer.origin[0], -layer.origin[1]))
        self.context.wireframe = bool(layer.ink)
        self.uploads.sparse(scene.grid, layer.surface, scene.mesh).array(program).render(moderngl.TRIANGLES)
        self.context.wireframe = False
        self.drawn.calls += 1
        self.drawn.triangles += len(scene.mesh.triangles)


def _to_z(band: Band) -> tuple[float, float]:
    """The scale and shift from depth to z that put the near and far planes at the band's borders."""
    near = max(band.near, _NEAREST)
    far = band.far
    if far == math.inf:
        return 0, -near
    return (far + near) / (far - near), -2 * far * near / (far - near)
