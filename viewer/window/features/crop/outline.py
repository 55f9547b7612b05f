"""Dotted lines over the picture: one that is being drawn, and the outline of a crop that is kept."""

import math

from viewer.core.framing import from_rotated_box
from viewer.core.geometry import Point, project
from viewer.core.view import View, to_output
from viewer.window.library.crops import KeptCrop
from viewer.window.ui import style
from viewer.window.ui.canvas import Canvas
from viewer.window.ui.rect import MIDDLE, Rect
from viewer.window.view.state import State


def paint_dotted(canvas: Canvas, start: Point, end: Point, most: int = 400) -> None:
    dots = max(1, min(most, round(math.dist(start, end) / 7)))
    for dot in range(dots + 1):
        x, y = (first + (last - first) * dot / dots for first, last in zip(start, end, strict=True))
        if canvas.window.holds((x, y)):
            canvas.rounded(Rect.placed((6, 6), (x, y), MIDDLE), 3, style.ACCENT, style.SOLID_PANEL)


def paint_kept(canvas: Canvas, state: State, crop: KeptCrop) -> None:
    """The crop's outline on the picture, however that is now zoomed and rotated."""
    to_picture = from_rotated_box(crop.orienting(View()), crop.picture)
    corners = project(to_output(state.view, state.picture, state.size) @ to_picture, crop.box.corners)
    for start, end in zip(corners, corners[1:] + corners[:1], strict=True):
        paint_dotted(canvas, canvas.point(start), canvas.point(end), most=40)
