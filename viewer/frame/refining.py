"""Frames that must not wait for a refiner."""

import math
from dataclasses import replace

from viewer.frame.layers import Layer, Pass
from viewer.geometry import Box
from viewer.mesh.grids import Grid
from viewer.mesh.tiles import with_apron


def unrefined(passes: list[Pass]) -> list[tuple[Grid, Box]]:
    """What the passes would have to wait for. The lens comes first, then the middle, where people look."""
    return [
        (layer.grid, with_apron(tile, layer.surface.reach))
        for each in reversed(passes)
        for layer in each.layers
        if layer.grid.scale > 1
        for tile in _from_the_middle(layer)
        if not _ready(layer, tile)
    ]


def as_far_as_refined(passes: list[Pass], plain: list[Pass]) -> list[Pass]:
    """The tiles that are ready, over the same passes of a method that needs no refining."""

    def ready_part(layer: Layer) -> Layer:
        return replace(layer, tiles={tile: runs for tile, runs in layer.tiles.items() if _ready(layer, tile)})

    return [
        replace(each, layers=[*under.layers, *map(ready_part, each.layers)])
        for each, under in zip(passes, plain, strict=True)
    ]


def _ready(layer: Layer, tile: Box) -> bool:
    return layer.grid.scale <= 1 or layer.grid.ready(with_apron(tile, layer.surface.reach))


def _from_the_middle(layer: Layer) -> list[Box]:
    def distance(tile: Box) -> float:
        return math.dist(layer.origin, ((tile.left + tile.right) / 2, (tile.top + tile.bottom) / 2))

    return sorted(layer.tiles, key=distance)
