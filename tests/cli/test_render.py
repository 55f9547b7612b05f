import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image
from support import SAMPLE, assert_one_line, ddtview, difference

import viewer
from viewer.cli.main import COMMANDS, main

NO_DISPLAY = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
# With no DISPLAY, glcontext still tries :0, where another test may have a server.
NO_GL = NO_DISPLAY | {"__EGL_VENDOR_LIBRARY_FILENAMES": "none.json", "GLCONTEXT_LINUX_LIBX11": "absent"}
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="takes EGL or the display away")


def opened(path):
    with Image.open(path) as image:
        return np.asarray(image)


def test_every_flag_reaches_the_view_with_no_display(tmp_path):
    flags = "--zoom 3 --rotate -27 --tilt -20,10 --center 380,250 --lens -5,40,50,2 --size 160x90 --flip h"
    done = ddtview("render", SAMPLE, tmp_path / "o.png", *flags.split(), "--renderer", "mesh", env=NO_DISPLAY)
    view = viewer.View(3, -27, (-20, 10), (380, 250), viewer.Lens(-5, 40, 50, 2), "h")
    assert (done.returncode, done.stderr) == (0, "")
    assert difference(opened(tmp_path / "o.png"), viewer.render(SAMPLE, view, (160, 90), renderer="cpu")) <= 1


@on_linux
@pytest.mark.parametrize("environment", [NO_GL, NO_DISPLAY | {"MESA_GL_VERSION_OVERRIDE": "3.1"}])
def test_without_opengl_3_3_auto_falls_back_with_a_notice_and_mesh_says_what_to_install(
    tmp_path, environment
):
    words = ("render", SAMPLE, tmp_path / "o.png")
    assert_one_line(ddtview(*words, "--renderer", "mesh", env=environment), "OpenGL 3.3", "libegl1")
    assert not list(tmp_path.iterdir())
    assert_one_line(ddtview(*words, env=environment), "cpu", status=0)
    assert np.array_equal(opened(tmp_path / "o.png"), opened(SAMPLE))


@on_linux
def test_the_window_without_a_display_says_so_unless_the_file_is_bad_too():
    assert_one_line(ddtview(SAMPLE, env=NO_DISPLAY), "no display", "ddtview render")
    assert_one_line(ddtview("missing.png", env=NO_DISPLAY), "missing.png")


@pytest.mark.parametrize(
    "flags",
    [
        *(f"--zoom {zoom}" for zoom in ("0", "-1", "nan", "inf", "-inf", "1e99", "big")),
        *(
            "--tilt 90,0",
            "--tilt 5",
            "--center 1,2,3",
            "--lens 1,2,0,3",
            "--size 0x5",
            "--size 5",
            "--page 0",
        ),
        *("--method cubic", "--method bicubic --renderer mesh", "--background blu", "--exposure 99"),
        *("--range 5,5", "--jobs 0", "--format png", "--nothing"),
    ],
)
def test_wrong_usage_is_one_line_and_status_2(run, flags):
    assert_one_line(run("render", "a.png", "o.png", *flags.split()), status=2)
    assert os.listdir() == ["a.png"]


def test_bad_files_and_places_are_one_line_that_names_them(run, tmp_path):
    (tmp_path / "empty.png").touch()
    text = "text.png" if sys.platform == "win32" else "text\n.png"  # Windows forbids such a name.
    (tmp_path / text).write_text("no picture")
    (tmp_path / "cut.png").write_bytes(SAMPLE.read_bytes()[:9000])
    (tmp_path / "folder.png").mkdir()
    for name in ("missing.png", "empty.png", text, "cut.png", "folder.png"):
        assert_one_line(run("render", name, "o.png"), name.replace("\n", "\\n"))
    for name in ("nowhere/o.png", "folder.png"):
        assert_one_line(run("render", "a.png", name), Path(name))
    assert_one_line(run("render", "a.png", "o.png", "--zoom", "1e5"), "a.png", "--max-pixels")
    assert_one_line(run("render", "a.png", "o.png", "--max-pixels", "100"), "a.png", "--max-pixels")
    assert not (tmp_path / "o.png").exists()


@pytest.mark.parametrize("renderer", ["pixel", "cpu"])
def test_exposure_doubles_the_light_and_range_stretches(run, renderer):
    Image.fromarray(np.array([[0, 1000, 2000, 3000]], np.uint16)).save("deep.png")
    run("render", "deep.png", "o.png", "--range", "1000,3000", "--renderer", renderer)
    assert difference(opened("o.png"), np.array([[0, 0, 32768, 65535]])) <= 1
    Image.fromarray(np.array([[137]], np.uint8)).save("quarter.png")  # of the light; a half is 188
    run("render", "quarter.png", "o.png", "--exposure", "1", "--renderer", renderer)
    assert opened("o.png").item() == 188


def test_a_background_keeps_its_colour_around_grey_and_around_float_data(run):
    tifffile.imwrite("f.tif", np.array([[100, 900]], np.float32))
    run("render", "f.tif", "o.bmp", "--size", "4x1", "--background", "red")
    assert opened("o.bmp").tolist() == [[[255, 0, 0], [0, 0, 0], [255, 255, 255], [255, 0, 0]]]


