"""Arrays, Pillow images, pipes and names as sources; display ranges; what loading costs."""

import io
import os
import subprocess
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from images.makers import SIX_COLOURS, SWAPPED, assert_close, blocks, by_pillow, exif, noise, plain_tiff, tiff
from PIL import Image, ImageFile

from viewer.core.errors import UsageError, ViewerError
from viewer.images.load import load, measure, preview

PNG = by_pillow(SIX_COLOURS, "PNG")


@pytest.mark.parametrize(
    "name", ["Снимок.png", "grün.png", "🙂.png", "a b.png", "100%25 #1.png", "why?.png", "no suffix"]
)
def test_any_name_opens_as_a_path_and_as_an_address(name, tmp_path):
    if "?" in name and sys.platform == "win32":
        pytest.skip("Windows forbids the name")
    (tmp_path / name).write_bytes(PNG)
    for source in tmp_path / name, str(tmp_path / name), (tmp_path / name).as_uri():
        assert_close(load(source).pixels, SIX_COLOURS)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_name_that_is_not_utf_8_opens(tmp_path):
    path = tmp_path / os.fsdecode(b"gr\xfcn.tif")
    path.write_bytes(tiff(SIX_COLOURS))
    assert_close(load(path.as_uri()).pixels, SIX_COLOURS)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_read_once(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[PNG], daemon=True).start()
    assert (measure(pipe), preview(pipe)) == (0, None)
    assert_close(load(pipe).pixels, SIX_COLOURS)


def test_an_array_is_taken_as_it_is():
    array = noise(4, 5, 3)[::-1]
    assert np.shares_memory(load(array).pixels, array)
    assert load(array[..., :1]).pixels.shape == (4, 5)


@pytest.mark.parametrize(
    "source", [None, 3, [[1]], np.zeros((2, 2), complex), np.zeros((0, 2), np.uint8), ""]
)
def test_what_is_no_source_is_wrong_usage(source):
    with pytest.raises(UsageError):
        load(source)


@pytest.mark.parametrize("mode", ["P", "PA", "RGB", "RGBA", "RGBa", "RGBX", "CMYK", "YCbCr", "HSV", "LAB"])
def test_every_colour_mode_of_pillow_gives_rgb(mode):
    colours = SIX_COLOURS // 5 * 3 + 51
    image = Image.fromarray(colours).convert("RGBA" if mode == "RGBa" else "P" if mode == "PA" else "RGB")
    assert_close(load(image.convert(mode)).pixels[..., :3], colours, 3)


@pytest.mark.parametrize(
    ("mode", "value", "expected"),
    [
        ("1", 1, np.uint8(255)),
        ("L", 7, np.uint8(7)),
        ("I;16", 300, np.uint16(300)),
        ("I;16B", 300, np.uint16(300)),
        ("I", -70000, np.float32(-70000)),
        ("F", 0.25, np.float32(0.25)),
    ],
)
def test_every_grey_mode_of_pillow_keeps_its_value(mode, value, expected):
    pixels = load(Image.new(mode, (3, 2), value)).pixels
    np.testing.assert_array_equal(pixels, np.full((2, 3), expected), strict=True)


def test_a_pillow_image_is_converted_but_left_alone():
    image = Image.open(io.BytesIO(by_pillow(SIX_COLOURS, "PNG", icc_profile=SWAPPED, exif=exif(3))))
    assert_close(load(image).pixels, SIX_COLOURS[::-1, ::-1, ::-1], 2)
    assert_close(image, SIX_COLOURS)
    assert image.getexif()[0x0112] == 3


HEIGHTS = np.linspace(1000, 1200, 10_000, dtype=np.float32).reshape(100, 100)


