"""Which relief the window draws: the finest that is ready, and that the device can draw in good time."""

from typing import NamedTuple

from viewer.rendering.gpu.tiles import Tile
from viewer.rendering.pipeline import DrawRequest, Pipeline
from viewer.rendering.plan import Pass
from viewer.rendering.relief import MOST_CELLS

_SOFTWARE_CELLS = {False: 60_000, True: 500_000}  # on a software driver: in motion, and at rest
_STAND_IN_CELLS = (500_000, 125_000, 30_000, 8000)
_FEW_TILES = 6  # A frame builds this many quick tiles itself, rather than jump to another level and back.


class ReliefChoice(NamedTuple):
    passes: list[Pass]  # empty if no level is ready
    tiles: list[Tile]  # to prepare, in order
    reduced: bool  # True if the view is in motion, and would get a finer grid at rest.


def best_relief(pipeline: Pipeline, request: DrawRequest, resting: bool) -> ReliefChoice:
    wanted = relief_passes(pipeline, request, resting)
    reduced = not resting and _grids(wanted) != _grids(relief_passes(pipeline, request, True))
    missing = pipeline.missing(wanted)
    if _can_draw(missing):
        return ReliefChoice(wanted, [], reduced)
    plain = request.plain()
    lacking: list[Tile] = []
    for cells in _STAND_IN_CELLS:
        passes = pipeline.finished(plain, pipeline.exact(plain, min(cells, _most_cells(pipeline, resting))))
        if _can_draw(lacking := pipeline.missing(passes)):
            return ReliefChoice(passes, missing, reduced)
    return ReliefChoice([], lacking + missing, reduced)


def relief_passes(pipeline: Pipeline, request: DrawRequest, resting: bool) -> list[Pass]:
    return pipeline.finished(request, pipeline.exact(request, _most_cells(pipeline, resting)))


def _most_cells(pipeline: Pipeline, resting: bool) -> int:
    return _SOFTWARE_CELLS[resting] if pipeline.painter.software else MOST_CELLS


def _can_draw(missing: list[Tile]) -> bool:
    return len(missing) <= _FEW_TILES and not any(tile.slow for tile in missing)


def _grids(passes: list[Pass]) -> list[object]:
    return [layer.grid for each in passes for layer in each.layers]
