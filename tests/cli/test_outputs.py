"""No command loses what was in a file, and outputs say where they came from."""

import json
import os
import struct
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from images.makers import (
    PAINTS,
    SWAPPED,
    assert_close,
    blocks,
    by_pillow,
    centres,
    noise,
    png,
    tiff,
    tool,
)
from PIL import Image
from support import assert_one_line, ddtview

import viewer
from viewer.core.errors import ViewerError
from viewer.images.save import check_writable

LABELLED = ["png", "jpg", "tif", "webp", "avif", "heic", "jxl", "jp2"]
CREDITS = {"Model": "One", "Artist": "Zoë", "Copyright": "© Zoë", "DateTimeOriginal": "2021:02:03 04:05:06"}
ON_CPU = "--renderer", "cpu"


def camera_tags():
    tags = Image.Exif()
    tags.update({270: "A caption", 272: "One", 274: 6, 315: "Zoë".encode(), 33432: "© Zoë".encode()})
    tags[34665] = {36867: CREDITS["DateTimeOriginal"], 42033: "serial 7"}
    tags[34853] = {1: "N", 2: (51.0, 30.0, 0.0)}
    return tags


@pytest.fixture
def photo(run):
    options = {
        "exif": camera_tags(),
        "dpi": (300, 300),
        "comment": "A comment",
        "quality": 99,
        "subsampling": 0,
    }
    Image.fromarray(blocks(PAINTS)).save(
        "photo.jpg", xmp=b'<x tiff:Orientation="6" xmp:Rating="5"/>', **options
    )
    return "photo.jpg"


def said(*paths):
    return json.loads(tool("exiftool", "-json", "-n", *paths))


@pytest.mark.parametrize("deep", [False, True], ids=["8", "16"])
def test_an_output_keeps_date_camera_credits_and_resolution_but_not_the_location(run, photo, deep):
    if deep:
        Path(photo := "deep.png").write_bytes(
            png(
                blocks(PAINTS) * np.uint16(257),
                16,
                2,
                eXIf=camera_tags().tobytes()[6:],
                pHYs=struct.pack(">IIB", 11811, 11811, 1),
            )
        )
    outputs = [f"out.{suffix}" for suffix in LABELLED]
    for output in outputs:
        assert run("render", photo, output, "--zoom", "2", *ON_CPU).stderr == ""
        picture = viewer.load(output)
        assert_close(
            centres(picture.pixels, 32) / (257 if picture.pixels.itemsize == 2 else 1),
            np.rot90(PAINTS, -1),
            4,
        )
        assert picture.metadata.resolution[:2] == pytest.approx((600, 600), abs=0.1)
    for tags in said(*outputs):
        assert {name: tags.get(name) for name in CREDITS} == CREDITS, tags["SourceFile"]
        assert (tags["Orientation"], round(tags["XResolution"])) == (1, 600)
        assert not {"GPSLatitude", "SerialNumber", "Warning"} & tags.keys(), tags


def test_an_output_says_that_it_is_srgb(run):
    Image.new("L", (4, 4), 99).save("grey.png")
    for source in "a.png", "grey.png":
        for suffix in "png", "jpg", "tif", "webp":
            run("render", source, f"out.{suffix}", "--overwrite", *ON_CPU)
            with Image.open(f"out.{suffix}") as saved:
                assert "srgb" in saved.info or saved.info["icc_profile"][36:40] == b"acsp"
                assert_close(viewer.load(f"out.{suffix}").pixels, saved)


@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_a_bmp_and_a_pdf_say_that_they_are_srgb_and_other_programs_read_them(run, mode):
    source = Image.fromarray(blocks(PAINTS)).convert(mode)
    source.save("in.png")
    run("render", "in.png", "out.bmp", *ON_CPU)
    run("render", "in.png", "out.pdf", *ON_CPU)
    assert said("out.bmp")[0]["ColorSpace"] == "sRGB"
    with Image.open("out.bmp") as saved:
        assert_close(saved, source)
    assert b"/ICCBased" in Path("out.pdf").read_bytes()
    drawn = tool("gs", "-q", "-dPDFSTOPONERROR", "-sDEVICE=ppmraw", "-r72", "-o", "-", "out.pdf")
    assert_close(centres(viewer.load(drawn).pixels), centres(np.asarray(source.convert("RGB"))), 3)


