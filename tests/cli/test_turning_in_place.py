"""A quarter turn or flip in place keeps every stored value and the file's identity, or names the loss."""

import errno
import io
import itertools
import os
import struct
import sys
from pathlib import Path

import imagecodecs
import numpy as np
import OpenEXR
import pillow_heif
import pytest
import tifffile
from images.makers import PAINTS, assert_close, blocks, by_pillow, exif, noise, png, tiff, tool, with_segment
from PIL import Image, ImageOps
from support import assert_one_line

import viewer
from viewer import View
from viewer.core import rewriting
from viewer.images.rotating import in_place, samples
from viewer.images.rotating.in_place import save_rotation

XMP = b'http://ns.adobe.com/xap/1.0/\0<x tiff:Orientation="3"/>'
JPEG = by_pillow(blocks(PAINTS), "JPEG")
QUARTER = View(rotate=90)


@pytest.fixture
def turn(run):
    """Write a file, turn it in place without a word, and give its new bytes."""

    def turned(name, data, *words):
        Path(name).write_bytes(data)
        process = run("render", name, name, *words or ("--rotate", 90))
        assert (process.returncode, process.stderr) == (0, "")
        return Path(name).read_bytes()

    return turned


def opened(data):
    return Image.open(io.BytesIO(data))


@pytest.mark.parametrize("kind", ["PNG", "TGA", "TIFF", "WEBP", "QOI", "JPEG2000", "DDS"])
def test_colour_under_zero_alpha_is_kept(turn, kind):
    pixels = noise(6, 9, 4)
    pixels[:3, :, 3] = 0
    name = f"a.{kind.replace('JPEG2000', 'jp2')}"
    assert_close(opened(turn(name, by_pillow(pixels, kind, lossless=True, exact=True))), np.rot90(pixels))


@pytest.mark.parametrize(("kind", "bits"), [("PNG", 2), ("PNG", 8), ("GIF", 8), ("TIFF", 8)])
def test_indices_and_palette_are_kept_even_where_two_entries_are_equal(turn, kind, bits):
    image = Image.fromarray(indices := noise(5, 7, top=3))
    image.putpalette(palette := [9, 8, 7, 200, 0, 0, 9, 8, 7, 0, 0, 200])
    after = opened(turn(f"a.{kind}", by_pillow(image, kind, bits=bits, optimize=False)))
    assert (after.mode, after.getpalette()[:12]) == ("P", palette)
    assert_close(after, np.rot90(indices))


@pytest.mark.parametrize("orientation", [1, 2, 6, 7])
def test_a_png_keeps_its_other_chunks_and_shows_turned_under_its_own_tag(turn, orientation):
    chunks = {"eXIf": exif(orientation)[6:], "prVt": b"mine", "pHYs": struct.pack(">IIB", 5000, 5001, 1)}
    before = png(noise(3, 5, top=1), 1, 0, **chunks)
    after = turn("a.png", before, "--rotate", 90, "--flip", "h")
    shown = [np.asarray(ImageOps.exif_transpose(opened(data))) for data in (before, after)]
    assert_close(shown[1], np.rot90(shown[0][:, ::-1]))
    assert b"prVtmine" in after and b"pHYs" + struct.pack(">IIB", 5001, 5000, 1) in after and after[24] == 1


@pytest.mark.parametrize(
    ("stored", "layout"),
    [
        (noise(4, 6, dtype=np.int16) - 9999, {}),
        (np.array([[np.nan, np.inf, 1.5]], np.float16), {}),
        (noise(9, 13) > 99, {"photometric": "miniswhite"}),
        (noise(4, 6, 4), {"photometric": "separated"}),
        (noise(4, 6, 4), {"photometric": "rgb", "extrasamples": ["assocalpha"]}),
    ],
    ids=["signed", "gaps", "fax", "inks", "premultiplied"],
)
def test_a_tiff_keeps_its_type_and_its_values(turn, stored, layout):
    before = tiff(stored, **layout)
    old, new = (tifffile.TiffFile(io.BytesIO(data)).pages[0] for data in (before, turn("a.tif", before)))
    assert (new.dtype, new.photometric, new.extrasamples) == (old.dtype, old.photometric, old.extrasamples)
    np.testing.assert_array_equal(new.asarray(), np.rot90(stored))


