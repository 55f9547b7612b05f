"""Every container's orientation is applied, and only once."""

import io
import struct
import zlib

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
    chunk,
    exif,
    png,
    tiff,
    with_segment,
)
from PIL import Image

from viewer.images.load import load, preview

# How a camera would store the upright picture under each orientation, from the EXIF standard's figure.
STORED = {
    1: lambda a: a,
    2: np.fliplr,
    3: lambda a: np.rot90(a, 2),
    4: np.flipud,
    5: lambda a: a.swapaxes(0, 1),
    6: np.rot90,
    7: lambda a: np.rot90(a, 2).swapaxes(0, 1),
    8: lambda a: np.rot90(a, -1),
}
SIDEWAYS = STORED[6](blocks(SIX_COLOURS))


def assert_upright(source, side=16):
    pixels = load(source).pixels
    assert pixels.shape == (2 * side, 3 * side, 3)
    assert_close(centres(pixels, side) / (257 if pixels.dtype == np.uint16 else 1), SIX_COLOURS, 12)


@pytest.mark.parametrize("orientation", STORED)
@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "TIFF", "AVIF"])
def test_all_eight_orientations_look_alike(kind, orientation):
    data = by_pillow(STORED[orientation](blocks(SIX_COLOURS)), kind, exif=exif(orientation))
    assert_upright(data)
    assert_upright(Image.open(io.BytesIO(data)))


@pytest.mark.parametrize("orientation", STORED)
def test_heic_is_not_turned_again_by_its_exif(orientation):
    pillow_heif = pytest.importorskip("pillow_heif")
    stored, file = STORED[orientation](blocks(SIX_COLOURS, 32)), io.BytesIO()
    pillow_heif.encode("RGB", stored.shape[1::-1], stored.tobytes(), file, quality=90, exif=exif(orientation))
    assert_upright(file.getvalue(), 32)


def test_16_bit_files_are_turned_too():
    deep = SIDEWAYS * np.uint16(257)
    assert_upright(tiff(deep, extratags=[(274, "H", 1, 6, True)]))
    assert_upright(png(deep, 16, 2, eXIf=exif(6)[6:]))


def test_png_exif_may_follow_the_pixels_or_be_text():
    assert_upright(png(SIDEWAYS, 8, 2, after=chunk(b"eXIf", exif(6)[6:])))
    text = f"\nexif\n{len(exif(6)):8}\n{exif(6).hex()}\n".encode()
    assert_upright(png(SIDEWAYS, 8, 2, zTXt=b"Raw profile type exif\0\0" + zlib.compress(text)))


def test_xmp_orients_only_where_exif_is_silent():
    xmp = b'<x:xmpmeta><rdf:Description tiff:Orientation="6"/></x:xmpmeta>'
    assert_upright(by_pillow(SIDEWAYS, "JPEG", xmp=xmp))
    assert_upright(by_pillow(blocks(SIX_COLOURS), "JPEG", xmp=xmp, exif=exif(1)))


@pytest.mark.parametrize(
    "broken",
    [b"Exif\0\0", b"Exif\0\0rubbish here", b"Exif\0\0II*\0\xff\xff\xff\x7f", exif(6)[:20], exif(0), exif(9)],
    ids=range(6),
)
def test_broken_exif_leaves_the_picture_as_stored(broken):
    data = with_segment(by_pillow(blocks(SIX_COLOURS), "JPEG"), 0xE1, broken)
    assert_upright(data)


def test_an_orientation_survives_damage_to_other_tags():
    entries = struct.pack("<HHII", 0x010F, 2, 1 << 30, 1 << 30) + struct.pack("<HHII", 0x0112, 3, 1, 6)
    block = b"Exif\0\0II*\0" + struct.pack("<IH", 8, 500) + entries
    assert_upright(with_segment(by_pillow(SIDEWAYS, "JPEG"), 0xE1, block))


def test_a_phones_second_picture_is_no_page_but_a_stereo_view_is():
    views = [Image.fromarray(blocks(SIX_COLOURS)), Image.new("RGB", (8, 8), "white")]
    data = by_pillow(views[0], "MPO", save_all=True, append_images=views[1:])
    assert_upright(data)
    assert (load(data).pages, load(data).animated) == (1, False)

    second_entry = data.index(b"MPF\0") + 4 + 50 + 16  # past the name, the directory and the first entry
    stereo = data[:second_entry] + struct.pack("<I", 0x020002) + data[second_entry + 4 :]
    assert (load(stereo).pages, load(stereo).animated) == (2, False)
    assert_close(load(stereo, page=1).pixels, np.full((8, 8, 3), 255))


def test_a_large_jpeg_has_a_coarse_upright_preview(tmp_path):
    path = tmp_path / "large.jpg"
    data = imagecodecs.jpeg8_encode(STORED[6](blocks(SIX_COLOURS, 1400)).copy())
    path.write_bytes(with_segment(bytes(data), 0xE1, exif(6)))
    picture, size = preview(path)
    assert size == (4200, 2800)
    assert picture.pixels.shape == (700, 1050, 3)
    assert_close(centres(picture.pixels, 350), SIX_COLOURS, 4)
    assert preview(path, max_pixels=1000) is None
    path.write_bytes(by_pillow(SIX_COLOURS, "JPEG"))
    assert preview(path) is None


def test_a_tiff_pyramid_and_a_jpeg_2000_have_previews(tmp_path):
    large = np.zeros((2801, 4203), np.uint8)
    large[:1400] = 200
    with tifffile.TiffWriter(tmp_path / "pyramid.tif") as writer:
        writer.write(large, extratags=[(274, "H", 1, 4, True)])
        for step in 2, 4, 8:
            writer.write(large[::step, ::step], subfiletype=1)
    (tmp_path / "large.jp2").write_bytes(by_pillow(large[::-1], "JPEG2000"))
    for path in tmp_path.iterdir():
        picture, size = preview(path)
        assert size == (4203, 2801)
        assert picture.pixels.shape == ((701, 1051) if path.suffix == ".tif" else (1401, 2102))
        assert picture.pixels[[100, -100], 500].tolist() == [0, 200]
