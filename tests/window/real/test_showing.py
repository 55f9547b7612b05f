"""The real program under Xvfb, driven by xdotool, and judged by its screenshots."""

import os
import shlex
import subprocess
import sys
import time

import numpy as np
import pytest
from PIL import Image
from support import SAMPLE, assert_one_line, ddtview, difference, noise

import viewer
from viewer import Lens, View

SIZE = (320, 200)
FIT = 200 / 512


def expected(view, source=SAMPLE, method="ddt"):
    return viewer.render(source, view, SIZE, method, "cpu")


def off_the_rim(x, y, width=4):
    """Where the lens's outline is not."""
    rows, columns = np.indices(SIZE[::-1]) + 0.5
    return np.abs(np.hypot(columns - x, rows - y) - 150) > width


def flat(path, value):
    Image.new("RGB", SIZE, (value,) * 3).save(path)


def test_keys_wheel_and_drags_move_the_picture(window):
    shown = window()
    assert all(
        part in shown.until(lambda: "768" in shown.title() and shown.title())
        for part in ("sample.png", "768x512", "39%", "ddt")
    )
    shown.shows(expected(View(FIT)))
    shown.xdo("key", "1")
    shown.shows(expected(View()), levels=0)
    # Eight steps make 4x, and the point 60 right of the middle stays there.
    shown.xdo("mousemove", 220, 100, "click", "--repeat", 8, "--delay", 5, 4)
    shown.shows(expected(View(4, center=(384 + 45, 256))))
    shown.xdo("mousedown", 1, "mousemove", 180, 120, "mouseup", 1)
    shown.shows(expected(View(4, center=(439, 251))))
    shown.xdo("key", "bracketleft", "w", "w", "d", "l")
    shown.shows(
        expected(View(4, 5, (10, 5), (439, 251), Lens(180, 120, 150, 3))), where=off_the_rim(180, 120)
    )
    shown.xdo("keydown", "shift", "click", "--repeat", 4, 5, "keyup", "shift", "key", "m", "m")
    shown.shows(
        expected(View(4, 5, (10, 5), (439, 251), Lens(180, 120, 150, 1.5)), method="bicubic"),
        where=off_the_rim(180, 120),
    )
    assert "400% - bicubic" in shown.title()
    shown.xdo("key", "l", "0", "r")
    shown.shows(expected(View(200 / 768, -90)))
    assert shown.quit() == (0, "")


def test_help_and_the_wireframe_come_and_go(window):
    shown, plain = window(SAMPLE, "--zoom", 12, "--renderer", "mesh"), expected(View(12))
    for key in ("question", "t"):
        shown.shows(plain)
        shown.xdo("key", key)
        shown.until(lambda: (np.abs(shown.screenshot().astype(int) - plain) > 20).mean() > 0.1)
        shown.xdo("key", key)
    shown.shows(plain)
    assert shown.quit("Escape") == (0, "")


@pytest.mark.parametrize("side", [64, 65])
def test_1_to_1_is_exact_whatever_the_window_s_size(window, tmp_path, side):
    checker = (np.indices((64, 64)).sum(0) % 2 * 255).astype(np.uint8)
    Image.fromarray(checker).save(tmp_path / "a.png")
    shown = window(tmp_path / "a.png", "--zoom", 1, "--center", "32,32", size=(side, side))
    shown.until(lambda: np.array_equal(shown.screenshot()[:64, :64, 0], checker))


def test_the_split_has_a_method_each_side_of_a_divider_that_drags(window):
    view = View(9, 20, (20, 0), (560, 484))
    shown = window(
        SAMPLE, "--zoom", 9, "--rotate", 20, "--tilt", "20,0", "--center", "560,484", "--split", "bicubic"
    )
    left, right = expected(view, method="bicubic"), expected(view)
    assert difference(left, right) > 30
    for x in (160, 90):
        shown.shows(left, where=np.s_[50:, : x - 3])
        shown.shows(right, where=np.s_[50:, x + 3 :])
        assert difference(shown.screenshot()[:45, x + 3 :], right[:45, x + 3 :]) > 30  # its label
        shown.xdo("mousemove", 160, 100, "mousedown", 1, "mousemove", 90, 100, "mouseup", 1)


