"""The few widgets that panels are built from. Each is a value, laid out afresh for every frame.

    widgets = Widgets(state)
    panel = widgets.panel(widgets.row([widgets.label("Sure?"), widgets.button("Yes", go_on)]), at, align)

A mode draws `panel.sprites`, and passes its clicks to `panel.click`.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from viewer.core.geometry import Box, Point
from viewer.core.pixels import Size
from viewer.rendering.gpu.shapes import Sprite
from viewer.window.drawing.overlays import style, text
from viewer.window.state.state import State, inside
from viewer.window.state.typing import Line

_HEIGHT = 26  # These sizes are before scaling for the screen.
_SPACE = 4
_BAR = 5
_ON: style.Rgba = (*style.ACCENT[:3], 56)
_WELL: style.Rgba = (12, 13, 17, 255)


class Target(NamedTuple):
    box: Box
    run: Callable[[], None]


class Widget(NamedTuple):
    box: Box
    sprites: Sequence[Sprite] = ()
    targets: Sequence[Target] = ()

    def at(self, left: int, top: int) -> "Widget":
        """The same widget, with its corner there."""
        x, y = left - self.box.left, top - self.box.top

        def moved(box: Box) -> Box:
            return Box(box.left + x, box.top + y, box.right + x, box.bottom + y)

        return Widget(
            moved(self.box),
            [sprite._replace(box=moved(sprite.box)) for sprite in self.sprites],
            [target._replace(box=moved(target.box)) for target in self.targets],
        )

    def target_at(self, point: Point | None) -> Target | None:
        return next((target for target in self.targets if point and inside(point, target.box)), None)

    def click(self, point: Point) -> bool:
        """Run what lies under the point. Returns whether the point is on this widget at all."""
        if target := self.target_at(point):
            target.run()
        return inside(point, self.box)


class Widgets:
    """Makes widgets for a window's size, scale and pointer. Widths are given before scaling."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._letters = self._scaled(style.LETTERS)
        self._height = self._scaled(_HEIGHT)
        self._gap = self._scaled(style.GAP)
        self.room = max(1, state.size[0] - 4 * self._gap)  # pixels across the widest panel's contents

    def label(self, words: str, colour: style.Rgba = style.TEXT, width: float = 0) -> Widget:
        """One line of text, at least `width` wide."""
        bitmap = text.line(words, self._letters, colour, self.room)
        box = Box(0, 0, max(bitmap.size[0], self._scaled(width)), self._height)
        return Widget(box, [style.placed(bitmap, (0, self._height / 2), (0, 0.5))])

    def button(self, words: str, run: Callable[[], None], on: bool = False) -> Widget:
        bitmap = text.line(words, self._letters, style.ACCENT if on else style.TEXT, self.room - self._gap)
        box = Box(0, 0, max(self._height, bitmap.size[0] + 2 * self._scaled(8)), self._height)
        face = style.placed(bitmap, (box.right / 2, box.bottom / 2), (0.5, 0.5))
        return Widget(box, [*self._rounded(box, _ON if on else style.RULE), face], [Target(box, run)])

    def bar(self, share: float, width: float = 120) -> Widget:
        """A progress bar."""
        box = Box(0, 0, min(self.room, self._scaled(width)), self._height)
        thickness = self._scaled(_BAR)
        track = style.box_at((box.right, thickness), (0, self._height / 2), (0, 0.5))
        done = track._replace(right=round(share * box.right))
        return Widget(box, [style.filled(track, style.HIGHLIGHT), style.filled(done, style.ACCENT)])

    def field(self, line: Line, width: float = 460) -> Widget:
        """Text that is being typed. A long one shows the part around the caret."""
        box = Box(0, 0, min(self.room, self._scaled(width)), self._height)
        padding = self._scaled(6)

        def x_of(start: int, place: int) -> int:
            return padding + text.width(line.text[start : max(start, place)], self._letters)

        first, last = line.caret, line.caret
        while first and x_of(first - 1, last) <= box.right - self._scaled(48):
            first -= 1
        while last < len(line.text) and x_of(first, last + 1) <= box.right - padding:
            last += 1
        left, right, caret = (x_of(first, min(place, last)) for place in (*line.selection, line.caret))
        top, bottom = self._scaled(4), self._height - self._scaled(4)
        sprites = [
            *self._rounded(box, _WELL),
            style.filled(Box(left, top, right, bottom), _ON),
            style.placed(
                text.line(line.text[first:last], self._letters), (padding, box.bottom / 2), (0, 0.5)
            ),
            style.filled(Box(caret, top, caret + self._scaled(1), bottom), style.ACCENT),
        ]
        return Widget(box, sprites)

    def space(self) -> Widget:
        return Widget(Box(0, 0, self._gap, 0))

    def row(self, widgets: Sequence[Widget]) -> Widget:
        """The widgets side by side, wrapping where the window is too narrow."""
        space = self._scaled(_SPACE)
        placed: list[Widget] = []
        x = y = 0
        for widget in widgets:
            if x and x + widget.box.size[0] > self.room:
                x, y = 0, _joined(placed).box.bottom + space
            placed.append(widget.at(x, y))
            x += widget.box.size[0] + space
        return _joined(placed)

    def column(self, widgets: Sequence[Widget]) -> Widget:
        placed: list[Widget] = []
        for widget in widgets:
            placed.append(widget.at(0, placed[-1].box.bottom + self._scaled(_SPACE + 2) if placed else 0))
        return _joined(placed)

    def panel(self, contents: Widget, at: Point, align: Point) -> Widget:
        """The contents on a panel inside the window, with the button under the pointer lit."""
        state, gap = self._state, self._gap
        size: Size = (contents.box.size[0] + 2 * gap, contents.box.size[1] + 2 * (edge := gap * 2 // 3))
        box = style.kept_within(style.box_at(size, at, align), Box(0, 0, *state.size))
        contents = contents.at(box.left + gap, box.top + edge)
        pointed = None if state.drag else contents.target_at(state.pointer)
        lit = self._rounded(pointed.box, style.HIGHLIGHT) if pointed else []
        return Widget(box, [*style.panel(box, state.ui_scale), *contents.sprites, *lit], contents.targets)

    def _rounded(self, box: Box, colour: style.Rgba) -> list[Sprite]:
        return style.rounded(box, self._scaled(4), colour)

    def _scaled(self, length: float) -> int:
        return round(length * self._state.ui_scale)


def _joined(widgets: Sequence[Widget]) -> Widget:
    return Widget(
        Box.around(corner for widget in widgets for corner in widget.box.corners),
        [sprite for widget in widgets for sprite in widget.sprites],
        [target for widget in widgets for target in widget.targets],
    )
