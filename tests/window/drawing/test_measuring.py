"""The relief's key, a cell's explanation, false colour's legend, and comparing with a folder."""

import numpy as np
import OpenEXR
import pytest
from PIL import Image
from support import difference, noise

import viewer
from viewer import View
from viewer.core.errors import ViewerError
from viewer.mesh.diagonals import explain
from viewer.rendering.relief import camera
from viewer.window.features.compare.pairing import partner_of
from viewer.window.features.inspector.cell import verdict
from viewer.window.features.inspector.panel import pixel_under_pointer


def test_the_relief_rises_smoothly_to_what_render_draws_and_sinks_again(viewing):
    pixels, view = noise(40, 60), View(3, tilt=(40, 0))
    app = viewing(viewer.load(pixels), view=view, fit=False)
    app.key("3")
    heights = [(app.tick(0.05), app.state.relief)[1] for _ in range(20)]
    assert 0 < heights[0] < heights[1] < heights[2] < heights[-1] == 4 and not app.control.moving
    assert difference(app.pixels(), viewer.render(pixels, view, (200, 100), relief=4)) == 0
    app.press("3")
    assert app.state.relief == 0


@pytest.mark.parametrize("pixel", [(20, 10), (8, 14), (30, 5)])
def test_the_inspector_reads_the_pixel_that_the_relief_shows_under_the_pointer(viewing, pixel):
    ramp, view = np.tile(np.linspace(0, 1, 40), (20, 1)), View(8, 20, (45, 0))
    app = viewing(viewer.load(ramp), size=(400, 300), view=view, fit=False, relief=9)
    x, y, _, w = camera(view, (40, 20), (400, 300), 9) @ (
        pixel[0] + 0.5,
        pixel[1] + 0.5,
        ramp[0, pixel[0]],
        1,
    )
    app.mouse.move((x / w, y / w))
    assert pixel_under_pointer(app.state, app.loaded.scene) == pixel


def test_in_a_split_only_a_side_with_triangles_has_wires(viewing):
    app = viewing(
        viewer.load(noise(20, 20)), view=View(10), fit=False, split="bilinear", settings='method = "ddt"'
    )
    plain = app.pixels()
    app.press("t")
    changed = (app.pixels() != plain).any(axis=(0, 2))
    assert not changed[:100].any() and changed[100:].all()


# Stripes that fall to the right, and one pixel that turns the middle cell's vote.
OUTVOTED = np.array([[100, 200, 0, 0], [0, 100, 130, 0], [0, 120, 140, 200], [0, 0, 0, 140]], np.uint8)


def test_a_cell_is_explained_by_the_thesis_s_arithmetic():
    found = explain(OUTVOTED[..., None], extended=True)
    assert found == ((100, 130, 120, 140), (40, 10), (1, 1, 1, -1, -1, 1, 1, 1, 1), True)


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_the_explanation_names_the_diagonal_that_is_drawn(channels):
    pixels = noise(12, 12, channels) // 86 * 120
    bits = viewer.diagonals(pixels)
    outcomes = set()
    for y, x in np.ndindex(9, 9):
        found = explain(pixels[y : y + 4, x : x + 4], extended=True)
        assert found.falls == bits[y + 1, x + 1]
        assert np.sign(round(found.differences[1] - found.differences[0], 6)) == found.votes[4]
        outcomes.add(verdict(found, True)[1].split()[0])
    assert "That" in outcomes and len(outcomes) > 1


def test_the_cell_under_the_pointer_is_explained_with_the_wireframe_and_the_inspector(viewing):
    app = viewing(viewer.load(OUTVOTED), size=(800, 600), view=View(40), fit=False)
    app.mouse.move((403, 298))
    app.press("i")
    assert "cell 1, 1" not in app.words()
    app.press("t")
    said = app.words()
    assert {"cell 1, 1", "100", "130", "120", "140", "NW–SE differs by 40", "NE–SW differs by 10"} <= set(
        said
    )
    assert "It votes NE–SW, whose ends differ less." in said and "Outvoted: 7 of 9 are for NW–SE." in said


