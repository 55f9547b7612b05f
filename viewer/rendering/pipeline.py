"""The one way to a frame: plan it, prepare its tiles, paint them.

`render`, `Canvas` and the benchmark use this to wait for the exact frame. The window, in live/, takes the
same three steps, but leaves the second to workers and draws what is ready.
"""

import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.errors import NoOpenGLError
from viewer.core.geometry import Box
from viewer.core.pixels import Size
from viewer.core.renderer import Renderer
from viewer.core.view import View
from viewer.core.workers import CORES, checkpoint, in_background, in_steps, spread
from viewer.methods.method import Method
from viewer.methods.surface import TriangleSurface
from viewer.rendering import cpu
from viewer.rendering.appearance import Appearance
from viewer.rendering.gaps import with_gaps_marked
from viewer.rendering.gpu import offscreen
from viewer.rendering.gpu.choice import RendererChoice
from viewer.rendering.gpu.frame_texture import FrameTexture
from viewer.rendering.gpu.painter import Painter
from viewer.rendering.gpu.target import Target
from viewer.rendering.gpu.tiles import Tile, tiles_of
from viewer.rendering.plan import Layer, Pass, cut_to_view, plan, prefiltered
from viewer.rendering.relief import MOST_CELLS, plan_relief
from viewer.rendering.scene import Scene
from viewer.rendering.tile_groups import make_grid, tile_groups
from viewer.rendering.waiting import Way, way_to_draw
from viewer.rendering.wireframe import Wires, with_wireframe

# A processor can filter this many texels tap by tap within a frame. More go by rows and columns.
_FEW_TEXELS = 400_000
_BRIEF_PIECE = (1024, 512)  # moderngl holds the interpreter's lock while a piece is drawn and read back.
OnContext = Callable[[Callable[[], Any]], Any]  # Calls a function where the painter's context is current.


@dataclass(frozen=True)
class DrawRequest:
    """All that decides how one scene shows in an output."""

    scene: Scene
    view: View
    size: Size  # of the output
    method: Method
    appearance: Appearance = field(default_factory=Appearance)
    renderer: Renderer = Renderer.AUTO
    part: Box | None = None  # the part of the output that it fills; None for all
    wireframe: float = 0  # the opacity of the triangles' lines
    wires: Wires = Wires.PLAIN
    relief: float = 0  # how many picture pixels white stands above black
    draft: bool = False  # The scene only stands in for another, so the window spends nothing on it.
    brief: bool = False  # It shows for only a moment, so the window treats it as a view in motion.

    @property
    def box(self) -> Box:
        return self.part or Box(0, 0, *self.size)

    @property
    def channels(self) -> int:
        """The output's number of channels: the scene's, or two more where a grey one shows in colour."""
        channels: int = self.scene.stored.shape[2]
        coloured = self.appearance.colormap or (self.wireframe and self.wires is not Wires.PLAIN)
        return channels + 2 if coloured and channels < 3 else channels

    @property
    def needs_gpu(self) -> bool:
        """Whether it has a relief or a sparse mesh's wireframe, which the `cpu` renderer cannot draw."""
        return bool(self.relief or (self.wireframe and self.scene.mesh))

    @property
    def on_cpu(self) -> bool:
        return (self.renderer == Renderer.CPU or self.method.cpu_only) and not self.needs_gpu

    def plain(self) -> "DrawRequest":
        """The request with `ddt`, which stands in for any method that is not ready."""
        return replace(self, method=self.scene.method("ddt"))

    def within(self, box: Box) -> "DrawRequest":
        return replace(self, part=self.box.overlap(box))


def cpu_pixels(request: DrawRequest) -> Stored:
    """The request's box by the `cpu` renderer, in the scene's type. It needs no OpenGL."""
    box = request.box
    out = np.empty((*box.size[::-1], request.channels), request.scene.stored.dtype)
    passes = plan(request.scene, request.view, request.size, request.method, box)
    cpu.paint(_inked(request, _for_a_processor(request.scene, passes)), request.appearance, out, box)
    return out


def _inked(request: DrawRequest, passes: list[Pass]) -> list[Pass]:
    """The passes with what the request lays over the picture: marks on its gaps, then the wireframe."""
    if request.appearance.colormap:
        passes = with_gaps_marked(request.scene, passes)
    return with_wireframe(passes, request.wireframe, request.wires) if request.wireframe else passes


def _for_a_processor(scene: Scene, passes: list[Pass]) -> list[Pass]:
    ways = [way_to_draw(each, too_slow=each.filter_load > _FEW_TEXELS) for each in passes]
    return [
        prefiltered(scene, each) if way is Way.PREFILTERED else each
        for each, way in zip(passes, ways, strict=True)
    ]


