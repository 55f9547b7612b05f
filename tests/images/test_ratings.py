"""Ratings are read from pictures and sidecars, and written only to sidecars."""

import json
import os
import shutil
import subprocess

import numpy as np
import pytest
import tifffile
from images.makers import by_pillow
from PIL import Image

from viewer.core.errors import ViewerError
from viewer.images.ratings.rating import REJECTED, Colour, Rating
from viewer.images.ratings.sidecars import Sidecars
from viewer.images.ratings.storing import read_rating, undo, write_rating

PIXELS = np.zeros((8, 8, 3), np.uint8)
RDF = 'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"'
SPACES = """xmlns:xmp="http://ns.adobe.com/xap/1.0/" xmlns:darktable="http://darktable.sf.net/"
    xmlns:digiKam="http://www.digikam.org/ns/1.0/" xmlns:crs="http://ns.adobe.com/camera-raw-settings/1.0/"
    xmlns:xmpDM="http://ns.adobe.com/xmp/1.0/DynamicMedia/\""""
DARKTABLE_COLOURS = "<darktable:colorlabels><rdf:Seq><rdf:li>2</rdf:li></rdf:Seq></darktable:colorlabels>"


def packet(attributes="", elements="", spaces=SPACES):
    description = f'<rdf:Description rdf:about="" {spaces} {attributes}>{elements}</rdf:Description>'
    return f'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF {RDF}>{description}</rdf:RDF></x:xmpmeta>'.encode()


@pytest.fixture
def picture(tmp_path):
    (path := tmp_path / "a.jpg").write_bytes(by_pillow(PIXELS, "JPEG"))
    return path


@pytest.fixture
def sidecar(picture):
    return picture.with_name("a.jpg.xmp")


def read(*shot):
    return read_rating(shot, Sidecars())


def write(rating, *shot):
    return write_rating(shot, rating, Sidecars())


@pytest.mark.parametrize(
    ("data", "rating"),
    [
        (packet('xmp:Rating="4" xmp:Label="Blue"'), Rating(4, Colour.BLUE)),
        (packet("", "<xmp:Rating>2.0</xmp:Rating><xmp:Label>red</xmp:Label>"), Rating(2, Colour.RED)),
        (packet('xmp:Rating="-1"', DARKTABLE_COLOURS), Rating(REJECTED, Colour.GREEN)),
        (
            packet('xmp:Rating="3" digiKam:PickLabel="1" digiKam:ColorLabel="6"'),
            Rating(REJECTED, Colour.PURPLE),
        ),
        (packet('xmpDM:pick="-1" xmpDM:good="False"'), Rating(REJECTED)),
        (packet('xap:Rating="5"', spaces='xmlns:xap="http://ns.adobe.com/xap/1.0/"'), Rating(5)),
        (packet('xmp:Rating="nan" xmp:Label="Rot"', "<xmpDM:pick/>"), Rating()),
        (packet('xmp:Rating="1"', spaces='xmlns:xmp="another meaning"'), Rating()),
        (packet("", "<xmp:Rating/>"), Rating()),
        (b"\r\n" + packet('xmp:Rating="1"') + b"\0", Rating(1)),
        (b"\xef\xbb\xbf" + packet('xmp:Rating="1"'), Rating(1)),
        (packet('xmp:Rating="1"').decode().encode("utf-16"), Rating(1)),
        (f"<rdf:RDF {RDF}/>".encode(), Rating()),
        (b"", Rating()),
    ],
    ids=range(14),
)
def test_each_programs_sidecar_is_read_and_takes_any_rating(picture, sidecar, data, rating):
    sidecar.write_bytes(data)
    assert read(picture) == rating
    for new in (Rating(3, Colour.YELLOW), Rating(REJECTED), Rating()):
        edits = write(new, picture)
        assert read(picture) == new
        undo(edits)
        assert sidecar.read_bytes() == data


@pytest.mark.parametrize("kind", ["jpg", "webp", "nef", "cr3", "windows"])
def test_a_pictures_own_rating_counts_until_a_sidecar_has_one(tmp_path, kind):
    own = packet('xmp:Rating="4"')
    path = tmp_path / f"a.{kind.replace('windows', 'jpg')}"
    if kind == "nef":
        tifffile.imwrite(path, PIXELS, extratags=[(700, "B", len(own), own)])
    elif kind == "cr3":
        path.write_bytes(b"\0\0\0\x18ftypcrx " + bytes(70_000) + own + bytes(99))
    elif kind == "windows":
        (tags := Image.Exif())[0x4746] = 4
        Image.fromarray(PIXELS).save(path, exif=tags)
    else:
        Image.fromarray(PIXELS).save(path, xmp=own)
    before = path.read_bytes()
    assert read(path) == Rating(4)
    edits = write(Rating(), path)
    assert (read(path), path.read_bytes()) == (Rating(), before)
    undo(edits)
    assert (read(path), os.listdir(tmp_path)) == (Rating(4), [path.name])


