"""Whatever is wrong with a file, the answer is a picture or one line that names the file."""

import functools
import io
import os
import struct
import sys
import tracemalloc

import imagecodecs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from images.makers import SIX_COLOURS, assert_close, blocks, by_pillow, gif, noise, plain_tiff, png, tiff
from PIL import Image

from viewer.core.errors import UsageError, ViewerError
from viewer.images.load import MAX_PIXELS, load, measure, preview

PIXELS = noise(96, 64, 3)
FRAMES = {"save_all": True, "append_images": [Image.fromarray(PIXELS[::-1])]}
MAKERS = {
    **{
        kind: functools.partial(by_pillow, PIXELS, kind)
        for kind in (
            "JPEG",
            "PNG",
            "TIFF",
            "PPM",
            "BMP",
            "TGA",
            "WEBP",
            "AVIF",
            "JPEG2000",
            "QOI",
            "ICO",
            "DDS",
        )
    },
    "GIF": lambda: by_pillow(PIXELS, "GIF", interlace=False),
    "progressive JPEG": lambda: by_pillow(PIXELS, "JPEG", progressive=True),
    "JPEG XL": lambda: bytes(imagecodecs.jpegxl_encode(PIXELS)),
    "Radiance": lambda: bytes(imagecodecs.rgbe_encode(PIXELS.astype(np.float32))),
    "16-bit PNG": lambda: png(PIXELS * np.uint16(257), 16, 2),
    "TIFF in strips": lambda: tiff(PIXELS, compression="lzw", rowsperstrip=8),
    "TIFF with its tags last": lambda: by_pillow(PIXELS, "TIFF", compression="tiff_lzw"),
    **{
        f"{k} frames": functools.partial(by_pillow, PIXELS, k, **FRAMES)
        for k in ("GIF", "PNG", "WEBP", "TIFF")
    },
}


# Found by scripts/fuzz.py: unpacking their profiles would take gigabytes, or many seconds.
OVERDRAWN_JPEG_XL = bytes.fromhex(
    "ff0aff3d3f00373f3f00004749463839610000080006003f0e4e4554ff0aff3d3f003f3f3f00000100000000f900000000"
    "0000000000000000000000ff0aff3d3f3f3f00000f003f3f3fff0aff3d0900000000000000494638396108000000000026"
    "000000000000000000000000000000000000007959496666666666666666"
)
SWOLLEN_JPEG_XL = bytes.fromhex(
    "ff0a00424dc70000ffffee3aff004dc70000000000eb0f825fcfd9d72110bdf8ffffffffffffffffffffff0a00424df6f6"
    "f6f6f6f6f6f6f6f6f6f6f6f6f6f6f6f6f600"
)
CROWDED_JPEG_XL = bytes.fromhex(
    "ff0affbd005454545454545454545454545454ff0affbdf5ff000a004de60aaeff0aff04e5ffaaff838383838383788383"
    "830100fff7aa8383838383838383838383838383838383838383838383838383838383ffffffaa0000ff5500ffffff00ff"
    "ff0aff04e5ffaaff83ff0f55ffff838383838383838383838383838383ffffff0affffffbd8383ff000a0a0a8383838383"
    "83838383838383838383838383838383ffffffaaffffff0aeaeaeaeaeaeaeaeaeaeaeaeaeaeaeaeaeaeaeaeaeaeaeaeaea"
    "c9c9c9c9c9c9b2c9c9c9c9c9ff0affbdf5ff000a004d1af551010aff04e5ffaab0b0f0b0"
)


@functools.cache
def made(kind):
    return MAKERS[kind]()


def refusal(source, **options):
    with pytest.raises(ViewerError) as caught:
        load(source, **options)
    assert len(str(caught.value).splitlines()) == 1
    return str(caught.value)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"Dear reader,\nthis is text.\n", "not a picture"),
        (bytes(5000), "not a picture"),
        (b"\x89PNG\r\n\x1a\n", "cut off"),
        (b"%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 9 9\n", "PostScript files are not supported"),
        (b'<?xml version="1.0"?>\n<svg>', "SVG file is cut off"),
        (b"\0\0\0\x18ftypmp42\0\0\0\0mp42isom", "video files are not supported"),
        (b"P5 0 0 255\n", "no pixels"),
        (b"P5 -3 2 255\n", "no pixels"),
        (b"P5 1 1 0\n\0", "maximum value is 0"),
        (tiff(np.ones((2, 2), complex)), "not supported"),
        (plain_tiff(bytes(4), (2, 2), [8], 1, Compression=[12345]), "not supported: compression 12345"),
        (b"<?xml?>\n<!--" + b" licence" * 2000 + b"-->\n<!DOCTYPE svg>", "SVG file is cut off"),
        ('<?xml version="1.0"?><svg>'.encode("utf-16"), "SVG file is cut off"),
        (b"<!DOCTYPE html><body><svg/>", "not a picture"),
        (b"GIF89a" + bytes(7) + b"," + bytes(9) + b"\2\0;", "no pixels"),
        (OVERDRAWN_JPEG_XL, "probabilities add up to more than 1"),
        (CROWDED_JPEG_XL, "more codes than contexts"),
        (SWOLLEN_JPEG_XL, "too large for the file"),
    ],
    ids=range(19),
)
def test_a_bad_file_gets_its_name_and_the_cause(data, cause, tmp_path):
    (path := tmp_path / "bad.png").write_bytes(data)
    message = refusal(path, partial=True)
    assert message.startswith(f"{path}: ") and cause in message
    assert preview(path) is None


