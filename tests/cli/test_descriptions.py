"""A result keeps its description, and never a preview. exiftool writes the sources and reads the results."""

import base64
import json
import struct
from pathlib import Path

import pytest
from images.makers import by_pillow, tool, with_segment
from PIL import Image, PngImagePlugin
from support import assert_one_line, noise

ON_CPU = "--renderer", "cpu", "--method", "ddt"
CAPTION = 'Zoë\'s <hill> & "sun" 山'
DESCRIBED = {"Title": "Hill", "Description": CAPTION, "Subject": ["hill", "sun"], "Rating": 4, "Credit": "AP"}
IN_XMP = (
    *("-XMP:Title=Hill", f"-XMP:Description={CAPTION}", "-XMP:Subject=hill", "-XMP:Subject=sun"),
    *("-XMP:Rating=4", "-XMP:Credit=AP"),
)
SPHERE = {
    "FullPanoWidthPixels": 80, "FullPanoHeightPixels": 40, "CroppedAreaLeftPixels": 0,
    "CroppedAreaImageWidthPixels": 80, "CroppedAreaImageHeightPixels": 40, "CroppedAreaTopPixels": 0,
    "ProjectionType": "equirectangular",
}  # fmt: skip
PREVIEW = by_pillow(noise(24, 24, seed=5), "JPEG")


def tagged(name, *tags):
    Image.fromarray(noise(40, 80)).save(name)
    tool("exiftool", "-q", "-overwrite_original", *tags, name)
    return name


def said(*paths, group="all"):
    return json.loads(tool("exiftool", "-json", "-n", f"-{group}:all", *paths))


def among(tags, wanted):
    return {name: tags.get(name) for name in wanted}


def test_every_format_with_xmp_keeps_the_description(run):
    tagged("a.jpg", *IN_XMP, "-XMP-xmpMM:DocumentID=private", "-XMP-aux:SerialNumber=private")
    outputs = [f"o.{suffix}" for suffix in ("png", "jpg", "tif", "webp", "avif", "heic", "jxl", "jp2", "pdf")]
    for output in outputs:
        assert run("render", "a.jpg", output, *ON_CPU).stderr == ""
        assert b"private" not in Path(output).read_bytes()
    assert [among(tags, DESCRIBED) for tags in said(*outputs, group="XMP")] == [DESCRIBED] * len(outputs)
    run("render", "a.jpg", "bare.jpg", "--strip", *ON_CPU)
    assert b"Hill" not in Path("bare.jpg").read_bytes()


@pytest.mark.parametrize(
    ("name", "tags", "wanted"),
    [
        (
            "a.jpg",
            ["-IPTC:CodedCharacterSet=UTF8", "-ObjectName=Hill", f"-Caption-Abstract={CAPTION}",
             "-IPTC:Keywords=hill", "-IPTC:Keywords=sun", "-IPTC:Credit=AP"],
            ["Title", "Description", "Subject", "Credit"],
        ),
        (
            "a.tif",
            ["-XPTitle=Hill", f"-ImageDescription={CAPTION}", "-XPKeywords=hill;sun", "-EXIF:Rating=4"],
            ["Title", "Description", "Subject", "Rating"],
        ),
        ("b.png", ["-PNG:Title=Hill", f"-PNG:Description={CAPTION}"], ["Title", "Description"]),
    ],
    ids=["IPTC", "EXIF", "PNG"],
)  # fmt: skip
def test_a_description_in_an_older_standard_is_kept_as_xmp(run, name, tags, wanted):
    run("render", tagged(name, *tags), "o.jpg", *ON_CPU)
    assert among(said("o.jpg", group="XMP")[0], wanted) == among(DESCRIBED, wanted)


@pytest.mark.parametrize(
    "tag", ["IPTC:City", "XMP:City", "XMP:Location", "XMP:LocationShownCity", "XMP:GPSAreaInformation"]
)
def test_the_name_of_a_place_is_kept_only_on_request(run, tag):
    tagged("a.jpg", *IN_XMP, f"-{tag}=Secretville")
    run("render", "a.jpg", "usual.jpg", *ON_CPU)
    run("render", "a.jpg", "asked.jpg", "--keep-location", *ON_CPU)
    assert [b"Secretville" in Path(name).read_bytes() for name in ("usual.jpg", "asked.jpg")] == [False, True]


