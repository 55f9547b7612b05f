"""A picture keeps its own gamut, and is converted last."""

import io

import imagecodecs
import numpy as np
import pytest
from images.makers import BLACK_PRESS, assert_close, by_pillow, png, tiff
from PIL import Image, ImageCms
from profiles import ADOBE, MONITOR, P3, SRGB, TWO_REDS, directly, mean_delta_e, saved
from support import noise

from viewer.core.errors import ViewerError
from viewer.core.geometry import Box
from viewer.images.colour import gamut
from viewer.images.load import load, thumbnail
from viewer.images.metadata.record import Metadata, Resolution
from viewer.images.picture import Picture
from viewer.images.recolour import in_profile, levels_in_profile
from viewer.images.save import OutputPage, save_pages
from viewer.images.writers.labels import FileLabel

COLOURS = noise(32, 32)
P3_BY_NUMBERS = bytes([12, 13, 0, 1])


def test_colours_that_srgb_merges_stay_apart():
    data = by_pillow(TWO_REDS, "PNG", icc_profile=P3)
    assert load(data).pixels.tolist() == [[[255, 0, 0]] * 2]
    kept = load(data, keep_gamut=True)
    assert (kept.pixels.tolist(), kept.icc) == (TWO_REDS.tolist(), P3)


@pytest.mark.parametrize("icc", [None, SRGB], ids=["untagged", "tagged"])
def test_srgb_on_srgb_is_not_even_copied(icc):
    picture = load(by_pillow(COLOURS, "PNG", icc_profile=icc), keep_gamut=True)
    assert in_profile(picture, gamut.for_monitor(SRGB)) is picture


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_converting_last_to_srgb_gives_the_pixels_that_loading_does(dtype):
    data = tiff(noise(9, 7, 4, dtype), iccprofile=ADOBE, extrasamples=["unassalpha"])
    assert_close(in_profile(load(data, keep_gamut=True), b"").pixels, load(data).pixels)


@pytest.mark.parametrize("source", [SRGB, P3, ADOBE], ids=["sRGB", "P3", "Adobe"])
@pytest.mark.parametrize(("dtype", "white"), [(np.uint8, 255), (np.uint16, 65535), (np.float32, 1)])
def test_every_depth_is_within_one_delta_e_of_a_direct_conversion(source, dtype, white):
    data = tiff((COLOURS * (white / 255)).astype(dtype), iccprofile=source)
    shown = in_profile(load(data, keep_gamut=True), MONITOR).pixels
    as_bytes = np.rint(shown * (255 / white)).clip(0, 255).astype(np.uint8)
    assert mean_delta_e(as_bytes, directly(COLOURS, source, MONITOR)) < 1


def test_primaries_given_as_numbers_get_a_named_profile():
    picture = load(png(COLOURS, 8, 2, cICP=P3_BY_NUMBERS), keep_gamut=True)
    assert_close(picture.pixels, COLOURS)
    assert_close(directly(COLOURS, picture.icc, P3), COLOURS, 2)
    assert ImageCms.getProfileDescription(io.BytesIO(picture.icc)).strip() == "Display P3"


def test_grey_follows_the_monitor_s_curve_and_keeps_its_alpha():
    pixels = noise(8, 8, 2)
    shown = in_profile(Picture(pixels), MONITOR).pixels
    assert_close(shown[..., 0], directly(pixels[..., [0, 0, 0]], SRGB, MONITOR)[..., 1], 1)
    assert_close(shown[..., 1], pixels[..., 1])


def test_light_above_white_survives_and_measurements_are_left_alone():
    bright = np.full((1, 1, 3), 3, np.float32)
    assert in_profile(Picture(bright), MONITOR).pixels == pytest.approx(bright, rel=1e-3)
    heights = Picture(bright, display_range=(0, 8848))
    assert in_profile(heights, MONITOR) is heights


def test_a_display_range_picks_the_same_greys_after_converting():
    shadows = np.array([[1000, 2000]], np.uint16)
    levels = levels_in_profile((1000 / 65535, 2000 / 65535), b"", MONITOR)
    assert np.multiply(levels, 65535) == pytest.approx(in_profile(Picture(shadows), MONITOR).pixels[0], abs=1)


def test_a_jpeg_is_restored_as_stored_and_then_converted():
    picture = load(by_pillow(COLOURS, "JPEG", icc_profile=P3), keep_gamut=True)
    box = Box(0, 0, 32, 32)
    shown = in_profile(picture, MONITOR).restorable.restored(box, 1)
    assert_close(shown, directly(picture.restorable.restored(box, 1), P3, MONITOR), 1)


def test_a_thumbnail_is_converted_as_its_picture_is(tmp_path):
    path = saved(tmp_path / "a.png", COLOURS, P3)
    assert_close(thumbnail(path, 64, icc=MONITOR), directly(COLOURS, P3, MONITOR), 1)
    assert_close(thumbnail(path, 64), load(path).pixels)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (None, "cannot read"),
        (b"", "not an ICC profile"),
        (P3[:200], "unreadable"),
        (BLACK_PRESS, "not for RGB"),
        (imagecodecs.cms_profile("gray", gamma=2.2), "not for RGB"),
    ],
    ids=["missing", "empty", "cut off", "CMYK", "grey"],
)
def test_a_bad_profile_is_refused_with_its_name(tmp_path, data, cause):
    if data is not None:
        (tmp_path / "bad.icc").write_bytes(data)
    with pytest.raises(ViewerError, match=rf"bad\.icc: .*{cause}"):
        gamut.read_profile(tmp_path / "bad.icc")


def test_a_format_without_profiles_is_saved_in_srgb(tmp_path):
    save_pages([OutputPage(COLOURS, FileLabel(icc=ADOBE))], tmp_path / "a.bmp")
    assert_close(load(tmp_path / "a.bmp").pixels, directly(COLOURS, ADOBE, SRGB), 1)


@pytest.mark.parametrize("channels", [3, 4])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_avif_holds_a_profile_at_both_depths(tmp_path, dtype, channels):
    flat = np.broadcast_to(noise(1, 1, channels, dtype), (16, 16, channels))
    dense = Metadata(resolution=Resolution(300, 300, absolute=True))  # EXIF is added after the profile.
    save_pages([OutputPage(flat, FileLabel(dense, P3))], tmp_path / "a.avif")
    picture = load(tmp_path / "a.avif", keep_gamut=True)
    with Image.open(tmp_path / "a.avif") as image:
        assert image.info["icc_profile"] == picture.icc == P3
    assert_close(picture.pixels, flat, np.iinfo(dtype).max / 100)
