"""A frame as layers, which all three paths paint in the same order.

The finest grid lies at the bottom. Each coarser one fades in over it as the footprint of an output pixel
grows: refined grids, the picture's own, then the levels of the pyramid. A flat view needs one layer, or two
during a fade. A tilted one has a band of each. The lens is a second pass over the same scene.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from viewer.core.geometry import Box, clip, project
from viewer.core.pixels import Array, Size
from viewer.core.view import Lens, View, to_output
from viewer.mesh.grids import Grid
from viewer.mesh.tiles import Run, visible_tiles
from viewer.methods.base import Method, Surface
from viewer.methods.surfaces.ddt import DDT
from viewer.methods.surfaces.nearest import NEAREST
from viewer.methods.surfaces.shrink import SHRINK
from viewer.rendering.footprint import FootprintBounds, HalfPlane
from viewer.rendering.scene import Scene

Fade = tuple[float, float]  # the footprints at which a layer starts to show, and is opaque

_REFINER_FADES = [(1 / 1.5, 1.0), (1 / 2.75, 1 / 2.25)]  # of the picture's own grid, and of the doubled one
_SHRINK_FADE = (1.0, 1.25)
_LEVEL_FADE = (0.95, 1.0)  # in the level's own texels


@dataclass(frozen=True)
class Layer:
    grid: Grid
    surface: Surface
    fade: Fade | None  # in the grid's texels; None for opaque
    band: list[HalfPlane]  # of the output; outside them the layer is hidden or transparent
    tiles: dict[Box, list[Run]]
    origin: tuple[int, int]  # a vertex near the middle of what shows
    ink: dict[str, Any] | None = None  # for lines laid over the picture: the uniforms of their shader

    @property
    def triangles(self) -> int:
        """How many the `mesh` path would draw."""
        return sum(2 * run.cells(tile) for tile, runs in self.tiles.items() for run in runs)


@dataclass(frozen=True)
class Pass:
    """The background, then layers, drawn within a box of the output and, if there is one, a lens's disc."""

    box: Box
    lens: Lens | None
    to_output: Array
    to_picture: Array
    edges: Array  # the picture's four sides, as half-planes of the output
    filled: bool  # the picture covers the whole box
    layers: list[Layer]


class _Stage(NamedTuple):
    grid: Callable[[], Grid]
    surface: Surface
    fade: Fade


def plan(scene: Scene, view: View, size: Size, method: Method, box: Box | None = None) -> list[Pass]:
    """What to draw in `box` of an output of `size`, or in all of it. No pixel of the picture is read."""
    box = box or Box(0, 0, *size)
    matrix = to_output(view, scene.size, size)
    # Foreshortening stretches a footprint one way only. Staying longer on each level keeps the other sharp.
    stretch = min(2, 1 / math.prod(math.cos(math.radians(angle)) for angle in view.tilt))
    passes = [_pass(scene, matrix, method, stretch, box, None)]
    if lens := view.lens:
        low, high = (np.add((lens.x, lens.y), side * lens.radius) for side in (-1, 1))
        around = Box(*map(math.floor, low), *map(math.ceil, high)).overlap(box)
        if not around.empty:
            passes.append(_pass(scene, lens.matrix() @ matrix, method, stretch, around, lens))
    return passes


def _pass(scene: Scene, matrix: Array, method: Method, stretch: float, box: Box, lens: Lens | None) -> Pass:
    inverse = np.linalg.inv(matrix)
    edges = _edges(inverse, scene.size)
    region = clip(box.corners, edges.tolist())
    layers: list[Layer] = []
    if region:
        bounds = FootprintBounds(inverse, region)
        # Where pixels lie on pixels, every method shows the file's own, and `nearest` does so exactly.
        if _is_one_to_one(matrix) and not method.surface.scattered:
            method = Method(NEAREST)
        for stage, above in pairwise([*_stages(scene, method, stretch), None]):
            assert stage is not None
            band = [bounds.may_exceed(stage.fade[0])] if stage.fade[0] else []
            if not clip(region, band):
                break
            band += [bounds.may_be_below(above.fade[1])] if above else []
            if shown := clip(region, band):
                grid = stage.grid()
                fade = (stage.fade[0] * grid.scale, stage.fade[1] * grid.scale) if layers else None
                seen = project(grid.from_picture @ inverse, shown)
                x, y = (round(sum(axis) / len(seen)) for axis in zip(*seen, strict=True))
                layers.append(Layer(grid, stage.surface, fade, band, visible_tiles(grid, seen), (x, y)))
    return Pass(box, lens, matrix, inverse, edges, region == box.corners, layers)


def _stages(scene: Scene, method: Method, stretch: float) -> Iterator[_Stage]:
    refiner, always = method.refiner, (0.0, 0.0)
    if refiner:
        for depth in range(refiner.depth, 0, -1):
            fade = always if depth == refiner.depth else _REFINER_FADES[depth]
            yield _Stage(partial(scene.refined, refiner, depth), method.surface, fade)
    else:
        yield _Stage(partial(scene.level, 0), method.surface, always)
    if refiner or not method.surface.interpolates:
        yield _Stage(partial(scene.level, 0), DDT, _REFINER_FADES[0])
    yield _Stage(partial(scene.level, 0), SHRINK, _SHRINK_FADE)
    for level in range(1, scene.top_level + 1):
        start, end = (2**level * stretch * share for share in _LEVEL_FADE)
        yield _Stage(partial(scene.level, level), SHRINK, (start, end))


def _edges(to_picture: Array, picture: Size) -> Array:
    u, v, w = to_picture
    edges = np.array([u, v, picture[0] * w - u, picture[1] * w - v])
    edges /= np.maximum(np.hypot(edges[:, :1], edges[:, 1:2]), 1e-30)
    edges[:, 2] += 1 / 1024  # A pixel's centre exactly on the edge is inside, however it is rounded.
    return edges


def _is_one_to_one(matrix: Array) -> bool:
    whole = matrix.round()
    return bool(np.abs(matrix - whole).max() < 1e-9 and np.abs(whole[:, :2]).sum() == 2)
