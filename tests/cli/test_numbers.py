"""Numbers keep their values, and gaps stay gaps, in a format that holds floats."""

from pathlib import Path

import numpy as np
import OpenEXR
import pytest
import tifffile
from PIL import Image
from support import RENDERERS, assert_one_line, difference, noise

import viewer
from viewer import Lens, View

STEPS = np.arange(1024).reshape(32, 32)
WILD = np.linspace(-5, 3000, 1024, dtype=np.float32).reshape(32, 32)
WILD[3, 4:9] = np.nan, np.inf, -np.inf, -3.4e38, 1e-40
TABLES = {
    "int32": (STEPS + 2**30).astype(np.int32),
    "uint32": (STEPS + 2**32 - 1024).astype(np.uint32),
    "int64": STEPS - 2**50,
    "int16": (STEPS - 500).astype(np.int16),
    "float64": STEPS / 7 + 1.7e12,
    "tiny": STEPS * 1e-300,
    "gaps": WILD,
    "shares": noise(32, 32, 1, np.float32)[..., 0],
}


def same(actual, expected):
    np.testing.assert_array_equal(actual, expected)


def exr_channels(name):
    return {name: each.pixels for name, each in OpenEXR.File(name, separate_channels=True).channels().items()}


@pytest.mark.parametrize("name", TABLES)
def test_every_value_is_kept_at_one_to_one_and_through_a_turn_and_a_crop(run, name):
    tifffile.imwrite("a.tif", table := TABLES[name])
    np.save("a.npy", table)
    assert run("render", "a.tif", "same.tif").stderr == ""
    same(tifffile.imread("same.tif"), table)
    assert run("render", "a.npy", "part.tif", "--rotate", 90, "--crop", "2,20,9,11").stderr == ""
    same(tifffile.imread("part.tif"), np.rot90(table)[20:31, 2:11])
    same(viewer.render(table, View(flip="h")), table[:, ::-1])
    same(viewer.render(table, View(3), method="nearest"), table.repeat(3, axis=0).repeat(3, axis=1))


@pytest.mark.parametrize("name", ["gaps", "shares", "int16"])
@pytest.mark.parametrize("suffix", ["exr", "pfm", "jxl"])
def test_the_other_float_formats_keep_what_32_bits_hold(run, suffix, name):
    tifffile.imwrite("a.tif", table := TABLES[name])
    assert run("render", "a.tif", f"o.{suffix}").stderr == ""
    same(viewer.load(f"o.{suffix}").pixels, table)
    if suffix == "exr":
        same(exr_channels("o.exr")["Y"], table)


@pytest.mark.parametrize("suffix", ["exr", "pfm", "jxl"])
def test_a_format_that_would_round_them_is_refused(run, suffix):
    tifffile.imwrite("a.tif", TABLES["int32"])
    assert_one_line(run("render", "a.tif", f"o.{suffix}"), f"o.{suffix}", "round", "TIFF", status=2)
    assert not Path(f"o.{suffix}").exists()


def test_integers_that_no_float_holds_are_refused_except_as_a_picture(run):
    np.save("a.npy", STEPS * 2**20 + 2**60 + 1)
    assert_one_line(run("render", "a.npy", "o.tif"), "a.npy", "64-bit integers", status=2)
    assert run("render", "a.npy", "o.png").stderr == ""


@pytest.mark.parametrize(
    "table", [TABLES["float64"], STEPS * 1e20, STEPS * 1e-20], ids=["far", "huge", "tiny"]
)
@pytest.mark.parametrize("flags", ["", "--zoom 3", "--colormap gray"])
def test_a_ramp_shows_as_a_ramp_at_any_magnitude(run, table, flags):
    tifffile.imwrite("a.tif", table)
    assert run("render", "a.tif", "o.bmp", *flags.split()).stderr == ""
    shown = np.asarray(Image.open("o.bmp").convert("L"))
    assert difference(shown[1::3, 1::3] if "zoom" in flags else shown, STEPS / 1023 * 255) <= 1.5


@pytest.mark.parametrize("renderer", RENDERERS)
def test_a_resampled_ramp_keeps_its_small_steps_far_from_zero(renderer):
    result = viewer.render(np.tile(1.7e12 + np.arange(16.0), (4, 1)), View(2), renderer=renderer)
    assert difference(result[3, 1:-1] - 1.7e12, np.arange(1, 31) / 2 - 0.25) < 0.01


@pytest.mark.parametrize("method", ["best", "bilinear", "lanczos"])
@pytest.mark.parametrize("gap", [np.nan, np.inf, -np.inf, -3.4e38])
def test_a_resampled_gap_stays_a_gap_and_drags_no_neighbour(gap, method):
    heights = np.full((24, 24), 800, np.float32)
    heights[8:16, 4:12] = gap
    for zoom in (3, 0.5):
        expected = np.full((int(24 * zoom),) * 2, 800, np.float32)
        expected[int(8 * zoom) : int(16 * zoom), int(4 * zoom) : int(12 * zoom)] = gap
        np.testing.assert_allclose(viewer.render(heights, View(zoom), method=method), expected, rtol=1e-4)