def with_byte(data, after, offset, value):
    at = data.index(after) + offset
    return data[:at] + bytes([value]) + data[at + 1 :]


VALID_BUT_BEYOND_US = {
    "GIMP": b"gimp xcf v011\0",
    "DICOM": bytes(128) + b"DICM",
    "farbfeld": b"farbfeld" + bytes(8),
    "PICT": bytes(522) + b"\0\x11\x02\xff",
    "KTX": b"\xabKTX 20\xbb",
    "JPEG-LS": with_byte(by_pillow(SIX_COLOURS, "JPEG"), b"\xff\xc0", 1, 0xF7),
    "JPEG": with_byte(by_pillow(SIX_COLOURS, "JPEG"), b"\xff\xc0", 1, 0xC5),  # hierarchical
    "BMP": with_byte(by_pillow(SIX_COLOURS, "BMP"), b"BM", 30, 5),  # a PNG within
    "PCX": with_byte(by_pillow(SIX_COLOURS, "PCX"), b"\n", 65, 4),  # with alpha
    "DDS": by_pillow(blocks(SIX_COLOURS), "DDS", pixel_format="DXT1").replace(b"DXT1", b"UYVY"),
    "FITS": b"".join(
        card.ljust(80) for card in (b"SIMPLE  = T", b"BITPIX  = 8", b"NAXIS   = 0", b"END")
    ).ljust(2880),
    "TIFF": plain_tiff(bytes(12), (2, 2), [8, 8, 8], 10),  # ITU's Lab
}


@pytest.mark.parametrize("kind", VALID_BUT_BEYOND_US)
def test_a_valid_file_that_we_cannot_read_is_not_called_damaged(kind):
    message = refusal(VALID_BUT_BEYOND_US[kind])
    assert kind in message and "not supported" in message and "damaged" not in message


def test_what_is_not_a_file_is_named_as_such(tmp_path):
    assert refusal(tmp_path) == f"{tmp_path}: it is a directory, not a file"
    assert refusal(tmp_path / "gone.png") == f"{tmp_path / 'gone.png'}: no such file"
    assert "only local files" in refusal("https://example.invalid/a.png")
    assert "cannot read" in refusal("a\0b.png")
    assert measure(tmp_path) == measure(tmp_path / "gone.png") == 0
    if os.name == "posix":
        assert "device" in refusal(os.devnull)


def test_a_missing_library_does_not_make_the_file_damaged(monkeypatch):
    monkeypatch.setitem(sys.modules, "OpenEXR", None)
    monkeypatch.delitem(sys.modules, "viewer.images.readers.hdr.openexr", raising=False)
    assert "OpenEXR is not supported" in refusal(b"v/1\1")


def test_heic_without_its_extra_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    message = refusal(b"\0\0\0\x18ftypheic\0\0\0\0mif1heic", name="phone.heic")
    assert "phone.heic" in message and "[heic]" in message


