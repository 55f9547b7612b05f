"""Input and motion, with no window and a clock of our own."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, noise

import viewer
from viewer import View
from viewer.core.geometry import Box, project
from viewer.core.view import to_output, to_picture
from viewer.images.picture import Picture
from viewer.window.demo import tour
from viewer.window.input import keys, motion, pointer
from viewer.window.overlays import overlay
from viewer.window.state import State

PICTURE = Picture(noise(300, 400))
TURNED = [View(2), View(2, 27), View(2, -70, (45, 20), flip="h")]


def under(state, point):
    return to_picture(state.view, state.picture, state.size, point)


@pytest.mark.parametrize("view", TURNED)
def test_the_point_under_the_pointer_stays_through_every_frame_of_a_zoom(viewing, view):
    bench, point = viewing(PICTURE, view=view, fit=False), (170, 30)
    bench.do(pointer.moved, point)
    start = under(bench.state, point)
    for steps in [1] * 20 + [-1] * 20:
        bench.do(pointer.wheel, 0, steps)
        bench.tick(0.02)
        matrix = to_output(motion.shown_view(bench.state), bench.state.picture, bench.state.size)
        assert project(matrix, [start])[0] == pytest.approx(point, abs=1e-6)
    bench.tick(1)
    assert bench.state.view.zoom == pytest.approx(2)


@pytest.mark.parametrize("view", TURNED)
def test_a_dragged_point_stays_under_the_pointer(viewing, view):
    bench = viewing(PICTURE, view=view, fit=False)
    bench.do(pointer.moved, (30, 80))
    start = under(bench.state, (30, 80))
    bench.do(pointer.pressed, "left")
    for point in ((60, 70), (150, 20)):
        bench.do(pointer.moved, point)
        assert under(bench.state, point) == pytest.approx(start)


def test_ctrl_drag_turns_with_the_pointer_and_right_drag_tilts(viewing):
    bench = viewing(PICTURE)
    for button, ctrl, start, end in (
        ("left", True, (140, 50), (100, 10)),
        ("right", False, (100, 50), (110, 30)),
    ):
        bench.do(pointer.moved, start)
        bench.do(pointer.pressed, button, ctrl)
        bench.do(pointer.moved, end)
        bench.do(pointer.released)
    assert bench.state.view.rotate == 90 and bench.state.view.tilt[0] == 2 * bench.state.view.tilt[1] > 0


def test_a_touchpad_zooms_as_far_as_a_wheel_and_its_drift_does_nothing():
    start = State(picture=(400, 300), pointer=(50, 60))
    assert pointer.wheel(start, 0.3, 0) == start
    fine = start
    for _ in range(10):
        fine = pointer.wheel(fine, 0.05, 0.1)
    assert fine.goal.zoom == pytest.approx(pointer.wheel(start, 0, 1).goal.zoom) != 1


def test_the_wheel_with_shift_or_ctrl_changes_only_the_lens():
    start = State()
    assert pointer.wheel(start, 0, 4, shift=True).lens.power == pytest.approx(6)
    wider = pointer.wheel(start, 0, 4, ctrl=True)
    assert wider.lens.radius == pytest.approx(300) and wider.goal == start.goal


def test_motion_does_not_depend_on_the_frame_rate(viewing):
    def after_a_second(fps):
        bench = viewing(PICTURE, view=View(), fit=False)
        bench.control.key("]", "code")
        for _ in range(fps):
            bench.control.key("]", "code", repeat=True)
            bench.tick(1 / fps)
        bench.control.keyboard.release("code")
        bench.tick(1)
        bench.control.key("r", "r")
        for _ in range(fps // 10):
            bench.tick(1 / fps)
        return bench.state.view.rotate

    assert after_a_second(10) == pytest.approx(after_a_second(240)) and -90 < after_a_second(60) < -80


@given(
    st.floats(0, 360),
    st.floats(-70, 70),
    st.floats(-70, 70),
    st.tuples(st.integers(1, 900), st.integers(1, 900)),
)
def test_a_fitted_picture_is_all_in_view_and_touches_an_edge(rotate, tilt_x, tilt_y, picture):
    view = motion.fit(View(1, rotate, (tilt_x, tilt_y), (picture[0] / 2, picture[1] / 2)), picture, (80, 40))
    corners = np.array(project(to_output(view, picture, (80, 40)), Box(0, 0, *picture).corners))
    assert 0.9 < np.abs(corners / (40, 20) - 1).max() <= 1 + 1e-9


def test_fit_remembers_the_turn_and_follows_the_window(viewing):
    bench = viewing(Picture(noise(10, 40)), size=(80, 40))
    assert bench.state.view.zoom == 2
    bench.press("r")
    assert (bench.state.view.zoom, bench.state.view.rotate) == (1, -90)
    bench.control.resize((80, 120), 1)
    assert bench.state.view.zoom == pytest.approx(3)


def test_minimising_keeps_the_view(viewing):
    bench = viewing(PICTURE)
    before = bench.control.frame()
    for size in ((0, 0), (200, 100)):
        bench.control.resize(size, 1)
        bench.tick(1)
        assert bench.control.frame() == before


def test_a_flip_mirrors_the_window_however_the_picture_is_turned(viewing):
    bench = viewing(PICTURE, view=View(2, 30), fit=False)
    before = viewer.render(PICTURE, bench.state.view, (40, 30), renderer="cpu")
    bench.press("h")
    assert np.array_equal(viewer.render(PICTURE, bench.state.view, (40, 30), renderer="cpu"), before[:, ::-1])


@pytest.mark.parametrize("lens", [False, True])
def test_the_inspector_reads_the_pixel_that_shows_under_the_pointer(viewing, lens):
    colours = Picture(np.array([[[1, 2, 3], [40, 50, 60], [700, 800, 900], [65535, 0, 9]]], np.uint16))
    bench = viewing(colours, size=(32, 8), view=View(7.5), fit=False)
    bench.press("i", *"l" * lens)
    for x in range(1, 31):
        bench.do(pointer.moved, (x, 4))
        shown = viewer.render(colours, motion.shown_view(bench.state), (32, 8), "nearest")[4, x]
        assert bench.control.frame().labels[0].text.endswith("value\t" + "  ".join(map(str, shown)))
    bench.do(pointer.moved, (-9, 4))
    assert overlay.pixel_under_pointer(bench.state) is None


def test_range_keys_stretch_deep_data_and_reset_undoes_them(viewing):
    bench = viewing(Picture(np.array([[100, 4095]], np.uint16)))
    bench.press("n", "e", "e")
    look = bench.control.frame().look
    assert look.levels == (100 / 65535, 4095 / 65535) and look.exposure == 1
    bench.press("b", "x")
    assert look.levels[0] < bench.state.levels[0] < bench.state.levels[1] < look.levels[1]
    bench.press("0")
    assert (bench.state.levels, bench.state.exposure) == ((0, 1), 0)


def test_a_notice_fades_and_then_the_window_rests(viewing):
    bench = viewing(PICTURE)
    bench.control.key("m", "m")
    opacities = []
    for _ in range(14):
        bench.tick(0.1)
        opacities += [label.opacity for label in bench.control.frame().labels]
    assert opacities[0] == 1 and 0 < opacities[-2] < 1 and not bench.control.frame().labels
    assert bench.control.rest() > 0.2


@given(
    st.lists(
        st.sampled_from([key for chosen in keys.DEFAULT_BINDINGS.values() for key in chosen]), max_size=25
    ),
    st.floats(-1e3, 1e3),
)
def test_no_keys_and_no_wheel_lead_to_a_view_that_cannot_be_drawn(pressed, steps):
    state = State((60, 40), picture=(9, 7), pointer=(5, 1))
    for key in pressed:
        action = next(action for action in keys.ACTIONS.values() if key in action.keys)
        state = action.change(state) if action.change else action.move(state, 100) if action.move else state
        state = motion.glide(pointer.wheel(state, 0, steps), 0.03)
    assert viewer.render(noise(7, 9), motion.shown_view(state), state.size, renderer="cpu").shape == (
        40,
        60,
        3,
    )


def test_the_tour_is_smooth_all_the_way_round():
    start = State((640, 400), picture=(768, 512))
    states = [tour.at(start, (400, 300), frame / 100)[0] for frame in range(round(tour.SECONDS * 100) + 2)]
    middles = [project(to_output(s.view, s.picture, s.size), [(420, 310)])[0] for s in states]
    assert np.abs(np.diff(middles, axis=0)).max() < 6
    assert all(
        any(map(shows, states)) for shows in (lambda s: s.lens_on, lambda s: s.divider, lambda s: s.marks)
    )


def test_every_action_is_carried_out_by_someone():
    from viewer.window.app import App
    from viewer.window.input.commands import COMMANDS

    assert all(
        a.change or a.move or a.name in COMMANDS or hasattr(App, f"_do_{a.name}")
        for a in keys.ACTIONS.values()
    )


def test_the_readme_and_the_help_list_the_key_table():
    assert keys.markdown() in (ROOT / "README.md").read_text("utf-8")
    (label,) = overlay.labels(replace(State(), help=True), None, {**keys.DEFAULT_BINDINGS, "lens": ("F2",)})
    assert "F2\tlens on and off" in label.text
