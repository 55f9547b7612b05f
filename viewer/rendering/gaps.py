"""The gaps in measurements, which are NaN and infinities: counting them, and marking them in false colour."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from viewer.core.arrays import Bytes, Floats, Indices, Stored, Working
from viewer.core.geometry import Box
from viewer.core.pixels import bands
from viewer.mesh.grids import DerivedGrid, Grid
from viewer.methods.surface import Patch, Surface
from viewer.methods.surfaces.nearest import NEAREST
from viewer.rendering.appearance import CLEAR, Colour
from viewer.rendering.plan import Layer, Pass, restaged
from viewer.rendering.relief import ReliefPass
from viewer.rendering.scene import Scene
from viewer.rendering.stages import ALWAYS, Stage

NAN: Colour = (1, 0, 1, 1)
INFINITY: Colour = (0, 1, 1, 1)
_INK = {"infinity_ink": INFINITY, "nan_ink": NAN}


class Gaps(NamedTuple):
    """How many pixels hold NaN in some channel, and how many of the rest hold an infinity."""

    nan: int = 0
    infinite: int = 0


def count_gaps(stored: Stored) -> Gaps:
    """Count the NaN and infinite pixels. It reads all of a float picture, so it is slow."""
    if stored.dtype.kind != "f":
        return Gaps()
    counts = np.zeros(3, np.int64)
    for rows in bands(*stored.shape[:2]):
        counts += np.bincount(_codes(stored[rows]).ravel(), minlength=3)
    return Gaps(nan=int(counts[2]), infinite=int(counts[1]))


def with_gaps_marked(scene: Scene, passes: list[Pass]) -> list[Pass]:
    """The passes with ink over the gaps. Each gap covers a pixel, however small the picture shows."""
    if scene.stored.dtype.kind != "f":
        return passes

    def marks(render_pass: Pass) -> list[Layer]:
        if isinstance(render_pass, ReliefPass):
            return [Layer(_marks(scene, layer.grid), _GAPS, layer.region) for layer in render_pass.layers[:1]]
        stages = (
            Stage(_marks(scene, scene.level(level)), _GAPS, (2 ** (level - 1),) * 2 if level else ALWAYS)
            for level in range(scene.top_level + 1)
        )
        return restaged(render_pass, stages).layers

    return [
        replace(each, layers=[*each.layers, *(replace(layer, ink=_INK) for layer in marks(each))])
        for each in passes
    ]


def _marks(scene: Scene, grid: Grid) -> Grid:
    """A grid that lies as `grid` does, each vertex with the highest code of the pixels under it."""
    build = partial(_pooled, scene.stored, grid.scale, grid.shift)
    return scene.derived(
        (grid.key, _GAPS), lambda: DerivedGrid(grid.size, grid.scale, grid.shift, build, None)
    )


def _pooled(stored: Stored, scale: float, shift: tuple[float, float], box: Box) -> Bytes:
    def pixels(start: int, stop: int, axis: int) -> tuple[slice, Indices]:
        """Along one axis: the pixels under these vertices, and the first of them under each vertex."""
        span = max(1, round(1 / scale))
        middles = (np.arange(start, stop) - shift[axis]) / scale
        firsts = np.floor(middles - (span - 1) / 2).astype(np.intp).clip(0, stored.shape[1 - axis] - 1)
        return slice(firsts[0], firsts[-1] + span), firsts - firsts[0]

    (columns, lefts), (rows, tops) = pixels(box.left, box.right, 0), pixels(box.top, box.bottom, 1)
    codes = _codes(stored[rows, columns])
    return np.maximum.reduceat(np.maximum.reduceat(codes, tops, axis=0), lefts, axis=1)[..., None]


def _codes(stored: Stored) -> Bytes:
    """An (H, W) code for each pixel: 2 for NaN, 1 for an infinity, and 0 if it is finite."""
    codes = np.zeros(stored.shape[:2], np.uint8)
    if not np.isfinite(stored).all():
        codes[np.isinf(stored).any(axis=2)] = 1
        codes[np.isnan(stored).any(axis=2)] = 2
    return codes


def _sample(patch: Patch, x: Floats, y: Floats, **inks: Colour) -> Working:
    """(n, 4) premultiplied ink. Twin of shaders/surfaces/gaps.glsl, whose uniforms are the keywords."""
    codes = np.rint(NEAREST.sample(patch, x, y)[:, 0] * 255).astype(np.intp)
    return np.array([CLEAR, inks["infinity_ink"], inks["nan_ink"]], np.float32)[codes]


_GAPS = Surface("gaps", _sample)
