"""The help: first the main keys, and on request each task's, in as many columns as fit."""

import math
from functools import lru_cache, partial
from typing import NamedTuple

from viewer.core.geometry import Box, Point
from viewer.core.pixels import Size
from viewer.rendering.gpu.shapes import Shape, Sprite
from viewer.window.actions.action import Action, Group, always, change
from viewer.window.actions.keymap import Keymap, backs_out, listed_for
from viewer.window.drawing.overlays import fonts, labels, style, text
from viewer.window.drawing.overlays.widgets import Widget, Widgets
from viewer.window.modes.mode import Mode
from viewer.window.settings.chords import Button, Chord
from viewer.window.state.state import Help, State, with_mode, without_mode

_KEYS = 128  # These sizes are before scaling for the screen.
_LABELS = 200
_GUTTER = 12
_ROW = 19
_PADDING = 16
_CLOSE = change("close_help", "close the help", "Esc", partial(without_mode, Help))
_ALL_KEYS = change("help", "all keys", "Down PageDown WheelDown", lambda s: with_mode(s, Help(whole=True)))
_MAIN = {
    "Previous, next": ("previous_file", "next_file"),
    "Zoom in, zoom out": ("zoom_in", "zoom_out"),
    "Fit to window": ("reset",),
    "Actual size": ("actual_size",),
    "Rotate right, left": ("turn_right", "turn_left"),
    "Enhance": ("enhance",),
    "Details": ("details",),
    "Gallery": ("gallery",),
    "Full screen": ("fullscreen",),
    "Slideshow": ("slideshow",),
    "Move to the trash": ("trash",),
    "Undo": ("undo",),
}
_MAIN_WIDTH = 270
_MAIN_ROW = 26


class _Row(NamedTuple):
    keys: tuple[str, ...] = ()
    label: str = ""  # A heading has no keys.


class HelpPage(NamedTuple):
    columns: list[list[_Row]]
    rows: int  # that show at once

    @property
    def hidden(self) -> int:
        return max(map(len, self.columns)) - self.rows


class HelpMode(Mode):
    def action_for(self, chord: Chord) -> Action | None:
        """Keys that the help has no use for pass through it, so that people can try what they read."""
        if backs_out(chord, self.keymap) or chord == Chord(Button.LEFT):
            return _CLOSE
        if self._is_brief:
            return listed_for(chord, [_ALL_KEYS]) or self.below.action_for(chord)
        page = self._page()
        rows = {
            "Up": -1,
            "Down": 1,
            "WheelUp": -3,
            "WheelDown": 3,
            "PageUp": 1 - page.rows,
            "PageDown": page.rows - 1,
        }
        actions = (
            change("help", "scroll", key, partial(self._scrolled, by), always) for key, by in rows.items()
        )
        return (listed_for(chord, actions) if page.hidden else None) or self.below.action_for(chord)

    def click(self, chord: Chord, at: Point) -> bool:
        if chord != Chord(Button.LEFT):
            return self.below.click(chord, at)
        return self._is_brief and self._main_keys().target_at(at) is not None and self._main_keys().click(at)

    def wheel(self, notch: Chord, steps: float) -> bool:
        return False

    def shapes(self) -> list[Shape]:
        state = self.app.state
        if self._is_brief:
            return [*self.below.shapes(), *self._main_keys().sprites]
        panel = _sprites(self.keymap, state.size, state.ui_scale, self._scroll(state), fonts.generation())
        return [*self.below.shapes(), *panel]

    @property
    def _is_brief(self) -> bool:
        """Whether only the main keys show. The gallery has few enough to list them all at once."""
        state = self.app.state
        return (
            not ((state.mode(Help) or Help()).whole or state.gallery)
            and self._main_row() >= 17 * state.ui_scale
        )

    def _main_row(self) -> int:
        state = self.app.state
        return int(min(_MAIN_ROW * state.ui_scale, (state.size[1] - 60 * state.ui_scale) / len(_MAIN)))

    def _main_keys(self) -> Widget:
        state, height = self.app.state, self._main_row()
        widgets = Widgets(state)
        width = min(widgets.room, round(_MAIN_WIDTH * state.ui_scale))
        rows = [
            _Row(keys, label)
            for label, names in _MAIN.items()
            if (keys := tuple(key for name in names for key in self.keymap.keys(name)[:1]))
        ]
        boxes = (style.box_at((width, height), (0, place * height)) for place in range(len(rows)))
        sprites = [
            each for row, box in zip(rows, boxes, strict=True) for each in _row(row, box, state.ui_scale)
        ]
        more = widgets.button("All keys   ↓", partial(_ALL_KEYS.run, self.app))
        contents = widgets.column([Widget(Box(0, 0, width, len(rows) * height), sprites), more])
        return widgets.panel(contents, state.middle, (0.5, 0.5))

    def _page(self) -> HelpPage:
        return _page(self.keymap, self.app.state.size, self.app.state.ui_scale)

    def _scroll(self, state: State) -> int:
        return min(self._page().hidden, (state.mode(Help) or Help()).scroll)

    def _scrolled(self, rows: int, state: State) -> State:
        return with_mode(state, Help(max(0, self._scroll(state) + rows), whole=True))


