"""The things that the benchmark times, each on one route: a method with a renderer, or another library."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from viewer.core.arrays import Bytes
from viewer.core.pixels import Size
from viewer.core.renderer import Renderer
from viewer.core.view import View, to_output
from viewer.measure.bench.card_clock import CardClock, CardTime
from viewer.measure.bench.peers import Warp
from viewer.measure.bench.routes import Route, passes_for
from viewer.measure.bench.testbed import Testbed
from viewer.methods.method import Method
from viewer.rendering import cpu
from viewer.rendering.appearance import Appearance
from viewer.rendering.gpu.target import Target
from viewer.rendering.pipeline import DrawRequest, Pipeline, cpu_pixels
from viewer.rendering.plan import Pass
from viewer.rendering.scene import Scene

_CHECKED_AT = 0.37  # the position along a route, from 0 to 1, whose frame is checked
_LEAST_CHECKED_ZOOM = 0.25  # Below it, a sound rasteriser's rounding would fail the check.
_NO_HEIGHT = 1e-6  # a height that is drawn by the relief's shaders, but looks flat
_LEVELS = 2  # by which a pixel may differ from the `cpu` renderer's, out of 255
_STRAYS = 0.001  # share of pixels that may be further off: where a surface jumps, rounding picks the side


def matches(drawn: Bytes, expected: Bytes, levels: float = _LEVELS) -> bool:
    """Whether all but a few stray pixels are within so many levels of those expected."""
    error = np.abs(drawn.astype(np.int16) - expected).max(axis=2)
    return bool(np.mean(error > levels) <= _STRAYS)


class FrameTime(NamedTuple):
    """In seconds."""

    whole: float  # from planning until the card has finished
    cpu: float
    card: CardTime | None = None  # None where no card takes part


class Runner(Protocol):
    def prepare(self, positions: list[float]) -> None:
        """Do what is not to be timed, for frames at these positions along the route."""

    def frame(self, position: float) -> FrameTime: ...

    def finish(self) -> dict[str, Any]:
        """Free what the runner holds, and return the case's figures other than its frame times."""


class ProcessorRunner:
    """Times a function that draws the frame at a position along the route, with no card."""

    def __init__(self, draw: Callable[[float], object]) -> None:
        self._draw = draw

    @classmethod
    def of_peer(cls, warp: Warp, route: Route, picture: Size, size: Size) -> "ProcessorRunner":
        return cls(
            lambda position: warp(
                np.linalg.inv(to_output(route.view(position, picture, size), picture, size)), size
            )
        )

    @classmethod
    def of_method(cls, pixels: Bytes, route: Route, method: Method, size: Size) -> "ProcessorRunner":
        scene = Scene(pixels)
        return cls(
            lambda position: cpu_pixels(
                DrawRequest(scene, route.view(position, scene.size, size), size, method)
            )
        )

    def prepare(self, positions: list[float]) -> None:
        self._draw(positions[0])

    def frame(self, position: float) -> FrameTime:
        start = time.perf_counter()
        self._draw(position)
        seconds = time.perf_counter() - start
        return FrameTime(whole=seconds, cpu=seconds)

    def finish(self) -> dict[str, Any]:
        return {}


