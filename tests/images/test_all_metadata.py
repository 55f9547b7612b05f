"""Every tag of a file, for people."""

import pytest
from PIL import Image, PngImagePlugin

import viewer
from viewer.images.metadata.everything import sections
from viewer.images.metadata.record import Metadata

XMP = b"""<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about="" xmlns:xmp="a" xmlns:dc="b" xmp:Rating="4"><dc:subject><rdf:Bag>
<rdf:li>fish &amp; chips</rdf:li><rdf:li xml:lang="de">Hafen</rdf:li></rdf:Bag></dc:subject>
</rdf:Description></rdf:RDF></x:xmpmeta>"""


def saved(path, **options):
    Image.new("RGB", (4, 4)).save(path, **options)
    return {title: dict(rows) for title, rows in sections(viewer.load(path).metadata).items()}


def test_a_photograph_s_tags_have_names_units_and_meanings(tmp_path):
    exif = Image.Exif()
    exif.update({305: "Firmware 1.0", 40091: "Høst\0".encode("utf-16-le"), 65000: 7})
    exif.get_ifd(0x8769).update({33434: 0.004, 34855: 200, 37383: 3, 37385: 16, 37500: bytes(2000)})
    exif.get_ifd(0x8769)[37510] = b"UNICODE\0" + "naïve".encode("utf-16-be")
    exif.get_ifd(0x8825).update({1: "S", 2: (33.0, 51.0, 36.0), 3: "E", 4: (151.0, 12.0, 0.0)})
    found = saved(tmp_path / "a.jpg", exif=exif, xmp=XMP, comment="hello")
    assert found["EXIF"] == {
        "Software": "Firmware 1.0",
        "XP title": "Høst",
        "Tag 65000": "7",
        "Exposure time": "1/250 s",
        "ISO speed ratings": "200",
        "Metering mode": "spot",
        "Flash": "did not fire (16)",
        "Maker note": "2,000 bytes",
        "User comment": "naïve",
    }
    assert found["Location"]["Position"] == "33.860000° S, 151.200000° E"
    assert found["XMP"] == {"Rating": "4", "Subject": "fish & chips, Hafen"}
    assert found["Text"] == {"Comment": "hello"}


def test_each_kind_of_png_text_is_read(tmp_path):
    texts = PngImagePlugin.PngInfo()
    texts.add_text("plain", "one")
    texts.add_text("packed", "two", zip=True)
    texts.add_itxt("wide", "三", "ja", "幅")
    texts.add_itxt("both", "四", zip=True)
    expected = {"plain": "one", "packed": "two", "wide": "三", "both": "四"}
    assert saved(tmp_path / "a.png", pnginfo=texts) == {"Text": expected}


def test_iptc_keywords_share_a_row():
    block = b"8BIM\x04\x04\0\0\0\0\0\x17\x1c\x02\0\0\x02\0\x04\x1c\x02\x19\0\x03sea\x1c\x02\x19\0\x03sky"
    assert sections(Metadata(iptc=block)) == {"IPTC": [("Keywords", "sea, sky")]}


@pytest.mark.parametrize(
    ("xmp", "expected"),
    [
        (XMP[: XMP.index(b"<dc:subject>")] + b"<<", {"XMP": [("Rating", "4")]}),
        (b'<?xml version="1.0" encoding="nonsense"?><a>b</a>', {}),
        (b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', {}),
    ],
)
def test_damaged_xmp_gives_what_is_readable(xmp, expected):
    assert sections(Metadata(xmp=xmp)) == expected