@pytest.mark.parametrize(
    ("sidecar", "others", "counts"),
    [("a.jpg.xmp", [], True), ("a.XMP", [], True), ("a.xmp", ["a.CR2"], True), ("a.xmp", ["a.png"], False)],
)
def test_a_picture_s_own_sidecar_beats_its_file(run, sidecar, others, counts):
    Path("a.png").unlink()
    tagged("a.jpg", *IN_XMP)
    tool("exiftool", "-q", "-XMP:Rating=2", "-XMP:Label=Red", "-XMP:City=Secretville", "-o", "made.xmp")
    Path("made.xmp").rename(sidecar)
    for name in others:
        Path(name).touch()
    run("render", "a.jpg", "o.jpg", *ON_CPU)
    tags = among(said("o.jpg", group="XMP")[0], ["Rating", "Label", "Title", "City"])
    assert list(tags.values()) == ([2, "Red", "Hill", None] if counts else [4, None, "Hill", None])


def test_a_damaged_packet_and_control_characters_stop_nothing(run):
    caption = b"Photoshop 3.0\0\x1c\2\x78\0\5a\1b\x7fc"
    Path("a.jpg").write_bytes(with_segment(by_pillow(noise(8, 8), "JPEG", xmp=b"<a><b>"), 0xED, caption))
    assert run("render", "a.jpg", "o.png", *ON_CPU).stderr == ""
    assert said("o.png", group="XMP")[0]["Description"].startswith("ab")


@pytest.mark.parametrize("output", ["o.jpg", "a.jpg"], ids=["new", "in place"])
@pytest.mark.parametrize(
    ("flags", "full", "corner", "size"),
    [
        ("--zoom 2", (160, 80), (0, 0), (160, 80)),
        ("--fit 20x20", (20, 10), (0, 0), (20, 10)),
        ("--crop 10,4,30,20 --zoom 3", (240, 120), (30, 12), (90, 60)),
    ],
)
def test_a_panorama_s_tags_are_corrected_for_the_new_size(run, output, flags, full, corner, size):
    tagged("a.jpg", *(f"-XMP-GPano:{name}={value}" for name, value in SPHERE.items()))
    run("render", "a.jpg", output, *flags.split(), "--overwrite", *ON_CPU)
    tags = said(output, group="XMP")[0]
    assert (tags["FullPanoWidthPixels"], tags["FullPanoHeightPixels"]) == full
    assert (tags["CroppedAreaLeftPixels"], tags["CroppedAreaTopPixels"]) == corner
    assert (tags["CroppedAreaImageWidthPixels"], tags["CroppedAreaImageHeightPixels"]) == size
    assert (Image.open(output).size, tags["ProjectionType"]) == (size, "equirectangular")


@pytest.mark.parametrize("flags", ["--rotate 10", "--tilt 30,0", "--size 200x200"])
def test_a_result_that_is_no_longer_a_panorama_does_not_say_that_it_is(run, flags):
    tagged("a.jpg", "-XMP:Title=Hill", *(f"-XMP-GPano:{name}={value}" for name, value in SPHERE.items()))
    run("render", "a.jpg", "o.jpg", *flags.split(), *ON_CPU)
    assert among(said("o.jpg", group="XMP")[0], ["Title", *SPHERE]) == {"Title": "Hill"} | dict.fromkeys(
        SPHERE
    )


def by_exiftool(name, tag):
    Path("preview.jpg").write_bytes(PREVIEW)
    return tagged(name, *IN_XMP, "-IPTC:Keywords=kept", "-PhotoshopThumbnail=", f"-{tag}<=preview.jpg")


def described_jpeg(*segments, **options):
    data = by_pillow(noise(40, 80), "JPEG", **options)
    for marker, body in reversed(segments):
        data = with_segment(data, marker, body)
    Path("a.jpg").write_bytes(data)
    return "a.jpg"


def in_a_makers_note(preview):
    tags = Image.Exif()
    tags[34665] = {37500: b"Acme lens 7\0" + preview + b"shutter count"}
    return described_jpeg(exif=tags)


def photoshop_thumbnail():
    return b"8BIM\x04\x0c\0\0" + struct.pack(">I28x", 28 + len(PREVIEW)) + PREVIEW + bytes(len(PREVIEW) % 2)


