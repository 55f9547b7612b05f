"""A JPEG that has lost picture data is never taken for a sound one, and harmless oddities stop nothing."""

import io

import numpy as np
import pytest
from PIL import Image
from support import assert_one_line, ddtview, difference, noise

from viewer.core.errors import ViewerError
from viewer.images.image_file import ImageFile
from viewer.images.load import load
from viewer.images.source import Source

PHOTO = Image.fromarray(noise(48, 64)).resize((256, 192), Image.Resampling.BICUBIC)
KINDS = {
    "baseline": {},
    "optimised": {"optimize": True},
    "progressive": {"progressive": True},
    "restarts": {"restart_marker_rows": 1},
}


def jpeg(image=PHOTO, **options):
    file = io.BytesIO()
    image.save(file, "JPEG", quality=90, **options)
    return file.getvalue()


def with_middle(data, replacement, length):
    middle = len(data) // 2
    return data[:middle] + replacement + data[middle + length :]


def before_end(data, stray):
    return data[:-2] + stray + data[-2:]


def with_zeros_in_scan_header(data):
    return data.replace(b"\x03\x11\x00\x3f\x00", b"\x03\x11\x00\x00\x00", 1)


ODDITIES = {
    "stray bytes between segments": lambda data: data.replace(b"\xff\xdb", b"stray\xff\xdb", 1),
    "an unknown JFIF version": lambda data: data.replace(b"JFIF\0\1", b"JFIF\0\3", 1),
    "zeros in the scan's header": with_zeros_in_scan_header,
    "a few bytes before the end": lambda data: before_end(data, bytes(range(200, 214))),
    "zeros before the end": lambda data: before_end(data, bytes(2000)),
    "text before the end": lambda data: before_end(data, b"made by a camera " * 9),
}


@pytest.mark.parametrize("mode", ["RGB", "L", "CMYK"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_missing_stretch_is_refused_but_the_window_shows_the_rest(kind, mode):
    sound = jpeg(PHOTO.convert(mode), **KINDS[kind])
    damaged = sound[:-40] + sound[-2:]
    with pytest.raises(ViewerError, match="damaged"):
        load(damaged)
    shown = load(damaged, partial=True)
    assert "damaged" in shown.warnings[0]
    assert difference(shown.pixels[:16], load(sound).pixels[:16]) < 16


@pytest.mark.parametrize("kind", ["baseline", "optimised", "restarts"])
def test_a_blank_sector_is_found_wherever_it_lies(kind):
    sound = jpeg(**KINDS[kind])
    for at in range(1024, len(sound) - 1024, 512):
        with pytest.raises(ViewerError, match="damaged"):
            load(sound[:at] + bytes(512) + sound[at + 512 :])


def test_a_blank_page_whose_data_is_all_zeros_is_sound():
    page = Image.new("RGB", (1024, 1024), "white")
    page.paste(PHOTO.resize((16, 16)), (1008, 1008))
    data = jpeg(page, optimize=True)
    assert bytes(512) in data and not load(data).warnings


@pytest.mark.parametrize("oddity", ODDITIES)
def test_a_harmless_oddity_changes_nothing_and_hides_no_damage(oddity):
    odd = ODDITIES[oddity](jpeg())
    assert odd != jpeg()
    picture = load(odd)
    assert (picture.pixels == np.asarray(Image.open(io.BytesIO(jpeg())))).all() and not picture.warnings
    if "before the end" not in oddity:  # Bytes there would stand in for those that are lost.
        with pytest.raises(ViewerError, match="damaged"):
            load(ODDITIES[oddity](with_middle(jpeg(), b"", 1000)))


def test_leftover_data_is_damage_before_a_restart_and_a_doubt_before_the_end():
    sound = jpeg(restart_marker_rows=1)
    leftover = bytes(range(50, 250))
    with pytest.raises(ViewerError, match="damaged"):
        load(sound.replace(b"\xff\xd3", leftover + b"\xff\xd3", 1))
    assert not load(sound.replace(b"\xff\xd3", bytes(200) + b"\xff\xd3", 1)).warnings
    assert "may be damaged" in load(before_end(sound, leftover)).warnings[0]


def test_render_writes_nothing_from_a_damaged_file(tmp_path):
    (tmp_path / "a.jpg").write_bytes(with_middle(jpeg(), bytes(1024), 1024))
    assert_one_line(ddtview("render", "a.jpg", "o.png", cwd=tmp_path), "a.jpg", "picture data is lost")
    assert not (tmp_path / "o.png").exists()


@pytest.mark.parametrize("size", [(256, 192), (1001, 3), (5, 999)])
@pytest.mark.parametrize("mode", ["RGB", "L"])
def test_an_odd_file_of_any_shape_has_a_reduced_decoding(size, mode):
    data = ODDITIES["stray bytes between segments"](jpeg(PHOTO.resize(size).convert(mode)))
    with ImageFile(Source.of(data)) as file:
        small = file.reader.reduced(max(size) // 4).samples
        assert small.shape[1::-1] == tuple(-(-side // 4) for side in size)
        assert small.mean() == pytest.approx(file.picture().pixels.mean(), abs=3)