class CardRunner:
    """Times a GPU renderer, whose context must be current. It has its own scene, so it shares no tiles."""

    def __init__(self, testbed: Testbed, pixels: Bytes, route: Route, method: Method, renderer: str) -> None:
        self._testbed = testbed
        self._painter = testbed.painter
        self._route = route
        self._method = method
        self._renderer = Renderer(renderer)
        self._scene = Scene(pixels)
        self._pipeline = Pipeline(testbed.painter)
        self._clock = CardClock(testbed.painter, testbed.query)
        self._on_tiles = dict.fromkeys(testbed.painter.uploads.seconds, 0.0)  # seconds, by step
        self._triangles: list[int] = []
        self._calls: list[int] = []

    def prepare(self, positions: list[float]) -> None:
        """Compile the programs and, unless the route is to meet them new, upload the route's tiles."""
        self._painter.copies = 0
        for position in positions[:1] if self._route.unculled else positions:
            self._paint(self._ready(position), self._testbed.target)
        self._painter.copies = 1
        self.frame(positions[0])
        if self._route.cold:
            self._forget()
            self._on_tiles = dict.fromkeys(self._on_tiles, 0.0)
            self.frame(positions[0])
        self._triangles.clear()
        self._calls.clear()

    def frame(self, position: float) -> FrameTime:
        """Draw the frame as the window would, and then again to time the processor and the card apart."""
        testbed = self._testbed
        before = replace(self._painter.drawn)
        start = time.perf_counter()
        passes = self._ready(position)
        planned = time.perf_counter()
        self._paint(passes, testbed.target)
        testbed.present()
        self._painter.context.finish()
        end = time.perf_counter()
        self._triangles.append(self._painter.drawn.triangles - before.triangles)
        self._calls.append(self._painter.drawn.calls - before.calls)

        paint = partial(self._paint, passes, testbed.batch_target)
        sending = self._clock.sending(paint)
        alone = end - planned if testbed.target is testbed.batch_target else None
        return FrameTime(end - start, planned - start + sending, self._clock.drawing(paint, sending, alone))

    def finish(self) -> dict[str, Any]:
        facts = {
            "triangles": float(np.mean(self._triangles)),
            "draw_calls": float(np.mean(self._calls)),
            **{f"{step}_ms": 1000 * seconds for step, seconds in self._on_tiles.items()},
        }
        correct = self._draws_rightly()
        held = self._painter.uploads.cache.nbytes
        self._forget()
        return {"correct": correct, **facts, "gpu_bytes": held - self._painter.uploads.cache.nbytes}

    def _ready(self, position: float) -> list[Pass]:
        """Plan the frame at a position along the route, and put its tiles on the card."""
        view = self._route.view(position, self._scene.size, self._testbed.size)
        return self._ready_view(view, self._route.relief)

    def _ready_view(self, view: View, relief: float) -> list[Pass]:
        uploads = self._painter.uploads
        request = DrawRequest(
            self._scene, view, self._testbed.size, self._method, renderer=self._renderer, relief=relief
        )
        passes = passes_for(self._route, self._pipeline, request)
        before = dict(uploads.seconds)
        self._pipeline.prepare(passes)
        uploads.upload_for(math.inf)
        for step, seconds in uploads.seconds.items():
            self._on_tiles[step] += seconds - before[step]
        return passes

    def _paint(self, passes: list[Pass], target: Target) -> None:
        self._painter.paint(self._scene, passes, Appearance(), target)

    def _forget(self) -> None:
        self._painter.uploads.forget(self._scene.give_up_grids())

    def _draws_rightly(self) -> bool:
        """Whether a frame matches the `cpu` renderer's.

        That renderer draws no relief, so one is checked with no height, at a zoom that hides its outline.
        """
        if self._route.relief:
            filling = 1.1 * math.hypot(*self._testbed.size) / min(self._scene.size)
            passes = self._ready_view(View(zoom=max(4, filling), rotate=27), _NO_HEIGHT)
        elif self._route.unculled:
            view = self._route.view(_CHECKED_AT, self._scene.size, self._testbed.size)
            passes = self._ready_view(replace(view, zoom=max(view.zoom, _LEAST_CHECKED_ZOOM)), 0)
        else:
            passes = self._ready(_CHECKED_AT)
        target = self._testbed.target
        drawn, expected = np.empty((2, *target.box.size[::-1], 3), np.uint8)
        self._paint(passes, target)
        self._painter.readback.read(target, drawn)
        cpu.paint(passes, Appearance(), expected, target.box)
        # Rasterisers round vertices to 1/256 of a pixel, which counts for more the smaller the triangles.
        zoom = np.hypot(*passes[0].to_output[0, :2]) if self._route.unculled else 1
        return matches(drawn[::-1] if target.upwards else drawn, expected, _LEVELS / min(1, zoom))
