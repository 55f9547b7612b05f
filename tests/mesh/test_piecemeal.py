"""A slow grid makes little more than is read, once, and gives the same vertices however it is cut."""

import math
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from support import noise

from viewer.core.geometry import Box
from viewer.mesh.grids import Blocks
from viewer.mesh.piecemeal import PiecemealGrid
from viewer.mesh.rectangles import rectangles

PIXELS = noise(603, 701)
BOUNDS = Box(0, 0, 701, 603)


def grid_of(built, budget=1 << 30, most_at_once=1 << 20, before=lambda box: None):
    def build(box):
        built.append(box)
        before(box)
        return PIXELS[box.within(BOUNDS)]

    return PiecemealGrid(
        BOUNDS.size, 1, (0, 0), build, Blocks(budget), like=PIXELS, most_at_once=most_at_once
    )


def area(boxes):
    return sum(math.prod(box.size) for box in boxes)


boxes = st.builds(
    lambda x, y, width, height: Box(x, y, x + width, y + height).overlap(BOUNDS),
    *(st.integers(0, 700), st.integers(0, 602), st.integers(1, 400), st.integers(1, 400)),
)


@given(st.lists(boxes, max_size=5), st.sampled_from([1, 1 << 30]))
def test_any_reads_give_the_same_vertices_within_any_budget(reads, budget):
    grid = grid_of([], budget, most_at_once=20_000)
    for box in reads:
        assert np.array_equal(grid.read(box), PIXELS[box.within(BOUNDS)])


def test_a_box_is_made_in_one_piece_and_a_pan_makes_only_the_new_strip():
    built = []
    grid = grid_of(built)
    grid.read(Box(101, 203, 500, 498))
    assert grid.ready(Box(96, 200, 504, 504)) and not grid.ready(Box(96, 200, 505, 504))
    grid.read(Box(141, 203, 540, 498))
    assert built == [Box(96, 200, 504, 504), Box(504, 200, 544, 504)]


def test_a_box_of_many_parts_leaves_no_slivers():
    built = []
    grid_of(built, most_at_once=20_000).read(BOUNDS)
    assert len(built) == 22 and area(built) == area([BOUNDS])
    assert min(min(box.size) for box in built) > 80


def test_a_large_box_is_made_in_even_parts():
    built = []
    grid_of(built, most_at_once=100_000).make(Box(0, 0, 640, 480))
    assert area(built) == 640 * 480 and [box.size for box in built] == [(320, 240)] * 4


def test_a_second_thread_makes_only_what_the_first_has_not_begun():
    built, begun, second_has_built = [], threading.Event(), threading.Event()

    def before(box):
        if box.left == 0:
            begun.set()
            second_has_built.wait(60)
        else:
            second_has_built.set()

    grid = grid_of(built, before=before)
    first = threading.Thread(target=grid.make, args=[Box(0, 0, 304, 200)])
    first.start()
    begun.wait(60)
    assert np.array_equal(grid.read(Box(200, 0, 400, 200)), PIXELS[:200, 200:400])
    first.join()
    assert built == [Box(0, 0, 304, 200), Box(304, 0, 400, 200)]


def test_a_part_that_failed_is_tried_again():
    failures = [MemoryError()]

    def before(_):
        if failures:
            raise failures.pop()

    grid = grid_of([], before=before)
    with pytest.raises(MemoryError):
        grid.read(BOUNDS)
    assert not grid.ready(BOUNDS) and np.array_equal(grid.read(BOUNDS), PIXELS)


@given(arrays(bool, st.tuples(st.integers(1, 12), st.integers(1, 12))).filter(np.any), st.integers(1, 9))
def test_rectangles_cover_all_the_work_once_and_little_else(work, parts):
    covered = np.zeros(work.shape, int)
    for box in rectangles(work, parts):
        covered[box.top : box.bottom, box.left : box.right] += 1
    assert covered.max() == 1 and covered[work].all() and 0.8 * covered.sum() <= work.sum() + 1e-9
