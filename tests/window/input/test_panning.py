"""Getting about without dragging: Shift and the arrows, sideways scrolling, and a touchpad's pinch."""

import numpy as np
import pytest

from viewer.core.view import View, center_of
from viewer.images.picture import Picture

PICTURE = Picture(np.zeros((400, 600), np.uint8))
STEP = 10  # an eighth of the window's height


@pytest.fixture
def zoomed(viewing):
    return lambda **view: viewing(PICTURE, PICTURE, size=(200, 80), view=View(**view), fit=False)


def moved(app):
    return tuple(np.subtract(center_of(app.state.goal, (600, 400)), (300, 200)))


@pytest.mark.parametrize(
    ("key", "way"), [("Left", (-1, 0)), ("Right", (1, 0)), ("Up", (0, -1)), ("Down", (0, 1))]
)
def test_shift_and_an_arrow_pan_and_stay_on_the_file(zoomed, key, way):
    app = zoomed()
    app.press(f"Shift+{key}")
    assert moved(app) == pytest.approx(np.multiply(way, STEP)) and app.index == 0


def test_panning_follows_the_screen_in_a_turned_picture(zoomed):
    app = zoomed(rotate=90)  # anticlockwise, so the picture's bottom is on the right
    app.press("Shift+Right")
    assert moved(app) == pytest.approx((0, STEP))


def test_sideways_scrolling_pans_as_far_as_the_edge_without_zooming(zoomed):
    app = zoomed()
    app.mouse.wheel(-2, 0.1)
    assert (*moved(app), app.state.goal.zoom) == pytest.approx((2 * STEP, 0, 1))
    app.mouse.wheel(1000, 0)
    assert moved(app) == pytest.approx((-200, 0))


@pytest.mark.parametrize("turn", [(0, -1), (-1, 0)], ids=["as most systems send it", "as macOS does"])
def test_shift_and_the_wheel_pan_sideways(zoomed, turn):
    app = zoomed()
    app.mouse.wheel(*turn, shift=True)
    assert moved(app) == pytest.approx((STEP, 0))


def test_sideways_scrolling_leaves_a_fitted_or_hidden_picture_alone(viewing, zoomed):
    fitted, hidden = viewing(PICTURE), zoomed()
    hidden.press("Enter")
    for app in (fitted, hidden):
        before = app.state
        app.mouse.wheel(3, 0)
        assert (app.state.goal, app.state.fit) == (before.goal, before.fit)


@pytest.mark.parametrize("keys", [(), ("2",)], ids=["zoomed", "where the wheel scrolls"])
def test_ctrl_and_the_wheel_zoom(zoomed, keys):
    app = zoomed()
    app.press(*keys)
    before = app.state.goal.zoom
    app.mouse.wheel(0, 4, ctrl=True)
    assert app.state.goal.zoom == pytest.approx(2 * before)
