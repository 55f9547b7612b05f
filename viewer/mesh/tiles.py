"""A grid's cells in square tiles, and which of them a view can see."""

import math
from collections.abc import Iterator
from typing import NamedTuple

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


def visible_tiles(grid: Grid, region: Polygon) -> list[Box]:
    """The tiles that a convex region of the grid touches, row by row."""
    cells = all_cells(grid)
    return [
        _tile(cells, left, row * TILE - _RIM)
        for row, start, stop in _rows(cells, region, TILE)
        for left in _lefts(start, stop)
    ]


def visible_runs(grid: Grid, region: Polygon) -> dict[Box, list[Run]]:
    """The same tiles, each with the runs of its cells that the region touches."""
    cells = all_cells(grid)
    tiles: dict[Box, list[Run]] = {}
    for band, start, stop in _rows(cells, region, BAND):
        row, band_in_tile = divmod(band, TILE // BAND)
        for left in _lefts(start, stop):
            run = Run(band_in_tile, max(start - left, 0), min(stop - left, TILE))
            tiles.setdefault(_tile(cells, left, row * TILE - _RIM), []).append(run)
    return tiles


def _rows(cells: Box, region: Polygon, height: int) -> Iterator[tuple[int, int, int]]:
    """The number of each row of that height that the region touches, and its first and last column there."""
    slack = 0.01  # The rasteriser rounds vertices, so a pixel can fall into the next cell.
    for row, (least, greatest) in sorted(spans([(x, y + _RIM) for x, y in region], height, slack).items()):
        start = max(cells.left, math.floor(least - slack))
        stop = min(cells.right, math.floor(greatest + slack) + 1)
        if start < stop and 0 <= row * height < cells.bottom + _RIM:
            yield row, start, stop


def _lefts(start: int, stop: int) -> range:
    return range(start - (start + _RIM) % TILE, stop, TILE)


def _tile(cells: Box, left: int, top: int) -> Box:
    return Box(left, top, min(left + TILE, cells.right), min(top + TILE, cells.bottom))
