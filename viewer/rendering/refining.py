"""Frames that must not wait for a refiner, or for a slow guide."""

import math
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial

from viewer.core.geometry import Box
from viewer.mesh.tiles import with_apron
from viewer.rendering.plan import Layer, Pass
from viewer.rendering.scene import Scene

Job = Callable[[], object]


def outstanding(scene: Scene, passes: list[Pass]) -> dict[Hashable, Job]:
    """The work that the passes would wait for. The lens comes first, then the middle, where people look."""
    return {
        (layer.grid.key, layer.surface, tile): job
        for each in reversed(passes)
        for layer in each.layers
        if layer.surface.slow_guide or layer.grid.scale > 1  # Most frames have neither, and need no sorting.
        for tile in _from_the_middle(layer)
        if (job := _job(scene, layer, tile))
    }


def as_far_as_ready(scene: Scene, passes: list[Pass], plain: list[Pass]) -> list[Pass]:
    """The tiles that are ready, over the same passes of a method that needs no waiting."""

    def ready_part(layer: Layer) -> Layer:
        return replace(
            layer, tiles={tile: runs for tile, runs in layer.tiles.items() if not _job(scene, layer, tile)}
        )

    return [
        replace(each, layers=[*under.layers, *map(ready_part, each.layers)])
        for each, under in zip(passes, plain, strict=True)
    ]


def _job(scene: Scene, layer: Layer, tile: Box) -> Job | None:
    grid, surface = layer.grid, layer.surface
    box = with_apron(tile, surface.reach)
    if surface.slow_guide and not scene.has_guide(grid, surface, box):
        return partial(scene.guide, grid, surface, box)
    return partial(grid.read, box) if grid.scale > 1 and not grid.ready(box) else None


def _from_the_middle(layer: Layer) -> list[Box]:
    def distance(tile: Box) -> float:
        return math.dist(layer.origin, ((tile.left + tile.right) / 2, (tile.top + tile.bottom) / 2))

    return sorted(layer.tiles, key=distance)
