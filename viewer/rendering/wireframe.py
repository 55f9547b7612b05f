"""The triangles of a frame, as lines laid over it. Only the GPU renderers draw them."""

from dataclasses import replace
from functools import cache

import numpy as np

from viewer.core.arrays import Bits, Stored
from viewer.methods.surface import ShrinkingSurface, SparseSurface, Surface, TriangleSurface
from viewer.methods.surfaces.ddt import DDT, bits
from viewer.rendering.footprint import Band
from viewer.rendering.plan import Layer, Pass

ZOOMS = (2.5, 6.0)  # The lines fade in between these; below, they would hide the picture.


def with_wireframe(passes: list[Pass], opacity: float, marks: bool) -> list[Pass]:
    """The passes with the lines of their finest grid on top. A method without triangles shows `ddt`'s."""
    grey = (0.1 * opacity, 0.1 * opacity, 0.1 * opacity, 0.6 * opacity)
    ink = {"wire_zooms": ZOOMS, "wire_opacity": opacity, "mark_opacity": 0.45 * marks}

    def lines(each: Pass) -> list[Layer]:
        layer = each.layers[0]
        match layer.surface:
            case SparseSurface():
                return [replace(layer, ink={"ink": grey}, band=Band())]  # A cut would draw a line of its own.
            case ShrinkingSurface():
                return []
            case TriangleSurface():
                return [replace(layer, surface=_wires(layer.surface), ink=ink)]
        return [replace(layer, surface=_wires(DDT), ink=ink)]

    return [replace(each, layers=[*each.layers, *lines(each)]) if each.layers else each for each in passes]


@cache
def _wires(surface: Surface) -> Surface:
    def guide(stored: Stored) -> Bits:
        assert surface.guide
        return np.dstack([surface.guide(stored), bits(stored, extended=False)])

    return Surface("wireframe", surface.sample, surface.reach, guide)
