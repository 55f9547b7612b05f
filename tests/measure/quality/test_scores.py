import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from skimage import color, metrics

import viewer
from viewer.measure.quality import scores
from viewer.measure.quality.reductions import REDUCTIONS


@pytest.fixture
def pair():
    rng = np.random.default_rng(0)
    original = np.asarray(Image.fromarray(rng.integers(0, 256, (10, 12, 3), np.uint8)).resize((60, 50)))
    return original, (original + rng.normal(0, (3, 6, 12), original.shape)).clip(0, 255).astype(np.uint8)


def test_scores_agree_with_scikit_image(pair):
    found = scores.score(*pair, border=3)
    first, second = (pixels[3:-3, 3:-3] for pixels in pair)
    lumas = [color.rgb2ycbcr(pixels)[..., 0] for pixels in (first, second)]
    assert found.mse == pytest.approx(metrics.mean_squared_error(first, second))
    assert [found.mse_red, found.mse_green, found.mse_blue] == pytest.approx(
        [metrics.mean_squared_error(first[..., channel], second[..., channel]) for channel in range(3)]
    )
    assert found.psnr_rgb == pytest.approx(metrics.peak_signal_noise_ratio(first, second))
    assert found.psnr_luma == pytest.approx(metrics.peak_signal_noise_ratio(*lumas, data_range=255))
    assert found.ssim == pytest.approx(
        metrics.structural_similarity(
            *lumas, data_range=255, gaussian_weights=True, use_sample_covariance=False
        )
    )


def test_a_perfect_flat_picture_has_finite_scores_and_no_zigzag():
    flat = np.full((12, 12, 3), 70, np.uint8)
    assert scores.score(flat, flat) == scores.Scores(0, 0, 0, 0, 100, 100, pytest.approx(1), None)


@pytest.mark.parametrize("radius", [10, 25])
def test_a_discs_zigzag_is_its_curvature(radius):
    distance = np.hypot(*(np.indices((70, 70)) - 34.7))
    assert scores.zigzag(128 + 100 * np.tanh((distance - radius) / 3)) == pytest.approx(1 / radius, rel=0.05)


def test_a_staircase_zigzags_and_a_straight_edge_does_not():
    y, x = np.indices((60, 60))
    straight = 128 + 100 * np.tanh((y - 0.4 * x - 18) / 3)
    assert scores.zigzag(straight) < 0.005
    assert scores.zigzag(straight[::3, ::3].repeat(3, 0).repeat(3, 1)) > 0.1


@pytest.mark.parametrize("factor", [2, 3, 4])
@pytest.mark.parametrize("name", REDUCTIONS)
def test_each_reduction_is_enlarged_on_its_own_grid(name, factor):
    """Half a pixel's shift would put this ramp out by 2 levels."""
    y, x = np.indices((48, 48))
    ramp = np.dstack([4 + 2 * x + 2 * y] * 3).astype(np.uint8)
    small = REDUCTIONS[name].reduce(ramp, factor)
    assert (small.shape, small.dtype) == ((48 // factor, 48 // factor, 3), np.uint8)
    back = viewer.render(small, REDUCTIONS[name].view_back(small, factor), (48, 48), "bilinear", "cpu")
    assert abs((back.astype(int) - ramp)[10:-10, 10:-10].mean()) < 0.8


def test_the_reductions_are_what_their_names_say(pair):
    pixels = pair[1][:48]
    reduced = {name: way.reduce(pixels, 3).astype(int) for name, way in REDUCTIONS.items()}
    blurred = ndimage.gaussian_filter(pixels.astype(float), (1.2, 1.2, 0), mode="nearest")
    assert np.abs(reduced["gaussian"] - blurred[1::3, 1::3]).max() < 0.51
    assert np.abs(reduced["box"] - pixels.reshape(16, 3, 20, 3, 3).mean(axis=(1, 3))).max() < 0.6
    assert (reduced["decimate"] == pixels[::3, ::3]).all()
    assert 0 < np.abs(reduced["jpeg"] - reduced["bicubic"]).mean() < 30


def test_the_linear_box_averages_light():
    """Half of white's light is stored as 188 in sRGB, and a flat block keeps its level."""
    stripes = np.tile(np.uint8([0, 255])[:, None], (2, 1, 3))
    assert (REDUCTIONS["linear-box"].reduce(stripes, 2) == 188).all()
    levels = np.arange(256, dtype=np.uint8)[None, :, None].repeat(3, axis=2)
    assert (REDUCTIONS["linear-box"].reduce(levels.repeat(3, 0).repeat(3, 1), 3) == levels).all()
