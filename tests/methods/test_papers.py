"""What sets each of the papers' methods apart, against worked examples and other libraries."""

import numpy as np
import pytest
from PIL import Image
from scipy.interpolate import RBFInterpolator

import viewer
from viewer.measure.quality.scores import zigzag
from viewer.methods import ridges, structure
from viewer.methods.refiners import abe, adaptive, bilateral, directional_sharp, nedi
from viewer.methods.refiners.extensor import extensor_weights, isotropic_weights
from viewer.methods.table import METHODS, method_named

INNER = np.s_[24:-24, 24:-24]


def enlarged(pixels, method, zoom=2):
    return viewer.render(pixels, viewer.View(zoom=zoom), method=method, renderer="cpu")


def sampled(function, side=32, zoom=1):
    """A function of the picture's x and y, at the pixel centres of a view with that zoom."""
    y, x = (np.indices((side * zoom, side * zoom)) + 0.5) / zoom
    return function(x, y).astype(np.float32)


def doubled(module, plane):
    return module.double(np.asarray(plane, np.float32)[..., None])[..., 0]


def edge(degrees, width=0.8):
    sine, cosine = np.sin(np.radians(degrees)), np.cos(np.radians(degrees))
    return lambda x, y: 0.5 + 0.4 * np.tanh(((y - 16.2) * cosine - (x - 16) * sine) / width)


def test_every_name_in_the_table_has_a_method_and_a_wrong_one_gets_advice():
    distinct = [name for name in METHODS if name != "best"]  # which chooses among the others
    assert len({method_named(name) for name in distinct}) == len(distinct)
    with pytest.raises(viewer.ViewerError, match="did you mean 'lanczos'"):
        method_named("lanzcos")


@pytest.mark.parametrize("zoom", [2, 3, 5])
def test_lanczos_agrees_with_pillow(zoom):
    pixels = np.random.default_rng(0).random((20, 20), np.float32)
    pillow = np.asarray(Image.fromarray(pixels).resize((20 * zoom, 20 * zoom), Image.Resampling.LANCZOS))
    inner = np.s_[
        3 * zoom : -3 * zoom, 3 * zoom : -3 * zoom
    ]  # At the border Pillow drops taps; we repeat it.
    np.testing.assert_allclose(enlarged(pixels, "lanczos", zoom)[inner], pillow[inner], atol=1e-5)


def test_zienkiewicz_reproduces_a_quadratic_that_ddt_cannot():
    def bowl(x, y):  # It rises so much faster along NE-SW that every diagonal is NW-SE.
        return 0.5 + 0.01 * (x - y) + 1e-4 * ((x - 16) ** 2 + 0.5 * (x - 16) * (y - 16) - 0.7 * (y - 16) ** 2)

    errors = [
        (enlarged(sampled(bowl), name, 4) - sampled(bowl, zoom=4))[INNER] for name in ("zienkiewicz", "ddt")
    ]
    assert np.abs(errors[0]).max() < 5e-7 < 1e-5 < np.abs(errors[1]).max()


def test_zienkiewicz_passes_through_the_pixels():
    pixels = np.random.default_rng(0).random((9, 9), np.float32)
    np.testing.assert_allclose(enlarged(pixels, "zienkiewicz", 3)[1::3, 1::3], pixels, atol=1e-5)


@pytest.mark.parametrize(
    ("cell", "middle"),
    [
        ([[0.50, 0.50], [0.50, 0.54]], 0.51),
        ([[0.1, 0.2], [0.8, 0.9]], 0.5),
        ([[0.1, 0.9], [0.2, 0.3]], 0.2),
        ([[0.1, 0.7], [0.9, 0.8]], 0.8),
    ],
    ids=["flat", "level edge", "outlier north-east", "outlier north-west"],
)
def test_adaptive_fills_a_cell_by_its_class(cell, middle):
    assert doubled(adaptive, cell)[1, 1] == pytest.approx(middle)


def test_adaptive_takes_three_pixels_for_the_side_of_a_flat_triangle():
    fine = doubled(adaptive, np.pad([[0.1, 0.9], [0.2, 0.3]], 1, "edge"))[2:, 2:]
    assert fine[0, 1] == pytest.approx((0.1 + 0.9) / 2)
    assert fine[1, 0] == pytest.approx((0.1 + 0.2 + 0.2) / 3)


