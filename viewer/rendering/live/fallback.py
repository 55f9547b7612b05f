"""What to draw in place of tiles that are not ready: a draft, then `ddt`, or else a coarser level."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from viewer.core.geometry import Box, Point, clip, inverse, project
from viewer.methods.method import Method
from viewer.methods.surfaces.shrink import DRAFT
from viewer.rendering.gpu.tiles import Tile, tiles_of
from viewer.rendering.pipeline import DrawRequest, Pipeline
from viewer.rendering.plan import Layer, Pass, drafted, restaged
from viewer.rendering.scene import Scene
from viewer.rendering.stages import ALWAYS, Stage

_BACKDROP = 10  # The last resort is the level of at most 2 ** 10 texels a side.


def backdrop(scene: Scene) -> Layer:
    """The layer of last resort: a whole level, small enough to prepare for every picture."""
    grid = scene.level(_backdrop_level(scene))
    return Layer(grid, DRAFT, grid.bounds.grown(1).corners)


def as_far_as_ready(
    pipeline: Pipeline, request: DrawRequest, render_pass: Pass, focus: Point, drafts: Sequence[Method]
) -> tuple[Pass, list[Tile]]:
    """Return the pass as it can be drawn now, with stand-ins under its gaps, and the tiles to prepare.

    Where tiles are slow to come, the draft of each method in `drafts` stands in for the one before, and a
    coarse level for the last. The tiles are in the order of need: the plainest stand-in's first, and each
    layer's from `focus` outwards.
    """
    distance = partial(_distance, render_pass, focus)
    ready, missing, gap = _split(pipeline, render_pass)
    if not missing:
        return render_pass, []
    layers, wanted = ready.layers, sorted(missing, key=distance)
    under = replace(render_pass, box=gap)
    if any(tile.slow for tile in missing):
        for method in drafts:
            (draft,) = pipeline.finished(
                replace(request, wireframe=0), [drafted(request.scene, under, method)]
            )
            ready, missing, _ = _split(pipeline, draft)
            layers, wanted = ready.layers + layers, sorted(missing, key=distance) + wanted
            if not missing:
                return replace(render_pass, layers=layers), wanted
    coarse, missing = _coarse(pipeline, request.scene, under)
    filled = render_pass.filled and not missing
    return replace(render_pass, layers=coarse.layers + layers, filled=filled), missing + wanted


def _split(pipeline: Pipeline, render_pass: Pass) -> tuple[Pass, list[Tile], Box]:
    """The pass without its missing tiles, those tiles, and the box of the output around them."""
    has = pipeline.painter.uploads.has
    layers = []
    missing = []
    corners = []
    for layer in render_pass.layers:
        if lacking := [tile for tile in tiles_of(layer) if not has(tile)]:
            around = Box.around(corner for tile in lacking for corner in tile.cells.corners).grown(1)
            corners += project(
                render_pass.to_output @ inverse(layer.grid.from_picture), clip(layer.region, around.sides)
            )
            layer = replace(layer, left_out=frozenset(tile.cells for tile in lacking))
        layers.append(layer)
        missing += lacking
    if not missing:
        return render_pass, [], render_pass.box
    return replace(render_pass, layers=layers), missing, Box.around(corners).grown(1).overlap(render_pass.box)


def _coarse(pipeline: Pipeline, scene: Scene, render_pass: Pass) -> tuple[Pass, list[Tile]]:
    """The pass drafted from the finest level that is ready, or else the backdrop; and the tiles it lacks."""
    for level in _levels(scene, render_pass):
        coarse, lacking, _ = _split(
            pipeline, restaged(render_pass, [Stage(scene.level(level), DRAFT, ALWAYS)])
        )
        if not lacking:
            break
    return coarse, lacking


def _levels(scene: Scene, render_pass: Pass) -> Iterator[int]:
    """The levels that could stand in for a pass, finest first. One with far more texels would alias."""
    last = _backdrop_level(scene)
    pixels = math.prod(render_pass.box.size)
    texels = sum(layer.texels for layer in restaged(render_pass, [Stage(scene.grid, DRAFT, ALWAYS)]).layers)
    yield from (level for level in range(last) if texels / 4**level < 8 * pixels)
    yield last


def _backdrop_level(scene: Scene) -> int:
    return max(0, scene.top_level - _BACKDROP)


def _distance(render_pass: Pass, focus: Point, tile: Tile) -> float:
    """The distance from a point of the output to the middle of a tile, in the picture's pixels."""
    x, y, w = (render_pass.to_picture @ (*focus, 1)).tolist()
    left, top, right, bottom = tile.cells
    middle = ((left + right) / 2 / tile.grid.scale, (top + bottom) / 2 / tile.grid.scale)
    return math.dist(middle, (x / w, y / w)) if w > 0 else 0
