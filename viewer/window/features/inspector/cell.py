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
from viewer.rendering.gpu.shapes import Bitmap
from viewer.rendering.plan import Layer, plan
from viewer.window.background import Latest
from viewer.window.features.inspector.pointing import places_of, point_under_pointer
from viewer.window.ui import bitmaps, style
from viewer.window.ui.canvas import Canvas
from viewer.window.ui.rect import BOTTOM_LEFT, BOTTOM_RIGHT, MIDDLE, RIGHT, TOP_RIGHT, Rect
from viewer.window.ui.widgets import Column, Graphic, Label, Panel
from viewer.window.view.frame import Pane
from viewer.window.view.state import State

_WIDTH = 270
_CELL = 66
_INKS = {1: style.opaque(wireframe.FALLING), -1: style.opaque(wireframe.RISING)}
_NAMES = {1: "NW–SE", -1: "NE–SW"}


class CellExplainer:
    def __init__(self, tasks: Tasks) -> None:
        self._vertices: Latest[Stored] = Latest(tasks)

    def paint(self, canvas: Canvas, state: State, pane: Pane) -> None:
        """A dot on each corner of the cell, and a panel. `pane` is the one that holds the pointer."""
        if pane.scene.size != state.picture or not (point := point_under_pointer(state, pane.scene)):
            return
        if not (layer := _wired_layer(state, pane, point)):
            return
        grid = layer.grid
        extended = not isinstance(layer.surface, TriangleSurface) or layer.surface.guide is DDT.guide
        ((x, y),) = project(grid.from_picture, [point])
        cell = Box(math.floor(x), math.floor(y), math.floor(x) + 1, math.floor(y) + 1)
        if min(cell) < 0 or cell.right >= grid.size[0] or cell.bottom >= grid.size[1]:
            return
        around = Box(cell.left - 1, cell.top - 1, cell.right + 2, cell.bottom + 2)
        read = partial(grid.read, around)
        stored = (
            read() if grid.ready(around) else self._vertices.get((grid.key, around), read, stand_in=False)
        )
        if stored is None:
            return
        corners = places_of(project(inverse(grid.from_picture), cell.corners), state, pane.scene)
        for corner in corners:
            canvas.rounded(
                Rect.placed((8, 8), canvas.point(corner), MIDDLE), 4, style.TEXT, style.SOLID_PANEL
            )
        title = f"cell {cell.left}, {cell.top}"
        if grid.scale != 1:
            title += f" of the grid at {grid.scale:g}×"
        _paint_panel(canvas, explain(stored, extended), extended, title)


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


def _paint_panel(canvas: Canvas, found: Explanation, extended: bool, title: str) -> None:
    """Paint the explanation at the bottom right, or at the top right while the pointer is near there."""
    lines = [
        Label(f"{_NAMES[way]} differs by {value:.6g}", _INKS[way])
        for way, value in zip(_INKS, found.differences, strict=True)
    ]
    lines += map(Label, verdict(found, extended))
    diagram = Graphic(_WIDTH, _CELL + 2 * style.GAP, partial(_paint_diagram, found, extended))
    panel = Panel(Column([Label(title, style.DIM), diagram, *lines], gap=0), solid=False)
    usual_place = canvas.window.part(panel.extent(canvas, canvas.window.extent), BOTTOM_RIGHT)
    canvas.dock(
        panel,
        TOP_RIGHT if usual_place.grown(4 * style.GAP, 9 * style.GAP).holds(canvas.pointer) else BOTTOM_RIGHT,
    )


def _paint_diagram(found: Explanation, extended: bool, canvas: Canvas, rect: Rect) -> None:
    """The cell with the luminance of each corner and, to its right, the nine votes."""
    square = Rect(rect.left + 58, rect.top + style.GAP, _CELL, _CELL)
    _paint_cell(canvas, square, 1 if found.falls else -1)
    for place, value in enumerate(found.luminances):
        down, right = divmod(place, 2)
        canvas.text(
            f"{value:.5g}", square.grown(style.GAP / 2, 0).point((right, down)), (1 - right, 0.25 + down / 2)
        )
    if extended:
        votes, third = rect.part((_CELL, _CELL), RIGHT), _CELL / 3
        canvas.text("votes", (votes.left, rect.top), BOTTOM_LEFT, style.DIM)
        for place, vote in enumerate(found.votes):
            row, column = divmod(place, 3)
            _paint_cell(
                canvas, votes.part((third, third), (column / 2, row / 2)).grown(-1), vote, lit=place == 4
            )


def _paint_cell(canvas: Canvas, square: Rect, way: int, lit: bool = True) -> None:
    """A square, with the diagonal of a vote if that is not 0."""
    canvas.rounded(square, 1, style.HIGHLIGHT, style.DIM if lit else style.HIGHLIGHT)
    if way:
        canvas.image(_diagonal(canvas.pixels(square.width), way, 2 * canvas.scale), square)


@lru_cache(maxsize=8)
def _diagonal(side: int, way: int, width: float) -> Bitmap:
    y, x = np.indices((side, side))
    coverage = width / 2 + 0.5 - np.abs(x - y[::way]) / math.sqrt(2)
    return bitmaps.covered(coverage, _INKS[way])