@pytest.mark.parametrize("view", [View(3, 25), View(3, tilt=(50, 10)), View(3, lens=Lens(30, 30, 20, 2))])
def test_a_gap_lies_where_its_pixels_are_drawn_and_the_background_lies_around(view):
    marked = np.full((20, 20), 5, np.float32)
    marked[6:12, 5:11] = 9
    squares = viewer.render(marked, view, (70, 70), "nearest", "cpu", background=-1)
    result = viewer.render(np.where(marked == 9, np.nan, marked), view, (70, 70), background=-1)
    assert np.isnan(result[squares == 9]).all() and (squares == 9).sum() > 100
    assert np.allclose(result[squares == 5], 5) and (result[squares == -1] == -1).all()


def test_a_map_s_mark_for_no_data_is_a_gap_and_is_passed_on(run):
    heights = np.full((8, 8), 300, np.int16)
    heights[:, :3] = -9999
    tifffile.imwrite("a.tif", heights, extratags=[(42113, "s", 0, "-9999")])
    run("render", "a.tif", "o.tif", "--zoom", 2)
    with tifffile.TiffFile("o.tif") as file:
        assert difference(file.asarray(), heights.repeat(2, axis=0).repeat(2, axis=1)) < 0.01
        assert file.pages[0].nodata == -9999


@pytest.mark.parametrize(("dtype", "mark"), [(np.uint16, 65535), (np.uint16, 0), (np.uint8, 255)])
@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("zoom", [1, 2, 0.5])
def test_unsigned_integers_have_gaps_too_and_keep_their_type(run, dtype, mark, channels, zoom):
    def heights(side):
        table = np.full((side, side, channels), 100, dtype)
        table[:, : side // 2] = mark
        return table.squeeze()

    tifffile.imwrite("a.tif", heights(8), extratags=[(42113, "s", 0, str(mark))])
    assert run("render", "a.tif", "o.tif", "--zoom", zoom).stderr == ""
    with tifffile.TiffFile("o.tif") as file:
        assert (file.pages[0].dtype, file.pages[0].tags.valueof(42113)) == (dtype, str(mark))
        same(file.asarray(), heights(int(8 * zoom)))


def test_an_overshoot_is_not_taken_for_a_gap(run):
    heights = np.ones((8, 8), np.uint16)
    heights[:, 4:] = 60000
    heights[0, 0] = 0
    tifffile.imwrite("a.tif", heights, extratags=[(42113, "s", 0, "0")])
    run("render", "a.tif", "o.tif", "--zoom", 2, "--method", "lanczos")
    assert np.argwhere(tifffile.imread("o.tif") == 0).tolist() == [[0, 0], [0, 1], [1, 0], [1, 1]]


@pytest.mark.parametrize("renderer", RENDERERS)
@pytest.mark.parametrize("zoom", [0.5, 0.125])
@pytest.mark.parametrize(("low", "high"), [(0, 1000), (-300, 100), (0, 1), (0, 1e-9)])
def test_shrunken_measurements_are_plain_means(renderer, zoom, low, high):
    checks = np.where(np.indices((64, 64)).sum(axis=0) % 2, high, low).astype(np.float32)
    result = viewer.render(checks, View(zoom), renderer=renderer)
    np.testing.assert_allclose(result[2:-2, 2:-2], (low + high) / 2, rtol=1e-4)


def test_shrinking_keeps_the_amount_of_linear_light(run):
    checks = (np.indices((16, 16, 3))[:2].sum(axis=0) % 2 * 4).astype(np.float32)
    OpenEXR.File({"type": OpenEXR.scanlineimage}, {"RGB": checks}).write("a.exr")
    run("render", "a.exr", "o.exr", "--zoom", 0.5)
    np.testing.assert_allclose(exr_channels("o.exr")["G"][2:-2, 2:-2], 2, rtol=1e-4)


@pytest.mark.parametrize("suffix", ["exr", "tif", "pfm"])
def test_linear_light_keeps_its_numbers_and_its_look(run, suffix):
    light = noise(6, 9, 3, np.float32) * 4
    light[0, :2, 0] = np.nan, np.inf
    OpenEXR.File({"type": OpenEXR.scanlineimage}, {"RGB": light}).write("a.exr")
    output = f"o.{suffix}"
    assert run("render", "a.exr", output).stderr == ""
    readers = {
        "exr": lambda: np.dstack([exr_channels(output)[name] for name in "RGB"]),
        "tif": lambda: tifffile.imread(output),
        "pfm": lambda: np.fromfile(output, np.uint8)[-light.nbytes :].view("<f4").reshape(light.shape)[::-1],
    }
    same(readers[suffix](), light)
    if suffix != "pfm":  # It has no way to say that its numbers are light.
        assert difference(viewer.load(output).pixels[1:], viewer.load("a.exr").pixels[1:]) < 0.002


@pytest.mark.parametrize(
    ("options", "loss"),
    [({"extratags": [(33550, "d", 3, (15, 15, 0))]}, "place on the map"), ({}, "1 of its 4 channels")],
)
def test_what_a_new_tiff_lacks_of_a_survey_is_named(run, options, loss):
    tifffile.imwrite("a.tif", noise(4, 4, 4), photometric="minisblack", planarconfig="contig", **options)
    assert_one_line(run("render", "a.tif", "o.tif"), "a.tif", loss, status=0)


def test_a_file_of_numbers_that_is_cropped_in_place_keeps_its_gaps(run):
    tifffile.imwrite("a.tif", WILD)
    assert run("render", "a.tif", "a.tif", "--crop", "2,1,9,5", "--overwrite").stderr == ""
    same(tifffile.imread("a.tif"), WILD[1:6, 2:11])