def spoiled(values, *spots):
    values = values.copy()
    values.flat[5000 : 5000 + len(spots)] = spots
    return values


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (HEIGHTS / 2400, (0, 1)),
        (spoiled(HEIGHTS / 1200, -0.1, 1.15, np.nan, 500), (0, 1)),
        (HEIGHTS, (1000, 1200)),
        (spoiled(HEIGHTS, np.nan, np.inf, -np.inf, 1e9, -9999), (1000, 1200)),
        (spoiled(HEIGHTS, *[-3.4e38] * 3000), (1000, 1200)),
        (HEIGHTS * np.float32(1e-9), (1e-6, 1.2e-6)),
        ((HEIGHTS - 1100) / 1000, (-0.1, 0.1)),
        (np.dstack([HEIGHTS] * 3), (0, 1200)),
        (np.dstack([spoiled(HEIGHTS, *[0] * 99), spoiled(HEIGHTS * 0 + 1, *[0] * 99)]), (1000, 1200)),
        (spoiled(HEIGHTS * 0, 50), (0, 50)),
        (HEIGHTS * np.nan, (0, 1)),
        (HEIGHTS * 0, (0, 1)),
        (HEIGHTS * 0 + 7, (0, 7)),
        (HEIGHTS * 0 - 7, (-7, 0)),
    ],
    ids=range(14),
)
def test_floats_get_a_sensible_display_range(values, expected):
    assert load(values).display_range == pytest.approx(expected, rel=1e-4)


def test_a_geotiffs_gaps_are_left_out_of_its_range():
    data = tiff(spoiled(HEIGHTS, *[-9999] * 3000), extratags=[(42113, "s", 0, "-9999", True)])
    assert load(data).display_range == (1000, 1200)


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("renamed.tif", tiff(SIX_COLOURS, extratags=[(50706, "B", 4, (1, 4, 0, 0), True)])),
        ("renamed.tif", plain_tiff(bytes(4), (2, 2), [8], 32803)),
        ("renamed.jpg", b"II*\0\x10\0\0\0CR\2\0"),
        ("renamed.jpg", b"\0\0\0\x18ftypcrx \0\0\0\1crx isom"),
        ("renamed.jpg", b"FUJIFILMCCD-RAW 0201"),
        ("renamed.jpg", b"IIRO\x08\0\0\0"),
        ("renamed.jpg", b"IIU\0\x18\0\0\0"),
        ("photo.NEF", tiff(SIX_COLOURS)),
        ("photo.raw", bytes(100)),
    ],
    ids=range(9),
)
def test_a_camera_raw_file_is_never_shown_as_its_thumbnail(name, data, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rawpy", None)
    (path := tmp_path / name).write_bytes(data)
    with pytest.raises(ViewerError, match="reading a camera raw file needs"):
        load(path)


def test_a_jpeg_with_a_raw_suffix_is_a_jpeg():
    assert load(by_pillow(SIX_COLOURS, "JPEG"), name="photo.nef").format == "JPEG"


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "BMP", "PPM"])
def test_the_header_tells_the_decoded_size(kind, tmp_path):
    (path := tmp_path / "picture").write_bytes(by_pillow(noise(30, 50, 3), kind))
    assert measure(path) == 30 * 50 * 3


def test_a_turned_jpeg_with_a_profile_is_held_only_once():
    data = by_pillow(blocks(SIX_COLOURS, 1000), "JPEG", exif=exif(6), icc_profile=SWAPPED)
    load(by_pillow(SIX_COLOURS, "JPEG", icc_profile=SWAPPED))  # The imports are not what is counted.
    tracemalloc.start()
    pixels = load(data).pixels
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert pixels.nbytes <= peak < 1.5 * pixels.nbytes


def test_threads_do_not_disturb_each_other_or_pillows_settings():
    before = Image.MAX_IMAGE_PIXELS, ImageFile.LOAD_TRUNCATED_IMAGES
    files = [
        by_pillow(noise(60, 70, 3), kind, icc_profile=SWAPPED) for kind in ("PNG", "JPEG", "TIFF", "BMP")
    ]
    expected = [load(data).pixels for data in files]
    with ThreadPoolExecutor(4) as pool:
        for index, picture in enumerate(pool.map(load, files * 10)):
            assert_close(picture.pixels, expected[index % 4])
    assert before == (Image.MAX_IMAGE_PIXELS, ImageFile.LOAD_TRUNCATED_IMAGES)


def test_an_ordinary_file_imports_no_other_formats_library(tmp_path):
    (tmp_path / "a.png").write_bytes(PNG)
    (tmp_path / "a.jpg").write_bytes(by_pillow(SIX_COLOURS, "JPEG"))
    code = (
        "import sys; from viewer.images.load import load; load('a.png'); load('a.jpg'); print(*sys.modules)"
    )
    result = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert not {"tifffile", "pillow_heif", "rawpy", "PIL.ImageCms"} & set(result.stdout.split())
