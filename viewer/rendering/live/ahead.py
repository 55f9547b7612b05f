"""Work on a request before it is drawn: the next file, or an animation's frames. Any thread may do it."""

from dataclasses import replace

from viewer.core.workers import checkpoint, spread
from viewer.mesh.grids import Cost
from viewer.rendering.gpu.tiles import Tile, tiles_of
from viewer.rendering.live.fallback import backdrop
from viewer.rendering.live.filter_speed import FilterSpeed
from viewer.rendering.live.relief import relief_passes
from viewer.rendering.pipeline import DrawRequest, Pipeline
from viewer.rendering.plan import drafted, prefiltered
from viewer.rendering.tile_groups import make_grid, tile_groups
from viewer.rendering.waiting import Way, way_to_draw


def enhance(pipeline: Pipeline, request: DrawRequest) -> None:
    """Restore and refine all that the request shows, and keep the results with its scene."""

    def make(group: list[Tile]) -> None:
        make_grid(group)
        for tile in filter(_is_unmade, group):  # A model's grid is made only by reading it.
            checkpoint()
            tile.grid.read(tile.vertices)

    spread(make, tile_groups(unenhanced(pipeline, request)))


def unenhanced(pipeline: Pipeline, request: DrawRequest) -> list[Tile]:
    """The tiles of the request's exact frame that wait for restoring, a refiner or a model."""
    layers = [layer for each in pipeline.exact(request) for layer in each.layers]
    costly = [layer for layer in layers if layer.grid.cost > Cost.FILTER]
    return [tile for layer in costly for tile in tiles_of(layer) if _is_unmade(tile)]


def prepare(pipeline: Pipeline, speed: FilterSpeed, request: DrawRequest) -> None:
    """Make the tiles that the request will first show. Unless it is enhanced, those are `ddt`'s."""
    scene, method = request.scene, request.method
    if method.cpu_only or method.surface.slow_guide or unenhanced(pipeline, request):
        request = request.plain()
    if request.relief:
        pipeline.prepare(relief_passes(pipeline, request, resting=False))
        return
    passes = []
    for each in pipeline.exact(request):
        way = way_to_draw(each, speed.too_slow(each), preview=request.draft, resting=not request.brief)
        if way is Way.PREFILTERED:
            passes.append(prefiltered(scene, each))
        passes.append(each if way is Way.EXACT else drafted(scene, each, request.method))
    passes = pipeline.finished(request, passes)
    if not (request.draft or request.brief):
        passes.append(replace(passes[0], layers=[backdrop(scene)]))
    pipeline.prepare(passes)


def _is_unmade(tile: Tile) -> bool:
    return not tile.grid.ready(tile.vertices)
