"""The triangles of a frame, as lines laid over it."""

from dataclasses import replace
from enum import Enum
from functools import cache

import numpy as np

from viewer.core.arrays import Bits, Floats, Stored, Working
from viewer.core.errors import UsageError, check_choice
from viewer.methods.method import Method
from viewer.methods.surface import (
    Footprints,
    Patch,
    ShrinkingSurface,
    SparseSurface,
    Surface,
    TriangleSurface,
    split,
)
from viewer.methods.surfaces.ddt import DDT, bits
from viewer.rendering.appearance import CLEAR, Colour
from viewer.rendering.footprint import Band
from viewer.rendering.plan import Layer, Pass

ZOOMS = (2.5, 6.0)  # The lines fade in between these; below, they would hide the picture.
FALLING: Colour = (1, 0.62, 0.05, 1)  # Orange and blue stay apart under colour blindness.
RISING: Colour = (0.2, 0.7, 1, 1)
_PALE: Colour = (0.6, 0.6, 0.6, 0.6)


class Wires(Enum):
    """What the wireframe's colours tell."""

    PLAIN = "plain"
    DIRECTIONS = "directions"  # which way each diagonal runs
    OUTVOTED = "outvoted"  # the cells that the extended model overruled


_PLAIN_INK = {
    "wire_zooms": ZOOMS,
    "shadow_ink": (0, 0, 0, 0.6),
    "side_ink": _PALE,
    "falling_ink": _PALE,
    "rising_ink": _PALE,
    "outvoted_ink": CLEAR,
}
_INKS = {
    Wires.PLAIN: _PLAIN_INK,
    Wires.DIRECTIONS: _PLAIN_INK
    | {"side_ink": (0.3, 0.3, 0.3, 0.3), "falling_ink": FALLING, "rising_ink": RISING},
    Wires.OUTVOTED: _PLAIN_INK | {"outvoted_ink": (0.45, 0.045, 0.27, 0.45)},
}


def as_wires(wireframe: object) -> Wires | None:
    """The style that a caller asks for with False, True or a name. Raises UsageError."""
    if isinstance(wireframe, str):
        check_choice("wireframe", wireframe, [wires.value for wires in Wires])
        return Wires(wireframe)
    if not isinstance(wireframe, bool | np.bool_):
        raise UsageError(f"wireframe must be true, false, 'directions' or 'outvoted', not {wireframe!r}")
    return Wires.PLAIN if wireframe else None


def has_triangles(method: Method) -> bool:
    """Whether the method interpolates over triangles, flat or curved."""
    return isinstance(method.surface, TriangleSurface | SparseSurface) or method.surface.guide is DDT.guide


def with_wireframe(passes: list[Pass], opacity: float, wires: Wires) -> list[Pass]:
    """The passes with the lines of their finest grid on top. A method without triangles shows `ddt`'s."""
    grey = (0.3 * opacity, 0.3 * opacity, 0.3 * opacity, 0.7 * opacity)
    ink = _INKS[wires] | {"wire_opacity": opacity}

    def lines(layer: Layer) -> list[Layer]:
        match layer.surface:
            case SparseSurface():
                return [replace(layer, ink={"ink": grey}, band=Band())]  # A cut would draw a line of its own.
            case ShrinkingSurface():
                return []
            case TriangleSurface():
                return [replace(layer, surface=_wires(layer.surface), ink=ink, mesh=False)]
        return [replace(layer, surface=_wires(DDT), ink=ink)]

    return [
        replace(each, layers=[*each.layers, *lines(each.layers[0])]) if each.layers else each
        for each in passes
    ]


class _WireSurface(Surface):
    def patch(self, stored: Stored, footprints: Footprints) -> Patch:
        return replace(super().patch(stored, footprints), footprints=footprints)


@cache
def _wires(surface: Surface) -> Surface:
    def guide(stored: Stored) -> Bits:
        assert surface.guide
        return np.dstack([surface.guide(stored), bits(stored, extended=False)])

    return _WireSurface("wireframe", _sample, surface.reach, guide)


def _sample(
    patch: Patch,
    x: Floats,
    y: Floats,
    wire_zooms: tuple[float, float] = ZOOMS,
    wire_opacity: float = 1,
    **inks: Colour,
) -> Working:
    """(n, 4) premultiplied ink. Twin of shaders/surfaces/wireframe.glsl, whose uniforms are the keywords."""
    (column, u), (row, v) = split(x), split(y)
    falls, votes_falling = np.hsplit(patch.guide[row, column], 2)
    across, down = np.hsplit(patch.footprints(), 2)
    diagonal = np.where(falls, v - u, u + v - 1) / np.hypot(across, down)
    offsets = np.hstack([(u - np.rint(u)) / across, (v - np.rint(v)) / down, diagonal])
    lines, shadows = 1 - np.abs(offsets), 1 - np.abs(offsets - 1)

    ink: Working = np.where(falls != votes_falling, inks["outvoted_ink"], 0)
    for colour, coverage in (
        (inks["shadow_ink"], shadows.max(axis=1, keepdims=True)),
        (inks["side_ink"], lines[:, :2].max(axis=1, keepdims=True)),
        (np.where(falls, inks["falling_ink"], inks["rising_ink"]), lines[:, 2:] + 0.2),
    ):
        line = coverage.clip(0, 1) * colour
        ink = line + (1 - line[:, 3:]) * ink
    way: Floats = np.interp(1 / np.maximum(across, down), wire_zooms, (0, 1))
    return ink * wire_opacity * way * way * (3 - 2 * way)
