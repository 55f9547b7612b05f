"""A view is saved as the window shows it, even where the method that was asked for cannot run."""

import sys

from PIL import Image
from support import difference, noise

import viewer
from viewer.core.inference import network


def test_without_onnxruntime_the_exact_frame_is_ddt(viewing, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    network.shipped.cache_clear()
    Image.fromarray(pixels := noise(50, 100)).save(tmp_path / "a.png")
    app = viewing(tmp_path / "a.png", settings='method = "refined"')
    assert app.state.method == "refined" and app.state.view.zoom == 2
    assert difference(app.pixels(), viewer.render(pixels, app.state.view, (200, 100), "ddt")) <= 1
