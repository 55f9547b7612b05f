"""A raw file, its JPEG and their sidecars as one entry; selecting several; and typed names and folders."""

import math
import os
import threading
from pathlib import Path

import pytest
from PIL import Image
from support import uses_the_trash

from viewer.core import moving
from viewer.window.library import entries
from viewer.window.platform import writers

pytestmark = uses_the_trash

FOLDERS = "[copy_to]\n5 = 'best'\n[move_to]\n6 = 'rest'"
A = ["a.CR2", "a.CR2.pp3", "a.JPG", "a.xmp"]
OTHERS = ["b.jpg", "c.jpg", "c.nef"]


def write(folder, *names):
    """Files are told by their content, so a PNG can stand for a raw file, and is quick to read."""
    for name in names:
        Image.new("L", (30, 20), sum(name.encode()) % 256).save(
            folder / name, "JPEG" if "jpg" in name.lower() else "PNG"
        )


def names(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir())


@pytest.fixture
def shoot(tmp_path):
    write(tmp_path, *A, *OTHERS)
    return tmp_path


def gallery(viewing, folder, **options):
    app = viewing(folder, size=(640, 500), **options)
    app.press("Enter")
    return app


def click(app, index, button="MouseLeft"):
    name = next(spot.rect for spot in app.control.paint().spots if spot.label == app.names[index])
    app.click((name.left, name.top - 40), button)


def selected(app):
    return [entry.name for entry in app.selection]


def test_a_pair_is_one_marked_entry_that_shows_its_jpeg_until_a_key_switches(viewing, shoot):
    app = viewing(shoot, size=(640, 500))
    assert app.names == ["a.JPG", "b.jpg", "c.jpg"] and app.words() == ["RAW+JPEG"]
    app.press("Ctrl+j")
    assert app.control.title().startswith("a.CR2 (RAW+JPEG) (1/3)") and app.words() == [
        "RAW+JPEG, showing the raw"
    ]
    app.press("Right")
    assert not app.words()
    app.press("Left", "Ctrl+j", "Enter")
    assert app.name == "a.JPG" and app.words().count("RAW+JPEG") == 2


def test_a_raw_file_that_was_named_shows_and_a_setting_turns_pairing_off(viewing, shoot):
    assert viewing(shoot / "c.nef").names == ["a.JPG", "b.jpg", "c.nef"]
    app = viewing(shoot, settings="pairs = false")
    assert app.names == ["a.CR2", "a.JPG", *OTHERS]
    app.press("Delete")
    assert names(shoot) == [*A[1:], *OTHERS]


def test_a_bad_half_gives_way_to_the_good_one_and_two_bad_ones_are_passed_over(viewing, shoot):
    for name in ("a.JPG", "c.jpg", "c.nef"):
        (shoot / name).write_text("no picture")
    app = viewing(shoot)
    assert app.name == "a.CR2"
    app.press("Right", "Right")
    assert app.name == "a.CR2" and len(app.messages) == 3


def test_the_window_stays_on_a_raw_file_s_entry_when_its_jpeg_arrives(viewing, shoot):
    write(shoot, "b2.nef")
    app = viewing(shoot)
    app.press("Right", "Right")
    write(shoot, "b2.jpg")
    for _ in range(4):
        app.settle(1)
    assert (app.name, len(app.names)) == ("b2.jpg", 4)


@pytest.mark.parametrize(
    ("keys", "after", "note"),
    [
        (["Delete"], [], "moved a.JPG (4 files) to the trash"),
        (["Ctrl+j", "Delete"], [], "moved a.CR2 (4 files) to the trash"),
        (["6"], [f"rest/{name}" for name in A], "moved a.JPG (4 files) to rest"),
        (["5"], [*A, *(f"best/{name}" for name in A)], "copied a.JPG (4 files) to best"),
        (["F7", *"{}", "Enter"], [f"{{}}/{name}" for name in A], "moved a.JPG (4 files) to {}"),
        (["F8", "x", "Enter"], [*A, *(f"x/{name}" for name in A)], "copied a.JPG (4 files) to x"),
        (["F2", *"z.1", "Enter"], [f"z.1{name[1:]}" for name in A], "renamed a.JPG (4 files)"),
    ],
)
def test_each_action_and_its_undo_take_every_file_of_the_entry(viewing, shoot, keys, after, note):
    app = viewing(shoot, settings=FOLDERS)
    app.press(*keys)
    assert (names(shoot), app.notice) == (sorted([*after, *OTHERS]), note)
    app.press("Ctrl+z")
    assert names(shoot) == [*A, *OTHERS] and "(4 files)" in app.notice
    assert app.name in note and len(app.names) == 3 and not app.messages


