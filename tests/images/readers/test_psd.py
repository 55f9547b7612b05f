"""Photoshop's files, built here from Adobe's specification."""

import io
import struct
import zlib

import imagecodecs
import numpy as np
import pytest
from images.makers import PAINTS, SWAPPED, as_seen, assert_close, imagemagick, linear
from PIL import Image
from psd_tools import PSDImage
from psd_tools.constants import Tag
from support import DATA, shared

from viewer.core.errors import ViewerError
from viewer.images.image_file import ImageFile
from viewer.images.load import load
from viewer.images.source import Source

BITMAP, GREY, INDEXED, RGB, CMYK, MULTICHANNEL, DUOTONE, LAB = 0, 1, 2, 3, 4, 7, 8, 9
MERGED_TRANSPARENCY = b"8BIMMtrn" + bytes(4)
SELECTION = {1053: struct.pack(">I", 5)}  # An identifier other than 0 marks a channel that the user made.
NOT_MERGED = {1057: struct.pack(">IBIII", 1, 0, 0, 0, 1)}
FILES = sorted(path.name for path in DATA.glob("more_formats/psd/*")) or ["normal.psd"]


def psd(samples, mode, resources=None, palette=b"", clear=False, compression=0, version=1, width=None):
    planes = np.atleast_3d(samples).transpose(2, 0, 1).astype(samples.dtype.newbyteorder(">"), order="C")
    depth = 1 if mode == BITMAP else 8 * samples.itemsize
    header = struct.pack(
        ">4sH6xHIIHH", b"8BPS", version, len(planes), len(samples), width or samples.shape[1], depth, mode
    )
    block = b"".join(
        struct.pack(">4sHxxI", b"8BIM", number, len(body)) + body + bytes(len(body) % 2)
        for number, body in (resources or {}).items()
    )
    layers = bytes(4 * version + 4) + MERGED_TRANSPARENCY + bytes(4 * version - 4) if clear else b""
    data = zlib.compress(planes.tobytes()) if compression == 2 else planes.tobytes()
    if compression == 1:
        rows = [imagecodecs.packbits_encode(row.tobytes()) for plane in planes for row in plane]
        data = b"".join(len(row).to_bytes(2 * version) for row in rows) + b"".join(rows)
    sections = (
        len(palette).to_bytes(4)
        + palette
        + len(block).to_bytes(4)
        + block
        + len(layers).to_bytes(4 * version)
        + layers
    )
    return header + sections + compression.to_bytes(2) + data


# What each mode stores for a picture, that picture, and what it stores for white.
MODES = {
    GREY: (PAINTS[..., :1], PAINTS[..., :1], [255]),
    DUOTONE: (PAINTS[..., :1], PAINTS[..., :1], [255]),
    RGB: (PAINTS, PAINTS, [255] * 3),
    CMYK: (np.dstack([PAINTS, np.full((2, 3), 255, np.uint8)]), PAINTS, [255] * 4),
    LAB: (np.full((2, 3, 3), (128, 128, 128), np.uint8), np.full((2, 3, 3), 119), [255, 128, 128]),
}


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("scale", [np.uint8(1), np.uint16(257)], ids=["8", "16"])
@pytest.mark.parametrize(("compression", "version"), [(0, 1), (1, 1), (1, 2), (2, 2)])
def test_saved_selections_are_not_alpha_in_any_mode_depth_or_packing(mode, scale, compression, version):
    stored, expected, _ = MODES[mode]
    samples = np.dstack([stored, PAINTS[..., 2]]) * scale
    picture = load(psd(samples, mode, SELECTION, compression=compression, version=version))
    assert (picture.pixels.dtype, picture.format) == (scale.dtype, "PSB" if version == 2 else "PSD")
    assert_close(np.atleast_3d(picture.pixels) / scale, expected, 2)


@pytest.mark.parametrize("mode", MODES)
def test_transparency_has_no_white_halo(mode):
    stored, expected, white = MODES[mode]
    on_white = np.rint(stored * 0.6 + np.multiply(white, 0.4)).astype(np.uint8)
    pixels = load(psd(np.dstack([on_white, np.full((2, 3), 153, np.uint8)]), mode, clear=True)).pixels
    assert_close(pixels, np.dstack([expected, np.full((2, 3), 153)]), 2)


def test_colours_that_were_never_laid_on_white_are_left_alone():
    rgba = np.dstack([PAINTS, np.full((2, 3), 100, np.uint8)])
    assert_close(load(psd(rgba, RGB, clear=True)).pixels, rgba)


@pytest.mark.parametrize(
    ("resources", "expected"), [({}, PAINTS), ({1039: SWAPPED}, PAINTS[..., ::-1])], ids=range(2)
)
def test_32_bits_are_linear_light_in_the_profiles_primaries(resources, expected):
    picture = load(psd(linear(PAINTS), RGB, resources))
    assert_close(picture.pixels * 255, expected, 0.5)
    assert picture.is_linear
    assert_close(load(psd(PAINTS, RGB, resources)).pixels, expected, 1)


def test_a_set_bit_is_black():
    assert load(psd(np.array([[0b10100000]], np.uint8), BITMAP, width=3)).pixels.tolist() == [[0, 255, 0]]


def test_a_palette_may_have_a_clear_entry():
    palette = np.pad(PAINTS[0], ((0, 253), (0, 0))).T.tobytes()
    data = psd(np.array([[2, 0]], np.uint8), INDEXED, {1047: b"\0\2"}, palette)
    assert load(data).pixels.tolist() == [[[*PAINTS[0, 2], 0], [*PAINTS[0, 0], 255]]]


