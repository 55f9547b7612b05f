"""What AVIF's boxes and ImageJ's descriptions say about their pictures."""

import struct

import numpy as np
import pytest
from images.makers import PAINTS, assert_close, blocks, by_pillow, centres, exif, noise, tiff, tool

from viewer.images.load import load


def avif_with(kind, body, turned=False):
    """A lossless file in which a property takes the place of `pixi`, and of its mark of being inessential."""
    data = by_pillow(
        blocks(PAINTS), "AVIF", quality=100, subsampling="4:4:4", **({"exif": exif(6)} if turned else {})
    )
    start = data.index(b"pixi") - 4
    old = int.from_bytes(data[start : start + 4])
    growth = len(body) + 8 - old
    data = bytearray(data[:start] + (len(body) + 8).to_bytes(4) + kind + body + data[start + old :])
    places = [data.index(name) - 4 for name in (b"meta", b"iprp", b"ipco")]
    for place in [*places, data.index(b"iloc") + 18]:
        data[place : place + 4] = (int.from_bytes(data[place : place + 4]) + growth).to_bytes(4)
    return bytes(data)


@pytest.mark.parametrize("turned", [False, True])
def test_an_avif_is_cropped_before_it_is_turned(turned):
    aperture = struct.pack(">4IiIiI", 32, 1, 16, 1, 16, 2, -8, 1)
    expected = blocks(PAINTS[:1, 1:])
    assert_close(load(avif_with(b"clap", aperture, turned)).pixels, np.rot90(expected, -turned), 2)


@pytest.mark.parametrize(
    ("kind", "value", "expected"),
    [(b"irot", 1, np.rot90(PAINTS)), (b"imir", 1, PAINTS[:, ::-1])],
    ids=range(2),
)
def test_an_avifs_turn_counts_though_it_is_not_marked_essential(kind, value, expected):
    assert_close(centres(load(avif_with(kind, bytes([value]))).pixels), expected, 2)


def test_an_avifs_wide_pixels_are_made_square():
    assert load(avif_with(b"pasp", struct.pack(">II", 2, 1))).pixels.shape == (32, 96, 3)


def imagej(planes, axes, **description):
    options = {name: description.pop(name) for name in ("truncate", "byteorder") if name in description}
    return tiff(planes, imagej=True, metadata={"axes": axes, **description}, **options)


@pytest.mark.parametrize("truncate", [False, True], ids=["listed", "one directory"])
def test_a_composite_is_one_colour_page_for_each_slice(truncate):
    slices = np.stack([PAINTS, PAINTS[::-1]])
    data = imagej(slices.transpose(0, 3, 1, 2), "ZCYX", mode="composite", truncate=truncate)
    assert load(data).pages == 2
    assert_close([load(data, page=page).pixels for page in range(2)], slices)


def test_a_composite_adds_its_channels_in_their_own_colours_and_ranges():
    ramp = np.arange(256, dtype=np.uint8)
    tables = [np.stack([0 * ramp, ramp, 0 * ramp]), np.stack([ramp, ramp, ramp])]
    planes = np.array([[[100, 200, 300, 999]], [[0, 0, 2000, 0]]], np.uint16)
    data = imagej(planes, "CYX", mode="composite", LUTs=tables, Ranges=(100.0, 300.0, 0.0, 4000.0))
    assert_close(load(data).pixels / 65535, [[(0, 0, 0), (0, 0.5, 0), (0.5, 1, 0.5), (0, 1, 0)]], 0.001)


def test_channels_that_are_not_a_composite_are_pages_in_colour_or_grey():
    planes = PAINTS.transpose(2, 0, 1)
    assert_close(load(imagej(planes, "CYX", mode="color"), page=1).pixels, PAINTS * [0, 1, 0])
    assert_close(load(imagej(planes, "CYX", mode="grayscale"), page=1).pixels, PAINTS[..., 1])


@pytest.mark.parametrize("byteorder", "<>")
def test_slices_after_the_only_directory_are_found_and_open_at_the_stated_range(byteorder):
    stack = noise(5, 4, 6, dtype=np.uint16)
    picture = load(imagej(stack, "ZYX", truncate=True, byteorder=byteorder, min=0.0, max=13107.0), page=4)
    assert_close(picture.pixels, stack[4])
    assert (picture.pages, picture.display_range) == (5, (0, 0.2))
    assert_close(load(tiff(stack, truncate=True, photometric="minisblack"), page=3).pixels, stack[3])


@pytest.mark.parametrize("layout", ["yuv420p", "yuv422p"])
@pytest.mark.parametrize("width", [47, 48])
def test_subsampled_jpeg_2000_keeps_its_colours_in_place(layout, width, tmp_path):
    (tmp_path / "a.png").write_bytes(by_pillow(blocks(PAINTS)[:31, :width], "PNG"))
    full_range = "-vf", "scale=out_range=full", "-pix_fmt", layout
    tool("ffmpeg", "-i", tmp_path / "a.png", *full_range, tmp_path / "a.jp2")
    assert_close(centres(load(tmp_path / "a.jp2").pixels), PAINTS, 4)
