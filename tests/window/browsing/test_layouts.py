"""Several pictures under one view, driven by keys and the mouse, and judged by the window's pixels."""

import gc
import io
import itertools
import zipfile

import numpy as np
import pytest
import toy_models as toys
from PIL import Image
from support import difference, noise, uses_the_trash

import viewer
from viewer import View
from viewer.rendering.scene import Scene

SIZE = (400, 200)


def shade(number):
    """Each flat page is told by its grey. The background is 0."""
    return 10 + number % 240


@pytest.fixture
def book(tmp_path):
    def write(*sizes):
        for number, size in enumerate(sizes):
            Image.new("RGB", size, (shade(number),) * 3).save(tmp_path / f"{number:03}.png")
        return tmp_path

    return write


def runs(line):
    """The pages along a row or a column of pixels, each with its length. The background is None."""
    return [
        (grey - 10 if grey else None, len(list(run))) for grey, run in itertools.groupby(line[:, 0].tolist())
    ]


def across(app, row=100):
    return [page for page, _ in runs(app.pixels()[row]) if page is not None]


def down(app):
    return runs(app.pixels()[:, 200])


def scroll(app, notches):
    app.mouse.move((200, 100))
    app.mouse.wheel(0, -notches)
    app.settle(1)


def selected(app, *steps):
    """In the gallery, select the open picture and those that follow, and put them side by side."""
    app.press("Enter", *steps, "S")


# Side by side


def test_side_by_side_shows_the_open_picture_and_the_next_and_slides_along(viewing, book):
    app = viewing(book(*[(90, 60)] * 4), size=SIZE, settings="layout = 'side'")
    seen = [(app.name, across(app))]
    for _ in range(3):
        app.press("Right")
        seen.append((app.name, across(app)))
    assert seen == [("000.png", [0, 1]), ("001.png", [1, 2]), ("002.png", [2, 3]), ("003.png", [2, 3])]