@lru_cache(maxsize=2)
def _page(keymap: Keymap, size: Size, scale: float) -> HelpPage:
    """Lay the help out in the fewest columns that show it all, or else the most that fit."""
    blocks = [block for group in keymap.groups if len(block := _block(group, keymap)) > 2]
    width, height = (side / scale - 2 * (_PADDING + style.GAP) for side in size)
    room = max(1, int(height // _ROW))
    for count in range(1, max(1, int((width + _GUTTER) // (_KEYS + _LABELS + _GUTTER))) + 1):
        lengths = range(math.ceil(sum(map(len, blocks)) / count), sum(map(len, blocks)) + 2)
        columns = next(found for length in lengths if len(found := _flowed(blocks, length)) <= count)
        if max(map(len, columns)) <= room:
            break
    return HelpPage(columns, min(room, max(map(len, columns))))


def _block(group: Group, keymap: Keymap) -> list[_Row]:
    rows = [_Row(tuple(keys), action.label) for action in group.actions if (keys := keymap.keys(action.name))]
    rows += [_Row((gesture.inputs,), gesture.label) for gesture in group.gestures]
    return [_Row(label=group.title), *rows, _Row()]


def _flowed(blocks: list[list[_Row]], length: int) -> list[list[_Row]]:
    """Pack the blocks, each whole, into columns of at most `length` rows."""
    columns: list[list[_Row]] = [[]]
    for block in blocks:
        if columns[-1] and len(columns[-1]) + len(block) > length:
            columns.append([])
        columns[-1] += block
    return [column[:-1] for column in columns]


@lru_cache(maxsize=1)
def _sprites(keymap: Keymap, size: Size, scale: float, scroll: int, _generation: int) -> list[Sprite]:
    page = _page(keymap, size, scale)
    padding, gutter, height, gap = (round(each * scale) for each in (_PADDING, _GUTTER, _ROW, style.GAP))
    width = min(round((_KEYS + _LABELS) * scale), size[0] - 2 * (padding + gap))
    extent = (len(page.columns) * (width + gutter) - gutter + 2 * padding, page.rows * height + 2 * padding)
    box = style.box_at(extent, (size[0] / 2, size[1] / 2), (0.5, 0.5))
    sprites = style.panel(box, scale, style.SOLID_PANEL)
    for number, column in enumerate(page.columns):
        for place, row in enumerate(column[scroll : scroll + page.rows]):
            corner = (box.left + padding + number * (width + gutter), box.top + padding + place * height)
            sprites += _row(row, style.box_at((width, height), corner), scale)
    if page.hidden:
        track = Box(
            box.right - round(8 * scale), box.top + gap, box.right - round(4 * scale), box.bottom - gap
        )
        sprites += style.scrollbar(track, scroll, page.rows, page.rows + page.hidden)
    return sprites


def _row(row: _Row, box: Box, scale: float) -> list[Sprite]:
    size = round(style.LETTERS * scale)
    if not row.keys:
        return labels.heading(row.label, box, scale) if row.label else []
    room = box.size[0] * _KEYS / (_KEYS + _LABELS)
    y = (box.top + box.bottom) // 2
    keys = list(row.keys)
    while len(keys) > 1 and text.width("   ".join(keys), size) > room - 6 * scale:
        keys.pop()
    label = text.line(row.label, size, style.TEXT, box.size[0] - room)
    return [
        style.placed(text.line("   ".join(keys), size, style.ACCENT, room), (box.left, y), (0, 0.5)),
        style.placed(label, (box.left + room, y), (0, 0.5)),
    ]