def test_spot_inks_show_the_first_and_say_so():
    picture = load(psd(PAINTS, MULTICHANNEL))
    assert_close(picture.pixels, PAINTS[..., 0])
    assert "first of its 3 inks" in picture.warnings[0]


def unmerged(document, mode):
    """The document's layers, under the white that Photoshop stores when it is told not to merge them."""
    document.save(file := io.BytesIO())
    data = file.getvalue()
    start = 34 + int.from_bytes(data[30:34])
    layers = data[start : start + 4 + int.from_bytes(data[start : start + 4])]
    white = np.full((2, 3, document.channels), 255, np.uint8)
    blank = psd(white, mode, NOT_MERGED)
    return blank[: -white.size - 6] + layers + blank[-white.size - 2 :]


def test_with_no_merged_picture_the_layers_are_composed():
    document = PSDImage.new("RGB", (3, 2))
    document.create_pixel_layer(Image.fromarray(PAINTS))
    document.create_pixel_layer(Image.new("RGB", (1, 1), "black"), top=1, left=1, opacity=128)
    document.create_pixel_layer(Image.new("RGB", (3, 2), "red")).visible = False
    expected = PAINTS.copy()
    expected[1, 1] = 64
    assert_close(load(unmerged(document, RGB)).pixels, expected)


@pytest.mark.parametrize(("mode", "name"), [(GREY, "L"), (DUOTONE, "L"), (CMYK, "CMYK")])
def test_layers_are_composed_in_the_other_modes(mode, name):
    layer = Image.fromarray(PAINTS).convert(name)
    document = PSDImage.new(name, (3, 2))
    document.create_pixel_layer(layer)
    assert_close(load(unmerged(document, mode)).pixels, PAINTS if mode == CMYK else layer, 1)


def test_without_the_extra_the_layers_pixels_show_and_it_is_named(monkeypatch):
    monkeypatch.setattr("psd_tools.composite._compat.HAS_SCIPY", False)
    document = PSDImage.new("RGB", (3, 2))
    document.create_pixel_layer(Image.fromarray(PAINTS))
    above = document.create_pixel_layer(Image.new("RGB", (1, 1)))
    above.tagged_blocks.set_data(Tag.CURVES, version=1, count_map=1, data=[[(0, 0), (200, 100), (255, 255)]])
    above._record.right = above._record.bottom = 0
    picture = load(unmerged(document, RGB))
    assert_close(picture.pixels, PAINTS)
    assert "'psd' extra" in picture.warnings[0]


@pytest.mark.parametrize("compression", [0, 1, 2])
def test_a_cut_off_file_is_refused_not_filled_with_black(compression):
    with pytest.raises(ViewerError, match="cut off"):
        load(psd(PAINTS, RGB, compression=compression)[:-9])


@pytest.mark.parametrize("name", FILES)
def test_a_public_file_agrees_with_imagemagick(name, tmp_path):
    path = shared(f"more_formats/psd/{name}")
    picture = load(path)
    if name == "pixel-layer.psd":  # It has no merged picture, and one layer.
        words = [
            f"{path}[1]",
            "-background",
            "none",
            "-repage",
            "{1}x{0}".format(*picture.pixels.shape),
            "-flatten",
        ]
    else:
        words = [f"{path}[0]", *["-alpha", "off"] * ("8bit_rgba" in name)]  # It takes a selection for alpha.
    imagemagick(*words, tmp_path / "theirs.tif")
    # Before any conversion of colours, which would magnify its rounding.
    ours, theirs = as_seen(stored(path)), as_seen(stored(tmp_path / "theirs.tif"))
    if name == "gray0.psd":  # It leaves grey lying on white.
        ours = ours[..., :1] + 255 - ours[..., 3:]
        theirs = stored(tmp_path / "theirs.tif")[..., :1]
    assert picture.warnings == ()
    assert_close(ours, theirs, 1.5)


def stored(path):
    with ImageFile(Source.of(path)) as file:
        decoded = file.decode(0)
    return decoded.samples * np.uint8(255) if decoded.bits == 1 else decoded.samples


def inks(*rows):
    """Display information, from each channel's colour space, its four numbers, its solidity and its kind."""
    return {1077: struct.pack(">I", 1) + b"".join(struct.pack(">H4HHB", *row) for row in rows)}


CYAN_INK, CLEAR_YELLOW = (0, 0, 65535, 65535, 0, 100, 2), (2, 65535, 65535, 0, 65535, 0, 2)


@pytest.mark.parametrize(("mode", "colours"), [(CMYK, 4), (RGB, 3), (GREY, 1), (MULTICHANNEL, 0)])
def test_spot_inks_print_over_the_paper_and_each_other_but_selections_do_not(mode, colours):
    coverage = np.array([[(0, 0, 0), (255, 0, 0), (51, 0, 255), (255, 255, 0)]], np.uint8)
    stored = np.dstack([np.full((1, 4, colours), 255, np.uint8), 255 - coverage])
    picture = load(psd(stored, mode, SELECTION | inks(CYAN_INK, CLEAR_YELLOW, (0, 65535, 0, 0, 0, 50, 1))))
    assert picture.pixels.tolist() == [[[255, 255, 255], [0, 255, 255], [204, 255, 255], [0, 255, 0]]]


def test_a_solid_ink_hides_the_picture_and_one_from_a_book_takes_its_stand_in():
    stand_in = {1067: struct.pack(">HHIH4H", 1, 1, 5, 7, 5000, 0, 0, 0)}  # L* = 50
    data = psd(
        np.array([[(200, 0, 0, 0)]], np.uint8), RGB, SELECTION | stand_in | inks((3, 1, 2, 3, 4, 100, 2))
    )
    assert_close(load(data).pixels, [[[119] * 3]], 1)