@pytest.mark.parametrize("renderer", ["auto", "cpu"])
def test_refined_tiles_arrive_without_further_input(window, renderer):
    shown = window(SAMPLE, "--zoom", 4, "--center", "420,330", "--renderer", renderer)
    shown.xdo("key", "z")
    shown.shows(expected(View(4, center=(420, 330)), method="refined"))


def test_the_plain_command_magnifies_a_jpeg_with_best_and_quits_while_it_computes(
    window, tmp_path, a_home_of_its_own
):
    (a_home_of_its_own / "config/ddtview/settings.toml").unlink()
    Image.open(SAMPLE).convert("RGB").save(photo := tmp_path / "a.jpg", quality=30)
    best, plain = (expected(View(4), photo, method) for method in ("best", "ddt"))
    clear_of_the_controls = np.s_[40:90]
    assert difference(best[clear_of_the_controls], plain[clear_of_the_controls]) > 10
    shown = window(photo)
    shown.xdo("key", "1", *["plus"] * 8)
    shown.shows(best, where=clear_of_the_controls)
    assert "400% - best (restored, refined)" in shown.title()
    shown.xdo("key", "z")
    shown.shows(plain, where=clear_of_the_controls)
    shown.xdo("key", *["minus"] * 5, "z")  # It has no tiles yet for most of this view.
    assert shown.quit() == (0, "")


def test_without_onnxruntime_the_title_names_the_ddt_that_is_drawn(window, tmp_path):
    Image.open(SAMPLE).convert("RGB").save(photo := tmp_path / "a.jpg", quality=30)
    without = spied_on("sys.modules['onnxruntime'] = None")
    shown = window(photo, "--zoom", 4, "--method", "best", program=without)
    shown.until(lambda: "400% - best (ddt)" in shown.title())
    shown.shows(expected(View(4), photo), where=np.s_[40:90])
    status, said = shown.quit()
    assert status == 0 and said.count("\n") == 1 and "onnxruntime" in said


def test_alpha_shows_over_a_checkerboard_or_the_background(window, tmp_path):
    Image.new("RGBA", SIZE).save(tmp_path / "a.png")
    shown = window(tmp_path / "a.png")
    shown.until(lambda: set(np.unique(shown.screenshot())) == {102, 153})
    shown.quit()
    window(tmp_path / "a.png", "--background", "#336699").shows(np.array([51, 102, 153]), levels=0)


def test_browsing_passes_bad_files_and_a_changed_file_reloads(window, tmp_path):
    for name, value in (("1.png", 10), ("2.png", 20), ("10 ёä😀.png", 100)):
        flat(tmp_path / name, value)
    (tmp_path / "3.png").touch()
    shown = window((tmp_path / "2.png").as_uri())
    for key, value in (("Left", 10), ("space", 20), ("Right", 100), ("Home", 10), ("End", 100)):
        shown.xdo("key", key)
        shown.shows(value, levels=0, where=np.s_[60:])
    shown.until(lambda: shown.title().startswith("10 ёä😀.png (4/4)"))
    flat(tmp_path / ".draft.png", 200)
    os.replace(tmp_path / ".draft.png", tmp_path / "10 ёä😀.png")
    shown.shows(200, levels=0, where=np.s_[60:])
    status, errors = shown.quit()
    assert status == 0 and len(errors.splitlines()) == 1 and "3.png" in errors


def test_standard_input_is_shown(window):
    with SAMPLE.open("rb") as file:
        window("-", stdin=file).shows(expected(View(FIT)))


def test_an_animation_plays(window, tmp_path):
    first, second = (Image.new("RGB", SIZE, colour) for colour in ("red", "blue"))
    first.save(tmp_path / "a.gif", save_all=True, append_images=[second], duration=300, loop=0)
    shown = window(tmp_path / "a.gif")
    for colour in ((0, 0, 255), (255, 0, 0), (0, 0, 255)):
        shown.shows(np.array(colour), levels=0)


