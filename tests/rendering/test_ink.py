"""Wires, false colour and the marks on gaps; and the split, which decides where wires show."""

import numpy as np
import pytest
from matplotlib import colormaps
from PIL import Image
from support import RENDERERS, assert_one_line, difference, noise

import viewer
from viewer import Lens, View
from viewer.rendering.gaps import count_gaps

MAGENTA, CYAN = [1, 0, 1], [0, 1, 1]


@pytest.mark.parametrize("wireframe", [True, "directions", "outvoted"])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_the_wires_twin_agrees_with_their_shader(wireframe, channels):
    pixels = noise(20, 20, channels) | np.uint8(128)
    arguments = pixels, View(11.3, 17), (90, 70), "ddt"
    on_card, on_cpu = (viewer.render(*arguments, each, wireframe=wireframe) for each in ("pixel", "cpu"))
    assert difference(on_card, on_cpu) <= 3


@pytest.mark.parametrize("zoom", [20, 21])  # between two pixels of the output, and on one
@pytest.mark.parametrize("grey", range(0, 256, 51))
def test_wires_stand_out_from_every_grey(grey, zoom):
    out = viewer.render(np.full((4, 4), grey, np.uint8), View(zoom), wireframe=True)
    assert np.abs(out[20, 26:36].astype(int) - grey).max() >= 35  # across a cell's side


def test_diagonals_are_coloured_by_their_direction():
    def hue(pixels):
        red, _, blue = viewer.render(pixels, View(20), wireframe="directions")[20, 20].astype(int)
        return "orange" if red > blue else "blue"

    falling = np.array([[90, 0], [255, 90]], np.uint8)
    assert (hue(falling), hue(falling[::-1])) == ("orange", "blue")


@pytest.mark.parametrize("renderer", ["auto", "cpu"])
@pytest.mark.parametrize(("left", "wired"), [("bilinear", False), ("ddt-basic", True), ("zienkiewicz", True)])
def test_each_side_of_a_split_shows_only_its_own_triangles(left, wired, renderer):
    def drawn(method, **options):
        return viewer.render(noise(8, 8), View(10), None, method, renderer, **options)

    sides = drawn(left, wireframe=wired)[:, :40], drawn("ddt", wireframe=True)[:, 40:]
    assert difference(drawn("ddt", split=left, wireframe=True), np.hstack(sides)) <= 1


def test_wires_that_are_too_dense_to_show_get_a_warning():
    with pytest.warns(viewer.ViewerWarning, match="only above zoom 2.5"):
        viewer.render(noise(4, 4), wireframe=True)


@pytest.mark.parametrize("renderer", RENDERERS)
@pytest.mark.parametrize("name", ["viridis", "RdBu_r"])
def test_false_colour_spans_the_display_range_as_matplotlib_s_does(renderer, name):
    ramp = np.linspace(-40, 215, 256)[None]
    out = viewer.render(ramp, renderer=renderer, colormap=name)
    assert difference(out, colormaps[name](np.arange(256))[None, :, :3]) < 1 / 255


@pytest.mark.parametrize("renderer", RENDERERS)
def test_false_colour_keeps_alpha_and_takes_a_colour_s_luminance(renderer):
    out = viewer.render(np.array([[[0, 255, 0, 128]]], np.uint8), renderer=renderer, colormap="gray")
    assert out.tolist() == [[[182, 182, 182, 128]]]


def with_gaps(side):
    data = np.linspace(0, 1, side * side, dtype=np.float32).reshape(side, side)
    data[5, 7], data[-2, -1], data[-1, 0] = np.nan, np.inf, -np.inf
    return data


@pytest.mark.parametrize("renderer", RENDERERS)
def test_gaps_are_marked_pixel_for_pixel(renderer):
    data = with_gaps(12)
    out = viewer.render(data, View(3), renderer=renderer, colormap="viridis", method="ddt")
    for colour, gaps in ((MAGENTA, np.isnan(data)), (CYAN, np.isinf(data))):
        assert ((out == colour).all(axis=2) == gaps.repeat(3, 0).repeat(3, 1)).all()


@pytest.mark.parametrize("renderer", ["pixel", "cpu"])
@pytest.mark.parametrize("view", [View(0.9), View(0.3), View(0.07), View(0.3, lens=Lens(10, 10, 9, 2))])
def test_a_single_nan_shows_in_a_shrunken_view(view, renderer):
    data = np.zeros((300, 300), np.float32)
    data[33, 35] = np.nan
    assert (
        1
        <= (viewer.render(data, view, renderer=renderer, colormap="gray", method="ddt") == MAGENTA)
        .all(axis=2)
        .sum()
        <= 9
    )


def test_gaps_are_marked_on_the_relief():
    out = viewer.render(with_gaps(12), View(8), relief=0.01, colormap="viridis", method="ddt")
    assert out[44, 60].tolist() == MAGENTA and out[44, 70].tolist() != MAGENTA


def test_gaps_are_counted_by_pixel():
    assert count_gaps(with_gaps(600)[..., None].repeat(3, axis=2)) == (1, 2)


def test_the_flags_draw_what_the_keywords_do(run):
    words = "--zoom 9 --tilt 30,0 --split bicubic --relief 2 --colormap magma --wireframe=directions"
    assert run("render", *words.split(), "a.png", "b.png").returncode == 0
    options = {"split": "bicubic", "relief": 2, "colormap": "magma", "wireframe": "directions"}
    assert (
        difference(np.asarray(Image.open("b.png")), viewer.render("a.png", View(9, tilt=(30, 0)), **options))
        == 0
    )


@pytest.mark.parametrize(
    ("words", "advice"),
    [("--colormap virdis", "'viridis'"), ("--split bilnear", "'bilinear'"), ("--relief -3", "from 0")],
)
def test_a_wrong_flag_gets_one_line(run, words, advice):
    assert_one_line(run("render", "a.png", "b.png", *words.split()), advice, status=2)
