"""Keys and the mouse while the menu is open. Each function returns the action that was chosen, if any."""

from dataclasses import replace

from viewer.window.actions.action import Action, Group
from viewer.window.actions.keymap import Keymap
from viewer.window.drawing.overlays.menu import entries_of, panels
from viewer.window.settings.chords import Chord
from viewer.window.state.state import Menu, State, inside
from viewer.window.viewer import Viewer


def pressed(viewer: Viewer, keymap: Keymap, chord: Chord, repeat: bool) -> Action | None:
    """The arrows move, and Enter chooses. An action's own key chooses it too."""
    menu = viewer.state.menu
    assert menu
    entries = entries_of(keymap)
    entry = None if menu.row is None else entries[menu.row]
    if chord.key in ("Up", "Down"):
        step = 1 if chord.key == "Down" else -1
        if isinstance(entry, Group) and menu.subrow is not None:
            menu = menu._replace(subrow=(menu.subrow + step) % len(entry.actions))
        else:
            menu = Menu(menu.at, (min(step, 0) if menu.row is None else menu.row + step) % len(entries))
    elif repeat:
        return None
    elif chord.key == "Left":
        menu = Menu(menu.at, menu.row)
    elif chord.key in ("Right", "Enter", "Space") and isinstance(entry, Group) and menu.subrow is None:
        menu = menu._replace(expanded=True, subrow=0)
    elif chord.key in ("Enter", "Space"):
        return _chosen(viewer, keymap, menu)
    elif chord.key != "Right":
        viewer.state = replace(viewer.state, menu=None)
        return None if chord.key in ("Esc", "Menu") else keymap.action(chord)
    viewer.state = replace(viewer.state, menu=menu)
    return None


def hovered(state: State, keymap: Keymap) -> State:
    """A submenu opens of itself only where it has room beside the menu; elsewhere it takes a click."""
    menu = _pointed_at(state, keymap)
    if menu is None or state.menu is None:
        return state
    if menu.subrow is None and menu.row != state.menu.row:
        main, *others = panels(replace(state, menu=menu._replace(expanded=True)), keymap)
        menu = menu._replace(expanded=all(other.box.overlap(main.box.grown(-8)).empty for other in others))
    return replace(state, menu=menu)


def clicked(viewer: Viewer, keymap: Keymap) -> Action | None:
    menu = _pointed_at(viewer.state, keymap)
    if menu is None:
        viewer.state = replace(viewer.state, menu=None)
    elif menu.row is not None:
        if menu.subrow is not None or isinstance(entries_of(keymap)[menu.row], Action):
            return _chosen(viewer, keymap, menu)
        viewer.state = replace(viewer.state, menu=menu._replace(expanded=True))
    return None


def _pointed_at(state: State, keymap: Keymap) -> Menu | None:
    """The menu with the row under the pointer highlighted. None if the pointer is outside it."""
    menu, point = state.menu, state.pointer
    if menu is None or point is None:
        return None
    for depth, panel in reversed(list(enumerate(panels(state, keymap)))):
        if inside(point, panel.box):
            row = next((row for row, box in panel.rows.items() if inside(point, box)), None)
            if depth:
                return menu._replace(subrow=row)
            return Menu(menu.at, row, menu.expanded and row == menu.row)
    return None


def _chosen(viewer: Viewer, keymap: Keymap, menu: Menu) -> Action | None:
    viewer.state = replace(viewer.state, menu=None)
    entry = None if menu.row is None else entries_of(keymap)[menu.row]
    if isinstance(entry, Group):
        return None if menu.subrow is None else entry.actions[menu.subrow]
    return entry
