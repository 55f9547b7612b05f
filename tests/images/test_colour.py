"""Profiles, inks and Lab become sRGB."""

import io
import struct

import imagecodecs
import numpy as np
import pytest
import tifffile
from images.makers import (
    BLACK_PRESS,
    LINEAR_GREY,
    LINEAR_RGB,
    PAINTS,
    PLAIN_SRGB,
    SIX_COLOURS,
    SWAPPED,
    assert_close,
    blocks,
    by_pillow,
    centres,
    hdr_profile,
    iccp,
    lifted_profile,
    linear,
    noise,
    png,
    press,
    srgb,
    tiff,
)
from PIL import Image, ImageCms
from skimage.color import lab2rgb

from viewer.images.load import load

MUTED = SIX_COLOURS // 2 + 60
INKS = np.array([[(0, 0, 0, 0), (255, 0, 0, 0), (0, 0, 0, 255)]], np.uint8)


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "WEBP", "AVIF"])
def test_a_profile_that_swaps_channels_is_applied(kind):
    options = {"quality": 100} if kind in ("JPEG", "WEBP", "AVIF") else {}
    picture = load(by_pillow(blocks(MUTED), kind, icc_profile=SWAPPED, **options))
    assert_close(centres(picture.pixels), MUTED[..., ::-1], 3)
    assert (picture.profile, picture.warnings) == ("Red and blue swapped", ())


def test_a_profile_split_over_jpeg_segments_is_joined():
    data = by_pillow(blocks(MUTED), "JPEG", quality=98, icc_profile=SWAPPED + bytes(100_000))
    assert_close(centres(load(data).pixels), MUTED[..., ::-1], 3)


def test_a_profile_in_heic_is_applied():
    pillow_heif = pytest.importorskip("pillow_heif")
    file = io.BytesIO()
    pillow_heif.encode("RGB", (96, 64), blocks(MUTED, 32).tobytes(), file, quality=95, icc_profile=SWAPPED)
    assert_close(centres(load(file.getvalue()).pixels, 32), MUTED[..., ::-1], 3)


def test_a_profile_in_bmp_is_applied():
    header = struct.pack("<IiiHH40x4s52xII4x", 124, 1, 1, 1, 24, b"DEBM", 128, len(SWAPPED))
    data = b"BM" + struct.pack("<I4xI", 0, 138) + header + bytes([60, 120, 180, 0]) + SWAPPED
    assert_close(load(data).pixels, [[[60, 120, 180]]], 1)


@pytest.mark.parametrize("scale", [1, 257])
def test_a_profile_in_jpeg_2000_is_applied_once(scale):
    pixels = blocks(MUTED) * (np.uint8 if scale == 1 else np.uint16)(scale)
    data = bytes(imagecodecs.jpeg2k_encode(pixels, codecformat="jp2"))
    outer, inner = data.index(b"jp2h") - 4, data.index(b"colr") - 4
    box = struct.pack(">I4s3B", 11 + len(SWAPPED), b"colr", 2, 0, 0) + SWAPPED
    length = int.from_bytes(data[outer : outer + 4]) + len(box) - 15
    data = data[:outer] + length.to_bytes(4) + data[outer + 4 : inner] + box + data[inner + 15 :]
    assert_close(load(data).pixels, pixels[..., ::-1], scale)


def test_a_profile_applies_to_a_palette_and_leaves_alpha():
    data = png([[0, 1]], 1, 3, iCCP=iccp(SWAPPED), PLTE=MUTED[0, :2].tobytes(), tRNS=b"\x40")
    assert_close(load(data).pixels, [[[60, 60, 187, 64], [60, 187, 60, 255]]], 1)


def test_a_profile_keeps_16_bits_of_precision():
    pixels = noise(30, 30, 4, dtype=np.uint16)
    pixels[0, :, :3] = np.arange(30)[:, None] * 20  # Shadows are where a coarse table goes wrong.
    shown = load(png(pixels, 16, 6, iCCP=iccp(LINEAR_RGB))).pixels
    assert shown.dtype == np.uint16
    assert_close(shown[0, :, :3], srgb(pixels[0, :, :3] / 65535) * 65535, 8)
    assert_close(shown[..., :3], srgb(pixels[..., :3] / 65535) * 65535, 200)
    assert_close(shown[..., 3], pixels[..., 3])


def test_a_linear_float_picture_is_encoded_and_keeps_its_highlights():
    light = np.array([[[0.18] * 3, [4.0] * 3, [np.nan] * 3]], np.float32)
    picture = load(tiff(light, photometric="rgb", iccprofile=LINEAR_RGB))
    assert_close(picture.pixels[:, :2], srgb(light[:, :2]), 0.001)
    assert picture.display_range == (0, 1)


