"""Which layers a view gets. The expected values are worked from the table in docs/how-it-works.md."""

import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import viewer
from viewer import Lens, View
from viewer.core.geometry import Box
from viewer.core.view import to_picture
from viewer.rendering.plan import drafted, plan
from viewer.rendering.scene import Scene

SIZE = (400, 300)  # The eye is one diagonal away: 500.
SCENE = Scene(np.broadcast_to(np.uint8(0), (1 << 14, 1 << 14, 1)))


def passes(view, method="ddt", box=None, scene=SCENE):
    return plan(scene, view, SIZE, scene.method(method), box)


def described(each):
    return [(layer.grid.scale, layer.surface.shader) for layer in each.layers]


def opacity(layer, footprint):
    start, end = layer.fade
    return (footprint * layer.grid.scale - start) / (end - start)


def shows(each, layer, x, y):
    return all(a * x + b * y + c >= 0 for a, b, c in layer.band.sides(each.to_picture))


@pytest.mark.parametrize(
    ("method", "zoom", "layers"),
    [
        ("ddt", 9, [(1, "ddt")]),
        ("ddt", 1.01, [(1, "ddt")]),
        ("bicubic", 1.01, [(1, "bicubic")]),
        ("bicubic", 1, [(1, "nearest")]),
        ("ddt", 0.995, [(1, "ddt"), (1, "shrink")]),
        ("ddt", 0.99, [(1, "shrink")]),
        ("ddt", 0.53, [(1, "shrink")]),
        ("ddt", 0.52, [(1, "shrink"), (1 / 2, "shrink")]),
        ("ddt", 0.5, [(1 / 2, "shrink")]),
        ("ddt", 0.1, [(1 / 8, "shrink")]),
        ("ddt", 1e-5, [(2**-14, "shrink")]),
        ("adaptive", 2.75, [(4, "ddt")]),
        ("adaptive", 2.7, [(4, "ddt"), (2, "ddt")]),
        ("adaptive", 2.3, [(4, "ddt"), (2, "ddt")]),
        ("adaptive", 2.25, [(2, "ddt")]),
        ("adaptive", 1.5, [(2, "ddt")]),
        ("adaptive", 1.45, [(2, "ddt"), (1, "ddt")]),
        ("refined", 2.9, [(4, "ddt")]),
        ("refined", 2.8, [(4, "ddt"), (2, "sharp")]),
        ("refined", 2.6, [(2, "sharp")]),
        ("refined", 2, [(2, "nearest")]),
        ("refined", 1.08, [(2, "sharp")]),
        ("refined", 1.07, [(2, "sharp"), (1, "lanczos")]),
        ("refined", 0.91, [(1, "lanczos"), (1, "shrink")]),
        ("refined", 0.9, [(1, "shrink")]),
    ],
)
def test_a_flat_view_has_one_layer_or_two_during_a_fade(method, zoom, layers):
    (only,) = passes(View(zoom), method)
    assert described(only) == layers
    assert only.layers[0].fade is None


@pytest.mark.parametrize(
    ("method", "clear", "opaque"),
    [
        ("adaptive", 2.75, 2.25),
        ("adaptive", 1.5, 1),
        ("refined", 2.9, 2.6),
        ("refined", 1.08, 1),
        ("refined", 1, 0.9),
        ("ddt", 1, 0.99),
        ("ddt", 1 / 3.8, 1 / 4),
    ],
)
def test_the_coarser_layer_fades_in_from_one_zoom_to_the_other(method, clear, opaque):
    (only,) = passes(View((clear + opaque) / 2), method)
    _, over = only.layers
    assert (opacity(over, 1 / clear), opacity(over, 1 / opaque)) == pytest.approx((0, 1))


@pytest.mark.parametrize("zoom", [2.75, 2.25, 1.5])
def test_a_refined_picture_does_not_jump_at_the_ends_of_its_fades(zoom):
    pixels = np.random.default_rng(0).random((24, 24), np.float32)
    below, above = (
        viewer.render(pixels, View(zoom + step), (30, 30), "adaptive", "cpu") for step in (-1e-4, 1e-4)
    )
    assert np.abs(below - above).max() < 0.005


@pytest.mark.parametrize(
    ("zoom", "layer"),
    [(2, (1, "ddt")), (0.999, (1, "ddt")), (0.95, (1, "draft")), (0.75, (1 / 2, "draft"))],
)
def test_a_flat_draft_has_one_layer(zoom, layer):
    (only,) = passes(View(zoom))
    assert described(drafted(SCENE, only, SCENE.method("ddt"))) == [layer]


@pytest.mark.parametrize("rotate", [0, 27])
@pytest.mark.parametrize("zoom", [1, 2 / (1 + 1 / 0.99), 0.8, 0.4, 0.2, 0.1, 0.05])
def test_a_draft_exactly_between_two_stages_shows_one_of_them(zoom, rotate):
    (only,) = passes(View(zoom, rotate))
    assert len(drafted(SCENE, only, SCENE.method("ddt")).layers) == 1