@pytest.mark.parametrize("kind", MAKERS)
@pytest.mark.parametrize("share", [0.02, 0.3, 0.5, 0.9])
def test_a_cut_off_file_is_refused(kind, share):
    data = made(kind)
    assert refusal(data[: int(len(data) * share)], name="half").startswith("half: the ")


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "16-bit PNG", "GIF", "TIFF", "TIFF in strips", "PPM", "BMP"])
def test_the_window_gets_what_is_readable_of_half_a_file(kind):
    data = made(kind)
    whole, half = load(data), load(data[: len(data) * 6 // 10], partial=True, name="half")
    first_rows = slice(-16, None) if kind == "BMP" else slice(16)
    assert half.pixels.shape == whole.pixels.shape
    assert_close(half.pixels[first_rows], whole.pixels[first_rows])
    (warning,) = half.warnings
    assert warning.startswith("half: the file is cut off")
    assert whole.warnings == ()


def test_half_a_progressive_jpeg_is_a_rough_whole_picture():
    data = made("progressive JPEG")
    half = load(data[: len(data) // 2], partial=True).pixels
    assert np.corrcoef(half[-16:].ravel(), load(data).pixels[-16:].ravel())[0, 1] > 0.5


def test_a_progressive_jpeg_may_be_cut_anywhere_after_its_first_scan_starts():
    data = by_pillow(PIXELS[:16, :16], "JPEG", progressive=True)
    for end in range(data.index(b"\xff\xda") + 20, len(data)):
        assert "cut off" in load(data[:end], partial=True).warnings[0]


def test_a_jpeg_with_a_stray_marker_shows_what_comes_before_it():
    data = made("JPEG")
    spoiled = data[:-300] + b"\xff\xd8" + data[-298:]
    assert "damaged" in refusal(spoiled)
    assert_close(load(spoiled, partial=True).pixels[:32], load(data).pixels[:32])


def test_a_cut_off_heic_is_refused():
    file = io.BytesIO()
    pytest.importorskip("pillow_heif").encode("RGB", (64, 96), PIXELS.tobytes(), file)
    for end in 40, 300, len(file.getvalue()) // 2, -20:
        assert "HEIC file is cut off" in refusal(file.getvalue()[:end])


def test_a_thumbnails_end_marker_does_not_hide_a_cut():
    data = by_pillow(PIXELS, "JPEG", comment=by_pillow(SIX_COLOURS, "JPEG"))
    assert "cut off" in refusal(data[:-500])


def test_a_download_padded_with_zeros_is_cut_off():
    for data in made("JPEG"), made("PNG"):
        assert "cut off" in refusal(data[: len(data) // 2].ljust(len(data), b"\0"))


@pytest.mark.parametrize("kind", MAKERS)
@given(changes=st.lists(st.tuples(st.integers(0, 250), st.integers(0, 255)), min_size=1, max_size=4))
def test_a_damaged_header_gives_a_picture_or_one_line(kind, changes):
    data = bytearray(made(kind))
    for place, value in changes:
        data[place] = value
    try:
        pixels = load(data, partial=True, max_pixels=100_000, name="damaged").pixels
    except ViewerError as error:
        assert str(error).startswith("damaged: ") and len(str(error).splitlines()) == 1
    else:
        assert pixels.dtype in (np.uint8, np.uint16, np.float32) and pixels.ndim in (2, 3) and pixels.size


def huge_jpeg():
    data = by_pillow(SIX_COLOURS, "JPEG")
    at = data.index(b"\xff\xc0") + 5
    return data[:at] + struct.pack(">HH", 60000, 60000) + data[at + 4 :]


@pytest.mark.parametrize(
    "data",
    [
        png([[0]], 8, 0, size=(60000, 60000)),
        huge_jpeg(),
        gif((60000, 60000), [([[1]], 0, 0, 2, None)]),
        plain_tiff(b"\0", (60000, 60000), [8], 1),
        b"P6 60000 60000 255\n\0",
        b"P4 60000 60000\n\0",
        b"qoif" + struct.pack(">IIBB", 60000, 60000, 3, 0),
        b"BM" + struct.pack("<I4xIIiiHH24x", 0, 54, 40, 60000, 60000, 1, 24),
    ],
    ids=range(8),
)
def test_a_picture_past_the_limit_is_refused_before_allocating(data):
    tracemalloc.start()
    message = refusal(data, partial=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "60000x60000" in message and "--max-pixels" in message
    assert peak < 50e6


@pytest.mark.parametrize("kind", MAKERS)
def test_the_limit_is_exact_and_can_be_raised(kind):
    height, width = load(made(kind)).pixels.shape[:2]
    assert "--max-pixels" in refusal(made(kind), max_pixels=width * height - 1)
    assert load(made(kind), max_pixels=width * height).pixels.shape[:2] == (height, width)


def test_panoramas_beyond_pillows_own_limit_open(monkeypatch):
    assert MAX_PIXELS >= 500_000_000
    files = [
        by_pillow(np.zeros((1200, 1000), np.uint8), kind) for kind in ("PNG", "JPEG", "TIFF", "BMP", "GIF")
    ]
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 300_000)
    with pytest.raises(Image.DecompressionBombError):
        Image.open(io.BytesIO(files[0]))
    assert [load(data).pixels.shape[:2] for data in files] == [(1200, 1000)] * 5


@pytest.mark.parametrize("options", [{"page": -1}, {"page": 0.5}, {"max_pixels": 0}, {"max_pixels": np.nan}])
def test_senseless_numbers_are_wrong_usage(options):
    with pytest.raises(UsageError):
        load(made("PNG"), **options)


def test_a_page_past_the_end_says_how_many_there_are():
    assert refusal(made("TIFF frames"), page=2, name="scan") == "scan: no such page: it has only 2"