@pytest.mark.parametrize("profile", [LINEAR_GREY, LINEAR_RGB], ids=["grey profile", "RGB profile"])
@pytest.mark.parametrize(("dtype", "white"), [(np.uint8, 255), (np.uint16, 65535), (np.float32, 1)])
def test_grey_under_a_profile_stays_grey_and_keeps_alpha(profile, dtype, white):
    stored = (np.array([[[0, 1], [0.2, 0.4], [1, 0]]]) * white).astype(dtype)
    picture = load(tiff(stored, photometric="minisblack", extrasamples=["unassalpha"], iccprofile=profile))
    assert picture.pixels.dtype == dtype
    assert_close(picture.pixels / white, [[[0, 1], [srgb(0.2), 0.4], [1, 0]]], 0.002)


def test_an_srgb_profile_changes_no_value():
    pixels = noise(20, 20, 3, dtype=np.uint16)
    for profile in PLAIN_SRGB, ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes():
        assert_close(load(png(pixels, 16, 2, iCCP=iccp(profile))).pixels, pixels)


@pytest.mark.parametrize("profile", [BLACK_PRESS, LINEAR_GREY, b"nonsense", SWAPPED[:200]], ids=range(4))
@pytest.mark.parametrize("kind", ["PNG", "TIFF"])
def test_a_wrong_profile_warns_and_is_shown_as_srgb(profile, kind):
    picture = load(by_pillow(MUTED, kind, icc_profile=profile), name="odd")
    assert_close(picture.pixels, MUTED)
    (warning,) = picture.warnings
    assert warning.startswith("odd: the colour profile") and warning.endswith("shown as sRGB")


@pytest.mark.parametrize("kind", ["JPEG", "TIFF", "JPEG2000"])
def test_no_ink_is_white_and_full_cyan_is_cyan(kind):
    image = Image.frombytes("CMYK", (48, 16), blocks(INKS).tobytes())
    assert_close(centres(load(by_pillow(image, kind)).pixels), [[(255,) * 3, (0, 255, 255), (0,) * 3]], 2)


@pytest.mark.parametrize(
    "scale", [np.uint8(1), np.uint16(257), np.float32(1 / 255)], ids=["8", "16", "float"]
)
@pytest.mark.parametrize(("profile", "cyan"), [(None, (0, 255, 255)), (BLACK_PRESS, (0, 0, 0))], ids=[0, 1])
def test_cmyk_keeps_alpha_and_depth_with_or_without_a_press(scale, profile, cyan):
    stored = np.dstack([INKS, np.array([[10, 20, 30]], np.uint8)]) * scale
    options = {"photometric": "separated", "planarconfig": "contig", "extrasamples": ["unassalpha"]}
    pixels = load(tiff(stored, iccprofile=profile, **options)).pixels
    assert pixels.dtype == scale.dtype
    assert_close(pixels / scale, [[(255, 255, 255, 10), (*cyan, 20), (0, 0, 0, 30)]], 1)


def test_cmyk_with_an_rgb_profile_warns_and_uses_plain_inks():
    picture = load(tiff(INKS, photometric="separated", iccprofile=SWAPPED))
    assert picture.pixels[0, 1].tolist() == [0, 255, 255]
    assert "is for RGB pictures" in picture.warnings[0]


@pytest.mark.parametrize("photometric", ["cielab", "icclab"])
@pytest.mark.parametrize(("dtype", "unit"), [(np.uint8, 1), (np.uint16, 256)])
def test_lab_gives_the_published_colours(photometric, dtype, unit):
    # White, a mid grey, and sRGB's red and blue under D50, as CSS Color 4 gives them, to whole numbers.
    lab = np.array([[(100, 0, 0), (50, 0, 0), (54.29, 81, 70), (29.57, 68, -112)]])
    white = np.iinfo(dtype).max
    stored = np.rint(lab * (white / 100, unit, unit)).astype(int)
    stored[..., 1:] += 128 * unit * (photometric == "icclab")
    grey = lab2rgb([50.0, 0, 0]) * 255
    pixels = load(tiff(stored.astype(dtype), photometric=photometric)).pixels / white * 255
    assert_close(pixels, [[(255, 255, 255), grey, (255, 0, 0), (0, 0, 255)]], 4)


