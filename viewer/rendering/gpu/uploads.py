"""Tiles on the GPU: prepared by any thread, uploaded by the context's, and kept within a budget."""

import time
import weakref
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

import moderngl
import numpy as np

from viewer.core.arrays import Indices, Stored
from viewer.core.cache import Cache
from viewer.core.pixels import Size, as_rgba
from viewer.mesh.grids import Grid, GridKey
from viewer.mesh.strips import Strips
from viewer.methods.surface import Surface
from viewer.rendering.gpu.programs import Program
from viewer.rendering.gpu.tiles import Tile, TileArrays, TileKey, tile_arrays

if TYPE_CHECKING:
    from viewer.sparse.mesh import SparseMesh

GPU_BUDGET = 512 << 20  # bytes of tiles


@dataclass
class Textures:
    """A tile for the `pixel` renderer."""

    textures: list[moderngl.Texture]  # texels, then guides if the surface has any
    nbytes: int

    def objects(self) -> list[Any]:
        return self.textures


@dataclass
class Buffers:
    """A tile for the `mesh` renderer, or a whole sparse mesh."""

    positions: moderngl.Buffer
    colours: moderngl.Buffer
    indices: moderngl.Buffer
    formats: tuple[str, str, int]  # of a position and a colour, and the bytes of an index
    strips: Strips | None
    _arrays: dict[Program, moderngl.VertexArray] = field(default_factory=dict)

    @property
    def nbytes(self) -> int:
        return self.positions.size + self.colours.size + self.indices.size

    def array(self, program: Program) -> moderngl.VertexArray:
        if program not in self._arrays:
            position, colour, index = self.formats
            content = [(self.positions, position, "position"), (self.colours, colour, "colour")]
            self._arrays[program] = program.gl.ctx.vertex_array(
                program.gl, content, self.indices, index, skip_errors=True
            )
        return self._arrays[program]

    def objects(self) -> list[Any]:
        return [*self._arrays.values(), self.positions, self.colours, self.indices]


class Uploads:
    """The tiles of one context. Any thread may call `has` and `prepare`; the rest needs the context."""

    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self.cache: Cache[TileKey, Textures | Buffers] = Cache(GPU_BUDGET, _release)
        self.count = 0  # tiles uploaded so far
        self.seconds = {"bits": 0.0, "strips": 0.0, "upload": 0.0}  # spent so far
        self._prepared: dict[TileKey, TileArrays] = {}
        self._watched: weakref.WeakSet[Grid] = weakref.WeakSet()
        self._gone: list[GridKey] = []  # the keys of grids that no one holds any more

    @property
    def waiting(self) -> bool:
        """Whether any prepared tile is still to be uploaded."""
        return bool(self._prepared)

    def has(self, tile: Tile) -> bool:
        """Whether drawing the tile takes no more than an upload."""
        key = tile.key
        return key in self.cache or key in self._prepared

    def prepare(self, tile: Tile) -> None:
        if not self.has(tile):
            self._watch(tile.grid)
            self._prepared[tile.key] = tile_arrays(tile)

    def textures(self, tile: Tile) -> list[moderngl.Texture]:
        """The textures of a tile for the `pixel` renderer. If need be it is prepared and uploaded here."""
        uploaded = self.cache.get(tile.key, partial(self._upload_now, tile))
        assert isinstance(uploaded, Textures)
        return uploaded.textures

    def buffers(self, tile: Tile) -> Buffers:
        """The buffers of a tile for the `mesh` renderer, likewise."""
        uploaded = self.cache.get(tile.key, partial(self._upload_now, tile))
        assert isinstance(uploaded, Buffers)
        return uploaded

    def upload_for(self, seconds: float) -> None:
        """Upload prepared tiles ahead of their frame, so that no one frame has to upload them all."""
        self.sweep()
        end = time.perf_counter() + seconds
        for key in list(self._prepared):
            self.cache.get(key, partial(self._upload, key))
            self._prepared.pop(key, None)  # Two threads may have prepared it.
            if time.perf_counter() > end:
                return

    def sparse(self, grid: Grid, surface: Surface, mesh: "SparseMesh") -> Buffers:
        def build() -> Buffers:
            self.count += 1
            self._watch(grid)
            whole = mesh.with_rim()
            arrays = (whole.points - np.float32(0.5), as_rgba(whole.working), whole.triangles)
            positions, colours, indices = (self._context.buffer(array.tobytes()) for array in arrays)
            return Buffers(positions, colours, indices, ("2f4", "4f4", 4), None)

        uploaded = self.cache.get(TileKey(grid.key, grid.bounds, surface, mesh=True), build)
        assert isinstance(uploaded, Buffers)
        return uploaded

    def sweep(self) -> None:
        """Free the tiles of grids that are gone."""
        if self._gone:
            self.forget(set())

    def forget(self, grid_keys: set[GridKey]) -> None:
        while self._gone:
            grid_keys.add(self._gone.pop())
        self.cache.discard(lambda key: key.grid in grid_keys)
        for key in list(self._prepared):
            if key.grid in grid_keys:
                del self._prepared[key]

    def _watch(self, grid: Grid) -> None:
        if grid not in self._watched:
            self._watched.add(grid)
            weakref.finalize(grid, self._gone.append, grid.key)

    def _upload_now(self, tile: Tile) -> Textures | Buffers:
        self.prepare(tile)
        return self._upload(tile.key)

    def _upload(self, key: TileKey) -> Textures | Buffers:
        arrays = self._prepared.pop(key)
        start = time.perf_counter()
        uploaded = self._buffers(arrays.colours, arrays.strips) if arrays.strips else self._textures(arrays)
        self.count += 1
        for step, seconds in (*arrays.seconds.items(), ("upload", time.perf_counter() - start)):
            self.seconds[step] += seconds
        return uploaded

    def _textures(self, arrays: TileArrays) -> Textures:
        colours = texture(self._context, arrays.colours)
        if arrays.guide is None:
            return Textures([colours], arrays.colours.nbytes)
        guide = texture(self._context, arrays.guide)
        return Textures([colours, guide], arrays.colours.nbytes + arrays.guide.nbytes)

    def _buffers(self, colours: Stored, strips: Strips) -> Buffers:
        arrays = (_positions(colours.shape[:2]), colours, strips.indices)
        positions, colour_buffer, indices = map(self._context.buffer, arrays)
        return Buffers(positions, colour_buffer, indices, ("2u2", f"4f{colours.itemsize}", 2), strips)


def texture(context: moderngl.Context, array: Stored) -> moderngl.Texture:
    """A texture of uint8, float16 or float32 values that does not wrap. The caller releases it."""
    height, width, channels = np.atleast_3d(array).shape
    made = context.texture((width, height), channels, np.ascontiguousarray(array), dtype=f"f{array.itemsize}")
    made.repeat_x = made.repeat_y = False
    return made


@lru_cache(maxsize=8)
def _positions(shape: Size) -> Indices:
    return np.indices(shape, np.uint16)[::-1].transpose(1, 2, 0).copy()


def _release(tile: Textures | Buffers) -> None:
    for each in tile.objects():
        each.release()
