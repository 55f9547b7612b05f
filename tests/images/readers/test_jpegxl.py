"""JPEG XL, against libjxl's own programs."""

import io

import imagecodecs
import numpy as np
import pytest
from images.makers import (
    LINEAR_GREY,
    PAINTS,
    SWAPPED,
    as_seen,
    assert_close,
    blocks,
    by_pillow,
    centres,
    noise,
    png,
    press,
    srgb,
    straight_rgba,
    tool,
)
from PIL import Image
from support import DATA, shared

from viewer.core.errors import ViewerError
from viewer.images.animation import Animation
from viewer.images.load import load
from viewer.images.readers.jpegxl.reader import JpegXlReader

FILES = sorted(path.name for path in DATA.glob("more_formats/jxl/*")) or ["bicycles.jxl"]


@pytest.fixture
def cjxl(tmp_path):
    def encode(data, suffix, *flags):
        (source := tmp_path / f"source.{suffix}").write_bytes(data)
        tool("cjxl", source, tmp_path / "made.jxl", *flags)
        return (tmp_path / "made.jxl").read_bytes()

    return encode


@pytest.mark.parametrize("flags", [["-d", "0"], ["-d", "0.3"], ["-d", "0", "--container=1"]], ids=str)
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_a_still_keeps_its_channels(cjxl, channels, flags):
    pixels = np.dstack([PAINTS, PAINTS[..., 0]])[..., :channels].squeeze()
    assert_close(centres(load(cjxl(by_pillow(blocks(pixels), "PNG"), "png", *flags)).pixels), pixels, 3)


def test_ten_bits_become_sixteen():
    samples = noise(5, 6, 3, dtype=np.uint16, top=1023)
    picture = load(bytes(imagecodecs.jpegxl_encode(samples, lossless=True, bitspersample=10)))
    # Some versions of that encoder call the samples linear, and others sRGB. It calls both files the same.
    deep = np.rint(samples / 1023 * 65535).astype(np.uint16)
    assert_close(picture.pixels, load(bytes(imagecodecs.jpegxl_encode(deep, lossless=True))).pixels, 8)
    assert picture.depth == "10-bit RGB"


@pytest.mark.parametrize("distance", ["0", "0.2"])
def test_a_profile_is_applied_to_lossless_and_lossy_files(cjxl, distance):
    data = cjxl(by_pillow(blocks(PAINTS), "PNG", icc_profile=SWAPPED), "png", "-d", distance)
    assert_close(centres(load(data).pixels), PAINTS[..., ::-1], 3)


@pytest.mark.parametrize("effort", ["1", "7", "9"])
@pytest.mark.parametrize(
    "profile",
    [
        SWAPPED,
        LINEAR_GREY,
        press(0, 9),
        imagecodecs.cms_profile(
            "gray", whitepoint=[0.3457, 0.3585, 1], transferfunction=np.arange(999, dtype=np.uint16) * 65
        ),
    ],
    ids=range(4),
)
def test_a_profile_is_unpacked_to_the_byte(cjxl, profile, effort):
    is_grey = profile[16:20] == b"GRAY"
    profile = profile[:16] + (b"GRAY" if is_grey else b"RGB ") + profile[20:]
    if b"A2B0" in profile:  # Only for its long tables.
        profile = (len(SWAPPED) + len(profile)).to_bytes(4) + SWAPPED[4:] + profile
    jpeg = by_pillow(PAINTS[..., 0] if is_grey else PAINTS, "JPEG", icc_profile=profile)
    assert JpegXlReader(io.BytesIO(cjxl(jpeg, "jpg", "-e", effort))).image.profile == profile


def test_a_recompressed_jpeg_is_upright_and_keeps_its_tags():
    tags = Image.Exif()
    tags.update({274: 6, 272: "Model One"})
    jpeg = by_pillow(blocks(PAINTS), "JPEG", quality=98, subsampling=0, exif=tags, icc_profile=SWAPPED)
    picture = load(bytes(imagecodecs.jpegxl_encode_jpeg(jpeg)))
    assert_close(picture.pixels, load(jpeg).pixels, 3)
    assert picture.metadata.camera == "Model One"


@pytest.mark.parametrize(
    ("name", "code_points"),
    [
        ("RGB_D65_202_Rel_PeQ", (9, 16)),
        ("RGB_D65_202_Rel_HLG", (9, 18)),
        ("RGB_D65_DCI_Rel_SRG", (12, 13)),
        ("RGB_D65_SRG_Rel_Lin", (1, 8)),
    ],
)
def test_a_named_space_looks_as_it_does_in_png(cjxl, name, code_points):
    samples = noise(8, 8, 3, dtype=np.uint16)
    data = cjxl(
        b"P6 8 8 65535\n" + samples.astype(">u2").tobytes(), "ppm", "-d", "0", "-x", f"color_space={name}"
    )
    assert_close(load(data).pixels, load(png(samples, 16, 2, cICP=bytes([*code_points, 0, 1]))).pixels)