def test_the_copied_command_and_the_saved_view_are_what_the_window_shows(window, tmp_path):
    picture = tmp_path / "it's $here.png"
    Image.fromarray(noise(40, 60)).save(picture)
    (tmp_path / "it's $here-view.png").write_text("mine")
    shown = window(picture, "--zoom", 9, "--rotate", -12, "--tilt", "-10,0", cwd=tmp_path)
    shown.until(lambda: "60x40" in shown.title())  # Until then there is no view to copy.
    shown.xdo("key", "h", "e", "l", "ctrl+shift+c")
    command = shown.copied_command()
    assert "--flip h" in command and "--exposure 0.5" in command
    subprocess.run(
        f"{shlex.quote(sys.executable)} -m viewer{command.removeprefix('ddtview')}",
        shell=True,
        cwd=tmp_path,
        check=True,
    )
    rendered = np.asarray(Image.open(tmp_path / "it's $here-view-2.png"))
    shown.shows(rendered, where=off_the_rim(160, 100))
    shown.xdo("key", "ctrl+s")
    assert shown.quit() == (0, "")
    assert difference(np.asarray(Image.open(tmp_path / "it's $here-view-3.png")), rendered) <= 1
    assert (tmp_path / "it's $here-view.png").read_text() == "mine"


def test_on_azerty_each_key_acts_as_the_letter_that_it_types(window, display):
    subprocess.run(["setxkbmap", "-display", display, "fr"], check=True)
    try:
        shown = window(SAMPLE, "--zoom", 2)
        shown.xdo("key", 24, "shift+21")  # Keycodes: where a US keyboard has q, and +.
        shown.shows(expected(View(2 * 2**0.25, tilt=(0, -5))))
        assert shown.quit(38) == (0, "")  # where it has a
    finally:
        subprocess.run(["setxkbmap", "-display", display, "us"], check=True)


@pytest.mark.parametrize("layout", ["ru", "gr"])
def test_in_another_script_each_letter_acts_as_the_key_in_its_place(window, display, layout):
    subprocess.run(["setxkbmap", "-display", display, layout], check=True)
    try:
        shown = window(SAMPLE, "--zoom", 2)
        shown.xdo("key", 38, 43)  # Keycodes: where a US keyboard has a, and h.
        shown.shows(expected(View(2, tilt=(0, -5), flip="h")))
    finally:
        subprocess.run(["setxkbmap", "-display", display, "us"], check=True)


def test_full_screen_and_back(window):
    shown = window(SAMPLE)
    shown.xdo("key", "f")
    shown.until(lambda: "133%" in shown.title())
    shown.xdo("key", "f")
    shown.until(lambda: "39%" in shown.title())


def test_the_demo_moves_until_any_key_takes_over(window):
    shown = window("demo")
    shown.until(lambda: "39%" not in shown.title() and "%" in shown.title())
    shown.xdo("key", "0")
    shown.shows(expected(View(FIT)))


def spied_on(spy):
    """The program, with a few lines run first."""
    return (
        sys.executable,
        "-c",
        f"import glfw, sys\n{spy}\nfrom viewer.cli.main import main\nsys.exit(main())",
    )


def test_an_idle_window_draws_nothing(window, tmp_path):
    log = tmp_path / "frames"
    spy = "swap = glfw.swap_buffers\n"
    spy += f"glfw.swap_buffers = lambda w: (open({str(log)!r}, 'a').write('.'), swap(w))"
    shown = window(SAMPLE, program=spied_on(spy))
    shown.xdo("key", "1")
    shown.shows(expected(View()), levels=0)
    frames = log.read_text()
    shown.xdo("mousemove", 150, 50)
    time.sleep(3)
    assert log.read_text() == frames != ""


def test_a_dropped_file_opens_with_its_folder(window, tmp_path):
    for number in (1, 2):
        flat(tmp_path / f"{number}.png", number)
    # xdotool cannot drag between programs, so the drop is handed to the callback that glfw would call.
    spy = f"glfw.set_drop_callback = lambda w, call: call(w, [{str(tmp_path / '2.png')!r}])"
    shown = window(SAMPLE, program=spied_on(spy))
    shown.shows(2, levels=0)
    shown.until(lambda: "2.png (2/2)" in shown.title())