def test_the_legend_gives_the_values_and_counts_the_gaps(viewing):
    data = np.linspace(-40, 60, 400).reshape(20, 20)
    data[3, 3:6], data[9, 9] = np.nan, -np.inf
    app = viewing(viewer.load(data), size=(500, 400))
    app.press("F")
    app.settle(3)
    assert app.words() == ["-40", "-15", "10", "35", "60", "3 NaN", "1 infinite"]
    app.press("i")
    assert "3 NaN, 1 infinite" in app.words()


def test_the_inspector_leaves_room_for_the_legend_in_a_small_window(viewing):
    data = np.linspace(-40, 60, 400).reshape(20, 20)
    data[9, 9] = -np.inf
    app = viewing(viewer.load(data), size=(400, 300))
    app.press("F")
    app.press("i")
    app.settle(3)
    assert {"position", "-15", "35", "1 infinite"} <= set(app.words())


def test_a_ramp_far_from_zero_is_drawn_as_a_ramp(viewing):
    ramp = np.tile(np.linspace(0, 199, 200), (100, 1))
    near, far = (viewing(viewer.load(ramp + offset), method="ddt") for offset in (1000, 1.7e12))
    for key in ("k", "F"):
        near.press(key)
        far.press(key)
        assert difference(far.pixels(), near.pixels()) <= 1 and near.pixels().std() > 30


def test_an_openexr_layer_is_named_in_the_title_and_the_inspector(viewing, tmp_path):
    planes = {
        name: np.ones((4, 4), np.float32) for name in ("R", "G", "B", "diffuse.R", "diffuse.G", "diffuse.B")
    }
    OpenEXR.File({}, planes).write(str(tmp_path / "a.exr"))
    app = viewing(tmp_path / "a.exr", size=(500, 400))
    app.press("PageDown", "i")
    assert "a.exr (page 2/2) [diffuse]" in app.control.title() and "diffuse" in app.words()


@pytest.fixture
def runs(tmp_path):
    greys = {"ours/out": {"a.png": 10, "b.png": 20, "c.png": 30}, "truth/out": {"a.png": 110, "c.tif": 130}}
    for folder, files in greys.items():
        (tmp_path / folder).mkdir(parents=True)
        for name, grey in files.items():
            Image.fromarray(np.full((50, 100), grey, np.uint8)).save(tmp_path / folder / name)
    return tmp_path / "ours/out", tmp_path / "truth/out"


def test_a_folder_of_references_is_paired_by_name_as_you_step(viewing, runs):
    app = viewing(runs[0], against=runs[1])
    sides = []
    for _ in range(4):
        sides.append(app.pixels()[50, [60, 140], 0].tolist())
        app.press("Right")
    assert sides == [[110, 10], [20, 20], [130, 30], [110, 10]]
    assert "b.png: nothing to compare with" in app.messages[0]


def test_the_way_of_comparing_outlasts_a_file_without_a_partner(viewing, runs):
    app = viewing(runs[0], against=runs[1])
    app.press("J", "Right", "Right")
    assert app.words()[0].startswith("difference")


def test_two_partners_are_not_chosen_between(runs):
    (runs[1] / "c.jpg").touch()
    with pytest.raises(ViewerError, match=r"c\.jpg and c\.tif both match"):
        partner_of(runs[0] / "c.png", frozenset(), runs[1])


def test_a_subfolder_is_paired_with_the_same_subfolder(runs):
    assert partner_of(runs[0] / "a.png", frozenset([runs[0].parent]), runs[1].parent) == runs[1] / "a.png"


def test_equal_names_are_told_apart_by_their_paths(viewing, runs):
    paired = viewing(runs[0], against=runs[1], size=(700, 200))
    assert [word.replace("\\", "/") for word in paired.words()] == [
        "truth/out/a.png (reference)",
        "ours/out/a.png",
    ]
    listed = viewing(*runs)
    assert listed.control.title().replace("\\", "/").startswith("ours/out/a.png (1/5)")
    listed.press("Right")
    assert listed.control.title().startswith("b.png")
