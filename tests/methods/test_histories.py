"""Restoring a picture whatever it has been through, and leaving a clean one alone."""

import numpy as np
import pytest
from PIL import Image
from skimage import data
from skimage.metrics import peak_signal_noise_ratio as psnr

import viewer
from scripts.train import pages
from viewer.core.geometry import Box
from viewer.core.quantisation import libjpeg_tables
from viewer.measure.quality.histories import HISTORIES, off_grid, reopened
from viewer.methods.restoring.history import history_of
from viewer.rendering.scene import Scene

ORIGINAL = Image.fromarray(data.astronaut())
PHOTO = ORIGINAL.resize((256, 256), Image.Resampling.BICUBIC)
TRUTH = np.asarray(PHOTO)
CROPPED = np.asarray(off_grid(PHOTO, (5, 3), "JPEG", quality=40))


def restored(source):
    picture = viewer.load(source)
    return Scene.of(picture).restorable.whole(picture.pixels, 1)


@pytest.mark.parametrize("name", sorted(HISTORIES.keys() - {"clean", "sharpened"}))
def test_every_history_comes_closer_to_its_original(name):
    file = HISTORIES[name].file(ORIGINAL, PHOTO.size)
    assert psnr(TRUTH, restored(file)) > psnr(TRUTH, viewer.load(file).pixels) + 0.3


@pytest.mark.parametrize("quality", [15, 50, 85])
@pytest.mark.parametrize(
    ("subsampling", "factors"), [("4:2:0", (2, 2)), ("4:2:2", (2, 1)), ("4:4:4", (1, 1))]
)
@pytest.mark.parametrize("cut", [(0, 0), (5, 3), (9, 14)])
def test_an_earlier_jpeg_is_found_in_the_pixels(cut, subsampling, factors, quality):
    history = history_of(
        np.asarray(off_grid(PHOTO, cut, "JPEG", quality=quality, subsampling=subsampling)), None
    )
    assert history.origin == tuple(-cut[axis] % (8 * factors[axis]) for axis in (0, 1))
    assert history.tables.subsampling == factors
    # The next quality differs only in coefficients that hardly any block uses.
    np.testing.assert_allclose(history.tables.luma, libjpeg_tables(quality).luma, rtol=0.05)


def test_libjpeg_s_tables_at_quality_50_are_the_standard_s():
    tables = libjpeg_tables(50)
    assert tables.luma[0].tolist() == [16, 11, 10, 16, 24, 40, 51, 61]
    assert tables.chroma[0].tolist() == [17, 18, 24, 47, 99, 99, 99, 99]


def test_a_jpeg_that_was_turned_on_its_side_is_found():
    history = history_of(np.rot90(CROPPED), None)
    assert np.array_equal(history.tables.luma, libjpeg_tables(40).luma.T)


@pytest.mark.parametrize("cut", [(0, 0), (5, 3)])
def test_a_coarse_jpeg_is_found_under_a_fine_one(cut):
    pixels = np.asarray(reopened(off_grid(PHOTO, cut, "JPEG", quality=40), "JPEG", quality=92))
    assert np.array_equal(history_of(pixels, libjpeg_tables(92)).tables.luma, libjpeg_tables(40).luma)


@pytest.mark.parametrize("quality", [20, 60, 80, 92])
def test_a_jpeg_that_was_saved_once_keeps_its_own_tables(quality):
    own = libjpeg_tables(quality)
    assert history_of(np.asarray(reopened(PHOTO, "JPEG", quality=quality)), own).tables is own


@pytest.mark.parametrize("tables", ["web_low", "web_medium", "medium", "low"])
def test_another_program_s_tables_are_not_taken_for_libjpeg_s(tables):
    pixels = np.asarray(off_grid(PHOTO, (5, 3), "JPEG", qtables=tables))
    assert psnr(TRUTH, restored(pixels)) >= psnr(TRUTH, pixels)


def test_lettering_beside_a_jpeg_in_a_screenshot_is_not_taken_for_part_of_it():
    lettering = np.asarray(pages.screenshot(256, np.random.default_rng(1000)))[:96]
    history = history_of(np.vstack([lettering, CROPPED, CROPPED]), None)
    assert history is None or history.tables is None


@pytest.mark.parametrize("grain", [0, 2, 6])
def test_a_clean_picture_keeps_its_grain(grain):
    pixels = (TRUTH + np.random.default_rng(0).normal(0, grain, (256, 256, 1))).clip(0, 255).astype(np.uint8)
    assert np.array_equal(restored(pixels), pixels)


@pytest.mark.parametrize("seed", range(1000, 1004))
@pytest.mark.parametrize("draw", [pages.manga, pages.screenshot, pages.street_map])
def test_screentone_and_lettering_are_not_taken_for_damage(draw, seed):
    pixels = np.asarray(draw(200, np.random.default_rng(seed)))
    assert np.abs(restored(pixels).astype(int) - pixels).mean() < 0.5


def test_boxes_of_a_cropped_jpeg_join_without_seams():
    restorable = Scene(CROPPED).restorable
    whole = restorable.whole(CROPPED, 1)
    for box in Box(0, 0, 256, 256).pieces((131, 93)):
        assert np.array_equal(restorable.restored(box, 1), whole[box.top : box.bottom, box.left : box.right])


@pytest.mark.parametrize("convert", [lambda a: a * np.uint16(257), lambda a: a / np.float32(255)])
def test_deep_colours_are_restored_as_bytes_are(convert):
    result = restored(convert(CROPPED))
    assert result.dtype == convert(CROPPED).dtype
    assert np.abs(result / convert(np.array(1, np.uint8)) - restored(CROPPED)).max() < 1.01


def test_alpha_is_kept_while_colour_is_restored():
    alpha = np.indices((256, 256))[0].astype(np.uint8)
    assert np.array_equal(restored(np.dstack([CROPPED, alpha])), np.dstack([restored(CROPPED), alpha]))


@pytest.mark.parametrize("pixels", [CROPPED[..., 1] * np.uint16(257), CROPPED.astype(np.float32)])
def test_measurements_are_never_restored(pixels):
    view = viewer.View(zoom=1)
    assert np.array_equal(viewer.restore(pixels), pixels)
    assert np.array_equal(viewer.render(pixels, view, restore=1), viewer.render(pixels, view))


@pytest.mark.parametrize("source", [CROPPED, Image.fromarray(CROPPED)], ids=["array", "Pillow"])
def test_best_restores_pictures_that_come_from_no_file(source):
    view = viewer.View(zoom=2)
    expected = viewer.render(restored(CROPPED), view, method="refined")
    assert np.array_equal(viewer.render(source, view, method="best"), expected)
    assert not np.array_equal(viewer.render(source, view, method="refined"), expected)


@pytest.mark.parametrize("shape", [(1, 1), (2, 90, 3), (70, 3, 4), (20, 20, 2)])
def test_the_smallest_pictures_come_back_in_their_shape(shape):
    assert restored(np.random.default_rng(0).integers(256, size=shape, dtype=np.uint8)).shape == shape
