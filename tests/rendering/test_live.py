"""The window's renderer: it never waits, its drafts keep the picture, and it ends at the exact frame."""

import functools
import gc
import threading
from dataclasses import replace

import numpy as np
import pytest
from support import SAMPLE, difference, noise

import viewer
from viewer import Lens, View
from viewer.core.geometry import Box
from viewer.core.workers import Priority, Tasks
from viewer.mesh import grids
from viewer.methods.method import Method, Refiner
from viewer.methods.surfaces.ddt import DDT
from viewer.rendering.appearance import Appearance
from viewer.rendering.gpu import offscreen, uploads
from viewer.rendering.live import pipeline as live_pipeline
from viewer.rendering.live.filter_speed import FilterSpeed
from viewer.rendering.live.pipeline import LivePipeline
from viewer.rendering.pipeline import DrawRequest, offscreen_pipeline
from viewer.rendering.scene import Scene

SIZE = (160, 120)
HALF_LIGHT = 188
SHRUNKEN = [View(0.3), View(0.93), View(0.49, 90, flip="h"), View(0.3, 27), View(0.5, 5, (50, 10))]


class Window:
    """A live renderer with a clock that moves only when told, on a driver that is slow unless told.

    It is taken for software, whatever it is. test_cards.py has the cards.
    """

    def __init__(self, monkeypatch):
        monkeypatch.setattr(live_pipeline, "_GRACE", 60)
        monkeypatch.setattr(FilterSpeed, "seconds", lambda _, each: self.seconds_a_texel * each.filter_load)
        monkeypatch.setattr("viewer.rendering.pipeline._FEW_TEXELS", 0)
        self.seconds_a_texel = 1
        self.now = 0.0
        self.woken = threading.Semaphore(0)
        self.pipeline = offscreen_pipeline()
        monkeypatch.setattr(self.pipeline.painter, "software", True)  # so `exact` also shrinks by rows
        self.messages = []
        self.tasks = Tasks(self.woken.release)
        self.tasks.report = lambda problem: self.messages.append(str(problem))
        self.live = LivePipeline(self.pipeline, self.tasks, lambda: self.now)

    def draw(self, request):
        readback = self.pipeline.painter.readback
        out = np.empty((*request.size[::-1], request.scene.stored.shape[2]), np.uint8)
        target = readback.target(Box(0, 0, *request.size), fades=True)
        self.live.draw([(request, target)])
        readback.read(target, out)
        return out

    def settle(self, request):
        """Every frame that the window would draw until there is nothing left to do."""
        frames = [self.draw(request)]
        for _ in range(1000):
            self.now += 0.02
            idle = self.live._builder.idle
            if self.live.improve():
                frames.append(self.draw(request))
            elif self.live.rest() == np.inf:
                if (
                    idle
                    and self.live._builder.idle
                    and self.live._screen is not live_pipeline.FrameStatus.OUTDATED
                ):
                    return frames
                self.woken.acquire(timeout=0.1)
        pytest.fail("it never comes to rest")


@pytest.fixture
def window(monkeypatch):
    made = Window(monkeypatch)
    yield made
    made.pipeline.on_context(made.live.close)
    made.tasks.close()


def on_the_context(test):
    return functools.wraps(test)(lambda *a, **named: offscreen.run(lambda _: test(*a, **named)))


def request_of(pixels, view, method="ddt", **fields):
    scene = Scene(pixels)
    return DrawRequest(scene, view, SIZE, scene.method(method), renderer="pixel", **fields)


def exact(request, method="ddt"):
    return viewer.render(request.scene.stored, request.view, request.size, method, "pixel")


def draft_of(window, request):
    request = replace(request, brief=True)
    window.live.prepare(request)
    frame = window.draw(request)
    assert not window.live.exact
    return frame


@pytest.mark.parametrize("view", [*SHRUNKEN, View(0.3, 27, lens=Lens(50, 50, 30, 2))])
@on_the_context
def test_a_view_at_rest_ends_in_the_exact_frame(window, view):
    request = request_of(noise(600, 700), view)
    first, *_, last = window.settle(request)
    assert window.live.exact and difference(last, exact(request)) <= 1 < difference(first, last)