def test_openexr_keeps_light_under_zero_alpha_its_halves_and_its_other_channels(turn):
    planes = {name: (noise(4, 6) / 9 + at).astype(np.float16) for at, name in enumerate("RGBZ")}
    planes["A"] = np.eye(4, 6, dtype=np.float16)
    OpenEXR.File({"type": OpenEXR.scanlineimage, "shot": "7"}, dict(planes)).write(file := io.BytesIO())
    after = OpenEXR.File(io.BytesIO(turn("a.exr", file.getvalue())), separate_channels=True)
    assert after.header()["shot"] == "7"
    for name, plane in planes.items():
        np.testing.assert_array_equal(after.channels()[name].pixels, np.rot90(plane), strict=True)


def pyramid():
    with tifffile.TiffWriter(file := io.BytesIO()) as writer:
        writer.write(noise(8, 8), subifds=1, metadata=None)
        writer.write(noise(4, 4), subfiletype=1, metadata=None)
    return file.getvalue()


def with_box(data, kind, contents):
    return data + struct.pack(">I4s", len(contents) + 8, kind) + contents


LOSSES = {
    "levels.tif": (pyramid(), "pyramid"),
    "slices.ome.tif": (tiff(noise(3, 5, 6), ome=True, photometric="minisblack"), "OME"),
    "described.tif": (tiff(noise(4, 4), metadata={"stain": "DAPI"}), "description"),
    "lossy.tif": (tiff(blocks(PAINTS), compression="jpeg"), "compressed data"),
    "dxt5.dds": (by_pillow(noise(8, 8, 4), "DDS", pixel_format="DXT5"), "block compression"),
    "keywords.jp2": (with_box(by_pillow(PAINTS, "JPEG2000"), b"xml ", b"<keywords/>"), "'xml ' box"),
    "lossy.jp2": (by_pillow(blocks(PAINTS), "JPEG2000", irreversible=True), "compressed data"),
    "lossy.webp": (by_pillow(blocks(PAINTS), "WEBP"), "compressed data"),
    "recompressed.jxl": (bytes(imagecodecs.jpegxl_encode_jpeg(JPEG)), "the JPEG"),
    "palette.bmp": (by_pillow(Image.fromarray(PAINTS).quantize(), "BMP"), "palette"),
    "ten-bits.pgm": (b"P5 2 1 1023\n\0\1\3\0", "depth"),
    "tagged.tga": (by_pillow(PAINTS, "TGA")[:-26] + b"\1" + bytes(7) + b"TRUEVISION-XFILE.\0", "extension"),
    "noted.pfm": (b"Pf\n# 20 um\n1 1\n-1.0\n" + bytes(4), "metadata"),
}


@pytest.mark.parametrize("name", LOSSES)
def test_a_loss_is_named_and_the_file_is_left(run, name):
    data, loss = LOSSES[name]
    Path(name).write_bytes(data)
    assert_one_line(run("render", name, name, "--flip", "h"), name, "would lose", loss, status=2)
    assert Path(name).read_bytes() == data and len(os.listdir()) == 2


def test_a_slant_is_no_quarter_turn(run):
    run("render", "a.png", "a.png", "--rotate", 80, "--overwrite", "--renderer", "cpu")
    assert Image.open("a.png").size == (15, 18)  # 16 cos 80 + 12 sin 80 by 16 sin 80 + 12 cos 80, rounded up


def test_a_writer_that_changes_one_value_is_found_out(run, monkeypatch):
    def spoiled(file, view, encoded=samples._encoded):
        return encoded(file, view)[0][:-1] + b"?", ""

    monkeypatch.setattr(samples, "_encoded", spoiled)
    Path("a.pgm").write_bytes(b"P5 2 1 255\nab")
    assert_one_line(run("render", "a.pgm", "a.pgm", "--flip", "h"), "exact values", status=2)