def test_other_formats_keep_the_resolution(run, photo):
    for suffix in "bmp", "pcx", "exr", "pdf":
        run("render", photo, f"out.{suffix}", "--zoom", "0.5", *ON_CPU)
    assert [
        round(viewer.load(f"out.{suffix}").metadata.resolution.x) for suffix in ("bmp", "pcx", "exr")
    ] == [150] * 3
    assert viewer.load("out.exr").metadata.copyright == "© Zoë"
    assert (
        b"/MediaBox [ 0 0 7.68 11.52 ]" in Path("out.pdf").read_bytes()
    )  # 32x48 pixels at 300 dpi, in points
    assert said("out.pdf")[0]["Author"] == "Zoë"


def test_the_location_is_kept_on_request_and_strip_leaves_out_everything(run, photo):
    for suffix in LABELLED:
        run("render", photo, f"kept.{suffix}", "--keep-location", *ON_CPU)
        run("render", photo, f"bare.{suffix}", "--strip", *ON_CPU)
        metadata = viewer.load(f"bare.{suffix}").metadata
        assert (metadata.resolution, metadata.taken, metadata.author, metadata.exif.gps) == (
            None,
            None,
            "",
            {},
        )
    assert [tags["GPSLatitude"] for tags in said(*(f"kept.{suffix}" for suffix in LABELLED))] == [51.5] * len(
        LABELLED
    )


def test_a_photograph_turned_in_place_keeps_all_that_it_said(run, photo):
    assert run("render", photo, photo, "--rotate", "90", *ON_CPU).returncode == 0
    (tags,) = said(photo)
    kept = CREDITS | {
        "GPSLatitude": 51.5,
        "ImageDescription": "A caption",
        "Comment": "A comment",
        "Orientation": 1,
    }
    assert {name: tags.get(name) for name in kept} == kept
    assert b'tiff:Orientation="1" xmp:Rating="5"' in Path(photo).read_bytes()
    assert_close(centres(viewer.load(photo).pixels), PAINTS, 3)


@pytest.mark.parametrize("kind", ["PNG", "TIFF", "WEBP"])
def test_a_file_replaced_keeps_its_own_colours_and_profile(run, kind):
    Image.fromarray(PAINTS).save(name := f"wide.{kind}", icc_profile=SWAPPED, lossless=True)
    assert run("render", name, name, "--flip", "h", *ON_CPU).returncode == 0
    with Image.open(name) as saved:
        assert_close(saved, PAINTS[:, ::-1])
        assert saved.info["icc_profile"] == SWAPPED


def test_a_scan_turned_in_place_keeps_every_page(run):
    pages = [noise(4, 6, 3), noise(5, 3, dtype=np.uint16), noise(2, 2, 4) | 1]
    with tifffile.TiffWriter("scan.tif") as file:
        for page in pages:
            file.write(
                page,
                resolution=(300, 300),
                datetime="2020:01:02 03:04:05",
                extratags=[(285, "s", 0, "A name")],
            )
    assert run("render", "scan.tif", "scan.tif", "--rotate", "90", *ON_CPU).stderr == ""
    with tifffile.TiffFile("scan.tif") as file:
        for saved, page in zip(file.pages, pages, strict=True):
            assert_close(saved.asarray(), np.rot90(page))
            assert (saved.resolution, saved.tags["PageName"].value, saved.datetime.year) == (
                (300, 300),
                "A name",
                2020,
            )


def test_a_gif_replaced_keeps_its_exact_colours(run):
    pixels = np.dstack([noise(15, 15, 3), np.full((15, 15), 255, np.uint8)])
    pixels[0, 0] = 0
    Image.fromarray(pixels).save("a.png")
    run("render", "a.png", "a.gif", *ON_CPU)
    assert run("render", "a.gif", "a.gif", "--flip", "v", *ON_CPU).returncode == 0
    assert_close(viewer.load("a.gif").pixels, pixels[::-1])


def test_a_netpbm_file_replaced_keeps_its_comments(run):
    Path("a.pgm").write_bytes(b"P5\n# 20 \xb5m\n2 1\n255\nab")
    assert run("render", "a.pgm", "a.pgm", "--flip", "h", *ON_CPU).returncode == 0
    assert Path("a.pgm").read_bytes() == b"P5\n# 20 \xb5m\n2 1\n255\nba"


def two_frames():
    return {"save_all": True, "append_images": [Image.fromarray(PAINTS[::-1])]}


