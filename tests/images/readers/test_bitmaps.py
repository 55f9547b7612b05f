"""Textures, icons, and the old formats that Pillow decodes."""

import struct

import imagecodecs
import numpy as np
import pytest
from images.makers import (
    PAINTS,
    as_seen,
    assert_close,
    blocks,
    by_ffmpeg,
    by_pillow,
    imagemagick,
    linear,
    noise,
    srgb,
    tool,
)
from PIL import Image

from viewer.core.errors import ViewerError
from viewer.images.load import load

RGBA = np.dstack([PAINTS, np.array([[255, 170, 85], [0, 255, 255]], np.uint8)])


def dds(data, size, kind, levels=1, items=1, cube=False, alpha_mode=0):
    """`kind` is a DXGI number, or Direct3D 9's four letters."""
    header = struct.pack(
        "<4s7I44x2I4s40x",
        b"DDS ",
        124,
        0x1007,
        size[1],
        size[0],
        0,
        0,
        levels,
        32,
        4,
        kind if isinstance(kind, bytes) else b"DX10",
    )
    return (
        header
        + (b"" if isinstance(kind, bytes) else struct.pack("<5I", kind, 3, 4 * cube, items, alpha_mode))
        + data
    )


@pytest.mark.parametrize(
    ("kinds", "number", "channels"),
    [
        ((70, 71, 72, b"DXT1"), 1, 4),
        ((73, 74, 75, b"DXT3"), 2, 4),
        ((76, 77, 78, b"DXT5"), 3, 4),
        ((79, 80, b"ATI1"), 4, 1),
        ((82, 83, b"ATI2"), 5, 2),
        ((97, 98, 99), 7, 4),
    ],
    ids=range(6),
)
def test_block_formats_agree_with_bcdec_at_any_size(kinds, number, channels):
    data = (noise(4 * (8 if number in (1, 4) else 16)) | (number == 7) * np.uint8(0x40)).tobytes()
    theirs = np.atleast_3d(imagecodecs.bcn_decode(data, number, shape=(8, 8, channels)[: 2 + (channels > 1)]))
    for kind in kinds:
        assert_close(np.atleast_3d(load(dds(data, (7, 5), kind)).pixels)[..., :channels], theirs[:5, :7], 2)


