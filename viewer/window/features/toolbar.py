"""The bar of icons at the bottom of the picture, which shows while the pointer moves."""

from functools import lru_cache
from typing import NamedTuple

from viewer.window.actions import Action
from viewer.window.feature import Feature
from viewer.window.input.mouse import STILL
from viewer.window.ui import style
from viewer.window.ui.canvas import Canvas, Spot
from viewer.window.ui.rect import BOTTOM, MIDDLE, Rect
from viewer.window.ui.widgets import Label, Panel, Row

_BUTTON = 30
_FIGURE = 54
_BETWEEN_GROUPS = 9
_PADDING = 3
_LOWEST_WINDOW = 140
_IDLE = style.translucent(style.TEXT, 70)


class _Tool(NamedTuple):
    action: str
    icon: str  # empty for the zoom's button, which shows a number instead
    group: int
    rank: int  # A narrow window loses the highest ranks first.


_TOOLS = (
    _Tool("previous_file", "previous", 0, 0),
    _Tool("next_file", "next", 0, 0),
    _Tool("gallery", "grid", 0, 1),
    _Tool("zoom_out", "smaller", 1, 4),
    _Tool("actual_size", "", 1, 6),
    _Tool("zoom_in", "larger", 1, 4),
    _Tool("fit", "fit", 1, 2),
    _Tool("turn_right", "rotate", 2, 2),
    _Tool("enhance", "sparkle", 2, 1),
    _Tool("crop", "crop", 2, 5),
    _Tool("export", "export", 2, 5),
    _Tool("details", "information", 3, 3),
    _Tool("fullscreen", "expand", 3, 1),
)


class _Layout(NamedTuple):
    bar: Rect
    buttons: dict[_Tool, Rect]


class Toolbar(Feature):
    _under_pointer = False

    def panels(self, canvas: Canvas) -> None:
        app = self.app
        self._under_pointer = False
        if not app.settings.toolbar or canvas.window.height < _LOWEST_WINDOW:
            return
        layout = _layout(canvas.window, tuple(tool for tool in _TOOLS if tool.action in app.keymap.actions))
        if all(mode.gives_way or mode.modal for mode in app.modes):
            # Reserve its room even while it is hidden, so that no other panel jumps.
            canvas.reserve(layout.bar, BOTTOM)
        in_the_way = app.modes or app.drag or app.state.lens_on
        opacity = app.controls.opacity(app.state.time)
        if opacity and app.loaded and app.document.has_shown and not in_the_way:
            self._under_pointer = layout.bar.holds(canvas.pointer)
            with canvas.faded(opacity):
                self._paint(canvas, layout)

    def advance(self, now: float) -> None:
        # A pointer that rests on the bar keeps it from fading.
        if self._under_pointer and not self.app.screen:
            self.app.controls.show(now, STILL)

    def _paint(self, canvas: Canvas, layout: _Layout) -> None:
        canvas.panel(layout.bar)
        canvas.add(Spot(layout.bar, solid=True))
        group = 0
        for tool, rect in layout.buttons.items():
            if tool.group != group:
                group = tool.group
                rule = Rect.placed(
                    (1, _BUTTON / 2), (rect.left - _BETWEEN_GROUPS / 2, rect.point(MIDDLE)[1]), MIDDLE
                )
                canvas.fill(rule, style.RULE)
            self._paint_tool(canvas, tool, self.app.keymap.actions[tool.action], rect)

    def _paint_tool(self, canvas: Canvas, tool: _Tool, action: Action, rect: Rect) -> None:
        app, middle = self.app, rect.point(MIDDLE)
        idle = tool.action.endswith("_file") and len(app.library.entries) < 2
        if rect.holds(canvas.pointer) and not idle:
            canvas.rounded(rect, 5, style.HIGHLIGHT)
            words = [Label(action.label.removesuffix("…"))]
            if key := app.keymap.first_key(action.name):
                words.append(Label(key, style.ACCENT))
            tooltip = Panel(Row(words, gap=12), solid=False)
            canvas.tooltips.append((tooltip, (middle[0], rect.top - _PADDING - 4)))
        colour = _IDLE if idle else style.ACCENT if action.is_on() else style.TEXT
        if tool.icon:
            canvas.icon(tool.icon, middle, colour)
        else:
            canvas.text(app.state.zoom_text, middle, MIDDLE, colour, style.SMALL_LETTERS)
        canvas.button(rect, action.label, action.run)


@lru_cache(maxsize=1)
def _layout(window: Rect, tools: tuple[_Tool, ...]) -> _Layout:
    """The bar's place, with as many of the tools as the window's width holds."""
    spans = _spans(tools)
    width = max(right for _, right in spans.values())
    if width + 2 * _PADDING > window.width and (rank := max(tool.rank for tool in tools)):
        return _layout(window, tuple(tool for tool in tools if tool.rank < rank))
    row = window.grown(-style.GAP - _PADDING).part((width, _BUTTON), BOTTOM)
    buttons = {
        tool: row._replace(left=row.left + left, width=right - left) for tool, (left, right) in spans.items()
    }
    return _Layout(row.grown(_PADDING), buttons)


def _spans(tools: tuple[_Tool, ...]) -> dict[_Tool, tuple[int, int]]:
    spans = {}
    right = group = 0
    for tool in tools:
        left = right if tool.group == group else right + _BETWEEN_GROUPS
        right, group = left + (_BUTTON if tool.icon else _FIGURE), tool.group
        spans[tool] = left, right
    return spans
