"""The benchmark's scenes: each is a fixed route through a picture. If one changes, raise ROUTES_VERSION."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.pixels import Size
from viewer.core.view import Lens, View
from viewer.mesh.tiles import all_cells
from viewer.methods.method import Method
from viewer.methods.surfaces.ddt import DDT
from viewer.rendering.pipeline import DrawRequest, Pipeline
from viewer.rendering.plan import Layer, Pass

ROUTES_VERSION = 1  # Results from other routes are not comparable.


@dataclass(frozen=True)
class Route:
    title: str  # in a chart
    # Gives the view at a position from 0 to 1, for a picture's and an output's size.
    view: Callable[[float, Size, Size], View]
    peers: bool = False  # Other libraries can draw it too.
    cold: bool = False  # No tile is uploaded beforehand, so the route meets new ones as a person's pan does.
    unculled: bool = False  # Every triangle of the picture is sent, however small or far off.
    # If set, the scene shrinks a picture of this size. All methods shrink alike, so it has one case.
    shrinks: Size | None = None
    relief: float = 0  # how many picture pixels white stands above black


def _swing(position: float) -> float:
    return math.sin(2 * math.pi * position)


def _zoom(position: float, picture: Size, size: Size) -> View:
    return View(zoom=3 * 4**position)


def _rotation(position: float, picture: Size, size: Size) -> View:
    return View(zoom=4, rotate=27 + 360 * position)


def _perspective(position: float, picture: Size, size: Size) -> View:
    return View(zoom=6, rotate=10, tilt=(35 + 15 * _swing(position), 20 * _swing(2 * position)))


def _lens(position: float, picture: Size, size: Size) -> View:
    return View(zoom=4, lens=Lens(size[0] * (0.5 + 0.3 * _swing(position)), size[1] / 2, min(size) / 4, 3))


def _pan(position: float, picture: Size, size: Size) -> View:
    return View(
        zoom=6, rotate=27, center=(picture[0] * (0.2 + 0.6 * position), picture[1] * (0.3 + 0.4 * position))
    )


def _whole(position: float, picture: Size, size: Size) -> View:
    return View(zoom=min(size) / math.hypot(*picture), rotate=27 + 360 * position)


def _photo(position: float, picture: Size, size: Size) -> View:
    fitted = min(size[0] / picture[0], size[1] / picture[1])
    return View(zoom=fitted / 4**position)


def _relief(position: float, picture: Size, size: Size) -> View:
    return View(zoom=3, rotate=27 + 360 * position, tilt=(50, 0))


ROUTES = {
    "zoom": Route("Zooming", _zoom, peers=True),
    "rotation": Route("Rotating", _rotation, peers=True),
    "perspective": Route("Perspective", _perspective, peers=True),
    "lens": Route("Magnifying lens", _lens),
    "pan": Route("Panning", _pan, cold=True),
    "whole": Route("Full triangle mesh", _whole, unculled=True),
    "photo": Route("24-megapixel photo", _photo, shrinks=(6000, 4000)),
    "relief": Route("3D relief", _relief, relief=20),
}


def _one_diagonal(stored: Stored) -> Stored:
    return np.ones(stored.shape[:2], bool)


# The yardstick for the whole mesh: the same vertices, with no change of diagonal.
PLAIN_GRID = "plain-grid"
PLAIN_GRID_METHOD = Method(replace(DDT, guide=_one_diagonal))


def passes_for(route: Route, pipeline: Pipeline, request: DrawRequest) -> list[Pass]:
    """The exact frame, with all its shrinking left to the shader, so that every device does the same work."""
    passes = pipeline.exact(request)
    if route.unculled:
        grid = request.scene.grid
        passes = [replace(passes[0], layers=[Layer(grid, request.method.surface, all_cells(grid).corners)])]
    return pipeline.finished(request, passes)
