"""All that lies over the picture in one frame: shapes to draw, and labelled spots that take the mouse.

A canvas is painted afresh for every frame, from the bottom up, and then thrown away.
"""

import contextlib
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

from msgspec import Struct

from viewer.core.geometry import Box, Point
from viewer.core.pixels import Size
from viewer.rendering.gpu.shapes import Bitmap, Shape, Sprite
from viewer.window.settings.chords import Chord, MouseButton
from viewer.window.ui import bitmaps, icons, style
from viewer.window.ui.rect import MIDDLE, TOP_LEFT, Align, Extent, Rect
from viewer.window.ui.style import Rgba

_LEAST_HEIGHT = 40  # A docked panel is never asked to shrink below this.


class Drag(NamedTuple):
    """What the mouse has taken hold of."""

    move: Callable[[Point, Point], object] = lambda start, end: None
    drop: Callable[[], object] = lambda: None


class Spot(Struct):
    """A part of the window with a label, or with a use for the mouse.

    Each event goes to the spots under the pointer, topmost first, until one takes it: by returning True, or a
    Drag. A click or a notch of the wheel that none takes is looked up as a key is.
    """

    rect: Rect
    label: str = ""
    click: Callable[[Chord, Point], bool] | None = None
    grab: Callable[[Chord, Point], Drag | None] | None = None
    wheel: Callable[[Chord, float], bool] | None = None  # by so many notches; up and left are positive
    hover: Callable[[], object] | None = None
    solid: bool = False  # It hides the picture, so it takes any left click or drag that would pass it.
    # True if its handlers get points in the screen's pixels, as the view has them, and not in logical ones.
    in_screen_pixels: bool = False


class Widget(Protocol):
    def extent(self, canvas: "Canvas", room: Extent) -> Extent:
        """How much it would take of this room. What cannot shrink may ask for more."""

    def paint(self, canvas: "Canvas", rect: Rect) -> None: ...


