"""Two files under one view, and single channels."""

import math

import numpy as np
import pytest
from PIL import Image
from support import difference, noise

import viewer
from viewer import View
from viewer.images.picture import Picture
from viewer.images.save import save
from viewer.rendering.scene import Scene
from viewer.window.features.compare.psnr import Operand, psnr
from viewer.window.view import motion

SIZE = (200, 100)
A, B = noise(100, 200) // 2, noise(100, 200)[::-1] // 2


@pytest.fixture
def pair(viewing, tmp_path):
    """The first is marked, and the second is open."""

    def start(first=A, second=B, **options):
        for name, pixels in (("a", first), ("b", second)):
            save(pixels, tmp_path / f"{name}.png")
        app = viewing(tmp_path, **options)
        app.press("y", "Right")
        return app

    return start


def psnr_of(first, second, method="ddt"):
    return psnr(Operand(Scene(first), method), Operand(Scene(second), method))


def test_a_flick_shows_each_file_under_one_view_and_lens(pair):
    app = pair()
    app.press("Left", "+", "+", "[", "w", "l", "Right")
    view = motion.shown_view(app.state)
    assert view.lens and view.rotate == 5 and app.words() == ["b.png"]
    assert difference(app.pixels(), viewer.render(B, view, SIZE, "ddt")) <= 1
    app.press("Tab")
    assert difference(app.pixels(), viewer.render(A, view, SIZE, "ddt")) <= 1
    assert app.words() == ["a.png (reference)"]
    app.press("Tab")
    assert difference(app.pixels(), viewer.render(B, view, SIZE, "ddt")) <= 1


def test_the_wipe_has_the_reference_left_of_a_divider_that_drags(pair):
    app = pair()
    app.press("j")
    app.drag((100, 50), (60, 50))
    assert np.array_equal(app.pixels(), np.hstack([A[:, :60], B[:, 60:]]))
    assert app.words() == ["a.png (reference)", "b.png"]
    app.press("j")
    assert np.array_equal(app.pixels(), B)


def test_the_difference_has_a_gain_and_its_psnr(pair):
    app = pair(A, A + np.uint8([0, 3, 6]))
    app.press("J")
    assert (app.pixels() == (0, 12, 24)).all()
    app.press("g")
    assert (app.pixels() == (0, 24, 48)).all()
    assert app.words() == ["difference ×8  ·  PSNR 36.37 dB"]  # 10 log10(255² / 15)
    app.press("Left")
    assert not app.pixels().any() and "identical" in app.words()[0]


def test_the_gain_brings_out_one_level_in_16_bits(pair):
    deep = noise(100, 200, 1, np.uint16)[..., 0] // 2 + 30000
    app = pair(deep, deep + 1)
    for key in "J" + "g" * 12:
        app.key(key)
    app.tick()
    assert app.frame().gain == 2**14 and difference(app.pixels(), np.full((100, 200, 3), 64)) <= 1


@pytest.mark.parametrize("small_first", [True, False])
def test_an_enlargement_lies_over_its_original(pair, small_first):
    small = noise(25, 50)
    large = small.repeat(4, 0).repeat(4, 1)
    app = pair(*((small, large) if small_first else (large, small)), settings="method = 'nearest'")
    app.press("Left", "0", "1", "+", "+", "+", "+", "+", "+", "+", "+")
    app.drag((100, 50), (116, 58))
    before = app.pixels()
    assert before.std() > 30
    app.press("Right")
    assert np.array_equal(app.pixels(), before)
    app.press("Tab")
    assert np.array_equal(app.pixels(), before)


def test_for_the_psnr_the_smaller_is_enlarged_by_the_method_in_use():
    small = noise(20, 30)
    large = viewer.render(small, View(3), method="bicubic", renderer="cpu")
    blocks = small.repeat(3, 0).repeat(3, 1)
    expected = 10 * math.log10(255**2 / np.mean((blocks - large.astype(float)) ** 2))
    assert psnr_of(small, large, "bicubic") == math.inf
    assert psnr_of(small, large, "nearest") == pytest.approx(expected)
    assert psnr_of(large, small, "nearest") == pytest.approx(expected)


@pytest.mark.parametrize("shape", [(40, 40), (40, 7), (1, 300), (301, 2), (1, 1), (13, 39, 3)])
def test_the_psnr_is_of_the_shared_part_whatever_the_shapes_and_depths(shape):
    first, second = np.full((40, 40, 3), 51, np.uint8), np.full(shape, 0.3, np.float32)
    assert psnr_of(first, second) == pytest.approx(20, abs=1e-3)
    assert psnr_of(second, first) == pytest.approx(20, abs=1e-3)


