"""The help: a hint on opening, then the main keys, and on request every key, in as many columns as fit."""

import importlib
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import zip_longest

from msgspec import Struct

from viewer.core.geometry import Point
from viewer.window.actions import Action, Group, Topic, fixed_key
from viewer.window.app import App
from viewer.window.feature import Feature
from viewer.window.keymap import Keymap
from viewer.window.layers import Mode
from viewer.window.settings.chords import Chord, Key, MouseButton
from viewer.window.ui import style, widgets
from viewer.window.ui.canvas import Canvas, Spot, Widget
from viewer.window.ui.fading import Fading
from viewer.window.ui.lists import Heading, List, Pair, Scroll
from viewer.window.ui.rect import BOTTOM, Extent, Rect
from viewer.window.ui.widgets import Column, Label, Panel, Row

_HINT = 2.5  # seconds
_KEYS = 128
_LABELS = 212
_GUTTER = 12
_PADDING = 16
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


class Help(Feature):
    def __init__(self, app: App) -> None:
        super().__init__(app)
        self._hint = Fading()
        self._hint_is_owed = app.settings.hint

    def actions(self) -> Iterator[Group]:
        yield Group(Topic.WINDOW, Action("help", "Help", "? F1", self._toggle, anywhere=True))

    def advance(self, now: float) -> None:
        app = self.app
        if self._hint_is_owed and app.document.has_shown:  # The fonts must not delay the first picture.
            self._hint_is_owed = False
            load_fonts = partial(importlib.import_module, "viewer.window.ui.text")
            app.tasks.run(load_fonts, lambda _: self._hint.show(app.state.time, _HINT))

    def due(self) -> float:
        app = self.app
        return (
            app.state.time
            if self._hint_is_owed and app.document.has_shown
            else self._hint.due(app.state.time)
        )

    def panels(self, canvas: Canvas) -> None:
        app = self.app
        if app.touched or not (opacity := self._hint.opacity(app.state.time)):
            return
        purposes = {"help": "keys", "menu": "menu"} | (
            {"open": "open a picture"} if app.options.sample else {}
        )
        hints = [
            Row([Label(key, style.ACCENT), Label(purpose)], gap=8)
            for name, purpose in purposes.items()
            if (key := app.keymap.first_key(name))
        ]
        if hints:
            with canvas.faded(opacity):
                canvas.dock(Panel(Row(hints, gap=24), solid=False), BOTTOM)

    def _toggle(self) -> None:
        if open_help := self.app.mode(OpenHelp):
            self.app.close_mode(open_help)
        else:
            self.app.open_mode(OpenHelp(self.app))