class Pipeline:
    """Draws with one painter. Any thread may plan and prepare; `paint` and `draw` need its context."""

    def __init__(self, painter: Painter, on_context: OnContext = lambda work: work()) -> None:
        self.painter = painter
        self.choice = RendererChoice(painter.software)
        self.on_context = on_context
        self._first_view: View | None = None

    def plan(self, request: DrawRequest) -> list[Pass]:
        """The passes of the exact frame, in the form that this device draws soonest."""
        passes = self.exact(request)
        if self.painter.software:
            passes = _for_a_processor(request.scene, passes)
        return self.finished(request, passes)

    def exact(self, request: DrawRequest, most_cells: int = MOST_CELLS) -> list[Pass]:
        """The passes of the exact frame, with all their filtering left to the shader.

        A relief is drawn from the finest grid that needs at most `most_cells` cells.
        """
        scene, view, size = request.scene, request.view, request.size
        if request.relief:
            has_own_wires = isinstance(request.method.surface, TriangleSurface)
            method = (request.plain() if request.wireframe and not has_own_wires else request).method
            return plan_relief(scene, view, size, method, request.relief, request.box, most_cells)
        method = (request.plain() if request.method.cpu_only else request).method
        return plan(scene, view, size, method, request.box)

    def finished(self, request: DrawRequest, passes: list[Pass]) -> list[Pass]:
        """The passes with their ink added, and each layer given its renderer."""
        passes = _inked(request, passes)
        if request.relief or not self.choice.use_mesh(request.renderer, passes):
            return passes

        def meshed(layer: Layer) -> Layer:
            return replace(layer, mesh=Renderer.MESH in layer.surface.renderers)

        return [replace(each, layers=[meshed(layer) for layer in each.layers]) for each in passes]

    def missing(self, passes: Sequence[Pass]) -> list[Tile]:
        """The tiles that are still to be prepared."""
        has = self.painter.uploads.has
        return [tile for each in passes for layer in each.layers for tile in tiles_of(layer) if not has(tile)]

    def prepare(self, passes: Sequence[Pass]) -> None:
        """Reduce, refine and mesh all that the passes need. Inside a task, it obeys cancelling."""
        tiles = self.missing(passes)
        if sum(tile.slow for tile in tiles) < 2:
            for tile in tiles:
                self.prepare_group([tile])
            return
        # Neighbours wait for the same blocks, so each core starts in a stretch of its own.
        groups = tile_groups(tiles)
        stretch = math.ceil(len(groups) / CORES)
        spread(self.prepare_group, [group for at in range(stretch) for group in groups[at::stretch]])

    def prepare_group(self, group: list[Tile]) -> None:
        """Prepare one of `tile_groups`."""
        make_grid(group)
        for tile in group:
            checkpoint()
            self.painter.uploads.prepare(tile)

    def paint(self, request: DrawRequest, passes: list[Pass], target: Target) -> None:
        self.painter.paint(request.scene, passes, request.appearance, target)

    def draw(self, request: DrawRequest, target: Target) -> None:
        """Draw the exact frame, however long it takes."""
        self._job(request).paint(target)

    def pixels(
        self, requests: Sequence[DrawRequest], out: Stored, overlay: Callable[[Target], None] | None = None
    ) -> None:
        """Fill `out`, (h, w, C) stored pixels, with the exact frame and whatever `overlay` draws on it.

        The context is taken only to paint and read back, so other threads can prepare theirs meanwhile.
        """
        readback = self.painter.readback
        whole = Box(0, 0, out.shape[1], out.shape[0])

        def paint_piece(piece: Box, jobs: list[_Job]) -> None:
            target = readback.target(piece, fades=any(job.fades for job in jobs), like=out)
            for job in jobs:
                job.paint(target)
            if overlay:
                overlay(target)
            readback.read(target, out[piece.within(whole)])

        for piece in in_steps(list(whole.pieces(_BRIEF_PIECE if in_background() else readback.piece))):
            jobs = [self._job(part) for request in requests if not (part := request.within(piece)).box.empty]
            self.on_context(partial(paint_piece, piece, jobs))

    def forget(self, scene: Scene) -> None:
        """Free at once what a scene holds on the GPU, and the framebuffers of `pixels`."""

        def free() -> None:
            self.painter.uploads.forget(scene.give_up_grids())
            self.painter.release_framebuffers()

        with contextlib.suppress(NoOpenGLError):  # If Python is exiting, all is freed anyway.
            self.on_context(free)

    def _job(self, request: DrawRequest) -> "_Job":
        if request.on_cpu:
            return _Job(partial(self._show, request.box, cpu_pixels(request)), fades=False)
        passes = self.plan(request)
        # Most pictures are drawn from one view only. One that moves needs whole tiles, which it can keep.
        self._first_view = self._first_view or request.view
        if request.view == self._first_view and not request.relief:
            passes = [cut_to_view(each) for each in passes]
        self.prepare(passes)
        fades = any(layer.fade for each in passes for layer in each.layers)
        return _Job(partial(self.paint, request, passes), fades)

    def _show(self, box: Box, stored: Stored, target: Target) -> None:
        texture = FrameTexture.of(self.painter, box, stored)
        texture.show(target)
        texture.release()


def offscreen_pipeline(card: int | None = None) -> Pipeline:
    """A new renderer on the process's one context without a window. Raises NoOpenGLError if there is none."""
    return Pipeline(offscreen.run(_painter_of, card), lambda work: offscreen.run(lambda _: work(), card))


_painter_of = cache(Painter)  # Its programs take longer to compile than most frames do to draw.


@dataclass(frozen=True)
class _Job:
    """A request with nothing left to do but what needs the context."""

    paint: Callable[[Target], None]
    fades: bool