LOSSES = {
    "moving.jpg": (by_pillow(PAINTS, "GIF", **two_frames()), "2 frames"),
    "hdr.jpg": (by_pillow(PAINTS, "MPO", **two_frames()), "gain map"),
    "two.ppm": (by_pillow(PAINTS, "PPM") * 2, "2 pages"),
    "two.pbm": (b"P4 8 1\na" * 2, "2 pages"),
    "motion.jpg": (by_pillow(PAINTS, "JPEG") + b"MotionPhoto_Data\0\0\0\x18ftypmp42", "video"),
    "joined.jpg": (by_pillow(PAINTS, "JPEG") + bytes(range(256)) * 9, "data that follows"),
    "exact.jpg": (imagecodecs.jpeg8_encode(PAINTS, lossless=True), "exact values"),
    "exact.avif": (imagecodecs.avif_encode(blocks(PAINTS), 100), "exact values"),
    "noted.tga": (by_pillow(PAINTS, "TGA", id_section=b"A note"), "comment"),
    "a.ico": (by_pillow(blocks(PAINTS), "ICO", sizes=[(16, 16), (32, 32)]), "other sizes"),
    "bands.tif": (
        tiff(noise(4, 4, 4), photometric="minisblack", planarconfig="contig"),
        "1 of its 4 channels",
    ),
    "map.tif": (tiff(PAINTS, extratags=[(33550, "d", 3, (15, 15, 0))]), "place on the map"),
    "counts.tif": (tiff(np.ones((2, 2), np.int32)), "32-bit integers"),
    "inks.jpg": (by_pillow(Image.new("CMYK", (4, 4)), "JPEG"), "CMYK"),
    "hdr.png": (png(PAINTS, 8, 2, cICP=bytes([9, 16, 0, 1])), "PQ"),
    "misnamed.jpg": (by_pillow(noise(4, 4, 4), "PNG"), "transparency"),
    "misnamed.bmp": (png([[9]], 16, 0), "depth"),
    "tagged.bmp": (by_pillow(PAINTS, "JPEG", exif=camera_tags()), "metadata"),
}


@pytest.mark.parametrize("name", LOSSES)
def test_a_file_is_not_replaced_where_anything_would_be_lost(run, name):
    data, loss = LOSSES[name]
    Path(name).write_bytes(data)
    assert_one_line(run("render", name, f"./{name}", "--zoom", "2", *ON_CPU), name, loss, status=2)
    assert Path(name).read_bytes() == data
    assert sorted(os.listdir()) == sorted(["a.png", name])


def test_one_page_never_replaces_its_document_under_any_name(run):
    Path("scan.tif").write_bytes(data := by_pillow(PAINTS, "TIFF", **two_frames()))
    os.link("scan.tif", "link.tif")
    assert_one_line(run("render", "scan.tif", "link.tif", "--page", "2"), "2 pages", status=2)
    with open("scan.tif", "rb") as file:
        assert_one_line(ddtview("render", "-", "scan.tif", "--page", "2", stdin=file), "2 pages", status=2)
    assert Path("scan.tif").read_bytes() == data


@pytest.mark.parametrize("words", ["demosaic a.png", "texture a.png", "pansharpen a.png a.png"])
def test_no_other_command_writes_over_an_input(run, words):
    before = Path("a.png").read_bytes()
    assert_one_line(run(*words.split(), "./a.png"), "a.png", "one of the inputs", status=2)
    assert Path("a.png").read_bytes() == before


def test_taking_the_first_of_several_pages_unasked_is_said(run):
    Path("scan.tif").write_bytes(by_pillow(PAINTS, "TIFF", **two_frames()))
    assert_one_line(run("render", "scan.tif", "o.png", *ON_CPU), "scan.tif", "first of its 2 pages", status=0)
    assert run("render", "scan.tif", "first.png", "--page", "1", *ON_CPU).stderr == ""


@pytest.mark.parametrize(
    "words",
    [
        "texture odd.png o.png --size 24x24",
        "triangulate odd.png o.ply --vertices 9",
        "demosaic odd.png o.png",
    ],
)
def test_every_command_passes_on_the_loaders_warnings_and_the_credits(run, words):
    Image.fromarray(noise(16, 16)).save("odd.png", icc_profile=b"nonsense", exif=camera_tags())
    assert_one_line(run(*words.split()), "odd.png", "colour profile", status=0)
    result = viewer.load(words.split()[2])
    assert result.metadata.author == ("" if result.mesh else "Zoë")  # A PLY file has no place for credits.


def test_a_format_that_is_only_read_is_not_called_unknown(tmp_path):
    with pytest.raises(ViewerError, match=r"writing \.psd files is not supported"):
        check_writable(tmp_path / "a.psd")
