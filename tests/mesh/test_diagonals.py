from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from support import noise

import viewer


def by_the_definition(pixels, extended):
    """Cell by cell, in exact fractions."""
    white = 1 if pixels.dtype.kind == "f" else np.iinfo(pixels.dtype).max
    height, width, channels = pixels.shape

    def vertex(y, x):
        values = [Fraction(value) / white for value in pixels[y, x].tolist()]
        alpha = values[-1] if channels in (2, 4) else 1
        r, g, b = values[:3] if channels > 2 else values[:1] * 3
        return (21267 * r + 71516 * g + 7217 * b) / 100_000 * alpha, alpha

    def vote(y, x):
        if not (0 <= y < height - 1 and 0 <= x < width - 1):
            return 0
        ends = ((vertex(y, x), vertex(y + 1, x + 1)), (vertex(y, x + 1), vertex(y + 1, x)))
        falling, rising = (abs(a[0] - b[0]) + abs(a[1] - b[1]) for a, b in ends)
        return (falling < rising) - (falling > rising)

    def bit(y, x):
        if not extended:
            return vote(y, x) >= 0
        around = [vote(y + j, x + i) for j in (-1, 0, 1) for i in (-1, 0, 1)]
        if max(around.count(1), around.count(-1)) >= 6 or not vote(y, x):
            return around.count(1) >= around.count(-1)
        return vote(y, x) > 0

    return np.array([bit(y, x) for y in range(height - 1) for x in range(width - 1)], bool).reshape(
        height - 1, width - 1
    )


@pytest.mark.parametrize("extended", [False, True])
@given(
    arrays(
        np.uint8,
        st.tuples(st.integers(1, 7), st.integers(1, 7), st.integers(1, 4)),
        elements=st.sampled_from([0, 1, 128, 255]),
        fill=st.nothing(),
    ),
    st.sampled_from([np.uint8, np.uint16]),
)
def test_bits_follow_the_definition(extended, pixels, dtype):
    pixels = pixels.astype(dtype) * (np.iinfo(dtype).max // 255)
    assert np.array_equal(viewer.diagonals(pixels, extended), by_the_definition(pixels, extended))


def test_floats_follow_the_definition_too():
    pixels = noise(9, 8, 4, np.float32)
    assert np.array_equal(viewer.diagonals(pixels), by_the_definition(pixels, True))


def test_thin_lines_stay_whole_whichever_way_they_run():
    falling = 255 - 255 * np.eye(9, dtype=np.uint8)
    assert viewer.diagonals(falling).diagonal().all()
    assert not viewer.diagonals(falling[::-1])[::-1].diagonal().any()


def test_a_tall_picture_has_no_seam_where_its_blocks_meet():
    pixels = noise(300, 700)
    assert np.array_equal(viewer.diagonals(pixels)[:, :19], viewer.diagonals(pixels[:, :22])[:, :19])
