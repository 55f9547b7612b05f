import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from viewer.core.geometry import Box
from viewer.mesh.grids import PictureGrid

sides, starts = st.integers(1, 7), st.integers(-12, 10)


@pytest.mark.parametrize(("mirror", "mode"), [(False, "edge"), (True, "reflect")])
@given(width=sides, height=sides, left=starts, top=starts, across=st.integers(1, 20), down=st.integers(1, 20))
def test_beyond_its_bounds_a_grid_repeats_its_edge_or_mirrors(
    mirror, mode, width, height, left, top, across, down
):
    pixels = np.arange(height * width * 2, dtype=np.uint8).reshape(height, width, 2)
    padded = np.pad(pixels, [(30, 30), (30, 30), (0, 0)], mode)
    read = PictureGrid(pixels).read(Box(left, top, left + across, top + down), mirror)
    assert np.array_equal(read, padded[top + 30 : top + 30 + down, left + 30 : left + 30 + across])