@pytest.mark.parametrize("kind", ["PNG", "AVIF", "HEIC"])
def test_display_p3_named_by_code_points_is_converted(kind):
    pixels = np.full((64, 64, 3), (200, 100, 50), np.uint8)
    if kind == "PNG":
        data = png(pixels, 8, 2, cICP=bytes([12, 13, 0, 1]))
    elif kind == "AVIF":
        data = imagecodecs.avif_encode(pixels, 99, speed=10, primaries=12, transfer=13, numthreads=1)
    else:
        file, space = io.BytesIO(), {"color_primaries": 12, "transfer_characteristics": 13}
        pytest.importorskip("pillow_heif").encode(
            "RGB", (64, 64), pixels.tobytes(), file, quality=95, **space
        )
        data = file.getvalue()
    # The well-known matrix from linear P3 to linear sRGB.
    matrix = np.array([[1.2249, -0.2249, 0], [-0.0421, 1.0421, 0], [-0.0196, -0.0786, 1.0983]])
    light = ((pixels[0, 0] / 255 + 0.055) / 1.055) ** 2.4
    assert_close(load(data).pixels[32, 32], srgb(matrix @ light) * 255, 2)
    assert load(data).profile == "Display P3"


@pytest.mark.parametrize(
    ("transfer", "grey", "white"), [(16, 0.38, 0.58), (18, 0.38, 0.75)], ids=["PQ", "HLG"]
)
def test_hdr_greys_land_where_bt_2408_puts_them(transfer, grey, white):
    signal = np.rint(np.array([[0, grey, white, 0.9, 1]]) * 65535)
    data = png(np.dstack([signal] * 3), 16, 2, cICP=bytes([9, transfer, 0, 1]))
    shown = load(data).pixels[0, :, 1] / 65535
    assert_close(shown[:2], [0, srgb(26 / 203)], 0.01)  # An 18% grey card is 26 cd/m².
    assert 0.9 < shown[2] < shown[3] < shown[4] < 1


@pytest.mark.parametrize(
    "scale", [np.uint8(1), np.uint16(257), np.float32(1 / 255)], ids=["8", "16", "float"]
)
def test_a_press_is_shown_by_its_perceptual_table(scale):
    # Half ink is half-way from paper to full ink, whose L* is 0 under that intent and 80 under the others.
    half_ink = np.array([[(0, 0, 0, 128)]], np.uint8) * scale
    pixels = load(
        tiff(half_ink, photometric="separated", planarconfig="contig", iccprofile=press(0, 204, 204))
    ).pixels
    assert_close(pixels[0, 0] / scale, lab2rgb([49.8, 0, 0]) * 255, 3)


def test_a_profiles_black_level_counts_once_in_16_bits_as_in_floats():
    pixels = noise(4, 4, 3, dtype=np.uint16) // 4 + 20000
    lifted = lifted_profile(0.3)  # Little CMS would bring a black under L* 50 down to zero.
    deep = load(tiff(pixels, iccprofile=lifted)).pixels
    floats = load(tiff(pixels / np.float32(65535), photometric="rgb", iccprofile=lifted)).pixels
    assert_close(deep / 65535, floats, 0.001)


SRGB_TO_ADOBE = np.array([[0.71513, 0.28487, 0], [0, 1, 0], [0, 0.04116, 0.95884]])
ADOBE_PAINTS = np.rint(255 * (linear(PAINTS[:1]) @ SRGB_TO_ADOBE.T) ** (256 / 563))


@pytest.mark.parametrize("kind", ["JPEG", "TIFF", "PNG"])
@pytest.mark.parametrize(
    ("main", "photo", "is_adobe"),
    [
        ({}, {40961: 65535, 40965: {1: "R03"}}, True),
        ({319: (0.64, 0.33, 0.21, 0.71, 0.15, 0.06)}, {40961: 65535}, True),
        ({}, {40961: 2}, True),
        ({}, {40961: 65535, 40965: {1: "R98"}}, False),
        ({}, {40961: 1, 40965: {1: "R03"}}, False),
    ],
    ids=["index", "primaries", "two", "uncalibrated", "edited"],
)
def test_a_camera_may_state_adobe_rgb_in_exif_alone(kind, main, photo, is_adobe):
    tags = Image.Exif()
    tags.update(main | {34665: photo})
    stored = blocks(np.array(ADOBE_PAINTS, np.uint8))
    options = {"quality": 100, "subsampling": 0} if kind == "JPEG" else {}
    data = by_pillow(stored, kind, exif=tags.tobytes(), **options)
    if kind == "TIFF":  # Pillow's writer empties nested directories; but an EXIF block is a TIFF file too.
        layout = {256: 48, 257: 16, 258: (8, 8, 8), 262: 2, 273: 0, 277: 3, 278: 16, 279: stored.size}
        (whole := Image.Exif()).update(layout | main | {34665: photo})
        data = whole.tobytes()[6:] + stored.tobytes()
        with tifffile.TiffFile(file := io.BytesIO(data)) as made:
            made.pages[0].tags["StripOffsets"].overwrite(len(data) - stored.size)
        data = file.getvalue()
    assert_close(centres(load(data).pixels), PAINTS[:1] if is_adobe else ADOBE_PAINTS, 3)
    assert_close(
        centres(load(by_pillow(stored, kind, exif=tags.tobytes(), icc_profile=PLAIN_SRGB, **options)).pixels),
        ADOBE_PAINTS,
        1,
    )


