"""Which tiles to prepare together, so that a network works on a few large rectangles and not on each tile."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from viewer.core.geometry import Box
from viewer.core.workers import CORES
from viewer.mesh.grids import Cost, Grid
from viewer.mesh.rectangles import rectangles
from viewer.mesh.tiles import place_of
from viewer.methods.surface import Surface
from viewer.rendering.gpu.tiles import Tile

# In pixels of the picture. A larger group would be slow to show, and a smaller one mostly margin.
_MOST_PIXELS = 300_000
_FEWEST_PIXELS = 30_000


def tile_groups(tiles: Iterable[Tile]) -> list[list[Tile]]:
    """The tiles in groups, each of one grid. A group comes where its first tile did.

    Only tiles that wait for a refiner or for restoring share a group. The others are each alone in theirs.
    """
    ranks = {tile: rank for rank, tile in enumerate(tiles)}
    groups = []
    layers: dict[tuple[Grid, Surface, bool], list[Tile]] = defaultdict(list)
    for tile in ranks:
        if tile.grid.cost is Cost.REFINER and not tile.grid.ready(tile.vertices):
            layers[tile.grid, tile.surface, tile.mesh].append(tile)
        else:
            groups.append([tile])
    for layer in layers.values():
        groups += _neighbours(layer)
    return sorted(groups, key=lambda group: ranks[group[0]])


def make_grid(group: list[Tile]) -> None:
    """Do at once the slow work behind all of a group's vertices."""
    group[0].grid.make(Box.around(corner for tile in group for corner in tile.vertices.corners))


def _neighbours(tiles: list[Tile]) -> Iterator[list[Tile]]:
    """Tiles of one layer, in rectangles of about equal work that the cores can share evenly."""
    places = np.array([place_of(tile.cells) for tile in tiles])
    columns, rows = (places - places.min(axis=0)).T
    cells = np.zeros((rows.max() + 1, columns.max() + 1), np.int64)
    cells[rows, columns] = [math.prod(tile.cells.size) for tile in tiles]
    pixels = cells.sum() / tiles[0].grid.scale ** 2
    parts = min(CORES * math.ceil(pixels / _MOST_PIXELS / CORES), math.ceil(pixels / _FEWEST_PIXELS))
    for box in rectangles(cells, parts):
        inside = (box.left <= columns) & (columns < box.right) & (box.top <= rows) & (rows < box.bottom)
        yield [tiles[index] for index in np.flatnonzero(inside)]