def test_the_inspector_reads_both_files(pair):
    app = pair(size=(400, 300), settings="enlarge = 1")
    app.mouse.move((220, 107))
    app.press("i")
    first, second = ("  ".join(map(str, each[7, 120])) for each in (A, B))
    assert app.words()[-4:] == ["value", second, "reference", first]
    app.press("Tab")
    assert app.words()[-2:] == ["value", first]


def test_a_file_hidden_by_the_reference_is_not_trashed(pair, tmp_path):
    app = pair()
    app.press("Tab", "Delete")
    assert app.names == ["a.png", "b.png"] and (tmp_path / "b.png").exists()


def test_marking_again_moves_the_mark_or_clears_it(pair):
    app = pair()
    app.press("j", "y")
    assert app.words() == ["b.png (reference)", "marked as the reference"]
    app.press("y", "J")
    assert " ".join(app.words()) == "first mark a picture as the reference"
    assert np.array_equal(app.pixels(), B)


def test_escape_clears_the_reference_before_it_quits(pair):
    app = pair()
    app.press("j", "Esc")
    assert np.array_equal(app.pixels(), B) and not app.control.quitting
    app.press("Esc")
    assert app.control.quitting


def test_the_split_view_takes_the_wipe_s_place_and_compares_with_lanczos(pair):
    app = pair(size=(400, 200))
    app.press("j", "c")
    assert app.words()[:2] == ["lanczos", "best"]
    app.press("j")
    assert app.words() == ["a.png (reference)", "b.png"]


def test_a_file_can_be_compared_with_what_it_was_when_marked(pair, tmp_path):
    app = pair()
    app.press("Left", "j")
    save(B, tmp_path / "a.png")
    app.settle(1)
    assert np.array_equal(app.pixels(), np.hstack([A[:, :100], B[:, 100:]]))


def test_against_starts_in_the_wipe_and_the_difference_is_drawn_and_saved(window, tmp_path):
    for name, value in (("a", 100), ("b", 110)):
        Image.new("RGB", (320, 200) if name == "a" else (32, 20), (value,) * 3).save(tmp_path / f"{name}.png")
    shown = window("a.png", "--against", "b.png", cwd=tmp_path)
    shown.shows(110, where=np.s_[80:, :150])
    shown.shows(100, where=np.s_[80:, 170:])
    shown.xdo("key", "Tab")
    shown.shows(110, where=np.s_[80:])
    shown.xdo("key", "J")
    shown.shows(40, where=np.s_[80:])
    shown.xdo("key", "ctrl+s")
    assert shown.quit() == (0, "")
    assert (np.asarray(Image.open(tmp_path / "a-view.png")) == 40).all()


def test_a_bad_reference_is_refused_in_one_line(run):
    result = run("a.png", "--against", "gone.png")
    assert result.returncode == 1 and "gone.png" in result.stderr and result.stderr.count("\n") == 1


@pytest.mark.parametrize(
    ("key", "grey"), [("Alt+r", 200), ("Alt+g", 100), ("Alt+b", 50), ("Alt+a", 255), ("Alt+l", 118)]
)
def test_a_channel_shows_alone_at_any_turn_until_its_key_is_pressed_again(viewing, key, grey):
    app = viewing(Picture(np.full((100, 200, 3), (200, 100, 50), np.uint8)))
    app.press("[", "w", key)
    assert (app.pixels()[40:60, 80:120] == grey).all() and app.words()[0].endswith(" only")
    app.press(key)
    assert (app.pixels()[40:60, 80:120] == (200, 100, 50)).all() and not app.words()


def test_channels_step_in_the_real_window(window, tmp_path):
    Image.new("RGBA", (320, 200), (200, 100, 50, 255)).save(tmp_path / "a.png")
    shown = window(tmp_path / "a.png")
    for key, expected in (("u", 200), ("u", 100), ("alt+b", 50), ("0", (200, 100, 50))):
        shown.xdo("key", key)
        shown.shows(expected, where=np.s_[80:])


def test_the_psnr_of_the_last_pair_is_never_shown_for_the_next(pair):
    app = pair()
    app.press("J")
    assert app.words()[0].endswith("dB")
    app.key("Left")
    app.tick()
    assert app.words()[0].endswith("PSNR …")
