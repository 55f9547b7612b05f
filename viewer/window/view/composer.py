"""Drawing a Frame. The window, a saved view and a recorded demo all draw through this."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import DTypeLike

from viewer.core.arrays import Stored
from viewer.core.renderer import Renderer
from viewer.core.workers import Tasks
from viewer.rendering.gpu.frame_texture import FrameTexture
from viewer.rendering.gpu.shapes import Shape, ShapePainter
from viewer.rendering.gpu.target import Target
from viewer.rendering.live.pipeline import LivePipeline
from viewer.rendering.making_do import making_do
from viewer.rendering.pipeline import DrawRequest, Pipeline
from viewer.rendering.wireframe import has_triangles
from viewer.window.view.frame import Frame

Draw = Callable[[Sequence[tuple[DrawRequest, Target]]], None]


class Composer:
    def __init__(self, pipeline: Pipeline, renderer: str, tasks: Tasks | None = None) -> None:
        self._renderer = Renderer(renderer)
        self._pipeline = pipeline
        self._operands: list[FrameTexture] = []  # of a difference, kept from frame to frame
        self.live = LivePipeline(self._pipeline, tasks or Tasks())

    def draw(self, frame: Frame, target: Target) -> None:
        """Draw the best that is ready. `live.improve` then says when there is something better."""
        requests = self._requests(frame)
        if frame.gain is not None:
            self._draw_difference(requests, frame.gain, target, self.live.draw)
            return
        self._release_operands()
        if not requests:
            target.use(target.box)
            target.framebuffer.clear(*frame.appearance.background)
        self.live.draw([(request, target) for request in requests])

    def pixels(
        self, frame: Frame, shapes: Sequence[Shape] = (), channels: int = 3, dtype: DTypeLike = np.uint8
    ) -> Stored:
        """The exact frame with shapes over it, drawn off screen, as stored pixels.

        Like the window, it does without a shader that is refused, or a network that cannot run.
        """
        pipeline = self._pipeline

        def draw_exactly(requests: Sequence[tuple[DrawRequest, Target]]) -> None:
            for request, target in requests:
                pipeline.draw(request.within(target.box), target)

        def finish(requests: list[DrawRequest], target: Target) -> None:
            if frame.gain is not None:
                self._draw_difference(requests, frame.gain, target, draw_exactly)
                self._release_operands()
            shape_painter = ShapePainter(pipeline.painter)
            shape_painter.draw(shapes, target)
            shape_painter.release()

        def draw(requests: list[DrawRequest]) -> Stored:
            out = np.empty((frame.size[1], frame.size[0], channels), dtype)
            pipeline.pixels(requests if frame.gain is None else [], out, partial(finish, requests))
            return out

        out, _ = making_do(draw, self._requests(frame))
        pipeline.on_context(pipeline.painter.release_framebuffers)
        return out

    def prepare(self, frame: Frame) -> None:
        """On any thread: build what the frame needs, so that it shows at once when its time comes."""
        for request in self._requests(frame):
            self.live.prepare(request)

    def enhance(self, frame: Frame) -> None:
        """On any thread: run the networks for all that the frame shows, however long that takes."""
        for request in self._requests(frame):
            self.live.enhance(request)

    def _requests(self, frame: Frame) -> list[DrawRequest]:
        return [
            DrawRequest(
                pane.scene,
                pane.view,
                frame.size,
                method := pane.choice.method(pane.scene),
                frame.appearance,
                self._renderer,
                pane.box,
                frame.wireframe if has_triangles(method) or not frame.split else 0,
                frame.wires,
                pane.relief,
                draft=pane.is_preview,
                brief=pane.brief,
            )
            for pane in frame.panes
            if not pane.box.empty
        ]

    def _draw_difference(self, requests: list[DrawRequest], gain: float, target: Target, draw: Draw) -> None:
        if not self._operands or self._operands[0].target.box != target.box:
            self._release_operands()
            # In floats, so that the gain brings out a difference of one level in 16 bits.
            self._operands = [FrameTexture(self._pipeline.painter, target.box, "f4") for _ in requests]
        first, second = self._operands
        draw(list(zip(requests, (first.target, second.target), strict=True)))
        first.show_difference(second, gain, target)

    def _release_operands(self) -> None:
        while self._operands:
            self._operands.pop().release()
