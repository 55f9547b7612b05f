"""numpy's own files."""

import io
from pathlib import Path

import numpy as np
import pytest
from images.makers import PAINTS, assert_close, noise

from viewer.core.errors import ViewerError
from viewer.images.load import load


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


@pytest.mark.parametrize("dtype", ["u1", ">u2", "i2", "i8", "f2", ">f8", "?"])
@pytest.mark.parametrize("shape", [(5, 7), (5, 7, 3)])
def test_a_file_shows_as_its_array_does(dtype, shape):
    array = noise(*shape).astype(dtype)
    assert_close(load(npy(array)).pixels, load(array).pixels)
    assert load(npy(array)).display_range == load(array).display_range


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("shape", [(5, 7), (5, 7, 3)])
def test_leading_axes_count_pages_in_either_order_of_storage(order, shape):
    stack = np.asarray(noise(2, 3, *shape), order=order)
    picture = load(npy(stack), page=4)
    assert picture.pages == 6
    assert_close(picture.pixels, stack[1, 1])
    assert_close(load(npy(np.asarray(stack[0, 0], order=order))).pixels, stack[0, 0])


class Touching:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_objects_are_refused_and_never_unpickled(tmp_path):
    with pytest.raises(ViewerError, match="Python objects"):
        load(npy(np.full((2, 2), Touching(tmp_path / "ran"))))
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (npy(np.zeros(9)), r"shape is \(9,\)"),
        (npy(np.zeros((2, 2), complex)), "complex"),
        (npy(np.zeros((0, 5))), "no pixels"),
        (npy(PAINTS)[:-1], "cut off"),
    ],
    ids=range(4),
)
def test_an_array_that_is_no_picture_gets_the_cause(data, cause):
    with pytest.raises(ViewerError, match=cause):
        load(data)
