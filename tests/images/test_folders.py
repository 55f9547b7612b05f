"""Which files are browsed, and in what order."""

import itertools
from pathlib import Path

import pytest

from viewer.core.errors import ViewerError
from viewer.images.folders import expand, natural_key, to_path


def folder(path, *names):
    path.mkdir(exist_ok=True)
    for name in names:
        (path / name).touch()
    return [path / name for name in names]


@pytest.mark.parametrize(
    "names",
    [
        ["1.png", "2.png", "10.png"],
        ["a.png", "a1.png", "a2b3.png", "a2b10.png", "a10.png", "B.png", "c.png"],
        ["photo.jpg", "photo (2).jpg", "photo (10).jpg"],
        ["01.png", "1.png", "002.png"],
        ["9.png", "apple.png", "Äther.png", "zebra.png", "Снимок 2.png", "снимок 10.png"],
        ["x².png", "x³.png", "x" + "9" * 200 + ".png"],
    ],
)
def test_names_sort_as_people_count(names):
    for earlier, later in itertools.pairwise(names):
        assert natural_key(earlier) < natural_key(later)


def test_a_folder_gives_its_visible_pictures_in_order(tmp_path):
    pictures = folder(tmp_path, "1.PNG", "2.jpeg", "3.CR3", "4.ply", "10.heic")
    folder(tmp_path, ".hidden.png", "._1.PNG", "notes.txt", "png")
    (tmp_path / "folder.png").mkdir()
    assert expand([tmp_path], with_siblings=True) == (pictures, 0)


def test_one_file_brings_its_folder_and_starts_there(tmp_path):
    files = folder(tmp_path, "1.png", "2.png", "10.png")
    assert expand([files[2]], with_siblings=True) == (files, 2)
    assert expand([files[2].as_uri()], with_siblings=True) == (files, 2)
    assert expand([files[2]], with_siblings=False) == ([files[2]], 0)


def test_a_bare_name_brings_the_current_folder(tmp_path, monkeypatch):
    folder(tmp_path, "1.png", "2.png")
    monkeypatch.chdir(tmp_path)
    assert expand(["./2.png"], with_siblings=True) == ([Path("1.png"), Path("2.png")], 1)


def test_a_named_file_is_included_whatever_its_suffix(tmp_path):
    files = folder(tmp_path, "1.png", "2.dat", "3.png")
    assert expand([files[1]], with_siblings=True) == (files, 1)


def test_several_names_keep_their_order_and_missing_ones_stay(tmp_path):
    inner, (single,) = folder(tmp_path / "a", "2.png", "10.png"), folder(tmp_path, "z.png")
    gone = tmp_path / "gone.png"
    assert expand([single, gone, tmp_path / "a"], with_siblings=True) == ([single, gone, *inner], 0)
    assert expand([gone], with_siblings=True) == ([gone], 0)


@pytest.mark.parametrize(
    ("text", "path"),
    [
        ("file:///a/gr%C3%BCn%20b.png", "/a/grün b.png"),
        ("FILE://localhost/a.png", "/a.png"),
        ("file:/a/Снимок #1.png", "/a/Снимок #1.png"),
        ("100%20.png", "100%20.png"),
        ("file:name.png", "file:name.png"),
    ],
)
def test_only_file_addresses_are_unescaped(text, path):
    assert to_path(text) == Path(path)


@pytest.mark.skipif("os.name == 'nt'", reason="Windows opens network shares")
def test_an_address_on_another_machine_is_refused():
    with pytest.raises(ViewerError, match="another machine"):
        to_path("file://elsewhere.invalid/a.png")
