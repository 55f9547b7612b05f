"""`best` is sharp at every zoom and angle, and its networks work on little more than what shows."""

import math
from dataclasses import replace

import numpy as np
import pytest
import toy_models as toys
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from skimage import data
from support import RENDERERS, difference, noise, shared

import viewer
from scripts.bench import zooms
from viewer import View
from viewer.core.geometry import Box
from viewer.methods.method import Method, NetworkRefiner
from viewer.methods.surfaces.ddt import DDT
from viewer.rendering.pipeline import DrawRequest, cpu_pixels, offscreen_pipeline
from viewer.rendering.scene import Scene
from viewer.rendering.stages import what_is_drawn

PHOTOGRAPH = data.astronaut()[60:260, 120:320]


@pytest.fixture(scope="module")
def kodak():
    return [np.asarray(Image.open(shared(f"kodak/kodim{n:02}.png")))[:500, :500] for n in (3, 5, 19, 23)]


@pytest.mark.parametrize(("reduced_side", "least"), [(190, 1.2), (180, 2.0), (167, 2.4), (133, 2.4)])
def test_best_beats_lanczos_between_zooms_1_and_1_5(kodak, reduced_side, least):
    assert (
        np.mean([zooms.gain_over_lanczos(truth[100:300, 200:400], reduced_side) for truth in kodak]) >= least
    )


@pytest.mark.parametrize("method", ["best", "ddt"])
def test_zooms_just_below_1_are_as_near_a_lanczos_reduction_as_0_8_is(kodak, method):
    at_0_8, *others = (
        np.mean([zooms.psnr_shrunk(truth, zoom, method) for truth in kodak])
        for zoom in (0.8, 0.85, 0.9, 0.95, 0.98)
    )
    assert min(others) >= at_0_8 - 0.1


@pytest.mark.parametrize("renderer", RENDERERS)
def test_straightening_is_lanczos_s_and_runs_no_network(renderer):
    scene = Scene(PHOTOGRAPH)
    request = DrawRequest(scene, View(rotate=1.2), (180, 180), scene.method("best"), renderer=renderer)
    assert difference(drawn(request), viewer.render(PHOTOGRAPH, request.view, request.size, "lanczos")) <= 1
    assert scene.nbytes == PHOTOGRAPH.nbytes


def test_zooming_through_1_shows_no_jump_in_sharpness():
    def steepness(zoom):
        pixels = viewer.render(PHOTOGRAPH, View(zoom), (round(180 * zoom),) * 2, "best").astype(float)
        return zoom * np.sqrt(np.mean(np.diff(pixels, axis=1) ** 2))

    steps = np.diff(np.log([steepness(zoom / 100) for zoom in range(88, 108)]))
    assert np.abs(steps).max() < 0.045  # `ddt` loses 0.15 in the step from 1 to 1.01.


@pytest.mark.parametrize("zoom", [0.9, 1, 1.08, 2.6, 2.9])
def test_nothing_jumps_at_the_ends_of_best_s_fades(zoom):
    below, above = (
        viewer.render(PHOTOGRAPH, View(zoom * nudge, 10), (40, 40), "best") for nudge in (0.9999, 1.0001)
    )
    assert difference(below, above) <= 2


@pytest.mark.parametrize(
    "view", [View(0.95), View(1.02, 90), View(1.3, flip="h"), View(2, center=(40.3, 30)), View(2.7, 180)]
)
@pytest.mark.parametrize("channels", [1, 3])
def test_filtering_by_rows_and_columns_gives_what_the_shader_and_its_twin_do(monkeypatch, view, channels):
    with viewer.Canvas(noise(70, 90, channels), (130, 110)) as canvas:
        by_taps = [canvas.draw(view, "refined", renderer) for renderer in RENDERERS]
        monkeypatch.setattr("viewer.rendering.pipeline._FEW_TEXELS", 0)
        by_rows = canvas.draw(view, "refined", "cpu")
    assert max(difference(each, by_rows) for each in by_taps) <= 1


def drawn(request):
    if request.on_cpu:
        return cpu_pixels(request)
    out = np.empty((*request.size[::-1], request.channels), np.uint8)
    offscreen_pipeline().pixels([request], out)
    return out


def counting_method(reads):
    """A stand-in for the network, with its reach, that notes how many pixels it is given."""

    def double(stored):
        reads.append(math.prod(stored.shape[:2]))
        return stored[11:-11, 11:-11].repeat(2, axis=0).repeat(2, axis=1)

    return Method(DDT, NetworkRefiner(double, 11, cosited=False))


