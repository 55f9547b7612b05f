"""The toolbar, the map, the first page of the help, and the details."""

import subprocess
import sys

import numpy as np
import pytest
from PIL import Image
from support import SAMPLE

from viewer import View
from viewer.core.geometry import Box
from viewer.images.picture import Picture
from viewer.window.ui import bitmaps, style

SIZE = (800, 600)


@pytest.fixture
def start(viewing, tmp_path):
    for number in range(3):
        exif = Image.Exif()
        exif.update({272: f"Box {number}", **{60000 + tag: f"value {tag}" for tag in range(40)}})
        Image.new("RGB", (300, 200)).save(tmp_path / f"{number}.jpg", exif=exif)
    return lambda size=SIZE, **options: viewing(tmp_path, size=size, **options)


def button(app, label):
    app.mouse.move((5, 5))
    return app.find(label)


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


def test_a_pointer_that_rests_on_a_button_keeps_its_tooltip_with_nothing_to_redraw(start):
    app = start(settings="[keys]\nturn_right = 'F3'")
    app.press("f")
    app.mouse.move(button(app, "Rotate right"))
    shown = app.control.shapes()
    for seconds in (0.25, 1.6, 5):
        app.tick(seconds)
        assert app.control.shapes() == shown and app.control.rest() > 0 and app.control.pointer_shown
    assert {"Rotate right", "F3"} < set(app.words())


def test_buttons_act_however_quickly_they_are_clicked_and_a_drag_from_one_pans_nothing(start):
    app = start()
    for action in ("Next file", "Next file", "Rotate right", "Actual size", "Zoom in"):
        app.click(button(app, action), then=0.1)
    assert (app.name, app.fullscreen, app.state.goal.zoom) == ("2.jpg", False, 2**0.25)
    app.drag(button(app, "Fit to window"), (100, 100))
    assert (app.state.goal.rotate, app.state.goal.center, app.state.goal.zoom) == (-90, None, 2)
    for opened in (True, False):
        app.click(button(app, "Details"))
        assert ("FILE" in app.words()) == opened


def test_settings_turn_the_bar_and_the_map_off(start):
    place = button(start(), "Next file")
    app = start(settings="toolbar = false\nmap = false", view=View(8), fit=False)
    app.click(place, then=0)
    assert (app.name, app.control.shapes()) == ("0.jpg", ())


@pytest.mark.parametrize(
    ("size", "scale"), [((200, 150), 1), ((400, 300), 1), ((800, 600), 2), ((999, 555), 1.25)]
)
def test_each_panel_stays_inside_a_small_window_and_the_inspector_clear_of_the_bar(start, size, scale):
    app = start(size, scale=scale, view=View(8), fit=False)
    window, place = Box(0, 0, *size), button(app, "Previous file")
    bar = Box.around([place]).grown(round(15 * scale))
    for key in ("k", "I", "?", "i"):
        app.mouse.cross(None)
        app.press(key)
        app.settle(2)
        if key == "i":
            assert all(sprite.box.overlap(bar).empty for sprite in app.control.shapes())
        app.mouse.move(place)
        assert all(sprite.box.overlap(window) == sprite.box for sprite in app.control.shapes())
        app.press(key)


def test_the_setting_ui_scale_enlarges_the_panels_as_a_finer_screen_does(start):
    enlarged, finer = start(settings="ui_scale = 2"), start(scale=2)
    for app in (enlarged, finer):
        app.press("i", "?")
    assert np.array_equal(enlarged.pixels(overlays=True), finer.pixels(overlays=True))
    assert not np.array_equal(enlarged.pixels(overlays=True), enlarged.pixels())


def test_the_first_picture_waits_for_none_of_these_modules():
    code = (
        "import sys, viewer.window.loop, viewer.window.features as f; f.all_features(); print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    slow = {"PIL.ImageFont", "tomli_w", "viewer.exporting.export", "viewer.images.metadata.everything"}
    assert "viewer.window.features.details" in loaded and not slow.intersection(loaded)


def quarters():
    """1500 by 1000: red and green above, blue and white below."""
    colours = np.array([[(255, 0, 0), (0, 255, 0)], [(0, 0, 255), (255, 255, 255)]], np.uint8)
    return Picture(colours.repeat(500, 0).repeat(750, 1))


def map_of(app):
    """The map's picture, and the box around the part that shows, within it."""
    picture = next(sprite for sprite in app.control.shapes() if max(sprite.bitmap.size) == 150)
    lines = [each.box for each in app.control.shapes() if each.bitmap is bitmaps.dot(style.ACCENT)]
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


def test_the_map_shows_the_frame_on_which_an_animation_is_paused(viewing, tmp_path):
    first, second = (Image.new("L", (1500, 1000), grey) for grey in (10, 200))
    first.save(tmp_path / "a.gif", save_all=True, append_images=[second], duration=60_000, loop=0)
    app = viewing(tmp_path / "a.gif", size=SIZE, view=View(2), fit=False)
    app.press(".")
    assert map_of(app)[0].bitmap.pixels[0, 0, 0] == 200


def test_a_click_or_a_drag_on_the_map_goes_there(viewing):
    app = viewing(quarters(), size=SIZE, view=View(2), fit=False)
    left, top = map_of(app)[0].box[:2]
    app.click((left + 120, top + 30))
    assert app.state.view.center == pytest.approx((1200, 300))
    app.drag((left + 120, top + 30), (left + 50, top + 70), (left - 300, top + 80))
    assert app.state.view.center == pytest.approx((0, 800))


def test_the_help_starts_with_a_dozen_keys_and_a_key_or_a_click_lists_them_all(viewing):
    app = viewing(SAMPLE, size=SIZE, settings="[keys]\nslideshow = 'F9'")
    app.press("?")
    said = app.words()
    assert len(said) == 2 * 12 + 1 and said[said.index("Slideshow") - 1] == "F9"
    app.press("Down")
    assert "GO" in app.words()
    app.press("?", "?")
    app.push("All keys   ↓")
    assert "GO" in app.words()


def test_the_details_scroll_through_every_tag_follow_the_picture_and_are_copied(start):
    app = start((400, 300))
    app.press("Ctrl+I", "Right")
    said = set()
    for _ in range(8):
        said.update(app.words())
        app.press("PageDown")
    assert said >= {"1.jpg", "Box 1", "EXIF", *(f"value {tag}" for tag in range(40))}
    app.mouse.move((200, 100))
    app.mouse.wheel(0, 50)
    assert "FILE" in app.words() and app.state.goal.zoom == app.state.view.zoom
    app.press("Ctrl+C", "Esc")
    assert "[EXIF]\nModel: Box 1\n" in app.text_to_copy and not (
        "FILE" in app.words() or app.control.quitting
    )