def test_half_a_jpeg_shows_with_its_warning(window, tmp_path):
    Image.fromarray(noise(200, 320) // 16 + 200).save(tmp_path / "a.jpg")
    os.truncate(tmp_path / "a.jpg", (tmp_path / "a.jpg").stat().st_size // 2)
    shown = window(tmp_path / "a.jpg")
    shown.until(lambda: (seen := shown.screenshot())[:8].min() > 180 and seen[12:30, 12:60].min() < 80)
    status, errors = shown.quit()
    assert status == 0 and len(errors.splitlines()) == 1 and "a.jpg" in errors


def test_a_sparse_mesh_shows_with_its_wireframe(window, tmp_path):
    viewer.save_ply(
        viewer.triangulate(viewer.load(SAMPLE).pixels[::4, ::4], vertices=300), tmp_path / "a.ply"
    )
    shown = window(tmp_path / "a.ply", "--zoom", 4, "--rotate", 20, "--tilt", "20,0")
    plain = expected(View(4, 20, (20, 0)), tmp_path / "a.ply")
    shown.shows(plain)
    shown.xdo("key", "t")
    shown.until(lambda: 0.02 < (np.abs(shown.screenshot().astype(int) - plain).max(axis=2) > 20).mean() < 0.5)


def test_a_mesh_s_curved_interpolators_show_as_the_copied_command_draws_them(window, tmp_path):
    mesh = viewer.triangulate(viewer.load(SAMPLE).pixels[::4, ::4], vertices=100)
    viewer.save_ply(mesh, tmp_path / "a.ply")
    shown = window(tmp_path / "a.ply", "--zoom", 3, "--method", "bezier")
    curved = [
        viewer.render(tmp_path / "a.ply", View(3), shown.size, name) for name in ("bezier", "zienkiewicz")
    ]
    assert difference(*curved) > 10
    shown.shows(curved[0])
    shown.xdo("key", "M", "ctrl+shift+c")
    shown.shows(curved[1])
    assert "--method zienkiewicz" in shown.copied_command()


def test_on_hidpi_1_to_1_is_device_pixels_and_the_lens_is_under_the_pointer(window):
    # As on macOS and Wayland: the window and the pointer are measured in units of two pixels.
    spy = """
from viewer.window.platform import native
native._has_own_units = lambda: True
size, resize, listen = glfw.get_window_size, glfw.set_window_size, glfw.set_cursor_pos_callback
glfw.get_window_size = lambda w: tuple(side // 2 for side in size(w))
glfw.set_window_size = lambda w, x, y: resize(w, 2 * x, 2 * y)
glfw.set_cursor_pos_callback = lambda w, call: listen(w, lambda w, x, y: call(w, x / 2, y / 2))"""
    shown = window(SAMPLE, "--zoom", 1, program=spied_on(spy))
    shown.xdo("mousemove", 60, 150, "key", "l")
    shown.shows(expected(View(lens=Lens(60, 150, 150, 3))), where=off_the_rim(60, 150, 6))


def test_show_takes_an_array_and_returns_when_closed(window):
    script = "import numpy, viewer; viewer.show(numpy.full((100, 160), 0.2), size=(320, 200))\n"
    script += "viewer.render(numpy.ones((2, 2)), renderer='mesh')"
    shown = window(program=(sys.executable, "-c", script))
    shown.shows(51, levels=0)
    assert shown.quit() == (0, "")


def test_the_benchmark_runs_in_a_window(display):
    words = "bench --window --frames 2 --sizes 120x80 --scenes lens,rotation"
    done = ddtview(*words.split(), env=os.environ | {"DISPLAY": display})
    assert (done.returncode, done.stderr) == (0, "") and "in a window" in done.stdout


def test_what_cannot_be_shown_ends_with_one_line(display, tmp_path):
    environment = os.environ | {"DISPLAY": display}
    flat(tmp_path / "good.png", 1)
    (tmp_path / "bad.png").write_text("no picture")
    assert_one_line(ddtview(tmp_path / "bad.png", env=environment), "bad.png")
    assert_one_line(
        ddtview(SAMPLE, env=environment | {"MESA_GL_VERSION_OVERRIDE": "3.1"}), "OpenGL 3.3", "driver"
    )
