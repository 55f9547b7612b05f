"""The things that the benchmark times, each on one flight: a method on a path, or another library."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from viewer.core.geometry import Box
from viewer.core.pixels import Array, Size
from viewer.core.view import to_output
from viewer.measure.bench.flights import FLIGHTS, passes_for
from viewer.measure.bench.peers import Warp
from viewer.methods.base import Method
from viewer.rendering.cpu import painter as cpu
from viewer.rendering.gpu.painter import Painter
from viewer.rendering.gpu.target import Target
from viewer.rendering.look import Look
from viewer.rendering.plan import Pass
from viewer.rendering.renderer import Renderer, Shot
from viewer.rendering.scene import Scene

_CHECKED_AT = 0.37  # of the way along a flight
_LEVELS = 2  # that a pixel may be off
_STRAYS = 0.001  # share of pixels that may be further off: where a surface jumps, rounding picks the side


@dataclass(frozen=True)
class Stage:
    """Where frames are drawn."""

    painter: Painter
    target: Target
    present: Callable[[], None] = lambda: None  # swaps a window's buffers


class PeerRunner:
    def __init__(self, warp: Warp, flight: str, picture: Size, size: Size) -> None:
        self._warp, self._flight, self._picture, self._size = warp, flight, picture, size

    def prepare(self, ways: list[float]) -> None:
        self.frame(ways[0])

    def frame(self, way: float) -> None:
        view = FLIGHTS[self._flight](way, self._picture, self._size)
        self._warp(np.linalg.inv(to_output(view, self._picture, self._size)), self._size)

    def finish(self) -> dict[str, Any]:
        return {}


class Runner:
    """Has a scene of its own, so that its tiles and their costs are nobody else's."""

    def __init__(self, stage: Stage, pixels: Array, flight: str, method: Method, renderer: str) -> None:
        self._stage, self._flight, self._method, self._renderer = stage, flight, method, renderer
        self._scene = Scene(pixels)
        self._drawer = Renderer(stage.painter)
        self._spent = dict.fromkeys(stage.painter.uploads.seconds, 0.0)
        self._frames = self._triangles = self._calls = 0

    def prepare(self, ways: list[float]) -> None:
        """Compile the programs and, but for `pan`, upload the route's tiles."""
        for way in ways[:1] if self._flight == "whole" else ways:
            if self._renderer != "cpu":
                passes = self._passes(way)
                self._drawer.prepare(passes)
                self._draw([replace(each, box=Box(0, 0, 1, 1)) for each in passes])  # One pixel is enough.
        self.frame(ways[0])
        if self._flight == "pan":
            self._stage.painter.uploads.forget(self._scene.give_up_grids())
            self._spent = dict.fromkeys(self._spent, 0.0)
            self.frame(ways[0])
        self._frames = self._triangles = self._calls = 0

    def frame(self, way: float) -> None:
        """Plan, draw and wait for the card: what the window does for a frame."""
        painter = self._stage.painter
        triangles, calls = painter.drawn.triangles, painter.drawn.calls
        if self._renderer == "cpu":
            self._on_cpu(self._passes(way))
        else:
            self._draw(self._passes(way))
            self._stage.present()
            painter.context.finish()
        self._frames += 1
        self._triangles += painter.drawn.triangles - triangles
        self._calls += painter.drawn.calls - calls

    def finish(self) -> dict[str, Any]:
        """Check a frame, free the tiles, and say what they cost."""
        if self._renderer == "cpu":
            return {}
        painter, spent = self._stage.painter, dict(self._spent)
        passes = self._passes(_CHECKED_AT)
        drawn = np.empty((*self._stage.target.box.size[::-1], 3), np.uint8)
        self._draw(passes)
        painter.readback.read(self._stage.target, drawn)
        drawn = drawn[::-1] if self._stage.target.upwards else drawn
        error = np.abs(drawn.astype(np.int16) - self._on_cpu(passes)).max(axis=2)
        held = painter.uploads.cache.nbytes
        painter.uploads.forget(self._scene.give_up_grids())
        return {
            "correct": bool(np.mean(error > self._tolerance(passes)) <= _STRAYS),
            "triangles": self._triangles / self._frames,
            "draw_calls": self._calls / self._frames,
            "gpu_bytes": held - painter.uploads.cache.nbytes,
            **{f"{step}_ms": 1000 * seconds for step, seconds in spent.items()},
        }

    def _passes(self, way: float) -> list[Pass]:
        return passes_for(self._flight, self._drawer, self._shot(way))

    def _shot(self, way: float) -> Shot:
        size = self._stage.target.box.size
        view = FLIGHTS[self._flight](way, self._scene.size, size)
        return Shot(self._scene, view, size, self._method, path=self._renderer)

    def _draw(self, passes: list[Pass]) -> None:
        if self._renderer == "cpu":
            return
        painter = self._stage.painter
        before = dict(painter.uploads.seconds)
        self._drawer.prepare(passes)
        painter.paint(self._scene, passes, Look(), self._stage.target)
        for step, seconds in painter.uploads.seconds.items():
            self._spent[step] += seconds - before[step]

    def _on_cpu(self, passes: list[Pass]) -> Array:
        box = self._stage.target.box
        out = np.empty((*box.size[::-1], 3), np.uint8)
        cpu.paint(passes, Look(), out, box)
        return out

    def _tolerance(self, passes: list[Pass]) -> float:
        """Rasterisers round vertices to 1/256 of a pixel, which counts for more the smaller the triangles."""
        zoom = np.hypot(*passes[0].to_output[0, :2])
        return _LEVELS / min(1, zoom) if self._flight == "whole" else _LEVELS
