"""A result keeps its source's colours: `render --profile`, and the line that says when sRGB clips."""

import io
from pathlib import Path

import imagecodecs
import numpy as np
import OpenEXR
import pytest
from images.makers import png, tool
from PIL import Image, ImageCms
from profiles import ADOBE, MONITOR, P3, SRGB, TWO_REDS, directly, saved
from support import assert_one_line, difference, noise

import viewer
from viewer.images.load import load

COLOURS = noise(12, 16)
GAMMA_1_8 = imagecodecs.cms_profile("gray", gamma=1.8)


def written(name):
    with Image.open(name) as image:
        return np.asarray(image), image.info.get("icc_profile")


def test_the_profile_is_kept_unless_srgb_is_asked_for(run):
    assert run("render", saved("p3.png", TWO_REDS, P3), "out.png").stderr == ""
    assert (written("out.png")[0].tolist(), written("out.png")[1]) == (TWO_REDS.tolist(), P3)
    assert run("render", "p3.png", "srgb.png", "--profile", "sRGB").stderr == ""
    assert (written("srgb.png")[0].tolist(), written("srgb.png")[1]) == ([[[255, 0, 0]] * 2], None)


@pytest.mark.parametrize("suffix", ["png", "jpg", "tif", "webp", "avif", "heic", "jxl", "jp2", "pdf"])
@pytest.mark.parametrize("given", ["path", "picture", "image"])
def test_every_format_that_holds_a_profile_keeps_it_from_every_kind_of_source(run, given, suffix):
    path = saved("adobe.png", flat := np.full_like(COLOURS, (10, 250, 10)), ADOBE)
    source = {"path": str, "picture": viewer.load, "image": Image.open}[given](path)
    viewer.export(source, f"out.{suffix}", renderer="cpu")
    if suffix == "pdf":
        assert ADOBE in Path("out.pdf").read_bytes()
        return
    result = load(f"out.{suffix}", keep_gamut=True)
    assert result.icc == ADOBE and difference(result.pixels, flat) <= 2


@pytest.mark.parametrize(
    ("pixels", "icc"), [(COLOURS, P3), (COLOURS[..., 0], GAMMA_1_8)], ids=["RGB", "grey"]
)
def test_libjxl_reads_back_the_profile_that_we_put_into_its_codestream(run, pixels, icc):
    assert run("render", saved("in.png", pixels, icc), "out.jxl").stderr == ""
    tool("djxl", "--quiet", "out.jxl", "back.png", "--orig_icc_out=back.icc")
    assert Path("back.icc").read_bytes() == icc and difference(written("back.png")[0], pixels) == 0


def test_a_loaded_picture_is_srgb_and_an_edit_to_its_pixels_is_what_gets_exported(run):
    picture = viewer.load(saved("p3.png", TWO_REDS, P3))
    assert picture.pixels.tolist() == [[[255, 0, 0]] * 2]
    picture.pixels[0, 0] = 0
    viewer.export(picture, "out.png", renderer="cpu")
    assert written("out.png")[0].tolist() == [[[0, 0, 0], [255, 0, 0]]]


def test_the_window_is_given_a_loaded_picture_in_its_own_colours(run, monkeypatch):
    given = []
    monkeypatch.setattr(
        "viewer.window.remote.request.Request", lambda sources, *_, **__: given.extend(sources)
    )
    with pytest.raises(AttributeError):  # The stand-in cannot open a window.
        viewer.show(viewer.load(saved("p3.png", TWO_REDS, P3)))
    assert (given[0].icc, given[0].pixels.tolist()) == (P3, TWO_REDS.tolist())


def test_a_grey_picture_keeps_its_profile_and_its_values(run):
    assert run("render", saved("grey.png", COLOURS[..., 0], GAMMA_1_8), "out.tif").stderr == ""
    assert written("out.tif")[1] == GAMMA_1_8 and difference(written("out.tif")[0], COLOURS[..., 0]) == 0


@pytest.mark.parametrize("given", [str, viewer.load])
def test_false_colour_is_saved_as_srgb_whatever_the_source_s_profile(run, given):
    white = np.full((2, 2, 3), 255, np.uint8)
    viewer.export(given(saved("p3.png", white, P3)), "out.png", colormap="viridis")
    pixels, icc = written("out.png")
    assert icc is None and difference(pixels, np.full_like(white, (253, 231, 37))) <= 1  # the end of viridis


def test_primaries_given_as_numbers_are_kept_or_seen_to_clip_too(run):
    Path("p3.png").write_bytes(png(TWO_REDS, 8, 2, cICP=bytes([12, 13, 0, 1])))
    assert_one_line(run("render", "p3.png", "out.bmp"), "clipped", status=0)
    assert run("render", "p3.png", "out.png").stderr == ""
    pixels, icc = written("out.png")
    assert difference(directly(pixels, icc, P3), TWO_REDS) <= 1


