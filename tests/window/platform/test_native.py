"""The window's geometry, from a stand-in for glfw."""

import pytest

from viewer.window.platform import native
from viewer.window.platform.glfw_setup import glfw


@pytest.mark.parametrize(
    ("platform", "ratio"), [("X11", 1), ("WIN32", 1), ("WAYLAND", 2), ("COCOA", 2)], ids=str
)
def test_two_unequal_sizes_mean_a_pixel_ratio_only_where_the_desktop_has_units(monkeypatch, platform, ratio):
    """Elsewhere they mean that the window was resized between the two questions."""
    answers = {
        "get_platform": getattr(glfw, f"PLATFORM_{platform}"),
        "get_framebuffer_size": (1000, 600),
        "get_window_size": (500, 300),
        "get_window_content_scale": (1, 1),
        "get_window_attrib": 0,
    }
    for name, answer in answers.items():
        monkeypatch.setattr(glfw, name, lambda *_, answer=answer: answer)
    geometry = native._Geometry.of(None)
    assert (geometry.size, geometry.pixel_ratio, geometry.screen_scale) == ((1000, 600), ratio, ratio)
