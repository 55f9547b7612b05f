"""The three renderers draw one picture, and the GPU holds no more than it must."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import RENDERERS, SAMPLE, difference, noise, shared

import viewer
from viewer import Lens, View
from viewer.mesh import grids, tiles
from viewer.methods.surfaces.ddt import DDT
from viewer.rendering.gpu.choice import RendererChoice
from viewer.rendering.pipeline import offscreen_pipeline

VIEWS = [
    View(zoom=1.5),
    View(zoom=2.3, rotate=27, center=(600, 470)),
    View(zoom=4, rotate=-100, tilt=(40, -25), lens=Lens(150, 100, 70, 3)),
    View(zoom=7, tilt=(78, 0), center=(560, 484)),
    View(zoom=20, rotate=45, center=(237, 477), lens=Lens(10, 10, 60, 1.7), flip="h"),
]


@pytest.fixture(params=["drawing", "photograph"])
def picture(request):
    return viewer.load(SAMPLE if request.param == "drawing" else shared("kodak/kodim05.png")).pixels


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize(
    ("method", "levels"), [("ddt", 1), ("ddt-basic", 1), ("bicubic", 1), ("bilinear", 2)]
)
def test_the_renderers_agree(picture, view, method, levels):
    with viewer.Canvas(picture, (320, 200)) as canvas:
        drawn = [
            canvas.draw(view, method, path) for path in (RENDERERS if "ddt" in method else RENDERERS[1:])
        ]
    assert drawn[0].std() > 5
    assert max(difference(first, second) for first in drawn for second in drawn) <= levels


@pytest.mark.parametrize("method", ["ddt", "ddt-basic"])
@pytest.mark.parametrize("view", [View(1.5), View(3), View(2.7, 33, (20, 10))])
def test_the_renderers_agree_on_noise_across_tiles(method, view):
    *on_gpu, twin = (viewer.render(noise(480, 480), view, (200, 200), method, path) for path in RENDERERS)
    assert max(difference(drawn, twin) for drawn in on_gpu) <= 1


@pytest.mark.parametrize("zoom", [1.5, 2.5, 7])
def test_nearest_picks_the_same_side_of_a_tie_on_both_renderers(zoom):
    first, second = (
        viewer.render(noise(60, 300), View(zoom), None, "nearest", path) for path in RENDERERS[1:]
    )
    assert np.array_equal(first, second)


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("dtype", [np.uint16, np.float32])
@pytest.mark.parametrize("view", [View(3, 27), View(0.9, 10), View(0.3)])
def test_deep_pixels_keep_their_depth_on_the_gpu(channels, dtype, view):
    # Everything lies within one level of 255, so eight bits anywhere on the way would flatten it.
    white = 65535 if dtype == np.uint16 else 1
    pixels = (white * (0.5 + noise(40, 50, channels, np.float64) / 256)).astype(dtype)
    *on_gpu, twin = (viewer.render(pixels, view, (10, 8), renderer=path, method="ddt") for path in RENDERERS)
    assert twin.dtype == dtype and twin.std() > white / 20_000
    assert max(difference(drawn, twin) for drawn in on_gpu) <= 2 * white / 65535


@given(
    st.floats(0.2, 30),
    st.floats(0, 360),
    st.floats(-75, 75),
    st.floats(-60, 60),
    st.sampled_from(RENDERERS[:2]),
)
def test_tiles_leave_no_cracks(zoom, rotate, tilt_x, tilt_y, renderer):
    view = View(zoom, rotate, (tilt_x, tilt_y), center=(tiles.TILE - 2.5, tiles.TILE - 2.5))
    drawn, twin = (
        viewer.render(np.full((600, 600), 200, np.uint8), view, (160, 120), renderer=r, method="ddt")
        for r in (renderer, "cpu")
    )
    assert (drawn[twin == 200] >= 199).all() and np.abs(drawn - twin.astype(int)).max() <= 1


@pytest.mark.parametrize("renderer", RENDERERS[:2])
@pytest.mark.parametrize("view", [View(3, 27), View(1.2, 5, (60, 10)), View(0.2)])
def test_small_tiles_and_pieces_give_the_same_picture(monkeypatch, renderer, view):
    pixels = noise(150, 170)
    whole = viewer.render(pixels, view, (120, 90), renderer=renderer, method="ddt")
    monkeypatch.setattr(tiles, "TILE", tiles.BAND)
    monkeypatch.setattr(grids, "BLOCK", 10)
    monkeypatch.setattr(offscreen_pipeline().painter.readback, "piece", (50, 37))
    assert difference(viewer.render(pixels, view, (120, 90), renderer=renderer, method="ddt"), whole) <= 1


def test_the_mesh_is_triangles_in_buffers_and_only_new_tiles_are_uploaded(live_objects):
    painter = offscreen_pipeline().painter
    with viewer.Canvas(noise(2000, 2000), (200, 200)) as canvas:
        uploads, triangles = painter.uploads.count, painter.drawn.triangles
        for step in range(5):
            canvas.draw(View(4 + step, 10 * step, (step, 0), (120, 120)), renderer="mesh", method="ddt")
        assert painter.uploads.count == uploads + 1
        assert painter.drawn.triangles - triangles > 2 * 50 * 50
        assert "Texture" not in {type(each).__name__ for each in live_objects()}
        canvas.draw(View(4, center=(240, 120)), renderer="mesh", method="ddt")
        assert painter.uploads.count == uploads + 2


def test_a_closed_canvas_leaves_nothing_on_the_gpu(live_objects):
    def use():
        with viewer.Canvas(noise(300, 300), (64, 64)) as canvas:
            for path in RENDERERS[:2]:
                canvas.draw(View(2, tilt=(70, 0)), renderer=path, method="ddt")
            return len(live_objects())

    use()  # Programs stay, each with its quad.
    before = len(live_objects())
    assert use() > before == len(live_objects())


def test_tiles_stay_within_the_budget(monkeypatch):
    cache = offscreen_pipeline().painter.uploads.cache
    monkeypatch.setattr(cache, "budget", 1_000_000)
    pixels = noise(900, 900)
    with viewer.Canvas(pixels) as canvas:
        assert np.array_equal(canvas.draw(renderer="pixel", method="ddt"), pixels)
        assert 0 < cache.nbytes <= 1_000_000


def frame_of(triangles):
    return [SimpleNamespace(layers=[SimpleNamespace(surface=DDT, texels=triangles / 2)])]


def test_auto_does_not_flicker_around_its_limit():
    choice = RendererChoice(software=True)
    shares = [0.5, 0.99, 1.01, 0.99, 1.01, 0.9, 0.5]
    meshed = [choice.use_mesh("auto", frame_of(share * choice.limit)) for share in shares]
    assert meshed == [True, True, False, False, False, False, True]


def test_auto_leaves_the_mesh_for_good_where_it_is_slow_but_not_for_a_hiccup():
    choice, frame = RendererChoice(software=False), frame_of(1_000_000)
    for seconds in (0.005, 0.2, 0.2, 0.2, 0.005):
        choice.report(1_000_000, seconds)
    assert choice.use_mesh("auto", frame)
    for _ in range(5):
        choice.report(1_000_000, 0.03)
    choice.report(100_000, 0.0001)
    assert not choice.use_mesh("auto", frame)


def test_auto_takes_on_more_triangles_on_a_fast_card():
    choice = RendererChoice(software=False)
    choice.report(3_000_000, 0.002)
    assert choice.use_mesh("auto", frame_of(10_000_000))