def in_a_tiff_s_resources():
    Image.fromarray(noise(40, 80)).save("a.tif", tiffinfo={34377: photoshop_thumbnail()})
    return "a.tif"


def in_a_png_s_text():
    texts = PngImagePlugin.PngInfo()
    texts.add_text("Raw profile type 8bim", f"\n8bim\n 99\n{photoshop_thumbnail().hex()}\n")
    Image.fromarray(noise(40, 80)).save("b.png", pnginfo=texts)
    return "b.png"


AS_TEXT = base64.b64encode(PREVIEW)
HIDING_PLACES = {
    "EXIF": lambda: by_exiftool("a.jpg", "ThumbnailImage"),
    "XMP": lambda: by_exiftool("a.jpg", "XMP-xmp:ThumbnailImage"),
    "XMP in WebP": lambda: by_exiftool("a.webp", "XMP-xmp:ThumbnailImage"),
    "Google's": lambda: by_exiftool("a.jpg", "XMP-GImage:ImageData"),
    "IPTC": lambda: by_exiftool("a.jpg", "IPTC:ObjectPreviewData"),
    "Photoshop": lambda: described_jpeg((0xED, b"Photoshop 3.0\0" + photoshop_thumbnail())),
    "maker's note": lambda: in_a_makers_note(PREVIEW),
    "Minolta's note": lambda: in_a_makers_note(b"\0" + PREVIEW[1:]),
    "two segments": lambda: described_jpeg((0xE4, PREVIEW[:300]), (0xE4, PREVIEW[300:])),
    "extended XMP": lambda: described_jpeg((0xE1, b"http://ns.adobe.com/xmp/extension/\0" + AS_TEXT[400:])),
    "TIFF": in_a_tiff_s_resources,
    "PNG": in_a_png_s_text,
}


def holds_preview(name):
    """Whether a piece of the preview's compressed data is in the file, as it is or as text."""
    data = Path(name).read_bytes().replace(b"\n", b"").replace(b"&#xA;", b"")
    return any(
        piece in data for piece in (PREVIEW[-60:-50], PREVIEW[-60:-50].hex().encode(), AS_TEXT[-80:-60])
    )


@pytest.mark.parametrize("place", HIDING_PLACES)
def test_no_preview_outlives_a_crop(run, place):
    name = HIDING_PLACES[place]()
    assert holds_preview(name)
    before = among(said(name)[0], [*DESCRIBED, "Keywords"])
    for output in (f"new{Path(name).suffix}", name):
        assert run("render", name, output, "--crop", "0,0,9,9", "--overwrite", *ON_CPU).stderr == ""
        assert not holds_preview(output)
    assert among(said(name)[0], before) == before


def test_the_rest_of_a_makers_note_stays_where_it_was(run):
    run("render", in_a_makers_note(PREVIEW), "a.jpg", "--crop", "0,0,9,9", "--overwrite", *ON_CPU)
    note = Image.open("a.jpg").getexif().get_ifd(34665)[37500]
    assert (note[:11], note.index(b"shutter count")) == (b"Acme lens 7", 12 + len(PREVIEW))


UNCOMPRESSED = noise(24, 32, seed=6).tobytes()


@pytest.mark.parametrize("flags", ["--crop 0,0,9,9", "--size 9x9"])
@pytest.mark.parametrize(
    "make",
    [lambda: in_a_makers_note(UNCOMPRESSED), lambda: described_jpeg((0xE1, b"FLIR\0" + UNCOMPRESSED))],
    ids=["maker's note", "segment"],
)
def test_an_uncompressed_preview_goes_with_the_private_block_that_holds_it(run, make, flags):
    name = make()
    assert run("render", name, name, "--zoom", 2, "--overwrite", *ON_CPU).stderr == ""
    assert UNCOMPRESSED in Path(name).read_bytes()  # Nothing has been cut off yet.
    result = run("render", name, name, *flags.split(), "--overwrite", *ON_CPU)
    assert_one_line(result, name, "private notes", status=0)
    assert UNCOMPRESSED[500:520] not in Path(name).read_bytes()


def test_a_gain_map_that_is_not_kept_is_named(run):
    Image.fromarray(noise(8, 8)).save("hdr.jpg", "MPO", save_all=True, append_images=[Image.new("L", (4, 4))])
    assert_one_line(run("render", "hdr.jpg", "o.jpg", *ON_CPU), "hdr.jpg", "gain map", status=0)
