import numpy as np
import pytest
from PIL import Image
from support import RENDERERS, SAMPLE, difference, noise, shared

import viewer
from viewer import View
from viewer.methods.surfaces.ddt import METHOD
from viewer.rendering import scene as scenes
from viewer.rendering.pipeline import offscreen_pipeline
from viewer.rendering.plan import plan

every_path = pytest.mark.parametrize("renderer", RENDERERS)
HALF_LIGHT = 188  # in sRGB


def stripes(side):
    return np.tile(np.array([0, 255], np.uint8), (side, side // 2))


@every_path
def test_a_checker_shrinks_to_half_the_light(renderer):
    checker = (np.indices((64, 64)).sum(0) % 2 * 255).astype(np.uint8)
    assert (viewer.render(checker, View(zoom=0.5), renderer=renderer, method="ddt") == HALF_LIGHT).all()


@every_path
@pytest.mark.parametrize("tilt", [(0, 0), (40, 0), (0, 40), (65, 20)])
def test_fine_stripes_are_an_even_grey_however_they_are_panned(renderer, tilt):
    with viewer.Canvas(stripes(1200), (80, 60), background=HALF_LIGHT) as canvas:
        for shift in (0, 0.4, 1.3):
            out = canvas.draw(
                View(0.3, tilt=tilt, center=(600 + shift, 600)), renderer=renderer, method="ddt"
            )
            assert np.abs(out.astype(int) - HALF_LIGHT).max() <= 2


@every_path
def test_the_far_part_of_a_tilted_view_is_filtered_and_the_near_part_is_not(renderer):
    out = viewer.render(stripes(2000).T, View(4, tilt=(70, 0)), (200, 200), renderer=renderer, method="ddt")
    assert np.abs(out[40:55, 90:110].astype(int) - HALF_LIGHT).max() <= 2
    assert np.ptp(out[170:, 100]) > 200


@every_path
@pytest.mark.parametrize("zoom", [1, 0.8, 0.5, 0.25])
def test_nothing_jumps_where_one_filter_hands_over_to_the_next(renderer, zoom):
    pixels = noise(200, 200)
    below, above = (
        viewer.render(pixels, View(zoom * nudge, 10), (20, 20), renderer=renderer, method="ddt")
        for nudge in (0.9999, 1.0001)
    )
    assert difference(below, above) <= 2


@pytest.mark.parametrize("view", [View(0.9, 10), View(0.7), View(0.26), View(1.2, 5, (60, 10))])
def test_the_renderers_agree_on_shrunken_and_fading_views(view):
    *on_gpu, twin = (
        viewer.render(SAMPLE, view, (320, 200), renderer=path, method="ddt") for path in RENDERERS
    )
    assert max(difference(drawn, twin) for drawn in on_gpu) <= 1


@pytest.mark.parametrize("channels", [1, 3, 4])
@pytest.mark.parametrize(
    "view", [View(0.7), View(0.49, 90), View(0.26, 180, flip="h", center=(9.3, 700.1)), View(0.9, flip="v")]
)
def test_shrinking_by_rows_and_columns_gives_what_the_shader_does(monkeypatch, view, channels):
    pixels = noise(701, 603, channels, np.float32)
    monkeypatch.setattr("viewer.rendering.pipeline._FEW_TEXELS", 0)
    monkeypatch.setattr(offscreen_pipeline().painter, "software", True)
    by_rows = viewer.render(pixels, view, (300, 260), renderer="pixel", background="grey", method="ddt")
    monkeypatch.setattr(offscreen_pipeline().painter, "software", False)
    by_shader = viewer.render(pixels, view, (300, 260), renderer="pixel", background="grey", method="ddt")
    assert 0 < difference(by_rows, by_shader) < 1 / 255


def test_a_level_is_the_last_one_through_keys_s_eight_taps():
    impulse = np.zeros((1, 16), np.float32)
    impulse[0, 8] = 0.001  # on the straight foot of the sRGB curve
    level = scenes.Scene(impulse).level(1)
    assert level.read(level.bounds).ravel() * 256_000 == pytest.approx(
        [0, 0, -3, 29, 111, -9, 0, 0], abs=1e-3
    )


@pytest.mark.parametrize("zoom", [0.8, 0.6, 0.3])
def test_photographs_come_near_a_linear_light_lanczos(zoom):
    scores = []
    for number in (1, 5, 13, 23):
        grey = np.asarray(Image.open(shared(f"kodak/kodim{number:02}.png")).convert("L"))[:510, :510]
        light = np.where(grey <= 10, grey / 255 / 12.92, ((grey / 255 + 0.055) / 1.055) ** 2.4).astype(
            np.float32
        )
        small = np.asarray(
            Image.fromarray(light).resize((round(510 * zoom),) * 2, Image.Resampling.LANCZOS)
        ).clip(0, 1)
        expected = 255 * np.where(small <= 0.0031308, 12.92 * small, 1.055 * small ** (1 / 2.4) - 0.055)
        scores.append(
            10 * np.log10(255**2 / ((viewer.render(grey, View(zoom), method="ddt") - expected) ** 2).mean())
        )
    assert np.mean(scores) >= 36


@pytest.mark.parametrize("tilt", [(0, 0), (75, 0)])
def test_a_frame_s_tiles_follow_the_output_s_size_not_the_picture_s(tilt):
    def tiles(side):
        scene = scenes.Scene(np.broadcast_to(np.uint8(0), (side, side)))
        (only,) = plan(scene, View(800 / side, tilt=tilt), (800, 800), METHOD)
        return sum(len(layer.tiles) for layer in only.layers)

    assert tiles(64_000) <= 1.2 * tiles(4000)


def test_the_pyramid_stays_within_its_budget_and_gives_the_same_picture(monkeypatch):
    pixels = noise(1000, 1000, 1)
    roomy = viewer.render(pixels, View(0.1), renderer="cpu", method="ddt")
    monkeypatch.setattr(scenes, "GRID_BUDGET", 150_000)
    scene = scenes.Scene(pixels)
    scene.level(3).read(scene.level(3).bounds)
    assert 0 < scene.nbytes - pixels.nbytes <= 150_000
    assert np.array_equal(viewer.render(pixels, View(0.1), renderer="cpu", method="ddt"), roomy)
