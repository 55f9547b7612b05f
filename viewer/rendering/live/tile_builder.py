"""Preparing tiles in the background, most wanted first."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import partial
from typing import Any

from viewer.core.errors import ViewerError
from viewer.core.workers import CORES, Job, Workers
from viewer.mesh.grids import GridKey
from viewer.methods.surface import Surface
from viewer.rendering.gpu.painter import Painter
from viewer.rendering.gpu.tiles import Tile


class TileBuilder:
    """A grid that fails to build is reported once, and never tried again."""

    def __init__(self, painter: Painter, wake: Callable[[], None]) -> None:
        self.messages: list[str] = []  # for whoever shows them to take away
        self._uploads = painter.uploads
        self._refining = painter.refining
        self._quick = Workers(1, wake)  # Its own thread, so that a new view never queues behind a refiner.
        self._slow = Workers(CORES, wake)
        self._failed: set[tuple[GridKey, Surface]] = set()
        self._said: set[str] = set()

    @property
    def idle(self) -> bool:
        return self._quick.idle and self._slow.idle and not self._refining.waiting

    def has_failed(self, tile: Tile) -> bool:
        return (tile.grid.key, tile.surface) in self._failed

    def want(self, tiles: Iterable[Tile], others: Mapping[Hashable, Job]) -> None:
        """Replace what has not begun with these tiles, then these other slow jobs."""
        quick: dict[Hashable, Job] = {}
        slow: dict[Hashable, Job] = {}
        for_card = []
        for tile in tiles:
            if self.has_failed(tile):
                continue
            if self._refining.takes(tile):
                for_card.append(tile)
                if not self._refining.has_read(tile):
                    slow[tile.key] = partial(self._attempt, self._refining.read, tile)
            else:
                (slow if tile.slow else quick)[tile.key] = partial(self._attempt, self._uploads.prepare, tile)
        self._refining.want(for_card)
        self._quick.want(quick)
        self._slow.want({**slow, **others})

    def refine_for(self, seconds: float) -> bool:
        """Give the card that long for the tiles that it refines. Returns whether any has ended."""
        ended = self._refining.work_for(seconds)
        if ended and (cause := self._refining.failure):
            self.messages.append(f"cannot refine on the graphics card ({cause}); using the processor")
        return ended

    def wait_for_quick(self, seconds: float) -> None:
        self._quick.wait_until_idle(seconds)

    def finished(self) -> dict[Any, Any]:
        """What has ended since the last call, by key. A failure is among them, and in `messages`."""
        done = self._quick.finished() | self._slow.finished()
        for result in done.values():
            if isinstance(result, ViewerError) and (message := str(result)) not in self._said:
                self._said.add(message)
                self.messages.append(message)
        return done

    def close(self) -> None:
        self._refining.want([])
        for workers in (self._quick, self._slow):
            workers.want({})
            workers.close()

    def _attempt(self, work: Callable[[Tile], None], tile: Tile) -> None:
        if self.has_failed(tile):
            return
        try:
            work(tile)
        except Exception as error:
            self._failed.add((tile.grid.key, tile.surface))
            cause = "out of memory" if isinstance(error, MemoryError) else str(error) or type(error).__name__
            if tile.grid.scale > 1 or tile.surface.slow_guide:
                raise ViewerError(f"cannot refine the picture ({cause}); drawing with ddt") from error
            raise ViewerError(f"cannot prepare part of the picture ({cause}); drawing a draft") from error
