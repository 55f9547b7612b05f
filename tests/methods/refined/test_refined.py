"""The refined method, as `viewer.render` draws it and as the core calls its refiner."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageDraw, ImageFont
from skimage import data
from support import SAMPLE, shared

import viewer
from viewer.core.pixels import premultiply, quantise
from viewer.methods.refined.doubling import double

BLACK, WHITE = (0, 0, 0), (255, 255, 255)


def enlarged(pixels, zoom=2):
    return viewer.render(pixels, viewer.View(zoom=zoom), method="refined", renderer="cpu")


def lanczos(pixels, zoom=2):
    size = (pixels.shape[1] * zoom, pixels.shape[0] * zoom)
    return np.asarray(Image.fromarray(pixels).resize(size, Image.Resampling.LANCZOS))


def gain(truth, ours, theirs):
    """Decibels by which `ours` is nearer the truth."""
    errors = [np.mean((result - truth.astype(float))[4:-4, 4:-4] ** 2) for result in (theirs, ours)]
    return 10 * np.log10(errors[0] / errors[1])


def disc(side, radius=0.3):
    """How much of each pixel a central disc covers."""
    y, x = (np.indices((side * 16, side * 16)) + 0.5) / (side * 16) - 0.5
    return (np.hypot(x, y) < radius).reshape(side, 16, side, 16).mean(axis=(1, 3), dtype=np.float32)


def mixed(coverage, inside, outside):
    return np.rint(outside + coverage[..., None] * np.subtract(inside, outside)).astype(np.uint8)


@given(st.lists(st.floats(0, 1, width=32), min_size=1, max_size=4), st.sampled_from([1, -3, 1e6]))
def test_a_flat_picture_stays_flat(colour, scale):
    pixels = np.full((42, 45, len(colour)), colour, np.float32)
    if len(colour) % 2:
        pixels *= scale
        assert (double(pixels) == pixels[0, 0]).all()
    else:  # Colour is multiplied by alpha and divided again.
        result = double(pixels)
        assert np.ptp(result, axis=(0, 1)).max() == 0
        np.testing.assert_allclose(premultiply(result)[0, 0], premultiply(pixels)[0, 0], atol=1e-6)


@pytest.mark.parametrize("dtype", [np.uint8, np.float32])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_a_block_gives_what_the_whole_picture_gives(channels, dtype):
    pixels = np.random.default_rng(1).random((92, 100, channels), np.float32)
    pixels[:46, :46] = 1  # A flat block and an opaque one take short cuts.
    if channels % 2 == 0:
        pixels[46:, :46, -1] = 1
    pixels = quantise(pixels, dtype)
    whole = double(pixels)
    for top, left in ((0, 0), (46, 0), (17, 33)):
        block = double(pixels[top : top + 46, left : left + 46])
        np.testing.assert_allclose(block, whole[2 * top :, 2 * left :][: len(block), : len(block)], atol=1e-5)


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (5, 2, 3), (3, 3, 4)])
def test_the_smallest_pictures_are_enlarged(shape):
    result = enlarged(np.full(shape, 77, np.uint8), 4)
    assert result.shape[:2] == (4 * shape[0], 4 * shape[1])
    assert (result == 77).all()


@pytest.mark.parametrize("zoom", [2, 3, 4])
def test_a_disc_stays_in_the_middle(zoom):
    result = enlarged(disc(24), zoom)
    centre = [np.average(axis + 0.5, weights=result) / zoom for axis in np.indices(result.shape)]
    assert centre == pytest.approx([12, 12], abs=0.03)


def test_the_result_follows_brightness_and_contrast_beyond_white():
    grey = np.random.default_rng(2).random((46, 46, 1), np.float32)
    np.testing.assert_allclose(double(grey * 500 - 40), double(grey) * 500 - 40, atol=2e-3)


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_infinities_and_nans_give_finite_pixels(channels):
    pixels = np.random.default_rng(3).random((50, 50, channels), np.float32)
    pixels[21, 21], pixels[24, 24, 0], pixels[24, 25, 0], pixels[28, 28, -1] = np.nan, np.inf, -np.inf, np.inf
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        assert np.isfinite(double(pixels)).all()


def test_grey_in_rgb_gives_the_same_as_grey():
    grey = np.random.default_rng(4).random((46, 46, 1), np.float32)
    np.testing.assert_allclose(double(grey.repeat(3, axis=2)), double(grey).repeat(3, axis=2), atol=1e-6)


@pytest.mark.parametrize("colours", [((220, 40, 40), (255, 255, 255)), ((20, 40, 230), (240, 200, 30))])
def test_a_coloured_edge_is_sharp_in_every_channel(colours):
    small, truth = mixed(disc(32), *colours), mixed(disc(64), *colours)
    ours, theirs = enlarged(small), lanczos(small)
    assert min(gain(truth[..., c], ours[..., c], theirs[..., c]) for c in range(3)) > 4


def test_an_edge_between_colours_of_one_luminance_is_still_interpolated():
    colours = (200, 60, 100), (32, 110, 100)
    small, truth = mixed(disc(32), *colours), mixed(disc(64), *colours)
    assert gain(truth, enlarged(small), small.repeat(2, 0).repeat(2, 1)) > 3


@pytest.mark.parametrize("colour", [(0, 0, 0), (200, 30, 90)])
def test_an_outline_in_alpha_is_sharp_and_has_no_fringe(colour):
    alpha, truth = (np.rint(255 * disc(side)).astype(np.uint8) for side in (32, 64))
    hidden = np.where(alpha[..., None] > 0, colour, (0, 255, 0))
    result = enlarged(np.dstack([hidden, alpha]).astype(np.uint8))
    assert (result[result[..., 3] > 0][:, :3] == colour).all()
    assert gain(truth, result[..., 3], lanczos(alpha)) > 4


@pytest.mark.parametrize("zoom", [2, 4])
@pytest.mark.parametrize(("ink", "paper"), [((60, 60, 60), (190, 190, 190)), ((230, 200, 40), (40, 60, 120))])
def test_text_and_lines_have_no_halos(ink, paper, zoom):
    image = Image.new("RGB", (72, 48), paper)
    pen = ImageDraw.Draw(image)
    pen.text((3, 0), "Halo?", ink, ImageFont.load_default(22))
    pen.line((4, 44, 40, 30), ink)
    pen.rectangle((48, 30, 66, 42), ink)

    def halo(result):
        return (result - np.array(paper)) * np.sign(np.subtract(paper, ink))

    assert np.mean(halo(lanczos(np.asarray(image), zoom)) > 3) > 0.05
    assert np.mean(halo(enlarged(np.asarray(image), zoom)) > 3) < 0.001


@pytest.mark.parametrize("zoom", [2, 4, 9])
@pytest.mark.parametrize("rows", [np.s_[::-1], np.s_[:]], ids=["rising", "falling"])
@pytest.mark.parametrize(("ink", "paper"), [(BLACK, WHITE), (WHITE, BLACK), ((20, 40, 230), (240, 200, 30))])
def test_a_one_bit_line_at_45_degrees_is_even(ink, paper, rows, zoom):
    line = np.where(np.eye(28, dtype=bool)[rows, :, None], ink, paper).astype(np.uint8)
    inked = ((enlarged(line, zoom)[rows] - np.array(paper)) @ np.subtract(ink, paper))[10 * zoom : -10 * zoom]
    for along in (np.diag(inked, 10 * zoom), inked.sum(axis=1)):  # at its middle, and right across it
        assert np.ptp(along) < 0.1 * along.mean()


@pytest.mark.parametrize("move", [np.fliplr, np.flipud, np.rot90])
@pytest.mark.parametrize("channels", [1, 3, 4])
def test_a_mirrored_or_turned_picture_gives_the_mirrored_or_turned_result(channels, move):
    pixels = np.random.default_rng(5).random((46, 50, channels), np.float32)
    np.testing.assert_allclose(double(move(pixels)), move(double(pixels)), atol=1e-4)


@pytest.mark.parametrize("move", [np.fliplr, np.rot90])
def test_a_mirrored_or_turned_drawing_looks_the_same_at_a_deep_zoom(move):
    drawing = viewer.load(SAMPLE).pixels[455:495, 530:580]
    errors = np.abs(enlarged(move(drawing), 9).astype(int) - move(enlarged(drawing, 9)))
    assert np.mean(errors > 4) < 0.002  # Only a cell whose diagonals tie can differ.


@pytest.mark.parametrize(("zoom", "least"), [(2, 2.0), (3, 1.0), (4, 0.8)])
def test_a_photograph_is_restored_better_than_by_lanczos(zoom, least):
    truth = Image.open(shared("kodak/kodim05.png")).crop((240, 120, 480, 360))
    small = np.asarray(truth.resize((240 // zoom, 240 // zoom), Image.Resampling.BICUBIC))
    assert gain(np.asarray(truth), enlarged(small, zoom), lanczos(small, zoom)) > least


def test_bytes_give_nearly_what_floats_give():
    photograph = data.astronaut()[60:200, 160:300]
    exact = 255 * double(photograph / np.float32(255)).clip(0, 1)
    assert np.sqrt(np.mean((double(photograph) - exact) ** 2)) < 1


def test_sixteen_bits_keep_steps_that_bytes_would_lose():
    ramp = np.tile(np.arange(30000, 30500, 10, dtype=np.uint16)[:, None], (50, 1, 3))
    np.testing.assert_allclose(np.diff(double(ramp)[5, :, 0].astype(int)), 5, atol=1)
