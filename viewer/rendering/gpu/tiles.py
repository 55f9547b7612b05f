"""A tile's arrays, just as the card takes them. Making them needs no OpenGL, so any thread may."""

import time
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from viewer.core.geometry import Box
from viewer.core.pixels import Array, as_rgba, fits_bytes, to_working
from viewer.mesh.grids import Grid
from viewer.mesh.light import to_light
from viewer.mesh.strips import Strips, build_strips
from viewer.mesh.tiles import vertices_of, with_apron
from viewer.methods.base import Surface
from viewer.rendering.plan import Layer

TileKey = tuple[object, Box, Surface, bool]


class Tile(NamedTuple):
    """Some cells of a grid, for one surface on one of the two paths."""

    grid: Grid
    cells: Box
    surface: Surface
    mesh: bool

    @property
    def key(self) -> TileKey:
        """Stands for the tile without keeping its grid alive."""
        return self.grid.key, self.cells, self.surface, self.mesh

    @property
    def vertices(self) -> Box:
        """Those that are read for it."""
        reach = self.surface.reach
        return vertices_of(self.cells).grown(reach) if self.mesh else with_apron(self.cells, reach)

    @property
    def slow(self) -> bool:
        """Whether making its arrays takes more than a millisecond or two."""
        return self.surface.slow_guide or not self.grid.ready(self.vertices)


def tiles_of(layer: Layer) -> list[Tile]:
    """A sparse mesh has none: it is uploaded whole."""
    grid, surface, mesh = layer.grid, layer.surface, layer.mesh
    return [] if surface.scattered else [Tile(grid, cells, surface, mesh) for cells in layer.tiles]


@dataclass
class TileArrays:
    colours: Array  # RGBA; premultiplied, unless they are bytes for shrinking
    guide: Array | None = None
    strips: Strips | None = None
    seconds: dict[str, float] = field(default_factory=dict)  # that the bits and the strips took


def tile_arrays(tile: Tile) -> TileArrays:
    surface, box = tile.surface, tile.vertices
    stored = tile.grid.read(box, mirror=surface.shrinks)
    if surface.shrinks:
        return TileArrays(as_rgba(stored if stored.dtype == np.uint8 else to_light(stored)))
    if not surface.guide:
        return TileArrays(_colours(stored))

    start = time.perf_counter()
    guide = surface.guide(stored)
    guided = time.perf_counter()
    seconds = {"bits": guided - start}
    if tile.mesh:
        strips = build_strips(guide[tile.cells.within(box)])
        seconds["strips"] = time.perf_counter() - guided
        return TileArrays(
            _colours(stored[vertices_of(tile.cells).within(box)]), strips=strips, seconds=seconds
        )
    colours = _colours(stored)
    if packs_bits(surface, stored):
        colours[..., 3] = pack_bits(guide)
        return TileArrays(colours, seconds=seconds)
    return TileArrays(colours, guide=guide * np.uint8(255) if guide.dtype == bool else guide, seconds=seconds)


def shader_for(surface: Surface, stored: Array) -> str:
    """The file of shaders/surfaces that reads such tiles as `tile_arrays` makes of these pixels."""
    if surface.shrinks and stored.dtype == np.uint8:
        return f"{surface.shader}_bytes"
    return "ddt_packed" if packs_bits(surface, stored) else surface.shader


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


def _colours(stored: Array) -> Array:
    """Premultiplied RGBA: in bytes where that loses nothing, otherwise in float32."""
    return as_rgba(stored if fits_bytes(stored) else to_working(stored))