def test_linear_floats_keep_their_highlights():
    light = np.array([[[0.18] * 3, [40, 2, 0.5]]], np.float32)
    picture = load(bytes(imagecodecs.jpegxl_encode(light, lossless=True)))
    assert_close(picture.pixels, srgb(light), 1e-4)
    assert_close(picture.file_values(1, 0), light[0, 1], 1e-4)
    assert picture.display_range == (0, 1)


@pytest.mark.parametrize(
    "flags", [["-d", "0"], ["-d", "0.3"], ["-d", "0.3", "-p", "--group_order=1"]], ids=str
)
def test_an_animation_has_its_frames_delays_and_plays(cjxl, flags):
    frames = [np.zeros((40, 300, 3), np.uint8) + colour for colour in PAINTS[0]]
    frames[2][:, :200] = frames[1][:, :200]  # so that only a part is stored
    first, *others = (Image.fromarray(frame).convert("RGBA") for frame in frames)
    # Unless a part is blended over the frame before, cjxl 0.7 puts it on black.
    source = by_pillow(first, "PNG", save_all=True, append_images=others, duration=[50, 200, 1500], blend=1)
    data = cjxl(source, "png", *flags)
    with Animation(data) as animation:
        assert (len(animation), animation.plays) == (3, 0)
        for index in 2, 0, 1:
            picture, delay = animation.frame(index)
            assert_close(picture.pixels[20, 50::200, :3], frames[index][20, 50::200], 4)
            assert (delay, picture.animated) == (pytest.approx((0.05, 0.2, 1.5)[index]), True)
    with pytest.raises(ViewerError, match="cut off"):
        load(data[:-5])
    assert load(data[:-5], partial=True).pages == 2


@pytest.mark.parametrize("name", FILES)
def test_a_conformance_file_agrees_with_djxl(name, tmp_path):
    path = shared(f"more_formats/jxl/{name}")
    picture = load(path)
    assert picture.warnings == ()
    if name == "sunset_logo.jxl":  # It scales 10 bits wrongly in all but floats.
        tool("djxl", path, tmp_path / "theirs.npy")
        assert_close(picture.pixels / 65535, np.load(tmp_path / "theirs.npy")[0].clip(0, 1), 1e-3)
        return
    # Asked for sRGB, it converts lossy files. The others' PNGs carry the profile, which libpng reads for us.
    space = ["--color_space=Gra_D65_Rel_SRG"] if name == "grayscale.jxl" else []
    depth = ["--bits_per_sample=16"] if picture.pixels.dtype == np.uint16 else []
    tool("djxl", path, tmp_path / "theirs.png", *space, *depth)
    theirs = load(min(tmp_path.glob("theirs*"))).pixels  # An animation's frames may be numbered.
    if name == "cmyk_layers.jxl":  # It drops the black, and the profile; what is left shows where colour is.
        paper = (theirs == 255).all(axis=2)
        assert (picture.pixels[~paper][:, :3].min(axis=1) < 255).mean() > 0.99
        assert picture.pixels[20:80, 134:244, :3].max(axis=2).min() < 40  # the word "black"
        assert np.median(picture.pixels[paper]) == 255
    elif name == "alpha_premultiplied.jxl":  # It leaves the colours multiplied.
        assert np.abs(as_seen(picture.pixels) - straight_rgba(theirs)).mean() < 0.5
    else:
        assert np.percentile(np.abs(as_seen(picture.pixels) - as_seen(theirs)), 99.9) <= 2


@pytest.mark.parametrize(("scale", "white"), [(1, 1), (100, 300)], ids=["picture", "measurements"])
def test_floats_in_srgb_are_not_stretched_to_a_highlight(cjxl, scale, white):
    values = PAINTS.astype("<f4") / 255
    values[0, 0] = 3
    data = cjxl(b"PF\n3 2\n-1.0\n" + (values * scale)[::-1].tobytes(), "pfm", "-d", "0")
    assert load(data).display_range == (0, white)


def with_a_layer(side):
    """A codestream of 8x8 as far as the header of its one frame, which is `side` pixels square."""
    size, defaults = [(1, 1), (0, 5), (1, 3)], [(1, 1), (1, 1), (0, 5)]
    frame = [(0, 1), (0, 2), (0, 1), (0, 2), (0, 2), (3, 3), (2, 3), (0, 2)]  # as by default, but for:
    crop = [(1, 1), (0, 10), (0, 10), *[(2, 2), (side - 2304, 14)] * 2]
    rest = [(0, 2), (1, 1), (0, 2), (1, 1), (0, 2), (0, 64)]
    digits = "".join(f"{value:0{bits}b}"[::-1] for value, bits in size + defaults + frame + crop + rest)
    return b"\xff\x0a" + int(digits[::-1], 2).to_bytes(len(digits) // 8 + 1, "little")


def test_a_layer_far_larger_than_its_canvas_is_refused_and_a_lesser_one_counts_towards_the_limit(monkeypatch):
    with pytest.raises(ViewerError, match="16000x16000 is far larger than its canvas of 8x8"):
        load(with_a_layer(16000))
    monkeypatch.setattr("viewer.images.readers.reader._ANY_FRAME", 10**7)
    with pytest.raises(ViewerError, match="2400x2400 is over the limit"):
        load(with_a_layer(2400), max_pixels=99)
