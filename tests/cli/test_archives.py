"""An archive is a read-only folder of pictures."""

import io
import os
import random
import struct
import sys
import zipfile
import zlib
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from images.makers import by_pillow, comic
from PIL import Image
from support import assert_one_line

from viewer.core.errors import ViewerError
from viewer.images.archives import archive, pictures_in, read_file, streamed


def page(level):
    return by_pillow(np.full((4, 4), level, np.uint8), "PNG")


def rar(path, files, compressed=()):
    """RAR 4 with no compression, from the format's technical note. It may claim to have compressed some."""

    def block(kind, flags, fields):
        body = struct.pack("<BHH", kind, flags, len(fields) + 7) + fields
        return struct.pack("<H", zlib.crc32(body) & 0xFFFF) + body

    data = b"Rar!\x1a\x07\0" + block(0x73, 0, bytes(6))
    for name, contents in files.items():
        method = 0x33 if name in compressed else 0x30
        facts = (len(contents), len(contents), 3, zlib.crc32(contents), 0, 20, method, len(name), 0o100644)
        data += block(0x74, 0x8000, struct.pack("<IIBIIBBHI", *facts) + name.encode()) + contents
    path.write_bytes(data + block(0x7B, 0, b""))


def libarchive():
    try:
        return pytest.importorskip("libarchive")
    except (OSError, AttributeError, TypeError):  # The binding is there, but found no library.
        pytest.skip("needs the system's libarchive")


def seven_zip(path, files):
    with libarchive().file_writer(str(path), "7zip") as writer:
        for name, contents in files.items():
            writer.add_file_from_memory(name, len(contents), contents)


@pytest.mark.parametrize("write", [comic, rar, seven_zip])
def test_pictures_come_in_natural_order_whatever_the_suffix_says(tmp_path, write):
    if write is not comic:
        libarchive()
    names = ["cover.PNG", "ch 1/2.png", "ch 1/10.png", "ch 1.5/1.png", "ch 10/1.png"]
    files = {name: page(level) for level, name in reversed(list(enumerate(names)))}
    write(
        path := tmp_path / "a.cbr", files | dict.fromkeys(["a.xml", "__MACOSX/1.png", "ch 1/._2.png"], b"x")
    )
    assert [(each.short_name, each.open().read()) for each in pictures_in(path)] == [
        (name, files[name]) for name in names
    ]


def test_without_the_extra_a_rar_names_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "libarchive", None)
    rar(tmp_path / "a.cbr", {"1.png": page(1)})
    with pytest.raises(ViewerError, match=r"a\.cbr: .*'comics' extra"):
        pictures_in(tmp_path / "a.cbr")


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
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as writer, pytest.warns(UserWarning, match="Duplicate"):
        for level in (1, 2):
            writer.writestr("1.png", page(level))
    assert [each.open().read() for each in pictures_in(tmp_path / "a.zip")] == [page(1), page(2)]


def test_members_obey_the_limits_even_if_they_lie_about_their_size(run, monkeypatch):
    comic(Path("a.cbz"), {"1.png": page(1)})
    assert_one_line(run("render", "a.cbz", "out/", "--max-pixels", 9), "a.cbz: 1.png", "over the limit")
    monkeypatch.setattr(archive, "LARGEST_MEMBER", 50)
    assert_one_line(run("render", "a.cbz", "out/"), "a.cbz: 1.png", "unpacks to over")
    with pytest.raises(ViewerError, match="unpacks to over"):
        archive.joined(iter(lambda: bytes(9), None))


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


def contents(path):
    return {member.short_name: member.open().read() for member in pictures_in(path)}


def zipped(tmp_path, files):
    comic(tmp_path / "inner", files)
    return (tmp_path / "inner").read_bytes()


def test_an_archive_inside_an_archive_counts_as_a_folder(tmp_path):
    files = {f"part {part}.cbz": zipped(tmp_path, {"1.png": page(part)}) for part in range(12, 0, -1)}
    others = {"cover.png": page(0), "notes.zip": zipped(tmp_path, {"a.txt": b""}), "folder.zip/": b""}
    comic(tmp_path / "a.zip", files | others)
    expected = [("cover.png", page(0))] + [(f"part {part}.cbz/1.png", page(part)) for part in range(1, 13)]
    assert list(contents(tmp_path / "a.zip").items()) == expected


