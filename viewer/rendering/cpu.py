"""The `cpu` renderer: the numpy twin of the shaders. It knows nothing of tiles, so it is a check on them."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from viewer.core.arrays import Floats, Stored, Working
from viewer.core.geometry import Box, clip, project
from viewer.core.pixels import fits_bytes, has_alpha, in_colour, to_stored
from viewer.core.workers import in_steps
from viewer.mesh.grids import Cost
from viewer.rendering.appearance import Appearance
from viewer.rendering.footprint import footprints
from viewer.rendering.plan import Pass

_CHUNK = (160, 128)  # Output pixels worked at a time, so that the temporaries stay in the processor's cache.
_SLAB = (960, 768)  # Output pixels for which a refiner works at a time. Whole chunks.


def paint(passes: list[Pass], appearance: Appearance, out: Stored, whole: Box) -> None:
    """Draw the passes into `out`, (h, w, C) stored pixels that cover the box `whole` of the output."""
    for slab in in_steps(list(whole.pieces(_SLAB))):
        for each in passes:
            _make_grids(each, slab)
        for chunk in in_steps(list(slab.pieces(_CHUNK))):
            working = np.empty((*chunk.size[::-1], out.shape[2]), np.float32)
            for each in passes:
                if not (box := each.box.overlap(chunk)).empty:
                    _paint_pass(each, box, appearance, fits_bytes(out), working[box.within(chunk)])
            out[chunk.within(whole)] = to_stored(working, out.dtype)


def _make_grids(render_pass: Pass, box: Box) -> None:
    """Have the refiners make at once all that a box of the output will read."""
    if (box := box.overlap(render_pass.box)).empty:
        return
    for layer in render_pass.layers:
        sides = [*render_pass.edges, *layer.band.sides(render_pass.to_picture)]
        if layer.grid.cost is Cost.REFINER and (shown := clip(box.corners, sides)):
            region = project(layer.grid.from_picture @ render_pass.to_picture, shown)
            layer.grid.make(Box.around(region).grown(layer.surface.reach + 3))


def _paint_pass(render_pass: Pass, box: Box, appearance: Appearance, in_bytes: bool, out: Working) -> None:
    x, y = np.arange(box.left, box.right) + 0.5, np.arange(box.top, box.bottom)[:, None] + 0.5
    in_pass = render_pass.lens.holds(x, y) if render_pass.lens else np.ones(out.shape[:2], bool)
    out[in_pass if render_pass.lens else ...] = appearance.background_in(out.shape[2])
    for layer in render_pass.layers:
        shown = in_pass
        for a, b, c in [*render_pass.edges, *layer.band.sides(render_pass.to_picture)]:
            if clip(box.corners, [(a, b, c)]) != box.corners:
                shown = shown & (a * x + (b * y + c) >= 0)
        if not shown.any():
            continue
        where = ... if shown.all() else shown
        to_grid = layer.grid.from_picture @ render_pass.to_picture
        u, v, w = ((a * x + (b * y + c))[where].ravel() for a, b, c in to_grid)
        u, v = u / w, v / w
        spans = cache(partial(footprints, to_grid, u, v, w))
        if layer.ink:
            twin = replace(layer.surface, sample=partial(layer.surface.sample, **layer.ink))
            out[where] = _inked(out[where], twin.colours(layer.grid, u, v, spans))
            continue
        colour = layer.surface.colours(layer.grid, u, v, spans)
        if colour.shape[1] < out.shape[2]:
            colour = in_colour(colour)
        if appearance.changes(has_alpha(out)):
            colour = appearance.finish(colour, *(axis[where].ravel() for axis in np.broadcast_arrays(x, y)))
        if render_pass.smooth and not render_pass.filled:
            coverage = _coverage(render_pass, x, y)[where].reshape(-1, 1)
            colour = coverage * colour + (1 - coverage) * appearance.background_in(out.shape[2])
        if in_bytes and len(render_pass.layers) > 1:
            colour = colour.clip(0, 1)  # as an integer framebuffer does, before a fade mixes two layers
        if layer.fade:
            start, end = layer.fade
            opacity = ((spans().max(axis=1, keepdims=True) - start) / (end - start)).clip(0, 1)
            colour = opacity * colour + (1 - opacity) * out[where].reshape(colour.shape)
        out[where] = colour.reshape(out.shape) if where is ... else colour


def _coverage(render_pass: Pass, x: Floats, y: Floats) -> Floats:
    """How much of each output pixel lies in the picture. Twin of shaders/outline.glsl."""
    left, top, right, bottom = (np.minimum(a * x + (b * y + c), 1) for a, b, c in render_pass.edges)
    coverage: Floats = np.maximum(left + right - 1, 0) * np.maximum(top + bottom - 1, 0)
    return coverage.astype(np.float32)


def _inked(under: Working, ink: Working) -> Working:
    """Working pixels of any channels, with as many pixels of premultiplied RGBA over them."""
    ink = ink.reshape(*under.shape[:-1], 4)
    channels = under.shape[-1]
    return ink[..., [0, 3] if channels == 2 else slice(channels)] + (1 - ink[..., 3:]) * under