@pytest.mark.parametrize("view", SHRUNKEN)
@on_the_context
def test_an_unchanged_frame_stays_exact_and_builds_nothing(window, view):
    request = request_of(noise(600, 700), view)
    last = window.settle(request)[-1]
    before = window.pipeline.painter.uploads.count
    assert np.array_equal(window.draw(request), last) and window.pipeline.painter.uploads.count == before


@pytest.mark.parametrize("pattern", ["stripes", "checker"])
@pytest.mark.parametrize("view", [View(0.7), View(0.5), View(0.3, 27), View(0.11), View(0.3, 0, (40, 0))])
@on_the_context
def test_a_draft_of_a_fine_pattern_is_an_even_half_light(window, pattern, view):
    rows, columns = np.indices((2000, 2000))
    pixels = ((columns + rows * (pattern == "checker")) % 2 * 255).astype(np.uint8)
    assert np.abs(draft_of(window, request_of(pixels, view)).astype(int) - HALF_LIGHT).max() <= 1


@pytest.mark.parametrize("view", [*SHRUNKEN, View(0.85), View(0.7, -10)])
@on_the_context
def test_a_draft_has_the_exact_frame_s_place_and_brightness(window, view):
    rows, columns = np.indices((501, 603))
    spot = 20 + 200 * np.exp(-((columns - 320.3) ** 2 + (rows - 230.6) ** 2) / 30**2)
    request = request_of(spot.round().astype(np.uint8), view)
    assert difference(draft_of(window, request), exact(request)) <= 2


@pytest.mark.parametrize(
    "view", [View(0.9, 0, (30, 0)), View(1.2, 33, (55, -20)), View(0.8, 0, (1e-3, 0)), View(1, 0, (0, 0.02))]
)
@on_the_context
def test_no_crack_shows_between_the_layers_of_a_tilted_draft(window, view):
    request = request_of(np.full((2000, 2000), 200, np.uint8), view)
    draft_of(window, replace(request, scene=Scene(np.zeros((2000, 2000), np.uint8)), view=View(0.5)))
    assert np.abs(draft_of(window, request).astype(int) - 200).max() <= 1


@pytest.mark.parametrize("view", [View(0.9), View(0.6, 20)])
@on_the_context
def test_a_draft_gives_no_weight_to_the_colour_of_clear_pixels(window, view):
    pixels = np.full((400, 400, 4), (200, 100, 40, 255), np.uint8)
    pixels[:, ::2] = (0, 255, 255, 0)
    draft = draft_of(window, request_of(pixels, view))
    assert np.abs(draft[draft[..., 3] > 60][:, :3] - [200, 100, 40]).max() <= 3
    assert draft[..., 3].mean() == pytest.approx(127.5, abs=2)


@pytest.mark.parametrize("view", SHRUNKEN)
@on_the_context
def test_an_animation_s_frame_is_never_worked_on_until_it_is_paused(window, view):
    request = request_of(noise(600, 700), view, brief=True)
    window.live.prepare(request)
    window.draw(request)
    before = window.pipeline.painter.uploads.count
    assert len(window.settle(request)) == 1 and window.pipeline.painter.uploads.count == before
    assert difference(window.settle(replace(request, brief=False))[-1], exact(request)) <= 1


@pytest.mark.parametrize("view", SHRUNKEN)
@on_the_context
def test_a_device_that_is_fast_enough_gets_no_drafts(window, view):
    window.seconds_a_texel = 0
    request = request_of(noise(600, 700), view)
    window.live.prepare(request)
    for step in range(3):
        moved = replace(request, view=replace(view, center=(350 + step / 3, 300)))
        assert difference(window.draw(moved), exact(moved)) <= 1 and window.live.exact


@on_the_context
def test_a_prepared_picture_is_exact_at_once_and_while_dragged_by_whole_pixels(window):
    request = request_of(noise(300, 400), View(0.3))
    window.live.prepare(request)
    for step in range(4):
        moved = replace(request, view=View(0.3, center=(200 + step / 0.3, 150)))
        assert np.array_equal(window.draw(moved), exact(moved))


