"""The mesh with brightness as height (Su 2003, §3.2.4): its camera, and which grid of it a frame draws.

Black lies where the flat picture does, and white stands towards the eye. A whole pass is drawn from one grid,
since two levels would not meet in height.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from viewer.core.arguments import check_between
from viewer.core.arrays import Floats, Matrix, Stored
from viewer.core.errors import UsageError
from viewer.core.geometry import Box, Point, Polygon, area, clip, inverse, project
from viewer.core.pixels import Size, as_rgba, to_stored, to_working
from viewer.core.view import Lens, View, center_of, matrix44, perspective, snapped
from viewer.mesh.grids import DerivedGrid, Grid
from viewer.methods.method import Method
from viewer.methods.surface import SparseSurface, Surface, TriangleSurface, split
from viewer.methods.surfaces.ddt import DDT
from viewer.rendering.appearance import Appearance, Channel
from viewer.rendering.plan import Layer, Pass
from viewer.rendering.scene import Scene
from viewer.rendering.stages import exact_stages

MOST_CELLS = 2_000_000  # in one pass

HIGHEST = 1e6  # picture pixels
_HEADROOM = 0.5  # White stays below this share of the eye's height. A taller relief sinks into the plane.
_LIGHT = np.array([-1, -1, 1.4]) / math.hypot(1, 1, 1.4)  # from the output's top left, before any tilt
_SAMPLINGS = (8, 4, 2)  # vertices to a pixel, for a surface that is not made of flat triangles
_SIGHTINGS = 1024  # steps along a line of sight
_PLANE = [0, 1, 3]  # the rows and columns of a camera that make the homography of black's plane


@dataclass(frozen=True)
class ReliefPass(Pass):
    """A pass whose first layer is lifted; any others are ink on it. `to_output` maps the plane of black."""

    camera: Matrix
    height: float  # of white, in picture pixels
    light: tuple[float, ...]  # the unit vector towards it, along the picture's x and y, and up


def check_relief(height: object) -> None:
    """Raise UsageError unless `height` is one that a relief can have; 0 is flat."""
    if height is True:
        raise UsageError("relief must be a height in picture pixels, such as 20")
    check_between("relief", height, 0, HIGHEST)


def camera(view: View, picture: Size, size: Size, height: float) -> Matrix:
    """The 4x4 matrix from a point (x, y, brightness, 1) to (x, y, depth, 1) in the output, times a divisor.

    Brightness runs from 0 to 1, and depth from -1 to 1. The view's lens is left out.
    """
    matrices = matrix44()
    x, y = center_of(view if view.center else snapped(view, picture, size), picture)
    tilt_x, tilt_y = map(math.radians, view.tilt)
    distance = math.hypot(*size)
    eye_height = distance * math.cos(tilt_x) * math.cos(tilt_y)
    sunk = max(0, height * view.zoom - _HEADROOM * eye_height)
    near = max(eye_height / 8, distance / 1000)
    far = 2 * (distance + view.zoom * (math.hypot(x, y) + math.hypot(*picture) + height))
    matrix: Matrix = (
        matrices.create_from_translation([-x, -y, 0], float)
        @ matrices.create_from_scale([view.zoom, view.zoom, view.zoom * height], float)
        @ _orientation(view)
        @ matrices.create_from_translation([0, 0, -sunk], float)
        @ perspective(view.tilt, size, near, far)
    )
    return matrix.T


def plan_relief(
    scene: Scene,
    view: View,
    size: Size,
    method: Method,
    height: float,
    box: Box,
    most_cells: float = MOST_CELLS,
) -> list[Pass]:
    """The relief in `box` of an output of `size`. One grid serves the whole output, so that boxes join."""
    light = tuple((_orientation(view)[:3, :3] @ _LIGHT).tolist())

    def render_pass(matrix: Matrix, zoom: float, whole: Box, lens: Lens | None) -> Pass:
        pixels_seen = area(_seen(matrix, whole, scene.size))
        grid, surface = _finest(scene, method, zoom, pixels_seen, min(most_cells, 2 * math.prod(whole.size)))
        part = whole.overlap(box)
        region = project(grid.from_picture, _seen(matrix, part, scene.size, rim=3 / grid.scale))
        layers = [Layer(grid, surface, region, mesh=True)] if region else []
        flat = matrix[np.ix_(_PLANE, _PLANE)]
        return ReliefPass(part, lens, flat, inverse(flat), [], False, False, layers, matrix, height, light)

    matrix = camera(view, scene.size, size, height)
    passes = [render_pass(matrix, view.zoom, Box(0, 0, *size), None)]
    if lens := view.lens:
        around = Box.around([(lens.x + side, lens.y + side) for side in (-lens.radius, lens.radius)])
        if not around.overlap(box).empty:
            around = around.overlap(Box(0, 0, *size))
            passes.append(render_pass(in_space(lens.matrix()) @ matrix, view.zoom * lens.power, around, lens))
    return passes


def point_under(matrix: Matrix, at: Point, scene: Scene, appearance: Appearance) -> Point | None:
    """The picture's point that a camera shows at a point of the output; None beside the relief.

    It steps down the line of sight, from the height of white to that of black, until it is below the surface.
    """
    # The line of sight is where the planes of the output's column and of its row meet.
    column, row = matrix[0] - at[0] * matrix[3], matrix[1] - at[1] * matrix[3]
    heights = np.linspace(1, 0, _SIGHTINGS)
    x, y, w = np.cross(*(plane[_PLANE] + np.outer(heights, (0, 0, plane[2])) for plane in (column, row))).T
    x, y = x / (w := np.where(w, w, np.nan)), y / w
    before_eye = matrix[3] @ (x, y, heights, np.ones_like(x)) > 0
    inside = before_eye & (x >= 0) & (x < scene.size[0]) & (y >= 0) & (y < scene.size[1])
    x, y, heights = x[inside], y[inside], heights[inside]
    hits = np.flatnonzero(lifts(scene, appearance, x, y) >= heights)
    return (float(x[hits[0]]), float(y[hits[0]])) if hits.size else None


def lifts(scene: Scene, appearance: Appearance, x: Floats, y: Floats) -> Floats:
    """The relief's height at (n,) points, from 0 to 1. Between pixels' centres it is taken as bilinear."""
    weights, (foot, top) = brightness(appearance)
    (column, u), (row, v) = split(x - 0.5), split(y - 0.5)
    total: Floats = np.zeros(len(x))
    for right, down in product((0, 1), (0, 1)):
        pixels = scene.stored[
            (row + down).clip(0, scene.size[1] - 1), (column + right).clip(0, scene.size[0] - 1)
        ]
        values = as_rgba(to_working(pixels[None]))[0] @ weights
        total += ((u if right else 1 - u) * (v if down else 1 - v))[:, 0] * (
            (values - foot) / (top - foot)
        ).clip(0, 1)
    return total


def brightness(appearance: Appearance) -> tuple[tuple[float, ...], tuple[float, float]]:
    """What lifts a vertex: the weights of premultiplied RGBA, and their sums at the foot and at the top."""
    channel = appearance.channel or Channel.LUMINANCE
    return channel.value, (0, 1) if channel is Channel.ALPHA else appearance.levels


def in_space(homography: Matrix) -> Matrix:
    """A homography as a 4x4 matrix, which maps x and y and leaves z alone."""
    matrix = np.eye(4)
    matrix[np.ix_(_PLANE, _PLANE)] = homography
    return matrix


def _orientation(view: View) -> Matrix:
    """The view's flip and rotation, as a matrix of pyrr's."""
    matrices = matrix44()
    mirror = matrices.create_from_scale([-1 if axis in view.flip else 1 for axis in "hvz"], float)
    matrix: Matrix = mirror @ matrices.create_from_z_rotation(math.radians(view.rotate % 360), float)
    return matrix


def _seen(matrix: Matrix, box: Box, picture: Size, rim: float = 0) -> Polygon:
    """The part of the picture, and of a rim around it, that shows in `box` at some brightness."""
    # Each side of the box, and each end of brightness, bounds (x, y, brightness). Adding each lower bound to
    # each upper bound, so that brightness cancels, leaves the bounds on x and y (Fourier-Motzkin).
    bounds = np.vstack([np.dot(box.sides, matrix[_PLANE]), (0, 0, 1, 0), (0, 0, -1, 1)])
    below, above = bounds[bounds[:, 2] >= 0], bounds[bounds[:, 2] < 0]
    planes = [(low[2] * high - high[2] * low)[_PLANE].tolist() for low, high in product(below, above)]
    right, bottom = picture[0] + rim, picture[1] + rim
    return clip([(-rim, -rim), (right, -rim), (right, bottom), (-rim, bottom)], planes)


def _finest(
    scene: Scene, method: Method, zoom: float, pixels_seen: float, most_cells: float
) -> tuple[Grid, Surface]:
    """The finest mesh whose cells are few enough, and no smaller than a pixel at the middle of the output."""
    if isinstance(method.surface, SparseSurface) and method.surface.flat:
        return scene.grid, method.surface
    for grid, surface in _meshes(scene, method, zoom):
        if zoom > 0.99 * grid.scale and pixels_seen * grid.scale**2 <= most_cells:
            return grid, surface
    return scene.level(scene.top_level), DDT


def _meshes(scene: Scene, method: Method, zoom: float) -> Iterator[tuple[Grid, Surface]]:
    """The grids that can stand for the method, finest first, each with the surface that cuts its cells."""
    for grid, surface, _ in exact_stages(scene, method, stretch=1):
        if isinstance(surface, TriangleSurface):
            yield grid, surface
            continue
        for fineness in _SAMPLINGS:
            if not surface.filter and zoom >= 2 * fineness * grid.scale:
                yield (
                    scene.derived(
                        (grid.key, surface, fineness), partial(_sampled, scene, grid, surface, fineness)
                    ),
                    DDT,
                )
        yield grid, DDT


def _sampled(scene: Scene, grid: Grid, surface: Surface, fineness: int) -> Grid:
    """A finer grid whose vertices lie on the surface, so that its curves and steps show in the relief."""
    scale = grid.scale * fineness
    dtype = scene.stored.dtype

    def build(box: Box) -> Stored:
        rows, columns = np.mgrid[box.top : box.bottom, box.left : box.right].reshape(2, -1)
        x: Floats = columns / fineness + grid.shift[0]
        y: Floats = rows / fineness + grid.shift[1]
        colours = surface.colours(grid, x, y, lambda: np.ones((1, 2), np.float32))
        return to_stored(colours.reshape(*box.size[::-1], -1), dtype)

    width, height = (round(side * scale) + 1 for side in scene.size)
    return DerivedGrid((width, height), scale, (0, 0), build, None)