@pytest.mark.parametrize("icc", [P3, ADOBE], ids=["P3", "Adobe"])
def test_nothing_is_said_of_a_wide_file_whose_visible_colours_fit(run, icc):
    vivid = np.where(COLOURS > 127, 255, 0).astype(np.uint8)  # the corners of sRGB
    pixels = np.dstack([directly(np.vstack([COLOURS, vivid]), SRGB, icc), np.full((24, 16), 255, np.uint8)])
    pixels[0, 0] = (0, 255, 0, 0)
    assert run("render", saved("wide.png", pixels, icc), "out.tga").stderr == ""


@pytest.mark.parametrize("suffix", ["png", "tif", "jpg", "webp"])
def test_source_keeps_the_profile_and_the_values(run, suffix):
    flat = np.full_like(COLOURS, (250, 10, 10))
    done = run("render", saved("p3.png", flat, P3), f"out.{suffix}", "--profile", "source", "--strip")
    pixels, icc = written(f"out.{suffix}")
    assert (done.stderr, icc) == ("", P3) and difference(pixels, flat) <= 2 * (suffix in ("jpg", "webp"))


@pytest.mark.parametrize(("pixels", "icc"), [(COLOURS, ADOBE), (COLOURS, None), (COLOURS[..., 0], None)])
def test_a_profile_s_file_is_converted_to_and_embedded(run, pixels, icc):
    Path("wide.icc").write_bytes(MONITOR)
    assert run("render", saved("in.png", pixels, icc), "out.png", "--profile", "wide.icc").stderr == ""
    expected = directly(np.broadcast_to(np.atleast_3d(pixels), COLOURS.shape).copy(), icc or SRGB, MONITOR)
    assert written("out.png")[1] == MONITOR and difference(written("out.png")[0], expected) <= 1


def test_a_named_background_keeps_its_colour_in_a_wide_output(run):
    run(
        "render",
        saved("p3.png", COLOURS, P3),
        "out.png",
        "--profile",
        "source",
        "--size",
        "40x40",
        "--background",
        "red",
    )
    assert written("out.png")[0][0, 0].tolist() == pytest.approx([234, 51, 35], abs=1)  # sRGB's red, in P3


def test_lab_beyond_srgb_gets_a_wide_profile_and_is_said_to_clip_only_in_a_format_with_none(run):
    # Pillow holds a* and b* with their signs.
    for colour, is_wide in (((128, 10, 10), False), ((128, 256 - 60, 0), True)):
        Image.frombytes("LAB", (1, 1), bytes(colour)).save("lab.tif")
        assert ("clipped" in run("render", "lab.tif", "out.bmp", "--overwrite").stderr) == is_wide
        assert run("render", "lab.tif", "out.png", "--overwrite").stderr == ""
        pixels, icc = written("out.png")
        assert bool(icc) == is_wide
    back = ImageCms.profileToProfile(
        Image.fromarray(pixels), io.BytesIO(icc), ImageCms.createProfile("LAB"), outputMode="LAB"
    )
    assert difference(np.frombuffer(back.tobytes(), np.int8)[1:], np.array([-60, 0])) <= 1


def test_openexr_keeps_wide_colours_as_light_outside_srgb(run):
    assert run("render", saved("p3.png", np.array([[[255, 0, 0]]], np.uint8), P3), "out.exr").stderr == ""
    light = OpenEXR.File("out.exr").channels()["RGB"].pixels
    assert light[0, 0].tolist() == pytest.approx([1.2249, -0.0421, -0.0196], abs=0.003)  # P3's red


def test_the_research_tools_say_when_they_clip(run):
    done = run("triangulate", saved("p3.png", COLOURS, P3), "out.ply", "--vertices", 9)
    assert_one_line(done, "p3.png", "clipped", status=0)


def test_a_format_without_profiles_gets_srgb_or_is_refused(run):
    Path("wide.icc").write_bytes(MONITOR)
    done = run("render", saved("p3.png", TWO_REDS, P3), "out.bmp", "--profile", "source")
    assert_one_line(done, "clipped", "PNG", status=0)
    assert written("out.bmp")[0].tolist() == [[[255, 0, 0]] * 2]
    assert_one_line(run("render", "p3.png", "no.bmp", "--profile", "wide.icc"), "no.bmp", "PNG", status=2)
    assert not Path("no.bmp").exists()


def test_a_bad_profile_is_said_once_and_nothing_is_written(run):
    assert_one_line(run("render", "a.png", "a.png", "out/", "--profile", "a.png"), "not an ICC profile")
    assert not Path("out").exists()


def test_a_file_is_not_converted_in_place(run):
    before = Path(saved("p3.png", COLOURS, P3)).read_bytes()
    assert_one_line(run("render", "p3.png", "p3.png", "--profile", "srgb"), "its own colours", status=2)
    assert Path("p3.png").read_bytes() == before
