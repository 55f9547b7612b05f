"""Holes, transfer, regions and perspective."""

import numpy as np
import pytest

import viewer

RANDOM = np.random.default_rng(0)
PATTERN = np.tile(RANDOM.integers(0, 256, (7, 9, 3), np.uint8), (12, 20, 1))
YIQ = np.array([[0.299, 0.587, 0.114], [0.596, -0.274, -0.322], [0.211, -0.523, 0.312]])


def holes():
    hole = np.zeros(PATTERN.shape[:2], bool)
    hole[30:55, 20:60] = hole[:6, :5] = hole[-9:, -30:] = hole[10, 120] = True
    return hole


def test_holes_in_a_strict_pattern_are_mended_exactly_even_at_the_edge():
    damaged = np.where(holes()[..., None], 255, PATTERN)
    assert np.array_equal(viewer.texture(damaged, hole=holes(), patch=12), PATTERN)


@pytest.mark.parametrize("search", ["exhaustive", "pso"])
def test_nothing_outside_a_hole_changes_and_nothing_inside_counts(search):
    picture = np.random.default_rng(1).integers(0, 65536, (*holes().shape, 4), np.uint16)
    damaged = np.where(holes()[..., None], 7, picture)
    result = viewer.texture(damaged, hole=holes().astype(np.uint8), search=search)
    assert np.array_equal(result[~holes()], picture[~holes()])
    assert np.array_equal(result, viewer.texture(picture, hole=holes(), search=search))
    assert result[holes()].std() > 0.8 * picture.std()
    assert (damaged[holes()] == 7).all()


def test_a_hole_in_uneven_light_shows_no_step():
    y, x = np.indices((80, 80)) - 40
    glow = np.exp(-(x * x + y * y) / 2000).astype(np.float32)
    result = viewer.texture(glow, hole=np.hypot(x, y) < 12)
    assert abs(np.diff(result)).max() < 1.5 * abs(np.diff(glow)).max()


def test_an_empty_mask_warns_and_changes_nothing():
    with pytest.warns(viewer.ViewerWarning, match="no hole"):
        assert np.array_equal(viewer.texture(PATTERN, hole=0 * holes()), PATTERN)


@pytest.mark.parametrize("keep", ["picture", "texture"])
def test_transfer_mixes_y_and_keeps_i_and_q(keep):
    sample, picture = np.random.default_rng(2).random((2, 30, 40, 3), np.float32)
    textured, yiq = viewer.texture(sample, (40, 30)) @ YIQ.T, picture @ YIQ.T
    result = viewer.texture(sample, transfer=picture, mix=0.3, keep=keep) @ YIQ.T
    assert np.allclose(result[..., 0], 0.3 * textured[..., 0] + 0.7 * yiq[..., 0], atol=1e-5)
    assert np.allclose(result[..., 1:], (yiq if keep == "picture" else textured)[..., 1:], atol=1e-5)


def test_transfer_keeps_the_pictures_depth_and_alpha():
    picture = np.full((9, 9, 2), (10_000, 30_000), np.uint16)
    result = viewer.texture(np.full((20, 20, 3), 255, np.uint8), transfer=picture, mix=0.2)
    assert result.dtype == np.uint16
    assert (result == (0.8 * 10_000 + 0.2 * 65_535, 30_000)).all()


def test_regions_take_their_samples_from_darkest_to_lightest_despite_noise():
    labels = np.repeat([[2, 0, 1, 0]], 10, axis=1).repeat(25, axis=0)
    regions = (20 + 100 * labels + np.random.default_rng(3).integers(-15, 15, labels.shape)).astype(np.uint8)
    grey, red = np.full((16, 16), 1, np.uint8), np.full((16, 16, 3), (255, 0, 0), np.uint8)
    glass = np.full((20, 20, 4), (1, 2, 3, 4), np.uint16)
    wanted = np.array([(257, 257, 257, 65535), (65535, 0, 0, 65535), (1, 2, 3, 4)])
    assert np.array_equal(viewer.texture([grey, red, glass], regions=regions), wanted[labels])


def stripes():
    """Level stripes, one in every 16 pixels."""
    return np.tile(0.5 + 0.5 * np.sin(np.arange(64) * np.pi / 8)[:, None], (1, 64)).astype(np.float32)


def test_rotation_is_anticlockwise():
    result = viewer.texture(stripes(), (60, 60), rotate=45, patch=32)
    rising, falling = result[1:, :-1] - result[:-1, 1:], result[1:, 1:] - result[:-1, :-1]
    assert abs(rising).mean() < 0.1 * abs(falling).mean()


def test_stripes_recede_as_perspective_says():
    # With the eye at d and a tilt of t, the point v above the middle is d v / (d cos t - v sin t) along.
    column = viewer.texture(stripes(), (90, 120), tilt=(40, 0), patch=32)[:, 45]
    v, tilt = 59.5 - np.arange(120), np.radians(40)
    along = 150 * v / (150 * np.cos(tilt) - v * np.sin(tilt))
    wave = np.exp(1j * along * np.pi / 8)
    assert abs(np.mean((column - 0.5) * wave)) > 0.22  # 0.25 for a perfect match in any phase


def test_the_distance_is_averaged_and_the_sky_is_empty():
    noise = np.random.default_rng(4).integers(0, 256, (64, 64), np.uint8)
    result = viewer.texture(noise, (60, 80), tilt=(80, 0), patch=48)
    horizon = 40 - 100 / np.tan(np.radians(80))  # 22.4
    assert not result[: int(horizon)].any()
    assert abs(result[24:32].astype(int) - 128).max() < 30
