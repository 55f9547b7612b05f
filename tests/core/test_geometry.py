"""The view's definitions, and the faults of geometry that other viewers have had, with every renderer."""

import math

import numpy as np
import pytest
from PIL import Image
from support import RENDERERS, difference, noise

import viewer
from viewer import Lens, View

DRAWINGS = [("ddt", path) for path in RENDERERS] + [("ddt-basic", path) for path in RENDERERS]
DRAWINGS += [(method, path) for method in ("nearest", "bilinear", "bicubic") for path in RENDERERS[1:]]
every_drawing = pytest.mark.parametrize(("method", "renderer"), DRAWINGS)
every_path = pytest.mark.parametrize("renderer", RENDERERS)


@every_drawing
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
def test_zoom_1_returns_the_picture_s_own_pixels(method, renderer, dtype):
    pixels = noise(250, 261, 3, dtype)
    assert np.array_equal(viewer.render(pixels, method=method, renderer=renderer), pixels)


@every_path
def test_quarter_turns_and_flips_move_pixels_without_changing_them(renderer):
    pixels = noise(7, 10)
    for view, expected in [
        *((View(rotate=90 * turns), np.rot90(pixels, turns)) for turns in (-1, 1, 2)),
        (View(flip="h"), pixels[:, ::-1]),
        (View(flip="v", rotate=90), np.rot90(pixels[::-1])),
    ]:
        assert np.array_equal(viewer.render(pixels, view, renderer=renderer), expected)


@pytest.mark.parametrize("side", [64, 65])
def test_1_to_1_is_exact_whatever_the_output_s_size(side):
    checker = (np.indices((32, 32)).sum(0) % 2 * 255).astype(np.uint8)
    assert np.array_equal(viewer.render(checker, size=(side, side))[16:48, 16:48], checker)


@every_drawing
def test_the_peak_is_the_exact_centre(method, renderer):
    dot = np.zeros((3, 3), np.uint8)
    dot[1, 1] = 255
    out = viewer.render(dot, View(zoom=9), method=method, renderer=renderer)
    assert out[13, 13] == 255 and difference(out, out[::-1, ::-1]) <= 2


@every_drawing
def test_the_opposite_edge_does_not_bleed_in(method, renderer):
    out = viewer.render(np.array([[0, 255]], np.uint8), View(zoom=32), method=method, renderer=renderer)
    assert (out[:, :16] == 0).all() and (out[:, -16:] == 255).all()


@every_drawing
@pytest.mark.parametrize("shape", [(1, 1), (1, 4), (4, 1)])
def test_a_picture_without_a_cell_is_shown(method, renderer, shape):
    for zoom in (0.25, 0.9, 3.5):
        out = viewer.render(np.full(shape, 90, np.uint8), View(zoom=zoom), method=method, renderer=renderer)
        assert out.shape == tuple(math.ceil(side * zoom) for side in shape) and (out == 90).all()


@every_path
@pytest.mark.parametrize("channels", [1, 3])
def test_a_vertical_line_stays_vertical_at_odd_widths(renderer, channels):
    pixels = np.zeros((3, 5, channels), np.uint8)
    pixels[:, 2] = 255
    out = viewer.render(pixels, View(zoom=3), renderer=renderer, method="ddt")
    assert (out == out[0]).all() and (out[:, 7] == 255).all()


@every_drawing
def test_transparent_pixels_leave_no_rim_and_their_colour_changes_nothing(method, renderer):
    pixels = np.zeros((6, 6, 4), np.uint8)
    pixels[:, :3] = 255
    hidden = pixels.copy()
    hidden[:, 3:, :3] = noise(6, 3)
    for view in (View(zoom=5, rotate=20), View(zoom=0.6)):
        how = {"view": view, "method": method, "renderer": renderer}
        assert (viewer.render(pixels, background="white", **how) == 255).all()
        assert np.array_equal(viewer.render(pixels, **how), viewer.render(hidden, **how))


@every_path
def test_a_cell_is_linear_over_the_triangles_of_its_diagonal(renderer):
    # NW and SE differ least. The samples lie at 0, 1/3, 2/3 and 1 of the way across the cell.
    cell = np.array([[90, 0], [240, 120]], np.uint8)
    expected = [[90, 60, 30, 0], [140, 100, 70, 40], [190, 150, 110, 80], [240, 200, 160, 120]]
    assert viewer.render(cell, View(zoom=3), renderer=renderer, method="ddt")[1:5, 1:5].tolist() == expected