@pytest.mark.parametrize("taken", A)
@pytest.mark.parametrize("key", ["5", "6"])
def test_one_taken_name_keeps_them_all_where_they_are(viewing, shoot, key, taken):
    for folder in ("best", "rest"):
        (shoot / folder).mkdir()
        (shoot / folder / taken).write_text("in the way")
    before = names(shoot)
    app = viewing(shoot, settings=FOLDERS)
    app.press(key)
    assert names(shoot) == before and "is there already" in app.messages[0]


@pytest.mark.parametrize("taken", ["a.JPG", "a.CR2.pp3"])
def test_an_undo_that_meets_one_taken_name_brings_none_back_until_it_is_free(viewing, shoot, taken):
    app = viewing(shoot)
    app.press("Delete")
    write(shoot, taken)
    app.press("Ctrl+z")
    assert names(shoot) == [taken, *OTHERS]
    (shoot / taken).unlink()
    app.press("Ctrl+z")
    assert names(shoot) == [*A, *OTHERS]


def test_a_file_that_cannot_be_put_back_is_named_and_undo_brings_it_later(viewing, shoot, monkeypatch):
    def move_once(source, target, move=moving.move):
        if source.name != "a.JPG" or source.parent != shoot:
            raise OSError(5, "the card was pulled out")
        move(source, target)

    app = viewing(shoot, settings=FOLDERS)
    with monkeypatch.context() as patch:
        patch.setattr(moving, "move", move_once)
        app.press("6")
    assert "a.JPG could not be put back" in app.messages[0]
    app.press("Ctrl+z")
    assert names(shoot) == [*A, *OTHERS]


def test_a_pair_stays_while_a_companion_is_being_written_or_has_just_been_replaced(viewing, shoot):
    app = viewing(shoot)
    with (shoot / "a.xmp").open("ab"):
        app.press("Delete")
    (shoot / "a.CR2").write_text("another shot")
    app.press("Delete")
    assert names(shoot) == [*A, *OTHERS] and len(app.messages) == 2


@pytest.mark.parametrize(
    ("files", "left"),
    [
        (["a.jpg", "a.jpg.xmp", "a.XMP", "a.txt", "ab.xmp"], ["a.txt", "ab.xmp"]),
        (["a.jpg", "a.png", "a.xmp", "a.png.xmp"], ["a.png", "a.png.xmp", "a.xmp"]),
        (["a.cr2", "a.jpg", "a.tif", "a.xmp"], ["a.tif"]),
        (["a.cr2", "a.dng", "a.jpg", "a.xmp"], ["a.dng", "a.jpg", "a.xmp"]),
    ],
)
def test_a_sidecar_that_another_picture_may_own_stays(viewing, tmp_path, files, left):
    write(tmp_path, *files)
    viewing(tmp_path).press("Delete")
    assert names(tmp_path) == left


@pytest.mark.parametrize("original", ["a.cr2", "a.png"])
def test_a_picture_named_after_another_leaves_that_one_s_sidecar(viewing, tmp_path, original):
    write(tmp_path, original, f"{original}.xmp", f"{original}.jpg")
    viewing(tmp_path / f"{original}.jpg").press("Delete")
    assert names(tmp_path) == [original, f"{original}.xmp"]


@pytest.mark.parametrize(
    ("name", "stranger", "keys"),
    [
        ("p1.jpg", "p2.dng", ["F2", *"p2", "Enter"]),
        ("p1.dng", "p2.jpg", ["F2", *"p2", "Enter"]),
        ("p1.jpg", "p2.xmp", ["F2", *"p2", "Enter"]),
        ("p1.jpg", "rest/p1.dng", ["6"]),
        ("p1.jpg", "best/p1.dng", ["5"]),
    ],
)
def test_a_name_that_would_join_a_picture_to_a_stranger_is_taken(viewing, tmp_path, name, stranger, keys):
    (tmp_path / stranger).parent.mkdir(exist_ok=True)
    write(tmp_path, name, stranger)
    app = viewing(tmp_path / name, settings=FOLDERS)
    app.press(*keys)
    assert names(tmp_path) == sorted([name, stranger]) and "that name is taken" in app.messages[0]


def test_two_strangers_are_not_joined_by_one_step(viewing, tmp_path):
    for folder in ("x", "y"):
        (tmp_path / folder).mkdir()
    write(tmp_path, "x/p.jpg", "y/p.dng")
    app = gallery(viewing, tmp_path, settings=f"recursive = true\n[move_to]\n6 = '{tmp_path / 'all'}'")
    app.press("Ctrl+a", "6")
    assert names(tmp_path) == ["all/p.jpg", "y/p.dng"]


