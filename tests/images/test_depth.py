"""Samples arrive at the file's depth, whatever the layout."""

import io
import struct

import cv2
import imagecodecs
import numpy as np
import pytest
import tifffile
from images.makers import (
    SIX_COLOURS,
    assert_close,
    blocks,
    by_pillow,
    centres,
    noise,
    packed_rows,
    plain_tiff,
    png,
    tiff,
)
from PIL import Image

from viewer.images.load import load

GREYS = np.array([[0, 256, 32768, 65535]], np.uint16)
DEEP = noise(20, 35, 4, dtype=np.uint16)
SHALLOW = noise(20, 35, 4)


def same(data, expected, **options):
    np.testing.assert_array_equal(load(data, **options).pixels, expected, strict=True)


@pytest.mark.parametrize("data", [png(GREYS, 16, 0), tiff(GREYS, byteorder=">")], ids=["PNG", "TIFF"])
def test_16_bit_grey_is_not_shown_white(data):
    picture = load(data)
    same(data, GREYS)
    assert np.rint(picture.pixels / 257).tolist() == [[0, 1, 128, 255]]
    assert (picture.depth, picture.display_range) == ("16-bit grey", (0, 1))


@pytest.mark.parametrize(("channels", "colour_type"), [(2, 4), (3, 2), (4, 6)])
def test_16_bit_colour_png_keeps_its_low_bytes(channels, colour_type):
    same(png(DEEP[..., :channels], 16, colour_type), DEEP[..., :channels])


