"""Files that other programs show, though they break a rule or use a private variant."""

import struct
import zlib

import numpy as np
import pytest
from images.makers import PAINTS, assert_close, blocks, by_ffmpeg, by_pillow, chunk, packed_rows, tool

from viewer.core.errors import ViewerError
from viewer.images.load import load
from viewer.images.readers.boxed.boxes import box

AVIF = by_pillow(blocks(np.dstack([PAINTS, PAINTS[..., 0]])), "AVIF")


def test_a_png_from_an_iphone_app_is_premultiplied_with_blue_first():
    stored = np.array([[(10, 20, 30, 255), (0, 25, 51, 51)]], np.uint8)
    deflated = zlib.compress(b"\0" + packed_rows(stored, 8)[0], wbits=-15)
    parts = {b"CgBI": b"P\0 \2", b"IHDR": struct.pack(">IIBB3x", 2, 1, 8, 6), b"IDAT": deflated, b"IEND": b""}
    data = b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, parts, parts.values()))
    assert load(data).pixels.tolist() == [[[30, 20, 10, 255], [255, 125, 0, 51]]]


def grown(data, kind, change, back=4):
    """With `change` added to the number that lies `back` bytes before a box's type."""
    at = data.index(kind) - back
    return data[:at] + (int.from_bytes(data[at : at + 4]) + change).to_bytes(4) + data[at + 4 :]


def test_an_avif_may_list_its_properties_in_two_boxes():
    start = AVIF.index(b"ipma") - 4
    end = start + int.from_bytes(AVIF[start : start + 4])
    second = start + 19 + AVIF[start + 18]
    tables = (
        box(b"ipma", struct.pack(">II", 0, 1) + rows)
        for rows in (AVIF[start + 16 : second], AVIF[second:end])
    )
    data = AVIF[:start] + b"".join(tables) + AVIF[end:]
    for kind, back in ((b"iprp", 4), (b"meta", 4), (b"iloc", -18), (b"iloc", -32)):
        data = grown(data, kind, 16, back)
    assert_close(load(data).pixels, load(AVIF).pixels)


def test_an_avifs_alpha_may_refer_to_item_zero():
    data = AVIF.replace(b"auxl\0\2\0\1\0\1", b"auxl\0\2\0\1\0\0")
    assert data != AVIF
    assert_close(load(data).pixels, load(AVIF).pixels)


def test_a_whole_avif_that_libavif_rejects_gets_its_reason():
    with pytest.raises(ViewerError, match=r"not supported: libavif rejects it: .*hdlr"):
        load(AVIF.replace(b"pict", b"soun"))


@pytest.mark.filterwarnings("ignore:.*sequence")
def test_a_heic_sequence_shows_its_first_frame_and_says_so(tmp_path):
    source = ("-f", "lavfi", "-i", "color=0x3060c0:s=64x48,fade=out:0:3", "-frames:v", 3)
    tool("ffmpeg", *source, "-c:v", "libx265", "-tag:v", "hvc1", "-brand", "msf1", path := tmp_path / "a.mp4")
    picture = load(path)
    assert_close(picture.pixels.ravel(), np.frombuffer(by_ffmpeg(path, "rgb24"), np.uint8), 4)
    assert "only one frame" in picture.warnings[0]
