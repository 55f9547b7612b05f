"""`refined` on a card, forced on whatever the renderer, gives what the processor gives."""

import moderngl
import numpy as np
import pytest
from support import SAMPLE, difference, noise

import viewer
from viewer import Lens, View
from viewer.core.geometry import Box
from viewer.core.pixels import to_working
from viewer.mesh.diagonals import diagonals
from viewer.methods.refined import network
from viewer.methods.refined.doubling import REFINER
from viewer.methods.surfaces.ddt import DDT
from viewer.rendering.gpu import offscreen
from viewer.rendering.gpu.refining.sheets import Sheet
from viewer.rendering.gpu.tiles import Tile, pack_bits, tile_arrays
from viewer.rendering.pipeline import offscreen_pipeline
from viewer.rendering.scene import Scene


@pytest.fixture
def painter(monkeypatch):
    painter = offscreen_pipeline().painter
    monkeypatch.setattr(painter.refining, "on", True)
    monkeypatch.setattr(painter.refining, "failure", "")
    monkeypatch.setattr(painter.refining, "race", None)
    return painter


def made_on_card(painter, tile):
    def make(_):
        painter.refining.finish(tile)
        assert painter.uploads.has(tile), painter.refining.failure
        return [
            np.frombuffer(each.read(), np.uint8 if each.dtype == "f1" else np.float32).reshape(
                each.height, each.width, -1
            )
            for each in painter.uploads.textures(tile)
        ]

    return offscreen.run(make)


def tile_of(pixels, depth, cells=None):
    grid = Scene(pixels).refined(*[REFINER] * depth)
    return Tile(grid, cells or grid.bounds.grown(3), DDT, mesh=False)


@pytest.mark.parametrize("depth", [1, 2])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_a_tile_of_floats_has_the_processor_s_colours_and_diagonals(painter, channels, depth):
    tile = tile_of(noise(11, 14, channels, np.float32), depth)
    colours, bits = made_on_card(painter, tile)
    expected = tile_arrays(tile)
    np.testing.assert_allclose(colours, expected.colours, atol=1e-4)
    assert np.mean(bits[2:-2, 2:-2, 0] != expected.guide[2:-2, 2:-2]) < 0.002


@pytest.mark.parametrize("cells", [Box(-3, -3, 30, 21), Box(837, 655, 878, 690)])
def test_a_tile_of_bytes_has_the_processor_s_colours_and_their_diagonals(painter, cells):
    tile = tile_of(viewer.load(SAMPLE).pixels, 1, cells)
    (packed,) = made_on_card(painter, tile)
    assert difference(packed[..., :3], tile_arrays(tile).colours[..., :3]) <= 1
    expected = pack_bits(diagonals(packed[..., :3]))
    assert np.array_equal(packed[2:-3, 2:-3, 3], expected[2:-2, 2:-2])


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_clear_and_opaque_parts_agree_with_the_processor(painter, dtype):
    pixels = noise(20, 40, 4, dtype)
    pixels[:, :12, 3] = 0
    pixels[:, 24:, 3] = np.iinfo(dtype).max
    tile = tile_of(pixels, 1)
    colours, _ = made_on_card(painter, tile)
    expected = to_working(tile.grid.read(tile.vertices))
    np.testing.assert_allclose(colours, expected, atol=2 / np.iinfo(dtype).max)


@pytest.mark.parametrize("path", ["auto", "pixel"])
@pytest.mark.parametrize("view", [View(2, center=(474, 360)), View(2.5, 27, lens=Lens(20, 20, 15, 2))])
def test_a_frame_is_the_processor_s_with_nothing_run_there_or_read_back(painter, monkeypatch, view, path):
    picture = viewer.load(SAMPLE).pixels
    expected = viewer.render(picture, view, (48, 40), "refined", "cpu")
    monkeypatch.setattr(network, "_shipped_network", lambda: pytest.fail("the processor ran the network"))
    reads = []
    for kind in (moderngl.Texture, moderngl.Framebuffer):
        for name in ("read", "read_into"):
            read = getattr(kind, name)
            monkeypatch.setattr(kind, name, lambda *a, read=read, **k: reads.append(a) or read(*a, **k))
    drawn = viewer.render(picture, view, (48, 40), "refined", path)
    assert len(reads) == 1  # the frame itself
    # A vertex that rounds the other way can turn a diagonal.
    assert expected.std() > 5 and np.mean(np.abs(drawn.astype(int) - expected) > 1) < 0.001


def test_nothing_is_left_on_the_card(painter, live_objects):
    viewer.render(noise(9, 9, 4), View(4), method="refined")
    before = len(live_objects())
    viewer.render(noise(9, 9, 4), View(4), method="refined")
    assert len(live_objects()) == before


def test_the_processor_takes_over_from_a_card_that_fails(painter, monkeypatch):
    def refuse(*_, **__):
        raise moderngl.Error("out of memory")

    monkeypatch.setattr(Sheet, "draw", refuse)
    drawn, expected = (viewer.render(noise(9, 9), View(2), None, "refined", path) for path in ("auto", "cpu"))
    assert difference(drawn, expected) <= 1 and painter.refining.failure == "out of memory"


@pytest.mark.parametrize("dtype", [np.uint8, np.float32])
def test_a_tile_made_on_the_card_counts_its_bytes_against_the_budget(painter, dtype):
    tile = tile_of(noise(20, 30).astype(dtype), 1)
    textures = made_on_card(painter, tile)
    cache = painter.uploads.cache
    with_it = cache.nbytes
    offscreen.run(lambda _: cache.discard(lambda key: key == tile.key))
    assert with_it - cache.nbytes == sum(each.nbytes for each in textures)
