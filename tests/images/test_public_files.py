"""Every file of the public format collections opens, and agrees with a second decoder."""

import io

import cv2
import imagecodecs
import numpy as np
import pytest
from images.makers import as_seen, srgb, straight_rgba
from PIL import Image, ImageCms, ImageOps
from support import DATA, shared

from viewer.images.animation import Animation
from viewer.images.load import load, preview

FILES = sorted(str(path.relative_to(DATA)) for path in DATA.glob("formats/*/*")) or ["formats"]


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
        if path.name == "pal8nonsquare.bmp":
            return np.asarray(image.convert("RGB").resize((127, 64), Image.Resampling.BICUBIC)), 24
        # Pillow cuts 16-bit colour to 8 before a profile or alpha magnifies the loss.
        rough = {"tifftag-photoshop.tiff": 5, "tiff_16bit_RGBa.tiff": 2}
        return in_srgb(image), rough.get(path.name, 1.5)


def without_chunks(data, *kinds):
    """A PNG without chunks whose meaning the second decoder ignores."""
    for kind in kinds:
        if data.startswith(b"\x89PNG") and (at := data.find(kind, 0, data.index(b"IDAT"))) > 0:
            data = data[: at - 4] + data[at + 8 + int.from_bytes(data[at - 4 : at]) :]
    return data


def undeclared(path):
    return without_chunks(path.read_bytes(), b"gAMA", b"cHRM", b"pHYs")


@pytest.mark.parametrize("name", [name for name in FILES if "pngsuite" in name] or ["formats"])
def test_a_pngs_gamma_is_applied_to_what_a_second_decoder_reads(name):
    with Image.open(shared(name)) as image:
        gamma = image.info.get("gamma", 1 / 2.2)
    data = without_chunks(shared(name).read_bytes(), b"cHRM", b"pHYs")
    expected = straight_rgba(load(undeclared(shared(name))).pixels)
    if abs(1 / gamma - 2.2) > 0.025:
        expected[..., :3] = 255 * srgb((expected[..., :3] / 255) ** (1 / gamma))
    assert np.abs(straight_rgba(load(data).pixels) - expected).max() <= 0.51


@pytest.mark.parametrize("kind", ["0g16", "2c08", "3p04"])
def test_the_suites_files_of_six_gammas_look_alike(kind):
    names = [f"formats/pngsuite/g{gamma}n{kind}.png" for gamma in ("03", "04", "05", "07", "10", "25")]
    means = [np.median(as_seen(load(shared(name)).pixels)[:, :16], axis=(0, 1)) for name in names]
    assert np.ptp(means, axis=0).max() <= 6


@pytest.mark.parametrize("name", FILES)
def test_a_public_file_agrees_with_a_second_decoder(name):
    expected, levels = second_opinion(shared(name))
    picture = load(undeclared(shared(name)))
    assert picture.warnings == ()
    assert picture.pixels.shape[:2] == expected.shape[:2]
    step = max(expected.shape[0] // 400, 1)
    assert np.abs(as_seen(picture.pixels[::step, ::step]) - as_seen(expected[::step, ::step])).max() <= levels


@pytest.mark.parametrize("name", ["pngsuite/basi6a16.png", "pillow/tiff_16bit_RGB.tiff", "derived/rgb16.ppm"])
def test_16_bit_colour_agrees_with_opencv_in_every_bit(name):
    path = shared(f"formats/{name}")
    expected = cv2.imread(str(path), cv2.IMREAD_UNCHANGED)
    np.testing.assert_array_equal(
        load(undeclared(path)).pixels, expected[..., [2, 1, 0, 3][: expected.shape[2]]], strict=True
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
            assert np.abs(as_seen(animation.frame(index)[0].pixels) - as_seen(expected)).max() <= 1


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
