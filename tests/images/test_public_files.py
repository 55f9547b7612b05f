"""Every file of the public format collections opens, and agrees with a second decoder."""

import io

import cv2
import imagecodecs
import numpy as np
import pytest
from PIL import Image, ImageCms, ImageOps
from support import DATA, shared

from viewer.images.animation import Animation
from viewer.images.load import load, preview

FILES = sorted(str(path.relative_to(DATA)) for path in DATA.glob("formats/*/*")) or ["formats"]


def seen(pixels):
    """Premultiplied RGBA in levels of 255, so that what hides under alpha 0 does not count."""
    values = np.atleast_3d(pixels) / (257 if pixels.dtype.itemsize == 2 else 1)
    alpha = values[..., -1:] if values.shape[2] in (2, 4) else np.full_like(values[..., :1], 255)
    colour = values[..., :3] if values.shape[2] > 2 else values[..., [0, 0, 0]]
    return np.dstack([colour * alpha / 255, alpha]).astype(np.float32)


def in_srgb(image):
    image = ImageOps.exif_transpose(image)
    if icc := image.info.get("icc_profile"):
        mode = "RGBA" if image.mode == "RGBA" else "RGB"
        image = ImageCms.profileToProfile(
            image, io.BytesIO(icc), ImageCms.createProfile("sRGB"), outputMode=mode
        )
    if image.mode == "LAB":
        spaces, exact = map(ImageCms.createProfile, ("LAB", "sRGB")), ImageCms.Flags.NOOPTIMIZE
        image = ImageCms.profileToProfile(image, *spaces, outputMode="RGB", flags=exact)
    if image.mode in ("F", "I", "I;16", "I;16B"):
        return np.asarray(image).astype(np.float32 if image.mode == "F" else np.uint16)
    return np.asarray(image.convert("RGBA"))


def second_opinion(path):
    """The picture by other code than ours, and the levels of 255 by which that may differ."""
    if path.parent.name == "heic":
        # There is no second HEIC decoder, so this checks only our use of the one.
        return in_srgb(pytest.importorskip("pillow_heif").open_heif(path).to_pillow()), 3
    if path.name == "rgb32bf.bmp":  # The suite's good files all hold the same picture.
        path = path.with_name("rgb24.bmp")
    with Image.open(path) as image:
        if image.info.get("default_image"):
            image.seek(1)
        if path.name == "tbbn0g04.png":  # Pillow forgets to scale a 4-bit transparent grey.
            image.info["transparency"] = 255
        if path.name == "tbwn0g16.png":
            grey = np.asarray(image)
            return np.dstack([grey, (grey != image.info["transparency"]) * np.uint16(65535)]), 0
        if path.name == "tbbn2c16.png" or path.name == "tbgn2c16.png":
            return cv2.imread(str(path), cv2.IMREAD_UNCHANGED)[..., [2, 1, 0, 3]], 0
        # Pillow cuts 16-bit colour to 8 before a profile or alpha magnifies the loss.
        rough = {"tifftag-photoshop.tiff": 5, "tiff_16bit_RGBa.tiff": 2}
        return in_srgb(image), rough.get(path.name, 1.5)


@pytest.mark.parametrize("name", FILES)
def test_a_public_file_agrees_with_a_second_decoder(name):
    expected, levels = second_opinion(shared(name))
    picture = load(shared(name))
    assert picture.warnings == ()
    assert picture.pixels.shape[:2] == expected.shape[:2]
    step = max(expected.shape[0] // 400, 1)
    assert np.abs(seen(picture.pixels[::step, ::step]) - seen(expected[::step, ::step])).max() <= levels


@pytest.mark.parametrize("name", ["pngsuite/basi6a16.png", "pillow/tiff_16bit_RGB.tiff", "derived/rgb16.ppm"])
def test_16_bit_colour_agrees_with_opencv_in_every_bit(name):
    path = shared(f"formats/{name}")
    expected = cv2.imread(str(path), cv2.IMREAD_UNCHANGED)
    np.testing.assert_array_equal(
        load(path).pixels, expected[..., [2, 1, 0, 3][: expected.shape[2]]], strict=True
    )


@pytest.mark.parametrize(
    "name", ["iss634.gif", "iss634.webp", "star.avifs", "dispose_none.gif", "multipage.tiff"]
)
def test_every_frame_agrees_with_pillow(name):
    path = shared(f"formats/pillow/{name}")
    with Animation(path) as animation, Image.open(path) as image:
        assert len(animation) == image.n_frames
        for index in range(len(animation)):
            image.seek(index)
            expected = np.asarray(image.convert("RGBA"))
            assert np.abs(seen(animation.frame(index)[0].pixels) - seen(expected)).max() <= 1


def test_every_apng_frame_agrees_with_libpngs_own_composing():
    # Pillow is no judge here: from the seventh frame on it differs from libpng and from ffmpeg.
    path = shared("formats/pillow/iss634.apng")
    with Animation(path) as animation:
        frames = [animation.frame(index)[0].pixels for index in range(len(animation))]
    np.testing.assert_array_equal(frames, imagecodecs.apng_decode(path.read_bytes()))


def test_a_phone_photograph_has_its_thumbnail_as_a_preview():
    pytest.importorskip("pillow_heif")
    picture, size = preview(shared("formats/heic/arrow.heic"))
    assert (picture.pixels.shape, size) == ((320, 240, 3), (3024, 4032))