@pytest.mark.parametrize(
    ("zoom", "renderer", "doublings"),
    [(1.3, "pixel", 1), (2, "pixel", 1), (2.5, "pixel", 1), (4, "pixel", 2), (4, "mesh", 2), (2, "cpu", 1)],
)
def test_a_network_reads_little_more_than_is_in_view(monkeypatch, zoom, renderer, doublings):
    monkeypatch.setattr("viewer.rendering.tile_groups.CORES", 2)
    reads, scene = [], Scene(np.broadcast_to(np.uint8(9), (3000, 3000)))
    view = View(zoom, center=(1507, 1011))
    frame = drawn(DrawRequest(scene, view, (1920, 1080), counting_method(reads), renderer=renderer))
    in_view = 1920 * 1080 / zoom**2 * (1 if doublings == 1 else 1 + 4)
    assert (frame == 9).all() and in_view < sum(reads) < 1.3 * in_view


@pytest.mark.parametrize("renderer", RENDERERS[:2])
@pytest.mark.parametrize("view", [View(1.3), View(2.7, 20), View(4, 0, (50, 10))])
def test_tiles_that_are_cut_to_the_view_give_what_whole_ones_do(renderer, view):
    scene = Scene(noise(400, 400))
    request = DrawRequest(scene, view, (300, 200), counting_method([]), renderer=renderer)
    pipeline, out = offscreen_pipeline(), np.empty((200, 300, 3), np.uint8)
    for each in (replace(request, view=View(3, center=(20, 20))), request):  # Only the first view is cut.
        pipeline.pixels([each], out)
    assert difference(drawn(replace(request, scene=Scene(scene.stored))), out) <= 1


@given(
    st.floats(0.85, 6),
    st.sampled_from([0, 90]) | st.floats(0, 360),
    st.just((0, 0)) | st.tuples(st.floats(-70, 70), st.floats(-50, 50)),
    st.tuples(st.floats(100, 260), st.floats(100, 260)),
    st.sampled_from(RENDERERS[:2]),
)
def test_tiles_that_are_cut_to_the_view_leave_no_cracks(zoom, rotate, tilt, center, renderer):
    scene = Scene(np.full((300, 300), 200, np.uint8))
    request = DrawRequest(scene, View(zoom, rotate, tilt, center), (120, 90), counting_method([]))
    assert difference(*(drawn(replace(request, renderer=each)) for each in (renderer, "cpu"))) <= 1


@pytest.mark.parametrize(
    ("name", "restore", "zoom", "turned", "words"),
    [
        ("best", None, 0.27, False, "shrunk"),
        ("best", 1, 0.27, False, "restored, shrunk"),
        ("best", None, 1, False, "unscaled"),
        ("best", None, 1, True, "lanczos"),
        ("best", None, 1.2, False, "restored, refined"),
        ("best", 0, 1.2, False, "refined"),
        ("ddt", None, 3, False, "ddt"),
    ],
)
def test_the_words_say_what_is_really_drawn(tmp_path, name, restore, zoom, turned, words):
    Image.fromarray(PHOTOGRAPH).save(tmp_path / "a.jpg")
    scene = Scene.of(viewer.load(tmp_path / "a.jpg"))
    assert what_is_drawn(scene, scene.method(name, restore), zoom, turned) == words


def test_a_picture_that_is_found_clean_is_not_called_restored_and_keeps_no_copy():
    scene = Scene(np.tile(np.asarray(Image.open(shared("kodak/kodim05.png"))), (2, 2, 1)))
    method = scene.method("best")
    grid = scene.refined(*method.before_refiner)
    grid.read(Box(0, 0, 8, 8))
    before = scene.nbytes
    assert np.array_equal(grid.read(grid.bounds), scene.stored) and scene.nbytes == before
    assert what_is_drawn(scene, method, 2) == "refined"


def test_restoring_before_a_model_costs_nothing_at_zooms_where_the_model_does_not_show(tmp_path):
    Image.fromarray(PHOTOGRAPH).save(tmp_path / "a.jpg", quality=30)
    picture = viewer.load(tmp_path / "a.jpg")
    scene = Scene.of(picture)
    method = scene.method(str(toys.repeater(tmp_path / "twice.onnx")), model_restores=1)
    drawn(DrawRequest(scene, View(0.5), (100, 100), method))
    assert scene.nbytes == picture.pixels.nbytes + scene.level(1).read(scene.level(1).bounds).nbytes
    doubled = drawn(DrawRequest(scene, View(2), (400, 400), method))[::2, ::2]
    assert difference(doubled, viewer.restore(picture)) <= 1 < difference(doubled, picture.pixels)
