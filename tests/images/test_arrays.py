"""Arrays as programs have them, and pictures in a notebook."""

import io

import numpy as np
import pytest
from PIL import Image
from support import noise

import viewer


def test_a_mask_is_black_and_white():
    assert viewer.render(np.array([[True, False]]), renderer="cpu").tolist() == [[255, 0]]


@pytest.mark.parametrize("dtype", ["i1", "i2", ">i2", "i4", "u4", "i8", "u8"])
def test_grey_integers_keep_their_values_and_show_over_their_range(dtype):
    picture = viewer.load(np.array([[10, 20], [30, 110]], dtype))
    assert (picture.pixels.tolist(), picture.display_range) == ([[10, 20], [30, 110]], (10, 110))


def test_a_list_of_colours_is_bytes():
    pixels = viewer.load(np.array([[[200, 100, 0, 128]]])).pixels
    assert (pixels.dtype, pixels.tolist()) == (np.uint8, [[[200, 100, 0, 128]]])


def test_the_largest_alpha_of_wide_integers_is_opaque():
    pixels = viewer.load(np.array([[[4000, 1023], [-7, 0]]])).pixels
    assert pixels.tolist() == [[[4000, 1], [-7, 0]]]


@pytest.mark.parametrize("channels", [1, 3, 4])
def test_channels_first_are_named_as_the_fault(channels):
    with pytest.raises(viewer.ViewerError, match=r"has its channels first.*moveaxis"):
        viewer.render(np.zeros((channels, 20, 30)))


def in_a_notebook(source):
    return np.asarray(Image.open(io.BytesIO(viewer.load(source)._repr_png_())))


def test_a_notebook_shows_a_picture_at_its_display_range():
    assert (in_a_notebook(noise(5, 7, 4)) == noise(5, 7, 4)).all()
    assert in_a_notebook(np.array([[-50.0, 0, 200]]))[0, :, 0].tolist() == [0, 51, 255]


def test_a_notebook_gets_a_large_picture_reduced():
    assert in_a_notebook(np.zeros((100, 16000), np.uint8)).shape == (10, 1600, 3)
