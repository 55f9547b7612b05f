import io
import sys

import numpy as np
import pytest
import rawpy
import tifffile
from PIL import Image, ImageOps
from support import assert_one_line, ddtview, shared

import viewer
from viewer.cli.main import main
from viewer.images.load import load
from viewer.images.readers import raw

XYZ_TO_CAMERA = np.array([[0.7, -0.1, -0.08], [-0.4, 1.2, 0.2], [-0.05, 0.15, 0.6]])
SRGB_TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
NEUTRAL = XYZ_TO_CAMERA @ SRGB_TO_XYZ.sum(axis=1)
X_TRANS = "GGRGGB GGBGGR BRGRBG GGBGGR GGRGGB RBGBRG"
PAINTS = np.array(
    [[[200, 60, 50], [60, 170, 80], [50, 70, 190]], [[128] * 3, [210, 200, 70], [30] * 3]], np.uint8
)
PATCH = 24


def rationals(values):
    return [part for value in np.ravel(values) for part in (round(value * 10000), 10000)]


def dng(path, cfa="RG GB", blacks=(500,), orientation=1, margin=0, exposure=1.0, neutral=NEUTRAL):
    """Photograph PAINTS with a made-up camera. As in a real DNG, the first page is a thumbnail."""
    patch = 260 if cfa == X_TRANS else PATCH  # LibRaw refuses X-Trans under 512 pixels a side.
    stored = PAINTS.repeat(patch, 0).repeat(patch, 1) / 255
    light = np.where(stored <= 0.04045, stored / 12.92, ((stored + 0.055) / 1.055) ** 2.4)
    sensed = exposure * light @ (XYZ_TO_CAMERA @ SRGB_TO_XYZ).T / NEUTRAL.max()
    height, width, _ = sensed.shape
    y, x = np.indices((height, width))
    side = int(len(blacks) ** 0.5)
    black = np.reshape(blacks, (side, side))[y % side, x % side]
    tags = [(50713, "H", 2, (side, side)), (50714, "H", len(blacks), blacks), (50717, "H", 1, 16000)]
    if cfa:
        cells = np.array([["RGB".index(colour) for colour in row] for row in cfa.split()], np.uint8)
        sensed = sensed[y, x, cells[y % len(cells), x % len(cells)]]
        tags += [(33421, "H", 2, cells.shape), (33422, "B", cells.size, cells.tobytes())]
        tags += [(50829, "H", 4, (margin, margin, margin + height, margin + width))]
        samples = np.pad(black + sensed.clip(0, 1) * (16000 - min(blacks)), (margin, 0))
    else:
        samples = blacks[0] + sensed * (16000 - blacks[0])
        tags = [(50714, "H", 3, blacks * 3), (50717, "H", 3, (16000,) * 3)]
    camera = [
        (271, "s", 0, "Test"),
        (272, "s", 0, "Camera"),
        (274, "H", 1, orientation),
        (50706, "B", 4, bytes([1, 4, 0, 0])),
        (50721, "2i", 9, rationals(XYZ_TO_CAMERA)),
        (50778, "H", 1, 21),
        *([] if neutral is None else [(50728, "2I", 3, rationals(neutral))]),
    ]
    with tifffile.TiffWriter(path) as file:
        file.write(np.zeros((8, 12, 3), np.uint8), subfiletype=1, subifds=1, extratags=camera, metadata=None)
        layout = {"photometric": "cfa"} if cfa else {"photometric": "linear_raw", "planarconfig": "contig"}
        file.write(samples.round().astype(np.uint16), extratags=tags, metadata=None, **layout)
    return path


