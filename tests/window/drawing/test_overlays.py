"""Text in any script, the help, the labels and the inspector."""

import shutil
import subprocess
import threading
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, features
from support import SAMPLE, noise

import viewer
from viewer import View
from viewer.core.geometry import Box
from viewer.images.picture import Picture
from viewer.rendering.gpu.shapes import PixelGrid, Sprite, Stamps
from viewer.window.features import help
from viewer.window.features.inspector import panel as inspector
from viewer.window.library import entries, statistics
from viewer.window.ui import fonts, text


def inside_the_window(app):
    window = Box(0, 0, *app.state.size)
    sprites = [shape for shape in app.control.shapes() if isinstance(shape, Sprite) and shape.box.size[0] > 6]
    return sprites and all(sprite.box.overlap(window) == sprite.box for sprite in sprites)


@pytest.mark.parametrize(
    ("name", "other"),
    [
        ("北京", "故宫"),
        ("서울", "사진"),
        ("ภาพ", "กรง"),
        ("कमल", "नगर"),
        ("🥰", "🧀"),
        ("ہے", "ںۓ"),
        ("éł", "Ωж"),
    ],
)
def test_names_in_any_script_are_drawn_with_a_font_that_has_them(name, other):
    pattern = ":charset=" + " ".join(f"{ord(letter):x}" for letter in name + other)
    if not (shutil.which("fc-list") and subprocess.run(["fc-list", pattern], capture_output=True).stdout):
        pytest.skip("needs fontconfig, and a font of that script")
    text.line(f"a {name} {other}.jpg", 13)
    fonts.search()
    boxes = text.line("a " + "\U000f0000" * len(name) + ".jpg", 13).pixels
    first, second = (text.line(f"a {each}.jpg", 13).pixels for each in (name, other))
    assert not (np.array_equal(first, second) or np.array_equal(first, boxes))


@pytest.mark.parametrize("name", ["Hello", "北京", "ภาพ"])
def test_letters_are_as_bright_in_a_system_font_as_in_our_own(name):
    text.line(name, 13)
    fonts.search()
    pixels = text.line(name, 13, (255, 255, 255, 255)).pixels.astype(int)
    assert ((pixels[..., 3] > 60) & (pixels[..., 3] < 200)).any()
    assert np.abs(pixels - pixels[..., 3:]).max() <= 1  # Premultiplied, white equals its alpha.


@pytest.mark.skipif(not features.check("raqm"), reason="Pillow found no FriBiDi")
def test_arabic_is_joined_and_runs_from_the_right():
    # An alef is the only tall letter here, and comes first.
    word = text.line("اسس", 40).pixels[..., 3]
    assert word[:18].any(axis=0).nonzero()[0].min() > 0.8 * word.shape[1]
    assert word.shape[1] < sum(text.width(letter, 40) for letter in "اسس") - 8


def test_a_long_name_is_shortened_in_the_middle_and_its_letters_keep_their_size():
    whole, short = text.line("IMG_0001.jpg", 13), text.line("IMG_" + "x" * 5000 + "0001.jpg", 13, room=200)
    assert 190 < short.size[0] <= 200
    assert short.size[1] == whole.size[1]
    assert np.array_equal(short.pixels[:, :20], whole.pixels[:, :20])


@pytest.mark.parametrize("scale", [1, 2])
def test_the_help_is_whole_at_400x300_by_scrolling(viewing, scale):
    app = viewing(SAMPLE, size=(400 * scale, 300 * scale), scale=scale, settings="[keys]\nlens = 'F2'")
    app.press("?")
    said = set()
    for _ in range(14):
        app.settle()
        assert inside_the_window(app)
        said.update(app.words())
        app.press("PageDown")
    keymap = app.keymap
    labels = {action.label for action in keymap.actions.values() if keymap.keys(action.name)}
    assert said >= {"GO", "F2", "right drag", *labels}
    assert max(text.width(label, 13) for label in labels) <= help._LABELS  # None is shortened.


@pytest.mark.parametrize("divider", [0, 0.02, 0.5, 1])
def test_the_split_s_labels_stay_inside_the_window(viewing, divider):
    app = viewing(SAMPLE, size=(400, 300), split="directional-sharp")
    app.drag((200, 150), (400 * divider + 5, 150), (400 * divider, 150))
    app.settle(3)
    assert inside_the_window(app)
    assert app.words() == ["directional-sharp", "best"]


def test_the_hint_shows_on_opening_and_goes_by_itself_or_at_a_key(viewing):
    for end in (lambda app: app.settle(3), lambda app: app.key("F9")):
        app = viewing(SAMPLE, size=(400, 300), settings="hint = true")
        assert {"?", "right click"} < set(app.words())
        end(app)
        assert not app.control.shapes()


def test_full_screen_names_each_file_for_a_moment(viewing):
    app = viewing(SAMPLE, SAMPLE.with_name("icon.png"), size=(400, 300))
    app.press("Right")
    assert not app.words()
    app.press("f", "Right")
    assert app.words() == ["sample.png    1 of 2"]
    app.settle(2)
    assert not app.words()


def test_the_inspector_tells_of_the_file_and_the_camera(viewing, tmp_path):
    exif = Image.Exif()
    exif[272] = "Box 1"
    exif.get_ifd(0x8769).update({0x9003: "2020:01:02 03:04:05", 0xA434: "Pinhole", 0x829A: 0.004})
    Image.new("RGB", (8, 8)).save(path := tmp_path / "a.jpg", exif=exif)
    path.write_bytes(path.read_bytes().ljust(12_345, b"\0"))
    app = viewing(path, size=(400, 300))
    app.press("i")
    assert {"12.3 kB, JPEG", "2020-01-02 03:04:05", "Box 1", "Pinhole", "1/250 s"} < set(app.words())
    for size in ((400, 300), (200, 150)):
        app.control.resize(size, 1)
        assert inside_the_window(app)


