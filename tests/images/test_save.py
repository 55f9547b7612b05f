"""Saved files, as other libraries read them."""

import os
import subprocess
import sys

import cv2
import numpy as np
import pytest
from images.makers import SIX_COLOURS, assert_close, blocks, centres, noise
from PIL import Image

from viewer.core.errors import UsageError, ViewerError
from viewer.images.load import load
from viewer.images.save import check_writable, save
from viewer.images.writers.formats import WRITERS

GREY_ONLY = (".pgm", ".pbm")
WITH_ALPHA = [".png", ".tif", ".webp", ".jp2", ".tga", ".qoi", ".ico", ".sgi", ".dds"]


def by_opencv(path):
    pixels = cv2.imread(str(path), cv2.IMREAD_UNCHANGED)
    return pixels if pixels.ndim == 2 else pixels[..., [2, 1, 0, 3][: pixels.shape[2]]]


@pytest.mark.parametrize("suffix", [s for s in WRITERS if s not in (*GREY_ONLY, ".pdf")])
@pytest.mark.parametrize(
    "scale", [np.uint8(1), np.uint16(257), np.float32(1 / 255)], ids=["8", "16", "float"]
)
def test_every_format_takes_every_depth_and_looks_the_same(suffix, scale, tmp_path):
    if WRITERS[suffix].name == "HEIC":
        pytest.importorskip("pillow_heif")
    colours = np.dstack([SIX_COLOURS // 2 + 60, np.full((2, 3), 255, np.uint8)])
    for channels in [0], [0, 3], [0, 1, 2], [0, 1, 2, 3]:
        save(blocks(colours[..., channels] * scale), path := tmp_path / f"out{suffix}")
        pixels = np.atleast_3d(centres(load(path).pixels))
        shown = (
            pixels[..., : 1 if pixels.shape[2] < 3 else 3]
            * {"B": 1.0, "H": 1 / 257, "f": 255}[pixels.dtype.char]
        )
        assert np.abs(shown - colours[..., : 1 if len(channels) < 3 else 3]).max() <= 4


@pytest.mark.parametrize("suffix", WITH_ALPHA)
@pytest.mark.parametrize("mode", ["L", "LA", "RGB", "RGBA"])
def test_lossless_formats_keep_every_value_and_alpha(suffix, mode, tmp_path):
    image = Image.fromarray(noise(33, 35, 4)).convert(mode)
    save(np.asarray(image)[::-1], path := tmp_path / f"out{suffix.upper()}")
    with Image.open(path) as saved:
        assert_close(saved.convert("RGBA"), np.asarray(image.convert("RGBA"))[::-1])


@pytest.mark.parametrize(
    ("suffix", "channels"),
    [(".png", 3), (".png", 4), (".tif", 3), (".tif", 4), (".ppm", 3), (".jp2", 3), (".jp2", 4), (".pgm", 1)],
)
def test_16_bits_are_kept(suffix, channels, tmp_path):
    pixels = noise(33, 35, channels, dtype=np.uint16).squeeze()
    save(pixels.astype(">u2"), path := tmp_path / f"out{suffix}")
    np.testing.assert_array_equal(by_opencv(path), pixels, strict=True)


def test_avif_keeps_more_than_8_bits(tmp_path):
    save(np.full((16, 16, 3), 900, np.uint16), path := tmp_path / "out.avif")
    assert_close(load(path).pixels, np.full((16, 16, 3), 900), 50)  # 8 bits would give 771 or 1028.


@pytest.mark.parametrize("suffix", [".tif", ".pfm"])
@pytest.mark.parametrize("shape", [(3, 4), (3, 4, 3)])
def test_floats_are_saved_unchanged_where_they_can_be(suffix, shape, tmp_path):
    values = np.resize(np.array([-5, 0.1, 1e20, np.nan, np.inf], np.float32), shape)
    save(values, path := tmp_path / f"out{suffix}", display_range=(-5, 9))
    np.testing.assert_array_equal(by_opencv(path), values, strict=True)


def test_floats_elsewhere_show_their_display_range(tmp_path):
    values = np.array([[-50, 100, 120, 200, 900, np.nan, np.inf]], np.float32)
    save(values, tmp_path / "out.png", display_range=(100, 200))
    assert by_opencv(tmp_path / "out.png").tolist() == [[0, 0, 13107, 65535, 65535, 0, 65535]]
    save(values, tmp_path / "out.bmp", display_range=(100, 200))
    assert by_opencv(tmp_path / "out.bmp").tolist() == [[0, 0, 51, 255, 255, 0, 255]]


def test_16_bits_are_scaled_to_8_not_clipped(tmp_path):
    save(np.array([[0, 256, 32768, 65535]], np.uint16), tmp_path / "out.bmp")
    assert by_opencv(tmp_path / "out.bmp").tolist() == [[0, 1, 128, 255]]


@pytest.mark.parametrize("suffix", [".jpg", ".bmp", ".ppm"])
@pytest.mark.parametrize("channels", [2, 4])
def test_alpha_is_flattened_on_white_or_the_background(suffix, channels, tmp_path):
    pixels = np.zeros((1, 3, channels), np.uint8)
    pixels[..., -1] = 0, 51, 255
    for background, paper in (None, (1, 1, 1)), ((0, 0, 1), (0, 0, 1)):
        save(blocks(pixels), path := tmp_path / f"out{suffix}", background=background)
        # Given a name, Pillow maps a grey BMP into memory, which on Windows keeps it from being replaced.
        with path.open("rb") as file, Image.open(file) as saved:
            assert_close(centres(np.asarray(saved.convert("RGB")))[0], np.outer([255, 204, 0], paper), 2)


def test_a_gif_keeps_what_is_clear(tmp_path):
    pixels = noise(30, 30, 4)
    save(pixels, tmp_path / "out.gif")
    with Image.open(tmp_path / "out.gif") as saved:
        assert_close(np.asarray(saved.convert("RGBA"))[..., 3], (pixels[..., 3] >= 128) * 255)


def test_grey_formats_get_luminance(tmp_path):
    save(SIX_COLOURS[:1], tmp_path / "out.pgm")
    save(SIX_COLOURS[:1], tmp_path / "out.pbm")
    assert by_opencv(tmp_path / "out.pgm").tolist() == [[54, 182, 18]]
    assert by_opencv(tmp_path / "out.pbm").tolist() == [[0, 255, 0]]


@pytest.mark.parametrize("shape", [(1, 1), (1, 1, 3), (3, 1, 4), (1, 4, 2), (4, 3)])
@pytest.mark.parametrize("suffix", [".png", ".tif", ".jp2", ".pam"])
def test_tiny_pictures_are_not_mistaken_for_channels(shape, suffix, tmp_path):
    pixels = noise(*shape, dtype=np.uint16)
    save(pixels, path := tmp_path / f"out{suffix}")
    np.testing.assert_array_equal(load(path).pixels, pixels, strict=True)


def test_a_bad_name_or_place_is_refused_before_any_work(tmp_path):
    (tmp_path / "folder.png").mkdir()
    for name, error, cause in [
        ("out.pgn", UsageError, "unknown format '.pgn'; did you mean"),
        ("out", UsageError, "needs a suffix"),
        ("missing/out.png", ViewerError, "no such folder"),
        ("folder.png", ViewerError, "it is a directory"),
    ]:
        with pytest.raises(error, match=cause) as caught:
            check_writable(tmp_path / name)
        assert str(caught.value).startswith(f"{tmp_path / name}: ")


@pytest.mark.parametrize(
    ("suffix", "width"), [(".webp", 16384), (".jpg", 65501), (".gif", 65536), (".ico", 257)]
)
def test_a_picture_too_wide_for_its_format_leaves_the_old_file(suffix, width, tmp_path):
    (path := tmp_path / f"out{suffix}").write_bytes(b"old")
    with pytest.raises(ViewerError, match=f"at most {width - 1} pixels a side"):
        save(np.zeros((1, width), np.uint8), path)
    assert path.read_bytes() == b"old"
    save(np.zeros((1, width - 1), np.uint8), path)
    assert load(path).pixels.shape[:2] == (1, width - 1)


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on file size")
def test_a_full_disk_leaves_the_old_file_and_nothing_else(tmp_path):
    names = sorted(f"out.{suffix}" for suffix in ("png", "jpg", "tif", "bmp", "ppm", "webp"))
    for name in names:
        (tmp_path / name).write_bytes(b"old")
    code = """if True:
        import resource, sys, numpy as np
        from viewer.core.errors import ViewerError
        from viewer.images.save import save
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
        for name in sys.argv[1:]:
            try:
                save(np.random.default_rng(0).integers(0, 255, (90, 90, 3), np.uint8), name)
            except ViewerError as error:
                print(error)
    """
    command = [sys.executable, "-B", "-c", code, *names]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert result.stdout.splitlines() == [f"{name}: cannot write: File too large" for name in names]
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == dict.fromkeys(names, b"old")