@pytest.mark.parametrize("method", ["ddt", "best"])
@pytest.mark.parametrize("pointer", [(60, 50), (260, 50)])
def test_zoom_and_pan_are_linked_and_follow_the_pointer_in_either_pane(viewing, tmp_path, method, pointer):
    pictures = [noise(400, 400, seed=seed) // 8 for seed in (1, 2)]
    for name, pixels in zip("ab", pictures, strict=True):
        Image.fromarray(pixels).save(tmp_path / f"{name}.png")
    app = viewing(tmp_path, size=SIZE, settings="layout = 'side'", method=method)
    app.mouse.move(pointer)
    app.mouse.wheel(0, 8)  # From zoom 0.5 to 2, about the picture's point (120, 100).
    app.settle(1)
    app.drag((190, 100), (210, 120))  # across the border between the panes
    app.settle(1)
    view = View(2, center=(120 + (100 - 60 - 20) / 2, 100 + (100 - 50 - 20) / 2))
    expected = np.hstack([viewer.render(pixels, view, (200, 200), method) for pixels in pictures])
    assert difference(app.pixels(), expected) <= 1


def test_an_upright_and_a_wide_picture_each_fit_their_pane_and_share_actual_size(viewing, book):
    app = viewing(book((400, 200), (200, 400)), size=SIZE, settings="layout = 'side'")
    assert runs(app.pixels()[100]) == [(0, 200), (None, 50), (1, 100), (None, 50)]
    app.press("1")
    assert runs(app.pixels()[0]) == [(0, 200), (1, 200)]


def is_marked(app, x):
    red, _, blue = app.pixels(overlays=True)[198, x].tolist()
    return red > 200 > blue


@pytest.mark.parametrize("mark", [lambda app: app.press("Tab"), lambda app: app.click((300, 150))])
@uses_the_trash
def test_delete_takes_the_marked_pane_s_file_and_the_other_stays(viewing, book, mark):
    folder = book(*[(90, 60)] * 3)
    app = viewing(folder, size=SIZE, settings="layout = 'side'")
    assert is_marked(app, 100) and not is_marked(app, 300)
    mark(app)
    assert is_marked(app, 300) and not is_marked(app, 100) and across(app) == [0, 1]
    app.press("Delete")
    assert sorted(path.name for path in folder.iterdir()) == ["000.png", "002.png"]
    assert is_marked(app, 300) and across(app) == [0, 2]


@uses_the_trash
def test_four_selected_pictures_lie_two_by_two_and_are_culled_down(viewing, book):
    folder = book(*[(90, 60)] * 6)
    app = viewing(folder / "001.png", size=SIZE)
    selected(app, *["Shift+Right"] * 3)
    assert (across(app, 50), across(app, 150)) == ([1, 2], [3, 4])
    app.press("Left")
    assert app.name == "004.png"
    app.press("Delete")
    assert across(app) == [1, 2, 3] and app.name == "003.png" and not (folder / "004.png").exists()
    app.press("Esc")
    assert across(app) == [3] and not app.wants_to_quit


def test_more_than_four_selected_pictures_are_refused(viewing, book):
    app = viewing(book(*[(90, 60)] * 6), size=SIZE)
    selected(app, "Ctrl+A")
    assert app.screen and "at most 4" in app.notice


def test_a_neighbour_that_is_on_its_way_to_the_trash_is_not_called_missing(viewing, book):
    folder = book(*[(90, 60)] * 3)
    app = viewing(folder, size=SIZE, settings="layout = 'side'")
    neighbour = app.library.entries[1]
    app.files.busy.add(neighbour)  # as in the middle of a long batch
    (folder / "001.png").unlink()
    app.document.reload(neighbour)
    app.settle(1)
    assert app.document.problem(neighbour) and app.messages == []


def test_a_bad_neighbour_is_named_once_and_its_pane_stays_empty(viewing, book):
    folder = book(*[(90, 60)] * 2)
    (folder / "001.png").write_bytes(b"\x89PNG\r\n\x1a\nrubbish")
    app = viewing(folder, size=SIZE, settings="layout = 'side'")
    app.press("Tab")
    assert across(app) == [0] and app.name == "000.png"
    assert len(app.messages) == 1 and "001.png" in app.messages[0]


# Facing pages

TALL, WIDE = (100, 200), (300, 200)
COMIC = [TALL] * 4 + [WIDE] + [TALL] * 3


def test_the_cover_and_a_wide_page_stand_alone_whichever_way_one_reads(viewing, book):
    app = viewing(book(*COMIC), size=SIZE, settings="layout = 'spread'")
    spreads = [[0], [1, 2], [3], [4], [5, 6], [7]]
    for key, expected in [
        *(("Right", each) for each in spreads[1:]),
        *(("Left", each) for each in spreads[-2::-1]),
    ]:
        app.press(key)
        assert across(app) == expected


def test_a_book_that_is_opened_in_the_middle_has_the_same_pairs(viewing, book):
    folder = book(TALL, WIDE, *[TALL] * 50)
    assert across(viewing(folder / "045.png", size=SIZE, settings="layout = 'spread'")) == [44, 45]


def test_facing_pages_touch_at_one_height_and_are_fitted_together(viewing, book):
    folder = book(TALL, (300, 400), (150, 200))
    app = viewing(folder / "001.png", size=(200, 400), settings="layout = 'spread'")
    assert runs(app.pixels()[200]) == [(1, 100), (2, 100)]
    assert runs(app.pixels()[:, 50]) == [(None, 133), (1, 134), (None, 133)]
    assert [length for _, length in runs(app.pixels()[:, 150])] == [133, 134, 133]
    app.press("r")
    assert [page for page, _ in runs(app.pixels()[:, 100])] == [None, 1, 2, None]


def test_panning_onto_the_facing_page_opens_it_without_a_jump(viewing, book):
    app = viewing(book(TALL, TALL, (150, 300), TALL) / "001.png", size=SIZE, settings="layout = 'spread'")
    app.press(*"+" * 4)
    assert app.name == "001.png"
    app.drag((300, 100), (250, 100))
    app.settle(1)
    assert app.name == "002.png" and runs(app.pixels()[100]) == [(1, 150), (2, 200), (None, 50)]
    app.press("Right")
    assert across(app) == [3]


def test_right_to_left_puts_the_earlier_page_on_the_right_and_swaps_the_arrows(viewing, book):
    app = viewing(book(*COMIC), size=SIZE, settings="layout = 'spread'\nright_to_left = true")
    app.press("Left")
    assert across(app) == [2, 1]
    app.press("Space")
    assert across(app) == [3]
    app.press("Right")
    assert across(app) == [2, 1]
    app.click((20, 100))  # the arrow at the left edge
    assert across(app) == [3]


# One long strip


def test_a_strip_has_every_page_at_the_window_s_width_with_no_gaps(viewing, book):
    app = viewing(book((400, 70), (100, 20), (800, 70), (130, 130)), size=SIZE, settings="layout = 'strip'")
    assert down(app) == [(0, 70), (1, 80), (2, 35), (3, 15)]
    assert [runs(row) for row in app.pixels()[[0, 100, 199]]] == [[(0, 400)], [(1, 400)], [(3, 400)]]


def test_scrolling_moves_evenly_through_pages_of_any_width_and_stops_at_both_ends(viewing, book):
    heights = [300, 120, 40, 260, 90]
    sizes = [
        (width, height * width // 400)
        for width, height in zip((400, 200, 800, 100, 400), heights, strict=True)
    ]
    app = viewing(book(*sizes), size=SIZE, settings="layout = 'strip'")
    column = np.repeat(range(5), heights)
    top = 0
    for notches in [3] * 10 + [-4] * 8:  # A notch is an eighth of the window.
        scroll(app, notches)
        top = min(max(top + 25 * notches, 0), len(column) - 200)
        assert (app.pixels()[:, 200, 0] - 10).tolist() == column[top : top + 200].tolist()
        assert app.name == f"{column[top + 100]:03}.png"


def test_in_a_strip_a_step_goes_to_a_page_s_top_and_the_last_page_ends_the_window(viewing, book):
    app = viewing(book(*[(400, 80)] * 9), size=SIZE, settings="layout = 'strip'")
    app.press("Right")
    assert down(app) == [(1, 80), (2, 80), (3, 40)] and app.name == "001.png"
    app.press("End")
    assert down(app) == [(6, 40), (7, 80), (8, 80)] and app.name == "008.png"


def test_a_bad_page_takes_no_room_in_a_strip(viewing, book):
    folder = book(*[(400, 120)] * 3)
    (folder / "001.png").write_bytes(b"\x89PNG\r\n\x1a\nrubbish")
    app = viewing(folder, size=SIZE, settings="layout = 'strip'")
    assert down(app) == [(0, 120), (2, 80)] and len(app.messages) == 1


def test_best_draws_each_page_of_a_strip_as_it_would_draw_that_page_alone(viewing, tmp_path):
    pages = [noise(30, 160, seed=seed) // 8 for seed in range(3)]
    for number, pixels in enumerate(pages):
        Image.fromarray(pixels).save(tmp_path / f"{number}.png")
    app = viewing(tmp_path, size=SIZE, settings="layout = 'strip'", method="best")
    expected = np.vstack([viewer.render(pixels, View(2.5), method="best") for pixels in pages])
    assert difference(app.pixels(), expected[:200]) <= 1


def test_a_strip_of_500_pages_holds_only_a_few(viewing, tmp_path):
    page = io.BytesIO()
    Image.new("RGB", (40, 30), "grey").save(page, "PNG")
    with zipfile.ZipFile(tmp_path / "long.cbz", "w") as archive:
        for number in range(500):
            archive.writestr(f"{number:03}.png", page.getvalue())
    app = viewing(tmp_path / "long.cbz", size=SIZE, settings="layout = 'strip'")
    for _ in range(45):
        scroll(app, 8)
    gc.collect()
    held = [each for each in gc.get_objects() if isinstance(each, Scene) and each.size == (40, 30)]
    assert app.index == 30 and len(held) <= 5


# All of them


def test_the_menu_and_a_key_choose_the_layout(viewing, book):
    app = viewing(book(*[TALL] * 4) / "001.png", size=(800, 600))
    app.choose("View", "Layout", "Facing pages")
    assert runs(app.pixels()[300]) == [(None, 200), (1, 200), (2, 200), (None, 200)]
    app.press("L")
    assert runs(app.pixels()[300]) == [(1, 800)]
    app.press("L")
    assert runs(app.pixels()[300]) == [(None, 300), (1, 200), (None, 300)]


@pytest.mark.parametrize("layout", ["side", "spread", "strip"])
@pytest.mark.parametrize("key", ["Ctrl+X", "y"], ids=["cropping", "comparing"])
def test_a_tool_for_one_picture_sets_the_layout_aside_until_it_is_closed(viewing, book, layout, key):
    app = viewing(
        book(TALL, (180, 200), (180, 200)) / "001.png", size=(400, 600), settings=f"layout = '{layout}'"
    )
    before = app.pixels()
    app.press(key)
    assert set(np.unique(app.pixels())) == {0, shade(1)}
    app.press("Esc")
    assert shade(2) in before and np.array_equal(app.pixels(), before)


@pytest.mark.parametrize("layout", ["side", "spread", "strip"])
def test_straightening_one_picture_slants_no_other(viewing, book, layout):
    app = viewing(book(*[(180, 200)] * 4) / "001.png", size=(400, 600), settings=f"layout = '{layout}'")
    app.press("Ctrl+L", "Shift+Left", "Shift+Left", "Ctrl+L")
    assert abs(app.kept_crop.rotate) == pytest.approx(2)
    app.press("Right")
    assert (app.state.view.rotate, app.state.crop) == (0, None)


@uses_the_trash
@pytest.mark.parametrize("layout", ["side", "spread", "strip"])
def test_deleting_every_picture_leaves_an_empty_window_and_undo_brings_one_back(viewing, book, layout):
    app = viewing(book(*[TALL] * 3), size=SIZE, settings=f"layout = '{layout}'")
    app.press("Delete", "Delete", "Delete", "Right")
    assert not app.pixels().any()
    app.press("Ctrl+Z")
    assert across(app) == [2] and not app.messages


KEYS = [
    "Right",
    "Left",
    "Home",
    "End",
    "PageDown",
    "Down",
    "Up",
    "Tab",
    "L",
    "S",
    "Enter",
    "Shift+Right",
    "Delete",
]
KEYS += ["Ctrl+Z", "+", "-", "0", "1", "2", "r", "]", "w", "h", "v", "k", "c", "l", "i", "y", "Ctrl+X"]


@uses_the_trash
@pytest.mark.parametrize("seed", range(9))
def test_any_keys_leave_a_frame_that_fills_the_window_once_and_has_the_open_picture(viewing, book, seed):
    random = np.random.default_rng(seed)
    sizes = [tuple(random.integers(20, 300, 2).tolist()) for _ in range(9)]
    app = viewing(
        book(*sizes), size=(401, 203), settings=f"layout = '{('side', 'spread', 'strip')[seed % 3]}'"
    )
    for key in random.choice(KEYS, 60).tolist():
        app.press(key)
        if app.screen or not app.loaded:
            continue
        covered = np.zeros((203, 401), int)
        for left, top, right, bottom in (pane.box for pane in app.frame().panes if not pane.box.empty):
            covered[top:bottom, left:right] += 1
        assert (covered == 1).all() and app.state.picture == app.loaded.size
        # Delete acts on the open picture, so it must never be out of sight while another shows.
        scenes = [pane.scene for pane in app.frame().panes]
        assert app.layout.front(app.loaded).scene in scenes, key
    assert not app.messages


@pytest.mark.parametrize("layout", ["side", "spread", "strip"])
def test_a_user_s_model_draws_every_picture(viewing, book, tmp_path_factory, layout):
    inverter = toys.inverter(tmp_path_factory.mktemp("models") / "inverter.onnx")
    folder = book(*[(60, 60)] * 3)
    app = viewing(folder / "001.png", size=(240, 300), settings=f"layout = '{layout}'", method=str(inverter))
    assert set(np.unique(app.pixels())) - {0} == {255 - shade(1), 255 - shade(2)}
