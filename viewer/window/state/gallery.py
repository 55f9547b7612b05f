"""Where the gallery's thumbnails lie, and moving among them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from viewer.core.geometry import Box, Point
from viewer.core.pixels import Size
from viewer.window.state.motion import GLIDE
from viewer.window.state.state import Gallery, State, inside, with_mode

SIDES = (72, 96, 128, 176, 256, 360)  # that a thumbnail may have. These sizes are before scaling.
PADDING = 6
_CAPTION = 18
_MARGIN = 10
_BAR = 30
_STEP = 4  # pixels. A window that is being resized remakes its thumbnails only in such steps.
_ASPECTS = (2 / 3, 3 / 4, 1, 4 / 3, 3 / 2, 16 / 9)


class GalleryLayout(NamedTuple):
    """The cells, each a well for the thumbnail with a caption below."""

    area: Box  # the window above the status bar
    side: int  # one of SIDES. The wells are near that size, and fill the window's width.
    well: Size
    columns: int
    cell: tuple[int, int]
    corner: tuple[int, int]  # of the first cell, before scrolling

    @classmethod
    def of(cls, state: State) -> "GalleryLayout":
        padding, caption, margin, bar = (
            round(length * state.ui_scale) for length in (PADDING, _CAPTION, _MARGIN, _BAR)
        )
        area = Box(0, 0, state.size[0], max(1, state.size[1] - bar))
        # Even a small window holds two columns and two rows.
        across, down = min(1, state.thumbnail_aspect), min(1, 1 / state.thumbnail_aspect)
        room = min(
            ((area.right - 2 * margin) // 2 - 2 * padding) / across,
            ((area.bottom - 2 * margin) // 2 - 2 * padding - caption) / down,
        )
        fitting = [side for side in SIDES if side <= state.thumbnail_side and side * state.ui_scale <= room]
        side = max(fitting, default=SIDES[0])
        columns = max(1, round((area.right - 2 * margin) / (side * state.ui_scale * across + 2 * padding)))
        width = max(_STEP + 2 * padding, (area.right - 2 * margin) // columns)
        well_width = (width - 2 * padding) // _STEP * _STEP
        well = well_width, round(well_width / state.thumbnail_aspect)
        corner = ((area.right - columns * width) // 2, margin)
        return cls(area, side, well, columns, (width, well[1] + 2 * padding + caption), corner)

    @property
    def page(self) -> float:
        """The rows that show at once."""
        return max(1, (self.area.bottom - 2 * self.corner[1]) / self.cell[1])

    def rows(self, count: int) -> int:
        return math.ceil(count / self.columns)

    def last_scroll(self, count: int) -> float:
        return max(0, self.rows(count) - self.page)

    def box(self, index: int, scroll: float) -> Box:
        row, column = divmod(index, self.columns)
        left = self.corner[0] + column * self.cell[0]
        top = self.corner[1] + row * self.cell[1] - round(scroll * self.cell[1])
        return Box(left, top, left + self.cell[0], top + self.cell[1])

    def visible(self, count: int, scroll: float) -> range:
        top = scroll - self.corner[1] / self.cell[1]
        bottom = top + self.area.bottom / self.cell[1]
        return range(max(0, math.floor(top)) * self.columns, min(count, math.ceil(bottom) * self.columns))

    def index_at(self, gallery: Gallery, point: Point) -> int | None:
        shown = self.visible(gallery.files, gallery.scroll) if inside(point, self.area) else ()
        return next((index for index in shown if inside(point, self.box(index, gallery.scroll))), None)


def opened(state: State, count: int, selected: int) -> State:
    """The state with the gallery as its bottom mode, and the selected row near the middle."""
    layout = GalleryLayout.of(state)
    before = state.gallery or Gallery(count, selected)
    gallery = Gallery(count, selected, marked=before.marked, anchor=before.anchor)
    state = with_mode(state if state.gallery else replace(state, modes=()), gallery)
    return at_once(scrolled(state, selected // layout.columns - int(layout.page - 1) // 2))


def selected(state: State, index: int) -> State:
    """The state with that thumbnail chosen, and scrolled into view."""
    layout, gallery = GalleryLayout.of(state), state.required(Gallery)
    index = max(0, min(gallery.files - 1, index))
    row = index // layout.columns
    goal = max(row + 1 - layout.page, min(row, gallery.goal))
    return scrolled(with_mode(state, gallery._replace(selected=index, goal=goal)), 0)


def relisted(state: State, entries: Sequence[object], index: int) -> State:
    """The state for a list that has changed. An empty one closes the gallery."""
    gallery = state.required(Gallery)
    gallery = gallery._replace(files=len(entries), marked=gallery.marked.intersection(entries))
    return selected(with_mode(state, gallery), index) if entries else replace(state, modes=())


def stepped(state: State, cells: int = 0, rows: int = 0, pages: int = 0) -> State:
    layout, gallery = GalleryLayout.of(state), state.required(Gallery)
    row = gallery.selected // layout.columns
    rows = max(-row, min(layout.rows(gallery.files) - 1 - row, rows + pages * int(layout.page)))
    return selected(state, gallery.selected + cells + rows * layout.columns)


def scrolled(state: State, rows: float) -> State:
    gallery = state.required(Gallery)
    goal = max(0, min(GalleryLayout.of(state).last_scroll(gallery.files), gallery.goal + rows))
    return with_mode(state, gallery._replace(goal=goal))


def scrolled_to(state: State, y: float) -> State:
    """The state with the scrollbar's thumb at that height."""
    layout, gallery = GalleryLayout.of(state), state.required(Gallery)
    row = y / layout.area.bottom * layout.rows(gallery.files) - layout.page / 2
    return at_once(scrolled(state, row - gallery.goal))


def resized_thumbnails(state: State, steps: int) -> State:
    side = SIDES[max(0, min(len(SIDES) - 1, SIDES.index(GalleryLayout.of(state).side) + steps))]
    return laid_out_again(replace(state, thumbnail_side=side))


def shaped_for(state: State, pictures: Sequence[Size]) -> State:
    """The state with wells of the shape that suits the median of these pictures, which then leave no gaps."""
    usual = sorted(width / height for width, height in pictures)[len(pictures) // 2]
    aspect = min(_ASPECTS, key=lambda each: abs(math.log(each / usual)))
    return (
        state if aspect == state.thumbnail_aspect else laid_out_again(replace(state, thumbnail_aspect=aspect))
    )


def laid_out_again(state: State) -> State:
    return opened(state, state.gallery.files, state.gallery.selected) if state.gallery else state


def at_once(state: State) -> State:
    gallery = state.required(Gallery)
    return with_mode(state, gallery._replace(scroll=gallery.goal))


def glide(state: State, seconds: float) -> State:
    gallery = state.gallery
    if gallery is None or gallery.scroll == gallery.goal:
        return state
    left = (gallery.scroll - gallery.goal) * math.exp(-seconds / GLIDE)
    return with_mode(state, gallery._replace(scroll=gallery.goal + (left if abs(left) > 0.003 else 0)))