def hundred_thousandths(*numbers):
    return struct.pack(f">{len(numbers)}I", *(round(number * 100_000) for number in numbers))


LINEAR_GAMMA = {"gAMA": hundred_thousandths(1)}
SWAPPED_PRIMARIES = {"cHRM": hundred_thousandths(0.3127, 0.329, 0.15, 0.06, 0.3, 0.6, 0.64, 0.33)}


@pytest.mark.parametrize(
    ("chunks", "expected"),
    [
        (LINEAR_GAMMA, 255 * srgb(PAINTS / 255)),
        ({"gAMA": hundred_thousandths(1 / 1.8)}, 255 * srgb((PAINTS / 255) ** 1.8)),
        ({"gAMA": hundred_thousandths(1 / 2.2)}, PAINTS),
        ({"gAMA": bytes(4), "cHRM": bytes(32)}, PAINTS),
        (SWAPPED_PRIMARIES, PAINTS[..., ::-1]),
        (LINEAR_GAMMA | SWAPPED_PRIMARIES, 255 * srgb(PAINTS[..., ::-1] / 255)),
        (LINEAR_GAMMA | SWAPPED_PRIMARIES | {"sRGB": b"\0"}, PAINTS),
        (LINEAR_GAMMA | {"iCCP": iccp(SWAPPED)}, PAINTS[..., ::-1]),
        (LINEAR_GAMMA | {"iCCP": iccp(SWAPPED), "cICP": bytes([1, 13, 0, 1])}, PAINTS),
        ({"cICP": bytes([1, 13, 0, 0])}, (PAINTS - 16) * (255 / 219)),
        ({"cICP": bytes([1, 4, 0, 1])}, 255 * srgb((PAINTS / 255) ** 2.2)),
    ],
    ids=range(11),
)
@pytest.mark.parametrize("bits", [8, 16])
def test_a_pngs_colour_chunks_count_in_the_standards_order(chunks, expected, bits):
    scale = 257 if bits == 16 else 1
    picture = load(png(PAINTS.astype(int) * scale, bits, 2, **chunks))
    assert_close(picture.pixels / scale, expected, 1.1)
    assert picture.warnings == ()


@pytest.mark.parametrize("primaries", [1, 4, 5, 6, 7, 8, 9, 10, 11, 12, 22])
def test_grey_stays_grey_under_any_primaries(primaries):
    assert_close(load(png([[[128] * 3]], 8, 2, cICP=bytes([primaries, 13, 0, 1]))).pixels, [[[128] * 3]])


@pytest.mark.parametrize(
    "chunks", [{"cICP": bytes([99, 13, 0, 1])}, {"cHRM": hundred_thousandths(*[0.3] * 8)}]
)
def test_impossible_colours_warn_and_are_shown_as_srgb(chunks):
    picture = load(png(PAINTS, 8, 2, **chunks))
    assert_close(picture.pixels, PAINTS)
    assert "shown as sRGB" in picture.warnings[0]


@pytest.mark.parametrize(
    ("profile", "transfer"),
    [
        (hdr_profile("Anything", bytes([1, 16, 0, 1])), 16),
        (hdr_profile("Anything", bytes([1, 18, 0, 1])), 18),
        (hdr_profile("RGB_D65_SRG_Rel_PeQ"), 16),
        (hdr_profile("Rec. ITU-R BT.2100 PQ"), 16),
        (hdr_profile("Rec. ITU-R BT.2100 HLG"), 18),
        (hdr_profile("COMPQ monitor"), 13),
    ],
    ids=range(6),
)
def test_hdr_stated_by_a_profile_looks_as_it_does_by_code_points(profile, transfer):
    signal = noise(5, 5, 3, dtype=np.uint16)
    expected = load(png(signal, 16, 2, cICP=bytes([1, transfer, 0, 1]))).pixels
    assert_close(load(png(signal, 16, 2, iCCP=iccp(profile))).pixels, expected)
