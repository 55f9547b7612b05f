"""How a picture opens, scrolling, and never losing it."""

import numpy as np
import pytest

import viewer
from viewer import View
from viewer.core.view import to_picture
from viewer.images.picture import Picture

SIZE = (540, 400)
LONG = Picture(np.zeros((20000, 1080), np.uint8))


def rows(app):
    """The picture's rows at the window's top and bottom."""
    state = app.state
    return pytest.approx(
        [to_picture(state.view, state.picture, state.size, (0, y))[1] for y in (0, state.size[1])], abs=1e-3
    )


def test_a_small_picture_opens_at_twice_its_size_and_0_fits_it(viewing):
    icon = Picture(np.zeros((16, 16), np.uint8))
    app = viewing(icon, icon, size=SIZE)
    app.control.resize((600, 480), 1)
    assert app.state.view.zoom == 2
    app.press("0")
    assert app.state.view.zoom == 30
    app.press("Right")
    assert app.state.view.zoom == 2
    assert viewing(icon, settings="enlarge = 1").state.view.zoom == 1


def test_a_long_screenshot_opens_at_the_top_and_scrolls_by_keys_wheel_and_drag(viewing):
    app = viewing(LONG, size=SIZE)
    app.press("Up")
    assert rows(app) == [0, 800]
    app.press("Down")
    assert rows(app) == [100, 900]
    app.mouse.wheel(0, -2)
    app.drag((100, 300), (200, 250))
    app.press("PageDown")
    assert rows(app) == [1120, 1920]
    app.control.resize((270, 400), 1)
    assert rows(app) == [1120, 2720]
    app.key("Down")
    app.settle(60)
    app.settle(1)
    assert rows(app) == [18400, 20000]


@pytest.mark.parametrize("keys", ["1", "01"])
def test_actual_size_starts_a_long_picture_from_its_top(viewing, keys):
    app = viewing(LONG, size=SIZE)
    app.press(*keys)
    assert rows(app) == [0, 400]
    app.press("Down")
    assert rows(app) == [50, 450]


def test_any_picture_fits_to_the_width_however_it_is_turned(viewing):
    app = viewing(Picture(np.zeros((270, 600), np.uint8)), size=SIZE)
    app.press("2", "Down")
    assert (app.state.view.zoom, app.state.view.center) == (0.9, None)
    app.press("r")
    assert app.state.view.zoom == 2
    assert to_picture(app.state.view, (600, 270), SIZE, (0, 0)) == pytest.approx((0, 270))


@pytest.mark.parametrize("view", [View(0.5), View(40, 30), View(1, 200, (50, -30), flip="h")])
@pytest.mark.parametrize("way", [(1, 0), (-1, 1), (0.3, -1)])
def test_some_of_the_picture_shows_however_far_it_is_dragged(viewing, view, way):
    white = Picture(np.full((100, 150), 255, np.uint8))
    app = viewing(white, size=(200, 160), view=view, fit=False)
    for _ in range(80):
        app.drag((100, 80), (100 + 70 * way[0], 80 + 70 * way[1]))
    assert (viewer.render(white, app.state.view, (200, 160), renderer="cpu") > 0).sum() > 300
