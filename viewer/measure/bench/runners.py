"""The things that the benchmark times, each on one flight: a method on a path, or another library."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from viewer.core.pixels import Array, Size
from viewer.core.renderer import Renderer
from viewer.core.view import to_output
from viewer.measure.bench.card_clock import CardClock, Reading
from viewer.measure.bench.flights import Flight, passes_for
from viewer.measure.bench.peers import Warp
from viewer.measure.bench.stage import Stage
from viewer.methods.method import Method
from viewer.rendering import cpu
from viewer.rendering.appearance import Appearance
from viewer.rendering.gpu.target import Target
from viewer.rendering.pipeline import DrawRequest, Pipeline, cpu_pixels
from viewer.rendering.plan import Pass
from viewer.rendering.scene import Scene

_CHECKED_AT = 0.37  # of the way along a flight
_LEVELS = 2  # that a pixel may be off
_STRAYS = 0.001  # share of pixels that may be further off: where a surface jumps, rounding picks the side


class FrameTime(NamedTuple):
    """In seconds."""

    whole: float  # from planning until the card has finished
    cpu: float
    card: Reading | None = None  # None where no card takes part


class Runner(Protocol):
    def prepare(self, ways: list[float]) -> None:
        """Do what is not to be timed, for frames at these places along the flight."""

    def frame(self, way: float) -> FrameTime: ...

    def finish(self) -> dict[str, Any]:
        """Free what it holds, and return what else there is to say of the case."""


class ProcessorRunner:
    """Times a function that draws the frame at a place along the flight, with no card."""

    def __init__(self, draw: Callable[[float], object]) -> None:
        self._draw = draw

    @classmethod
    def of_peer(cls, warp: Warp, flight: Flight, picture: Size, size: Size) -> "ProcessorRunner":
        return cls(
            lambda way: warp(np.linalg.inv(to_output(flight.view(way, picture, size), picture, size)), size)
        )

    @classmethod
    def of_method(cls, pixels: Array, flight: Flight, method: Method, size: Size) -> "ProcessorRunner":
        scene = Scene(pixels)
        return cls(
            lambda way: cpu_pixels(DrawRequest(scene, flight.view(way, scene.size, size), size, method))
        )

    def prepare(self, ways: list[float]) -> None:
        self._draw(ways[0])

    def frame(self, way: float) -> FrameTime:
        start = time.perf_counter()
        self._draw(way)
        seconds = time.perf_counter() - start
        return FrameTime(whole=seconds, cpu=seconds)

    def finish(self) -> dict[str, Any]:
        return {}


class CardRunner:
    """Has a scene of its own, so that its tiles and their costs are nobody else's. It needs the context."""

    def __init__(self, stage: Stage, pixels: Array, flight: Flight, method: Method, renderer: str) -> None:
        self._stage = stage
        self._painter = stage.painter
        self._flight = flight
        self._method = method
        self._renderer = Renderer(renderer)
        self._scene = Scene(pixels)
        self._pipeline = Pipeline(stage.painter)
        self._clock = CardClock(stage.painter, stage.query)
        self._on_tiles = dict.fromkeys(stage.painter.uploads.seconds, 0.0)  # seconds, by step
        self._triangles: list[int] = []
        self._calls: list[int] = []

    def prepare(self, ways: list[float]) -> None:
        """Compile the programs and, unless the flight is to meet them new, upload the route's tiles."""
        self._painter.copies = 0
        for way in ways[:1] if self._flight.unculled else ways:
            self._paint(self._ready(way), self._stage.target)
        self._painter.copies = 1
        self.frame(ways[0])
        if self._flight.cold:
            self._forget()
            self._on_tiles = dict.fromkeys(self._on_tiles, 0.0)
            self.frame(ways[0])
        self._triangles.clear()
        self._calls.clear()

    def frame(self, way: float) -> FrameTime:
        """Draw the frame as the window would, and then again to time the processor and the card apart."""
        stage, before = self._stage, replace(self._painter.drawn)
        start = time.perf_counter()
        passes = self._ready(way)
        planned = time.perf_counter()
        self._paint(passes, stage.target)
        stage.present()
        self._painter.context.finish()
        end = time.perf_counter()
        self._triangles.append(self._painter.drawn.triangles - before.triangles)
        self._calls.append(self._painter.drawn.calls - before.calls)

        paint = partial(self._paint, passes, stage.batch_target)
        sending = self._clock.sending(paint)
        alone = end - planned if stage.target is stage.batch_target else None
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

    def _ready(self, way: float) -> list[Pass]:
        """Plan a frame, and put its tiles on the card."""
        size, uploads = self._stage.size, self._painter.uploads
        view = self._flight.view(way, self._scene.size, size)
        passes = passes_for(
            self._flight,
            self._pipeline,
            DrawRequest(self._scene, view, size, self._method, renderer=self._renderer),
        )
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
        """Whether a frame matches the `cpu` renderer's."""
        passes, target = self._ready(_CHECKED_AT), self._stage.target
        drawn, expected = np.empty((2, *target.box.size[::-1], 3), np.uint8)
        self._paint(passes, target)
        self._painter.readback.read(target, drawn)
        cpu.paint(passes, Appearance(), expected, target.box)
        error = np.abs((drawn[::-1] if target.upwards else drawn).astype(np.int16) - expected).max(axis=2)
        # Rasterisers round vertices to 1/256 of a pixel, which counts for more the smaller the triangles.
        zoom = np.hypot(*passes[0].to_output[0, :2]) if self._flight.unculled else 1
        return bool(np.mean(error > _LEVELS / min(1, zoom)) <= _STRAYS)
