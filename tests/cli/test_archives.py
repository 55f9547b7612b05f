"""An archive is a read-only folder of pictures."""

import os
import struct
import sys
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
from images.makers import by_pillow, comic
from PIL import Image
from support import assert_one_line

from viewer.core.errors import ViewerError
from viewer.images import archives
from viewer.images.archives import members


def page(level):
    return by_pillow(np.full((4, 4), level, np.uint8), "PNG")


def rar(path, files):
    """RAR 4 with no compression, from the format's technical note."""

    def block(kind, flags, fields):
        body = struct.pack("<BHH", kind, flags, len(fields) + 7) + fields
        return struct.pack("<H", zlib.crc32(body) & 0xFFFF) + body

    data = b"Rar!\x1a\x07\0" + block(0x73, 0, bytes(6))
    for name, contents in files.items():
        facts = (len(contents), len(contents), 3, zlib.crc32(contents), 0, 20, 0x30, len(name), 0o100644)
        data += block(0x74, 0x8000, struct.pack("<IIBIIBBHI", *facts) + name.encode()) + contents
    path.write_bytes(data + block(0x7B, 0, b""))


def libarchive():
    try:
        return pytest.importorskip("libarchive")
    except (OSError, AttributeError, TypeError):  # The binding is there, but found no library.
        pytest.skip("needs the system's libarchive")


def seven_zip(path, files):
    with libarchive().file_writer(str(path), "7zip") as archive:
        for name, contents in files.items():
            archive.add_file_from_memory(name, len(contents), contents)


@pytest.mark.parametrize("write", [comic, rar, seven_zip])
def test_pictures_come_in_natural_order_whatever_the_suffix_says(tmp_path, write):
    if write is not comic:
        libarchive()
    names = ["cover.PNG", "ch 1/2.png", "ch 1/10.png", "ch 1.5/1.png", "ch 10/1.png"]
    files = {name: page(level) for level, name in reversed(list(enumerate(names)))}
    write(
        path := tmp_path / "a.cbr", files | dict.fromkeys(["a.xml", "__MACOSX/1.png", "ch 1/._2.png"], b"x")
    )
    assert [(each.name, each.read().data) for each in members(path)] == [
        (name, files[name]) for name in names
    ]


def test_without_the_extra_a_rar_names_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "libarchive", None)
    rar(tmp_path / "a.cbr", {"1.png": page(1)})
    with pytest.raises(ViewerError, match=r"a\.cbr: .*'comics' extra"):
        members(tmp_path / "a.cbr")


def test_a_members_name_is_never_a_path_and_a_bad_member_stops_no_other(run, tmp_path):
    files = {"../../1.png": page(1), f"{tmp_path}/2.png": page(2), "3.png": b"text", "4.png": page(4)}
    comic(Path("book.cbz"), files)
    assert_one_line(
        run("render", "book.cbz", "out/", "--renderer", "cpu"), "book.cbz: 3.png", "not a picture"
    )
    made = {path.name: Image.open(path).getpixel((0, 0)) for path in Path("out").iterdir()}
    assert made == {"book-001.png": 1, "book-003.png": 4, "book-004.png": 2}
    assert sorted(os.listdir()) == ["a.png", "book.cbz", "out"]


def test_two_members_of_one_name_are_both_read(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive, pytest.warns(UserWarning, match="Duplicate"):
        for level in (1, 2):
            archive.writestr("1.png", page(level))
    assert [each.read().data for each in members(tmp_path / "a.zip")] == [page(1), page(2)]


def test_members_obey_the_limits_even_if_they_lie_about_their_size(run, monkeypatch):
    comic(Path("a.cbz"), {"1.png": page(1)})
    assert_one_line(run("render", "a.cbz", "out/", "--max-pixels", 9), "a.cbz: 1.png", "over the limit")
    monkeypatch.setattr(archives, "_LARGEST_MEMBER", 50)
    assert_one_line(run("render", "a.cbz", "out/"), "a.cbz: 1.png", "unpacks to over")
    with pytest.raises(ViewerError, match="unpacks to over"):
        archives._unpacked(archives._Stored("1.png", 1, lambda: iter(lambda: bytes(9), None)))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: data[:40], "cut off or damaged"),
        (lambda data: data.replace(b"1.png", b"1.txt"), "no pictures"),
        (lambda data: data.replace(b"\x14\0\0\0\x08\0", b"\x14\0\1\0\x08\0"), "password"),
    ],
    ids=["cut", "empty", "locked"],
)
def test_a_bad_archive_gets_one_line_and_the_other_inputs_are_done(run, spoil, cause):
    comic(path := Path("a.cbz"), {"1.png": page(1)})
    path.write_bytes(spoil(path.read_bytes()))
    assert_one_line(run("render", path, "a.png", "out/", "--renderer", "cpu"), "a.cbz", cause)
    assert os.listdir("out") == ["a.png"]


def test_an_archive_is_no_single_picture(run):
    comic(Path("a.cbz"), {"1.png": page(1)})
    assert_one_line(run("render", "a.cbz", "o.png"), "a.cbz", "archive", "folder")