@pytest.mark.parametrize("ink", [0, 1])
@pytest.mark.parametrize("flip", [1, -1])
def test_adaptive_keeps_a_thin_diagonal_whole(ink, flip):
    line = np.where(np.eye(8), ink, 1 - ink)[:, ::flip]
    assert (np.diag(doubled(adaptive, line)[:-1, :-1][:, ::flip])[2:-2] == ink).all()


@pytest.mark.parametrize(("run_x", "run_y"), [(1, 1), (2, 1), (-3, 1), (1, 2), (1, -4)])
def test_directional_isophotes_are_straight_at_a_parallelograms_angle(run_x, run_y):
    """§5.1.3. Along such an edge, a step of (run_x, run_y) output pixels changes nothing."""
    pixels = sampled(edge(np.degrees(np.arctan2(run_y, run_x)), width=1.5))

    def ripple(method):
        result = enlarged(pixels, method, 4)
        change = np.abs(result - np.roll(result, (run_y, run_x), axis=(0, 1)))
        return change[INNER][np.abs(result[INNER] - 0.5) < 0.25].max()

    assert ripple("directional") < 1e-4 < 2e-3 < ripple("bilinear")


def test_directional_is_bilinear_on_upright_edges_and_faint_ones():
    faint = 0.5 + np.random.default_rng(0).random((16, 16), np.float32) / 50
    for pixels in (faint, sampled(edge(90)), sampled(edge(3))):
        np.testing.assert_allclose(enlarged(pixels, "directional"), enlarged(pixels, "bilinear"), atol=1e-5)


def test_directional_leaves_tight_curves_to_bilinear():
    dot = np.zeros((9, 9), np.float32)
    dot[4, 4] = 1
    middle = np.s_[14:22, 14:22]
    np.testing.assert_allclose(
        enlarged(dot, "directional", 4)[middle], enlarged(dot, "bilinear", 4)[middle], atol=1e-5
    )


def staircase(runs, length):
    plane = np.zeros((12, 40), np.float32)
    for run in range(runs):
        plane[2 + run, 5 + run * length : 5 + (run + 1) * length] = 1
    return plane


def test_a_ridge_has_its_runs_length_and_its_direction():
    plane = staircase(5, 3)
    middle_runs = np.roll(plane, (1, 3), (0, 1)) * np.roll(plane, (-1, -3), (0, 1))
    assert (ridges.ridge_runs(plane) == 3 * middle_runs).all()
    assert (ridges.ridge_runs(1 - plane[::-1]) == -3 * middle_runs[::-1]).all()


def test_short_level_and_noisy_ridges_are_ignored():
    noise = np.random.default_rng(0).random((40, 40), np.float32) / 30
    for plane in (staircase(2, 3), staircase(4, 7), noise):
        assert not ridges.ridge_runs(plane).any()


def test_directional_draws_a_thin_line_without_beads():
    def crest(method):
        return enlarged(staircase(8, 3), method, 5)[:, 55:115].max(axis=0)

    assert crest("directional").min() > 0.99
    assert crest("bilinear").min() < 0.7


def test_sharpening_follows_the_thesis_curve_and_does_not_ring():
    ramp = np.tile(np.interp(np.arange(24), [10, 14], [0.1, 0.9]).astype(np.float32), (12, 1))
    row = directional_sharp.sharpened(ramp[..., None])[6, :, 0]
    quarter = 1 / (1 + 3 ** np.sqrt(2))  # equation 6-6 at x = 1/4
    np.testing.assert_allclose(
        row[8:17], 0.1 + 0.8 * np.array([0, 0, 0, quarter, 0.5, 1 - quarter, 1, 1, 1]), atol=1e-6
    )


def test_sharpening_puts_the_thesis_unsharp_mask_on_smooth_parts():
    speck = np.zeros((15, 15, 1), np.float32)
    speck[7, 7] = 0.01
    kernel = np.full((3, 3), -0.15 / 6.3)  # equation 6-9 with c = 0.85
    kernel[1, 1] = 7.5 / 6.3
    np.testing.assert_allclose(directional_sharp.sharpened(speck)[6:9, 6:9, 0], 0.01 * kernel, atol=1e-7)