@pytest.mark.parametrize("cause", ["cut off or damaged", "too many other archives"])
def test_an_inner_archive_that_cannot_be_opened_is_named(run, tmp_path, cause):
    inner = b"PK" if "cut" in cause else zipped(tmp_path, {"c.cbz": zipped(tmp_path, {"1.png": page(1)})})
    comic(Path("a.zip"), {"a.png": page(0), "b.cbz": inner})
    assert_one_line(run("render", "a.zip", "out/", "--renderer", "cpu"), "a.zip: b.cbz: ", cause)
    assert os.listdir("out") == ["a-001.png"]


@pytest.mark.parametrize(("name", "encoding"), [("café 表紙.png", "utf-8"), ("café.png", "cp437")])
def test_a_zip_need_not_mark_its_names_as_utf8(tmp_path, name, encoding):
    stand_in = "x" * (len(name.encode(encoding)) - 4) + ".png"
    data = zipped(tmp_path, {stand_in: page(1)}).replace(stand_in.encode(), name.encode(encoding))
    (tmp_path / "a.zip").write_bytes(data)
    assert contents(tmp_path / "a.zip") == {name: page(1)}


def test_a_zip_s_directory_is_read_once_for_all_its_pages(tmp_path, monkeypatch):
    comic(tmp_path / "a.cbz", {f"{level}.png": page(level) for level in range(20)})
    opened = mock.Mock(wraps=zipfile.ZipFile)
    monkeypatch.setattr(zipfile, "ZipFile", opened)
    assert list(contents(tmp_path / "a.cbz").values()) == [page(level) for level in range(20)]
    assert opened.call_count == 1


@pytest.mark.parametrize("write", [rar, seven_zip])
@pytest.mark.parametrize("stored", ["in order", "shuffled"])
@pytest.mark.parametrize("direction", [1, -1])
def test_a_long_book_is_passed_over_only_a_few_times(tmp_path, monkeypatch, write, stored, direction):
    passes = mock.Mock(wraps=libarchive().stream_reader)
    monkeypatch.setattr(libarchive(), "stream_reader", passes)
    # Only a quarter of the book is near enough to be kept.
    monkeypatch.setattr(streamed, "_SOLID_REACH", 25 * len(page(1)))
    monkeypatch.setattr(streamed, "_REACH", 25 * len(page(1)))
    levels = list(range(100))
    if stored == "shuffled":
        random.Random(0).shuffle(levels)
    write(tmp_path / "a.cbr", {f"{level}.png": page(level) for level in levels})
    for level, member in list(enumerate(pictures_in(tmp_path / "a.cbr")))[::direction]:
        assert member.open().read() == page(level)
    assert passes.call_count <= 10


def test_a_damaged_page_of_a_rar_does_not_take_its_neighbours_with_it(tmp_path):
    libarchive()
    rar(path := tmp_path / "a.cbr", {"1.png": page(1), "2.png": b"nonsense", "3.png": page(3)}, ["2.png"])
    first, damaged, last = pictures_in(path)
    assert last.open().read() == page(3)
    with pytest.raises(ViewerError, match=r"a\.cbr: 2\.png: "):
        damaged.open()
    assert first.open().read() == page(1)


@pytest.mark.parametrize("write", [comic, seven_zip])
def test_an_archive_that_is_replaced_never_gives_its_old_pages(tmp_path, write):
    write(path := tmp_path / "a.cbz", {"1.png": b"old", "2.png": b"old"})
    first, second = pictures_in(path)
    second.open()
    path.unlink()  # Windows would refuse, if it were still open.
    write(path, {"1.png": b"the new one"})
    assert first.open().read() == b"the new one"
    with pytest.raises(ViewerError, match="has changed"):
        second.open()


@pytest.mark.parametrize(
    ("fields", "solid"), [(b"\1\0\0", False), (b"\1\0\4", True), (b"\1\5\x86\1\4", True)]
)
def test_a_rar5_s_header_says_whether_it_is_solid(fields, solid):
    header = b"Rar!\x1a\x07\x01\0" + bytes(4) + bytes([len(fields)]) + fields
    assert streamed._is_solid(io.BytesIO(header), "rar5") == solid


def test_a_file_is_found_by_name_in_any_case_and_nearest_the_top(tmp_path):
    comic(tmp_path / "a.cbz", {"a/b/ComicInfo.xml": b"deep", "a/comicinfo.XML": b"shallow"})
    assert read_file(tmp_path / "a.cbz", "ComicInfo.xml") == b"shallow"
    assert read_file(tmp_path / "a.cbz", "Info.xml") is None
