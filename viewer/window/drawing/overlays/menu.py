"""The menu: a few common actions, and a submenu for each task."""

from collections.abc import Sequence
from typing import NamedTuple

from viewer.core.geometry import Box
from viewer.rendering.gpu.shapes import Sprite
from viewer.window.actions.action import Action, Group
from viewer.window.actions.keymap import Keymap
from viewer.window.actions.table import QUIT
from viewer.window.drawing.overlays import style, text
from viewer.window.state.state import State
from viewer.window.viewer import Viewer

_FIRST = ("next_file", "previous_file", "gallery")
_LAST = ("fullscreen", "help", "quit")
_ROW = 25  # These sizes are before scaling for the screen.
_TIGHT_ROW = 17
_PADDING = 5
_TICK = 24
_WIDEST_LABEL = 260

MenuEntry = Action | Group


class MenuPanel(NamedTuple):
    box: Box
    entries: Sequence[MenuEntry]
    rows: dict[int, Box]  # of the entries that there is room for
    highlighted: int | None


def entries_of(keymap: Keymap) -> list[MenuEntry]:
    groups = [group for group in keymap.groups if QUIT not in group.actions]
    return [*(keymap.actions[name] for name in _FIRST), *groups, *(keymap.actions[name] for name in _LAST)]


def panels(state: State, keymap: Keymap) -> list[MenuPanel]:
    """The menu, and the submenu if one is open."""
    menu = state.menu
    if menu is None:
        return []
    x, y = round(menu.at[0]), round(menu.at[1])
    entries = entries_of(keymap)
    main = _panel(entries, menu.row, Box(x - 1, y, x + 1, y), state, keymap)
    if menu.row is None or not menu.expanded or not isinstance(group := entries[menu.row], Group):
        return [main]
    beside = main.box._replace(top=main.rows[menu.row].top - round(_PADDING * state.ui_scale))
    return [main, _panel(group.actions, menu.subrow, beside, state, keymap)]


def menu_panels(viewer: Viewer, keymap: Keymap) -> list[Sprite]:
    scale = viewer.state.ui_scale
    sprites = []
    for panel in panels(viewer.state, keymap):
        sprites += style.panel(panel.box, scale, style.SOLID_PANEL)
        for index, box in panel.rows.items():
            if index == panel.highlighted:
                sprites += style.rounded(box, 4 * scale, style.HIGHLIGHT)
            elif index and type(panel.entries[index]) is not type(panel.entries[index - 1]):
                sprites.append(style.filled(box._replace(bottom=box.top + round(scale)), style.RULE))
            sprites += _row(panel.entries[index], box, viewer, keymap)
    return sprites


def _panel(
    entries: Sequence[MenuEntry], highlighted: int | None, beside: Box, state: State, keymap: Keymap
) -> MenuPanel:
    """To the right of a box if there is room, and else to its left. In a low window the rows close up."""
    scale = state.ui_scale
    size = round(style.LETTERS * state.ui_scale)
    padding = round(_PADDING * scale)
    room = state.size[1] - 2 * padding
    height = max(round(_TIGHT_ROW * scale), min(round(_ROW * scale), room // len(entries)))
    count = max(1, min(len(entries), room // height))
    first = max(0, (highlighted or 0) + 1 - count)
    widths = (
        text.line(_label(entry), size, room=_WIDEST_LABEL * scale).size[0]
        + text.line(_key(entry, keymap), size, style.DIM).size[0]
        for entry in entries
    )
    width = min(state.size[0], max(widths) + round((_TICK + 40) * scale) + 2 * padding)
    leftwards = beside.right + width > state.size[0] and beside.left > state.size[0] - beside.right
    corner = (beside.left - width if leftwards else beside.right, beside.top)
    box = style.kept_within(
        style.box_at((width, count * height + 2 * padding), corner), Box(0, 0, *state.size)
    )
    rows = {
        first + place: style.box_at((width - 2 * padding, height), (box.left + padding, top))
        for place, top in enumerate(range(box.top + padding, box.bottom - padding, height))
    }
    return MenuPanel(box, entries, rows, highlighted)


def _row(entry: MenuEntry, box: Box, viewer: Viewer, keymap: Keymap) -> list[Sprite]:
    scale = viewer.state.ui_scale
    size = round(style.LETTERS * scale)
    y = (box.top + box.bottom) / 2
    if isinstance(entry, Group):
        end = style.chevron(round(11 * scale), 1, style.DIM, 1.4 * scale)
    else:
        end = text.line(_key(entry, keymap), size, style.DIM)
    label = text.line(_label(entry), size, room=_WIDEST_LABEL * scale)
    sprites = [
        style.placed(label, (box.left + _TICK * scale, y), (0, 0.5)),
        style.placed(end, (box.right - 8 * scale, y), (1, 0.5)),
    ]
    if isinstance(entry, Action) and entry.is_on(viewer):
        sprites.append(style.placed(text.line("✓", size, style.ACCENT), (box.left + 7 * scale, y), (0, 0.5)))
    return sprites


def _label(entry: MenuEntry) -> str:
    return entry.title if isinstance(entry, Group) else entry.label[0].upper() + entry.label[1:]


def _key(entry: MenuEntry, keymap: Keymap) -> str:
    return "" if isinstance(entry, Group) else next(iter(keymap.keys(entry.name)), "")