@pytest.mark.parametrize("name", ["a.jpg", "a.avif", "alpha.avif", "a.heic", "alpha.heic", "tiles.heic"])
def test_a_compressed_picture_takes_every_turn_with_its_data_untouched(turn, name):
    pixels = blocks(np.dstack([PAINTS, noise(2, 3)]) if "alpha" in name else PAINTS, 64)
    if name.endswith("heic"):
        options = {"tile_size": 64} if "tiles" in name else {"thumbnails": [64]}
        pillow_heif.from_pillow(Image.fromarray(pixels)).save(file := io.BytesIO(), **options)
        data = file.getvalue()
    else:
        data = by_pillow(pixels, "JPEG" if name == "a.jpg" else "AVIF", exif=exif(6))
    coded = data[data.index(b"\xff\xda" if name == "a.jpg" else b"mdat") :][-200:]
    shown = viewer.load(data).pixels
    for quarters, axis in itertools.product((1, 2, 3), (0, 1)):
        data = turn(name, data, "--rotate", 90 * quarters, "--flip", "vh"[axis])
        shown = np.rot90(np.flip(shown, axis), quarters)
        assert_close(viewer.load(data).pixels, shown)
        assert data.endswith(coded)
    assert b"Warning" not in tool("exiftool", name)


def test_a_jpeg_with_no_place_for_the_tag_is_compressed_again_with_a_line(run):
    Path("a.jpg").write_bytes(with_segment(JPEG, 0xE1, b"Exif\0\0damaged"))
    process = run("render", "a.jpg", "a.jpg", "--rotate", 90, "--overwrite", "--renderer", "cpu")
    assert_one_line(process, "a.jpg", "compressed it again", "EXIF", status=0)
    assert Image.open("a.jpg").size == (32, 48)


def test_xmp_agrees_with_exif_afterwards(turn):
    after = turn("a.jpg", with_segment(JPEG, 0xE1, XMP))
    assert opened(after).getexif()[274] == 6 and b'tiff:Orientation="6"' in after


def mpo(kind, exif_last):
    """Two pictures with no orientation, under an index that calls the second that kind."""
    second = by_pillow(blocks(PAINTS[::-1]), "JPEG")
    first = with_segment(JPEG, 0xE1, b"Exif\0\0MM\0*\0\0\0\x08" + bytes(6)) if exif_last else JPEG
    at = 2 if exif_last else 20  # before or after JFIF's segment
    tags = struct.pack(">HHHIIHHIII", 2, 0xB001, 4, 1, 2, 0xB002, 7, 32, 38, 0)
    length = len(first) + 78
    table = struct.pack(">3I4x3I4x", 0x20030000, length, 0, kind, len(second), length - at - 8)
    return first[:at] + b"\xff\xe2\0\x4cMPF\0MM\0*\0\0\0\x08" + tags + table + first[at:] + second


@pytest.mark.parametrize("exif_last", [False, True], ids=["no EXIF", "EXIF after the index"])
@pytest.mark.parametrize("kind", [0x020002, 0], ids=["stereo", "gain map"])
def test_an_mpo_keeps_its_other_picture_and_its_index_stays_true(turn, kind, exif_last):
    after = turn("a.jpg", before := mpo(kind, exif_last))
    old, new = opened(before), opened(after)
    second = after.rindex(b"\xff\xd8\xff")
    assert [entry["Size"] for entry in new.mpinfo[0xB002]] == [second, len(after) - second]
    old.seek(1)
    new.seek(1)
    assert_close(new, old)
    assert opened(after[second:]).getexif().get(274) == (8 if kind else None)


