"""The one way to a frame: plan it, prepare its tiles, paint them.

`render`, `Canvas` and the benchmark use this to wait for the exact frame. The window does not wait: live/
takes the same three steps, with workers for the second.
"""

import contextlib
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

import numpy as np

from viewer.core.errors import NoOpenGLError
from viewer.core.geometry import Box
from viewer.core.pixels import Array, Size
from viewer.core.view import View
from viewer.core.workers import CORES
from viewer.methods.method import Method
from viewer.rendering.cpu import painter as cpu
from viewer.rendering.cpu.wireframe import with_wireframe
from viewer.rendering.gpu import offscreen
from viewer.rendering.gpu.choice import PathChoice
from viewer.rendering.gpu.painter import Painter
from viewer.rendering.gpu.still import Still
from viewer.rendering.gpu.target import Target
from viewer.rendering.gpu.tiles import Tile, tiles_of
from viewer.rendering.look import Look
from viewer.rendering.plan import Layer, Pass, plan, prefiltered
from viewer.rendering.scene import Scene

_FEW_TEXELS = 400_000  # that a processor can put through the shrinking filter, tap by tap, within a frame
OnContext = Callable[[Callable[[], Any]], Any]  # Calls a function where the painter's context is current.


@dataclass(frozen=True)
class Shot:
    """All that decides how one scene shows in an output."""

    scene: Scene
    view: View
    size: Size  # of the output
    method: Method
    look: Look = field(default_factory=Look)
    path: str = "auto"  # one of RENDERERS
    part: Box | None = None  # of the output that it fills; None for all
    wireframe: float = 0  # the opacity of the triangles' lines
    marks: bool = False  # on the cells that the extended model overruled
    draft: bool = False  # The scene only stands in for another, so the window spends nothing on it.
    brief: bool = False  # It shows for only a moment, so the window treats it as a view in motion.

    @property
    def box(self) -> Box:
        return self.part or Box(0, 0, *self.size)

    @property
    def on_cpu(self) -> bool:
        """Only the GPU paths draw the wireframe."""
        return (self.path == "cpu" or self.method.cpu_only) and not self.wireframe

    def within(self, box: Box) -> "Shot":
        return replace(self, part=self.box.overlap(box))


def cpu_pixels(shot: Shot) -> Array:
    """The shot's box by the `cpu` path, in the scene's type and channels. It needs no OpenGL."""
    box, stored = shot.box, shot.scene.stored
    out = np.empty((*box.size[::-1], stored.shape[2]), stored.dtype)
    passes = plan(shot.scene, shot.view, shot.size, shot.method, box)
    cpu.paint(_for_a_processor(shot.scene, passes), shot.look, out, box)
    return out


def _for_a_processor(scene: Scene, passes: list[Pass]) -> list[Pass]:
    return [
        prefiltered(scene, each) if each.upright and each.shrunk_texels > _FEW_TEXELS else each
        for each in passes
    ]


class Renderer:
    """Draws with one painter. Any thread may plan and prepare; `paint` and `draw` need its context."""

    def __init__(self, painter: Painter, on_context: OnContext = lambda work: work()) -> None:
        self.painter = painter
        self.choice = PathChoice(painter.software)
        self.on_context = on_context

    def plan(self, shot: Shot) -> list[Pass]:
        """The exact frame, as this device draws it soonest."""
        passes = self.exact(shot)
        if self.painter.software:
            passes = _for_a_processor(shot.scene, passes)
        return self.finished(shot, passes)

    def exact(self, shot: Shot) -> list[Pass]:
        """The first half of `plan`: the passes, with all their shrinking left to the shader."""
        method = shot.scene.method("ddt") if shot.method.cpu_only else shot.method
        return plan(shot.scene, shot.view, shot.size, method, shot.box)

    def finished(self, shot: Shot, passes: list[Pass]) -> list[Pass]:
        """The second half: the wireframe is added, and each layer given its path."""
        if shot.wireframe:
            passes = with_wireframe(passes, shot.wireframe, shot.marks)
        if not self.choice.use_mesh(shot.path, passes):
            return passes

        def meshed(layer: Layer) -> Layer:
            stays_on_card = shot.path == "auto" and self.painter.refining.refines(layer.grid)
            return replace(layer, mesh="mesh" in layer.surface.paths and not stays_on_card)

        return [replace(each, layers=[meshed(layer) for layer in each.layers]) for each in passes]

    def missing(self, passes: Sequence[Pass]) -> list[Tile]:
        """The tiles that are still to be prepared."""
        has = self.painter.uploads.has
        return [tile for each in passes for layer in each.layers for tile in tiles_of(layer) if not has(tile)]

    def prepare(
        self, passes: Sequence[Pass], threads: int = CORES, wanted: Callable[[], bool] = lambda: True
    ) -> None:
        """Reduce, refine and mesh all that the passes need, for as long as they are `wanted`."""

        def prepare_one(tile: Tile) -> None:
            if wanted():
                self.painter.uploads.prepare(tile)

        tiles = self.missing(passes)
        if for_card := list(filter(self.painter.refining.takes, tiles)):
            for tile in for_card:
                if wanted():
                    self.on_context(partial(self.painter.refining.finish, tile))
            tiles = self.missing(passes)
        if threads > 1 and sum(tile.slow for tile in tiles) > 1:
            with ThreadPoolExecutor(threads) as pool:
                list(pool.map(prepare_one, tiles))
        else:
            for tile in tiles:
                prepare_one(tile)

    def paint(self, shot: Shot, passes: list[Pass], target: Target) -> None:
        self.painter.paint(shot.scene, passes, shot.look, target)

    def draw(self, shot: Shot, target: Target) -> None:
        """The exact frame, however long it takes."""
        self._job(shot).paint(target)

    def pixels(
        self, shots: Sequence[Shot], out: Array, overlay: Callable[[Target], None] | None = None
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

        for piece in whole.pieces(readback.piece):
            jobs = [self._job(part) for shot in shots if not (part := shot.within(piece)).box.empty]
            self.on_context(partial(paint_piece, piece, jobs))

    def forget(self, scene: Scene) -> None:
        """Free at once what a scene holds on the GPU, and the framebuffers of `pixels`."""

        def free() -> None:
            self.painter.uploads.forget(scene.give_up_grids())
            self.painter.readback.release()

        with contextlib.suppress(NoOpenGLError):  # If Python is exiting, all is freed anyway.
            self.on_context(free)

    def _job(self, shot: Shot) -> "_Job":
        if shot.on_cpu:
            return _Job(partial(self._show, shot.box, cpu_pixels(shot)), fades=False)
        passes = self.plan(shot)
        self.prepare(passes)
        fades = any(layer.fade for each in passes for layer in each.layers)
        return _Job(partial(self.paint, shot, passes), fades)

    def _show(self, box: Box, stored: Array, target: Target) -> None:
        still = Still.of(self.painter, box, stored)
        still.show(target)
        still.release()


def offscreen_renderer(card: int | None = None) -> Renderer:
    """A new renderer on the process's one context without a window. Raises NoOpenGLError if there is none."""
    return Renderer(offscreen.run(_painter_of, card), lambda work: offscreen.run(lambda _: work(), card))


_painter_of = cache(Painter)  # Its programs take longer to compile than most frames do to draw.


@dataclass(frozen=True)
class _Job:
    """A shot with nothing left to do but what needs the context."""

    paint: Callable[[Target], None]
    fades: bool
