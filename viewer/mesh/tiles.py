"""A grid's cells in square tiles, and which of them a view can see."""

import math
from typing import NamedTuple

import numpy as np

from viewer.core.geometry import Box, Polygon, spans
from viewer.mesh.grids import Grid

TILE = 240  # Cells a side: 241 x 241 vertices can be named in 16 bits. A multiple of BAND.
BAND = 24  # Rows of cells that one strip runs down. A band is culled to the column.

# The mesh reaches this far beyond the grid, with the edge repeated. That covers the picture's outer half
# pixel on the finest grids too, and lets a tile with its apron read only 2 x 2 blocks of a derived grid.
_RIM = 3


class Run(NamedTuple):
    """The columns from `start` up to `stop` in one band of a tile, counted from the tile's corner."""

    band: int
    start: int
    stop: int

    def cells(self, tile: Box) -> int:
        return (self.stop - self.start) * min(BAND, tile.bottom - tile.top - self.band * BAND)


def all_cells(grid: Grid) -> Box:
    return Box(0, 0, grid.size[0] - 1, grid.size[1] - 1).grown(_RIM)


def vertices_of(tile: Box) -> Box:
    return Box(tile.left, tile.top, tile.right + 1, tile.bottom + 1)


def with_apron(tile: Box, reach: int) -> Box:
    """The vertices that a surface reads for a tile, with one more for fragments that fall just off it."""
    return vertices_of(tile).grown(reach + 1)


def visible_tiles(grid: Grid, region: Polygon) -> dict[Box, list[Run]]:
    """The tiles that a convex region of the grid touches, each with its runs of cells that do."""
    cells = all_cells(grid)
    slack = 0.01  # The rasteriser rounds vertices, so a pixel can fall into the next cell.
    heights = [y for _, y in region]
    first = (max(cells.top, math.floor(min(heights) - slack)) + _RIM) // BAND
    last = (min(cells.bottom - 1, math.floor(max(heights) + slack)) + _RIM) // BAND
    cuts = np.arange(first, last + 2) * BAND - _RIM
    least, greatest = spans(region, cuts.clip(min(heights), max(heights)))

    tiles: dict[Box, list[Run]] = {}
    for band, low, high in zip(range(first, last + 1), least.tolist(), greatest.tolist(), strict=True):
        start, stop = max(cells.left, math.floor(low - slack)), min(cells.right, math.floor(high + slack) + 1)
        row, band_in_tile = divmod(band, TILE // BAND)
        top = row * TILE - _RIM
        for left in range(start - (start + _RIM) % TILE, stop, TILE):
            tile = Box(left, top, left + TILE, top + TILE).overlap(cells)
            run = Run(band_in_tile, max(start, tile.left) - tile.left, min(stop, tile.right) - tile.left)
            tiles.setdefault(tile, []).append(run)
    return tiles
