"""What files say about their pictures: tags, resolution and thumbnails."""

import struct
import sys
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from images.makers import (
    PAINTS,
    SWAPPED,
    assert_close,
    blocks,
    by_pillow,
    centres,
    png,
    tiff,
    tool,
    with_segment,
)
from PIL import Image

from viewer.core.errors import ViewerError
from viewer.core.files import expand_wildcards
from viewer.images import animation
from viewer.images.animation import Animation
from viewer.images.load import load, measure, read_metadata, thumbnail
from viewer.images.metadata import exif as tags
from viewer.images.metadata.record import Metadata


def camera_tags():
    found = Image.Exif()
    found.update({271: "Acme Corporation", 272: "ACME One", 306: "2024:01:01 00:00:00", 315: "A. Maker"})
    found[34665] = {
        33434: 0.004,
        33437: 2.8,
        34855: 100,
        37386: 35.0,
        36867: "2021:02:03 04:05:06",
        42036: "Wide 35",
    }
    return found


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "TIFF", "AVIF"])
def test_the_cameras_notes_are_read_without_decoding(kind, tmp_path):
    (path := tmp_path / "photo").write_bytes(by_pillow(PAINTS, kind, exif=camera_tags().tobytes()))
    for metadata in read_metadata(path), load(path).metadata:
        assert (metadata.camera, metadata.lens, metadata.author) == ("ACME One", "Wide 35", "A. Maker")
        assert metadata.exposure == "1/250 s, f/2.8, ISO 100, 35 mm"
        assert metadata.taken == datetime(2021, 2, 3, 4, 5, 6)


def test_credits_may_be_in_xmp_iptc_or_a_pngs_text():
    xmp = b'<r xmp:CreateDate="2020-05-06T07:08"><dc:creator><rdf:Seq>\n<rdf:li>Zo\xc3\xab &amp; Co</rdf:li>'
    jpeg = with_segment(by_pillow(PAINTS, "JPEG", xmp=xmp), 0xED, b"Photoshop 3.0\0\x1c\2\x74\0\6\xa9 2020")
    metadata = load(jpeg).metadata
    assert (metadata.author, metadata.copyright, metadata.taken) == (
        "Zoë & Co",
        "© 2020",
        datetime(2020, 5, 6, 7, 8),
    )
    assert load(png(PAINTS, 8, 2, tEXt=b"Author\0Zo\xeb")).metadata.author == "Zoë"


@given(st.lists(st.tuples(st.integers(0, 250), st.integers(0, 255)), max_size=5))
def test_damaged_tags_are_read_and_written_as_far_as_they_go(changes):
    block = bytearray(camera_tags().tobytes()[6:])
    for place, value in changes:
        block[place % len(block)] = value
    metadata = Metadata.of(tags.parse(bytes(block)))
    again = Metadata.of(tags.parse(tags.encode(metadata.exif)))
    assert (again.camera, again.taken, again.exposure) == (metadata.camera, metadata.taken, metadata.exposure)


def test_a_makers_note_stays_at_its_offset():
    found = camera_tags()
    found[34665] = {37500: b"holds offsets into itself"}
    block = found.tobytes()[6:]
    rewritten = tags.encode(Metadata.of(tags.parse(block)).for_replacement().exif._replace(main={}))
    assert rewritten.index(b"holds") == rewritten.rindex(b"holds") == block.index(b"holds")


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "BMP"])
@pytest.mark.parametrize(
    ("dpi", "shape"), [((200, 100), (64, 48)), ((100, 150), (32, 72)), ((100, 104), (32, 48))]
)
def test_resolutions_that_differ_by_over_5_per_cent_stretch_the_picture(kind, dpi, shape, tmp_path):
    (path := tmp_path / "picture").write_bytes(
        by_pillow(blocks(PAINTS), kind, dpi=dpi, **({"quality": 99} if kind == "JPEG" else {}))
    )
    picture = load(path)
    height, width = shape
    assert (picture.pixels.shape[:2], measure(path)) == (shape, height * width * 3)
    assert_close(picture.pixels[height // 4 :: height // 2, width // 6 :: width // 3], PAINTS, 3)
    assert picture.metadata.resolution[:2] == pytest.approx(
        dpi if shape == (32, 48) else (max(dpi),) * 2, abs=0.02
    )


def test_a_fax_stays_black_and_white_and_is_stretched_before_it_is_turned():
    page = np.eye(4, 6, dtype=bool)
    picture = load(tiff(page, photometric="minisblack", resolution=(200, 100), extratags=[(274, "H", 1, 6)]))
    assert_close(picture.pixels, np.rot90(page.repeat(2, 0), -1) * 255)


def test_a_ratio_with_no_unit_stretches_too_but_never_past_the_limit():
    data = png(PAINTS, 8, 2, pHYs=struct.pack(">IIB", 1, 4, 0))
    assert (load(data).pixels.shape, load(data).metadata.resolution) == ((2, 12, 3), None)
    with pytest.raises(ViewerError, match="12x2 is over the limit"):
        load(data, max_pixels=10)
    assert load(png(PAINTS, 8, 2, pHYs=struct.pack(">IIB", 1, 4000, 0))).pixels.shape == (2, 3, 3)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "TIFF"])
