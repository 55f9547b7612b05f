"""Why the cell under the pointer has its diagonal: its luminances, their differences, and the votes."""

import math
from functools import lru_cache, partial

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.geometry import Box, Point, inverse, project
from viewer.core.view import LARGEST_ZOOM, View
from viewer.core.workers import Tasks
from viewer.mesh.diagonals import Explanation, explain
from viewer.methods.surface import TriangleSurface
from viewer.methods.surfaces.ddt import DDT
from viewer.rendering import wireframe
from viewer.rendering.gpu.shapes import Bitmap, Sprite
from viewer.rendering.plan import Layer, plan
from viewer.window.drawing.frame import Pane
from viewer.window.drawing.overlays import style, text
from viewer.window.drawing.overlays.pointing import places_of, point_under_pointer
from viewer.window.measuring.latest import Latest
from viewer.window.state.state import State, inside

_WIDTH, _HEIGHT = 290, 214  # These sizes are before scaling for the screen.
_CELL = 66
_INKS = {1: style.opaque(wireframe.FALLING), -1: style.opaque(wireframe.RISING)}
_NAMES = {1: "NW–SE", -1: "NE–SW"}


class CellExplainer:
    def __init__(self, tasks: Tasks) -> None:
        self._vertices: Latest[Stored] = Latest(tasks)

    def sprites(self, state: State, pane: Pane) -> list[Sprite]:
        """A dot on each corner of the cell, and a panel. `pane` is the one that holds the pointer."""
        if pane.scene.size != state.picture or not (point := point_under_pointer(state, pane.scene)):
            return []
        if not (layer := _wired_layer(state, pane, point)):
            return []
        grid = layer.grid
        extended = not isinstance(layer.surface, TriangleSurface) or layer.surface.guide is DDT.guide
        ((x, y),) = project(grid.from_picture, [point])
        cell = Box(math.floor(x), math.floor(y), math.floor(x) + 1, math.floor(y) + 1)
        if min(cell) < 0 or cell.right >= grid.size[0] or cell.bottom >= grid.size[1]:
            return []
        around = Box(cell.left - 1, cell.top - 1, cell.right + 2, cell.bottom + 2)
        read = partial(grid.read, around)
        stored = (
            read() if grid.ready(around) else self._vertices.get((grid.key, around), read, stand_in=False)
        )
        if stored is None:
            return []
        corners = places_of(project(inverse(grid.from_picture), cell.corners), state, pane.scene)
        title = f"cell {cell.left}, {cell.top}" + f" of the grid at {grid.scale:g}×" * (grid.scale != 1)
        return [*_dots(corners, state), *_panel(explain(stored, extended), extended, title, state)]


def _wired_layer(state: State, pane: Pane, point: Point) -> Layer | None:
    """The layer whose cells the wireframe shows at a point of the picture, if it shows any."""
    method = pane.choice.method(pane.scene)
    if pane.scene.mesh or (state.split and not wireframe.has_triangles(method)):
        return None
    in_lens = state.lens_on and state.pointer and state.lens.holds(*state.pointer)
    zoom = min(LARGEST_ZOOM, state.view.zoom * (state.lens.power if in_lens else 1))
    layers = plan(pane.scene, View(zoom, center=point), (1, 1), method)[0].layers
    return layers[0] if layers and zoom > wireframe.ZOOMS[0] * max(1, layers[0].grid.scale) else None


def verdict(found: Explanation, extended: bool) -> tuple[str, str]:
    """In words: how the cell votes, and what comes of it."""
    vote, chosen = found.votes[4], 1 if found.falls else -1
    own = (
        f"It votes {_NAMES[vote]}, whose ends differ less."
        if vote
        else "It abstains: the differences are equal."
    )
    count = found.votes.count(chosen)
    if not extended:
        return own, "Each cell decides alone." if vote else "A tie is cut NW–SE."
    if vote == -chosen:
        return own, f"Outvoted: {count} of 9 are for {_NAMES[chosen]}."
    if vote:
        against = found.votes.count(-vote)
        return own, f"That stands: {against} of 9 are against, not 6."
    if count == found.votes.count(-chosen):
        return own, "The votes are even too, so NW–SE."
    return own, f"It follows the {count} that are for {_NAMES[chosen]}."


def _dots(places: list[Point], state: State) -> list[Sprite]:
    side = 2 * round(4 * state.ui_scale)
    boxes = (style.box_at((side, side), place, (0.5, 0.5)) for place in places)
    return [sprite for box in boxes for sprite in style.rounded(box, side, style.TEXT, style.SOLID_PANEL)]


def _panel(found: Explanation, extended: bool, title: str, state: State) -> list[Sprite]:
    """The explanation's panel, at the bottom right, or at the top right while the pointer is near."""
    scale = state.ui_scale
    gap, size, side = (round(each * scale) for each in (style.GAP, style.LETTERS, _CELL))
    extent = round(_WIDTH * scale), round(_HEIGHT * scale)
    box = style.box_at(extent, (state.size[0] - gap, state.size[1] - gap), (1, 1))
    if state.pointer and inside(state.pointer, box.grown(3 * gap)):
        box = style.box_at(extent, (state.size[0] - gap, gap), (1, 0))
    inner, row = box.grown(-gap), text.line_height(size)
    chosen = 1 if found.falls else -1

    def words(line: str, at: Point, align: Point = (0, 0), colour: style.Rgba = style.TEXT) -> Sprite:
        return style.placed(text.line(line, size, colour, inner.size[0]), at, align)

    square = style.box_at((side, side), (inner.left + 58 * scale, inner.top + row + gap))
    sprites = [
        *style.panel(box, scale),
        words(title, inner[:2], colour=style.DIM),
        *_cell(square, chosen, scale),
    ]
    for place, value in enumerate(found.luminances):
        down, right = divmod(place, 2)
        at = (
            square.right + gap / 2 if right else square.left - gap / 2,
            square.bottom if down else square.top,
        )
        sprites.append(words(f"{value:.5g}", at, (1 - right, 0.25 + down / 2)))
    if extended:
        third = side // 3
        sprites.append(words("votes", (inner.right - 3 * third, inner.top), colour=style.DIM))
        for place, vote in enumerate(found.votes):
            at = (inner.right - (3 - place % 3) * third, square.top + place // 3 * third)
            sprites += _cell(style.box_at((third, third), at).grown(-1), vote, scale, lit=place == 4)
    lines = [
        (f"{_NAMES[way]} differs by {value:.6g}", _INKS[way])
        for way, value in zip(_INKS, found.differences, strict=True)
    ]
    lines += [(line, style.TEXT) for line in verdict(found, extended)]
    step = (inner.bottom - square.bottom - gap) / len(lines)
    return sprites + [
        words(line, (inner.left, square.bottom + gap + place * step), colour=colour)
        for place, (line, colour) in enumerate(lines)
    ]


def _cell(box: Box, way: int, scale: float, lit: bool = True) -> list[Sprite]:
    """A square, with the diagonal of a vote if that is not 0."""
    square = style.rounded(box, 1, style.HIGHLIGHT, style.DIM if lit else style.HIGHLIGHT)
    return [*square, Sprite(_diagonal(box.size[0], way, 2 * scale), box)] if way else square


@lru_cache(maxsize=8)
def _diagonal(side: int, way: int, width: float) -> Bitmap:
    y, x = np.indices((side, side))
    coverage = width / 2 + 0.5 - np.abs(x - y[::way]) / math.sqrt(2)
    return Bitmap(style.painted(coverage, _INKS[way]).round().astype(np.uint8))
