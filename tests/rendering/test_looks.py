"""What is done to a frame besides interpolating: single channels and differences."""

import numpy as np
import pytest
from support import PATHS, difference, noise

from viewer import View
from viewer.core.geometry import Box
from viewer.rendering.gpu.still import Still
from viewer.rendering.look import Channel, Look
from viewer.rendering.renderer import Shot, offscreen_renderer
from viewer.rendering.scene import Scene


def shot_of(pixels, view, size, look=None, path="pixel"):
    scene = Scene(pixels)
    return Shot(scene, view, size, scene.method("ddt"), look or Look(), path)


def drawn(shots, size, channels, overlay=None):
    out = np.empty((*size[::-1], channels), np.uint8)
    offscreen_renderer().pixels(shots, out, overlay)
    return out


@pytest.mark.parametrize("path", PATHS)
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
def test_one_channel_shows_alone_in_grey(path, view, channel, expected):
    pixels = np.full((40, 40, 4), (200, 100, 50, 128), np.uint8)
    out = drawn([shot_of(pixels, view, (8, 8), Look(channel=channel), path)], (8, 8), 4)
    assert (out == expected).all()


@pytest.mark.parametrize("path", PATHS)
def test_the_checker_starts_light_in_the_output_s_top_left_corner(path):
    clear = np.zeros((6, 6, 4), np.uint8)
    out = drawn([shot_of(clear, View(), (6, 6), Look(checker=3), path)], (6, 6), 4)
    assert out[::3, ::3, 0].tolist() == [[153, 102], [102, 153]]


def test_the_difference_of_two_frames_is_multiplied_by_the_gain():
    renderer, box = offscreen_renderer(), Box(0, 0, 30, 20)
    pictures = noise(20, 30) // 4, noise(20, 30)[::-1] // 4

    def draw_difference(target):
        first, second = stills = [Still(renderer.painter, box, "f2") for _ in pictures]
        for still, pixels in zip(stills, pictures, strict=True):
            renderer.draw(shot_of(pixels, View(), box.size), still.target)
        first.show_difference(second, 3, target)
        for still in stills:
            still.release()

    expected = 3 * np.abs(pictures[0].astype(int) - pictures[1])
    assert difference(drawn([], box.size, 3, draw_difference), expected) <= 1
