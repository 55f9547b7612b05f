"""Cropping, straightening and "Export as", from the keys and the mouse to the file."""

import os
import pkgutil
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
import toy_models as toys
from PIL import Image
from support import SAMPLE, difference, noise, uses_the_trash

import viewer
from viewer.core.framing import is_filled
from viewer.core.geometry import Box
from viewer.core.view import to_picture
from viewer.window.dialogs import Prompt
from viewer.window.features.export import Export
from viewer.window.platform import dialog
from viewer.window.settings.chords import Chord

PIXELS = noise(200, 300)
DRAWING = "viewer.rendering.drawing.Drawing.draw"
choose_name = dialog.choose_name


@pytest.fixture(autouse=True)
def a_folder_and_no_system_dialog(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(dialog, "choose_name", lambda _: None)
    Image.fromarray(PIXELS).save("a.png")


@pytest.fixture
def opened(viewing):
    return lambda name="a.png", method="ddt": viewing(name, size=(800, 600), settings=f"method = '{method}'")


@pytest.fixture
def app(opened):
    return opened()


def crop(app):
    return app.state.crop


def at(app, x, y):
    """The window's point for one of the upright picture."""
    across, down, _ = viewer.core.view.to_output(app.state.goal, app.state.picture, app.state.size) @ (
        x,
        y,
        1,
    )
    return float(across), float(down)


def read(name):
    return viewer.load(name).pixels


def test_a_dragged_crop_is_exported_from_the_file_s_own_pixels(app):
    app.press("Ctrl+X")
    app.drag(at(app, 50, 40), at(app, 100, 100), at(app, 170, 130))
    app.press("Enter", "Enter", "Enter")
    assert difference(read("a-edited.png"), PIXELS[40:130, 50:170]) == 0
    assert "Straighten" not in app.words() and not app.modes


def test_a_crop_is_drawn_in_any_direction_resized_and_moved_but_stays_on_the_picture(app):
    app.press("Ctrl+X")
    app.drag(at(app, 200, 150), at(app, 100, 50))
    assert crop(app) == Box(100, 50, 200, 150)
    app.drag(at(app, 100, 90), at(app, 80, 10))
    assert crop(app) == Box(80, 50, 200, 150)
    app.drag(at(app, 200, 150), at(app, 900, 170))
    assert crop(app) == Box(80, 50, 300, 170)
    app.drag(at(app, 150, 100), at(app, -500, 110))
    assert crop(app) == Box(0, 60, 220, 180)


def test_a_drag_counts_even_before_the_first_frame_of_the_crop(app):
    app.key("Ctrl+X")
    app.drag(at(app, 50, 40), at(app, 170, 130))
    app.press("Enter")
    assert crop(app) == Box(50, 40, 170, 130)


def test_a_proportion_holds_through_a_drag(app):
    app.press("Ctrl+X")
    app.push("1:1")
    assert crop(app) == Box(50, 0, 250, 200)
    app.drag(at(app, 250, 200), at(app, 150, 60))
    assert crop(app) == Box(50, 0, 150, 100)
    app.push("3:2")
    app.press("x")
    assert crop(app).size == (133, 200)


def test_straightening_goes_in_tenths_and_leaves_no_background(opened):
    Image.new("RGB", (300, 200), "white").save("white.png")
    app = opened("white.png")
    app.press("Ctrl+L", "Shift+Left", "Shift+Left", "Left", "Left", "Left", "Right")
    assert " +2.2°" in app.words()
    app.press("Enter", "Enter", "Enter")
    result = read("white-edited.png")
    assert result.min() == 255
    assert result.shape[:2] == pytest.approx(
        (189, 293), abs=2
    )  # (200 cos - 300 sin, 300 cos - 200 sin) / cos 2a


@pytest.mark.parametrize(("end", "degrees"), [((500, 235), 9.9), ((100, 235), -9.9), ((310, 400), -2.9)])
def test_a_line_that_is_drawn_while_straightening_becomes_level_or_upright(app, end, degrees):
    app.press("Ctrl+L")
    assert any("level" in line for line in app.words())
    app.mouse.move((300, 200))
    app.mouse.press(Chord("MouseLeft"))
    app.mouse.move(end)
    assert app.state.goal.rotate == 0
    drawn = [
        to_picture(app.state.goal, app.state.picture, app.state.size, point) for point in ((300, 200), end)
    ]
    app.mouse.release("MouseLeft")
    across, down = np.abs(np.subtract(*(at(app, *point) for point in drawn)))
    assert app.state.goal.rotate == degrees and min(across, down) < 0.5


def test_a_square_crop_stays_square_when_it_is_straightened(app):
    app.press("Ctrl+X", *["Shift+Left"] * 28)
    app.push("1:1")
    assert app.state.goal.rotate == 28 and len(set(crop(app).size)) == 1


def test_no_crop_of_a_straightened_picture_can_reach_the_background(app):
    app.press("Ctrl+L", *["Shift+Right"] * 10, "Ctrl+X")
    for start, end in (((5, 5), (795, 450)), ((400, 250), (0, 0)), ((790, 10), (300, 300))):
        before = crop(app)
        app.drag(start, end)
        assert crop(app) != before and is_filled(crop(app), app.state.goal, app.state.picture)


def test_while_cropping_no_key_leaves_the_picture_or_changes_its_file(opened):
    Image.fromarray(PIXELS).save("b.png")
    app = opened()
    app.press("Ctrl+X", "Space", "End", "Delete", "Esc")
    assert (app.name, app.modes, app.control.quitting) == ("a.png", [], False)
    assert os.path.exists("a.png")


def test_a_crop_does_not_pass_to_another_picture(app):
    app.press("Ctrl+X", "Enter")
    app.open([SAMPLE])
    app.settle()
    assert app.modes == []


def test_an_export_is_what_render_gives_whatever_the_zoom_tilt_and_lens(opened):
    app = opened(method="lanczos")
    app.press("h", "r", "+", "w", "l", "Ctrl+E")
    app.push("3×")
    app.press("Enter", "Enter")
    expected = viewer.render(PIXELS, viewer.View(3, -90, flip="h"), method="lanczos")
    assert difference(read("a-edited.png"), expected) <= 1


def test_a_model_enlarges_an_export(opened):
    app = opened(method=toys.inverter(Path("negative.onnx").absolute()))
    app.press("Ctrl+E", "Right", "Enter", "Enter")
    assert difference(read("a-edited.png"), toys.repeated(255 - PIXELS, 2)) == 0


@pytest.mark.parametrize(("size", "mailed"), [((3200, 40), (1600, 20)), ((90, 60), (90, 60))])
def test_for_mail_shrinks_but_never_enlarges(opened, size, mailed):
    Image.new("L", size).save("b.png")
    opened("b.png").press("Ctrl+E", "Left", "Enter", "Enter")
    assert Image.open("b-edited.png").size == mailed


def test_a_jpeg_is_restored_if_asked_at_the_chosen_quality_and_keeps_its_credits(opened):
    tags = Image.Exif()
    tags[315] = "An Author"
    tags.get_ifd(0x8825)[1] = "N"
    Image.open(SAMPLE).convert("RGB").crop((200, 100, 296, 164)).save("b.jpg", quality=20, exif=tags)
    app = opened("b.jpg")
    app.press("Ctrl+E")
    app.push("70")
    app.press("Enter", "Enter")
    Image.open("b.jpg").save("c.jpg", quality=70)
    result = Image.open("b-edited.jpg")
    assert result.quantization == Image.open("c.jpg").quantization
    assert result.getexif()[315] == "An Author" and not result.getexif().get_ifd(0x8825)

    for answer, expected in (("Yes", viewer.restore("b.jpg")), ("No", read("b.jpg"))):
        app.press("Ctrl+E")
        app.push(answer)
        app.push("PNG")
        app.press("Enter", *answer, "Enter")
        assert difference(read(f"{answer}.png"), expected) == 0


@pytest.mark.parametrize(("typed", "name"), [("q é.v2", "q é.v2.png"), ("b.TIF", "b.TIF"), ("-", "-.png")])
def test_the_typed_name_is_used_and_its_suffix_decides(app, typed, name):
    app.press("Ctrl+E", "Enter", "Ctrl+A", *typed, "Enter")
    assert difference(read(name), PIXELS) == 0


@uses_the_trash
@pytest.mark.parametrize("has_trash", [True, False])
def test_a_file_is_replaced_only_after_a_question_and_can_be_had_back(app, a_home_of_its_own, has_trash):
    trash = a_home_of_its_own / "data/Trash"
    if not has_trash:
        trash.parent.touch()
    Path("b.png").write_text("mine")
    app.press("Ctrl+E", "Enter", "b", "Enter")
    assert "b.png exists. Replace it?" in app.words() and Path("b.png").read_text() == "mine"
    app.press("Enter")
    assert difference(read("b.png"), PIXELS) == 0
    assert (trash / "files/b.png" if has_trash else Path("b-old.png")).read_text() == "mine"
    assert app.notice.endswith("to the trash" if has_trash else "is now b-old.png")


@pytest.mark.parametrize(
    ("typed", "cause"), [("a", "the original"), ("no/b", "no such folder"), ("a/", "name")]
)
def test_a_name_that_will_not_do_gets_one_line_and_can_be_mended(app, typed, cause):
    app.press("Ctrl+E", "Enter", "Ctrl+A", *typed, "Enter")
    (line,) = app.messages
    assert cause in line and app.mode(Prompt).line.text == typed
    assert os.listdir() == ["a.png"]


@pytest.mark.skipif(sys.platform != "linux", reason="stands in for zenity")
@pytest.mark.parametrize("answer", ["b.png", "b", ""])
def test_the_system_s_dialog_names_the_file(app, tmp_path, monkeypatch, answer):
    zenity = tmp_path / "zenity"
    zenity.write_text(f'#!/bin/sh\necho "$@" > asked\necho {answer and tmp_path / answer}')
    zenity.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(dialog, "choose_name", choose_name)
    Path("b.png").write_text("mine")
    app.press("Ctrl+E", "Enter")
    assert "--save" in (asked := Path("asked").read_text()) and str(tmp_path / "a-edited.png") in asked
    # It has asked about replacing only the very name that it gave.
    assert (Path("b.png").read_bytes() != b"mine") == (answer == "b.png")
    assert answer == "b.png" or ("b.png exists. Replace it?" if answer else "Export as") in app.words()


@pytest.fixture(params=[DRAWING, "viewer.images.save._for_format"])
def stalled(request, app, monkeypatch):
    """An export that stands in its drawing, or in its writing, until the event is set."""
    begun, gate = threading.Event(), threading.Event()
    owner, _, name = request.param.rpartition(".")
    real = getattr(pkgutil.resolve_name(owner), name)
    monkeypatch.setattr(request.param, lambda *a, **k: (begun.set(), gate.wait(), real(*a, **k))[2])
    app.press("Ctrl+E", "Enter")
    app.key("Enter")
    while not begun.wait(0.01):
        app.tick()
    yield gate
    gate.set()


def test_an_export_shows_progress_and_esc_cancels_it_leaving_no_file(app, stalled):
    assert any(line.endswith("ing a-edited.png") for line in app.words())
    app.key("Esc")
    stalled.set()
    app.settle()
    assert (os.listdir(), app.messages, app.control.quitting) == (["a.png"], [], False)


def test_quitting_waits_for_an_export_and_says_so(app, stalled):
    app.key("q")
    app.tick(60)
    assert not app.control.quitting and "The window will close when the export ends." in app.words()
    stalled.set()
    app.settle()
    assert app.control.quitting and difference(read("a-edited.png"), PIXELS) == 0


@pytest.mark.parametrize("stalled", [DRAWING], indirect=True)
def test_while_quitting_waits_one_can_stay_or_give_the_export_up(app, stalled):
    app.key("q")
    app.drag(app.find("Stay open"))
    app.key("Esc")
    assert not app.control.quitting
    app.key("q")
    assert app.control.quitting


def test_a_window_that_has_to_close_says_which_export_is_lost(app, stalled):
    app.control.feature(Export).close()
    stalled.set()
    app.control.close()
    assert os.listdir() == ["a.png"]
    assert app.messages == ["a-edited.png was not exported: the window was closed first"]


@pytest.mark.parametrize("keys", [["Ctrl+E", "Enter"], ["Enter", "Ctrl+E", "Enter"]])
def test_an_export_keeps_every_frame(opened, keys):
    first, *others = (Image.new("L", (8, 8), grey) for grey in (0, 100, 200))
    first.save("b.gif", save_all=True, append_images=others, duration=60_000)
    opened("b.gif").press(*keys, "Enter")
    (path,) = Path().rglob("b-edited.webp")
    assert Image.open(path).n_frames == 3


@pytest.mark.parametrize("stalled", [DRAWING], indirect=True)
def test_a_file_that_takes_the_name_meanwhile_is_kept(app, stalled):
    Path("a-edited.png").write_text("mine")
    stalled.set()
    app.settle()
    assert Path("a-edited.png").read_text() == "mine"
    assert difference(read("a-edited-2.png"), PIXELS) == 0


def test_a_crop_is_remembered_for_its_picture_unless_it_is_cancelled(opened):
    Image.fromarray(PIXELS).save("b.png")
    app = opened()
    app.press("Ctrl+X")
    app.drag(at(app, 50, 40), at(app, 170, 130))
    app.push("Done")
    app.press("Right")
    assert "cropped to 120 × 90" not in app.words()
    app.press("Left", "Ctrl+X")
    assert crop(app) == Box(50, 40, 170, 130)
    app.drag(at(app, 100, 100), at(app, 120, 110))
    app.press("Esc")
    assert "cropped to 120 × 90" in app.words()
    app.press("Ctrl+E", "Enter", "Enter")
    assert difference(read("a-edited.png"), PIXELS[40:130, 50:170]) == 0
    app.press("Ctrl+X", "0", "Ctrl+X", "Ctrl+E")
    assert "The crop" not in app.words()


def test_several_pictures_are_cropped_in_turn_and_exported_together(opened):
    for name in "bc":
        Image.fromarray(PIXELS).save(f"{name}.png")
    app = opened()
    app.press("Ctrl+X")
    app.drag(at(app, 50, 40), at(app, 170, 130))
    app.press("PageDown", "r")
    app.push("1:1")
    app.press("PageDown")
    assert app.name == "c.png" and crop(app) == Box(50, 0, 250, 200)  # The proportion carries over.
    app.press("Esc", "Enter", "Ctrl+A")
    assert app.words().count("cropped") == 2
    app.press("Ctrl+E")
    app.push("PNG")
    app.press("Enter", "Enter")
    for _ in "abc":
        app.settle()
    assert app.notice == f"exported 3 files to {Path('exported').absolute()}"
    expected = {"a": PIXELS[40:130, 50:170], "b": np.rot90(PIXELS, -1)[50:250], "c": PIXELS}
    assert [difference(read(f"exported/{name}-edited.png"), expected[name]) for name in "abc"] == [0, 0, 0]


def test_a_picture_that_changed_since_its_crop_is_not_exported_whole(opened):
    Image.fromarray(PIXELS).save("b.png")
    app = opened()
    app.press("Ctrl+X", "Tab", "Tab", "Ctrl+X", "Right")
    Image.fromarray(PIXELS[:, :250]).save("a.png")
    app.press("Enter", "Ctrl+A", "Ctrl+E", "Enter", "Enter")
    app.settle()
    assert os.listdir("exported") == ["b-edited.jpg"] and "exported 1 of 2 files" in app.notice
    assert len(app.messages) == 1 and "changed since it was cropped" in app.messages[0]


@pytest.mark.parametrize(
    ("keys", "size"), [("150", (150, 100)), (["4", "5", "7", "Backspace", "0"], (450, 300))]
)
def test_a_typed_long_side_gives_the_size(app, keys, size):
    app.press("Ctrl+E", *keys)
    assert f"Long side {size[0]}" in app.words()
    app.press("Enter", "Enter")
    assert Image.open("a-edited.png").size == size


def test_an_empty_long_side_exports_nothing(app):
    app.press("Ctrl+E", "5", "Backspace", "Enter")
    assert "long side" in app.notice and not app.mode(Prompt)


def test_a_pattern_names_the_files_and_a_mistake_in_it_can_be_mended(opened):
    tags = Image.Exif()
    tags[306] = "2021:02:03 04:05:06"
    Image.fromarray(PIXELS).save("b.v2.jpg", exif=tags)
    app = opened()
    app.press("Enter", "Ctrl+A", "Ctrl+E", "F2")
    for typed, complaint in (("{nme}", "did you mean 'name'"), ("../x", "'.'"), ("a/b", "'/'")):
        app.press("Ctrl+A", *typed, "Enter")
        assert any(complaint in words for words in app.words())
    app.press("Ctrl+A", *"{date}_{number}_{name}", "Enter", "Enter", "Enter")
    app.settle()
    assert sorted(os.listdir("exported")) == ["2021-02-03_2_b.v2.jpg", "undated_1_a.jpg"]


def test_the_long_side_and_the_pattern_need_not_be_typed_twice(app):
    app.press("Enter", "Ctrl+E", "6", "0", "F2", *"small-{name}", "Enter", "Enter", "Enter")
    app.settle()
    app.press("Ctrl+E", "Enter", "Enter")
    app.settle()
    app.press("Enter", "Ctrl+E", "Enter", "Enter")
    app.settle()
    for name in ("exported/small-a.jpg", "exported/small-a-2.jpg", "a-edited.png"):
        assert Image.open(name).size == (60, 40)


def test_an_export_has_the_rating_that_was_just_given(app):
    app.press("Ctrl+3", "Ctrl+E", "Enter", "Enter")
    assert b"<xmp:Rating>3</xmp:Rating>" in Image.open("a-edited.png").info["xmp"]
