"""The benchmark's scenes: fixed routes through a picture. To change one is to raise VERSION."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from viewer.core.pixels import Array, Size
from viewer.core.view import Lens, View
from viewer.mesh.tiles import all_cells
from viewer.methods.method import Method
from viewer.methods.surfaces.ddt import DDT
from viewer.rendering.pipeline import DrawRequest, Pipeline
from viewer.rendering.plan import Layer, Pass

VERSION = 1  # Results from other routes are not comparable.


@dataclass(frozen=True)
class Flight:
    view: Callable[[float, Size, Size], View]  # at a place from 0 to 1, for a picture's and an output's size
    peers: bool = False  # Other libraries can draw it too.
    cold: bool = False  # Nothing is uploaded beforehand, so it meets new tiles as a person's pan does.
    unculled: bool = False  # Every triangle of the picture is sent, however small or far off.
    shrinks: Size | None = None  # a picture of this size. No method takes part in that, so it has one case.


def _swing(way: float) -> float:
    return math.sin(2 * math.pi * way)


def _zoom(way: float, picture: Size, size: Size) -> View:
    return View(zoom=3 * 4**way)


def _rotation(way: float, picture: Size, size: Size) -> View:
    return View(zoom=4, rotate=27 + 360 * way)


def _perspective(way: float, picture: Size, size: Size) -> View:
    return View(zoom=6, rotate=10, tilt=(35 + 15 * _swing(way), 20 * _swing(2 * way)))


def _lens(way: float, picture: Size, size: Size) -> View:
    return View(zoom=4, lens=Lens(size[0] * (0.5 + 0.3 * _swing(way)), size[1] / 2, min(size) / 4, 3))


def _pan(way: float, picture: Size, size: Size) -> View:
    return View(zoom=6, rotate=27, center=(picture[0] * (0.2 + 0.6 * way), picture[1] * (0.3 + 0.4 * way)))


def _whole(way: float, picture: Size, size: Size) -> View:
    return View(zoom=min(size) / math.hypot(*picture), rotate=27 + 360 * way)


def _photo(way: float, picture: Size, size: Size) -> View:
    fitted = min(size[0] / picture[0], size[1] / picture[1])
    return View(zoom=fitted / 4**way)


FLIGHTS = {
    "zoom": Flight(_zoom, peers=True),
    "rotation": Flight(_rotation, peers=True),
    "perspective": Flight(_perspective, peers=True),
    "lens": Flight(_lens),
    "pan": Flight(_pan, cold=True),
    "whole": Flight(_whole, unculled=True),
    "photo": Flight(_photo, shrinks=(6000, 4000)),
}


def _one_diagonal(stored: Array) -> Array:
    return np.ones(stored.shape[:2], bool)


# The yardstick for the whole mesh: the same vertices, with no change of diagonal.
PLAIN_GRID = "plain-grid"
PLAIN_GRID_METHOD = Method(replace(DDT, guide=_one_diagonal))


def passes_for(flight: Flight, pipeline: Pipeline, request: DrawRequest) -> list[Pass]:
    """The exact frame, with all its shrinking left to the shader, so that every device does the same work."""
    passes = pipeline.exact(request)
    if flight.unculled:
        grid = request.scene.grid
        passes = [replace(passes[0], layers=[Layer(grid, request.method.surface, all_cells(grid).corners)])]
    return pipeline.finished(request, passes)
