"""A frame as layers, which all three renderers paint in the same order.

A flat view needs one layer, or two during a fade. A tilted one has a band of each stage. The lens is a second
pass over the same scene. Planning reads no pixel of the picture, and needs no OpenGL.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, pairwise
from typing import Any

import numpy as np

from viewer.core.arrays import Matrix
from viewer.core.geometry import Box, HalfPlane, Polygon, area, clip, inverse, project
from viewer.core.pixels import Size
from viewer.core.view import Lens, View, to_output
from viewer.mesh.grids import Cost, Grid
from viewer.mesh.tiles import Run, count_cells, trimmed, visible_runs, visible_tiles
from viewer.methods.method import Method
from viewer.methods.surface import SparseSurface, Surface
from viewer.methods.surfaces.crisp import CRISP
from viewer.methods.surfaces.nearest import NEAREST
from viewer.methods.surfaces.sharp import SHARP
from viewer.rendering.footprint import Band, FootprintBounds
from viewer.rendering.scene import Scene
from viewer.rendering.stages import Fade, Stage, draft_stages, exact_stages

_PHASES = 1024  # A resampled grid's offset is rounded to this many steps in a pixel.
_ROUNDING = 1e-7  # A footprint this near the end of a fade counts as outside it.
_EVERYWHERE = Band()
_ANY_OUTPUT = Box(-(1 << 16), -(1 << 16), 1 << 17, 1 << 17)


@dataclass(frozen=True)
class Layer:
    grid: Grid
    surface: Surface
    region: Polygon  # the part of the grid that shows
    fade: Fade | None = None  # in the grid's texels; None for opaque
    band: Band = _EVERYWHERE  # outside it the layer is hidden or transparent
    mesh: bool = False  # rasterised from strips, not evaluated at each pixel
    ink: dict[str, Any] | None = None  # for lines laid over the picture: the uniforms of their shader
    left_out: frozenset[Box] = frozenset()  # tiles that are not ready
    trim: bool = False  # Its tiles are cut down to what shows, so they serve only this view.

    @cached_property
    def tiles(self) -> list[Box]:
        if self.mesh or self.trim:
            return list(self.runs)
        return [tile for tile in visible_tiles(self.grid, self.region) if tile not in self.left_out]

    @cached_property
    def runs(self) -> dict[Box, list[Run]]:
        """The cells that the `mesh` renderer draws."""
        runs = visible_runs(self.grid, self.region)
        if self.trim:
            runs = dict(trimmed(tile, its_runs) for tile, its_runs in runs.items())
        for tile in self.left_out:
            runs.pop(tile, None)
        return runs

    @cached_property
    def origin(self) -> tuple[int, int]:
        """A vertex near the middle of what shows."""
        (x0, y0), (x1, y1) = self.region[0], self.region[len(self.region) // 2]
        return round((x0 + x1) / 2), round((y0 + y1) / 2)

    @property
    def texels(self) -> float:
        """About how many of the grid's texels show."""
        return area(self.region)

    @property
    def triangles(self) -> int:
        """How many triangles the `mesh` renderer would draw."""
        return 2 * sum(map(count_cells, self.runs, self.runs.values()))


@dataclass(frozen=True)
class Pass:
    """The background, then layers, drawn within a box of the output and, if there is one, a lens's disc."""

    box: Box
    lens: Lens | None
    to_output: Matrix
    to_picture: Matrix
    edges: list[HalfPlane]  # the picture's left, top, right and bottom, as distances in the output's pixels
    smooth: bool  # The picture fades in over the first pixel inside `edges`. Otherwise it starts at them.
    filled: bool  # The layers cover the whole box, with no edge in it.
    layers: list[Layer]

    @property
    def tilted(self) -> bool:
        return bool(self.to_output.item(6) or self.to_output.item(7))

    @property
    def upright(self) -> bool:
        """Whether the picture's rows run along the output's rows, or its columns."""
        return _is_upright(self.to_output)

    @property
    def filter_load(self) -> float:
        """The work of the layers that take many taps a pixel: their texels, or their pixels if more."""
        load = 0.0
        for layer in self.layers:
            if layer.surface.filter:
                # A kernel that magnifies is not stretched, so its work follows the output's pixels.
                pixels = area(project(self.to_output @ inverse(layer.grid.from_picture), layer.region))
                load += max(layer.texels, pixels)
        return load


