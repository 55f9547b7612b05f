"""Keys and the mouse while the menu is open."""

from dataclasses import replace
from functools import partial

from viewer.window.actions.action import Action, Group, always, change, never
from viewer.window.actions.keymap import Keymap, listed_for
from viewer.window.drawing.overlays.menu import MenuEntry, entries_of, panels
from viewer.window.settings.chords import Chord
from viewer.window.state.state import Menu, State, inside
from viewer.window.viewer import Viewer

_CLOSE = change("close_menu", "close the menu", "Esc Menu", lambda state: replace(state, menu=None))


def action_for(chord: Chord, keymap: Keymap) -> Action:
    """The arrows move, and Enter chooses. Any other key closes the menu, and does what it always does."""
    actions = (
        change("menu_up", "a row up", "Up WheelUp", partial(_stepped, keymap, -1), repeats=always),
        change("menu_down", "a row down", "Down WheelDown", partial(_stepped, keymap, 1), repeats=always),
        change("menu_in", "open the submenu", "Right", partial(_entered, keymap)),
        change("menu_out", "close the submenu", "Left", _left),
        Action("menu_choose", "choose", "Enter Space", partial(_choose_by_key, keymap)),
        Action("menu_click", "choose", "MouseLeft MouseMiddle MouseRight", partial(_click, keymap)),
        _CLOSE,
    )
    if own := listed_for(chord, actions):
        return own
    if usual := keymap.action(chord):
        return replace(usual, run=partial(_close_and_run, usual), repeats=never)
    return _CLOSE


def hovered(state: State, keymap: Keymap) -> State:
    """A submenu opens of itself only where it has room beside the menu; elsewhere it takes a click."""
    menu = _pointed_at(state, keymap)
    if menu is None or state.menu is None:
        return state
    if menu.subrow is None and menu.row != state.menu.row:
        main, *others = panels(replace(state, menu=menu._replace(expanded=True)), keymap)
        menu = menu._replace(expanded=all(other.box.overlap(main.box.grown(-8)).empty for other in others))
    return replace(state, menu=menu)


def _stepped(keymap: Keymap, step: int, state: State) -> State:
    menu = state.menu
    assert menu
    entry = _highlighted(menu, keymap)
    if isinstance(entry, Group) and menu.subrow is not None:
        return replace(state, menu=menu._replace(subrow=(menu.subrow + step) % len(entry.actions)))
    row = min(step, 0) if menu.row is None else menu.row + step
    return replace(state, menu=Menu(menu.at, row % len(entries_of(keymap))))


def _entered(keymap: Keymap, state: State) -> State:
    menu = state.menu
    assert menu
    if isinstance(_highlighted(menu, keymap), Group) and menu.subrow is None:
        return replace(state, menu=menu._replace(expanded=True, subrow=0))
    return state


def _left(state: State) -> State:
    assert state.menu
    return replace(state, menu=Menu(state.menu.at, state.menu.row))


def _choose_by_key(keymap: Keymap, viewer: Viewer) -> None:
    menu = viewer.state.menu
    assert menu
    if menu.row is None or _chosen(menu, keymap):
        _close_and_run(_chosen(menu, keymap), viewer)
    else:
        viewer.state = _entered(keymap, viewer.state)


def _click(keymap: Keymap, viewer: Viewer) -> None:
    menu = _pointed_at(viewer.state, keymap)
    if menu is None:
        _CLOSE.run(viewer)
    elif action := _chosen(menu, keymap):
        _close_and_run(action, viewer)
    elif menu.row is not None:
        viewer.state = replace(viewer.state, menu=menu._replace(expanded=True))


def _close_and_run(action: Action | None, viewer: Viewer) -> None:
    _CLOSE.run(viewer)
    if action:
        action.run(viewer)


def _pointed_at(state: State, keymap: Keymap) -> Menu | None:
    """The menu with the row under the pointer highlighted. None if the pointer is outside it."""
    menu = state.menu
    point = state.pointer
    if menu is None or point is None:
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