def test_a_page_counts_from_1(run):
    first, second = (Image.new("L", (2, 2), value) for value in (10, 20))
    first.save("pages.tif", save_all=True, append_images=[second])
    run("render", "pages.tif", "o.png", "--page", "2")
    assert (opened("o.png") == 20).all()
    assert "pages.tif" in run("render", "pages.tif", "o.png", "--page", "3").stderr


def test_standard_input_is_read(tmp_path):
    with SAMPLE.open("rb") as file:
        ddtview("render", "-", tmp_path / "o.png", stdin=file)
    assert np.array_equal(opened(tmp_path / "o.png"), opened(SAMPLE))


def test_a_batch_reports_a_bad_file_does_the_rest_and_overwrites_no_output(run, tmp_path):
    (tmp_path / "in").mkdir()
    for name, value in (("in/a.png", 1), ("in/A.bmp", 2), ("in/a-2.png", 3)):
        Image.new("L", (2, 2), value).save(name)
    (tmp_path / "in/bad.png").touch()
    assert_one_line(
        run("render", "in", "a.png", "out", "--jobs", "3", "--format", "png", "--zoom", "2"), "bad.png"
    )
    results = [opened(path) for path in (tmp_path / "out").iterdir()]
    assert sorted(result.max() for result in results)[:3] == [1, 2, 3] and len(results) == 4


def test_a_batch_into_its_own_folder_leaves_the_inputs_alone(run):
    assert run("render", "a.png", "./", "--zoom", "2").returncode == 0
    assert opened("a.png").shape == (12, 16, 3) and opened("a-2.png").shape == (24, 32, 3)


def test_several_inputs_never_take_the_last_for_the_output(run):
    for name in ("b.png", "c.png"):
        shutil.copy("a.png", name)
    assert_one_line(run("render", "a.png", "b.png", "c.png"), "c.png", "folder", status=2)


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_every_command_has_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([*command.split(), "--help"])
    assert capsys.readouterr().out.startswith(f"usage: ddtview {command}")


def test_the_help_lists_research_tools_apart_from_everyday_commands(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--help"])
    everyday, research = capsys.readouterr().out.partition("\ncommands")[2].split("research tools:")
    assert "\n  render " in everyday and "pansharpen" not in everyday
    assert "\n  pansharpen " in research and "render " not in research


def test_render_imports_only_what_it_needs(tmp_path):
    script = "import sys; from viewer.cli.main import main; main(sys.argv[1:]); print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", script, "render", SAMPLE, tmp_path / "o.png"], text=True
    )
    unwanted = {
        "glfw",
        "matplotlib",
        "scipy",
        "tqdm",
        "viewer.demosaicing",
        "viewer.window",
        "viewer.measure",
    }
    assert "moderngl" in loaded.split() and not unwanted & set(loaded.split())


@on_linux
def test_the_desktop_entry_starts_this_viewer_and_can_be_removed(run, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "share"))
    monkeypatch.setattr(sys, "executable", "/opt/my $env 100%/python")
    assert run("desktop").returncode == 0
    entry = (tmp_path / "share/applications/ddtview.desktop").read_text()
    assert 'Exec="/opt/my \\\\$env 100%%/python" -P -m viewer --show-errors %F\n' in entry
    assert "image/jpeg;" in entry
    assert opened(tmp_path / "share/icons/hicolor/128x128/apps/ddtview.png").shape == (128, 128, 4)
    run("desktop", "--remove")
    assert not list((tmp_path / "share").rglob("ddtview*"))


@pytest.mark.parametrize(("suffix", "delays"), [("gif", [330, 340, 330]), ("webp", [333, 334, 333])])
def test_a_recording_has_every_frame_on_time_and_is_the_same_each_run(run, suffix, delays):
    for name in ("a", "b"):
        done = run("demo", "--record", f"{name}.{suffix}", "--size", "96x64", "--fps", "3", "--seconds", "4")
        assert done.returncode == 0
    with Image.open(f"a.{suffix}") as recording:
        found = [
            (recording.seek(index), recording.load(), recording.info["duration"])[2]
            for index in range(recording.n_frames)
        ]
        assert (recording.size, recording.info["loop"], found) == ((96, 64), 0, delays * 4)
    with open(f"a.{suffix}", "rb") as first, open(f"b.{suffix}", "rb") as second:
        assert first.read() == second.read()


@pytest.mark.skipif(not shutil.which("ffprobe"), reason="needs ffmpeg")
def test_an_mp4_has_every_frame_at_an_odd_size_too(run):
    assert run("demo", "--record", "a.mp4", "--size", "95x63", "--fps", "5", "--seconds", "2").returncode == 0
    query = ["ffprobe", "-v", "error", "-show_entries", "stream=nb_frames", "-of", "csv=p=0", "a.mp4"]
    assert subprocess.check_output(query, text=True).strip() == "10"


def test_a_recording_that_cannot_be_made_says_why(run, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert_one_line(run("demo", "--record", "a.mp4"), "a.mp4", "ffmpeg")
    assert_one_line(run("demo", "--record", "a.avi"), "a.avi", ".webp", status=2)
    assert_one_line(run("demo", "missing.png", "--record", "a.gif"), "missing.png")
