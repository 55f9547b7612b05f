"""Preparing tiles in the background, most wanted first."""

import threading
import time
from collections.abc import Hashable, Mapping
from functools import partial
from typing import Any

from viewer.core.errors import ModelError, NoRuntimeError, ViewerError
from viewer.core.workers import CORES, Batch, Job, Priority, Tasks, checkpoint
from viewer.mesh.grids import Cost, GridKey
from viewer.methods.surface import Surface
from viewer.rendering.gpu.tiles import Tile
from viewer.rendering.making_do import runtime_note
from viewer.rendering.pipeline import Pipeline
from viewer.rendering.tile_groups import tile_groups

# While a software driver draws a moving view, refining pauses for this many times as long as it last worked.
_PAUSE = 2
_LONGEST_PAUSE = 1  # seconds


class TileBuilder:
    """Prepares tiles on workers. A grid that fails to build is reported once, and never tried again."""

    def __init__(self, pipeline: Pipeline, tasks: Tasks) -> None:
        self._tasks = tasks
        self._pipeline = pipeline
        priorities = (Priority.QUICK, Priority.SOON, Priority.SLOW, Priority.LONG)
        self._batches = {each: Batch(tasks, each) for each in priorities}
        self._failed: set[tuple[GridKey, Surface]] = set()
        self._said: set[str] = set()
        self._last_wish: object = None  # the arguments of `want`, until a job ends
        self._cores_are_free = threading.Event()  # of drawing frames
        self._pause = 0.0  # seconds
        self.has_quick_tiles = False  # True if some of the wanted tiles take only a millisecond or two.

    @property
    def idle(self) -> bool:
        return all(batch.idle for batch in self._batches.values())

    def has_failed(self, tile: Tile) -> bool:
        return (tile.grid.key, tile.surface) in self._failed

    def want(self, tiles: list[Tile], others: Mapping[Hashable, Job], moving: bool = False) -> None:
        """Prepare these tiles in this order, run these other slow jobs, and cancel all else.

        While the view is `moving`, refining leaves a core free for the frames. Call again when it rests.
        """
        wish = tiles, list(others), moving
        if wish == self._last_wish:  # It is the same for most frames of a drag, and grouping takes a while.
            return
        self._last_wish = wish
        if moving and self._pipeline.painter.software:
            self._cores_are_free.clear()
        else:
            self._cores_are_free.set()
        wanted: dict[Priority, list[Tile]] = {priority: [] for priority in self._batches}
        for tile in tiles:
            if not self.has_failed(tile):
                wanted[_priority(tile)].append(tile)
        self.has_quick_tiles = bool(wanted[Priority.QUICK])
        jobs = {priority: self._jobs(wanted[priority], batch) for priority, batch in self._batches.items()}
        if moving:
            slow, running = jobs[Priority.SLOW], self._batches[Priority.SLOW].running
            kept = sorted(slow, key=lambda key: key not in running)[: max(1, CORES - 1)]
            jobs[Priority.SLOW] = {key: slow[key] for key in kept}
        jobs[Priority.SLOW].update(others)
        for priority, batch in self._batches.items():
            batch.want(jobs[priority])

    def wait_for_quick(self, seconds: float) -> None:
        self._batches[Priority.QUICK].wait(seconds)

    def finished(self) -> dict[Any, Any]:
        """What has ended since the last call, by key. A failure is among them, and is reported."""
        done = {key: result for batch in self._batches.values() for key, result in batch.finished().items()}
        if done:
            self._last_wish = None
        for result in done.values():
            if isinstance(result, ModelError):  # Each time, since the model may have been chosen again.
                self._tasks.report(result)
            elif isinstance(result, ViewerError) and (message := str(result)) not in self._said:
                self._said.add(message)
                self._tasks.report(result)
        return done

    def _jobs(self, tiles: list[Tile], batch: Batch) -> dict[Hashable, Job]:
        """A job for each group of tiles, under the set of their keys."""
        if not tiles:
            return {}
        left = {tile.key: tile for tile in tiles}
        groups: dict[Hashable, list[Tile]] = {}
        # A group that has begun goes on while any of its tiles is wanted, though the others are regrouped.
        for keys in batch.running:
            if isinstance(keys, frozenset) and (group := [left.pop(key) for key in keys if key in left]):
                groups[keys] = group
        for group in tile_groups(left.values()):
            groups[frozenset(tile.key for tile in group)] = group
        job = self._take_a_turn if batch.priority is Priority.SLOW else self._attempt
        return {keys: partial(job, group) for keys, group in groups.items()}

    def _take_a_turn(self, group: list[Tile]) -> None:
        """Prepare slow tiles, after leaving the cores to any frames that are being drawn on them."""
        self._cores_are_free.wait(self._pause)
        checkpoint()
        start = time.perf_counter()
        self._attempt(group)
        self._pause = min(_PAUSE * (time.perf_counter() - start), _LONGEST_PAUSE)

    def _attempt(self, group: list[Tile]) -> None:
        tile = group[0]
        if self.has_failed(tile):
            return
        try:
            self._pipeline.prepare_group(group)
        except Exception as error:
            self._failed.add((tile.grid.key, tile.surface))
            if isinstance(error, ModelError):
                raise
            if isinstance(error, NoRuntimeError):
                raise ViewerError(runtime_note(error)) from error
            cause = "out of memory" if isinstance(error, MemoryError) else str(error) or type(error).__name__
            if _refines(tile):
                raise ViewerError(f"cannot refine the picture ({cause}); drawing with ddt") from error
            raise ViewerError(f"cannot prepare part of the picture ({cause}); drawing a draft") from error


def _refines(tile: Tile) -> bool:
    return tile.grid.cost > Cost.FILTER or tile.surface.slow_guide


def _priority(tile: Tile) -> Priority:
    if not tile.slow:
        return Priority.QUICK
    if tile.grid.cost is Cost.MODEL:
        return Priority.LONG
    return Priority.SLOW if _refines(tile) else Priority.SOON