@pytest.mark.skipif(sys.platform != "linux", reason="Python has extended attributes only there")
@pytest.mark.parametrize("linked", [False, True], ids=["alone", "linked"])
@pytest.mark.parametrize("way", ["command", "window", "undone", "tagged", "PNG"])
def test_the_file_keeps_its_links_attributes_owner_mode_and_date(run, way, linked):
    path = Path("a.png" if way == "PNG" else "a.jpg")
    before = by_pillow(PAINTS, "PNG" if way == "PNG" else "JPEG", exif=exif(1) if way == "tagged" else b"")
    path.write_bytes(before)
    try:
        os.setxattr(path, "user.rating", b"5")
    except OSError:
        pytest.skip("the file system has no extended attributes")
    if os.geteuid() == 0:
        os.chown(path, 1234, 5678)
    path.chmod(0o640)
    os.utime(path, ns=(1, 10**18 + 7))
    if linked:
        os.link(path, "link")
    old, names = path.stat(), sorted(os.listdir())
    if way == "window":
        save_rotation(path, QUARTER)
    elif way == "undone":
        save_rotation(path, QUARTER)()
    else:
        run("render", path, path, "--rotate", 90)
    new = path.stat()
    for field in ("st_uid", "st_gid", "st_mode", "st_nlink", "st_mtime_ns"):
        assert getattr(new, field) == getattr(old, field)
    assert (os.getxattr(path, "user.rating"), sorted(os.listdir())) == (b"5", names)
    assert (path.read_bytes() == before) == (way == "undone")


def test_half_a_jpeg_is_refused(run):
    Path("a.jpg").write_bytes(half := JPEG[:-20])
    assert_one_line(run("render", "a.jpg", "a.jpg", "--rotate", 90), "a.jpg", "cut off")
    with pytest.raises(viewer.ViewerError, match="still being written"):
        save_rotation(Path("a.jpg"), QUARTER)
    assert Path("a.jpg").read_bytes() == half


@pytest.mark.parametrize("tags", [b"", exif(1)], ids=["rewritten", "patched"])
def test_a_file_that_changes_while_it_is_turned_is_left_as_its_writer_made_it(tmp_path, monkeypatch, tags):
    def meanwhile(data, view, turned=in_place.jpeg.with_orientation):
        path.write_bytes(data + b"more")
        return turned(data, view)

    (path := tmp_path / "a.jpg").write_bytes(before := by_pillow(PAINTS, "JPEG", exif=tags))
    monkeypatch.setattr(in_place.jpeg, "with_orientation", meanwhile)
    with pytest.raises(viewer.ViewerError, match="another program"):
        save_rotation(path, QUARTER)
    assert (path.read_bytes(), os.listdir(tmp_path)) == (before + b"more", ["a.jpg"])


def test_undo_refuses_a_file_whose_picture_has_changed_since(tmp_path):
    (path := tmp_path / "a.jpg").write_bytes(JPEG)
    undo = save_rotation(path, QUARTER)
    path.write_bytes(edited := path.read_bytes()[:-4] + b"ab\xff\xd9")
    with pytest.raises(viewer.ViewerError, match="changed since"):
        undo()
    assert path.read_bytes() == edited


@pytest.mark.parametrize("failures", [1, 2], ids=["once", "for good"])
def test_a_disk_that_fills_while_a_linked_file_is_overwritten_loses_nothing(tmp_path, monkeypatch, failures):
    def filling(file, contents, fill=rewriting._fill, calls=[]):  # noqa: B006
        calls.append(file)
        if len(calls) <= failures:
            file.write(b"half")
            raise OSError(errno.ENOSPC, "No space left")
        fill(file, contents)

    (path := tmp_path / "a.jpg").write_bytes(JPEG)
    os.link(path, tmp_path / "link")
    monkeypatch.setattr(rewriting, "_fill", filling)
    with pytest.raises(viewer.ViewerError, match="No space left"):
        save_rotation(path, QUARTER)
    assert (path.read_bytes(), sorted(os.listdir(tmp_path))) == (JPEG, ["a.jpg", "link"])
