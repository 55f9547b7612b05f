"""A grid's cells in square tiles, and which of them a view can see."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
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


def count_cells(tile: Box, runs: list[Run]) -> int:
    whole_bands, last_rows = divmod(tile.bottom - tile.top, BAND)
    return sum([(stop - start) * (BAND if band < whole_bands else last_rows) for band, start, stop in runs])


def all_cells(grid: Grid) -> Box:
    return Box(-_RIM, -_RIM, grid.size[0] - 1 + _RIM, grid.size[1] - 1 + _RIM)


def vertices_of(tile: Box) -> Box:
    return Box(tile.left, tile.top, tile.right + 1, tile.bottom + 1)


def with_apron(tile: Box, reach: int) -> Box:
    """The vertices that a surface reads for a tile, with one more for fragments that fall just off it."""
    return vertices_of(tile).grown(reach + 1)


def visible_tiles(grid: Grid, region: Polygon) -> list[Box]:
    """The tiles that a convex region of the grid touches, row by row."""
    cells = all_cells(grid)
    return [
        _tile(cells, column, row, TILE)
        for row, start, stop in _rows(cells, region, TILE)
        for column in range(start // TILE, (stop - 1) // TILE + 1)
    ]


def visible_runs(grid: Grid, region: Polygon) -> dict[Box, list[Run]]:
    """The same tiles, each with the runs of its cells that the region touches."""
    cells = all_cells(grid)
    places: dict[tuple[int, int], list[Run]] = defaultdict(list)
    for band, start, stop in _rows(cells, region, BAND):
        row, band_in_tile = divmod(band, TILE // BAND)
        column, start = divmod(start, TILE)
        stop -= column * TILE
        while stop > TILE:
            places[column, row].append(Run(band_in_tile, start, TILE))
            column = column + 1
            start = 0
            stop = stop - TILE
        places[column, row].append(Run(band_in_tile, start, stop))
    return {_tile(cells, column, row, TILE): runs for (column, row), runs in places.items()}


def trimmed(tile: Box, runs: list[Run]) -> tuple[Box, list[Run]]:
    """The part of a tile that holds some runs, and the runs counted from that part's corner."""
    bands, starts, stops = zip(*runs, strict=True)
    first_band, first_column = min(bands), min(starts)
    part = Box(first_column, first_band * BAND, max(stops), (max(bands) + 1) * BAND)
    moved = [Run(band - first_band, start - first_column, stop - first_column) for band, start, stop in runs]
    return part.moved(tile.left, tile.top).overlap(tile), moved


def untrimmed(grid: Grid, tile: Box) -> Box:
    """The whole tile of which this is a part."""
    return _tile(all_cells(grid), *place_of(tile), TILE)


def place_of(tile: Box) -> tuple[int, int]:
    """The column and row, among its grid's tiles, of a tile or a part of one."""
    return (tile.left + _RIM) // TILE, (tile.top + _RIM) // TILE


def _rows(cells: Box, region: Polygon, height: int) -> Iterator[tuple[int, int, int]]:
    """Each row of that height that the region touches, and the columns from a start up to a stop there.

    All three count from the corner of `cells`.
    """
    slack = 0.01  # The rasteriser rounds vertices, so a pixel can fall into the next cell.
    columns, rows = cells.size
    touched = spans([(x + _RIM, y + _RIM) for x, y in region], height, slack)
    for row, (least, greatest) in sorted(touched.items()):
        start = int(least - slack) if least > slack else 0
        stop = math.floor(greatest + slack) + 1 if greatest + slack < columns else columns
        if start < stop and 0 <= row * height < rows:
            yield row, start, stop


@lru_cache(maxsize=4096)
def _tile(cells: Box, column: int, row: int, side: int) -> Box:
    left, top = cells.left + column * side, cells.top + row * side
    return Box(left, top, min(left + side, cells.right), min(top + side, cells.bottom))
