"""Clicks, the arrows at the edges, the menu, and Esc."""

import pytest
from PIL import Image

from viewer.core.geometry import Box
from viewer.window.actions.action import Group
from viewer.window.actions.table import ACTIONS
from viewer.window.drawing.overlays import menu
from viewer.window.settings.chords import Chord

SIZE = (800, 600)


@pytest.fixture
def start(viewing, tmp_path):
    for number in range(5):
        Image.new("L", (300, 200), number).save(tmp_path / f"{number}.png")
    return lambda size=SIZE, **options: viewing(tmp_path, size=size, **options)


def row(bench, words):
    """The middle of the last row of the menu that has those words."""
    for panel in reversed(menu.panels(bench.state, bench.control.dispatcher.keymap)):
        for index, box in panel.rows.items():
            entry = panel.entries[index]
            if words == (entry.title if isinstance(entry, Group) else entry.label):
                return (box.left + box.right) / 2, (box.top + box.bottom) / 2
    raise LookupError(words)


def test_side_buttons_and_the_arrows_step_however_quickly_they_are_clicked(start):
    bench = start()
    bench.mouse.press(Chord("MouseForward"))
    for _ in range(3):
        bench.click((799, 300), then=0.1)
    bench.click((30, 300))
    bench.mouse.press(Chord("MouseBack"))
    bench.settle()
    assert (bench.name, bench.state.fullscreen) == ("2.png", False)


def test_an_arrow_shows_only_while_the_pointer_moves_near_its_edge(start):
    bench = start()
    bench.mouse.move((400, 300))
    assert not bench.control.shapes()
    bench.mouse.move((760, 100))
    assert all(sprite.box.left > 700 for sprite in bench.control.shapes()) and bench.control.shapes()
    bench.settle(3)
    assert not bench.control.shapes()


def test_a_double_click_toggles_full_screen_though_the_hand_shakes_and_two_slow_ones_do_not(start):
    bench = start()
    view = bench.state.view
    bench.click((400, 300))
    bench.click((400, 300))
    assert not bench.state.fullscreen
    bench.drag((400, 300), (402, 301))
    bench.click((402, 301))
    assert (bench.state.fullscreen, bench.state.view) == (True, view)


def test_the_pointer_hides_when_still_in_full_screen_and_in_a_slideshow(start):
    for key, hidden in (("f", True), ("F5", True), ("k", False)):
        bench = start()
        bench.press(key)
        bench.mouse.move((5, 5))
        assert bench.control.pointer_shown
        bench.settle(3)
        assert bench.control.pointer_shown != hidden


def test_escape_closes_one_thing_at_a_time_and_a_held_one_never_quits(start):
    bench = start()
    bench.press("f", "Enter", "?")
    for expected in ((False, True, True), (False, False, True), (False, False, False)):
        bench.press("Esc")
        bench.key("Esc", repeat=True)
        assert (bench.state.help, bool(bench.state.gallery), bench.state.fullscreen) == expected
    bench.press("Menu", "Esc")
    assert not (bench.state.quitting or bench.state.menu)
    bench.press("Esc")
    assert bench.state.quitting


@pytest.mark.parametrize(("size", "scale"), [(SIZE, 1), ((400, 300), 1), ((800, 600), 2)])
def test_the_menu_reaches_each_action_and_stays_in_the_window(start, size, scale):
    bench, reached = start(size, scale=scale), set()
    keymap = bench.control.dispatcher.keymap
    bench.click((size[0] - 5, size[1] - 5), "MouseRight")
    for entry in menu.entries_of(keymap):
        if isinstance(entry, Group):
            bench.press("Left")
            bench.click(row(bench, entry.title))
        for panel in menu.panels(bench.state, keymap):
            assert panel.box.overlap(Box(0, 0, *size)) == panel.box
            reached |= {getattr(panel.entries[index], "name", "menu") for index in panel.rows}
    assert reached == set(ACTIONS)


def test_the_menu_works_by_mouse_and_by_keys_and_a_click_outside_only_closes_it(start):
    bench = start()
    bench.click((100, 100), "MouseRight")
    bench.mouse.move(row(bench, "Turn"))
    bench.click(row(bench, "quarter turn left"))
    assert (bench.state.view.rotate, bench.state.menu) == (90, None)
    bench.press("Menu", "Down", "Down", "Down", "Down", "Right", "Down", "Down", "Down", "Enter")
    assert bench.name == "4.png"
    bench.click((100, 100), "MouseRight")
    bench.click((799, 300))
    assert (bench.name, bench.state.menu) == ("4.png", None)


def test_the_wheel_moves_through_the_menu_and_the_help_and_leaves_the_view_alone(start):
    bench = start((400, 300))
    view = bench.state.goal
    bench.press("Menu")
    bench.mouse.wheel(0, -2)
    assert bench.state.menu.row == 1
    bench.press("?")
    bench.mouse.wheel(0, -2)
    assert (bench.state.menu, bench.state.help_scroll, bench.state.goal) == (None, 6, view)
    bench.click((200, 150))
    assert not bench.state.help


@pytest.mark.parametrize("send", ["press", "click"])
def test_a_key_or_a_side_button_closes_the_menu_and_does_its_own_job(start, send):
    bench = start()
    bench.press("Menu")
    if send == "press":
        bench.press("End")
    else:
        bench.click((5, 5), "MouseBack")
    assert (bench.state.menu, bench.name) == (None, "4.png")


def test_the_wheel_and_modified_buttons_can_be_bound(start):
    bench = start(settings="[keys]\nnext_file = ['WheelDown', 'Alt+MouseMiddle', 'Shift+Left']")
    for _ in range(4):
        bench.mouse.wheel(0, -0.25)
    bench.click((400, 300), "Alt+MouseMiddle")
    bench.click((400, 300), "MouseMiddle")
    bench.press("Shift+Left")
    assert bench.name == "3.png"


@pytest.mark.parametrize(
    ("key", "name"),
    [
        ("Ctrl+Q", "quit"),
        ("Ctrl+W", "quit"),
        ("Q", "quit"),
        ("Ctrl++", "zoom_in"),
        ("Ctrl+Shift+=", "zoom_in"),
        ("Shift+Right", "next_file"),
        ("Ctrl+Shift+C", "copy_command"),
        ("Ctrl+Shift+Z", None),
        ("Ctrl+Alt+Q", None),  # AltGr+Q types @ on a German keyboard.
    ],
)
def test_keys_do_what_people_expect(start, key, name):
    from viewer.window.settings.chords import parse_chord

    assert start().control.dispatcher.keymap.action(parse_chord(key)) is ACTIONS.get(name)


def test_no_key_has_two_jobs():
    keys = [key for action in ACTIONS.values() for key in action.keys.split()]
    assert len(keys) == len(set(keys))
