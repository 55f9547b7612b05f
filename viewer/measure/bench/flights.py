"""The benchmark's scenes: fixed routes through a picture. To change one is to raise VERSION."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from viewer.core.pixels import Array, Size
from viewer.core.view import Lens, View
from viewer.mesh.tiles import all_cells
from viewer.methods.base import Method
from viewer.methods.surfaces.ddt import DDT
from viewer.rendering.plan import Layer, Pass
from viewer.rendering.renderer import Renderer, Shot

VERSION = 1  # Results from other routes are not comparable.


def _swing(way: float) -> float:
    return math.sin(2 * math.pi * way)


# Each gives the view at `way` from 0 to 1, for a picture and an output of those sizes.
FLIGHTS: dict[str, Callable[[float, Size, Size], View]] = {
    "zoom": lambda way, *_: View(zoom=3 * 4**way),
    "rotation": lambda way, *_: View(zoom=4, rotate=27 + 360 * way),
    "perspective": lambda way, *_: View(
        zoom=6, rotate=10, tilt=(35 + 15 * _swing(way), 20 * _swing(2 * way))
    ),
    "lens": lambda way, _, size: View(
        zoom=4, lens=Lens(size[0] * (0.5 + 0.3 * _swing(way)), size[1] / 2, min(size) / 4, 3)
    ),
    # Flown with nothing uploaded beforehand, so it meets new tiles as a person's pan does.
    "pan": lambda way, picture, _: View(
        zoom=6, rotate=27, center=(picture[0] * (0.2 + 0.6 * way), picture[1] * (0.3 + 0.4 * way))
    ),
    "whole": lambda way, picture, size: View(zoom=min(size) / math.hypot(*picture), rotate=27 + 360 * way),
}


def _one_diagonal(stored: Array) -> Array:
    return np.ones(stored.shape[:2], bool)


# The yardstick for the whole mesh: the same vertices, with no change of diagonal.
PLAIN_GRID = "plain-grid"
PLAIN_GRID_METHOD = Method(replace(DDT, guide=_one_diagonal))


def passes_for(flight: str, renderer: Renderer, shot: Shot) -> list[Pass]:
    """A frame of a flight. In `whole`, every triangle of the picture is sent, however small or far off."""
    if flight != "whole":
        return renderer.plan(shot)
    grid = shot.scene.grid
    everything = Layer(grid, shot.method.surface, all_cells(grid).corners)
    return renderer.finished(shot, [replace(renderer.exact(shot)[0], layers=[everything])])