def test_bc6h_is_linear_light_beyond_white():
    ends = 700 * sum(1 << 10 * place for place in range(6))  # Mode 11 has two plain 10-bit ends.
    half = np.uint16((700 * 64 + 32) * 31 // 64).view(np.float16)
    picture = load(dds((3 | ends << 5).to_bytes(16, "little"), (3, 2), 95))
    assert half > 1
    assert_close(picture.pixels, np.full((2, 3, 3), srgb(half)), 0.001)


@pytest.mark.parametrize(
    ("kind", "samples", "expected"),
    [
        (28, RGBA, RGBA),
        (29, RGBA, RGBA),
        (91, RGBA[..., [2, 1, 0, 3]], RGBA),
        (88, RGBA[..., [2, 1, 0, 3]], PAINTS),
        (11, RGBA * np.uint16(257), RGBA),
        (61, PAINTS[..., 0], PAINTS[..., 0]),
        (49, PAINTS[..., :2], PAINTS * np.array([1, 1, 0], np.uint8)),
        (6, linear(PAINTS), PAINTS),
        (b"q\0\0\0", np.dstack([linear(PAINTS), RGBA[..., 3] / 255]).astype(np.float16), RGBA),
        (85, np.uint16([[0xF800]]), np.uint8([[[255, 0, 0]]])),
        (115, np.uint16([[0xF123]]), np.uint8([[[17, 34, 51]]])),
        (24, np.uint32([[3 << 30 | 1023 << 10]]), np.uint8([[[0, 255, 0]]])),
        (26, np.uint32([[15 << 6 | 14 << 17 | 13 << 27]]), np.uint8([[[255, 188, 137]]])),
        (67, np.uint32([[16 << 27 | 256 | 128 << 9 | 64 << 18]]), np.uint8([[[255, 188, 137]]])),
        (63, np.int8([[-127, 0, 127]]), np.uint8([[0, 128, 255]])),
        (81, np.int8([[[127, 0, 0, 0, 0, 0, 0, 0]]]), np.uint8([[255]])),
    ],
    ids=range(16),
)
def test_plain_formats_give_their_colours(kind, samples, expected):
    assert_close(
        as_seen(load(dds(samples.tobytes(), samples.shape[1::-1], kind)).pixels), as_seen(expected), 0.6
    )


@pytest.mark.parametrize(
    ("kind", "level_bytes"), [(61, [32, 8, 2, 1]), (80, [16, 8, 8, 8])], ids=["R8", "BC4"]
)
@pytest.mark.parametrize("size", [(8, 4), (4, 8)])
def test_an_item_is_found_after_mipmaps_that_stop_at_one_pixel_or_one_block(kind, level_bytes, size):
    def level(value, length):
        return bytes([value] * length if kind == 61 else [value, value, 0, 0, 0, 0, 0, 0] * (length // 8))

    data = b"".join(
        level(99 if at else item, length) for item in range(3) for at, length in enumerate(level_bytes)
    )
    for item in range(3):
        assert (load(dds(data, size, kind, levels=4, items=3), page=item).pixels == item).all()


def test_a_volumes_mipmaps_halve_its_slices_too():
    data = b"".join(bytes([10 * item] * 4 + [10 * item + 1] * 4 + [99]) for item in range(2))
    volume = bytearray(dds(data, (2, 2), 61, levels=2, items=2))
    volume[24], volume[114] = 2, 0x20  # its depth, and the flag of a volume
    assert [load(volume, page=page).pixels.max() for page in range(4)] == [0, 1, 10, 11]


def test_a_cubes_faces_are_pages_and_its_mipmaps_are_not():
    data = b"".join(bytes([face] * 4 + [99]) for face in range(6))
    assert [
        load(dds(data, (2, 2), 61, levels=2, cube=True), page=page).pixels.max() for page in range(6)
    ] == [0, 1, 2, 3, 4, 5]
    with pytest.raises(ViewerError, match="only 6"):
        load(dds(data, (2, 2), 61, levels=2, cube=True), page=6)


def test_a_textures_alpha_may_be_premultiplied():
    assert load(dds(bytes([50, 25, 0, 51]), (1, 1), 28, alpha_mode=2)).pixels.tolist() == [
        [[250, 125, 0, 51]]
    ]


@pytest.mark.parametrize("mode", ["L", "LA", "RGB", "RGBA"])
def test_a_texture_from_pillow_opens(mode):
    image = Image.fromarray(RGBA).convert(mode)
    assert_close(load(by_pillow(image, "DDS")).pixels, image)


def icon(*pictures, kind=1):
    """Each picture is (side, bits, value), and has its top left pixel masked. No depths are listed."""
    bodies = []
    for side, bits, value in pictures:
        palette = bytes([value] * 4) * (1 << bits) if bits <= 8 else b""
        rows = bytes([value]) * (side * bits // 8 * side)
        mask = bytes(4 * side - 4) + b"\x80\0\0\0"
        bodies.append(struct.pack("<IiiHH24x", 40, side, 2 * side, 1, bits) + palette + rows + mask)
    starts = np.cumsum([6 + 16 * len(bodies), *map(len, bodies)])
    entries = (
        struct.pack("<BB6xII", side, side, len(body), start)
        for (side, *_), body, start in zip(pictures, bodies, starts, strict=False)
    )
    return struct.pack("<3H", 0, kind, len(bodies)) + b"".join(entries) + b"".join(bodies)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("kind", [1, 2], ids=["icon", "cursor"])
def test_an_icon_shows_its_deepest_picture_of_the_largest_size(order, kind):
    pictures = [(32, 4, 10), (32, 24, 20), (32, 8, 30), (16, 32, 40)][::order]
    pixels = load(icon(*pictures, kind=kind)).pixels
    assert (pixels.shape, pixels[0, 0, 3], pixels[5, 5].tolist()) == ((32, 32, 4), 0, [20, 20, 20, 255])


def test_an_icon_with_no_alpha_in_its_32_bits_goes_by_its_mask():
    assert load(icon((16, 32, 0))).pixels[0, :2, 3].tolist() == [0, 255]


def test_an_icons_directory_may_give_too_short_a_length():
    data = by_pillow(square := blocks(RGBA[:, :2], 8), "ICO", bitmap_format="bmp", sizes=[(16, 16)])
    assert_close(load(data[:14] + struct.pack("<I", 8) + data[18:]).pixels, square)


@pytest.mark.parametrize("stated_bits", [8, 24])
def test_a_textures_palette_has_a_byte_to_a_pixel(stated_bits):
    header = dds(b"", (3, 2), bytes(4))
    header = header[:80] + struct.pack("<I4xI", 0x20, stated_bits) + header[92:]
    assert_close(load(header + RGBA.tobytes().ljust(1024, b"\0") + bytes(range(6))).pixels, RGBA)


def test_a_mac_icon_shows_its_largest_picture():
    small, large = (by_pillow(np.resize(RGBA, (side, side, 4)), "PNG") for side in (128, 256))
    body = b"".join(
        kind + (len(data) + 8).to_bytes(4) + data for kind, data in ((b"ic07", small), (b"ic08", large))
    )
    assert_close(load(b"icns" + (len(body) + 8).to_bytes(4) + body).pixels, np.resize(RGBA, (256, 256, 4)))


OPAQUE = "-alpha off"
OLD_FORMATS = [
    *(
        ("tga", flags)
        for flags in (
            "",
            "-compress rle",
            "-depth 5",
            f"{OPAQUE} -type palette",
            "-colorspace gray",
            "-orient TopLeft",
        )
    ),
    *(("pcx", f"{OPAQUE} {flags}") for flags in ("-type truecolor", "-type palette", "-monochrome")),
    *(("sgi", flags) for flags in ("", "-compress none", "-depth 16", f"{OPAQUE} -colorspace gray")),
    *(("ras", f"{OPAQUE} {flags}") for flags in ("-type truecolor", "-type palette", "-monochrome")),
    *(("xpm", flags) for flags in ("", "-depth 16 -evaluate add 9", f"{OPAQUE} -monochrome")),
    *(("ico", flags) for flags in ("", f"{OPAQUE} -type palette", f"{OPAQUE} -monochrome")),
    *(("dds", f"-define dds:compression={kind}") for kind in ("dxt1", "dxt5", "none")),
    *((suffix, OPAQUE) for suffix in ("xbm", "pbm", "dib", "dcx", "cur")),
    ("pbm", f"{OPAQUE} -compress none"),
]


@pytest.mark.parametrize(("suffix", "flags"), OLD_FORMATS)
def test_an_old_format_agrees_with_imagemagick(suffix, flags, tmp_path):
    side = 8 if suffix == "ras" else 7  # ImageMagick misreads its own padding there.
    Image.fromarray(blocks(RGBA, side)).save(tmp_path / "source.png")
    imagemagick(tmp_path / "source.png", *flags.split(), path := tmp_path / f"made.{suffix}")
    theirs = np.frombuffer(imagemagick(path, "-auto-orient", "-depth", "8", "rgba:-"), np.uint8)
    assert_close(as_seen(load(path).pixels), as_seen(theirs.reshape(2 * side, 3 * side, 4)), 1.5)


@pytest.mark.parametrize("kind", [1, 3], ids=["BGR", "RGB"])
def test_a_32_bit_sun_raster_has_its_spare_byte_first(kind, tmp_path):
    (path := tmp_path / "a.ras").write_bytes(
        struct.pack(">8I", 0x59A66A95, 1, 1, 32, 4, kind, 0, 0) + bytes([0, 10, 20, 30])
    )
    assert load(path).pixels.tobytes() == by_ffmpeg(path, "rgb24")


@pytest.mark.parametrize("packing", [0, 1], ids=["plain", "runs"])
@pytest.mark.parametrize(
    ("layout", "channels", "dtype"), [("gray", 1, "u1"), ("rgba", 4, "u1"), ("rgb48be", 3, ">u2")]
)
def test_an_sgi_file_from_ffmpeg_keeps_every_bit(layout, channels, dtype, packing, tmp_path):
    pixels = noise(5, 300, channels, dtype=np.dtype(dtype).newbyteorder("="))
    pixels[1:3, 20:220] = pixels[0, 0]
    (tmp_path / "raw").write_bytes(pixels.astype(dtype).tobytes())
    source = "-f", "rawvideo", "-pix_fmt", layout, "-s", "300x5", "-i", tmp_path / "raw"
    tool("ffmpeg", *source, "-rle", packing, path := tmp_path / "a.sgi")
    assert_close(np.atleast_3d(load(path).pixels), pixels)
    with pytest.raises(ViewerError, match="cut off"):
        load(path.read_bytes()[:-40])


def test_pictures_that_follow_one_another_in_a_netpbm_file_are_pages():
    data = b"P5 2 1 255\n\x07\x08" + b"P1 3 1 # P2 \n01 0\n" + b"P4 9 1\n\x80\x80\n" + b"P2 1 1 15 3"
    expected = [[7, 8], [255, 0, 255], [0, *[255] * 7, 0], [51]]
    assert load(data).pages == 4
    assert [load(data, page=page).pixels[0].tolist() for page in range(4)] == expected


def test_radiance_primaries_of_zero_say_nothing():
    data = b"#?RADIANCE\nPRIMARIES=0 0 0 0 0 0 0 0\n\n-Y 1 +X 1\n" + bytes([128, 64, 32, 128])
    picture = load(data)
    assert picture.warnings == ()
    assert_close(picture.pixels[0, 0], srgb(np.array([0.5, 0.25, 0.125])), 0.005)


@pytest.mark.parametrize(("stated", "expected"), [((600, 600), 600), ((640, 480), None)])
def test_a_pcx_has_a_resolution_unless_it_gives_its_screens_size(stated, expected):
    data = by_pillow(blocks(PAINTS), "PCX")
    resolution = load(data[:12] + struct.pack("<2H", *stated) + data[16:]).metadata.resolution
    assert (resolution and resolution.x) == expected


def test_a_fits_file_s_32_bit_counts_are_exact():
    cards = {"SIMPLE": "T", "BITPIX": 32, "NAXIS": 2, "NAXIS1": 2, "NAXIS2": 1, "BZERO": 2**31}
    header = "".join(f"{name:8}= {value:>20}".ljust(80) for name, value in cards.items()) + "END"
    data = header.ljust(2880).encode() + np.array([2**31 - 1, 1], ">i4").tobytes()
    assert load(data).pixels.tolist() == [[2**32 - 1, 2**31 + 1]]