def test_every_other_byte_of_a_sidecar_stays(picture, sidecar):
    decoy = """crs:Note='a&#xA;é xmp:Rating="9" />' """
    nested = '<!-- mine --><crs:Look><rdf:Description xmp:Rating="2"/></crs:Look>'
    sidecar.write_bytes(packet(decoy + 'xmp:Rating="1" xmp:Label="Rot" digiKam:PickLabel="3"', nested))
    write(Rating(5), picture)
    assert sidecar.read_bytes() == packet(
        decoy + 'xmp:Rating="5" xmp:Label="Rot" digiKam:PickLabel="3"', nested
    )


@pytest.mark.parametrize(
    ("shot", "others", "written"),
    [
        ("a.jpg", "", "a.jpg.xmp"),
        ("a.CR2", "a.jpg", "a.xmp"),
        ("a.jpg a.nef", "", "a.xmp"),
        ("a.dng", "", "a.dng.xmp"),
        ("a.nef", "a.cr2", "a.nef.xmp"),
        ("a.jpg", "A.XMP", "A.XMP"),
        ("a.jpg", "a.cr2 a.xmp", "a.jpg.xmp"),
        ("a.cr2.jpg", "a.cr2 a.cr2.xmp", "a.cr2.jpg.xmp"),
        ("a.cr2", "a.cr2.xmp a_01.cr2.xmp", "a.cr2.xmp"),
        ("a.jpg a.cr2", "a.jpg.xmp a.xmp", "a.jpg.xmp a.xmp"),
    ],
)
def test_a_rating_goes_to_the_sidecars_that_are_there_or_to_the_usual_name(tmp_path, shot, others, written):
    for name in f"{shot} {others}".split():
        (tmp_path / name).touch()
    write(Rating(2), *(tmp_path / name for name in shot.split()))
    assert sorted(path.name for path in tmp_path.iterdir() if path.stat().st_size) == written.split()


def test_the_newest_sidecar_counts(picture, sidecar):
    sidecar.write_bytes(packet('xmp:Rating="1"'))
    picture.with_suffix(".xmp").write_bytes(packet('xmp:Rating="2"'))
    for date, stars in ((1e9, 2), (4e9, 1)):
        os.utime(sidecar, (date, date))
        assert read(picture) == Rating(stars)


@pytest.mark.parametrize(
    "bad", [packet()[:-9], b"<html/>", b'<!DOCTYPE a [<!ENTITY e "e">]>' + packet()], ids=range(3)
)
def test_a_sidecar_that_cannot_be_parsed_is_left_alone_and_so_is_its_fellow(picture, sidecar, bad):
    sidecar.write_bytes(good := packet('xmp:Rating="1"'))
    (other := picture.with_suffix(".xmp")).write_bytes(bad)
    with pytest.raises(ViewerError, match=r"a\.xmp: left alone"):
        write(Rating(2), picture)
    assert (sidecar.read_bytes(), other.read_bytes(), read(picture)) == (good, bad, Rating(1))


def test_undo_refuses_if_another_program_has_changed_either_sidecar(picture, sidecar):
    for path in (sidecar, other := picture.with_suffix(".xmp")):
        path.write_bytes(packet('xmp:Rating="1"'))
    edits = write(Rating(2), picture)
    other.write_bytes(theirs := packet('xmp:Rating="2" crs:Exposure="1"'))
    with pytest.raises(ViewerError, match="another program"):
        undo(edits)
    assert (sidecar.read_bytes(), other.read_bytes()) == (packet('xmp:Rating="2"'), theirs)


def test_a_sidecar_that_arrives_after_the_folder_was_listed_is_not_replaced(picture, sidecar):
    sidecars = Sidecars()
    assert not sidecars.of([picture])
    sidecar.write_bytes(b"theirs")
    with pytest.raises(ViewerError, match="there already"):
        write_rating([picture], Rating(1), sidecars)
    assert sidecar.read_bytes() == b"theirs"


@pytest.mark.skipif(not shutil.which("exiftool"), reason="needs exiftool")
@pytest.mark.parametrize("made_by_exiftool", [False, True])
def test_exiftool_reads_what_we_write(picture, sidecar, made_by_exiftool):
    def exiftool(*words):
        return subprocess.run(["exiftool", *words, sidecar], capture_output=True, check=True).stdout

    expected = {"Rating": -1, "Label": "Green", "PickLabel": 1, "Pick": -1, "Validate": "0 0 0"}
    if made_by_exiftool:
        exiftool("-Rating=2", "-Label=Red", "-Subject=cat", "-XMP-digiKam:ColorLabel#=1")
        assert read(picture) == Rating(2, Colour.RED)
        expected |= {"Subject": "cat", "ColorLabel": 4}
    write(Rating(REJECTED, Colour.GREEN), picture)
    (found,) = json.loads(exiftool("-json", "-n", "-validate", "-all"))
    assert {name: found.get(name) for name in expected} == expected