def plan(scene: Scene, view: View, size: Size, method: Method, box: Box | None = None) -> list[Pass]:
    """The exact frame in `box` of an output of `size`, or in all of it."""
    box = box or Box(0, 0, *size)
    matrix = to_output(view, scene.size, size)
    # Foreshortening stretches a footprint one way only. Staying longer on each level keeps the other sharp.
    stretch = min(2, 1 / (math.cos(math.radians(view.tilt[0])) * math.cos(math.radians(view.tilt[1]))))
    passes = [_pass(scene, matrix, method, stretch, box, None)]
    if lens := view.lens:
        around = Box.around([(lens.x + side, lens.y + side) for side in (-lens.radius, lens.radius)])
        if not (around := around.overlap(box)).empty:
            passes.append(_pass(scene, lens.matrix().dot(matrix), method, stretch, around, lens))
    return passes


def restaged(render_pass: Pass, stages: Iterable[Stage]) -> Pass:
    """The same pass with other layers."""
    return replace(
        render_pass,
        layers=_layers(render_pass.to_picture, clip(render_pass.box.corners, render_pass.edges), stages),
    )


def drafted(scene: Scene, render_pass: Pass, method: Method) -> Pass:
    """A pass's draft, which has its geometry and brightness, but is softer where the pass is filtered."""
    return restaged(render_pass, draft_stages(scene, _simplest(method, render_pass.to_output)))


def cut_to_view(render_pass: Pass) -> Pass:
    """The same pass, for which a refiner makes only what shows, and not whole tiles."""
    layers = [replace(layer, trim=layer.grid.cost is Cost.REFINER) for layer in render_pass.layers]
    return replace(render_pass, layers=layers)


def prefiltered(scene: Scene, render_pass: Pass) -> Pass:
    """An upright pass that gives the same pixels, with its filtering done by the processor.

    There the filter separates into rows and columns, which takes a few taps a pixel in place of dozens.
    """
    zoom = max(abs(render_pass.to_output.item(0)), abs(render_pass.to_output.item(1)))
    # The new grid's vertices lie on the centres of the output's pixels. A pan by whole pixels keeps it.
    (centre,) = project(render_pass.to_picture, [(0.5, 0.5)])
    x, y = (-(round(zoom * along * _PHASES) % _PHASES) / _PHASES for along in centre)

    def resampled(layer: Layer) -> Layer:
        if not layer.surface.filter:
            return layer
        grid = scene.resampled(layer.grid, zoom, (x, y), layer.surface.filter)
        scale = zoom / layer.grid.scale
        region = project(grid.from_picture @ inverse(layer.grid.from_picture), layer.region)
        fade = layer.fade and (layer.fade[0] * scale, layer.fade[1] * scale)
        return Layer(grid, NEAREST, region, fade, layer.band, trim=grid.cost is Cost.REFINER)

    return replace(render_pass, layers=[resampled(layer) for layer in render_pass.layers])


def _pass(scene: Scene, matrix: Matrix, method: Method, stretch: float, box: Box, lens: Lens | None) -> Pass:
    to_picture = inverse(matrix)
    edges = _edges(to_picture, scene.size)
    corners = inner = box.corners
    smooth = False
    # Float results are often measurements, which a mix with the background would falsify.
    if not _is_upright(matrix) and scene.stored.dtype.kind != "f":
        wider = [(a, b, c + 0.5) for a, b, c in edges]  # which centres the fade on the true edges
        smooth = not _touches_horizon(wider, to_picture)
    if smooth:
        edges = wider
        inner = clip(corners, [(a, b, c - 1) for a, b, c in edges])
    region = clip(corners, edges)
    layers = _layers(to_picture, region, exact_stages(scene, _simplest(method, matrix), stretch))
    return Pass(box, lens, matrix, to_picture, edges, smooth, region == inner == corners, layers)


