"""Drawing a Frame. The window, a saved view and a recorded demo all draw through this."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import DTypeLike

from viewer.core.geometry import Box
from viewer.core.pixels import Array
from viewer.rendering.gpu.sprites import draw_sprite
from viewer.rendering.gpu.target import Target
from viewer.rendering.live.renderer import LiveRenderer, Preparation
from viewer.rendering.renderer import Renderer, Shot
from viewer.window.frame import Frame
from viewer.window.overlays.overlay import Label

_DIVIDER = np.array([[(0, 0, 0, 110), (255, 255, 255, 255), (0, 0, 0, 110)]], np.uint8)


class Composer:
    def __init__(self, renderer: Renderer, path: str, wake: Callable[[], None] = lambda: None) -> None:
        self.painter = renderer.painter
        self._path = path
        self._renderer = renderer
        self.live = LiveRenderer(self._renderer, wake)

    def draw(self, frame: Frame, target: Target) -> None:
        """The best that is ready. `live.improve` then says when there is something better."""
        shots = self._shots(frame)
        if not shots:
            target.use(target.box)
            target.framebuffer.clear(*frame.look.background)
        self.live.draw([(shot, target) for shot in shots])
        self._draw_overlay(frame, target)

    def pixels(self, frame: Frame, channels: int = 3, dtype: DTypeLike = np.uint8) -> Array:
        """The exact frame, drawn off screen, as stored pixels."""
        out = np.empty((frame.size[1], frame.size[0], channels), dtype)
        self._renderer.pixels(self._shots(frame), out, partial(self._draw_overlay, frame))
        self._renderer.on_context(self.painter.readback.release)
        return out

    def prepare(self, frame: Frame, how: Preparation) -> None:
        """On any thread: build what the frame needs, so that it shows at once when its time comes."""
        for shot in self._shots(frame):
            self.live.prepare(shot, how)

    def _shots(self, frame: Frame) -> list[Shot]:
        if (scene := frame.scene) is None:
            return []
        return [
            Shot(
                scene,
                frame.view,
                frame.size,
                scene.method("bilinear" if frame.coarse else name),
                frame.look,
                self._path,
                side,
                frame.wireframe,
                frame.marks,
                draft=frame.coarse,
            )
            for name, side in frame.sides
            if not side.empty
        ]

    def _draw_overlay(self, frame: Frame, target: Target) -> None:
        if len(frame.sides) > 1:
            x, half = frame.sides[1][1].left, max(1, round(frame.ui_scale))
            draw_sprite(self.painter, target, _DIVIDER, Box(x - half, 0, x + 2 * half, frame.size[1]))
        for label in frame.labels:
            self._draw_label(frame, label, target)

    def _draw_label(self, frame: Frame, label: Label, target: Target) -> None:
        from viewer.window.overlays.lettering import lettering

        rgba = lettering(label.text, round(label.size * frame.ui_scale), frame.size)
        height, width, _ = rgba.shape
        left, top = round(label.at[0] - label.align[0] * width), round(label.at[1] - label.align[1] * height)
        draw_sprite(self.painter, target, rgba, Box(left, top, left + width, top + height), label.opacity)