def test_the_histogram_counts_each_channel_and_marks_the_range_and_what_it_clips():
    pixels = np.full((10, 10, 3), (65, 129, 193), np.uint8)
    pixels[0], pixels[1:3] = 20, 255
    found = statistics.histogram(pixels, (0, 1), (0.1, 1), 0)
    assert [np.argmax(channel[:-1]) for channel in found.heights] == [32, 64, 96]
    assert (found.axis, found.shown, found.clipped) == ((0, 1), pytest.approx((0.1, 1)), (0.1, 0.2))
    brighter = statistics.histogram(pixels, (0, 1), (0, 1), 1)
    assert (round(brighter.shown[1] * 255), brighter.clipped) == (188, (0, 0.9))


@pytest.mark.parametrize(
    "pixels",
    [np.full((3, 3, 1), np.nan), np.zeros((3, 3, 4), np.uint8), np.full((1, 1, 1), 3e38, np.float32)],
    ids=["NaN", "clear", "huge"],
)
def test_the_inspector_copes_with_nothing_to_count(viewing, pixels):
    app = viewing(viewer.load(pixels), size=(400, 300), view=View(100), fit=False)
    app.press("i", "n")
    assert "value" in app.words()


@pytest.mark.parametrize("side", [8, 64, 1500])
def test_stretching_passes_over_two_outliers(viewing, side):
    pixels = np.resize(np.arange(1000, 1021, dtype=np.uint16), (side, side))
    pixels[0, 0], pixels[3, 3] = 0, 65535
    app = viewing(Picture(pixels))
    app.press("n")
    assert app.state.display_range == (1000 / 65535, 1020 / 65535)
    app.press("n")
    assert app.state.display_range == (0, 1)


def test_stretching_keeps_the_ends_of_an_ordinary_picture_and_a_few_stars():
    ramp = np.arange(500, 10500, dtype=np.uint16).reshape(100, 100, 1)
    assert statistics.range_present(ramp) == (500 / 65535, 10499 / 65535)
    sky = np.zeros((100, 100, 1), np.float32)
    sky[5, 5] = 0.25
    assert statistics.range_present(sky) == (0, 0.25)


def test_deep_zoom_adds_a_grid_and_then_values(viewing):
    for zoom, kinds in ((4, set()), (25, {PixelGrid}), (80, {PixelGrid, Stamps})):
        app = viewing(
            Picture(noise(50, 50)), size=(400, 300), view=View(zoom), fit=False, settings="map = false"
        )
        assert not app.control.shapes()
        app.press("i")
        assert set(map(type, app.control.shapes())) - {Sprite} == kinds


@pytest.mark.parametrize("view", [View(60), View(70, 40, (25, 10), flip="h")])
def test_each_value_is_written_in_its_own_pixel(viewing, view):
    pixels = np.arange(10, dtype=np.uint8)[np.random.default_rng(0).integers(10, size=(40, 40))]
    app = viewing(Picture(pixels), size=(400, 300), view=view, fit=False)
    app.press("i")
    (stamps,) = (shape for shape in app.control.shapes() if isinstance(shape, Stamps))
    assert len(stamps.corners) > 20
    for x, y, glyph, _ in stamps.corners:
        middle = (x + stamps.size[0] / 2, y + stamps.size[1] / 2)
        column, row = inspector.pixel_under_pointer(replace(app.state, pointer=middle), app.loaded.scene)
        assert pixels[row, column] == glyph / stamps.size[0]


def test_the_lens_s_outline_hides_the_steps_of_its_edge(viewing):
    frames = []
    for value in (0, 255):
        app = viewing(Picture(np.full((100, 200, 3), value, np.uint8)), settings="lens_radius = 30")
        app.press("l")
        frames.append(app.pixels(overlays=True).astype(int))
    y, x = np.indices((100, 200)) + 0.5
    off = np.abs(np.hypot(x - 100, y - 50) - 30)
    showing_through = (frames[1] - frames[0])[..., 0]
    assert (showing_through[off < 0.5] == 0).all() and (showing_through[off > 2] == 255).all()
    assert len(np.unique(frames[0][off < 1])) > 20


def test_a_slow_first_picture_has_a_moving_sign_in_place_of_a_black_window(unsettled, tmp_path, monkeypatch):
    decoding, load = threading.Event(), entries.load
    monkeypatch.setattr(entries, "load", lambda *a, **k: decoding.wait(60) and load(*a, **k))
    Image.new("RGB", (8, 8)).save(tmp_path / "a.png")
    control = unsettled([tmp_path / "a.png"])
    signs = []
    for now in (0, 0.5, 0.8):
        control.advance(now)
        signs.append(control.shapes())
    assert not signs[0] and signs[1][0].box == Box(0, 0, *control.app.state.size) and signs[1] != signs[2]
    decoding.set()
    while not control.app.document.settled:
        control.app.document.wait(60)
        control.advance(1)
    assert not control.shapes()


def test_a_long_value_in_the_inspector_is_wrapped_and_not_cut(viewing):
    pixels = np.linspace(-2.99997, 2.99997, 400, dtype=np.float32).reshape(20, 20)
    app = viewing(viewer.load(pixels), size=(640, 480))
    app.press("i")
    assert "range -2.99997 to 2.99997, +0.00 stops" in " ".join(filter(None, app.words()))
    assert max(text.width(line, 13) for line in app.words()) <= inspector._WIDTH - inspector._NAMES
