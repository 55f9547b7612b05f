"""Clicks, the arrows at the edges, the menu, and Esc."""

import pytest
from PIL import Image

from viewer.core.geometry import Box
from viewer.window.actions.action import Group
from viewer.window.actions.table import ACTIONS
from viewer.window.modes import menu
from viewer.window.settings.chords import Chord
from viewer.window.state.state import Help, Menu

SIZE = (800, 600)


@pytest.fixture
def start(viewing, tmp_path):
    for number in range(5):
        Image.new("L", (300, 200), number).save(tmp_path / f"{number}.png")
    return lambda size=SIZE, **options: viewing(tmp_path, size=size, **options)


def row(app, words):
    """The middle of the last row of the menu that has those words."""
    for panel in reversed(menu.panels(app.state, app.control.modes.top.keymap)):
        for index, box in panel.rows.items():
            entry = panel.entries[index]
            if words == (entry.title if isinstance(entry, Group) else entry.label):
                return (box.left + box.right) / 2, (box.top + box.bottom) / 2
    raise LookupError(words)


def test_side_buttons_and_the_arrows_step_however_quickly_they_are_clicked(start):
    app = start()
    app.mouse.press(Chord("MouseForward"))
    for _ in range(3):
        app.click((799, 300), then=0.1)
    app.click((30, 300))
    app.mouse.press(Chord("MouseBack"))
    app.settle()
    assert (app.name, app.state.fullscreen) == ("2.png", False)


def test_an_arrow_shows_only_while_the_pointer_moves_near_its_edge(start):
    app = start(settings="toolbar = false")
    app.mouse.move((400, 300))
    assert not app.control.shapes()
    app.mouse.move((760, 100))
    assert all(sprite.box.left > 700 for sprite in app.control.shapes()) and app.control.shapes()
    app.settle(3)
    assert not app.control.shapes()


def test_a_double_click_toggles_full_screen_though_the_hand_shakes_and_two_slow_ones_do_not(start):
    app = start()
    view = app.state.view
    app.click((400, 300))
    app.click((400, 300))
    assert not app.state.fullscreen
    app.drag((400, 300), (402, 301))
    app.click((402, 301))
    assert (app.state.fullscreen, app.state.view) == (True, view)


def test_the_pointer_hides_when_still_in_full_screen_and_in_a_slideshow(start):
    for key, hidden in (("f", True), ("F5", True), ("k", False)):
        app = start()
        app.press(key)
        app.mouse.move((5, 5))
        assert app.control.pointer_shown
        app.settle(3)
        assert app.control.pointer_shown != hidden


def test_escape_closes_one_thing_at_a_time_and_a_held_one_never_quits(start):
    app = start()
    app.press("f", "Enter", "?")
    for expected in ((False, True, True), (False, False, True), (False, False, False)):
        app.press("Esc")
        app.key("Esc", repeat=True)
        assert (bool(app.state.mode(Help)), bool(app.state.gallery), app.state.fullscreen) == expected
    app.press("Menu", "Esc")
    assert not (app.state.quitting or app.state.mode(Menu))
    app.press("Esc")
    assert app.state.quitting


@pytest.mark.parametrize(("size", "scale"), [(SIZE, 1), ((400, 300), 1), ((800, 600), 2), ((640, 480), 2)])
def test_the_menu_reaches_each_action_and_stays_in_the_window(start, size, scale):
    app, reached = start(size, scale=scale), set()
    keymap = app.control.modes.top.keymap
    app.click((size[0] - 5, size[1] - 5), "MouseRight")
    for entry in menu.entries_of(keymap):
        if isinstance(entry, Group):
            app.press("Left")
            app.click(row(app, entry.title))
        for panel in menu.panels(app.state, keymap):
            assert panel.box.overlap(Box(0, 0, *size)) == panel.box
            reached |= {getattr(panel.entries[index], "name", "menu") for index in panel.rows}
    assert reached == set(ACTIONS)


def test_the_menu_works_by_mouse_and_by_keys_and_a_click_outside_only_closes_it(start):
    app = start()
    app.click((100, 100), "MouseRight")
    app.mouse.move(row(app, "Turn"))
    app.click(row(app, "rotate left"))
    assert (app.state.view.rotate, app.state.mode(Menu)) == (90, None)
    app.press("Menu", "Down", "Down", "Down", "Down", "Right", "Down", "Down", "Down", "Enter")
    assert app.name == "4.png"
    app.click((100, 100), "MouseRight")
    app.click((799, 300))
    assert (app.name, app.state.mode(Menu)) == ("4.png", None)


def test_the_wheel_moves_through_the_menu_and_the_help_and_leaves_the_view_alone(start):
    app = start((400, 300))
    view = app.state.goal
    app.press("Menu")
    app.mouse.wheel(0, -2)
    assert app.state.mode(Menu).row == 1
    app.press("?", "Down")
    app.mouse.wheel(0, -2)
    assert (app.state.mode(Menu), app.state.mode(Help).scroll, app.state.goal) == (None, 6, view)
    app.click((200, 150))
    assert not app.state.mode(Help)


@pytest.mark.parametrize("send", ["press", "click"])
def test_a_key_or_a_side_button_closes_the_menu_and_does_its_own_job(start, send):
    app = start()
    app.press("Menu")
    if send == "press":
        app.press("End")
    else:
        app.click((5, 5), "MouseBack")
    assert (app.state.mode(Menu), app.name) == (None, "4.png")


def test_the_wheel_and_modified_buttons_can_be_bound(start):
    app = start(settings="[keys]\nnext_file = ['WheelDown', 'Alt+MouseMiddle', 'Shift+Left']")
    for _ in range(4):
        app.mouse.wheel(0, -0.25)
    app.click((400, 300), "Alt+MouseMiddle")
    app.click((400, 300), "MouseMiddle")
    app.press("Shift+Left")
    assert app.name == "3.png"