def patches(pixels):
    patch = min(pixels.shape[:2]) // 2
    return pixels[patch // 2 :: patch, patch // 2 :: patch] / 257


@pytest.mark.parametrize("cfa", ["RG GB", "GR BG", "GB RG", "BG GR"])
@pytest.mark.parametrize("margin", [0, 3, 4])
def test_a_bayer_file_gives_back_the_colours_photographed(tmp_path, cfa, margin):
    pixels = viewer.load(dng(tmp_path / "a.dng", cfa, margin=margin)).pixels
    assert pixels.dtype == np.uint16
    np.testing.assert_allclose(patches(pixels), PAINTS, atol=1)


def test_each_site_has_its_own_black_level(tmp_path):
    pixels = viewer.load(dng(tmp_path / "a.dng", "GR BG", blacks=(400, 520, 460, 610))).pixels
    np.testing.assert_allclose(patches(pixels), PAINTS, atol=1)


@pytest.mark.parametrize("black", [0, 2000, 8000])
def test_the_black_level_is_taken_from_both_the_light_and_its_range(tmp_path, black):
    pixels = viewer.load(dng(tmp_path / "a.dng", blacks=(black,))).pixels
    np.testing.assert_allclose(patches(pixels), PAINTS, atol=1)


@pytest.mark.parametrize("cfa", [X_TRANS, None])
def test_other_sensors_are_developed_by_libraw(tmp_path, cfa):
    picture = viewer.load(dng(tmp_path / "a.dng", cfa, blacks=(0,)))
    assert picture.depth == "14-bit sensor"
    np.testing.assert_allclose(patches(picture.pixels), PAINTS, atol=2)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_the_picture_is_upright(tmp_path, orientation):
    expected = Image.fromarray(PAINTS)
    expected.getexif()[274] = orientation
    pixels = viewer.load(dng(tmp_path / "a.dng", orientation=orientation)).pixels
    np.testing.assert_allclose(patches(pixels), ImageOps.exif_transpose(expected), atol=1)


def test_blown_highlights_are_white_not_pink(tmp_path):
    assert patches(viewer.load(dng(tmp_path / "a.dng", exposure=20)).pixels)[1, 0].min() > 254


def test_a_file_with_no_white_balance_is_balanced_for_daylight(tmp_path):
    np.testing.assert_allclose(
        patches(viewer.load(dng(tmp_path / "a.dng", neutral=None)).pixels), PAINTS, atol=1
    )


def test_a_camera_known_only_to_libraw_gets_the_matrix_that_libraw_derives(tmp_path):
    class NoMatrixInFile:
        color_matrix = np.zeros((3, 4))
        rgb_xyz_matrix = np.vstack([XYZ_TO_CAMERA, np.zeros(3)])

    with rawpy.imread(str(dng(tmp_path / "a.dng"))) as file:
        np.testing.assert_allclose(raw._camera_to_srgb(NoMatrixInFile), file.color_matrix[:, :3], atol=2e-3)


@pytest.mark.parametrize("cfa", ["RG GB", None])
def test_a_grey_point_mends_a_wrong_white_balance(tmp_path, cfa):
    source = dng(tmp_path / "a.dng", cfa, blacks=(0,), neutral=(1, 1, 0.4))
    assert np.ptp(patches(viewer.load(source).pixels)[1, 0]) > 30
    assert ddtview("demosaic", source, tmp_path / "b.png", "--grey", "12,36").returncode == 0
    np.testing.assert_allclose(patches(viewer.load(tmp_path / "b.png").pixels), PAINTS, atol=2)


def test_raw_options_that_make_no_sense_are_refused(tmp_path):
    words = "demosaic", dng(tmp_path / "a.dng"), tmp_path / "b.png"
    assert_one_line(ddtview(*words, "--grey", "500,1"), "a.dng", "outside", status=2)
    assert_one_line(ddtview(*words, "--pattern", "BGGR"), "a.dng", "--pattern", status=2)


def test_a_raw_file_is_known_by_its_content_and_never_shown_as_its_thumbnail(tmp_path):
    assert load(dng(tmp_path / "a.tif").read_bytes()).pixels.shape == (2 * PATCH, 3 * PATCH, 3)


def test_without_rawpy_the_error_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rawpy", None)
    with pytest.raises(viewer.ViewerError, match=r"a\.dng.*'raw' extra"):
        viewer.load(dng(tmp_path / "a.dng"))


def test_the_limit_on_pixels_holds(tmp_path):
    with pytest.raises(viewer.ViewerError, match="72x48 is over the limit"):
        viewer.load(dng(tmp_path / "a.dng"), max_pixels=1000)


@pytest.mark.parametrize("length", [20, -3000])
def test_a_cut_off_file_gets_one_line(tmp_path, length):
    source = dng(tmp_path / "a.dng")
    source.write_bytes(source.read_bytes()[:length])
    assert_one_line(ddtview("demosaic", source, tmp_path / "b.png"), "a.dng")
    assert not (tmp_path / "b.png").exists()


def blocks(pixels):
    return pixels[:1152, :1728].reshape(72, 16, 108, 16, 3).mean(axis=(1, 3)) / 257


def test_the_colour_chart_is_within_a_level_of_libraws():
    chart = shared("raw/colorchart.dng")
    with rawpy.imread(io.BytesIO(chart.read_bytes())) as file:
        theirs = file.postprocess(use_camera_wb=True, no_auto_bright=True, gamma=(2.4, 12.92), output_bps=16)
    assert np.abs(blocks(viewer.load(chart).pixels) - blocks(theirs)).mean() < 1


def test_balanced_on_one_grey_the_colour_charts_other_greys_are_neutral(tmp_path):
    main(["demosaic", str(shared("raw/colorchart.dng")), str(tmp_path / "chart.ppm"), "--grey", "812,928"])
    pixels = load(tmp_path / "chart.ppm").pixels / 257
    for x in (702, 922, 1032, 1142):
        assert np.ptp(pixels[908:948, x - 20 : x + 20].mean(axis=(0, 1))) < 5


@pytest.mark.parametrize("name", ["kodak_dc50_DC0010S.KDC", "kodak_dc120_P003911.KDC"])
def test_a_camera_with_no_matrix_or_no_balance_gets_libraws_colours(name, tmp_path):
    data = shared(f"raw/{name}").read_bytes()
    with rawpy.imread(io.BytesIO(data)) as file:
        theirs = file.postprocess(use_camera_wb=True, no_auto_bright=True, gamma=(2.4, 12.92), output_bps=16)
    (path := tmp_path / "renamed.raw").write_bytes(data)
    np.testing.assert_allclose(load(path).pixels / 257, theirs / 257, atol=1)


def test_a_method_that_libraw_cannot_use_is_named_in_a_warning(tmp_path):
    words = "demosaic", dng(tmp_path / "a.dng", None, blacks=(0,)), tmp_path / "b.png"
    assert_one_line(ddtview(*words, "--method", "bilinear"), "a.dng", "bilinear", status=0)
    assert ddtview(*words).stderr == ""
