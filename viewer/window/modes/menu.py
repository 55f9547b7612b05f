"""The menu: a few common actions, and a submenu for each task."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from viewer.core.geometry import Box, Point
from viewer.methods.table import is_model
from viewer.rendering.gpu.shapes import Shape, Sprite
from viewer.window.actions.action import Action, Group, always, change, never
from viewer.window.actions.keymap import Keymap, listed_for
from viewer.window.actions.table import QUIT
from viewer.window.app import App
from viewer.window.drawing.overlays import style, text
from viewer.window.modes.mode import Mode
from viewer.window.settings.chords import Chord
from viewer.window.state.state import Drag, Menu, State, inside, with_mode, without_mode

_FIRST = ("next_file", "previous_file", "gallery")
_LAST = ("fullscreen", "help", "quit")
_ROW = 25  # These sizes are before scaling for the screen.
_TIGHT_ROW = 17
_PADDING = 5
_TICK = 24
_WIDEST_LABEL = 260

_CLOSE = change("close_menu", "close the menu", "Esc Menu", partial(without_mode, Menu))

MenuEntry = Action | Group


class MenuMode(Mode):
    def action_for(self, chord: Chord) -> Action:
        """The arrows move, and Enter chooses. Any other key closes the menu, and does what it always does."""
        keymap = self.keymap
        actions = (
            change("menu_up", "a row up", "Up WheelUp", partial(_stepped, keymap, -1), repeats=always),
            change("menu_down", "a row down", "Down WheelDown", partial(_stepped, keymap, 1), repeats=always),
            change("menu_in", "open the submenu", "Right", partial(_entered, keymap)),
            change("menu_out", "close the submenu", "Left", _left),
            Action("menu_choose", "choose", "Enter Space", partial(_choose_by_key, keymap)),
            _CLOSE,
        )
        if own := listed_for(chord, actions):
            return own
        usual = self.below.action_for(chord)
        return replace(usual, run=partial(_close_and_run, usual), repeats=never) if usual else _CLOSE

    def click(self, chord: Chord, at: Point) -> bool:
        menu = _pointed_at(self.app.state, self.keymap)
        if menu is None or _chosen(menu, self.keymap):
            _close_and_run(menu and _chosen(menu, self.keymap), self.app)
        elif menu.row is not None:
            self.app.change(with_mode(self.app.state, menu._replace(expanded=True)))
        return True

    def wheel(self, notch: Chord, steps: float) -> bool:
        return False

    def grab(self, chord: Chord, at: Point) -> Drag | None:
        return None

    def move(self, start: Point, end: Point) -> None:
        """Highlight the row under the pointer. Its submenu opens too, if there is room beside the menu."""
        state = self.app.state
        menu = _pointed_at(state, self.keymap)
        if menu and menu.subrow is None and menu.row != state.required(Menu).row:
            main, *others = panels(with_mode(state, menu._replace(expanded=True)), self.keymap)
            menu = menu._replace(
                expanded=all(other.box.overlap(main.box.grown(-8)).empty for other in others)
            )
        self.app.change(with_mode(state, menu) if menu else state)

    def shapes(self) -> list[Shape]:
        return [*self.below.shapes(), *_sprites(self.app, self.keymap)]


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
    state = _fitted(state, keymap)
    menu = state.required(Menu)
    x, y = round(menu.at[0]), round(menu.at[1])
    entries = entries_of(keymap)
    main = _panel(entries, menu.row, Box(x - 1, y, x + 1, y), state, keymap)
    if menu.row is None or not menu.expanded or not isinstance(group := entries[menu.row], Group):
        return [main]
    beside = main.box._replace(top=main.rows[menu.row].top - round(_PADDING * state.ui_scale))
    return [main, _panel(group.actions, menu.subrow, beside, state, keymap)]


def _fitted(state: State, keymap: Keymap) -> State:
    """The state with its scale lowered, though not below 1, until the window has room for every row."""
    height = len(entries_of(keymap)) * (_TIGHT_ROW + 1) + 2 * _PADDING
    return replace(state, ui_scale=min(state.ui_scale, max(1, state.size[1] / height)))


def _sprites(app: App, keymap: Keymap) -> list[Sprite]:
    scale = _fitted(app.state, keymap).ui_scale
    sprites = []
    for panel in panels(app.state, keymap):
        sprites += style.panel(panel.box, scale, style.SOLID_PANEL)
        for index, box in panel.rows.items():
            if index == panel.highlighted:
                sprites += style.rounded(box, 4 * scale, style.HIGHLIGHT)
            elif index and type(panel.entries[index]) is not type(panel.entries[index - 1]):
                sprites.append(style.filled(box._replace(bottom=box.top + round(scale)), style.RULE))
            sprites += _row(panel.entries[index], box, scale, app, keymap)
    return sprites


def _panel(
    entries: Sequence[MenuEntry], highlighted: int | None, beside: Box, state: State, keymap: Keymap
) -> MenuPanel:
    """A panel to the right of `beside` if there is room, or else left. Rows close up in a low window."""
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


def _row(entry: MenuEntry, box: Box, scale: float, app: App, keymap: Keymap) -> list[Sprite]:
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
    if isinstance(entry, Action) and entry.is_on(app):
        sprites.append(style.placed(text.line("✓", size, style.ACCENT), (box.left + 7 * scale, y), (0, 0.5)))
    return sprites


def _label(entry: MenuEntry) -> str:
    if isinstance(entry, Group):
        return entry.title
    return entry.label if is_model(entry.label) else entry.label[0].upper() + entry.label[1:]


def _key(entry: MenuEntry, keymap: Keymap) -> str:
    return "" if isinstance(entry, Group) else next(iter(keymap.keys(entry.name)), "")


def _stepped(keymap: Keymap, step: int, state: State) -> State:
    menu = state.required(Menu)
    entry = _highlighted(menu, keymap)
    if isinstance(entry, Group) and menu.subrow is not None:
        return with_mode(state, menu._replace(subrow=(menu.subrow + step) % len(entry.actions)))
    row = min(step, 0) if menu.row is None else menu.row + step
    return with_mode(state, Menu(menu.at, row % len(entries_of(keymap))))


def _entered(keymap: Keymap, state: State) -> State:
    menu = state.required(Menu)
    if isinstance(_highlighted(menu, keymap), Group) and menu.subrow is None:
        return with_mode(state, menu._replace(expanded=True, subrow=0))
    return state


def _left(state: State) -> State:
    menu = state.required(Menu)
    return with_mode(state, Menu(menu.at, menu.row))


def _choose_by_key(keymap: Keymap, app: App) -> None:
    menu = app.state.required(Menu)
    if menu.row is None or _chosen(menu, keymap):
        _close_and_run(_chosen(menu, keymap), app)
    else:
        app.change(_entered(keymap, app.state))


def _close_and_run(action: Action | None, app: App) -> None:
    _CLOSE.run(app)
    if action:
        action.run(app)


def _pointed_at(state: State, keymap: Keymap) -> Menu | None:
    """The menu with the row under the pointer highlighted. None if the pointer is outside it."""
    menu = state.required(Menu)
    point = state.pointer
    if point is None:
        return None
    for depth, panel in reversed(list(enumerate(panels(state, keymap)))):
        if inside(point, panel.box):
            row = next((row for row, box in panel.rows.items() if inside(point, box)), None)
            if depth:
                return menu._replace(subrow=row)
            return Menu(menu.at, row, menu.expanded and row == menu.row)
    return None


def _highlighted(menu: Menu, keymap: Keymap) -> MenuEntry | None:
    return None if menu.row is None else entries_of(keymap)[menu.row]


def _chosen(menu: Menu, keymap: Keymap) -> Action | None:
    """The highlighted action; None if the highlight is on a submenu's title, or on nothing."""
    entry = _highlighted(menu, keymap)
    if isinstance(entry, Group):
        return None if menu.subrow is None else entry.actions[menu.subrow]
    return entry
