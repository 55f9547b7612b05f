import tracemalloc

import numpy as np
import pytest
import tifffile
from PIL import Image
from scipy import ndimage
from skimage import data
from support import ROOT, assert_one_line, ddtview, shared

import viewer
from viewer.core.inference.sessions import runtime
from viewer.demosaicing.demosaic import DEMOSAICERS
from viewer.measure.quality.demosaicing import restore

PATTERNS = ["RGGB", "GRBG", "GBRG", "BGGR"]


def measured(shape, pattern):
    """The index of each pixel's measured sample in an (H, W, 3) array."""
    y, x = np.indices(shape[:2])
    return y, x, np.array(["RGB".index(colour) for colour in pattern])[y % 2 * 2 + x % 2]


def sense(pixels, pattern="RGGB"):
    return pixels[measured(pixels.shape, pattern)]


def noise(shape, dtype=np.float64):
    values = np.random.default_rng(1).random(shape)
    return (values if np.dtype(dtype).kind == "f" else values * np.iinfo(dtype).max).astype(dtype)


def psnr(truth, result):
    return 10 * np.log10(255**2 / np.mean((truth.astype(float) - result)[10:-10, 10:-10] ** 2))


@pytest.mark.parametrize("method", DEMOSAICERS)
@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float16, np.float32, np.float64])
def test_measured_samples_come_back_unchanged(method, pattern, dtype):
    mosaic = noise((13, 9), dtype)
    result = viewer.demosaic(mosaic, pattern, method)
    assert (result.shape, result.dtype) == ((13, 9, 3), dtype)
    np.testing.assert_array_equal(sense(result, pattern), mosaic)


@pytest.mark.parametrize("method", DEMOSAICERS)
@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("shape", [(2, 2), (3, 2), (5, 257)])
def test_a_flat_colour_stays_flat_to_its_borders(method, pattern, shape):
    flat = np.full((*shape, 3), (65535, 300, 12345), np.uint16)
    np.testing.assert_array_equal(viewer.demosaic(sense(flat, pattern), pattern, method), flat)


@pytest.mark.parametrize("method", DEMOSAICERS)
def test_even_ramps_stay_even(method):
    y, x = np.indices((48, 48))
    ramps = np.dstack([3.0 * x + y, 200.0 - y, 2.0 * (x + y)])
    inner = np.s_[16:-16, 16:-16]
    np.testing.assert_allclose(viewer.demosaic(sense(ramps), method=method)[inner], ramps[inner], atol=0.5)


@pytest.mark.parametrize("method", DEMOSAICERS)
@pytest.mark.parametrize(
    ("pattern", "top", "left"), [("RGGB", 2, 6), ("GRBG", 4, 1), ("GBRG", 3, 0), ("BGGR", 5, 7)]
)
def test_neither_tiles_nor_patterns_show(method, pattern, top, left):
    mosaic = noise((290, 290))
    whole = viewer.demosaic(mosaic, "RGGB", method)[top:, left:]
    part = viewer.demosaic(mosaic[top:, left:], pattern, method)
    np.testing.assert_allclose(part[17:, 17:], whole[17:, 17:], atol=1e-5)


@pytest.mark.parametrize("scale", [1e-200, 1e-6, 4095, 1e30, 1e200])
def test_the_result_scales_with_the_data(scale):
    mosaic = sense(data.astronaut()[100:164, 150:214] / 255)
    np.testing.assert_allclose(viewer.demosaic(mosaic * scale) / scale, viewer.demosaic(mosaic), atol=1e-4)


def test_every_depth_gives_the_same_picture():
    mosaic = sense(data.astronaut()[100:164, 150:214])
    exact = viewer.demosaic(mosaic.astype(float)).clip(0, 255)
    np.testing.assert_allclose(viewer.demosaic(mosaic), exact, atol=0.51)
    np.testing.assert_allclose(
        viewer.demosaic((mosaic * np.uint16(257)).astype(">u2")) / 257, exact, atol=0.02
    )


def test_nan_and_infinity_do_not_spread():
    mosaic = noise((40, 40), np.float32)
    mosaic[5, 5], mosaic[20, 21] = np.nan, np.inf
    result = viewer.demosaic(mosaic)
    np.testing.assert_array_equal(sense(result), mosaic)
    assert (~np.isfinite(result)).sum() == 2


@pytest.mark.parametrize("method", DEMOSAICERS)
def test_a_gap_leaves_no_blot_in_the_colours_around_it(method):
    flat = np.full((60, 300, 3), (0.8, 0.5, 0.2))
    mosaic = sense(flat)
    mosaic[5, 5], mosaic[40, 21], mosaic[20:31, 250:261] = np.nan, -np.inf, np.nan
    result = viewer.demosaic(mosaic, method=method)
    np.testing.assert_allclose(result[np.isfinite(mosaic)], flat[np.isfinite(mosaic)], atol=1e-5)


def convolved(mosaic):
    sparse = np.zeros((*mosaic.shape, 3))
    sparse[measured(mosaic.shape, "RGGB")] = mosaic
    square, cross = np.outer([1, 2, 1], [1, 2, 1]) / 4, np.array([[0, 1, 0], [1, 4, 1], [0, 1, 0]]) / 4
    kernels = enumerate([square, cross, square])
    return np.dstack([ndimage.convolve(sparse[..., c], kernel, mode="mirror") for c, kernel in kernels])


def test_bilinear_is_the_usual_convolution():
    mosaic = noise((15, 18))
    np.testing.assert_allclose(viewer.demosaic(mosaic, method="bilinear"), convolved(mosaic), atol=1e-6)


