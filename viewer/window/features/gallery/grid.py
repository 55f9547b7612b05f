"""Where the gallery's cells lie, in logical pixels. Each is a well for the thumbnail, with a name below."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from viewer.core.geometry import Point
from viewer.core.pixels import Size
from viewer.window.ui.rect import Extent, Rect

SIDES = (72, 96, 128, 176, 256, 360)  # the sizes that a thumbnail may have
PADDING = 6
_CAPTION = 18
_MARGIN = 10
_STATUS_BAR = 30
_STEP = 4  # A window that is being resized remakes its thumbnails only in such steps.
_ASPECTS = (2 / 3, 3 / 4, 1, 4 / 3, 3 / 2, 16 / 9)


class GalleryGrid(NamedTuple):
    """The cells' layout in one window. Its methods take the scroll as a number of rows."""

    area: Rect  # the window above the status bar
    side: int  # one of SIDES. The wells are near that size, and fill the window's width.
    well: Extent
    columns: int
    cell: Extent

    @property
    def page(self) -> float:
        """The rows that show at once."""
        return max(1, (self.area.height - 2 * _MARGIN) / self.cell[1])

    def rows(self, count: int) -> int:
        return math.ceil(count / self.columns)

    def last_scroll(self, count: int) -> float:
        return max(0, self.rows(count) - self.page)

    def rect(self, index: int, scroll: float) -> Rect:
        row, column = divmod(index, self.columns)
        width, height = self.cell
        left = (self.area.width - self.columns * width) // 2
        return Rect(left + column * width, _MARGIN + (row - scroll) * height, width, height)

    def visible(self, count: int, scroll: float) -> range:
        top = scroll - _MARGIN / self.cell[1]
        bottom = top + self.area.height / self.cell[1]
        return range(max(0, math.floor(top)) * self.columns, min(count, math.ceil(bottom) * self.columns))

    def index_at(self, count: int, scroll: float, point: Point) -> int | None:
        shown = self.visible(count, scroll) if self.area.holds(point) else ()
        return next((index for index in shown if self.rect(index, scroll).holds(point)), None)


@lru_cache(maxsize=1)
def grid_for(window: Extent, wanted_side: int, aspect: float) -> GalleryGrid:
    """The grid for wells of that width over height. Even a small window gets two columns and two rows."""
    area = Rect(0, 0, window[0], max(1, window[1] - _STATUS_BAR))
    width, height = area.grown(-_MARGIN).extent
    across, down = min(1, aspect), min(1, 1 / aspect)
    room = min((width // 2 - 2 * PADDING) / across, (height // 2 - 2 * PADDING - _CAPTION) / down)
    side = max((side for side in SIDES if side <= min(wanted_side, room)), default=SIDES[0])
    columns = max(1, round(width / (side * across + 2 * PADDING)))
    cell_width = max(_STEP + 2 * PADDING, width // columns)
    well_width = (cell_width - 2 * PADDING) // _STEP * _STEP
    well = well_width, round(well_width / aspect)
    return GalleryGrid(area, side, well, columns, (cell_width, well[1] + 2 * PADDING + _CAPTION))


def usual_aspect(pictures: Sequence[Size]) -> float:
    """The shape of well that suits the median of these pictures, which then leave no gaps."""
    median = sorted(width / height for width, height in pictures)[len(pictures) // 2]
    return min(_ASPECTS, key=lambda aspect: abs(math.log(aspect / median)))
