"""The tiles that a card is refining, a slice at a time."""

from collections.abc import Iterable
from functools import cached_property

import moderngl

from viewer.core.errors import ShaderError
from viewer.mesh.grids import Grid
from viewer.methods.refined.doubling import REFINER
from viewer.methods.surfaces.ddt import DDT
from viewer.rendering.gpu.programs import Programs
from viewer.rendering.gpu.refining.race import Race
from viewer.rendering.gpu.refining.refiner import CardRefiner, TileSource, read_source
from viewer.rendering.gpu.refining.sheets import Sliced
from viewer.rendering.gpu.stopwatch import Stopwatch
from viewer.rendering.gpu.tiles import Tile, TileKey
from viewer.rendering.gpu.uploads import Uploads
from viewer.rendering.scene import RefinedGrid


class RefiningQueue:
    """Finished tiles go to `uploads`. A card that fails or proves slow leaves the rest to the processor.

    `want`, `work_for` and `finish` need the context. The rest is for any thread.
    """

    def __init__(
        self, uploads: Uploads, programs: Programs, idle: moderngl.Framebuffer, stopwatch: Stopwatch, on: bool
    ) -> None:
        self.on = on
        self.race: Race | None = Race()  # None keeps the work on the card, however slow
        self.failure = ""  # what the driver said, if that is why it is off
        self._uploads = uploads
        self._programs = programs
        self._idle = idle
        self._stopwatch = stopwatch
        self._wanted: dict[TileKey, Tile] = {}  # most wanted first
        self._work: dict[TileKey, Sliced[list[moderngl.Texture]]] = {}

    @property
    def waiting(self) -> bool:
        """Whether `work_for` has anything to do."""
        return self._next() is not None

    def refines(self, grid: Grid) -> bool:
        return self.on and isinstance(grid, RefinedGrid) and grid.refiner is REFINER

    def takes(self, tile: Tile) -> bool:
        """Strips are built by the processor, so the `mesh` renderer is left to it."""
        return self.refines(tile.grid) and tile.surface is DDT and not tile.mesh

    def has_read(self, tile: Tile) -> bool:
        return tile.key in self._work

    def read(self, tile: Tile) -> None:
        """Take from the picture what the tile is made from. Work on it can then begin."""
        self._work.setdefault(tile.key, self._textures(read_source(tile.grid, tile.vertices)))

    def want(self, tiles: Iterable[Tile]) -> None:
        """Work on these tiles in this order, as they are read, and give up all others."""
        self._wanted = {tile.key: tile for tile in tiles}
        for key in list(self._work):
            if key not in self._wanted:
                self._work.pop(key).close()

    def work_for(self, seconds: float) -> bool:
        """Run slices until the time is up. Returns whether any tile was finished, or given up."""
        if not self.waiting:
            return False
        end = self._stopwatch.start() + seconds
        ended = False
        while tile := self._next():
            ended |= self._slice(tile)
            if self._stopwatch.clock() >= end:
                break
        return ended

    def finish(self, tile: Tile) -> None:
        """Make one tile now, unless the card gives it up."""
        if self.takes(tile) and not self._uploads.has(tile):
            self.read(tile)
            while not self._slice(tile):
                pass

    def _next(self) -> Tile | None:
        return next((tile for key, tile in self._wanted.items() if key in self._work), None)

    def _slice(self, tile: Tile) -> bool:
        """Run a tile's next slice, and wait for it, or the card's backlog would hold up the next frame.

        Returns whether that was the tile's last.
        """
        programs = len(self._programs)
        start = self._stopwatch.start()
        try:
            next(self._work[tile.key])
        except StopIteration as done:
            del self._work[tile.key]
            self._wanted.pop(tile.key, None)
            self._uploads.adopt(tile, done.value)
        except (moderngl.Error, ShaderError) as error:
            self.failure = " ".join(str(error).split())
            self._give_up()
        except BaseException:
            del self._work[tile.key]  # A generator that has raised cannot go on.
            raise
        seconds = self._stopwatch.when_done() - start
        if self.race and programs == len(self._programs):
            self.race.report(seconds)
            if self.race.lost:
                self._give_up()
        return tile.key not in self._work

    def _give_up(self) -> None:
        self.on = False
        self.want([])

    def _textures(self, source: TileSource) -> Sliced[list[moderngl.Texture]]:
        """A generator, so that nothing touches the context before the first slice."""
        return (yield from self._refiner.textures(source))

    @cached_property
    def _refiner(self) -> CardRefiner:
        return CardRefiner(self._programs, self._idle)
