"""The mesh with brightness as height."""

import math
import subprocess
import sys

import numpy as np
import pytest
from support import assert_one_line, difference, noise

import viewer
from viewer import Lens, View
from viewer.core.errors import NoOpenGLError
from viewer.core.geometry import Box
from viewer.core.view import to_output
from viewer.rendering import drawing
from viewer.rendering.pipeline import offscreen_pipeline
from viewer.rendering.relief import MOST_CELLS, camera, plan_relief
from viewer.rendering.scene import Scene

SIZE = (160, 120)  # The eye is 200 pixels away.
VIEWS = [View(3), View(4, 27, (40, -10), (9, 30), flip="h"), View(5, -100, (-30, 40), flip="v")]


def test_the_perspective_is_that_of_an_eye_one_diagonal_away():
    # 100 pixels up a plane that leans back by 30 degrees is 50 further from the eye, and 86.6 up.
    x, y, w = to_output(View(1, tilt=(30, 0), center=(0, 0)), (9, 9), SIZE) @ (10, -100, 1)
    assert (x / w, y / w) == pytest.approx((80 + 10 * 200 / 250, 60 - 50 * math.sqrt(3) * 200 / 250))


@pytest.mark.parametrize("view", VIEWS)
def test_black_lies_where_the_flat_picture_does(view):
    lifted = camera(view, (40, 50), SIZE, 5)
    assert lifted[np.ix_([0, 1, 3], [0, 1, 3])] == pytest.approx(to_output(view, (40, 50), SIZE))


@pytest.mark.parametrize("view", [*VIEWS, View(4, lens=Lens(60, 50, 30, 2))])
def test_a_relief_of_hardly_any_height_is_the_flat_picture(view):
    pixels = noise(60, 70)
    flat = viewer.render(pixels, view, SIZE, renderer="mesh", method="ddt").astype(int)
    assert (
        np.abs(viewer.render(pixels, view, SIZE, relief=1e-4, method="ddt") - flat).max(axis=2) > 3
    ).mean() < 0.02


@pytest.mark.parametrize(
    ("pixels", "share"),
    [
        (np.full((20, 20), 255, np.uint8), 1),
        (np.full((20, 20, 3), (0, 255, 0), np.uint8), 0.71516),
        (np.full((20, 20), 32768, np.uint16), 0.5),
        (np.full((20, 20), 4000.0), 1),  # its display range's white
    ],
)
def test_the_top_stands_as_high_as_it_is_bright(pixels, share):
    # Seen from above, a block that is 20 pixels wide looks wider the nearer its top is to the eye.
    out = viewer.render(pixels, View(4), SIZE, relief=20, method="ddt")
    assert np.atleast_3d(out)[60].any(axis=1).sum() == pytest.approx(80 * 200 / (200 - 80 * share), abs=1.5)


@pytest.mark.parametrize("rotate", [0, 180])
def test_a_ridge_hides_what_lies_behind_it_whichever_is_drawn_first(rotate):
    pixels = np.zeros((41, 41, 3), np.uint8)
    pixels[19:22] = 255
    pixels[[*range(15, 18), *range(23, 26)]] = (0, 0, 200)
    out = viewer.render(pixels, View(3, rotate, (60, 0)), SIZE, relief=10, method="ddt")
    blue = np.flatnonzero(out[:, 80, 2].astype(int) - out[:, 80, 0] > 50)
    assert blue.size and blue.min() > 60  # Only the near stripe shows.


@pytest.mark.parametrize("rotate", [0, 90, 180])
def test_the_light_comes_from_the_top_left_however_the_picture_is_turned(rotate):
    cone = 1 - np.hypot(*np.mgrid[-1:1:41j, -1:1:41j]).clip(0, 1)
    out = viewer.render(cone * 0.8, View(2.5, rotate), SIZE, relief=15, method="ddt")
    assert out[45, 65] > 1.3 * out[74, 94]


