from collections import Counter

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from viewer.core.view import View
from viewer.mesh.strips import build_strips
from viewer.mesh.tiles import BAND, TILE, Run
from viewer.methods.surfaces.ddt import METHOD
from viewer.rendering.plan import plan
from viewer.rendering.scene import Scene


def triangles_in(indices):
    corners = map(frozenset, zip(indices.tolist(), indices[1:].tolist(), indices[2:].tolist(), strict=False))
    return Counter(triangle for triangle in corners if len(triangle) == 3)


def triangles_named(bits, cells):
    stride, named = bits.shape[1] + 1, Counter()
    for y, x in cells:
        nw, ne, sw, se = (y * stride + x + step for step in (0, 1, stride, stride + 1))
        named.update(
            map(frozenset, [(nw, se, ne), (nw, se, sw)] if bits[y, x] else [(ne, sw, nw), (ne, sw, se)])
        )
    return named


@given(st.integers(1, 60), st.integers(1, 12), st.floats(0, 1), st.integers(0, 99))
def test_the_strips_hold_each_named_triangle_once(rows, columns, share, seed):
    bits = np.random.default_rng(seed).random((rows, columns)) < share
    assert triangles_in(build_strips(bits).indices) == triangles_named(bits, np.ndindex(bits.shape))


def test_a_full_tile_fits_16_bits_without_the_restart_index():
    bits = np.random.default_rng(0).random((TILE, TILE)) < 0.5
    indices = build_strips(bits).indices
    assert indices.dtype == np.uint16 and indices.max() < 0xFFFF
    assert triangles_in(indices) == triangles_named(bits, np.ndindex(bits.shape))


@given(st.lists(st.tuples(st.integers(0, 8), st.integers(1, 9)), min_size=3, max_size=3))
def test_runs_draw_their_own_cells_and_no_others(ends):
    bits = np.random.default_rng(1).random((2 * BAND + 5, 9)) < 0.5
    runs = [Run(band, start, stop) for band, (start, stop) in enumerate(ends) if start < stop]
    strips = build_strips(bits)
    drawn = sum(
        (triangles_in(strips.indices[first : first + count]) for first, count in strips.ranges(runs)),
        Counter(),
    )
    cells = [
        (y, x) for y, x in np.ndindex(bits.shape) if any(y // BAND == b and s <= x < e for b, s, e in runs)
    ]
    assert drawn == triangles_named(bits, cells)


def test_runs_share_a_draw_call_only_where_one_ends_as_the_next_begins():
    strips = build_strips(np.random.default_rng(2).random((4 * BAND, 9)) < 0.5)
    runs = [Run(0, 4, 9), Run(1, 0, 9), Run(2, 0, 3), Run(3, 0, 9)]
    apart, merged = strips.ranges(runs, merge=False), strips.ranges(runs)
    assert len(apart) == 4
    assert merged == [(apart[0][0], sum(count for _, count in apart[:3])), apart[3]]


def test_a_turned_view_draws_few_triangles_beyond_those_it_shows():
    (only,) = plan(Scene(np.zeros((1536, 1536), np.uint8)), View(zoom=4, rotate=27), (1920, 1080), METHOD)
    in_view = 2 * 1920 * 1080 / 4**2
    assert in_view < only.layers[0].triangles < 1.15 * in_view
