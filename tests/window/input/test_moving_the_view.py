"""Input and motion, with no window and a clock of our own."""

import random
import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from support import noise

import viewer
from viewer import View
from viewer.core.geometry import Box, project
from viewer.core.view import center_of, to_output, to_picture
from viewer.core.workers import Tasks
from viewer.images.picture import Picture
from viewer.window.features.inspector import panel as inspector
from viewer.window.library import entries
from viewer.window.settings.chords import Chord
from viewer.window.view import fitting, motion

PICTURE = Picture(noise(300, 400))
TURNED = [View(2), View(2, 27), View(2, -70, (45, 20), flip="h")]


def under(state, point):
    return to_picture(state.view, state.picture, state.size, point)


@pytest.mark.parametrize("view", TURNED)
def test_the_point_under_the_pointer_stays_through_every_frame_of_a_zoom(viewing, view):
    app, point = viewing(PICTURE, view=view, fit=False), (170, 30)
    app.mouse.move(point)
    start = under(app.state, point)
    for steps in [1] * 20 + [-1] * 20:
        app.mouse.wheel(0, steps)
        app.tick(0.02)
        matrix = to_output(motion.shown_view(app.state), app.state.picture, app.state.size)
        assert project(matrix, [start])[0] == pytest.approx(point, abs=1e-6)
    app.tick(1)
    assert app.state.view.zoom == pytest.approx(2)


@pytest.mark.parametrize("view", TURNED)
def test_a_dragged_point_stays_under_the_pointer(viewing, view):
    app = viewing(PICTURE, view=view, fit=False)
    app.mouse.move((30, 80))
    start = under(app.state, (30, 80))
    app.mouse.press(Chord("MouseLeft"))
    for point in ((60, 70), (150, 20)):
        app.mouse.move(point)
        assert under(app.state, point) == pytest.approx(start)


def test_ctrl_drag_turns_with_the_pointer_and_right_drag_tilts(viewing):
    app = viewing(PICTURE)
    app.drag((140, 50), (100, 10), button="Ctrl+MouseLeft")
    app.drag((100, 50), (110, 30), button="MouseRight")
    assert not app.modes
    assert app.state.view.rotate == 90 and app.state.view.tilt[0] == 2 * app.state.view.tilt[1] > 0


def test_a_touchpad_zooms_as_far_as_a_wheel_and_its_drift_does_nothing(viewing):
    app = viewing(PICTURE, view=View(), fit=False)
    for _ in range(10):
        app.mouse.wheel(0.05, 0.1)
    assert app.state.goal.zoom == pytest.approx(2**0.25)


def test_the_wheel_with_shift_or_ctrl_changes_only_the_lens_while_that_is_on(viewing):
    app = viewing(PICTURE, size=(400, 300))
    app.press("l")
    before = app.state.goal
    app.mouse.wheel(0, 4, shift=True)
    app.mouse.wheel(0, 4, ctrl=True)
    assert (app.state.lens.power, app.state.lens.radius) == pytest.approx(
        (6, 300)
    ) and app.state.goal == before


@pytest.mark.parametrize(
    ("pointer", "middle"), [((60, 25), (120, 100)), ((5, 25), (200, 150))], ids=["on", "beside"]
)
def test_1_zooms_about_the_pointer_if_that_is_on_the_picture(viewing, pointer, middle):
    app = viewing(PICTURE)  # It is fitted at a third, so the pointer at (60, 25) is on its (80, 75).
    app.mouse.move(pointer)
    app.press("1")
    assert (app.state.view.zoom, *center_of(app.state.view, (400, 300))) == pytest.approx((1, *middle))


