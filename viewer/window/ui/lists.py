"""Rows of one height: the lines of a table, and a list that scrolls."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest

from msgspec import Struct

from viewer.core.geometry import Point
from viewer.window.settings.chords import Chord, Key, MouseButton
from viewer.window.ui import style
from viewer.window.ui.canvas import Canvas, Drag, Spot, Widget
from viewer.window.ui.rect import LEFT, Extent, Rect
from viewer.window.ui.style import Rgba

_ROWS_A_NOTCH = 3


class Heading(Struct):
    """A title in small capitals, with a rule to the end of its row."""

    title: str

    def extent(self, canvas: Canvas, room: Extent) -> Extent:
        return room[0], style.LINE

    def paint(self, canvas: Canvas, rect: Rect) -> None:
        words = canvas.text(
            self.title.upper(), rect.point(LEFT), LEFT, style.DIM, style.SMALL_LETTERS, rect.width
        )
        rule = Rect(words.right + 8, rect.point(LEFT)[1], rect.right - words.right - 16, 1)
        canvas.fill(rule, style.RULE)


class Pair(Struct):
    """A line of a table: a name, and its value from `indent` on."""

    name: str = ""
    value: str = ""
    indent: float = 0
    name_colour: Rgba = style.DIM

    def extent(self, canvas: Canvas, room: Extent) -> Extent:
        return room[0], style.LINE

    def paint(self, canvas: Canvas, rect: Rect) -> None:
        left, y = rect.point(LEFT)
        if self.name:
            canvas.text(self.name, (left, y), LEFT, self.name_colour, room=self.indent - 4)
        if self.value:
            canvas.text(self.value, (left + self.indent, y), LEFT, room=rect.width - self.indent)


def table(
    canvas: Canvas, rows: Iterable[tuple[str, str]], width: float, indent: float, most_lines: int
) -> list[Pair]:
    """The lines of a table of names and values, each wrapped to its column."""
    lines = []
    for name, value in rows:
        names, values = canvas.wrapped(name, indent - 4, 3), canvas.wrapped(value, width - indent, most_lines)
        lines += [Pair(left, right, indent) for left, right in zip_longest(names, values, fillvalue="")]
    return lines


class Scroll:
    """How far a List is scrolled. Its owner keeps it from frame to frame, and the List tells it its rows."""

    def __init__(self) -> None:
        self.first = 0.0  # the row at the top
        self.shown = 0
        self.total = 0

    def by(self, rows: float) -> None:
        self.first = max(0, min(self.total - self.shown, self.first + rows))

    def reveal(self, row: int) -> None:
        """Scroll just far enough for the row to show."""
        self.first = min(row, max(self.first, row + 1 - self.shown)) if self.shown else self.first

    def rows_for(self, chord: Chord) -> int:
        """How far a key scrolls. It is 0 for any other key, and while every row shows."""
        page = self.shown - 1
        steps: dict[str, int] = {Key.UP: -1, Key.DOWN: 1, Key.PAGE_UP: -page, Key.PAGE_DOWN: page}
        return steps.get(chord.key, 0) if self.total > self.shown else 0

    def wheel(self, notch: Chord, notches: float) -> bool:
        if notch.key in (MouseButton.WHEEL_UP, MouseButton.WHEEL_DOWN):
            self.by(-_ROWS_A_NOTCH * notches)
        return True


class List(Struct):
    """As many of the rows as there is room for. With a `scroll`, the wheel and a drag reach the others."""

    rows: Sequence[Widget]
    width: float
    scroll: Scroll | None = None
    row_height: float = style.LINE

    def extent(self, canvas: Canvas, room: Extent) -> Extent:
        return min(room[0], self.width), self._fitting(room[1]) * self.row_height

    def paint(self, canvas: Canvas, rect: Rect) -> None:
        shown, total = self._fitting(rect.height), len(self.rows)
        first = 0
        if scroll := self.scroll:
            scroll.shown, scroll.total = shown, total
            scroll.by(0)
            first = round(scroll.first)

            def dragged(start: Point, end: Point) -> None:
                scroll.by((end[1] - start[1]) / rect.height * total)

            canvas.add(Spot(rect.grown(style.GAP), wheel=scroll.wheel, grab=lambda *_: Drag(dragged)))
        for place, row in enumerate(self.rows[first : first + shown]):
            row.paint(
                canvas, Rect(rect.left, rect.top + place * self.row_height, rect.width, self.row_height)
            )
        if shown < total:
            scrollbar(canvas, Rect(rect.right, rect.top, 4, rect.height), first, shown, total)

    def _fitting(self, height: float) -> int:
        return min(len(self.rows), max(1, int(height / self.row_height + 0.001)))


def scrollbar(canvas: Canvas, track: Rect, first: float, shown: float, total: float) -> None:
    """Paint a scrollbar's thumb, when `shown` of `total` rows are in view, from `first` on."""
    length = min(track.height, max(6 * track.width, track.height * shown / total))
    thumb = track.part((track.width, length), (0, first / (total - shown)))
    canvas.rounded(thumb, track.width, (255, 255, 255, 90))
