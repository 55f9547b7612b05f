"""How a picture opens, scrolling, and never losing it."""

import numpy as np
import pytest

import viewer
from viewer import View
from viewer.core.view import to_picture
from viewer.images.picture import Picture

SIZE = (540, 400)
LONG = Picture(np.zeros((20000, 1080), np.uint8))


def rows(bench):
    """The picture's rows at the window's top and bottom."""
    state = bench.state
    return pytest.approx(
        [to_picture(state.view, state.picture, state.size, (0, y))[1] for y in (0, state.size[1])], abs=1e-3
    )


def test_a_small_picture_opens_at_twice_its_size_and_0_fits_it(viewing):
    icon = Picture(np.zeros((16, 16), np.uint8))
    bench = viewing(icon, icon, size=SIZE)
    bench.control.resize((600, 480), 1)
    assert bench.state.view.zoom == 2
    bench.press("0")
    assert bench.state.view.zoom == 30
    bench.press("Right")
    assert bench.state.view.zoom == 2
    assert viewing(icon, settings="enlarge = 1").state.view.zoom == 1


def test_a_long_screenshot_opens_at_the_top_and_scrolls_by_keys_wheel_and_drag(viewing):
    bench = viewing(LONG, size=SIZE)
    bench.press("Up")
    assert rows(bench) == [0, 800]
    bench.press("Down")
    assert rows(bench) == [100, 900]
    bench.mouse.wheel(0, -2)
    bench.drag((100, 300), (200, 250))
    bench.press("PageDown")
    assert rows(bench) == [1120, 1920]
    bench.control.resize((270, 400), 1)
    assert rows(bench) == [1120, 2720]
    bench.key("Down")
    bench.settle(60)
    bench.settle(1)
    assert rows(bench) == [18400, 20000]


@pytest.mark.parametrize("keys", ["1", "01"])
def test_actual_size_starts_a_long_picture_from_its_top(viewing, keys):
    bench = viewing(LONG, size=SIZE)
    bench.press(*keys)
    assert rows(bench) == [0, 400]
    bench.press("Down")
    assert rows(bench) == [50, 450]


def test_any_picture_fits_to_the_width_however_it_is_turned(viewing):
    bench = viewing(Picture(np.zeros((270, 600), np.uint8)), size=SIZE)
    bench.press("2", "Down")
    assert (bench.state.view.zoom, bench.state.view.center) == (0.9, None)
    bench.press("r")
    assert bench.state.view.zoom == 2
    assert to_picture(bench.state.view, (600, 270), SIZE, (0, 0)) == pytest.approx((0, 270))


@pytest.mark.parametrize("view", [View(0.5), View(40, 30), View(1, 200, (50, -30), flip="h")])
@pytest.mark.parametrize("way", [(1, 0), (-1, 1), (0.3, -1)])
def test_some_of_the_picture_shows_however_far_it_is_dragged(viewing, view, way):
    white = Picture(np.full((100, 150), 255, np.uint8))
    bench = viewing(white, size=(200, 160), view=view, fit=False)
    for _ in range(80):
        bench.drag((100, 80), (100 + 70 * way[0], 80 + 70 * way[1]))
    assert (viewer.render(white, bench.state.view, (200, 160), renderer="cpu") > 0).sum() > 300
