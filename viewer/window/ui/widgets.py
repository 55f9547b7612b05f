"""The widgets that panels are declared from. Each is a value that can measure itself and paint itself.

    question = Column([Label("Are you sure?"), Row([Button("Yes", go_on), Button("No", close)])])
    canvas.dock(Panel(question), BOTTOM)

A new kind needs only the two methods of `canvas.Widget`. lists.py has tables and scrolling.
"""

from collections.abc import Callable, Sequence

from msgspec import Struct

from viewer.window.ui import style
from viewer.window.ui.canvas import Canvas, Spot, Widget
from viewer.window.ui.line import Line
from viewer.window.ui.rect import LEFT, MIDDLE, Extent, Rect
from viewer.window.ui.style import Rgba

_CONTROL = 26  # the height of a button or a field
_CHOSEN = style.translucent(style.ACCENT, 56)
_WELL: Rgba = (12, 13, 17, 255)


class Label(Struct):
    words: str
    colour: Rgba = style.TEXT
    letters: float = style.LETTERS
    width: float = 0  # at least
    lines: int = 1  # the most lines that each paragraph may wrap into

    def extent(self, canvas: Canvas, room: Extent) -> Extent:
        extents = [canvas.text_extent(line, self.letters) for line in self._wrapped(canvas, room[0])]
        widest = max(width for width, _ in extents)
        return min(room[0], max(self.width, widest)), sum(height for _, height in extents)

    def paint(self, canvas: Canvas, rect: Rect) -> None:
        lines = self._wrapped(canvas, rect.width)
        height = canvas.text_extent("", self.letters)[1]
        top = rect.top + (rect.height - len(lines) * height) / 2
        for number, line in enumerate(lines):
            at = rect.left, top + number * height
            canvas.text(line, at, colour=self.colour, letters=self.letters, room=rect.width)

    def _wrapped(self, canvas: Canvas, room: float) -> list[str]:
        if self.lines == 1:
            return [self.words]
        paragraphs = self.words.split("\n")
        return [line for each in paragraphs for line in canvas.wrapped(each, room, self.lines, self.letters)]


class Button(Struct):
    label: str
    run: Callable[[], object]
    on: bool = False  # It is the chosen one, or the one that Enter presses.

    def extent(self, canvas: Canvas, room: Extent) -> Extent:
        return min(room[0], max(_CONTROL, canvas.text_extent(self.label)[0] + 16)), _CONTROL

    def paint(self, canvas: Canvas, rect: Rect) -> None:
        canvas.rounded(rect, 4, _CHOSEN if self.on else style.RULE)
        if rect.holds(canvas.pointer):
            canvas.rounded(rect, 4, style.HIGHLIGHT)
        colour = style.ACCENT if self.on else style.TEXT
        canvas.text(self.label, rect.point(MIDDLE), MIDDLE, colour, room=rect.width)
        canvas.button(rect, "", self.run)


class ProgressBar(Struct):
    share: float

    def extent(self, canvas: Canvas, room: Extent) -> Extent:
        return min(room[0], 120), _CONTROL

    def paint(self, canvas: Canvas, rect: Rect) -> None:
        canvas.fill(rect.part((rect.width, 5), LEFT), style.HIGHLIGHT)
        canvas.fill(rect.part((self.share * rect.width, 5), LEFT), style.ACCENT)


class TextField(Struct):
    """Text that is being typed. A long one shows the part around the caret."""

    line: Line

    def extent(self, canvas: Canvas, room: Extent) -> Extent:
        return min(room[0], 460), _CONTROL

    def paint(self, canvas: Canvas, rect: Rect) -> None:
        line, inner = self.line, rect.grown(-6, -4)

        def width(start: int, stop: int) -> float:
            return canvas.text_extent(line.text[start : max(start, stop)])[0]

        first = last = line.caret
        while first and width(first - 1, last) <= inner.width - 36:
            first -= 1
        while last < len(line.text) and width(first, last + 1) <= inner.width:
            last += 1
        start, stop, caret = (width(first, min(place, last)) for place in (*line.selection, line.caret))
        canvas.rounded(rect, 4, _WELL)
        canvas.fill(inner._replace(left=inner.left + start, width=stop - start), _CHOSEN)
        canvas.text(line.text[first:last], inner.point(LEFT), LEFT)
        canvas.fill(inner._replace(left=inner.left + caret, width=1), style.ACCENT)


class Graphic(Struct):
    """A part of a fixed extent that a function paints, such as a histogram. With none, it is a space."""

    width: float
    height: float = 0
    painter: Callable[[Canvas, Rect], object] | None = None

    def extent(self, canvas: Canvas, room: Extent) -> Extent:
        return min(room[0], self.width), self.height

    def paint(self, canvas: Canvas, rect: Rect) -> None:
        if self.painter:
            self.painter(canvas, rect)


SPACE = Graphic(style.GAP)


class Row(Struct):
    """Widgets side by side. They wrap where the room is too narrow."""

    children: Sequence[Widget]
    gap: float = 4

    def extent(self, canvas: Canvas, room: Extent) -> Extent:
        places = self._places(canvas, room)
        return max(place.right for place in places), places[-1].bottom

    def paint(self, canvas: Canvas, rect: Rect) -> None:
        for child, (left, top, *extent) in zip(self.children, self._places(canvas, rect.extent), strict=True):
            child.paint(canvas, Rect(rect.left + left, rect.top + top, *extent))

    def _places(self, canvas: Canvas, room: Extent) -> list[Rect]:
        extents = [child.extent(canvas, room) for child in self.children]
        height = max(height for _, height in extents)
        places = []
        left = top = 0.0
        for width, _ in extents:
            if left and left + width > room[0] + 0.01:
                left, top = 0, top + height + 4
            places.append(Rect(left, top, width, height))
            left += width + self.gap
        return places


class Column(Struct):
    children: Sequence[Widget]
    gap: float = 6

    def extent(self, canvas: Canvas, room: Extent) -> Extent:
        widths, heights = zip(*(child.extent(canvas, room) for child in self.children), strict=True)
        return max(widths), sum(heights) + self.gap * (len(heights) - 1)

    def paint(self, canvas: Canvas, rect: Rect) -> None:
        top = rect.top
        for child in self.children:
            width, height = child.extent(canvas, rect.extent)
            child.paint(canvas, Rect(rect.left, top, width, height))
            top += height + self.gap


class Panel(Struct):
    child: Widget
    colour: Rgba = style.PANEL
    padding: Extent = (style.GAP, 6)
    solid: bool = True  # False lets the mouse through to the picture.

    def extent(self, canvas: Canvas, room: Extent) -> Extent:
        across, down = 2 * self.padding[0], 2 * self.padding[1]
        width, height = self.child.extent(canvas, (max(1, room[0] - across), max(1, room[1] - down)))
        return width + across, height + down

    def paint(self, canvas: Canvas, rect: Rect) -> None:
        canvas.panel(rect, self.colour)
        if self.solid:
            canvas.add(Spot(rect, solid=True))
        self.child.paint(canvas, rect.grown(-self.padding[0], -self.padding[1]))


def tag(words: str, letters: float = style.LETTERS, lines: int = 1) -> Panel:
    """A few words on a small panel, through which the mouse still reaches the picture."""
    return Panel(Label(words, letters=letters, lines=lines), padding=(style.GAP, 5), solid=False)
