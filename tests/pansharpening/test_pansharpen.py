import numpy as np
import pytest
import tifffile
from PIL import Image
from skimage import color, data, exposure
from support import shared

import viewer
from viewer.methods import table

SHARPENERS = ["fitted", "hsv", "brovey"]
TRUTH = data.astronaut()[40:232, 120:312].astype(float)
PAN = TRUTH.mean(axis=2)


def reduced(values, ratio=2):
    height, width = (side // ratio for side in values.shape[:2])
    return (
        values[: height * ratio, : width * ratio]
        .reshape(height, ratio, width, ratio, *values.shape[2:])
        .mean((1, 3))
    )


def resized(bands, shape, resample=Image.Resampling.BICUBIC):
    planes = [Image.fromarray(plane.astype(np.float32)) for plane in bands.transpose(2, 0, 1)]
    return np.dstack([plane.resize(shape[::-1], resample) for plane in planes])


def rmse(first, second):
    return np.sqrt(np.mean((first - second) ** 2))


@pytest.mark.parametrize("method", ["fitted", "brovey"])
@pytest.mark.parametrize("ratio", [2, 3, 4])
def test_the_result_is_far_nearer_the_truth_than_bicubic(method, ratio):
    bands = reduced(TRUTH, ratio)
    assert rmse(viewer.pansharpen(PAN, bands, method), TRUTH) < 0.4 * rmse(resized(bands, PAN.shape), TRUTH)


def test_the_ratio_need_not_be_whole_nor_the_same_on_both_axes():
    bands = resized(TRUTH, (77, 75), Image.Resampling.BOX)
    for interpolator in ("bicubic", "ddt"):
        result = viewer.pansharpen(PAN, bands, interpolator=interpolator)
        assert rmse(result, TRUTH) < 0.5 * rmse(resized(bands, PAN.shape), TRUTH)


@pytest.mark.parametrize("method", SHARPENERS)
@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.uint32, np.float32])
@pytest.mark.parametrize("count", [1, 2, 4, 7])
def test_flat_bands_keep_their_type_and_units(method, dtype, count):
    bands = np.full((3, 5, count), np.arange(1, count + 1) * 30, dtype)
    result = viewer.pansharpen(np.full((6, 10), 0.37), bands, method)
    assert result.dtype == dtype
    np.testing.assert_allclose(result, bands.repeat(2, 0).repeat(2, 1), rtol=1e-6)


@pytest.mark.parametrize("method", SHARPENERS)
def test_the_pans_units_do_not_matter(method):
    expected = viewer.pansharpen(PAN, reduced(TRUTH), method)
    np.testing.assert_allclose(
        viewer.pansharpen(PAN * 1e-9, reduced(TRUTH) * 1e6, method) / 1e6, expected, atol=1e-3
    )


@pytest.mark.parametrize("method", SHARPENERS)
def test_black_stays_black(method):
    assert not viewer.pansharpen(np.zeros((32, 32)), np.zeros((16, 16, 4)), method).any()


def test_bands_that_follow_the_pan_are_restored_exactly_across_blocks():
    pan = data.camera()[:300, :280].astype(float)
    truth = np.dstack([2 * pan + 10, 500 - pan, np.full_like(pan, 7)])
    np.testing.assert_allclose(viewer.pansharpen(pan, reduced(truth)), truth, atol=1e-6)


def test_reducing_the_result_gives_the_bands_back():
    bands = reduced(TRUTH)
    assert rmse(reduced(viewer.pansharpen(PAN, bands)), bands) < 0.05


def test_a_pan_that_is_a_pixel_off_is_registered():
    result = viewer.pansharpen(np.roll(PAN, (1, -1), (0, 1)), reduced(TRUTH, 4))
    aligned = viewer.pansharpen(PAN, reduced(TRUTH, 4))
    assert rmse(result[8:-8, 8:-8], TRUTH[8:-8, 8:-8]) < 1.1 * rmse(aligned[8:-8, 8:-8], TRUTH[8:-8, 8:-8])


def test_an_unrelated_pan_does_no_harm():
    bands, noise = reduced(TRUTH), np.random.default_rng(0).random(PAN.shape)
    assert rmse(viewer.pansharpen(noise, bands), TRUTH) < 1.1 * rmse(resized(bands, PAN.shape), TRUTH)


