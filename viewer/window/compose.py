"""Drawing a Frame. The window, a saved view and a recorded demo all draw through this."""

import time
from collections.abc import Callable

import numpy as np
from numpy.typing import DTypeLike

from viewer.core.geometry import Box
from viewer.core.pixels import Array, as_rgba
from viewer.methods.surfaces.ddt import METHOD as DDT
from viewer.rendering.cpu import painter as cpu
from viewer.rendering.cpu.wireframe import with_wireframe
from viewer.rendering.gpu.choice import PathChoice
from viewer.rendering.gpu.painter import Painter
from viewer.rendering.gpu.readback import Readback
from viewer.rendering.gpu.sprites import draw_sprite
from viewer.rendering.gpu.target import Target
from viewer.rendering.plan import Pass, plan
from viewer.rendering.refining import as_far_as_ready, outstanding
from viewer.rendering.scene import Scene
from viewer.window.frame import Frame
from viewer.window.overlays.overlay import Label
from viewer.window.workers import Workers

_DIVIDER = np.array([[(0, 0, 0, 110), (255, 255, 255, 255), (0, 0, 0, 110)]], np.uint8)


class Composer:
    def __init__(self, painter: Painter, renderer: str, wake: Callable[[], None] = lambda: None) -> None:
        self.painter, self._renderer = painter, renderer
        self._choice = PathChoice(painter.software)
        self._refining = Workers(1, wake)
        self._scene: Scene | None = None

    def draw(self, frame: Frame, target: Target, wait: bool = True) -> None:
        """Without `wait`, tiles that are not yet refined show as `ddt`, and are refined in the background."""
        self._take_up(frame.scene)
        if frame.scene is None:
            target.use(target.box)
            target.framebuffer.clear(*frame.look.background)
        else:
            self._draw_picture(frame, frame.scene, target, wait)
        if len(frame.sides) > 1:
            x, half = frame.sides[1][1].left, max(1, round(frame.ui_scale))
            draw_sprite(self.painter, target, _DIVIDER, Box(x - half, 0, x + 2 * half, frame.size[1]))
        for label in frame.labels:
            self._draw_label(frame, label, target)

    def pixels(self, frame: Frame, channels: int = 3, dtype: DTypeLike = np.uint8) -> Array:
        """The finished frame, drawn off screen, as stored pixels."""
        whole, readback = Box(0, 0, *frame.size), Readback(self.painter.context)
        out = np.empty((whole.bottom, whole.right, channels), dtype)
        for piece in whole.pieces(readback.piece):
            target = readback.target(piece, fades=True, like=out)
            self.draw(frame, target)
            readback.read(target, out[piece.within(whole)])
        readback.release()
        return out

    def progressed(self) -> bool:
        """Whether more has been refined since the last call, so that the same frame would now look better."""
        return bool(self._refining.finished())

    def close(self) -> None:
        self._take_up(None)
        self._refining.close()

    def _take_up(self, scene: Scene | None) -> None:
        if scene is not self._scene:
            self._refining.want({})
            if self._scene:
                self.painter.forget(self._scene)
            if scene:
                self.painter.adopt(scene)
            self._scene = scene

    def _draw_picture(self, frame: Frame, scene: Scene, target: Target, wait: bool) -> None:
        passes: list[Pass] = []
        jobs: dict = {}
        for name, side in frame.sides:
            if (box := side.overlap(target.box)).empty:
                continue
            method = scene.method(name)
            planned = plan(scene, frame.view, frame.size, method, box)
            if not wait and (missing := outstanding(scene, planned)):
                jobs |= missing
                plain = plan(scene, frame.view, frame.size, DDT, box)
                # The cpu path has no tiles, so it waits for them all.
                planned = plain if self._renderer == "cpu" else as_far_as_ready(scene, planned, plain)
            passes += planned
        self._refining.want(jobs)

        if self._renderer == "cpu" and not (wait or frame.wireframe):
            pixels = np.empty((*target.box.size[::-1], scene.stored.shape[2]), np.uint8)
            cpu.paint(passes, frame.look, pixels, target.box)
            draw_sprite(self.painter, target, as_rgba(pixels), target.box)
            return
        if frame.wireframe:
            passes = with_wireframe(passes, frame.wireframe, frame.marks)
        mesh = self._choice.use_mesh(self._renderer, passes)
        uploads, triangles, start = (
            self.painter.uploads.count,
            self.painter.drawn.triangles,
            time.perf_counter(),
        )
        self.painter.paint(scene, passes, frame.look, target, mesh)
        only_mesh = mesh and all(layer.surface.triangles for each in passes for layer in each.layers)
        if self._renderer == "auto" and not wait and only_mesh and uploads == self.painter.uploads.count:
            self.painter.context.finish()
            self._choice.report(self.painter.drawn.triangles - triangles, time.perf_counter() - start)

    def _draw_label(self, frame: Frame, label: Label, target: Target) -> None:
        from viewer.window.overlays.lettering import lettering

        rgba = lettering(label.text, round(label.size * frame.ui_scale), frame.size)
        height, width, _ = rgba.shape
        left, top = round(label.at[0] - label.align[0] * width), round(label.at[1] - label.align[1] * height)
        draw_sprite(self.painter, target, rgba, Box(left, top, left + width, top + height), label.opacity)