class OpenHelp(Mode):
    """The help panel. Keys that it has no use for pass through, so that people can try what they read."""

    gives_way = True

    def __init__(self, app: App) -> None:
        self._app = app
        # A screen, such as the gallery, has few enough keys to list them all.
        self._lists_all = app.screen is not None
        self._scroll = Scroll()
        self._table: tuple[object, List] | None = None  # the window that it was laid out for, and the table

    def escape(self) -> Callable[[], None]:
        return partial(self._app.close_mode, self)

    def action_for(self, chord: Chord, usual: Action | None) -> Action | None:
        if not self._lists_all and chord.key in (Key.DOWN, Key.PAGE_DOWN):
            return fixed_key(self._list_all)
        rows = self._scroll.rows_for(chord)
        return fixed_key(partial(self._scroll.by, rows), repeats=True) if rows else usual

    def panels(self, canvas: Canvas) -> None:
        canvas.add(Spot(canvas.window, click=self._click, wheel=self._wheel))
        main_row = min(26, (canvas.window.height - 64) // len(_MAIN))
        self._lists_all |= main_row < 17
        canvas.centre(self._all_keys(canvas) if self._lists_all else self._main_keys(main_row))

    def _list_all(self) -> None:
        self._lists_all = True

    def _click(self, chord: Chord, _: Point) -> bool:
        if chord == Chord(MouseButton.LEFT):
            self._app.close_mode(self)
        return chord == Chord(MouseButton.LEFT)

    def _wheel(self, notch: Chord, notches: float) -> bool:
        self._lists_all |= notch.key == MouseButton.WHEEL_DOWN
        return self._scroll.wheel(notch, notches)

    def _main_keys(self, row_height: float) -> Panel:
        keymap = self._app.keymap
        rows = [
            Pair("   ".join(keys), label, 105, style.ACCENT)
            for label, names in _MAIN.items()
            if (keys := list(filter(None, map(keymap.first_key, names))))
        ]
        more = widgets.Button("All keys   ↓", self._list_all)
        return Panel(Column([List(rows, 270, row_height=row_height), more]), solid=False)

    def _all_keys(self, canvas: Canvas) -> Panel:
        if self._table is None or self._table[0] != (canvas.window, canvas.scale):
            self._table = (canvas.window, canvas.scale), _table(canvas, self._app.keymap, self._scroll)
        return Panel(self._table[1], style.SOLID_PANEL, (_PADDING, _PADDING), solid=False)


def _table(canvas: Canvas, keymap: Keymap, scroll: Scroll) -> List:
    room = canvas.window.grown(-_PADDING - style.GAP)
    most_columns = max(1, int((room.width + _GUTTER) // (_KEYS + _LABELS + _GUTTER)))
    columns = _in_columns(list(_blocks(canvas, keymap)), most_columns, int(room.height // style.LINE))
    rows = [_Across(cells) for cells in zip_longest(*columns, fillvalue=Pair())]
    return List(rows, len(columns) * (_KEYS + _LABELS + _GUTTER) - _GUTTER, scroll)


class _Across(Struct):
    """One line of each column."""

    cells: Sequence[Widget]

    def extent(self, canvas: Canvas, room: Extent) -> Extent:
        return room[0], style.LINE

    def paint(self, canvas: Canvas, rect: Rect) -> None:
        pitch = (rect.width + _GUTTER) / len(self.cells)
        for number, cell in enumerate(self.cells):
            cell.paint(canvas, rect._replace(left=rect.left + number * pitch, width=pitch - _GUTTER))


def _blocks(canvas: Canvas, keymap: Keymap) -> Iterator[list[Widget]]:
    """For each topic that has keys: a heading, its lines, and an empty one."""

    def line(keys: list[str], label: str) -> Pair:
        while len(keys) > 1 and canvas.text_extent("   ".join(keys))[0] > _KEYS - 6:
            keys.pop()
        return Pair("   ".join(keys), label, _KEYS, style.ACCENT)

    for topic, groups in keymap.by_topic().items():
        lines = [
            line(keys, a.label) for group in groups for a in group.actions if (keys := keymap.keys(a.name))
        ]
        lines += [line([gesture.inputs], gesture.label) for group in groups for gesture in group.gestures]
        if lines:
            yield [Heading(topic.title), *lines, Pair()]


def _in_columns(blocks: list[list[Widget]], most_columns: int, rows: int) -> list[list[Widget]]:
    """The blocks in the fewest columns of `rows` that hold them all, or else in the most columns."""
    total = sum(map(len, blocks))
    for count in range(1, most_columns + 1):
        packings = (_packed(blocks, length) for length in range(math.ceil(total / count), total + 2))
        columns = next(packing for packing in packings if len(packing) <= count)
        if max(map(len, columns)) <= rows:
            break
    return columns


def _packed(blocks: list[list[Widget]], length: int) -> list[list[Widget]]:
    """The blocks, each whole, in columns of at most `length` lines."""
    columns: list[list[Widget]] = [[]]
    for block in blocks:
        if columns[-1] and len(columns[-1]) + len(block) > length:
            columns.append([])
        columns[-1] += block
    return [column[:-1] for column in columns]