def test_directional_sharp_makes_a_slanting_edge_steeper():
    def steepest(method):
        return np.hypot(*np.gradient(enlarged(sampled(edge(35)), method)))[INNER].max()

    assert steepest("directional-sharp") > 1.25 * steepest("directional")


def test_the_extensor_is_scipys_linear_radial_basis_about_the_mean():
    pixels = np.random.default_rng(0).random((7, 7), np.float32)
    places = np.indices((7, 7))[::-1].reshape(2, -1).T
    fit = RBFInterpolator(places, (pixels - pixels.mean()).ravel(), kernel="linear", degree=-1)
    expected = fit([(3, 3), (3.5, 3), (3, 3.5), (3.5, 3.5)]) + pixels.mean()
    on_the_thesis_grid = viewer.View(zoom=2, center=(3.75, 3.75))
    result = viewer.render(pixels, on_the_thesis_grid, (14, 14), "extensor", "cpu")
    np.testing.assert_allclose(result[6:8, 6:8].ravel(), expected, atol=1e-5)


def test_a_mask_is_the_same_as_striking_pixels_out():
    offsets = np.random.default_rng(0).normal(size=(6, 2))
    masks = np.array([[1, 0, 1, 1, 0, 1], [0, 0, 1, 0, 0, 0]], bool)
    some, lone = extensor_weights(offsets, masks)
    np.testing.assert_allclose(some[masks[0]], isotropic_weights(offsets[masks[0]]), atol=1e-6)
    assert not some[~masks[0]].any()
    assert (lone == masks[1]).all()


def test_bilateral_keeps_a_strong_step_and_smooths_a_weak_one():
    step = np.tile(np.float32([0, 0, 0, 1, 1, 1]), (5, 1))
    assert (doubled(bilateral, step) == step.repeat(2, 0).repeat(2, 1)).all()
    assert 0.01 < doubled(bilateral, step / 10)[4, 5] < 0.05


@pytest.mark.parametrize("degrees", [0, 25, 45, 110])
def test_the_structure_tensor_finds_an_edges_direction(degrees):
    axes = structure.axes_of(*structure.structure_tensor(sampled(edge(degrees, 1.5)))[:, 16, 16])
    across = np.radians(degrees + 90)
    np.testing.assert_allclose([axes.cos2, axes.sin2], [np.cos(2 * across), np.sin(2 * across)], atol=0.02)
    assert axes.weak < axes.strong / 100


def test_abe_takes_new_pixels_from_one_side_of_an_edge():
    step = np.tile(np.float32([0.2] * 6 + [0.8] * 6), (12, 1))
    between_rows = doubled(abe, step)[11]
    np.testing.assert_allclose(between_rows[:11], 0.2, atol=1e-5)
    np.testing.assert_allclose(between_rows[12:], 0.8, atol=1e-5)


def test_abe_remakes_the_originals_from_their_new_neighbours():
    speck = np.zeros((11, 11), np.float32)
    speck[5, 5] = 1
    fine = doubled(abe, speck)
    assert fine[10, 10] < 0.9
    assert fine[10, 10] == pytest.approx(fine[10, 11], abs=0.2)


@pytest.mark.parametrize("degrees", [20, 45, 65, -30])
def test_nedi_keeps_the_pixels_and_draws_a_long_edge_truer_and_smoother_than_bilinear(degrees):
    pixels, truth = sampled(edge(degrees)), sampled(lambda x, y: edge(degrees)(x + 0.25, y + 0.25), zoom=2)
    fine = doubled(nedi, pixels)
    plain = viewer.render(pixels, viewer.View(zoom=2, center=(16.25, 16.25)), (64, 64), "bilinear", "cpu")
    assert (fine[::2, ::2] == pixels).all()
    assert np.square(fine - truth)[INNER].mean() < np.square(plain - truth)[INNER].mean() / 2
    assert zigzag(255 * fine[INNER]) < zigzag(255 * plain[INNER])
