import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from viewer.core.framing import Framing, is_filled, largest_upright, rotated_box
from viewer.core.geometry import Box
from viewer.core.view import View


@pytest.mark.parametrize(("rotate", "size"), [(0, (601, 400)), (90, (400, 601)), (180, (601, 400))])
def test_an_upright_picture_is_its_own_largest_rectangle(rotate, size):
    assert largest_upright(View(rotate=rotate), (601, 400)) == Box(0, 0, *size)


def test_a_square_on_its_corner_holds_a_square_of_half_its_area():
    assert largest_upright(View(rotate=45), (1000, 1000)).size == pytest.approx(
        [1000 / math.sqrt(2)] * 2, abs=2
    )


def test_a_proportion_is_kept():
    assert largest_upright(View(), (600, 400), ratio=1) == Box(100, 0, 500, 400)
    width, height = largest_upright(View(rotate=3.2), (6000, 4000), ratio=16 / 9).size
    assert width / height == pytest.approx(16 / 9, rel=1e-3)


@given(st.integers(-1800, 1800), st.integers(100, 6000), st.integers(100, 6000))
def test_the_largest_rectangle_is_filled_and_none_of_any_shape_is_larger(tenths, width, height):
    view, picture = View(rotate=tenths / 10), (width, height)
    crop = largest_upright(view, picture)
    assert is_filled(crop, view, picture)
    whole = rotated_box(view, picture)
    for share in (0.2, 0.5, 0.9, 0.98, 1.02, 1.1, 2, 5):  # other shapes, of a little more area
        x = (crop.size[0] + 2) * share / 2 + 1
        y = (crop.size[1] + 2) / share / 2 + 1
        middle_x, middle_y = whole.right / 2, whole.bottom / 2
        other = Box.around([(middle_x - x, middle_y - y), (middle_x + x, middle_y + y)])
        assert not is_filled(other, view, picture)


@pytest.mark.parametrize("picture", [(4000, 3000), (4272, 2848), (601, 400)])
def test_a_square_crop_is_square_and_filled_at_every_angle(picture):
    for view in (View(rotate=degrees) for degrees in range(-45, 46)):
        crop = largest_upright(view, picture, ratio=1)
        assert crop.size[0] == crop.size[1] and is_filled(crop, view, picture)


def test_a_picture_too_thin_for_any_rectangle_keeps_a_pixel():
    assert not largest_upright(View(rotate=30), (1, 50)).empty


@pytest.mark.parametrize(
    ("picture", "size"), [((6000, 4000), (1600, 1067)), ((10, 20), (600, 1200)), ((9000, 1), (1600, 1))]
)
def test_a_fitted_result_touches_its_box_and_keeps_its_shape(picture, size):
    assert Framing(fit=(1600, 1200)).placed(picture)[1] == size
