"""Keeping quarter turns and flips."""

import io
import itertools

import numpy as np
import pytest
from PIL import Image, ImageOps
from support import difference, noise, shared

import viewer
from viewer import View
from viewer.images.rotating.jpeg import with_orientation

VIEWS = [
    View(rotate=rotate, flip=flip) for rotate, flip in itertools.product((0, 90, 180, -90), ("", "h", "v"))
]


def jpeg(**tags):
    exif = Image.Exif()
    exif.endian = tags.pop("endian", ">")
    exif.update(
        {{"make": 271, "orientation": 274, "artist": 315}[name]: value for name, value in tags.items()}
    )
    if tags:
        exif.get_ifd(0x8769)[0x9003] = "2020:01:02 03:04:05"
    file = io.BytesIO()
    Image.fromarray(noise(16, 24)).save(file, "JPEG", **{"exif": exif} if tags else {})
    return file.getvalue()


def shown_by_pillow(data):
    return np.asarray(ImageOps.exif_transpose(Image.open(io.BytesIO(data))))


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_tag_makes_the_file_show_as_the_view_did_and_no_other_byte_changes(orientation):
    before = jpeg(make="A", orientation=orientation, endian="<>"[orientation % 2])
    for view in VIEWS:
        after = with_orientation(before, view)
        assert (
            difference(shown_by_pillow(after), viewer.render(shown_by_pillow(before), view, renderer="cpu"))
            == 0
        )
        assert sum(a != b for a, b in zip(before, after, strict=True)) <= 1


@pytest.mark.parametrize("tags", [{}, {"make": "A camera", "artist": "A person"}], ids=["no EXIF", "no tag"])
def test_a_file_without_the_tag_gains_it_and_keeps_the_rest(tags):
    before = jpeg(**tags)
    after = with_orientation(before, View(rotate=-90))
    old, new = (Image.open(io.BytesIO(data)).getexif() for data in (before, after))
    assert dict(new) == {**old, 274: 6}
    assert new.get_ifd(0x8769) == old.get_ifd(0x8769)
    assert after.endswith(before[before.index(b"\xff\xdb") :])
    assert after[6:10] == b"JFIF"


def test_cameras_own_files_turn():
    paths = sorted(shared("formats").rglob("*.jpg"), key=lambda path: path.stat().st_size)[:12]
    assert len(paths) == 12
    for path in paths:
        after = viewer.load(with_orientation(path.read_bytes(), View(rotate=90)))
        assert np.array_equal(after.pixels, np.rot90(viewer.load(path).pixels)), path


@pytest.mark.parametrize("tags", [{}, {"orientation": 3}])
def test_a_jpeg_is_turned_in_place_and_undo_restores_every_byte(viewing, tmp_path, tags):
    (path := tmp_path / "a.jpg").write_bytes(before := jpeg(**tags))
    app = viewing(path)
    app.press("r")
    app.key("Ctrl+Shift+s")
    app.press("Ctrl+Shift+s")  # A hasty second press must not turn it again.
    app.settle(1)
    assert np.array_equal(shown_by_pillow(path.read_bytes()), np.rot90(shown_by_pillow(before), -1))
    assert (app.state.picture, app.state.view.rotate) == ((16, 24), 0)
    app.press("Ctrl+z")
    app.settle(1)
    assert (path.read_bytes(), app.state.picture, list(tmp_path.iterdir())) == (before, (24, 16), [path])


def test_undo_leaves_a_file_that_has_been_changed_since(viewing, tmp_path):
    (path := tmp_path / "a.jpg").write_bytes(jpeg())
    app = viewing(path)
    app.press("r", "Ctrl+Shift+s")
    path.write_bytes(edited := jpeg(make="An editor"))
    app.press("Ctrl+z")
    assert path.read_bytes() == edited
    assert "has changed since" in app.messages[0]


def test_another_picture_is_saved_whole_as_a_new_file(viewing, tmp_path):
    pixels = noise(30, 50, 1, np.uint16)[..., 0]
    Image.fromarray(pixels).save(tmp_path / "a.png")
    (tmp_path / "a-turned.png").write_text("mine")
    app = viewing(tmp_path / "a.png")
    app.press("+", "+", "r", "h", "Ctrl+Shift+s")
    assert np.array_equal(Image.open(tmp_path / "a-turned-2.png"), pixels.T)
    assert np.array_equal(Image.open(tmp_path / "a.png"), pixels)
    assert (tmp_path / "a-turned.png").read_text() == "mine"


def test_every_page_is_turned_and_the_resolution_and_author_are_kept(viewing, tmp_path):
    first, *others = pages = [Image.fromarray(noise(20, 30 + n)) for n in range(3)]
    first.save(tmp_path / "a.tif", save_all=True, append_images=others, dpi=(300, 300), tiffinfo={315: "Ann"})
    app = viewing(tmp_path / "a.tif")
    app.press(".", "r", "Ctrl+Shift+s")
    with Image.open(tmp_path / "a-turned.tif") as saved:
        assert saved.n_frames == 3 and saved.info["dpi"] == (300, 300) and saved.getexif()[315] == "Ann"
        for number, page in enumerate(pages):
            saved.seek(number)
            assert np.array_equal(saved, np.rot90(page, -1))


@pytest.mark.parametrize("keys", [[], ["r", "["], ["h", "v", "r", "r"]])
def test_nothing_is_written_for_no_turn_or_a_slant(viewing, tmp_path, keys):
    (path := tmp_path / "a.jpg").write_bytes(jpeg())
    viewing(path).press(*keys, "Ctrl+Shift+s")
    assert path.read_bytes() == jpeg()
