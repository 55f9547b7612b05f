"""Simulated drivers. The real one draws the pixels, and a fake clock charges what the simulated one would."""

import math
import sys
from dataclasses import replace

import moderngl
import numpy as np
import pytest
from PIL import Image
from support import assert_one_line, difference, noise

import viewer
from viewer import View
from viewer.core.errors import UsageError
from viewer.core.geometry import Box
from viewer.core.inference.network import shipped
from viewer.core.workers import Tasks
from viewer.rendering import drawing
from viewer.rendering.gpu import offscreen, stopwatch
from viewer.rendering.gpu.context import is_software
from viewer.rendering.gpu.painter import Painter
from viewer.rendering.live import pipeline as live_pipeline
from viewer.rendering.live.pipeline import LivePipeline
from viewer.rendering.pipeline import DrawRequest, Pipeline
from viewer.rendering.scene import Scene

SIZE = (200, 150)
REFRESH = 1 / 60
VSYNCS = ["first draw", "swap", "glFinish"]
SHRUNKEN = View(0.51, 27)  # over 100,000 texels, which is enough to be timed


class Card:
    """A window on a simulated card, whose draws cost `draw_seconds` each and run beside the processor.

    `vsync` says where its driver waits for the screen. It refuses shaders that hold the text `refuses`.
    """

    def __init__(self, monkeypatch, vsync="swap", draw_seconds=1e-5, refuses=None):
        self.vsync, self.draw_seconds = vsync, draw_seconds
        self.now = self.busy_until = 0.0
        self.swapped = False
        self.messages = []
        render, clear, link = (
            moderngl.VertexArray.render,
            moderngl.Framebuffer.clear,
            moderngl.Context.program,
        )

        def charged(call, draws):
            return lambda *arguments, **named: self._charge(draws) or call(*arguments, **named)

        def program(context, vertex, fragment):
            broken = refuses and refuses in vertex + fragment
            return link(context, vertex, fragment + "\n#error not on this card\n" * bool(broken))

        monkeypatch.setenv("DDTVIEW_DEVICE", "card")
        monkeypatch.setattr(moderngl.VertexArray, "render", charged(render, 1))
        monkeypatch.setattr(moderngl.Framebuffer, "clear", charged(clear, 0))
        monkeypatch.setattr(moderngl.Context, "program", program)
        monkeypatch.setattr(moderngl.Context, "finish", lambda _: self._finish())
        monkeypatch.setattr(stopwatch, "fence_of", lambda _: self._drain)
        monkeypatch.setattr(live_pipeline, "_GRACE", 60)
        painter = offscreen.run(lambda context: Painter(context, lambda: self.now))
        self.pipeline = Pipeline(painter, lambda work: offscreen.run(lambda _: work()))
        monkeypatch.setattr(drawing, "offscreen_pipeline", lambda: self.pipeline)
        self.tasks = Tasks()
        self.tasks.report = lambda problem: self.messages.append(str(problem))
        self.live = LivePipeline(self.pipeline, self.tasks, lambda: self.now)

    def frame(self, request):
        """Draw and swap, and return what the screen shows."""

        def draw():
            readback = self.pipeline.painter.readback
            target = readback.target(Box(0, 0, *request.size), fades=True)
            self.live.draw([(request, target)])
            readback.read(target, out)

        out = np.empty((*request.size[::-1], 3), np.uint8)
        self.pipeline.on_context(draw)
        self.swapped = True
        if self.vsync != "first draw":
            self._drain()
            self._await_refresh()
        return out

    def spin(self, request, frames):
        """Whether each frame of a rocking view was exact."""
        exact = []
        for step in range(frames):
            self.frame(
                replace(request, view=replace(request.view, rotate=request.view.rotate + step % 2 / 9))
            )
            exact.append(self.live.exact)
        return exact

    def settle(self, request):
        """The last frame of a view at rest."""
        shown = self.frame(request)
        for _ in range(100):
            self.tasks.wait()
            self.now += 0.004
            if self.pipeline.on_context(self.live.improve):
                shown = self.frame(request)
        return shown

    def close(self):
        self.pipeline.on_context(self.live.close)
        self.tasks.close()
        self.pipeline.on_context(self.pipeline.painter.release_framebuffers)

    def _charge(self, draws):
        if self.swapped and self.vsync == "first draw":
            self._await_refresh()
        self.swapped = False
        self.busy_until = max(self.busy_until, self.now) + draws * self.draw_seconds

    def _drain(self):
        self.now = max(self.now, self.busy_until)

    def _finish(self):
        self._drain()
        if self.vsync == "glFinish":
            self._await_refresh()

    def _await_refresh(self):
        self.now = (math.floor(self.now / REFRESH + 1e-6) + 1) * REFRESH


@pytest.fixture
def card(monkeypatch):
    made = []
    yield lambda **nature: made.append(Card(monkeypatch, **nature)) or made[-1]
    for each in made:
        each.close()


def request_of(view, method="ddt", pixels=None, **fields):
    scene = Scene(noise(460, 460) if pixels is None else pixels)
    return DrawRequest(scene, view, SIZE, scene.method(method), **fields)


def twin(request, method="ddt"):
    return viewer.render(request.scene.stored, request.view, request.size, method, "cpu")


