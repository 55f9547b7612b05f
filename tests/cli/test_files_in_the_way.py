"""A file that lies where a command writes can be had back, whoever wrote it."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from images.makers import assert_close, noise
from PIL import Image
from support import assert_one_line, ddtview, uses_the_trash

import viewer
from viewer.cli import batch
from viewer.core.files import written_whole

pytestmark = uses_the_trash

ON_CPU = "--renderer", "cpu"


@pytest.fixture
def trashed(tmp_path_factory, monkeypatch):
    """Gives the contents of the files in a trash of the test's own, by their names."""
    data = tmp_path_factory.mktemp("data")
    monkeypatch.setenv("XDG_DATA_HOME", str(data))
    return lambda: {path.name: path.read_bytes() for path in data.glob("Trash/files/*")}


@pytest.mark.parametrize(
    "words",
    [
        "render a.png o.png --renderer cpu",
        "demosaic grey.png o.png --method bilinear",
        "texture a.png o.png --size 20x20",
        "triangulate a.png o.ply --vertices 9",
        "pansharpen big.png a.png o.png",
        "quality big.png --methods bilinear --renderer cpu --json o.json",
        "quality big.png --methods bilinear --renderer cpu --plot o.svg",
        "demo a.png --size 64x48 --fps 2 --seconds 1 --record o.gif",
    ],
)
def test_every_command_keeps_a_file_that_is_in_its_way(run, trashed, words):
    Image.fromarray(noise(12, 16)).save("grey.png")
    Image.fromarray(noise(48, 64)).save("big.png")
    name = next(word for word in words.split() if word.startswith("o."))
    Path(name).write_bytes(b"mine")
    assert_one_line(run(*words.split()), name, "trash", status=0)
    assert trashed() == {name: b"mine"}
    assert Path(name).stat().st_size > len(b"mine")


@pytest.mark.parametrize("suffix", ["png", "jpg", "tif", "webp", "avif", "jxl", "gif", "exr", "pdf"])
def test_our_own_result_is_kept_unless_the_new_one_is_the_same(run, trashed, suffix):
    output = Path(f"o.{suffix}")
    run("render", "a.png", output, *ON_CPU)
    first = output.read_bytes()
    assert (run("render", "a.png", output, *ON_CPU).stderr, trashed()) == ("", {})
    assert_one_line(run("render", "a.png", output, "--flip", "h", *ON_CPU), output, "trash", status=0)
    assert trashed() == {output.name: first}
    assert b"ddtview result" not in first


def test_a_result_that_is_cropped_in_place_is_kept(run, trashed):
    run("render", "a.png", "o.png", *ON_CPU)
    whole = Path("o.png").read_bytes()
    assert_one_line(run("render", "o.png", "o.png", "--crop", "0,0,4,4", *ON_CPU), "trash", status=0)
    assert trashed() == {"o.png": whole}


def test_saving_a_mesh_from_python_keeps_a_file_in_the_way(run, trashed):
    mesh = viewer.triangulate(noise(6, 8), 9)
    Path("o.ply").write_text("first")
    with pytest.warns(viewer.ViewerWarning, match=r"o\.ply: .*trash"):
        viewer.save_ply(mesh, "o.ply")
    Path("o.ply").write_text("second")
    viewer.save_ply(mesh, "o.ply", overwrite=True)
    assert trashed() == {"o.ply": b"first"}
    assert len(viewer.load("o.ply").mesh.points) == 9


def test_python_keeps_a_file_in_the_way_too(run, trashed):
    Path("o.png").write_text("mine")
    with pytest.warns(viewer.ViewerWarning, match=r"o\.png: .*trash") as caught:
        viewer.export("a.png", "o.png", renderer="cpu")
    assert caught[0].filename == __file__
    viewer.export("a.png", "o.png", renderer="cpu", flip="h", overwrite=True)
    assert trashed() == {"o.png": b"mine"}


def test_the_new_contents_of_a_private_file_are_never_readable_by_others(tmp_path):
    (target := tmp_path / "private.png").touch(0o600)
    with written_whole(target) as draft:
        assert draft.stat().st_mode & 0o777 == 0o600


def test_nothing_is_kept_with_overwrite_or_of_an_empty_or_equal_file(run, trashed):
    Path("o.bmp").touch()
    Path("o.png").write_text("mine")
    for words in (["o.bmp"], ["o.bmp"], ["o.png", "--overwrite"]):
        assert run("render", "a.png", *words, *ON_CPU).stderr == ""
        assert_close(viewer.load(words[0]).pixels, Image.open("a.png"))
    assert trashed() == {}


def test_a_batch_keeps_each_original_that_it_replaces(run, trashed):
    for folder in ("card", "photos"):
        Path(folder).mkdir()
        for number in range(4):
            Image.new("L", (4, 4), number + len(folder)).save(f"{folder}/{number}.jpg")
    originals = {path.name: path.read_bytes() for path in Path("photos").iterdir()}
    process = run("render", "card", "photos", "--jobs", 3, *ON_CPU)
    assert_one_line(process, "photos", "4 files", "trash", status=0)
    assert trashed() == originals


