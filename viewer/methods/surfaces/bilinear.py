"""Bilinear interpolation. On the GPU it is the card's own texture filter."""

from viewer.core.arrays import Floats, Working
from viewer.methods.method import Method
from viewer.methods.surface import Patch, Surface, split


def sample(patch: Patch, x: Floats, y: Floats) -> Working:
    (column, u), (row, v) = split(x), split(y)
    north = patch.at(column, row)
    south = patch.at(column, row + 1)
    north += u * (patch.at(column + 1, row) - north)
    south += u * (patch.at(column + 1, row + 1) - south)
    return north + v * (south - north)


BILINEAR = Surface("bilinear", sample)
METHOD = Method(BILINEAR)
