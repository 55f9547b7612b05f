"""`best` in the window: the default, its keys, and where it gives way to the file's own pixels."""

import threading

import numpy as np
import pytest
from PIL import Image
from skimage import data

import viewer
from viewer import View
from viewer.core.workers import Cancelled, Tasks
from viewer.window.features import tone
from viewer.window.library.document import PAUSE

SIZE = (96, 64)
ZOOMED = View(3)


@pytest.fixture
def photo(tmp_path):
    Image.fromarray(data.astronaut()[100:164, 200:280]).save(tmp_path / "photo.jpg", quality=30)
    return tmp_path / "photo.jpg"


@pytest.fixture
def zoomed(viewing):
    return lambda path, view=ZOOMED, **options: viewing(path, size=SIZE, view=view, fit=False, **options)


def shows(app, path, method, view=ZOOMED, **options):
    return np.abs(app.pixels().astype(int) - viewer.render(path, view, SIZE, method, **options)).max() <= 1


def test_the_window_opens_with_best_and_z_switches_to_ddt_and_back(zoomed, photo):
    app = zoomed(photo)
    assert shows(app, photo, "best") and not shows(app, photo, "refined")
    assert "best (restored, refined)" in app.control.title()
    app.press("z")
    assert shows(app, photo, "ddt")
    app.press("z")
    assert (app.state.method, app.notice) == ("best", "best: restored, refined")


def test_nearest_has_a_key_and_the_menu_ticks_the_method_by_name(viewing, photo):
    app = viewing(photo, size=(800, 600))
    app.press("Z")
    assert app.ticked("Enhance") == ["Nearest"]
    app.press("Z")
    assert app.state.method == "best"
    app.choose("Enhance", "Research methods", "Edge-directed (NEDI)")
    assert app.state.method == "nedi"


def test_m_steps_through_the_everyday_methods_alone(zoomed, photo):
    app, methods = zoomed(photo), []
    for key in "mmmmmmM":
        app.press(key)
        methods.append(app.state.method)
    assert methods == ["ddt", "lanczos", "bicubic", "bilinear", "nearest", "best", "nearest"]


def test_the_title_says_what_is_really_drawn(zoomed, photo):
    assert " 27% - best (shrunk) " in zoomed(photo, View(0.27)).control.title()


def test_the_settings_and_the_menu_set_best_s_strength_which_leaves_1_to_1_alone(zoomed, photo):
    app = zoomed(photo, settings="restore = 0.5\n[keys]\nrestore_off = '5'")
    assert shows(app, photo, "best", restore=0.5) and app.keymap.actions["restore_half"].is_on()
    app.press("5")
    assert shows(app, photo, "best", restore=0)
    assert shows(zoomed(photo, View(1), settings="restore = 0.5"), photo, "ddt", View(1))


def test_a_strength_from_the_command_line_acts_at_1_to_1(zoomed, photo):
    assert shows(zoomed(photo, View(1), restore=1), photo, "ddt", View(1), restore=1)


@pytest.mark.parametrize("key", ["y", "t"], ids=["a reference", "the wireframe"])
def test_comparisons_and_the_wireframe_never_use_restored_pixels(zoomed, photo, key):
    app, plain = zoomed(photo, restore=1), zoomed(photo, settings='method = "ddt"')
    app.press(key)
    plain.press(key)
    assert np.array_equal(app.pixels(), plain.pixels())


@pytest.mark.parametrize("work", ["restoring", "demosaicing"])
def test_work_on_a_whole_picture_obeys_cancelling(photo, work):
    picture, tasks, go_on, outcomes = viewer.load(photo), Tasks(), threading.Event(), []
    begun = threading.Event()

    def job():
        begun.set()
        go_on.wait(30)
        if work == "restoring":
            return picture.restorable.whole(picture.pixels, 1)
        return viewer.demosaic(picture.pixels[..., 0], "RGGB", method="bilinear")

    task = tasks.run(job, outcomes.append, outcomes.append)
    begun.wait(30)
    task.cancelled = True
    go_on.set()
    tasks.wait()
    tasks.close()
    assert isinstance(outcomes[0], Cancelled)


def test_the_colour_maps_are_read_off_the_window_s_thread(zoomed, photo, monkeypatch):
    app, threads = zoomed(photo), []
    monkeypatch.setattr(tone, "palette", lambda _: threads.append(threading.current_thread()))
    app.key("F")
    assert app.state.colormap is None
    app.settle()
    assert app.state.colormap == "viridis" and threads[0] is not threading.current_thread()


def test_an_animation_is_drawn_with_ddt_until_it_pauses(zoomed, tmp_path):
    frames = [Image.fromarray(data.astronaut()[top : top + 80, :80]) for top in (0, 100)]
    frames[0].save(tmp_path / "a.png", save_all=True, append_images=frames[1:], duration=60_000, loop=0)
    app = zoomed(tmp_path / "a.png")
    assert shows(app, frames[0], "ddt")
    app.press("p")
    assert shows(app, frames[0], "refined")


def test_a_file_that_is_rewritten_is_drawn_with_ddt_for_a_moment(zoomed, photo):
    app = zoomed(photo)
    before = app.loaded
    Image.open(photo).rotate(180).save(photo, quality=40)
    for _ in range(40):
        if app.loaded is before:
            app.settle(0.1)
    assert shows(app, photo, "ddt") and app.control.rest() <= PAUSE
    app.settle(PAUSE + 0.01)
    assert shows(app, photo, "best")