def _is_upright(to_output: Matrix) -> bool:
    a, b, _, c, d, _, g, h, _ = to_output.ravel().tolist()
    return g == h == 0 and (b == c == 0 or a == d == 0)


def _layers(to_picture: Matrix, region: Polygon, stages: Iterable[Stage]) -> list[Layer]:
    layers: list[Layer] = []
    if not region:
        return layers
    bounds = FootprintBounds(to_picture, region)
    for stage, above in pairwise(chain(stages, [None])):
        assert stage is not None
        grid = stage.grid
        start, end = stage.fade
        appears = start * (1 + _ROUNDING)
        # Under a stage with no fade, this one must last until that appears, or neither would show.
        hidden = above.fade[1] * (1 - _ROUNDING if above.fades else 1 + _ROUNDING) if above else math.inf
        if appears > bounds.most:
            break
        if hidden < bounds.least:
            continue
        near = bounds.first_depth(appears) if appears > bounds.least else 0
        far = math.inf
        if above and hidden < bounds.most:
            # A layer with no fade covers this one from the very start of its own band.
            far = bounds.last_depth(hidden) if above.fades else bounds.first_depth(hidden)
        band = Band(near, far)
        if shown := clip(region, band.sides(to_picture)):
            fade = (start * grid.scale, end * grid.scale) if layers and stage.fades else None
            to_grid = grid.from_picture.dot(to_picture)
            surface = NEAREST if stage.surface is SHARP and _meets_vertices(to_grid) else stage.surface
            layers.append(Layer(grid, surface, project(to_grid, shown), fade, band))
    return layers


def _edges(to_picture: Matrix, picture: Size) -> list[HalfPlane]:
    left, top, (g, h, i) = to_picture.tolist()
    width, height = picture
    right = (width * g - left[0], width * h - left[1], width * i - left[2])
    bottom = (height * g - top[0], height * h - top[1], height * i - top[2])
    edges = []
    for a, b, c in (left, top, right, bottom):
        length = math.hypot(a, b) or 1e-30
        # A pixel's centre exactly on the edge is inside, however it is rounded.
        edges.append((a / length, b / length, c / length + 1 / 1024))
    return edges


def _touches_horizon(edges: list[HalfPlane], to_picture: Matrix) -> bool:
    """Whether what the edges enclose comes within a pixel of the horizon, where a pixel is endless."""
    g, h, i = to_picture[2].tolist()
    last_pixel = [(g, h, i), (-g, -h, math.hypot(g, h) - i)]
    return bool(g or h) and bool(clip(_ANY_OUTPUT.corners, [*last_pixel, *edges]))


def _simplest(method: Method, matrix: Matrix) -> Method:
    """The method, or `nearest` where a grid's vertices lie on the output's pixels: it shows them exactly.

    At 1:1 every method shows the picture's own grid. At a model's factor, the model's grid shows. `best`'s
    squares need no blending at any whole zoom.
    """
    if method.surface is CRISP and _is_upright(matrix) and _is_whole(abs(matrix[0, :2]).max()):
        return replace(method, surface=NEAREST)
    if not all(map(_is_whole, matrix.ravel().tolist())):
        return method
    *zeros, least, zoom = sorted(abs(round(value)) for value in matrix[:2, :2].flat)
    if any(zeros) or least != zoom or isinstance(method.surface, SparseSurface):
        return method
    if zoom == 1:
        return Method(NEAREST, cleaners=method.cleaners)
    if (refiner := method.refiner) and (refiner.factor, refiner.depth, refiner.cosited) == (zoom, 1, False):
        return replace(method, surface=NEAREST)
    return method


def _meets_vertices(to_grid: Matrix) -> bool:
    """Whether the output's pixels and a grid's vertices lie exactly on each other."""
    (corner,) = project(to_grid, [(0.5, 0.5)])
    steps = np.abs(to_grid[:2, :2]).max(axis=0)
    return _is_upright(to_grid) and np.allclose(steps, 1, rtol=0, atol=1e-9) and all(map(_is_whole, corner))


def _is_whole(value: float) -> bool:
    return abs(math.remainder(value, 1)) <= 1e-9