@on_the_context
def test_a_motion_that_has_needed_a_draft_keeps_to_drafts(window):
    request = request_of(noise(300, 400), View(0.3))
    window.live.prepare(request)
    window.draw(replace(request, view=View(0.31)))
    window.draw(request)
    assert not window.live.exact


@pytest.mark.parametrize("method", ["refined", "nedi", "directional"])
@on_the_context
def test_a_slow_method_shows_ddt_until_its_tiles_are_ready(window, monkeypatch, method):
    request = request_of(viewer.load(SAMPLE).pixels, View(4, 20, center=(420, 330)), method)
    gate, arrays = threading.Event(), uploads.tile_arrays
    with monkeypatch.context() as patch:
        patch.setattr(uploads, "tile_arrays", lambda tile: (tile.slow and gate.wait(), arrays(tile))[1])
        first = window.draw(request)
        gate.set()
    assert np.array_equal(first, exact(request))
    assert np.array_equal(window.settle(request)[-1], exact(request, method))


@pytest.mark.parametrize("view", [View(3), View(0.3), View(0.5, 5, (50, 10))])
@pytest.mark.parametrize("renderer", ["mesh", "pixel", "cpu"])
@on_the_context
def test_the_drawing_thread_reads_no_pixel(window, monkeypatch, view, renderer):
    readers, read = set(), grids.Grid.read
    monkeypatch.setattr(
        grids.Grid, "read", lambda *a, **named: readers.add(threading.current_thread()) or read(*a, **named)
    )
    window.settle(replace(request_of(noise(600, 700), view, "adaptive"), renderer=renderer))
    assert window.live.exact and readers and threading.current_thread() not in readers


@on_the_context
def test_a_refiner_that_raises_is_reported_once_and_ddt_stays(window):
    calls = []

    def double(working):
        calls.append(working)
        raise ValueError("no weights")

    request = replace(request_of(noise(600, 700), View(2)), method=Method(DDT, Refiner(double, 2, False)))
    assert np.array_equal(window.settle(request)[-1], exact(request))
    tried = len(calls)
    window.settle(replace(request, view=View(2, center=(100, 100))))
    assert window.messages == ["cannot refine the picture (no weights); drawing with ddt"]
    assert len(calls) == tried


@on_the_context
def test_refining_ends_though_the_view_needs_more_than_the_budgets(window, monkeypatch):
    monkeypatch.setattr("viewer.rendering.scene.GRID_BUDGET", 1)
    monkeypatch.setattr(window.pipeline.painter.uploads.cache, "budget", 1)
    request = request_of(noise(240, 240), View(2), "adaptive")
    last = window.settle(request)[-1]
    assert window.live.exact and difference(last, exact(request, "adaptive")) <= 1 < difference(
        last, exact(request)
    )


@on_the_context
def test_tiles_nearest_the_focus_are_built_first(window, monkeypatch):
    asked = []
    monkeypatch.setattr(window.live._builder, "want", lambda tiles, *_: asked.extend(tiles))
    window.live.focus = (799, 0)
    window.draw(replace(request_of(noise(400, 400), View(2), "adaptive"), size=(800, 800)))
    first = next(tile for tile in asked if tile.slow).cells
    assert first.top < 0 and first.right > 799


@on_the_context
def test_a_view_in_motion_leaves_a_core_to_its_frames(window, monkeypatch):
    asked = []
    monkeypatch.setattr("viewer.rendering.live.tile_builder.CORES", 3)
    monkeypatch.setattr("viewer.rendering.tile_groups.CORES", 3)
    monkeypatch.setattr(window.live._builder._batches[Priority.SLOW], "want", asked.append)
    request = replace(request_of(noise(400, 400), View(2), "adaptive"), size=(800, 800))
    window.draw(request)
    assert len(asked[-1]) == 2
    window.now += 1
    window.live.improve()
    assert len(asked[-1]) == 3 and sum(map(len, asked[-1])) == 16