def test_a_thumbnail_is_small_upright_and_in_srgb(kind, tmp_path):
    found = Image.Exif()
    found[274] = 6
    (path := tmp_path / "photo").write_bytes(
        by_pillow(blocks(PAINTS, 400), kind, exif=found, icc_profile=SWAPPED)
    )
    assert_close(centres(thumbnail(path, 48)), np.rot90(PAINTS[..., ::-1], -1), 4)


def test_a_thumbnail_of_measurements_shows_their_range(tmp_path):
    (path := tmp_path / "heights").write_bytes(tiff(np.array([[1000, 1100, 1200]], np.float32)))
    assert thumbnail(path, 9).tolist() == [[[0] * 3, [128] * 3, [255] * 3]]


def test_the_cameras_own_thumbnail_serves_if_it_is_large_enough(tmp_path):
    small = by_pillow(np.zeros((32, 48, 3), np.uint8), "JPEG")
    directories = struct.pack(
        "<IHIH" + "HHII" * 2 + "I", 8, 0, 14, 2, 513, 4, 1, 44, 514, 4, 1, len(small), 0
    )
    data = with_segment(
        by_pillow(np.full((320, 480, 3), 255, np.uint8), "JPEG"), 0xE1, b"Exif\0\0II*\0" + directories + small
    )
    (path := tmp_path / "photo").write_bytes(data)
    assert (thumbnail(path, 48).max(), thumbnail(path, 60).min()) == (0, 255)


@pytest.mark.parametrize("held", [0, 1 << 20], ids=["large", "small"])
def test_an_open_animation_does_not_lock_its_file(held, tmp_path, monkeypatch):
    monkeypatch.setattr(animation, "_HELD_IN_MEMORY", held)
    pages = np.arange(3, dtype=np.uint8).reshape(3, 1, 1) * np.ones((300, 300), np.uint8)
    (path := tmp_path / "pages.tif").write_bytes(tiff(pages, photometric="minisblack"))
    with Animation(path) as opened:
        assert opened.frame(1)[0].pixels.max() == 1
        if sys.platform == "linux":  # Only Windows would refuse the change below.
            assert path not in [link.resolve() for link in type(path)("/proc/self/fd").iterdir()]
        (tmp_path / "new").write_bytes(b"something else")
        (tmp_path / "new").replace(path)
        if held:
            assert opened.frame(2)[0].pixels.max() == 2
        else:
            with pytest.raises(ViewerError, match="has changed"):
                opened.frame(2)


def test_wildcards_are_expanded_on_windows_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "b[1].png", "a.png", "b1.png", "c.jpg":
        (tmp_path / name).touch()
    words = ["*.png", "b[1].pn?", "*.gif", "c.jpg"]
    assert expand_wildcards(words, windows=False) == words
    assert expand_wildcards(words, windows=True) == [
        "a.png",
        "b1.png",
        "b[1].png",
        "b[1].png",
        "*.gif",
        "c.jpg",
    ]


@pytest.mark.parametrize("flags", ["a.png", "-bitexact a.jpg", "a.jpg", "-vf lutrgb=0:0:0 flat.png"])
def test_a_frame_that_ffmpeg_grabbed_has_the_shape_of_its_video(flags, tmp_path):
    *options, name = flags.split()
    source = ("-f", "lavfi", "-i", "testsrc=s=720x480,setsar=32/27", "-frames:v", 1)
    tool("ffmpeg", *source, *options, tmp_path / name)
    assert load(tmp_path / name).pixels.shape[:2] == (480, 853)


def test_other_writers_ratios_keep_the_specifications_reading():
    picture = np.zeros((480, 720), np.uint8)
    signed = png(picture, 8, 0, pHYs=struct.pack(">IIB", 32, 27, 0), tEXt=b"Software\0Another")
    jpeg = by_pillow(picture, "JPEG")
    for data in (signed, jpeg[:13] + struct.pack(">BHH", 0, 32, 27) + jpeg[18:]):
        assert load(data).pixels.shape == (569, 720)
