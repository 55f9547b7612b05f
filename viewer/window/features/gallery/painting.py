"""Painting the gallery's cells and its status bar."""

from collections.abc import Sequence
from typing import NamedTuple

from viewer.window.features.gallery.grid import PADDING, GalleryGrid
from viewer.window.features.gallery.thumbnails import Thumbnail
from viewer.window.ui import style
from viewer.window.ui.canvas import Canvas
from viewer.window.ui.rect import BOTTOM, LEFT, MIDDLE, RIGHT, TOP, Rect

_PLACEHOLDER: style.Rgba = (255, 255, 255, 10)
_MARKED = style.translucent(style.ACCENT, 70)


class Cell(NamedTuple):
    name: str
    badges: Sequence[str]
    thumbnail: Thumbnail | None
    has_cursor: bool
    is_marked: bool
    is_selected: bool  # Actions apply to it: it is marked, or has the cursor while nothing is.


def paint_cell(canvas: Canvas, grid: GalleryGrid, rect: Rect, cell: Cell) -> None:
    """Paint a thumbnail directly above its name, so that no name seems to belong to the next row."""
    if cell.is_selected or cell.has_cursor:
        fill = _MARKED if cell.is_marked else style.HIGHLIGHT if cell.is_selected else style.CLEAR
        cursor = style.ACCENT if cell.is_selected else style.DIM
        canvas.rounded(rect.grown(-1), style.RADIUS, fill, cursor if cell.has_cursor else fill, 1.5)
    well = rect.grown(-PADDING).part(grid.well, TOP)
    x, y = well.point(BOTTOM)
    colour = style.TEXT if cell.is_selected else style.DIM
    canvas.text(cell.name, (x, y + PADDING / 2), TOP, colour, style.SMALL_LETTERS, rect.width - 2 * PADDING)
    _paint_thumbnail(canvas, well, cell.thumbnail)
    if cell.badges:
        words = "  ".join(cell.badges)
        width, height = canvas.text_extent(words, 9)
        badge = Rect.placed((min(well.width, width + 6), height), (x, y - 3), BOTTOM)
        canvas.rounded(badge, 3, style.PANEL)
        canvas.text(words, badge.point(MIDDLE), MIDDLE, letters=9, room=well.width)


def paint_status_bar(canvas: Canvas, grid: GalleryGrid, left: str, right: str) -> None:
    bar = Rect(0, grid.area.bottom, canvas.window.width, canvas.window.height - grid.area.bottom)
    canvas.fill(bar, style.SOLID_PANEL)
    canvas.fill(bar._replace(height=1), style.RULE)
    canvas.reserve(bar, BOTTOM)
    inner = bar.grown(-1.5 * style.GAP, 0)
    place = canvas.text(right, inner.point(RIGHT), RIGHT, style.DIM)
    canvas.text(left, inner.point(LEFT), LEFT, room=place.left - inner.left - 1.5 * style.GAP)


def _paint_thumbnail(canvas: Canvas, well: Rect, made: Thumbnail | None) -> None:
    if made and made.bitmap:
        # One that was made for another size of well is stretched, until its successor is ready.
        room = canvas.box(well).size
        share = min(max(room) / max(made.well), room[0] / made.bitmap.size[0], room[1] / made.bitmap.size[1])
        width, height = canvas.point(made.bitmap.size)
        canvas.image(made.bitmap, well.part((share * width, share * height), BOTTOM))
        return
    canvas.fill(well, _PLACEHOLDER)
    if made:
        canvas.text("unreadable", well.point(MIDDLE), MIDDLE, style.DIM, style.SMALL_LETTERS, well.width)
