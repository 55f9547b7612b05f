"""`render book.cbz large.cbz`: an archive into an archive."""

import io
import os
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
from images.makers import by_pillow
from PIL import Image
from support import assert_one_line

import viewer

QUICKLY = "--zoom", 2, "--method", "nearest", "--renderer", "cpu"
INFO = '<?xml version="1.0"?>\n<ComicInfo><Title>Zoë &amp; Co</Title><!-- mine --></ComicInfo>'.encode()


def page(grey, kind="PNG"):
    return by_pillow(Image.new("L", (6, 8), grey), kind)


def book(files, name="book.cbz"):
    with zipfile.ZipFile(name, "w") as archive:
        for member, data in files.items():
            archive.writestr(member, data)
    return name


def contents(name):
    with zipfile.ZipFile(name) as archive:
        return {member: archive.read(member) for member in archive.namelist()}


def greys(name):
    return {
        member: Image.open(io.BytesIO(data)).getpixel((11, 15)) for member, data in contents(name).items()
    }


@pytest.mark.parametrize("jobs", [1, 3])
def test_a_book_keeps_its_pages_in_order_their_names_and_its_comic_info(run, jobs):
    files = {
        "ch 1/10.png": page(30),
        "ch 1/2.jpg": page(20, "JPEG"),
        "é.png": page(10),
        "ComicInfo.xml": INFO,
    }
    assert run("render", book(files), "large.cbz", "--jobs", jobs, *QUICKLY).stderr == ""
    result = contents("large.cbz")
    assert list(result) == ["é.png", "ch 1/2.jpg", "ch 1/10.png", "ComicInfo.xml"]
    assert result.pop("ComicInfo.xml") == INFO
    pages = [Image.open(io.BytesIO(data)) for data in result.values()]
    assert [(each.format, each.size, each.getpixel((0, 0))) for each in pages] == [
        ("PNG", (12, 16), 10),
        ("JPEG", (12, 16), 20),
        ("PNG", (12, 16), 30),
    ]


def test_the_sizes_that_comic_info_gives_are_corrected(run):
    info = (
        b'<ComicInfo><Pages><Page ImageWidth="6" Image="0" ImageHeight="8" ImageSize="1" Type="FrontCover"/>'
    )
    files = {
        "1.png": page(1),
        "comicinfo.xml": info + b'<Page Image="7" ImageWidth="5"/></Pages></ComicInfo>',
    }
    viewer.export(book(files), "large.cbz", zoom=2)
    result = contents("large.cbz")
    cover, absent = ElementTree.fromstring(result["ComicInfo.xml"]).iter("Page")
    assert [cover.get(f"Image{name}") for name in ("Width", "Height")] == ["12", "16"]
    assert (int(cover.get("ImageSize")), cover.get("Type")) == (len(result["1.png"]), "FrontCover")
    assert absent.get("ImageWidth") == "5"


@pytest.mark.parametrize("names", [("../1.png", "2.png"), ("1.bmp", "1.png")], ids=["unsafe", "clashing"])
def test_pages_are_numbered_if_their_names_will_not_do(run, names):
    run("render", book({names[0]: page(1), names[1]: page(2)}), "large.cbz", "--format", "png", *QUICKLY)
    assert greys("large.cbz") == {"001.png": 1, "002.png": 2}


def test_a_bad_page_is_named_and_no_book_with_a_hole_is_written(run):
    done = run("render", book({"1.png": page(1), "2.png": b"text"}), "large.cbz", *QUICKLY)
    assert_one_line(done, "book.cbz: 2.png")
    assert sorted(os.listdir()) == ["a.png", "book.cbz"]


def test_a_book_is_made_only_from_one_other_archive(run):
    before = Path(book({"1.png": page(1)})).read_bytes()
    assert_one_line(run("render", "book.cbz", "./book.cbz"), "will not replace", status=2)
    assert_one_line(run("render", "a.png", "large.cbz"), "a.png", "archive", status=2)
    assert_one_line(run("render", "book.cbz", "book.cbz", "large.cbz"), "several inputs", status=2)
    assert_one_line(run("render", "absent.cbz", "large.cbz"), "absent.cbz", "no such file")
    assert Path("book.cbz").read_bytes() == before and not Path("large.cbz").exists()
