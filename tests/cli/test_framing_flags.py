"""`render --crop`, `--fit` and `--quality`."""

import sys

import numpy as np
import pytest
from PIL import Image
from support import SAMPLE, assert_one_line, difference, noise

import viewer
from viewer.core.framing import largest_upright


def read(name):
    return viewer.load(name).pixels


def test_the_order_is_flip_rotate_crop_scale(run):
    flags = ("--flip", "h", "--rotate", 90, "--crop", "1,2,7,4", "--zoom", 3, "--method", "nearest")
    assert run("render", "a.png", "b.png", *flags).returncode == 0
    assert (
        difference(read("b.png"), np.rot90(read("a.png")[:, ::-1])[2:6, 1:8].repeat(3, 0).repeat(3, 1)) == 0
    )


def test_a_crop_of_a_slanted_picture_is_that_part_of_the_whole(run):
    run("render", "a.png", "whole.png", "--rotate", 20)
    run("render", "a.png", "part.png", "--rotate", 20, "--crop", "3,1,12,9")
    assert difference(read("part.png"), read("whole.png")[1:10, 3:15]) <= 1


@pytest.mark.parametrize("scale", [(), ("--zoom", 3), ("--fit", "50x50"), ("--fit", "333x333")])
@pytest.mark.parametrize("angle", [0, 0.1, -3.7, 44.9, 91.3])
def test_the_largest_upright_rectangle_has_no_background_in_any_pixel(run, angle, scale):
    Image.new("RGB", (151, 100), "white").save("white.png")
    crop = largest_upright(viewer.View(rotate=angle), (151, 100))
    box = ",".join(map(str, (*crop[:2], *crop.size)))
    assert run("render", "white.png", "b.png", "--rotate", angle, "--crop", box, *scale).returncode == 0
    assert read("b.png").min() == 255


@pytest.mark.parametrize(
    ("flags", "size"), [((), (40, 30)), (("--rotate", 90), (30, 40)), (("--crop", "0,0,2,10"), (8, 40))]
)
def test_fit_scales_the_whole_result_into_the_box(run, flags, size):
    run("render", "a.png", "b.png", "--fit", "40x40", *flags)
    assert Image.open("b.png").size == size


def test_a_fitted_picture_keeps_its_size_on_paper(run):
    Image.fromarray(noise(12, 16)).save("a.tif", dpi=(100, 100))
    run("render", "a.tif", "b.tif", "--fit", "48x48")
    assert Image.open("b.tif").info["dpi"] == (300, 300)


@pytest.mark.parametrize("suffix", ["jpg", "webp", "avif", "heic", "pdf"])
def test_a_lower_quality_gives_a_smaller_file(run, tmp_path, suffix):
    for quality in (20, 90):
        run("render", SAMPLE, f"{quality}.{suffix}", "--crop", "100,100,128,128", "--quality", quality)
    assert (tmp_path / f"20.{suffix}").stat().st_size < 0.7 * (tmp_path / f"90.{suffix}").stat().st_size


def test_quality_is_libjpeg_s(run):
    run("render", "a.png", "b.jpg", "--quality", 61)
    Image.open("a.png").save("c.jpg", quality=61)
    assert Image.open("b.jpg").quantization == Image.open("c.jpg").quantization


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--crop 10,0,7,5", "a.png: the crop 10,0,7,5 is not within the picture's 16x12"),
        ("--crop 0,0,0,5", "W and H from 1"),
        ("--crop -1,0,4,5", "X and Y from 0"),
        ("--crop 0.5,0,4,5", "whole numbers"),
        ("--crop 0,0,4", "X,Y,W,H"),
        ("--crop 0,0,4,4 --tilt 0,9", "--crop does not go with --tilt"),
        ("--fit 9x9 --zoom 2", "--fit does not go with --zoom"),
        ("--fit 9x9 --size 9x9", "--fit does not go with --size"),
        ("--quality 101", "from 1 to 100"),
        ("--quality 80", "not for PNG"),
    ],
)
def test_wrong_flags_get_one_line(run, tmp_path, flags, cause):
    assert_one_line(run("render", "a.png", "b.png", *flags.split()), cause, status=2)
    assert not (tmp_path / "b.png").exists()


@pytest.mark.parametrize("renderer", ["auto", "cpu"])
def test_a_terminal_is_shown_the_progress(run, monkeypatch, renderer):
    Image.fromarray(noise(20, 3000)).save("a.png")
    shares = []
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr("viewer.cli.messages._PATIENCE", 0)
    monkeypatch.setattr("viewer.core.workers.CORES", 1)
    for limit in ("_FEWEST_PIXELS", "_MOST_PIXELS"):  # As if the picture were large, and took many steps.
        monkeypatch.setattr(f"viewer.rendering.tile_groups.{limit}", 4000)
    monkeypatch.setattr("tqdm.tqdm.update", lambda _, count: shares.append(count / 1000))
    process = run("render", "a.png", "b.png", "--zoom", 2, "--method", "refined", "--renderer", renderer)
    assert "a.png:   0%|" in process.stderr
    assert shares == sorted(shares) and len(set(shares)) > 3 and 0.7 < shares[-1] <= 1
