"""The outline of a rotated or tilted picture."""

import numpy as np
import pytest

import viewer
from viewer import View
from viewer.core.framing import Framing, largest_upright

WHITE = np.full((30, 40), 255, np.uint8)
pytestmark = pytest.mark.parametrize("renderer", ["mesh", "pixel", "cpu"])


@pytest.mark.parametrize("view", [View(3, 10), View(0.6, 33), View(1.2, 80), View(2, 0, (35, 20))], ids=str)
def test_each_pixel_shows_the_share_of_it_that_the_picture_covers(renderer, view):
    finely = View(8 * view.zoom, view.rotate, view.tilt)
    exact = viewer.render(WHITE.astype(np.float32), finely, (1280, 960), "nearest", "cpu")
    expected = exact.reshape(120, 8, 160, 8).mean(axis=(1, 3))
    result = viewer.render(WHITE, view, (160, 120), renderer=renderer, method="ddt")
    at_edge = (expected > 0) & (expected < 255)
    assert np.abs(result - expected)[at_edge].mean() < 8
    assert np.abs(result - expected).max() < 48


def test_an_edge_mixes_with_the_background_and_not_with_black(renderer):
    assert (
        viewer.render(WHITE, View(3, 10), renderer=renderer, background="white", method="ddt") == 255
    ).all()


def test_a_clear_edge_keeps_the_picture_s_colour(renderer):
    red = np.full((30, 40, 4), (255, 0, 0, 255), np.uint8)
    result = viewer.render(red, View(3, 10), renderer=renderer, method="ddt")
    assert len(np.unique(result[..., 3])) > 50
    assert (result[result[..., 3] > 8][:, :3] == (255, 0, 0)).all()


def test_floats_and_upright_pictures_have_no_mixed_pixels(renderer):
    floats = viewer.render(np.ones((30, 40), np.float32), View(3, 10), renderer=renderer, method="ddt")
    assert np.unique(floats.round(4)).tolist() == [0, 1]
    assert np.unique(
        viewer.render(WHITE, View(2, 90), (100, 100), renderer=renderer, method="ddt")
    ).tolist() == [0, 255]


def test_an_edge_within_a_pixel_of_the_horizon_is_drawn(renderer):
    result = viewer.render(WHITE, View(5000, 0, (80, 0)), (64, 64), renderer=renderer, method="ddt")
    assert (result[0].max(), result[-1].min()) == (0, 255)


def test_no_crack_shows_where_two_trimmed_tiles_meet(renderer):
    # One pixel's centre lies within a thousandth of a pixel of such a border.
    view = View(3, -3.7)
    view, size = Framing(view, crop=largest_upright(view, (151, 100))).placed((151, 100))
    assert viewer.render(np.full((100, 151, 3), 255, np.uint8), view, size, "refined", renderer).min() == 255