@pytest.mark.parametrize(
    ("tilt", "stretch"), [((0, 0), 1), ((45, 0), 2**0.5), ((0, -45), 2**0.5), ((30, 30), 4 / 3), ((75, 0), 2)]
)
def test_a_tilted_view_stays_longer_on_each_level_but_at_most_twice(tilt, stretch):
    zoom = 1 / 3.9 if stretch == 1 else 0.25
    (only,) = passes(View(zoom, tilt=tilt))
    ends = [layer.fade[1] for layer in only.layers if layer.fade and layer.grid.scale < 1]
    assert ends and ends == pytest.approx([stretch] * len(ends))


@pytest.mark.parametrize("degrees", [75, 80, 88])
def test_nothing_shows_beyond_the_horizon(degrees):
    horizon = 150 - 500 / math.tan(math.radians(degrees))
    view = View(1000, tilt=(degrees, 0))
    assert to_picture(view, SCENE.size, SIZE, (200, horizon - 0.5)) is None
    assert to_picture(view, SCENE.size, SIZE, (200, horizon + 0.5))[1] < SCENE.size[1] / 2
    lit = (
        viewer.render(np.full((200, 200), 255, np.uint8), view, SIZE, renderer="cpu", method="ddt")[:, 200]
        > 0
    )
    assert not lit[: int(horizon)].any() and lit[int(horizon) + 2 :].all()


@given(zoom=st.floats(0.05, 6), rotate=st.floats(0, 360), tilt=st.tuples(*[st.floats(-70, 70)] * 2))
def test_the_lowest_layer_at_each_pixel_is_opaque_there(zoom, rotate, tilt):
    view = View(zoom, rotate, tilt)
    (only,) = passes(view, "refined")

    def at(x, y):
        return to_picture(view, SCENE.size, SIZE, (x, y))

    for x, y in np.random.default_rng(0).uniform(0, SIZE, (30, 2)):
        if at(x, y) and min(at(x, y)) > 0 and max(at(x, y)) < SCENE.size[0]:
            slopes = (np.array([at(x + 1e-4, y), at(x, y + 1e-4)]) - at(x, y)) / 1e-4
            footprint = np.hypot(*slopes).max()
            shown = [layer for layer in only.layers if shows(only, layer, x, y)]
            assert shown and (shown[0].fade is None or opacity(shown[0], footprint) > 0.999)
            for hidden in only.layers[only.layers.index(shown[-1]) + 1 :]:
                assert opacity(hidden, footprint) < 0.001


@given(zoom=st.floats(0.05, 2), rotate=st.floats(0, 360), tilt=st.tuples(*[st.floats(-70, 70)] * 2))
def test_the_layers_of_a_tilted_draft_meet_without_a_fade(zoom, rotate, tilt):
    (only,) = passes(View(zoom, rotate, tilt))
    layers = drafted(SCENE, only, SCENE.method("ddt")).layers
    for nearer, farther in pairwise(layers):
        assert farther.fade is None
        assert nearer.band.far == pytest.approx(farther.band.near, rel=1e-6)


def test_the_lens_is_a_second_pass_at_its_own_zoom():
    whole, lens = passes(View(0.5, lens=Lens(380, 100.5, 50, 8)))
    assert (whole.box, whole.lens, described(whole)) == (Box(0, 0, *SIZE), None, [(1 / 2, "shrink")])
    assert (lens.box, lens.lens.power, described(lens)) == (Box(330, 50, 400, 151), 8, [(1, "ddt")])


def test_a_lens_outside_the_box_has_no_pass():
    assert len(passes(View(2, lens=Lens(300, 100, 50)), box=Box(0, 0, 250, 300))) == 1


@pytest.mark.parametrize(
    ("center", "filled", "texels"),
    [((500, 500), True, 100 * 75), ((0, 500), False, 50 * 75), ((-99, 0), False, 0)],
)
def test_a_pass_holds_only_what_shows_of_the_picture(center, filled, texels):
    (only,) = passes(View(4, center=center))
    assert only.filled == filled
    assert sum(layer.texels for layer in only.layers) == pytest.approx(texels, abs=0.1)


@pytest.mark.parametrize(
    ("view", "upright", "tilted"),
    [
        (View(2, flip="h"), True, False),
        (View(2, 270), True, False),
        (View(2, 1), False, False),
        (View(2, tilt=(1, 0)), False, True),
        (View(2, tilt=(0, 1)), False, True),
    ],
)
def test_a_pass_knows_how_it_lies(view, upright, tilted):
    (only,) = passes(view)
    assert (only.upright, only.tilted) == (upright, tilted)
