"""The help: each task's keys, in as many columns as fit, scrolled if they do not."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from viewer.core.geometry import Box
from viewer.core.pixels import Size
from viewer.rendering.gpu.shapes import Sprite
from viewer.window.actions.action import Group
from viewer.window.actions.keymap import Keymap
from viewer.window.drawing.overlays import fonts, style, text
from viewer.window.state.state import State

_KEYS = 128  # These sizes are before scaling for the screen.
_LABELS = 200
_GUTTER = 12
_ROW = 19
_PADDING = 16


class _Row(NamedTuple):
    keys: tuple[str, ...] = ()
    label: str = ""  # A heading has no keys.


class HelpPage(NamedTuple):
    columns: list[list[_Row]]
    rows: int  # that show at once

    @property
    def hidden(self) -> int:
        return max(map(len, self.columns)) - self.rows


def page_of(state: State, keymap: Keymap) -> HelpPage:
    return _page(keymap, state.size, state.ui_scale)


def scrolled(state: State, keymap: Keymap, rows: int) -> State:
    hidden = page_of(state, keymap).hidden
    return replace(state, help_scroll=max(0, min(hidden, min(hidden, state.help_scroll) + rows)))


def help_panel(state: State, keymap: Keymap) -> list[Sprite]:
    scroll = min(state.help_scroll, page_of(state, keymap).hidden)
    return _sprites(keymap, state.size, state.ui_scale, scroll, fonts.generation())


@lru_cache(maxsize=2)
def _page(keymap: Keymap, size: Size, scale: float) -> HelpPage:
    """The fewest columns that show it all, or else the most that fit."""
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
    """Whole blocks, in columns of at most that length."""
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


def _heading(title: str, box: Box, scale: float) -> list[Sprite]:
    words = style.placed(text.line(title.upper(), round(style.SMALL_LETTERS * scale), style.DIM), box[:2])
    y = (words.box.top + words.box.bottom) // 2
    rule = Box(words.box.right + round(8 * scale), y, box.right - round(8 * scale), y + round(scale))
    return [words, style.filled(rule, style.RULE)]


def _row(row: _Row, box: Box, scale: float) -> list[Sprite]:
    size = round(style.LETTERS * scale)
    if not row.keys:
        return _heading(row.label, box, scale) if row.label else []
    room = box.size[0] * _KEYS / (_KEYS + _LABELS)
    keys = list(row.keys)
    while len(keys) > 1 and text.width("   ".join(keys), size) > room - 6 * scale:
        keys.pop()
    label = text.line(row.label, size, style.TEXT, box.size[0] - room)
    return [
        style.placed(text.line("   ".join(keys), size, style.ACCENT, room), box[:2]),
        style.placed(label, (box.left + room, box.top)),
    ]
