"""Drawing a Frame. The window, a saved view and a recorded demo all draw through this."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import DTypeLike

from viewer.core.pixels import Array
from viewer.rendering.gpu.sprites import Shape, ShapePainter
from viewer.rendering.gpu.still import Still
from viewer.rendering.gpu.target import Target
from viewer.rendering.live.preparation import Preparation
from viewer.rendering.live.renderer import LiveRenderer
from viewer.rendering.renderer import Renderer, Shot
from viewer.window.frame import Frame

Draw = Callable[[Sequence[tuple[Shot, Target]]], None]


class Composer:
    def __init__(self, renderer: Renderer, path: str, wake: Callable[[], None] = lambda: None) -> None:
        self._path = path
        self._renderer = renderer
        self._operands: list[Still] = []  # of a difference, kept from frame to frame
        self.live = LiveRenderer(self._renderer, wake)

    def draw(self, frame: Frame, target: Target) -> None:
        """The best that is ready. `live.improve` then says when there is something better."""
        if frame.gain is not None:
            self._draw_difference(frame, frame.gain, target, self.live.draw)
            return
        self._release_operands()
        shots = self._shots(frame)
        if not shots:
            target.use(target.box)
            target.framebuffer.clear(*frame.look.background)
        self.live.draw([(shot, target) for shot in shots])

    def pixels(
        self, frame: Frame, shapes: Sequence[Shape] = (), channels: int = 3, dtype: DTypeLike = np.uint8
    ) -> Array:
        """The exact frame with shapes over it, drawn off screen, as stored pixels."""
        renderer = self._renderer

        def draw_exactly(shots: Sequence[tuple[Shot, Target]]) -> None:
            for shot, target in shots:
                renderer.draw(shot.within(target.box), target)

        def finish(target: Target) -> None:
            if frame.gain is not None:
                self._draw_difference(frame, frame.gain, target, draw_exactly)
                self._release_operands()
            shape_painter = ShapePainter(renderer.painter)
            shape_painter.draw(shapes, target)
            shape_painter.release()

        out = np.empty((frame.size[1], frame.size[0], channels), dtype)
        renderer.pixels(self._shots(frame) if frame.gain is None else [], out, finish)
        renderer.on_context(renderer.painter.readback.release)
        return out

    def prepare(self, frame: Frame, how: Preparation) -> None:
        """On any thread: build what the frame needs, so that it shows at once when its time comes."""
        for shot in self._shots(frame):
            self.live.prepare(shot, how)

    def _shots(self, frame: Frame) -> list[Shot]:
        return [
            Shot(
                pane.scene,
                pane.view,
                frame.size,
                pane.scene.method(pane.method),
                frame.look,
                self._path,
                pane.box,
                frame.wireframe,
                frame.marks,
                draft=pane.coarse,
                brief=pane.brief,
            )
            for pane in frame.panes
            if not pane.box.empty
        ]

    def _draw_difference(self, frame: Frame, gain: float, target: Target, draw: Draw) -> None:
        if not self._operands or self._operands[0].target.box != target.box:
            self._release_operands()
            # In floats, so that the gain brings out a difference of one level in 16 bits.
            self._operands = [Still(self._renderer.painter, target.box, "f4") for _ in frame.panes]
        first, second = self._operands
        draw(list(zip(self._shots(frame), (first.target, second.target), strict=True)))
        first.show_difference(second, gain, target)

    def _release_operands(self) -> None:
        while self._operands:
            self._operands.pop().release()
