"""The toolbar, the map, the first page of the help, and the details."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from support import SAMPLE

from viewer import View
from viewer.core.geometry import Box
from viewer.images.picture import Picture
from viewer.window.drawing.overlays import style
from viewer.window.modes import toolbar
from viewer.window.state.state import Details, Help

SIZE = (800, 600)


@pytest.fixture
def start(viewing, tmp_path):
    for number in range(3):
        exif = Image.Exif()
        exif.update({272: f"Box {number}", **{60000 + tag: f"value {tag}" for tag in range(40)}})
        Image.new("RGB", (300, 200)).save(tmp_path / f"{number}.jpg", exif=exif)
    return lambda size=SIZE, **options: viewing(tmp_path, size=size, **options)


def middle(box):
    return (box.left + box.right) / 2, (box.top + box.bottom) / 2


def button(app, action):
    return next(
        middle(box) for each, box in toolbar._layout(app.state).buttons.items() if each.action == action
    )


def test_the_bar_comes_with_the_pointer_then_fades_and_leaves_the_window_at_rest(start):
    app = start()
    assert not app.control.shapes()
    app.mouse.move((400, 300))
    shown = app.control.shapes()
    app.tick(1)
    assert app.control.shapes() == shown and {sprite.opacity for sprite in shown} == {1}
    app.tick(0.85)
    assert app.control.rest() == 0
    assert [sprite.opacity for sprite in app.control.shapes()] == pytest.approx([0.5] * len(shown))
    app.tick(0.2)
    assert not app.control.shapes() and app.control.rest() > 0


def test_a_pointer_that_rests_on_a_button_keeps_its_tooltip_with_nothing_to_redraw(start, words):
    app = start(settings="[keys]\nturn_right = 'F3'")
    app.press("f")
    app.mouse.move(button(app, "turn_right"))
    shown = app.control.shapes()
    for seconds in (0.25, 1.6, 5):
        app.tick(seconds)
        assert app.control.shapes() == shown and app.control.rest() > 0 and app.control.pointer_shown
    assert {"Rotate right", "   F3"} < set(words(app))


def test_buttons_act_however_quickly_they_are_clicked_and_a_drag_from_one_pans_nothing(start):
    app = start()
    for action in ("next_file", "next_file", "turn_right", "actual_size", "zoom_in"):
        app.click(button(app, action), then=0.1)
    assert (app.name, app.state.fullscreen, app.state.goal.zoom) == ("2.jpg", False, 2**0.25)
    app.drag(button(app, "fit"), (100, 100))
    assert (app.state.goal.rotate, app.state.goal.center, app.state.goal.zoom) == (-90, None, 2)
    for opened in (True, False):
        app.click(button(app, "details"))
        assert (app.state.mode(Details) is not None) == opened


def test_settings_turn_the_bar_and_the_map_off(start):
    app = start(settings="toolbar = false\nmap = false", view=View(8), fit=False)
    app.click(button(app, "next_file"), then=0)
    assert (app.name, app.control.shapes()) == ("0.jpg", ())


@pytest.mark.parametrize(
    ("size", "scale"), [((200, 150), 1), ((400, 300), 1), ((800, 600), 2), ((999, 555), 1.25)]
)
def test_each_panel_stays_inside_a_small_window_and_the_inspector_clear_of_the_bar(start, size, scale):
    app = start(size, scale=scale, view=View(8), fit=False)
    window, bar = Box(0, 0, *size), toolbar.box_of(app.state)
    for key in ("k", "I", "?", "i"):
        app.press(key)
        app.settle(2)
        if key == "i":
            assert all(sprite.box.overlap(bar).empty for sprite in app.control.shapes())
        app.mouse.move(button(app, "next_file"))
        assert all(sprite.box.overlap(window) == sprite.box for sprite in app.control.shapes())
        app.do(replace, pointer=None)
        app.press(key)


def test_the_first_picture_waits_for_none_of_these_modules():
    code = "import sys, viewer.window.controller; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    names = {name.rpartition(".")[2] for name in loaded.split() if name.startswith("viewer.")}
    assert "picture" in names and not names & {"toolbar", "overview", "icons", "details", "everything"}


def quarters():
    """1500 by 1000: red and green above, blue and white below."""
    colours = np.array([[(255, 0, 0), (0, 255, 0)], [(0, 0, 255), (255, 255, 255)]], np.uint8)
    return Picture(colours.repeat(500, 0).repeat(750, 1))


def map_of(app):
    """The map's picture, and the box around the part that shows, within it."""
    picture = next(sprite for sprite in app.control.shapes() if max(sprite.bitmap.size) == 150)
    lines = [each.box for each in app.control.shapes() if each.bitmap is style._dot(style.ACCENT)]
    mark = Box.around(corner for line in lines for corner in line.corners).grown(-1)
    return picture, np.subtract(mark, picture.box[:2] * 2).tolist()


def test_the_map_marks_the_part_that_shows_and_only_while_zoomed_in(viewing):
    app = viewing(quarters(), size=SIZE, view=View(2, center=(400, 250)), fit=False)
    picture, mark = map_of(app)
    assert picture.box.size == (150, 100) and mark == pytest.approx([20, 10, 60, 40], abs=1)
    app.press("r")  # Clockwise, so the red quarter is now at the top right.
    picture, mark = map_of(app)
    assert picture.bitmap.pixels[10, 90].tolist() == [255, 0, 0, 255]
    assert mark == pytest.approx([55, 25, 95, 55], abs=1)
    app.press("0")
    assert not app.control.shapes()


def test_a_click_or_a_drag_on_the_map_goes_there(viewing):
    app = viewing(quarters(), size=SIZE, view=View(2), fit=False)
    left, top = map_of(app)[0].box[:2]
    app.click((left + 120, top + 30))
    assert app.state.view.center == pytest.approx((1200, 300))
    app.drag((left + 120, top + 30), (left + 50, top + 70), (left - 300, top + 80))
    assert app.state.view.center == pytest.approx((0, 800))


def test_the_help_starts_with_a_dozen_keys_and_a_key_or_a_click_lists_them_all(viewing, words):
    app = viewing(SAMPLE, size=SIZE, settings="[keys]\nslideshow = 'F9'")
    app.press("?")
    said = words(app)
    assert len(said) == 2 * 12 + 1 and said[said.index("Slideshow") - 1] == "F9"
    app.press("Down")
    assert "BROWSE" in words(app)
    app.press("?", "?")
    app.click(middle(app.control.modes.top._main_keys().targets[0].box))
    assert app.state.mode(Help).whole


def test_the_details_scroll_through_every_tag_follow_the_picture_and_are_copied(start, words):
    app = start((400, 300))
    app.press("Ctrl+I", "Right")
    said = set()
    for _ in range(8):
        said.update(words(app))
        app.press("PageDown")
    assert said >= {"1.jpg", "Box 1", "EXIF", *(f"value {tag}" for tag in range(40))}
    app.mouse.move((200, 100))
    app.mouse.wheel(0, 50)
    assert "FILE" in words(app) and app.state.goal.zoom == app.state.view.zoom
    app.press("Ctrl+C", "Esc")
    assert "[EXIF]\nModel: Box 1\n" in app.text_to_copy and not (app.state.modes or app.state.quitting)