def test_hsv_is_the_papers_pipeline():
    bands = np.dstack([TRUTH, TRUTH[::-1, :, 1]]) + 1
    pan = np.random.default_rng(0).random(PAN.shape) + PAN
    hsv = color.rgb2hsv(bands[..., :3])
    hsv[..., 2] = exposure.match_histograms(pan - bands[..., 3] / bands.sum(axis=2) * pan, hsv[..., 2])
    assert rmse(viewer.pansharpen(pan, bands, "hsv")[..., :3], color.hsv2rgb(hsv)) < 0.5


def test_brovey_scales_the_bands_until_their_mean_is_the_pan():
    bands = np.array([[[10.0, 20, 30], [40, 40, 40]]])
    np.testing.assert_allclose(viewer.pansharpen([[4, 2]], bands, "brovey"), [[[20, 40, 60], [20, 20, 20]]])


@pytest.mark.parametrize("interpolator", table.METHODS)
def test_any_method_of_the_viewer_interpolates_any_number_of_bands(interpolator):
    truth = np.dstack([TRUTH, TRUTH[..., :2]])[40:104, 40:104] * 100 + 5000
    bands, pan = reduced(truth), PAN[40:104, 40:104] + 50
    result = viewer.pansharpen(pan, bands, "brovey", interpolator=interpolator)
    assert rmse(result, truth) < 0.6 * rmse(resized(bands, pan.shape), truth)


def test_the_interpolator_is_the_one_asked_for():
    bands = reduced(TRUTH) + 1
    result = viewer.pansharpen(PAN + 1, bands, "brovey", interpolator="nearest")
    hues = (bands / bands.sum(axis=2, keepdims=True)).repeat(2, 0).repeat(2, 1)
    np.testing.assert_allclose(result / result.sum(axis=2, keepdims=True), hues, atol=1e-4)


@pytest.mark.parametrize("method", SHARPENERS)
def test_no_data_neither_spreads_nor_leaves_a_halo(method):
    pan, bands = PAN + 1000, reduced(TRUTH) + 1000
    whole = viewer.pansharpen(pan, bands, method)
    pan[20:31, 50:61] = bands[60:70, 10:30, 1] = np.nan
    gaps = np.isnan(pan)
    gaps[120:140, 20:60] = True
    result = viewer.pansharpen(pan, bands, method)
    np.testing.assert_array_equal(np.isnan(result), np.dstack([gaps] * 3))
    assert np.nanmax(np.abs(result - whole)) < 30


def test_masked_arrays_come_back_masked():
    bands = np.ma.masked_equal(np.array([[-9999, 50], [50, 50]], np.int16), -9999)
    result = viewer.pansharpen(np.ones((4, 4)), bands)
    np.testing.assert_array_equal(result.filled(0), bands.filled(0).repeat(2, 0).repeat(2, 1))


@pytest.mark.parametrize(
    ("pan", "bands", "options", "message"),
    [
        ((8, 8, 3), (4, 4, 3), {}, "one band"),
        ((4, 4), (8, 8, 3), {}, "coarser"),
        ((64, 64), (3, 32, 32), {}, "differ in shape"),
        ((8, 8), (4, 4, 0), {}, "must have the shape"),
        ((8, 8), (4, 4, 3), {"method": "brovy"}, "did you mean 'brovey'"),
        ((8, 8), (4, 4, 3), {"interpolator": "cubic"}, "unknown interpolator"),
    ],
)
def test_senseless_arguments_are_refused(pan, bands, options, message):
    with pytest.raises(viewer.ViewerError, match=message):
        viewer.pansharpen(np.ones(pan), np.ones(bands), **options)


def test_the_default_reaches_its_mark_on_landsat():
    truth = tifffile.imread(shared("pansharpen/landsat/ms_example.tif"))[:, :398]
    pan = reduced(tifffile.imread(shared("pansharpen/landsat/pan_example.tif"))[:, :796])
    errors = [
        rmse(result[..., :3], truth[..., :3])
        for result in (viewer.pansharpen(pan, reduced(truth)), resized(reduced(truth), pan.shape))
    ]
    assert errors[0] <= 0.8 * errors[1]
