"""What is done to a frame besides interpolating: range, exposure, single channels and differences."""

import numpy as np
import pytest
from support import RENDERERS, difference, noise

from viewer import View
from viewer.core.geometry import Box
from viewer.rendering.appearance import Appearance, Channel
from viewer.rendering.gpu.frame_texture import FrameTexture
from viewer.rendering.pipeline import DrawRequest, offscreen_pipeline
from viewer.rendering.scene import Scene


def request_of(pixels, view, size, appearance=None, renderer="pixel"):
    scene = Scene(pixels)
    return DrawRequest(scene, view, size, scene.method("ddt"), appearance or Appearance(), renderer)


def drawn(requests, size, channels, overlay=None):
    out = np.empty((*size[::-1], channels), np.uint8)
    offscreen_pipeline().pixels(requests, out, overlay)
    return out


@pytest.mark.parametrize("renderer", RENDERERS)
@pytest.mark.parametrize("view", [View(3, 27, (30, 10)), View(0.5)])
@pytest.mark.parametrize(
    ("channel", "expected"),
    [
        (Channel.RED, (200, 200, 200, 128)),
        (Channel.GREEN, (100, 100, 100, 128)),
        (Channel.BLUE, (50, 50, 50, 128)),
        (Channel.ALPHA, (128, 128, 128, 255)),
        (Channel.LUMINANCE, (118, 118, 118, 128)),
    ],
)
def test_one_channel_shows_alone_in_grey(renderer, view, channel, expected):
    pixels = np.full((40, 40, 4), (200, 100, 50, 128), np.uint8)
    out = drawn([request_of(pixels, view, (8, 8), Appearance(channel=channel), renderer)], (8, 8), 4)
    assert (out == expected).all()


@pytest.mark.parametrize("renderer", RENDERERS)
@pytest.mark.parametrize(
    ("appearance", "expected"),
    [
        (Appearance(levels=(0.2, 0.6)), [0, 0, 60, 255]),  # From 51 to 153, each level counts 2.5 times.
        (Appearance(levels=(0.2, 1)), [0, 0, 30, 171]),
        (Appearance(exposure=-1), [11, 35, 53, 137]),  # 188 is half the light of white, and 137 a quarter.
        (Appearance(exposure=1), [31, 73, 105, 255]),
        (Appearance(levels=(0, 2)), [10, 25.5, 37.5, 94]),
        (Appearance(levels=(0.2, 0.6), exposure=-1), [0, 0, 41, 253]),  # The range comes first.
    ],
)
def test_the_range_and_the_exposure_set_what_shows_as_black_and_white(renderer, appearance, expected):
    pixels = np.array([[20, 51, 75, 188]], np.uint8).repeat(4, axis=1)
    out = drawn([request_of(pixels, View(2), (32, 2), appearance, renderer)], (32, 2), 1)
    assert out[0, 4::8, 0].tolist() == pytest.approx(expected, abs=1)


@pytest.mark.parametrize("renderer", RENDERERS)
def test_the_background_shows_as_far_as_the_picture_is_clear(renderer):
    pixels = np.full((4, 4, 4), (200, 0, 100, 51), np.uint8)  # a fifth opaque
    appearance = Appearance(background=(0, 100 / 255, 50 / 255, 1))
    out = drawn([request_of(pixels, View(2), (8, 8), appearance, renderer)], (8, 8), 4)
    assert (out == (40, 80, 60, 255)).all()


@pytest.mark.parametrize("renderer", RENDERERS)
def test_the_checker_starts_light_in_the_output_s_top_left_corner(renderer):
    clear = np.zeros((6, 6, 4), np.uint8)
    out = drawn([request_of(clear, View(), (6, 6), Appearance(checker=3), renderer)], (6, 6), 4)
    assert out[::3, ::3, 0].tolist() == [[153, 102], [102, 153]]


def test_the_difference_of_two_frames_is_multiplied_by_the_gain():
    pipeline, box = offscreen_pipeline(), Box(0, 0, 30, 20)
    pictures = noise(20, 30) // 4, noise(20, 30)[::-1] // 4

    def draw_difference(target):
        first, second = textures = [FrameTexture(pipeline.painter, box, "f2") for _ in pictures]
        for texture, pixels in zip(textures, pictures, strict=True):
            pipeline.draw(request_of(pixels, View(), box.size), texture.target)
        first.show_difference(second, 3, target)
        for texture in textures:
            texture.release()

    expected = 3 * np.abs(pictures[0].astype(int) - pictures[1])
    assert difference(drawn([], box.size, 3, draw_difference), expected) <= 1