def test_median_is_freemans_filter():
    mosaic = noise((16, 18))
    red, green, _ = convolved(mosaic).transpose(2, 0, 1)
    result = viewer.demosaic(mosaic, method="median")
    expected = ndimage.median_filter(red - green, 3, mode="mirror")
    np.testing.assert_allclose(result[..., 0] - result[..., 1], expected, atol=1e-6)


def test_the_difference_space_follows_the_thesiss_formulae():
    m = noise((12, 12))
    m[4, 4], m[6, 6], m[4, 6], m[6, 4] = 0.5, 0.6, 0.1, 0.9  # Red's cell about (5, 5) splits NW-SE,
    m[4, 5], m[6, 5], m[5, 4], m[5, 6] = 0.3, 0.35, 0.8, 0.2  # and green's vertically.
    green = m[5, 5] + np.mean([m[y, 5] - (m[y - 1, 5] + m[y + 1, 5]) / 2 for y in (4, 6)])
    red = green - np.mean(
        [(m[i - 1, i] + m[i + 1, i] + m[i, i - 1] + m[i, i + 1]) / 4 - m[i, i] for i in (4, 6)]
    )
    np.testing.assert_allclose(
        viewer.demosaic(m, method="ddt-difference")[5, 5], [red, green, m[5, 5]], atol=1e-6
    )
    np.testing.assert_allclose(viewer.demosaic(m, method="ddt")[5, 5], [0.55, 0.325, m[5, 5]], atol=1e-6)


@pytest.mark.parametrize("photograph", [data.astronaut, data.coffee])
@pytest.mark.parametrize("saturation", [1, 3])
def test_the_default_beats_every_other_method_however_saturated_the_colours(photograph, saturation):
    pixels = np.asarray(Image.fromarray(photograph()).reduce(2)).astype(float)
    grey = pixels.mean(axis=2, keepdims=True)
    pixels = (grey + saturation * (pixels - grey)).clip(0, 255).astype(np.uint8)
    others = [psnr(pixels, restore(pixels, method)) for method in DEMOSAICERS if method != "learned"]
    assert psnr(pixels, viewer.demosaic(sense(pixels))) > max(others) + 1


def test_the_default_reaches_its_mark_on_kodak():
    pictures = [np.asarray(Image.open(path)) for path in shared("kodak").glob("*.png")]
    assert np.mean([psnr(pixels, viewer.demosaic(sense(pixels))) for pixels in pictures]) >= 41.2


def test_memory_beyond_the_result_does_not_grow_with_the_mosaic(monkeypatch):
    monkeypatch.setattr("viewer.core.workers.CORES", 1)

    def overhead(side):
        mosaic = noise((side, side), np.uint16)
        tracemalloc.start()
        result = viewer.demosaic(mosaic)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak - result.nbytes

    overhead(32)  # which loads the network
    assert overhead(1024) < 1.1 * overhead(512)


def test_the_layers_in_training_give_what_the_shipped_file_gives():
    torch = pytest.importorskip("torch", reason="training needs torch")
    from scripts.train import demosaic, demosaic_graph

    mosaic = sense(data.astronaut()[100:164, 150:214] / 255).astype(np.float32)
    session = runtime().InferenceSession(demosaic_graph.training_model().SerializeToString())
    features, estimate = session.run(None, {"mosaic": mosaic[None, None]})
    weights = np.load(ROOT / "scripts/train/weights/demosaic.npz")
    layers = [torch.tensor(weights[f"layer{depth}"]) for depth in range(7)]
    quads = estimate[0, :, 3:-3, 3:-3]
    corrections = demosaic.forward(layers, torch.tensor(features).permute(0, 2, 3, 1))[0].permute(2, 0, 1)
    quads[demosaic_graph.MISSING] += corrections.numpy()
    np.testing.assert_allclose(quads, demosaic._to_quads(viewer.demosaic(mosaic)[16:-16, 16:-16]), atol=1e-5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((np.zeros((4, 4, 3)),), "one channel"),
        ((np.zeros((1, 9)),), "2x2"),
        ((np.zeros(9),), "2x2"),
        ((np.zeros((4, 4), complex),), "complex"),
        ((np.zeros((4, 4)), "RGBG"), "unknown pattern"),
        ((np.zeros((4, 4)), "RGGB", "medain"), "did you mean 'median'"),
    ],
)
def test_senseless_arguments_are_refused(arguments, message):
    with pytest.raises(viewer.ViewerError, match=message):
        viewer.demosaic(*arguments)


@pytest.mark.parametrize(
    ("dtype", "name"), [(np.uint8, "b.png"), (np.uint16, "b.png"), (np.float32, "b.tif")]
)
def test_the_command_keeps_the_files_depth(tmp_path, dtype, name):
    flat = np.broadcast_to(noise(3, dtype), (7, 9, 3))
    tifffile.imwrite(tmp_path / "a.tif", sense(flat, "GBRG"))
    assert ddtview("demosaic", tmp_path / "a.tif", tmp_path / name, "--pattern", "gbrg").returncode == 0
    result = viewer.load(tmp_path / name).pixels
    assert result.dtype == dtype
    np.testing.assert_allclose(result, flat, rtol=1e-5)


def test_the_command_refuses_bad_input_in_one_line(tmp_path):
    colour, output = tmp_path / "colour.png", tmp_path / "b.png"
    Image.fromarray(noise((8, 8, 3), np.uint8)).save(colour)
    assert_one_line(ddtview("demosaic", colour, output), colour, "in colour already")
    assert_one_line(ddtview("demosaic", tmp_path / "none.png", output), "none.png", "no such file")
    assert_one_line(ddtview("demosaic", colour, colour), colour, "one of the inputs", status=2)
    assert not output.exists()