@pytest.mark.parametrize("bits", [1, 2, 4, 8, 16])
def test_a_transparent_grey_is_clear_at_every_depth(bits):
    top, white = (1 << bits) - 1, 65535 if bits == 16 else 255
    pixels = load(png([[0, top, top - 1]], bits, 0, tRNS=struct.pack(">H", top))).pixels
    assert pixels.tolist() == [[[0, white], [white, 0], [white - white // top, white]]]


@pytest.mark.parametrize("bits", [8, 16])
def test_a_transparent_colour_must_match_in_every_bit(bits):
    pixels = load(png([[[1, 2, 3], [1, 2, 4]]], bits, 2, tRNS=struct.pack(">3H", 1, 2, 3))).pixels
    assert pixels[0, :, 3].tolist() == [0, (1 << bits) - 1]


def test_palette_entries_may_be_clear_and_half_clear():
    data = png([[0, 1, 2]], 2, 3, PLTE=SIX_COLOURS[0].tobytes(), tRNS=bytes([0, 128]))
    assert load(data).pixels.tolist() == [[[255, 0, 0, 0], [0, 255, 0, 128], [0, 0, 255, 255]]]


def test_a_pngs_huge_or_damaged_text_is_ignored():
    data = png(SIX_COLOURS // 2, 8, 2, tEXt=b"a\0" + b"x" * 9_000_000)
    same(data.replace(b"xxxx", b"xxxy", 1), SIX_COLOURS // 2)


@pytest.mark.parametrize("pixels", [SHALLOW, DEEP, DEEP / np.float32(65535)], ids=lambda p: p.dtype.name)
@pytest.mark.parametrize("planar", [False, True])
@pytest.mark.parametrize(
    "layout",
    [
        {"byteorder": ">"},
        {"tile": (16, 16), "compression": "lzw", "predictor": True},
        {"rowsperstrip": 3, "compression": "packbits"},
        {"bigtiff": True, "compression": "zstd"},
    ],
    ids=str,
)
def test_tiff_layouts_give_the_same_pixels(pixels, planar, layout):
    stored, order = (np.moveaxis(pixels, 2, 0), "separate") if planar else (pixels, "contig")
    same(tiff(stored, photometric="rgb", planarconfig=order, extrasamples=["unassalpha"], **layout), pixels)


@pytest.mark.parametrize("bits", [1, 2, 4, 8, 10, 12, 14])
@pytest.mark.parametrize("min_is_white", [False, True])
def test_packed_tiff_greys_reach_full_scale(bits, min_is_white):
    top, white = (1 << bits) - 1, 255 if bits <= 8 else 65535
    values = np.array([[0, 1, top], [top, top // 2, 0]])
    data = plain_tiff(b"".join(packed_rows(values, bits)), (3, 2), [bits], 0 if min_is_white else 1)
    assert_close(load(data).pixels, (top - values if min_is_white else values) / top * white, 0.5)
    assert load(data).depth == f"{bits}-bit grey"


def test_min_is_white_inverts_grey_but_not_alpha():
    data = tiff(DEEP[..., :2], photometric="miniswhite", extrasamples=["unassalpha"])
    same(data, np.dstack([65535 - DEEP[..., 0], DEEP[..., 1]]))


def test_bits_in_reverse_order_are_read():
    same(plain_tiff(b"\3", (4, 1), [1], 1, FillOrder=[2]), np.array([[255, 255, 0, 0]], np.uint8))


@pytest.mark.parametrize("compression", ["group3", "group4", "tiff_ccitt", "packbits", "tiff_lzw"])
def test_fax_compressions_are_read(compression):
    dots = SHALLOW[..., 0] > 200
    same(by_pillow(dots, "TIFF", compression=compression), dots * np.uint8(255))


@pytest.mark.parametrize(("dtype", "white"), [(np.uint8, 255), (np.uint16, 65535), (np.float32, 1)])
def test_associated_alpha_is_straightened(dtype, white):
    stored = (np.array([[[0.2, 0, 0.4, 0.4], [0, 0, 0, 0]]]) * white).round(3).astype(dtype)
    pixels = load(tiff(stored, photometric="rgb", extrasamples=["assocalpha"])).pixels
    assert_close(pixels / white, [[[0.5, 0, 1, 0.4], [0, 0, 0, 0]]], 0.002)


def test_extra_channels_are_not_taken_for_alpha():
    same(tiff(DEEP, photometric="rgb", extrasamples=["unspecified"]), DEEP[..., :3])
    five = np.dstack([DEEP, DEEP[..., 0]])
    options = {"photometric": "rgb", "planarconfig": "contig", "extrasamples": ["unspecified", "unassalpha"]}
    same(tiff(five, **options), five[..., [0, 1, 2, 4]])


def test_three_unnamed_bands_are_colour():
    same(tiff(DEEP[..., :3], photometric="minisblack", planarconfig="contig"), DEEP[..., :3])


@pytest.mark.parametrize(
    ("bands", "tags"), [(4, []), (8, [(33550, "d", 3, (15, 15, 0))])], ids=["four", "map"]
)
@pytest.mark.parametrize("planes", ["contig", "separate"])
def test_a_satellites_first_three_bands_are_shown_in_colour(bands, tags, planes):
    samples = noise(4, 5, bands, dtype=np.uint16)
    stored = samples if planes == "contig" else samples.transpose(2, 0, 1)
    data = tiff(stored, photometric="minisblack", planarconfig=planes, extratags=tags)
    same(data, samples[..., :3])
    assert load(data).warnings == ()


def test_spectral_bands_show_the_first_and_say_so():
    data = tiff(noise(4, 5, 7), photometric="minisblack", planarconfig="contig")
    same(data, noise(4, 5, 7)[..., 0])
    assert "first of its 7 channels" in load(data).warnings[0]


@pytest.mark.parametrize("dtype", ["i1", "i2", "i4", "u4", "i8", "f2", "f8"])
def test_signed_wide_half_and_double_samples_keep_their_values(dtype):
    values = np.array([[3 if dtype == "u4" else -100, 20], [50, 127]])
    data = tiff(values.astype(dtype), byteorder=">")
    same(data, values.astype(np.float32))
    assert load(data).display_range == (values.min(), 127)


@pytest.mark.parametrize(("scale", "expected"), [(257, 1), (256, 1), (1, 1), (100, 100)])
def test_tiff_palettes_are_looked_up_however_they_are_scaled(scale, expected):
    colours = noise(3, 256).astype(np.uint16)
    pixels = load(tiff(SHALLOW[..., 0], photometric="palette", colormap=colours * scale)).pixels
    assert_close(pixels, colours.T[SHALLOW[..., 0]] * expected)


def test_a_tiff_palette_may_have_alpha():
    image = Image.fromarray(SHALLOW[..., :3]).quantize(16).convert("PA")
    image.putalpha(Image.fromarray(SHALLOW[..., 3]))
    same(by_pillow(image, "TIFF"), np.asarray(image.convert("RGBA")))


@pytest.mark.parametrize("mode", ["RGB", "YCbCr", "CMYK"])
@pytest.mark.parametrize("compression", ["jpeg", "tiff_lzw", "raw"])
def test_tiff_colour_models_give_rgb(mode, compression):
    image = Image.fromarray(blocks(SIX_COLOURS)).convert(mode)
    assert_close(centres(load(by_pillow(image, "TIFF", compression=compression)).pixels), SIX_COLOURS, 4)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_subsampled_ycbcr_tiff_is_read_and_turned_once(orientation):
    data = bytes([0, 80, 160, 240, 128, 128])  # one block: four lumas, then neutral chroma
    tags = {"YCbCrSubSampling": [2, 2], "Orientation": [orientation]}
    grey = plain_tiff(data[:4], (2, 2), [8], 1, Orientation=[orientation])
    assert_close(load(plain_tiff(data, (2, 2), [8, 8, 8], 6, **tags)).pixels[..., 1], load(grey).pixels, 1)


def test_thumbnails_and_masks_are_not_tiff_pages():
    file = io.BytesIO()
    with tifffile.TiffWriter(file) as writer:
        writer.write(SHALLOW[:2, :2, :3], subfiletype=1)
        writer.write(SHALLOW[..., :3])
        writer.write(SHALLOW[..., 0] > 9, subfiletype=4, photometric="mask")
        writer.write(GREYS)
    assert (load(file.getvalue()).pages, load(file.getvalue()).animated) == (2, False)
    same(file.getvalue(), SHALLOW[..., :3])
    same(file.getvalue(), GREYS, page=1)


@pytest.mark.parametrize("suffix", [".ppm", ".pam", ".jp2", ".tif", ".png"])
def test_16_bit_colour_from_another_library_is_exact(suffix):
    pixels = blocks(DEEP[..., :3], 2)
    # OpenCV turns BGR to RGB for every format but PAM.
    stored = pixels if suffix == ".pam" else pixels[..., ::-1]
    options = [cv2.IMWRITE_JPEG2000_COMPRESSION_X1000, 1000] if suffix == ".jp2" else []
    same(cv2.imencode(suffix, stored, options)[1].tobytes(), pixels)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"P2 # a remark\n3 1\n# 7 7\n15\n0 5 # 9\n15", [[0, 85, 255]]),
        (b"P3\n1 1\n1000\n0 200 1000\n", [[[0, 13107, 65535]]]),
        (b"P5\n2 1\n1023\n\0\0\3\xff", [[0, 65535]]),
        (b"P5 2 1 255\n\n ", [[10, 32]]),
        (b"P5\r\n2 1\r\n255\r\n\1\2", [[1, 2]]),
        (b"P1\n2 1\n1 0", [[0, 255]]),
        (b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 2\nMAXVAL 3\nTUPLTYPE GRAYSCALE_ALPHA\nENDHDR\n\1\2", [[[85, 170]]]),
        (b"PF\n1 2\n1.0\n" + struct.pack(">6f", 1, 2, 3, 4, 5, 6), [[[4, 5, 6]], [[1, 2, 3]]]),
        (b"Pf\n2 1\n-1.0\n" + struct.pack("<2f", 0.5, -2), [[0.5, -2]]),
    ],
)
def test_netpbm_worked_examples(data, expected):
    assert load(data).pixels.tolist() == expected


@pytest.mark.parametrize("bits", [4, 12])
@pytest.mark.parametrize("container", ["jp2", "j2k"])
def test_jpeg_2000_of_other_depths_reaches_full_scale(bits, container):
    top, dtype = (1 << bits) - 1, np.uint8 if bits < 8 else np.uint16
    values = noise(20, 20, 3, dtype=dtype, top=top)
    data = imagecodecs.jpeg2k_encode(values, bitspersample=bits, codecformat=container)
    assert_close(load(data).pixels, values / top * np.iinfo(dtype).max, 0.5)


@pytest.mark.parametrize("bits", [10, 12])
def test_deep_avif_keeps_every_level(bits):
    top = (1 << bits) - 1
    values = noise(16, 16, 4, dtype=np.uint16, top=top)
    picture = load(imagecodecs.avif_encode(values, 100, bitspersample=bits, speed=10, numthreads=1))
    assert_close(picture.pixels, values / top * 65535, 0.5)
    assert picture.depth == f"{bits}-bit RGBA"


@pytest.mark.parametrize("mode", ["RGB;16", "RGBA;16", "I;16"])
def test_deep_heic_keeps_more_than_8_bits(mode):
    pillow_heif = pytest.importorskip("pillow_heif")
    ramp = np.tile(np.arange(1023 - 66, 1024, dtype=np.uint16), (64, 1))
    file = io.BytesIO()
    pillow_heif.encode(mode, (67, 64), np.dstack([ramp << 6] * (len(mode) - 3)).tobytes(), file, quality=-1)
    assert_close(np.atleast_3d(load(file.getvalue()).pixels)[..., 0], ramp / 1023 * 65535, 65)


def test_12_bit_and_lossless_jpeg_are_read():
    deep = blocks(SIX_COLOURS.astype(np.uint16) * 16)
    picture = load(imagecodecs.jpeg8_encode(deep, 98, bitspersample=12))
    assert_close(centres(picture.pixels), centres(deep) / 4095 * 65535, 100)
    same(imagecodecs.jpeg8_encode(DEEP[..., 0].copy(), lossless=True, bitspersample=16), DEEP[..., 0])


@pytest.mark.parametrize(
    "options", [{}, {"progressive": True}, {"keep_rgb": True}, {"subsampling": 0}], ids=str
)
def test_jpeg_variants_agree_with_pillow(options):
    data = by_pillow(SHALLOW[..., :3], "JPEG", **options)
    same(data + b"a video or a signature may follow", np.asarray(Image.open(io.BytesIO(data))))


def test_bmp_channels_may_lie_under_any_masks():
    header = struct.pack("<IiiHHI20x3I", 40, 1, 1, 1, 32, 3, 0xFF000000, 0x00000FF0, 0x00FF0000)
    data = b"BM" + struct.pack("<I4xI", 70, 66) + header + struct.pack("<I", 0x0A1E0140)
    assert load(data).pixels.tolist() == [[[10, 20, 30]]]


def test_a_fourth_byte_of_padding_is_not_alpha():
    tga = struct.pack("<2xB9xHHBB", 2, 1, 1, 32, 0) + bytes([30, 20, 10, 0])
    header = struct.pack("<IiiHHI20x4I52x", 108, 1, 1, 1, 32, 3, 0xFF0000, 0xFF00, 0xFF, 0xFF000000)
    bmp = b"BM" + struct.pack("<I4xI", 126, 122) + header + bytes([30, 20, 10, 0])
    assert load(tga).pixels.tolist() == load(bmp).pixels.tolist() == [[[10, 20, 30]]]


def test_fits_is_big_endian_offset_and_bottom_up():
    cards = {"SIMPLE": "T", "BITPIX": 16, "NAXIS": 3, "NAXIS1": 1, "NAXIS2": 2, "NAXIS3": 2, "BZERO": 32768}
    header = "".join(f"{key:8}= {value:>20} / remark".ljust(80) for key, value in cards.items()) + "END"
    data = header.ljust(2880).encode() + struct.pack(">4h", -32768, 1, 2, 3)
    assert load(data).pixels.tolist() == [[32769], [0]]
    assert load(data, page=1).pixels.tolist() == [[32771], [32770]]


def test_a_psd_shows_its_merged_picture():
    header = b"8BPS" + struct.pack(">H6xHIIHH", 1, 3, 2, 3, 8, 3) + bytes(14)
    same(header + np.moveaxis(SIX_COLOURS, 2, 0).tobytes(), SIX_COLOURS)


@pytest.mark.parametrize(("mode", "planes"), [(4, [255] * 4), (9, [255, 128, 128])], ids=["CMYK", "Lab"])
def test_white_is_white_in_a_psd(mode, planes):
    data = b"8BPS" + struct.pack(">H6xHIIHH", 1, len(planes), 1, 1, 8, mode) + bytes(14) + bytes(planes)
    assert load(data).pixels.tolist() == [[[255, 255, 255]]]


@pytest.mark.parametrize("kind", ["BMP", "DDS", "DIB", "IM", "JPEG2000", "PCX", "PPM", "QOI", "SGI", "TGA"])
def test_pillows_other_formats_are_known_by_content(kind, tmp_path):
    (tmp_path / "mislabelled.jpg").write_bytes(by_pillow(SHALLOW[..., :3], kind))
    same(tmp_path / "mislabelled.jpg", SHALLOW[..., :3])