def test_a_second_card_s_results_do_not_erase_the_first_card_s(run, trashed):
    for card, grey in (("card1", 10), ("card2", 20)):
        Path(card).mkdir()
        Image.new("L", (4, 4), grey).save(f"{card}/IMG_1.png")
    assert run("render", "card1", "out/", *ON_CPU).stderr == ""
    first = Path("out/IMG_1.png").read_bytes()
    assert_one_line(run("render", "card2", "out/", *ON_CPU), "out", "1 file ", "trash", status=0)
    assert trashed() == {"IMG_1.png": first}


def test_without_a_trash_the_file_is_kept_beside_the_new_one(run, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", os.path.abspath("a.png"))  # No folder can be made there.
    Path("o-old.png").write_text("older")
    Path("o.png").write_text("mine")
    assert_one_line(run("render", "a.png", "o.png", *ON_CPU), "o.png", "o-old-2.png", status=0)
    assert (Path("o-old.png").read_text(), Path("o-old-2.png").read_text()) == ("older", "mine")


def test_a_command_that_fails_leaves_the_file_where_it_is(run, trashed):
    Path("o.png").write_text("mine")
    assert run("render", "a.png", "o.png", "--page", 2).returncode == 1
    assert (Path("o.png").read_text(), trashed()) == ("mine", {})


def test_a_link_is_written_through_and_its_target_is_kept(run, trashed):
    Path("real.png").write_text("mine")
    os.chmod("real.png", 0o640)
    os.symlink("real.png", "o.png")
    run("render", "a.png", "o.png", *ON_CPU)
    assert (os.readlink("o.png"), trashed()) == ("real.png", {"real.png": b"mine"})
    assert os.stat("real.png").st_mode & 0o777 == 0o640


def test_a_source_that_is_shrunk_in_place_is_kept_and_so_are_its_links(run, trashed):
    before = Path("a.png").read_bytes()
    os.link("a.png", "link.png")
    assert_one_line(run("render", "a.png", "a.png", "--zoom", 0.5, *ON_CPU), "a.png", "trash", status=0)
    assert (trashed(), Image.open("link.png").size) == ({"a.png": before}, (8, 6))
    assert os.path.samefile("a.png", "link.png") and sorted(os.listdir()) == ["a.png", "link.png"]


def test_an_empty_data_home_means_the_usual_trash(run, tmp_path):
    Path("o.png").write_text("mine")
    Path("home").mkdir()
    environment = os.environ | {"XDG_DATA_HOME": "", "HOME": str(tmp_path / "home")}
    ddtview("render", "a.png", "o.png", *ON_CPU, env=environment)
    assert Path("home/.local/share/Trash/files/o.png").read_text() == "mine"
    assert not Path("Trash").exists()


def test_naming_many_inputs_of_one_name_takes_a_few_tries_each(monkeypatch):
    tries = []
    monkeypatch.setattr(batch, "_identity", lambda path: tries.append(path) or str(path))
    inputs = [Path("out/cover-3.jpg"), *(Path(f"album{number}/cover.jpg") for number in range(300))]
    names = [path.name for path in batch.output_paths(inputs, Path("out"), None)]
    assert names[:4] == ["cover-3-2.jpg", "cover.jpg", "cover-2.jpg", "cover-4.jpg"]
    assert len(set(names)) == 301 and len(tries) < 10 * 301


WRITING = """
import sys, threading
from pathlib import Path
from viewer.core import files, moving, termination

def write():
    with moving.claimed(Path("done.png")):
        Path("done.png").write_text("whole")
        with moving.claimed(Path("new.png")), files.written_whole("old.png") as draft:
            draft.write_text("half")
            with termination.uninterrupted:
                print(flush=True)
                sys.stdin.readline()
                Path("second step").touch()
            threading.Event().wait()

with termination.tidy_on_signals():
    threading.Thread(target=write).start()
    threading.Event().wait()
"""


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_waits_for_steps_that_go_together_and_leaves_nothing_unfinished(tmp_path, name):
    (tmp_path / "old.png").write_text("mine")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    code = f"import signal; signal.signal(signal.{name}, signal.SIG_DFL)\n{WRITING}"  # in spite of nohup
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, **pipes) as process:
        process.stdout.readline()
        assert len(os.listdir(tmp_path)) == 4
        process.send_signal(number := signal.Signals[name])
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.3)
        process.communicate(b"\n", timeout=60)
    left = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert (process.returncode, left) == (
        -number,
        {"old.png": "mine", "done.png": "whole", "second step": ""},
    )


def test_a_command_that_is_ended_while_it_writes_leaves_nothing(run):
    code = (
        "import os, signal, threading\n"
        "from viewer.cli.main import main\n"
        "os.fsync = lambda _: os.kill(os.getpid(), signal.SIGTERM) or threading.Event().wait()\n"
        "main('render a.png o.png --renderer cpu'.split())"
    )
    assert subprocess.run([sys.executable, "-c", code], timeout=120).returncode == -signal.SIGTERM
    assert os.listdir() == ["a.png"]
