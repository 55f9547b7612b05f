"""Exact frames that take too long for one turn of the window's loop, and are kept once they are whole."""

import math
import time
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from viewer.core.errors import ViewerError
from viewer.core.geometry import Box
from viewer.core.pixels import Array
from viewer.core.workers import Job
from viewer.rendering.gpu.still import Still
from viewer.rendering.live.pace import Pace
from viewer.rendering.renderer import Renderer, Shot, cpu_pixels

_SLICE = 0.012  # seconds for which input may have to wait
_ROWS = 32  # A slice's height is a multiple of this. Thinner ones would cost more in all.


@dataclass
class _Progress:
    still: Still
    row: int  # of the output: those above it are drawn


class Stills:
    """The card paints its shots a slice a turn. A worker paints those of the `cpu` path."""

    def __init__(self, renderer: Renderer, pace: Pace) -> None:
        self._renderer, self._pace = renderer, pace
        self._wanted: list[Shot] = []
        self._begun: dict[Shot, _Progress] = {}
        self._failed: set[Shot] = set()

    def whole(self, shot: Shot) -> Still | None:
        progress = self._begun.get(shot)
        return progress.still if progress and progress.row >= shot.box.bottom else None

    def want(self, shots: Iterable[Shot]) -> dict[Hashable, Job]:
        """Give up all others. Returns the jobs for workers, whose results go to `take`."""
        self._wanted = list(shots)
        self._failed.intersection_update(self._wanted)
        for shot in self._begun.keys() - self._wanted:
            self._begun.pop(shot).still.release()
        return {shot: partial(self._paint_on_cpu, shot) for shot in self._unfinished() if shot.on_cpu}

    def take(self, results: Mapping[Any, Any]) -> None:
        for shot in self._unfinished():
            result = results.get(shot)
            if isinstance(result, ViewerError):
                self._failed.add(shot)
            elif result is not None:
                self._begun[shot] = _Progress(
                    Still.of(self._renderer.painter, shot.box, result), shot.box.bottom
                )

    def next_on_card(self) -> Shot | None:
        return next((shot for shot in self._unfinished() if not shot.on_cpu), None)

    def paint_slice(self, shot: Shot) -> None:
        """Its tiles must be ready."""
        renderer, box = self._renderer, shot.box
        if shot not in self._begun:
            self._begun[shot] = _Progress(Still(renderer.painter, box), box.top)
        progress = self._begun[shot]
        row_seconds = sum(map(self._pace.seconds, renderer.exact(shot))) / box.size[1]
        rows = _ROWS * math.ceil(_SLICE / max(row_seconds * _ROWS, 1e-6))
        part = shot.within(Box(box.left, progress.row, box.right, progress.row + rows))
        start = time.perf_counter()
        passes = renderer.finished(part, renderer.exact(part))
        renderer.paint(part, passes, progress.still.target)
        renderer.painter.context.finish()
        self._pace.report(sum(each.shrunk_texels for each in passes), time.perf_counter() - start)
        progress.row += rows

    def _unfinished(self) -> list[Shot]:
        return [shot for shot in self._wanted if not self.whole(shot) and shot not in self._failed]

    def _paint_on_cpu(self, shot: Shot) -> Array | None:
        strips = []
        for strip in shot.box.pieces((shot.box.size[0], 4 * _ROWS)):
            if shot not in self._wanted:
                return None
            try:
                strips.append(cpu_pixels(shot.within(strip)))
            except Exception as error:
                raise ViewerError(f"cannot paint on the cpu ({error}); drawing with ddt") from error
        return np.concatenate(strips)