def test_a_rename_that_would_part_a_pair_is_refused(viewing, shoot):
    app = viewing(shoot)
    app.press("F2", "Ctrl+a", *"z.png", "Enter")
    assert names(shoot) == [*A, *OTHERS] and "parted from a.CR2" in app.messages[0]


def test_a_raw_file_that_joins_a_selected_picture_out_of_sight_keeps_that_entry_from_the_trash(
    viewing, tmp_path
):
    write(tmp_path, *(f"{number}.jpg" for number in range(40)))
    app = gallery(viewing, tmp_path)
    app.press("Ctrl+a")
    write(tmp_path, "38.dng")
    app.settle(11)
    assert app.library.listing.partners
    app.press("Delete")
    assert names(tmp_path) == ["38.dng", "38.jpg"]


PIXEL = ["P.RAW-01.MP.COVER.jpg", "P.RAW-02.ORIGINAL.dng", "P.RAW-02.ORIGINAL.dng.xmp"]


@pytest.mark.parametrize(
    ("going", "renamed", "staying"),
    [
        (["a.AAE", "a.JPG", "a.MOV"], ["z.AAE", "z.JPG", "z.MOV"], []),
        (
            ["a.dng", "a.jpg", "a_01.dng.xmp"],
            ["z.dng", "z.jpg", "z_01.dng.xmp"],
            ["a_02.dng", "a_02.dng.xmp"],
        ),
        (PIXEL, ["z.dng", "z.dng.xmp", "z.jpg"], ["Q.RAW-02.ORIGINAL.dng"]),
        (["a.jpg"], ["z.jpg"], ["a.mov"]),
    ],
    ids=["a Live Photo", "darktable's duplicate", "a Pixel's pair", "a film of its own"],
)
def test_companions_follow_a_move_and_a_rename(viewing, tmp_path, going, renamed, staying):
    write(tmp_path, *going, *staying)
    if "a.MOV" in going:
        (tmp_path / "a.MOV").write_bytes(b"ftypqt  mdtacom.apple.quicktime.content.identifier")
    app = viewing(tmp_path, settings=FOLDERS)
    app.press("6")
    assert names(tmp_path / "rest") == going
    app.press("Ctrl+z", "F2", "z", "Enter")
    assert names(tmp_path) == sorted([*renamed, *staying])


def test_deleting_many_gives_no_false_errors_and_looks_at_other_programs_seldom(
    viewing, tmp_path, monkeypatch
):
    write(tmp_path, *(f"{number}.png" for number in range(200)))
    app, looks = gallery(viewing, tmp_path), []
    monkeypatch.setattr(writers, "_FRESH", math.inf)
    monkeypatch.setattr(writers, "_open_for_writing", lambda: looks.append(1) or set())
    app.press("Ctrl+a")
    app.key("Delete")
    while app.files.busy:  # The window goes on meanwhile.
        app.tick(0.5)
        app.tasks.wait(0.002)
    app.settle(1)
    assert (names(tmp_path), app.messages, looks) == ([], [], [1])


def test_the_desktop_s_alt_f7_and_alt_f8_ask_for_no_folder(viewing, shoot):
    app = viewing(shoot)
    app.press("Alt+F7", "Alt+F8")
    assert not app.modes


def test_saving_a_rotation_leaves_the_companions_alone(viewing, shoot):
    before = {name: (shoot / name).read_bytes() for name in A}
    viewing(shoot).press("r", "Ctrl+Shift+s")
    assert [name for name in A if (shoot / name).read_bytes() != before[name]] == ["a.JPG"]


def test_shift_and_ctrl_select_as_in_a_file_manager(viewing, tmp_path):
    write(tmp_path, *(f"{number}.png" for number in range(9)))
    app = gallery(viewing, tmp_path)
    app.press("Right", "Shift+Down", "Shift+Left")
    assert selected(app) == ["1.png", "2.png", "3.png"]
    click(app, 2, "Ctrl+MouseLeft")
    click(app, 7, "Ctrl+MouseLeft")
    app.press("-", "+")
    assert selected(app) == ["1.png", "3.png", "7.png"]
    click(app, 3, "MouseRight")
    app.press("Esc")
    click(app, 5, "Shift+MouseLeft")
    assert selected(app) == ["5.png", "6.png", "7.png"]
    app.press("Esc")
    assert selected(app) == ["5.png"] and app.screen
    app.press("Ctrl+a", "Left")
    assert selected(app) == ["4.png"]