@pytest.mark.parametrize("vsync", VSYNCS)
def test_a_fast_card_gets_exact_frames_at_the_screen_s_rate(card, monkeypatch, vsync):
    monkeypatch.setattr("viewer.rendering.live.timing._TIMED_EVERY", 2)
    window, request = card(vsync=vsync), request_of(SHRUNKEN)
    window.live.prepare(request)
    window.spin(request, 2)
    start = window.now
    assert all(window.spin(request, 12))
    assert (window.now - start) / REFRESH == pytest.approx(12, abs=0.1)
    (only,) = window.pipeline.exact(request)
    assert window.live.speed.seconds(only) == pytest.approx(1e-5 * len(only.layers[0].tiles), rel=0.5)
    assert difference(window.frame(request), twin(request)) <= 1


@pytest.mark.parametrize("vsync", VSYNCS)
def test_a_fast_card_s_limit_of_triangles_rises(card, vsync):
    window, request = card(vsync=vsync, draw_seconds=1e-7), request_of(View(4, 27))
    first_limit = window.pipeline.choice.limit
    window.spin(request, 4)
    assert window.pipeline.choice.limit > first_limit


def test_a_slow_card_gets_drafts_in_motion_and_the_exact_frame_at_rest(card):
    window, request = card(draw_seconds=0.01), request_of(SHRUNKEN)
    window.live.prepare(request)
    assert not any(window.spin(request, 8)[-3:])
    assert difference(window.settle(request), twin(request)) <= 1 and window.live.exact


@pytest.mark.parametrize("recovers", [True, False])
def test_a_card_that_was_slow_is_timed_again(card, recovers):
    window, request = card(draw_seconds=0.01), request_of(SHRUNKEN)
    window.live.prepare(request)
    window.spin(request, 8)
    window.draw_seconds = 1e-5 if recovers else 0.01
    assert not any(window.spin(request, 2))
    window.now += 3
    window.spin(replace(request, view=View(0.51, 27.05)), 2)
    assert window.spin(request, 4) == [recovers] * 4


# Text that only these shaders hold.
MESH, PIXEL, RELIEF = "in vec4 colour", "uniform vec4 tile", "brightness_range"


@pytest.mark.parametrize(
    ("refuses", "method", "view"),
    [
        (MESH, "ddt", View(4, 27)),
        (PIXEL, "bicubic", View(4, 27)),
        (PIXEL, "ddt", View(0.5, 27)),
    ],
)
def test_the_window_names_a_card_that_refuses_a_shader_and_shows_the_picture(card, refuses, method, view):
    window, request = card(refuses=refuses), request_of(view, method, noise(30, 40))
    window.settle(replace(request, view=replace(view, rotate=5)))
    assert difference(window.settle(request), twin(request, method)) <= 1 and window.live.exact
    (message,) = window.messages
    assert window.pipeline.painter.context.info["GL_RENDERER"] in message
    assert "not on this card" in message and "\n" not in message


def test_a_refused_relief_leaves_the_window_flat(card):
    window, request = card(refuses=RELIEF), request_of(View(4, 27), pixels=noise(30, 40), relief=5)
    assert difference(window.settle(request), twin(request)) <= 1 and len(window.messages) == 1


@pytest.mark.parametrize(("refuses", "method"), [(MESH, "ddt"), ("void main", "bicubic")])
def test_render_warns_of_a_refused_shader_and_takes_the_next_renderer(card, run, refuses, method):
    card(refuses=refuses)
    assert_one_line(run("render", "a.png", "b.png", "--zoom", 3, "--method", method), "refuses", status=0)
    expected = viewer.render("a.png", View(3), None, method, "cpu")
    assert difference(np.asarray(Image.open("b.png")), expected) <= 1


def test_render_fails_in_one_line_where_no_other_renderer_can_draw(card, run):
    card(refuses=RELIEF)
    assert_one_line(run("render", "a.png", "b.png", "--relief", 3), "refuses the shader relief/")


def test_without_onnxruntime_the_window_says_so_once_and_shows_ddt(card, monkeypatch, tmp_path):
    window = card()
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    shipped.cache_clear()
    Image.fromarray(noise(30, 40)).save(tmp_path / "a.jpg")
    for restore in (None, 1, None):
        scene = Scene.of(viewer.load(tmp_path / "a.jpg"))
        request = DrawRequest(scene, View(4), SIZE, scene.method("best", restore))
        assert difference(window.settle(request), twin(request)) <= 1
    assert len(window.messages) == 1 and "onnxruntime" in window.messages[0]


@pytest.mark.parametrize(
    ("name", "setting", "software"),
    [
        ("llvmpipe (LLVM 15.0.6, 256 bits)", "", True),
        ("llvmpipe (LLVM 15.0.6, 256 bits)", "card", False),
        ("Apple M2", "", False),
        ("Apple M2", "software", True),
    ],
)
def test_the_setting_overrides_the_driver_s_name(monkeypatch, name, setting, software):
    monkeypatch.setenv("DDTVIEW_DEVICE", setting)
    assert is_software(type("Context", (), {"info": {"GL_RENDERER": name}})) is software


def test_an_unknown_device_is_refused(monkeypatch):
    monkeypatch.setenv("DDTVIEW_DEVICE", "gpu")
    with pytest.raises(UsageError, match="DDTVIEW_DEVICE 'gpu'; choose from card, software"):
        offscreen.run(Painter)


def test_the_real_fence_is_not_glfinish():
    def wait(context):
        fence = stopwatch.fence_of(context)
        fence()
        return fence != context.finish and context.error

    assert offscreen.run(wait) == "GL_NO_ERROR"
