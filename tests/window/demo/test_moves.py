"""How a tour moves between its stops, and where it finds detail."""

import math
from itertools import pairwise

import numpy as np
import pytest
from support import SAMPLE, noise

import viewer
from viewer import Lens, View
from viewer.core.geometry import project
from viewer.core.view import to_output, to_picture
from viewer.rendering.scene import Scene
from viewer.window.features.tours.detail import Detail
from viewer.window.features.tours.flight import eased, flown
from viewer.window.features.tours.staging import Staging
from viewer.window.features.tours.tour import Stop, StopLens, Tour
from viewer.window.features.tours.tour_file import BUILT_IN, read_tour
from viewer.window.view.state import State

WINDOW = (640, 400)


def flight(start, end):
    return [flown(start, end, way, (9000, 9000), WINDOW) for way in np.linspace(0, 1, 401)]


@pytest.mark.parametrize(
    "end", [View(8, center=(8000, 5000)), View(0.1, center=(4000, 90)), View(90, center=(100, 100))]
)
def test_a_move_has_one_apparent_speed(end):
    # Van Wijk and Nuij's measure: windows panned and e-foldings of zoom, weighted by rho.
    views = flight(View(8, center=(100, 100)), end)
    steps = [
        math.hypot(
            2 * math.dist(a.center, b.center) * math.sqrt(a.zoom * b.zoom) / 640, math.log(b.zoom / a.zoom)
        )
        for a, b in pairwise(views)
    ]
    assert max(steps) < 1.001 * min(steps)
    assert (views[-1].zoom, *views[-1].center) == pytest.approx((end.zoom, *end.center))


def test_a_long_move_pulls_back_and_a_short_one_hardly_does():
    def least_zoom(distance):
        return min(view.zoom for view in flight(View(8, center=(0, 0)), View(8, center=(distance, 0))))

    assert least_zoom(4000) < 640 / 4000 and least_zoom(8) > 7.9


def test_a_move_starts_and_ends_at_rest_and_is_steady_between():
    speeds = np.diff([eased(time) for time in np.linspace(0, 1, 101)]) * 100
    assert max(speeds[0], speeds[-1]) < 0.05 and speeds[25:75] == pytest.approx(4 / 3)


def test_a_lens_is_placed_in_fractions_of_the_window():
    staging = Staging(Tour((Stop(lens=StopLens(0.25, 0.5, 0.1, 4)),)), None)
    assert staging.at_stop(State((800, 600)), 0).lens == Lens(200, 300, 60, 4)


@pytest.mark.parametrize(("size", "zoom"), [(None, 3), (WINDOW, 6)])
def test_zooms_scale_only_in_a_tour_that_names_its_window(size, zoom):
    assert Staging(Tour((Stop(zoom=3),), size=size), None).at_stop(State((1280, 900)), 0).view.zoom == zoom


def built_in_states(pixels):
    tour, scene = read_tour(BUILT_IN), Scene(pixels)
    staging, state = Staging(tour, Detail(scene)), State(WINDOW, picture=scene.size)
    return [
        staging.on_the_way(state, *tour.at(frame / 100)) for frame in range(round(tour.seconds * 100) + 1)
    ]


def test_the_built_in_tour_is_a_smooth_loop_that_shows_everything():
    states = built_in_states(viewer.load(SAMPLE).pixels)
    focus = states[400].view.center
    middles = [project(to_output(s.view, s.picture, s.size), [np.add(focus, 10)])[0] for s in states]
    assert np.abs(np.diff(middles, axis=0)).max() < 6 and states[-1].view == states[0].view
    for field in ("lens_on", "divider", "wireframe", "relief"):
        assert any(getattr(state, field) for state in states), field
    assert {state.method for state in states} == {"ddt", "best"}


def test_the_focus_lies_on_an_edge_and_not_between_two():
    y, x = np.indices((960, 960)) - 480
    ring = (np.abs(np.hypot(x, y) - 30) < 2).astype(np.float32)
    assert math.dist(Detail(Scene(ring)).focus, (480, 480)) == pytest.approx(30, abs=4)


@pytest.mark.parametrize("turned", [False, True])
def test_the_built_in_tour_s_lens_stays_over_detail(turned):
    sky = np.zeros((600, 600, 3), np.uint8)
    sky[330:360] = noise(30, 600)
    sky = sky.transpose(1, 0, 2) if turned else sky
    states = built_in_states(sky)
    full = [state for state in states if state.lens_on and state.lens.radius > 119]
    places = np.array([to_picture(s.view, s.picture, s.size, (s.lens.x, s.lens.y)) for s in full])
    assert np.abs(places[:, 0 if turned else 1] - 345).max() < 15 and np.ptp(places[:, int(turned)]) > 30


@pytest.mark.parametrize("pixels", [np.zeros((1, 1), np.uint8), np.full((2, 900), np.nan), noise(900, 3)])
def test_the_built_in_tour_takes_any_picture(pixels):
    height, width = pixels.shape[:2]
    x, y = built_in_states(pixels)[400].view.center
    assert 0 <= x <= width and 0 <= y <= height