def test_select_all_takes_what_is_out_of_sight_too_but_not_a_file_replaced_since(viewing, tmp_path):
    write(tmp_path, *(f"{number}.png" for number in range(40)), "0.xmp")
    app = gallery(viewing, tmp_path, settings=FOLDERS)
    app.press("Ctrl+a")
    Image.new("L", (9, 9)).save(tmp_path / "38.png")
    app.settle(1)
    app.press("6")
    assert app.names == ["38.png"] and len(names(tmp_path / "rest")) == 40
    assert app.notice.startswith("moved 39 pictures (40 files) to rest; 1 could not be: ")
    app.press("Ctrl+z")
    assert len(app.names) == 40 and not names(tmp_path / "rest")


def test_several_are_renamed_with_numbers_in_one_step(viewing, shoot):
    app = gallery(viewing, shoot)
    app.press("Right", "Shift+Right", "F2", *"sea", "Enter")
    assert names(shoot) == [*A, "sea-1.jpg", "sea-2.jpg", "sea-2.nef"]
    assert app.names == ["a.JPG", "sea-1.jpg", "sea-2.jpg"]
    app.press("Ctrl+z")
    assert names(shoot) == [*A, *OTHERS]


def test_a_renamed_picture_stays_on_the_screen_and_may_change_its_suffix(viewing, shoot):
    app = viewing(shoot)
    app.press("F2", "Ctrl+a", *"a.jpeg", "Enter", "F2", "Ctrl+a", "z", "Enter")
    app.settle(1)
    assert names(shoot) == [*OTHERS, "z.CR2", "z.CR2.pp3", "z.jpeg", "z.xmp"]
    assert (app.name, app.index, app.messages) == ("z.jpeg", 2, [])


@pytest.mark.parametrize("typed", ["../x", ".x", "c.jpg", "x" * 300], ids=["path", "hidden", "taken", "long"])
def test_a_name_that_will_not_do_is_one_line_and_changes_nothing(viewing, shoot, typed):
    app = viewing(shoot)
    app.press("F2", "Ctrl+a")
    for key in typed:
        app.key(key)
    app.press("Enter")
    assert names(shoot) == [*A, *OTHERS] and len(app.messages) == 1


def test_a_name_may_change_only_its_case_where_case_is_ignored(viewing, shoot, monkeypatch):
    app = viewing(shoot / "b.jpg")
    app.press("F2", "B")
    monkeypatch.setattr(
        os.path, "lexists", lambda path: Path(path).name.lower() in map(str.lower, names(shoot))
    )
    monkeypatch.setattr(moving, "move", None)  # It would find the name taken.
    app.press("Enter")
    assert names(shoot) == ["B.jpg", *A, *OTHERS[1:]]


def test_the_last_folder_is_offered_again_and_a_picture_that_went_meanwhile_is_not_replaced(viewing, shoot):
    app = viewing(shoot)
    app.press("F7", "x", "Enter", "F7", "Enter", "F7")
    assert app.names == ["c.jpg"]
    write(shoot, "d.png")
    for name in OTHERS[1:]:
        (shoot / name).unlink()
    for _ in range(4):
        app.settle(1)
    app.press("Enter")
    assert app.name == "d.png" and names(shoot / "x") == [*A, "b.jpg"]


def test_tab_completes_a_folder_s_name_and_passes_over_pictures(viewing, shoot):
    (shoot / "best of all").mkdir()
    viewing(shoot).press("F7", "b", "Tab", "Enter")
    assert names(shoot / "best of all") == A


def test_a_selection_is_exported_whole_past_a_bad_file_and_over_no_other(viewing, shoot):
    (shoot / "b.jpg").write_text("no picture")
    (shoot / "exported").mkdir()
    (shoot / "exported/a-edited.jpg").write_text("in the way")
    app = viewing(shoot, size=(640, 500), settings="method = 'ddt'")
    app.press("r", "Enter", "Ctrl+a", "Ctrl+e", "Right", "Enter", "Enter")
    assert names(shoot / "exported") == ["a-edited-2.jpg", "a-edited.jpg", "c-edited.jpg"]
    assert Image.open(shoot / "exported/c-edited.jpg").size == (60, 40)
    assert [line.partition(":")[0] for line in app.messages] == ["b.jpg (2 of 3) was not exported"]


def test_escape_cancels_the_rest_of_a_selection_s_export(viewing, shoot, monkeypatch):
    go_on, app = threading.Event(), gallery(viewing, shoot, settings="method = 'ddt'")
    monkeypatch.setattr(entries, "load", lambda *a, load=entries.load, **k: go_on.wait(30) and load(*a, **k))
    app.press("Ctrl+a", "Ctrl+e", "Enter")
    app.key("Enter")
    app.key("Esc")
    go_on.set()
    app.settle()
    assert names(shoot) == [*A, *OTHERS] and len(app.selection) == 3