def test_motion_does_not_depend_on_the_frame_rate(viewing):
    def after_a_second(fps):
        app = viewing(PICTURE, view=View(), fit=False)
        app.key("]")
        for _ in range(fps):
            app.key("]", repeat=True)
            app.tick(1 / fps)
        app.control.keyboard.release("]")
        app.tick(1)
        app.key("r")
        for _ in range(fps // 10):
            app.tick(1 / fps)
        return app.state.view.rotate

    assert after_a_second(10) == pytest.approx(after_a_second(240)) and -90 < after_a_second(60) < -80


@given(
    st.floats(0, 360),
    st.floats(-70, 70),
    st.floats(-70, 70),
    st.tuples(st.integers(1, 900), st.integers(1, 900)),
)
def test_a_fitted_picture_is_all_in_view_and_touches_an_edge(rotate, tilt_x, tilt_y, picture):
    view = fitting.fit(View(1, rotate, (tilt_x, tilt_y), (picture[0] / 2, picture[1] / 2)), picture, (80, 40))
    corners = np.array(project(to_output(view, picture, (80, 40)), Box(0, 0, *picture).corners))
    assert 0.9 < np.abs(corners / (40, 20) - 1).max() <= 1 + 1e-9


def test_fit_remembers_the_turn_and_follows_the_window(viewing):
    app = viewing(Picture(noise(10, 40)), size=(80, 40), settings="enlarge = 100")
    assert app.state.view.zoom == 2
    app.press("r")
    assert (app.state.view.zoom, app.state.view.rotate) == (1, -90)
    app.control.resize((80, 120), 1)
    assert app.state.view.zoom == pytest.approx(3)


def test_minimising_keeps_the_view(viewing):
    app = viewing(PICTURE)
    before = app.frame()
    for size in ((0, 0), (200, 100)):
        app.control.resize(size, 1)
        app.tick(1)
        assert app.frame() == before


def test_a_flip_mirrors_the_window_however_the_picture_is_turned(viewing):
    app = viewing(PICTURE, view=View(2, 30), fit=False)
    before = viewer.render(PICTURE, app.state.view, (40, 30), renderer="cpu")
    app.press("h")
    assert np.array_equal(viewer.render(PICTURE, app.state.view, (40, 30), renderer="cpu"), before[:, ::-1])


@pytest.mark.parametrize("lens", [False, True])
def test_the_inspector_reads_the_pixel_that_shows_under_the_pointer(viewing, lens):
    colours = Picture(np.array([[[1, 2, 3], [40, 50, 60], [700, 800, 900], [65535, 0, 9]]], np.uint16))
    app = viewing(colours, size=(32, 8), view=View(7.5), fit=False)
    app.press("i", *"l" * lens)
    for x in range(1, 31):
        app.mouse.move((x, 4))
        shown = viewer.render(colours, motion.shown_view(app.state), (32, 8), "nearest")[4, x]
        assert inspector.reading(app.state, app.loaded)["value"] == "  ".join(map(str, shown))
    app.mouse.move((-9, 4))
    assert inspector.pixel_under_pointer(app.state, app.loaded.scene) is None


def test_range_keys_stretch_deep_data_and_reset_undoes_them(viewing):
    app = viewing(Picture(np.array([[100, 4095]], np.uint16)))
    app.press("n", "e", "e")
    appearance = app.frame().appearance
    assert appearance.levels == (100 / 65535, 4095 / 65535) and appearance.exposure == 1
    app.press("b", "x")
    assert (
        appearance.levels[0] < app.state.display_range[0] < app.state.display_range[1] < appearance.levels[1]
    )
    app.press("0")
    assert (app.state.display_range, app.state.exposure) == ((0, 1), 0)


def test_a_method_for_meshes_gives_way_to_ddt_on_a_plain_picture(viewing, run, capsys):
    app = viewing(PICTURE, split="coons")
    assert app.state.left_method == "ddt" and "not a sparse mesh" in app.notice
    with pytest.raises(SystemExit):
        run("--help")
    assert "coons, voronoi" in " ".join(capsys.readouterr().out.split())


def test_a_notice_fades_and_then_the_window_rests(viewing):
    app = viewing(PICTURE)
    app.key("m")
    opacities = []
    for _ in range(14):
        app.tick(0.1)
        opacities += [sprite.opacity for sprite in app.control.shapes()[:1]]
    assert opacities[0] == 1 and 0 < opacities[-2] < 1 and not app.control.shapes()
    assert app.control.rest() > 0.2


OUTSIDE = {"open", "copy", "paste", "save", "keep_turn", "copy_command", "save_tour"}  # of the window


@pytest.mark.parametrize("seed", range(6))
def test_no_input_leads_to_a_frame_that_cannot_be_drawn_or_has_lost_the_picture(viewing, seed):
    chance = random.Random(seed)
    unbound = "".join(f"{name} = []\n" for name in OUTSIDE)
    white = Picture(np.ones((70, 90), np.float32))
    app = viewing(white, white, size=(60, 40), settings=f"[keys]\n{unbound}")
    keys = [key for action in app.keymap.actions.values() for key in action.keys.split()]
    for _ in range(150):
        app.key(key := chance.choice(keys))
        app.tick(chance.choice([0, 0.03, 2]))
        app.control.keyboard.release(key)
        app.mouse.wheel(0, chance.uniform(-1, 1) * chance.choice([1, 1000]))
        points = [(chance.uniform(-300, 300), chance.uniform(-300, 300)) for _ in range(2)]
        app.drag(*points, button=chance.choice(["MouseLeft", "Ctrl+MouseLeft"]))
        app.tick(1)
        app.control.shapes()
        view = replace(app.state.view, lens=None)
        assert viewer.render(white, view, app.state.size, renderer="cpu").any(), view


def gesture(app, name):
    if name.startswith("Wheel"):
        app.mouse.move((130, 40))
        app.mouse.wheel(*((-1, 0) if name == "WheelSideways" else (0, 4)))
        app.mouse.move((20, 90))
    elif "Mouse" in name:
        app.drag((100, 50), (120, 30), (150, 10), button=name)
    else:
        app.press(name)
    app.settle(1)


@pytest.mark.parametrize(
    ("gestures", "view"),
    [
        ("+ + + +", View(0.5, center=(400, 200))),
        ("Wheel", View(0.5, center=(460, 180))),  # The pointer was on the picture's (520, 160), and stays so.
        ("Wheel MouseLeft", View(0.5, center=(360, 260))),
        ("1 Down WheelSideways", View(1, center=(412.5, 212.5))),
        ("Wheel 0", View(0.25, center=(400, 200))),
        ("h", View(0.25, center=(400, 200), flip="h")),
        ("R", View(0.125, 90, center=(400, 200))),
        ("MouseRight", View(0.25, tilt=(64, 80), center=(400, 200))),
    ],
)
def test_moves_made_while_the_first_picture_decodes_apply_when_it_arrives(
    viewing, tmp_path, monkeypatch, gestures, view
):
    Image.new("L", (800, 400)).save(tmp_path / "a.png")
    decoded, load = threading.Event(), entries.load
    with monkeypatch.context() as patch:
        patch.setattr(entries, "load", lambda *words, **named: decoded.wait(30) and load(*words, **named))
        patch.setattr(Tasks, "wait", lambda *_: None)
        app = viewing(tmp_path / "a.png")
        for name in gestures.split():
            gesture(app, name)
        assert app.loaded is None
        decoded.set()
    app.settle(1)
    shown = app.state.view
    assert (shown.zoom, *center_of(shown, (800, 400))) == pytest.approx((view.zoom, *view.center))
    assert replace(shown, zoom=view.zoom, center=view.center) == view
