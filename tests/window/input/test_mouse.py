"""Clicks, the arrows at the edges, the menu, and Esc."""

import pytest
from PIL import Image

from viewer.core.geometry import Box
from viewer.window.features.help import OpenHelp
from viewer.window.features.menu import OpenMenu, items_of
from viewer.window.settings.chords import Chord

SIZE = (800, 600)


@pytest.fixture
def start(viewing, tmp_path):
    for number in range(5):
        Image.new("L", (300, 200), number).save(tmp_path / f"{number}.png")
    return lambda size=SIZE, **options: viewing(tmp_path, size=size, **options)


def test_side_buttons_and_the_arrows_step_however_quickly_they_are_clicked(start):
    app = start()
    app.mouse.press(Chord("MouseForward"))
    for _ in range(3):
        app.click((799, 300), then=0.1)
    app.click((30, 300))
    app.mouse.press(Chord("MouseBack"))
    app.settle()
    assert (app.name, app.fullscreen) == ("2.png", False)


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
    assert not app.fullscreen
    app.drag((400, 300), (402, 301))
    app.click((402, 301))
    assert (app.fullscreen, app.state.view) == (True, view)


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
        assert (bool(app.mode(OpenHelp)), bool(app.screen), app.fullscreen) == expected
    app.press("Menu", "Esc")
    assert not (app.control.quitting or app.mode(OpenMenu))
    app.press("Esc")
    assert app.control.quitting


@pytest.mark.parametrize(("size", "scale"), [(SIZE, 1), ((400, 300), 1), ((800, 600), 2), ((640, 480), 2)])
def test_the_menu_reaches_each_action_and_stays_in_the_window(start, size, scale):
    app, reached = start(size, scale=scale), set()

    def visit(items):
        """The first of these items is highlighted. The wheel goes through them, and scrolls where it must."""
        for item in items:
            assert all(sprite.box.overlap(Box(0, 0, *size)) == sprite.box for sprite in app.control.shapes())
            assert item.label in app.words()
            if item.action:
                reached.add(item.action.name)
            else:
                app.key("Right")
                visit(item.submenu)
                app.key("Left")
            app.mouse.wheel(0, -1)

    app.click((size[0] - 5, size[1] - 5), "MouseRight")
    app.key("Down")
    visit(items_of(app.keymap))
    assert reached == app.keymap.actions.keys() - {"menu"}


def test_the_menu_works_by_mouse_and_by_keys_and_a_click_outside_only_closes_it(start):
    app = start()
    app.click((100, 100), "MouseRight")
    app.mouse.move(app.find("Edit"))
    assert {"Crop", "Undo"} < set(app.words())
    app.push("Rotate left")
    assert (app.state.view.rotate, app.modes) == (90, [])
    app.press("Menu", *["Up"] * 6, "Right", "Down", "Down", "Down", "Enter")  # Go, and then Last file
    assert app.name == "4.png"
    app.click((100, 100), "MouseRight")
    app.click((799, 300))
    assert (app.name, app.modes) == ("4.png", [])


def test_the_wheel_moves_through_the_menu_and_the_help_and_leaves_the_view_alone(start):
    app = start((400, 300))
    view = app.state.goal
    app.press("Menu")
    app.mouse.wheel(0, -2)
    app.press("Enter")
    assert app.name == "4.png"  # The second row is Previous file.
    app.press("Menu", "?", "Down")
    first_page = app.words()
    app.mouse.wheel(0, -2)
    assert not app.mode(OpenMenu) and app.state.goal == view
    assert app.words()[0] == first_page[11]  # past a heading, and five keys with their labels
    app.click((200, 150))
    assert not app.modes


@pytest.mark.parametrize("send", ["press", "click"])
def test_a_key_or_a_side_button_closes_the_menu_and_does_its_own_job(start, send):
    app = start()
    app.press("Menu")
    if send == "press":
        app.press("End")
    else:
        app.click((5, 5), "MouseBack")
    assert (app.mode(OpenMenu), app.name) == (None, "4.png")


def test_the_wheel_and_modified_buttons_can_be_bound(start):
    app = start(settings="[keys]\nnext_file = ['WheelDown', 'Alt+MouseMiddle', 'Shift+Left']")
    for _ in range(4):
        app.mouse.wheel(0, -0.25)
    app.click((400, 300), "Alt+MouseMiddle")
    app.click((400, 300), "MouseMiddle")
    app.press("Shift+Left")
    assert app.name == "3.png"