@pytest.mark.parametrize("software", [True, False])
@on_the_context
def test_refining_pauses_only_while_a_software_driver_draws_motion(window, monkeypatch, software):
    monkeypatch.setattr(window.pipeline.painter, "software", software)
    window.live._builder._pause = 3600
    request = request_of(noise(60, 60), View(3), "adaptive")
    window.draw(request)
    assert window.live._builder._cores_are_free.is_set() != software
    assert difference(window.settle(request)[-1], exact(request, "adaptive")) <= 1


@on_the_context
def test_coming_to_rest_never_steps_back_from_a_refined_draft_to_ddt(window, monkeypatch):
    request = request_of(noise(100, 130), View(1.3), "refined")
    window.live.enhance(request)
    draft = draft_of(window, request)
    gate, arrays = threading.Event(), uploads.tile_arrays
    window.now += 1
    with monkeypatch.context() as patch:
        patch.setattr(uploads, "tile_arrays", lambda tile: (tile.slow and gate.wait(), arrays(tile))[1])
        waiting = window.draw(request)
        gate.set()
    assert np.array_equal(waiting, draft) and difference(draft, exact(request)) > 1
    assert difference(window.settle(request)[-1], exact(request, "refined")) <= 1 and window.live.exact


@pytest.mark.parametrize("view", [View(0.3), View(0.95), View(1.02), View(1.3), View(2), View(2.7), View(5)])
@on_the_context
def test_a_picture_that_was_enhanced_ahead_is_exact_in_its_first_frame(window, view):
    request = request_of(noise(100, 130), view, "refined")
    assert window.live.is_enhanced(request) == (view.zoom < 1)
    window.live.enhance(request)
    assert window.live.is_enhanced(request)
    window.live.prepare(request)
    assert difference(window.draw(request), exact(request, "refined")) <= 1 and window.live.exact


@on_the_context
def test_preparing_alone_runs_no_network(window):
    request = request_of(noise(100, 130), View(1.3), "refined")
    window.live.prepare(request)
    assert request.scene.nbytes == request.scene.stored.nbytes


@pytest.mark.parametrize("view", [View(1, 1.2), View(1.3, 20), View(1.3, 0, (40, 0))])
@on_the_context
def test_a_turned_refined_view_at_rest_ends_in_the_exact_frame(window, view):
    request = request_of(noise(200, 200), view, "refined")
    assert difference(window.settle(request)[-1], exact(request, "refined")) <= 1 and window.live.exact


@on_the_context
def test_a_scene_that_no_one_holds_leaves_nothing_on_the_gpu(window):
    cache = window.pipeline.painter.uploads.cache
    other = request_of(noise(9, 9), View(2))
    gc.collect()
    window.settle(other)
    before = cache.nbytes
    gc.disable()  # It must go at once, not whenever the collector comes by.
    try:
        window.settle(request_of(noise(600, 700), View(0.3, 27)))
        assert cache.nbytes > before
        window.settle(other)
    finally:
        gc.enable()
    assert cache.nbytes == before


@on_the_context
def test_a_curved_interpolator_is_painted_in_the_background(window):
    picture = viewer.load(SAMPLE).pixels[300:360, 400:480]
    mesh = viewer.triangulate(picture, vertices=60)
    scene = Scene(picture, mesh)
    request = DrawRequest(scene, View(2), SIZE, scene.method("bezier"), Appearance())
    first, *_, last = window.settle(request)
    source = replace(viewer.load(picture), mesh=mesh)
    assert difference(last, viewer.render(source, View(2), SIZE, "bezier")) <= 1 < difference(first, last)


@on_the_context
def test_a_slow_frame_s_texture_is_freed_when_the_view_moves_on(window, live_objects):
    request, counts = request_of(noise(600, 700), View(0.3, 27)), []
    for rotate in (27, 28, 27, 28):
        window.settle(replace(request, view=View(0.3, rotate)))
        counts.append(len(live_objects()))
    assert counts[3] == counts[1]
