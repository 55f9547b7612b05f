"""Tiles on the GPU: built and uploaded when they first come into view, and kept within a budget."""

import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, Any, TypeVar

import moderngl
import numpy as np

from viewer.core.cache import Cache
from viewer.core.geometry import Box
from viewer.core.pixels import Array, Size, as_rgba, fits_bytes, to_working
from viewer.mesh.grids import Grid
from viewer.mesh.pyramid import to_light
from viewer.mesh.strips import Strips, build_strips
from viewer.mesh.tiles import vertices_of, with_apron
from viewer.methods.base import Surface
from viewer.rendering.gpu.programs import Program
from viewer.rendering.scene import Scene

if TYPE_CHECKING:
    from viewer.sparse.mesh import SparseMesh

GPU_BUDGET = 512 << 20  # bytes of tiles
Result = TypeVar("Result")


@dataclass
class Textures:
    """A tile for the `pixel` path."""

    box: Box  # of the grid's vertices that it holds
    textures: list[moderngl.Texture]  # texels, then guides if the surface has any
    nbytes: int

    def objects(self) -> list[Any]:
        return self.textures


@dataclass
class Buffers:
    """A tile for the `mesh` path, or a whole sparse mesh."""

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
    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self.cache: Cache[Any] = Cache(GPU_BUDGET, _release)
        self.count = 0  # tiles uploaded so far
        self.seconds = {"bits": 0.0, "strips": 0.0, "upload": 0.0}  # spent so far

    def textures(self, scene: Scene, grid: Grid, surface: Surface, tile: Box) -> Textures:
        def build() -> Textures:
            box = with_apron(tile, surface.reach)
            stored = grid.read(box, mirror=surface.shrinks)
            guides = []
            if surface.slow_guide:
                guides.append(self._timed("bits", scene.guide, grid, surface, box))
            elif surface.guide:
                guides.append(self._timed("bits", surface.guide, stored))
            return self._timed("upload", self._upload_textures, box, stored, surface, guides)

        return self.cache.get((grid.key, tile, "pixel", surface), build)

    def buffers(self, grid: Grid, surface: Surface, tile: Box) -> Buffers:
        def build() -> Buffers:
            assert surface.guide
            box = vertices_of(tile).grown(surface.reach)
            stored = grid.read(box)
            bits = self._timed("bits", surface.guide, stored)[tile.within(box)]
            strips = self._timed("strips", build_strips, bits)
            return self._timed("upload", self._upload_buffers, stored[vertices_of(tile).within(box)], strips)

        return self.cache.get((grid.key, tile, "mesh", surface), build)

    def sparse(self, grid: Grid, mesh: "SparseMesh") -> Buffers:
        def build() -> Buffers:
            self.count += 1
            whole = mesh.with_rim()
            arrays = (whole.points - np.float32(0.5), as_rgba(whole.working), whole.triangles)
            positions, colours, indices = (self._context.buffer(array.tobytes()) for array in arrays)
            return Buffers(positions, colours, indices, ("2f4", "4f4", 4), None)

        return self.cache.get((grid.key, "sparse"), build)

    def forget(self, grid_keys: set[object]) -> None:
        def unwanted(key: Hashable) -> bool:
            return isinstance(key, tuple) and key[0] in grid_keys

        self.cache.discard(unwanted)

    def _upload_textures(self, box: Box, stored: Array, surface: Surface, guides: list[Array]) -> Textures:
        self.count += 1
        texels = as_rgba(to_light(stored)) if surface.shrinks else _colours(stored)
        if surface.shrinks and stored.dtype == np.uint8:
            texels = texels.astype(np.float16)
        if packs_bits(surface, stored):
            texels[..., 3] = pack_bits(guides.pop())
        arrays = [texels, *(guide * np.uint8(255) if guide.dtype == bool else guide for guide in guides)]
        return Textures(
            box, [texture(self._context, array) for array in arrays], sum(a.nbytes for a in arrays)
        )

    def _upload_buffers(self, stored: Array, strips: Strips) -> Buffers:
        self.count += 1
        colours = _colours(stored)
        arrays = (_positions(stored.shape[:2]), colours, strips.indices)
        formats = ("2u2", f"4f{colours.itemsize}", 2)
        positions, colour_buffer, indices = map(self._context.buffer, arrays)
        return Buffers(positions, colour_buffer, indices, formats, strips)

    def _timed(self, step: str, work: Callable[..., Result], *arguments: Any) -> Result:
        start = time.perf_counter()
        result = work(*arguments)
        self.seconds[step] += time.perf_counter() - start
        return result


def packs_bits(surface: Surface, stored: Array) -> bool:
    """Whether a tile's diagonals ride in its alpha, which saves the `pixel` path a texture and a fetch."""
    return surface.triangles and fits_bytes(stored)


def pack_bits(falls: Array) -> Array:
    """For each vertex, which cells' diagonals end at it: to its NW (1), NE (2), SW (4) and SE (8)."""
    falling, rising = falls.view(np.uint8), (~falls).view(np.uint8)
    packed = falling * np.uint8(8)
    packed[1:, 1:] += falling[:-1, :-1]
    packed[1:] += rising[:-1] * np.uint8(2)
    packed[:, 1:] += rising[:, :-1] * np.uint8(4)
    return packed


def texture(context: moderngl.Context, array: Array) -> moderngl.Texture:
    """A texture of uint8, float16 or float32 values that does not wrap. The caller releases it."""
    height, width, channels = np.atleast_3d(array).shape
    made = context.texture((width, height), channels, np.ascontiguousarray(array), dtype=f"f{array.itemsize}")
    made.repeat_x = made.repeat_y = False
    return made


def _colours(stored: Array) -> Array:
    """Premultiplied RGBA: in bytes where that loses nothing, otherwise in float32."""
    return as_rgba(stored if fits_bytes(stored) else to_working(stored))


@lru_cache(maxsize=8)
def _positions(shape: Size) -> Array:
    return np.indices(shape, np.uint16)[::-1].transpose(1, 2, 0).copy()


def _release(tile: Textures | Buffers) -> None:
    for each in tile.objects():
        each.release()