def test_a_peak_whose_foot_is_out_of_sight_still_shows():
    pixels = np.zeros((200, 60), np.uint8)
    pixels[146:150] = 255  # The flat view ends at row 140.
    view = View(2, tilt=(60, 0))
    assert not viewer.render(pixels, view, (160, 100), renderer="mesh", method="ddt").any()
    assert viewer.render(pixels, view, (160, 100), relief=20, method="ddt").max() > 200


def test_the_eye_never_ends_up_inside_the_relief():
    out = viewer.render(
        np.full((9, 9), 255, np.uint8), View(1000, tilt=(40, 0)), SIZE, relief=50, method="ddt"
    )
    assert (out >= 254).all()


def test_pieces_of_an_output_join(monkeypatch):
    arguments = noise(300, 280), View(1.5, 30, (55, 10)), SIZE
    whole = viewer.render(*arguments, relief=12, method="ddt").astype(int)
    monkeypatch.setattr(offscreen_pipeline().painter.readback, "piece", (64, 50))
    assert (np.abs(viewer.render(*arguments, relief=12, method="ddt") - whole).max(axis=2) > 8).mean() < 0.01


@pytest.mark.parametrize("view", [View(0.1), View(2, tilt=(85, 0))])
def test_a_large_picture_is_drawn_from_a_coarser_level(view):
    scene = Scene(np.broadcast_to(np.uint8(0), (8000, 12000)))
    (only,) = plan_relief(scene, view, (1280, 800), scene.method("ddt"), 100, Box(0, 0, 1280, 800))
    assert only.layers[0].grid.scale < 1 and only.layers[0].triangles < 2.2 * MOST_CELLS


def test_each_side_of_a_split_has_its_own_method_s_shape():
    pixels, view = noise(12, 12), View(16, 10, (40, 0))
    out = viewer.render(pixels, view, SIZE, split="nearest", relief=2, method="ddt")
    left, right = (viewer.render(pixels, view, SIZE, name, relief=2) for name in ("nearest", "ddt"))
    assert difference(out, np.hstack([left[:, :80], right[:, 80:]])) <= 1 and difference(left, right) > 50


def test_wires_rise_with_the_surface():
    white = np.full((9, 9), 255, np.uint8)
    lifted = viewer.render(white, View(10), SIZE, relief=5, wireframe=True)
    assert (
        difference(
            lifted[20:100, 30:130],
            viewer.render(white, View(10 * 200 / 150), SIZE, wireframe=True)[20:100, 30:130],
        )
        <= 3
    )


def test_a_sparse_mesh_is_lifted_with_its_own_wires(tmp_path):
    viewer.save_ply(viewer.triangulate(noise(40, 40), vertices=30), tmp_path / "a.ply")
    plain, wired = (
        viewer.render(tmp_path / "a.ply", View(3, tilt=(30, 0)), SIZE, relief=5, wireframe=on)
        for on in (False, True)
    )
    assert 0.02 < (plain != wired).any(axis=2).mean() < 0.2


def test_a_closed_canvas_leaves_nothing_on_the_card(live_objects):
    def draw():
        viewer.render(noise(9, 9, 1, np.float32), View(20), SIZE, "bicubic", relief=2, colormap="magma")

    draw()  # Programs last.
    before = len(live_objects())
    draw()
    assert len(live_objects()) == before


def test_without_opengl_it_says_so(run, monkeypatch):
    def no_pipeline():
        raise NoOpenGLError("no context")

    words = "render", "a.png", "b.png", "--relief", 5
    assert_one_line(run(*words, "--renderer", "cpu"), "a.png", "relief needs OpenGL", status=2)
    monkeypatch.setattr(drawing, "offscreen_pipeline", no_pipeline)
    assert_one_line(run(*words), "a.png", "relief needs OpenGL", "no context")


@pytest.mark.parametrize("height", [-1, math.nan, "5", True])
def test_a_senseless_height_is_refused(height):
    with pytest.raises(viewer.ViewerError, match="relief must be"):
        viewer.render(noise(2, 2), relief=height)


def test_a_flat_picture_does_not_import_pyrr():
    script = "import sys, numpy, viewer; viewer.render(numpy.ones((2, 2))); sys.exit('pyrr' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