class Canvas:
    def __init__(self, size: Size, scale: float, pointer: Point | None = None) -> None:
        """`size` and `pointer` are in the screen's pixels, of which `scale` make a logical one."""
        self.scale = scale
        self.window = Rect(0, 0, size[0] / scale, size[1] / scale)
        # The pointer in logical pixels; None if no widget is to light up under it.
        self.pointer = pointer and (pointer[0] / scale, pointer[1] / scale)
        self.shapes: list[Shape] = []
        self.spots: list[Spot] = []
        self.tooltips: list[tuple[Widget, Point]] = []  # each to stand above its point, over everything else
        self._docked: list[tuple[Rect, Align]] = []
        self._opacity = 1.0

    # Placing widgets

    def dock(self, widget: Widget, align: Align, optional: bool = False) -> Rect | None:
        """Paint a widget at a side or a corner of the window, clear of those that were docked before it.

        Where they leave no room it lies over them or, if it is `optional`, is left out.
        """
        whole = self.window.grown(-style.GAP)
        extent = widget.extent(self, whole.extent)
        rect = whole.part(extent, align)
        free = self._free_part(whole.part((extent[0], whole.height), align))
        if free.height < extent[1]:
            extent = widget.extent(self, (whole.width, max(free.height, _LEAST_HEIGHT)))
        if extent[1] <= free.height:
            rect = free.part(extent, align)
        elif optional:
            return None
        self.reserve(rect, align)
        widget.paint(self, rect.kept_within(self.window))
        return rect

    def reserve(self, rect: Rect, align: Align) -> None:
        """Keep later docking off a rectangle."""
        self._docked.append((rect, align))

    def place(self, widget: Widget, at: Point, align: Align) -> Rect:
        """Paint a widget with its point `align` at `at`, or as near as keeps it inside the window."""
        extent = widget.extent(self, self.window.grown(-style.GAP).extent)
        rect = Rect.placed(extent, at, align).kept_within(self.window)
        widget.paint(self, rect)
        return rect

    def centre(self, widget: Widget) -> Rect:
        return self.place(widget, self.window.point(MIDDLE), MIDDLE)

    def _free_part(self, column: Rect) -> Rect:
        """What the docked widgets leave of a column of the window, between its top and its bottom."""
        top, bottom = column.top, column.bottom
        for rect, align in self._docked:
            if not rect.overlaps(column):
                continue
            if align[1] == 0:
                top = max(top, rect.bottom + style.GAP / 2)
            else:
                bottom = min(bottom, rect.top - style.GAP / 2)
        return Rect(column.left, top, column.width, bottom - top)

    # Taking the mouse

    def add(self, spot: Spot) -> None:
        self.spots.append(spot)

    def button(self, rect: Rect, label: str, run: Callable[[], object]) -> None:
        """Make a left click on the rectangle call `run`."""

        def click(chord: Chord, _: Point) -> bool:
            if chord.key == MouseButton.LEFT:
                run()
            return chord.key == MouseButton.LEFT

        self.add(Spot(rect, label, click))

    def spots_at(self, point: Point) -> list[Spot]:
        """The spots at a point in the screen's pixels, topmost first."""
        logical = point[0] / self.scale, point[1] / self.scale
        return [spot for spot in reversed(self.spots) if spot.rect.holds(logical)]

    # Painting

    @contextlib.contextmanager
    def faded(self, opacity: float) -> Iterator[None]:
        before = self._opacity
        self._opacity *= opacity
        try:
            yield
        finally:
            self._opacity = before

    def image(self, bitmap: Bitmap, rect: Rect) -> None:
        """Stretch a bitmap over a rectangle."""
        if rect.width > 0 and rect.height > 0:
            self.shapes.append(Sprite(bitmap, self.box(rect), self._opacity))

    def stamp(self, bitmap: Bitmap, at: Point, align: Align = TOP_LEFT) -> Rect:
        """Paint a bitmap pixel for pixel."""
        width, height = bitmap.size
        rect = Rect.placed((width / self.scale, height / self.scale), at, align)
        self.image(bitmap, rect)
        return rect

    def fill(self, rect: Rect, colour: Rgba) -> None:
        self.image(bitmaps.dot(colour), rect)

    def rounded(
        self, rect: Rect, radius: float, colour: Rgba, edge: Rgba | None = None, edge_width: float = 1
    ) -> None:
        box = self.box(rect)
        corner = min(self.pixels(radius), min(box.size) // 2)
        if corner < 1:
            self.fill(rect, colour)
            return
        parts = bitmaps.rounded_parts(box.size[0], corner, colour, edge or colour, self.pixels(edge_width))
        rows = (box.top, box.top + corner, box.bottom - corner, box.bottom)
        for part, top, bottom in zip(parts, rows, rows[1:], strict=False):
            self.shapes.append(Sprite(part, Box(box.left, top, box.right, bottom), self._opacity))

    def panel(self, rect: Rect, colour: Rgba = style.PANEL) -> None:
        """The background of a panel."""
        edge = (colour[0] + 36, colour[1] + 36, colour[2] + 38, colour[3])
        self.rounded(rect, style.RADIUS, colour, edge)

    def icon(self, name: str, at: Point, colour: Rgba, side: float = icons.GRID, stroke: float = 1.3) -> None:
        """One of assets/icons.toml, centred on a point."""
        self.stamp(icons.icon(name, self.pixels(side), stroke * self.scale, colour), at, MIDDLE)

    def text(
        self,
        words: str,
        at: Point,
        align: Align = TOP_LEFT,
        colour: Rgba = style.TEXT,
        letters: float = style.LETTERS,
        room: float = math.inf,
    ) -> Rect:
        """One line of text, which becomes a spot's label too. If wider than `room`, it loses its middle."""
        from viewer.window.ui import text  # The first picture does not wait for the fonts.

        rect = self.stamp(text.line(words, self.pixels(letters), colour, room * self.scale + 0.5), at, align)
        if words:
            self.add(Spot(rect, words))
        return rect

    # Measuring

    def text_extent(self, words: str, letters: float = style.LETTERS) -> Extent:
        from viewer.window.ui import text

        size = self.pixels(letters)
        return text.width(words, size) / self.scale, text.line_height(size) / self.scale

    def wrapped(self, words: str, room: float, most: int, letters: float = style.LETTERS) -> list[str]:
        """The words broken at spaces into at most `most` lines, the last of which may be too long."""
        from viewer.window.ui import text

        return text.wrapped(words, self.pixels(letters), room * self.scale + 0.5, most)

    def pixels(self, length: float) -> int:
        """A logical length in whole pixels of the screen."""
        return max(1, round(length * self.scale))

    def box(self, rect: Rect) -> Box:
        """A rectangle in the screen's pixels. Its size is rounded by itself, so equal lines stay equal."""
        left, top = math.floor(rect.left * self.scale + 0.499), math.floor(rect.top * self.scale + 0.499)
        return Box(left, top, left + self.pixels(rect.width), top + self.pixels(rect.height))

    def rect(self, box: Box) -> Rect:
        """A box of the screen's pixels as a logical rectangle."""
        return Rect(*(length / self.scale for length in (box.left, box.top, *box.size)))

    def point(self, point: Point) -> Point:
        """A point in the screen's pixels as a logical one."""
        return point[0] / self.scale, point[1] / self.scale
