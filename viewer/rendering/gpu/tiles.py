"""A tile's arrays, just as the card takes them. Making them needs no OpenGL, so any thread may."""

import time
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from viewer.core.arrays import Bits, Bytes, Stored
from viewer.core.geometry import Box
from viewer.core.pixels import as_rgba
from viewer.mesh.grids import Grid, GridKey
from viewer.mesh.strips import Strips, build_strips
from viewer.mesh.tiles import vertices_of, with_apron
from viewer.methods.surface import SparseSurface, Surface
from viewer.rendering.plan import Layer


class TileKey(NamedTuple):
    """Stands for a tile without keeping its grid alive."""

    grid: GridKey
    cells: Box
    surface: Surface
    mesh: bool


class Tile(NamedTuple):
    """Some cells of a grid, for one surface on the `mesh` renderer or on `pixel`."""

    grid: Grid
    cells: Box
    surface: Surface
    mesh: bool

    @property
    def key(self) -> TileKey:
        return TileKey(self.grid.key, self.cells, self.surface, self.mesh)

    @property
    def vertices(self) -> Box:
        """The box of the grid's vertices that making the tile's arrays reads."""
        reach = self.surface.reach
        return vertices_of(self.cells).grown(reach) if self.mesh else with_apron(self.cells, reach)

    @property
    def slow(self) -> bool:
        """Whether making its arrays takes more than a millisecond or two."""
        return self.surface.slow_guide or not self.grid.ready(self.vertices)


def tiles_of(layer: Layer) -> list[Tile]:
    """The layer's tiles. A sparse mesh has none, since it is uploaded whole."""
    if isinstance(layer.surface, SparseSurface):
        return []
    return [Tile(layer.grid, cells, layer.surface, layer.mesh) for cells in layer.tiles]


@dataclass
class TileArrays:
    colours: Stored  # RGBA; premultiplied, unless they are bytes for shrinking
    guide: Stored | None = None
    strips: Strips | None = None
    seconds: dict[str, float] = field(default_factory=dict)  # how long the bits and the strips took


def tile_arrays(tile: Tile) -> TileArrays:
    surface = tile.surface
    box = tile.vertices
    stored = surface.read(tile.grid, box)
    if not surface.guide:
        return TileArrays(as_rgba(surface.card_texels(stored)))

    start = time.perf_counter()
    guide = surface.guide(stored)
    guided = time.perf_counter()
    seconds = {"bits": guided - start}
    if tile.mesh:
        strips = build_strips(guide[tile.cells.within(box)].view(np.bool_))
        seconds["strips"] = time.perf_counter() - guided
        vertices = surface.card_texels(stored[vertices_of(tile.cells).within(box)])
        return TileArrays(as_rgba(vertices), strips=strips, seconds=seconds)
    colours = as_rgba(surface.card_texels(stored))
    if surface.packs_bits(stored):
        colours[..., 3] = pack_bits(guide.view(np.bool_))
        return TileArrays(colours, seconds=seconds)
    return TileArrays(colours, guide=guide * np.uint8(255) if guide.dtype == bool else guide, seconds=seconds)


def pack_bits(falls: Bits) -> Bytes:
    """For each vertex, which cells' diagonals end at it: to its NW (1), NE (2), SW (4) and SE (8)."""
    falling, rising = falls.view(np.uint8), (~falls).view(np.uint8)
    packed = falling * np.uint8(8)
    packed[1:, 1:] += falling[:-1, :-1]
    packed[1:] += rising[:-1] * np.uint8(2)
    packed[:, 1:] += rising[:, :-1] * np.uint8(4)
    return packed