@pytest.mark.parametrize("renderer", RENDERERS[1:])
@pytest.mark.parametrize("method", ["nearest", "bilinear", "bicubic"])
def test_the_baselines_agree_with_pillow_s_resize(method, renderer):
    pixels = noise(20, 24, 1, np.float32)[..., 0]
    theirs = np.asarray(Image.fromarray(pixels).resize((72, 60), Image.Resampling[method.upper()]))
    ours = viewer.render(pixels, View(zoom=3), method=method, renderer=renderer)
    assert difference(ours[6:-6, 6:-6], theirs[6:-6, 6:-6]) < 1e-4


def test_rotation_turns_as_pillow_s_does():
    pixels = noise(40, 40)
    theirs = np.asarray(Image.fromarray(pixels).rotate(27, Image.Resampling.BILINEAR))
    ours = viewer.render(pixels, View(rotate=27), (40, 40), "bilinear", "cpu")
    assert difference(ours[10:30, 10:30], theirs[10:30, 10:30]) <= 1


@every_path
@pytest.mark.parametrize("axis", [0, 1])
def test_tilt_sends_the_top_and_the_right_away(renderer, axis):
    # With the eye 500 away, a point 100 from the middle that tilts by 30° goes 50 further off.
    ramp = np.tile(np.arange(200, dtype=np.float32) + 0.5 - 100, (200, 1))
    pixels, tilt = (ramp, (0, 30)) if axis else (np.rot90(ramp), (30, 0))
    out = viewer.render(pixels, View(zoom=2, tilt=tilt), (400, 300), renderer=renderer, method="ddt")
    line = out[150, 200:] if axis else out[149::-1, 200]
    lands_at = 100 * math.cos(math.radians(30)) * 500 / 550
    assert np.interp(lands_at, np.arange(len(line)) + 0.5, line) == pytest.approx(50, abs=0.02)


@every_path
def test_the_lens_draws_the_mesh_again_and_changes_nothing_outside(renderer):
    pixels, lens = noise(40, 40), Lens(40, 30, 21, 3)
    plain, with_lens, nearer = (
        viewer.render(pixels, view, (80, 60), renderer=renderer, method="ddt")
        for view in (View(zoom=2, rotate=10), View(zoom=2, rotate=10, lens=lens), View(zoom=6, rotate=10))
    )
    inside = np.hypot(*(np.indices((60, 80)) + 0.5 - [[[30]], [[40]]])) <= 21
    assert np.array_equal(with_lens[~inside], plain[~inside])
    assert difference(with_lens[inside], nearer[inside]) <= 1


@every_path
def test_outside_the_picture_is_zero_or_the_background_within_the_lens_too(renderer):
    white, view = np.full((10, 10, 3), 255, np.uint8), View(zoom=2, lens=Lens(8, 20, 12, 4))
    for background, colour in ((None, (0, 0, 0)), ("#336699", (51, 102, 153)), ((1, 2, 3), (1, 2, 3))):
        out = viewer.render(white, view, (40, 40), renderer=renderer, background=background, method="ddt")
        assert (out[20, :16] == colour).all() and (out[20, 16:30] == 255).all() and (out[0] == colour).all()


@every_path
def test_deep_zoom_at_the_far_end_steps_evenly(renderer):
    pixels = np.zeros((2, 8192), np.float32)
    pixels[:, 8190:] = 256
    with viewer.Canvas(pixels, (64, 8)) as canvas:
        for step in range(8):
            out = canvas.draw(View(zoom=256, center=(8190 + step / 256, 1)), renderer=renderer, method="ddt")
            assert difference(out, np.tile(np.arange(64) + 96.5 + step, (8, 1))) < 0.02


@every_path
@pytest.mark.parametrize("shape", [(2, 16385 * 2), (16385 * 2, 2)])
def test_a_picture_beyond_the_largest_texture_shows_whole(renderer, shape):
    pixels = noise(*shape, 1)
    assert np.array_equal(viewer.render(pixels, renderer=renderer), pixels)


@pytest.mark.parametrize("degrees", [30, 45, 60])
def test_on_a_slanted_edge_ddt_errs_less_than_bilinear(degrees):
    """The ranking of the thesis's Table 4.1."""
    y, x = np.indices((512, 512)) - 255.3
    fine = Image.fromarray(
        (x * math.sin(math.radians(degrees)) > y * math.cos(math.radians(degrees))) * np.uint8(255)
    )
    original, small = np.asarray(fine.reduce(4), float), fine.reduce(8)
    ddt, bilinear = (
        ((viewer.render(small, View(zoom=2), method=m) - original) ** 2).mean() for m in ("ddt", "bilinear")
    )
    assert ddt < bilinear
