"""Exact frames that take too long to paint between two readings of input. They are kept once whole."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.errors import ViewerError
from viewer.core.geometry import Box
from viewer.core.workers import Job, checkpoint
from viewer.rendering.gpu.frame_texture import FrameTexture
from viewer.rendering.live.filter_speed import FilterSpeed
from viewer.rendering.pipeline import DrawRequest, Pipeline, cpu_pixels

_SLICE = 0.012  # seconds for which input may have to wait
_ROWS = 32  # A slice's height is a multiple of this. Thinner ones would cost more in all.


@dataclass
class _Progress:
    texture: FrameTexture
    row: int  # The output's rows above this one are painted.


class SlowFrames:
    """Frames in progress. The card paints one a slice at a time; a worker paints the `cpu` renderer's."""

    def __init__(self, pipeline: Pipeline, speed: FilterSpeed) -> None:
        self._pipeline = pipeline
        self._speed = speed
        self._wanted: list[DrawRequest] = []
        self._begun: dict[DrawRequest, _Progress] = {}
        self._failed: set[DrawRequest] = set()

    def whole(self, request: DrawRequest) -> FrameTexture | None:
        progress = self._begun.get(request)
        return progress.texture if progress and progress.row >= request.box.bottom else None

    def want(self, requests: Iterable[DrawRequest]) -> dict[Hashable, Job]:
        """Work on these requests and free the rest. Returns jobs for workers, whose results go to `take`."""
        self._wanted = list(requests)
        self._failed.intersection_update(self._wanted)
        for request in self._begun.keys() - self._wanted:
            self._begun.pop(request).texture.release()
        return {
            request: partial(self._paint_on_cpu, request) for request in self._unfinished() if request.on_cpu
        }

    def take(self, results: Mapping[Any, Any]) -> None:
        for request in self._unfinished():
            result = results.get(request)
            if isinstance(result, ViewerError):
                self._failed.add(request)
            elif result is not None:
                self._begun[request] = _Progress(
                    FrameTexture.of(self._pipeline.painter, request.box, result), request.box.bottom
                )

    def next_on_card(self) -> DrawRequest | None:
        return next((request for request in self._unfinished() if not request.on_cpu), None)

    def paint_slice(self, request: DrawRequest) -> None:
        """Paint the next rows of a request. Its tiles must be ready."""
        pipeline = self._pipeline
        box = request.box
        if request not in self._begun:
            self._begun[request] = _Progress(FrameTexture(pipeline.painter, box), box.top)
        progress = self._begun[request]
        row_seconds = sum(map(self._speed.seconds, pipeline.exact(request))) / box.size[1]
        rows = _ROWS * math.ceil(_SLICE / max(row_seconds * _ROWS, 1e-6))
        part = request.within(Box(box.left, progress.row, box.right, progress.row + rows))
        stopwatch = pipeline.painter.stopwatch
        start = stopwatch.start()
        passes = pipeline.finished(part, pipeline.exact(part))
        pipeline.paint(part, passes, progress.texture.target)
        self._speed.report(sum(each.filter_load for each in passes), stopwatch.when_done() - start)
        progress.row += rows

    def _unfinished(self) -> list[DrawRequest]:
        return [
            request for request in self._wanted if not self.whole(request) and request not in self._failed
        ]

    def _paint_on_cpu(self, request: DrawRequest) -> Stored:
        strips = []
        for strip in request.box.pieces((request.box.size[0], 4 * _ROWS)):
            checkpoint()
            try:
                strips.append(cpu_pixels(request.within(strip)))
            except Exception as error:
                raise ViewerError(f"cannot paint on the cpu ({error}); drawing with ddt") from error
        return np.concatenate(strips)
