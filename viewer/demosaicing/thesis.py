"""The five ways to demosaic of Su 2003, Table 5.1. Each takes an RGGB tile and gives (3, H, W) colours."""

import numpy as np

from viewer.core.arrays import Floats, Plane
from viewer.demosaicing import bayer
from viewer.demosaicing.bayer import DOWN, FALLING, RIGHT, RISING, Step, between, neighbour, spread

_CROSS = (RIGHT, DOWN)  # The diagonals of green's cells, whose grid is rotated by 45 degrees.
_SQUARE = (FALLING, RISING)


def plain(mosaic: Plane, triangles: bool) -> Floats:
    """Each colour from its own samples (§5.2.2): bilinear, or DDT with `triangles`."""
    guide = mosaic if triangles else None
    green = bayer.with_measured_green(_cell_centre(mosaic, _CROSS, guide), mosaic)
    red, blue = bayer.red_and_blue(mosaic, _cell_centre(mosaic, _SQUARE, guide))
    return np.stack([red, green, blue])


def by_differences(mosaic: Plane, triangles: bool) -> Floats:
    """The same in the space of green less red and green less blue (§5.2.3)."""
    guide = mosaic if triangles else None
    # A green site's difference is worked out from its two neighbours on the line that leads to the red or
    # blue site that is being filled.
    across, down = (between(mosaic - between(mosaic, step), step) for step in _CROSS)
    green = bayer.with_measured_green(mosaic + _choose(across, down, _CROSS, guide), mosaic)
    differences = _cell_centre(mosaic, _CROSS, None) - mosaic
    diagonal = _cell_centre(differences, _SQUARE, guide)
    return bayer.from_differences(green, bayer.red_and_blue(differences, diagonal))


def median(mosaic: Plane) -> Floats:
    """Freeman's method: bilinear, then a 3x3 median of the colour differences."""
    red, green, blue = plain(mosaic, triangles=False)
    differences = np.stack([_median_3x3(green - red), _median_3x3(green - blue)])
    for site, difference in zip((bayer.RED, bayer.BLUE), differences, strict=True):
        green[site] = mosaic[site] + difference[site]
    return bayer.from_differences(green, differences)


def _cell_centre(values: Floats, diagonals: tuple[Step, Step], guide: Plane | None) -> Floats:
    return _choose(between(values, diagonals[0]), between(values, diagonals[1]), diagonals, guide)


def _choose(first: Floats, second: Floats, diagonals: tuple[Step, Step], guide: Plane | None) -> Floats:
    """The estimate of the diagonal whose ends differ less in `guide`; with no guide, the mean of both."""
    if guide is None:
        return 0.5 * (first + second)
    return np.where(spread(guide, diagonals[0]) <= spread(guide, diagonals[1]), first, second)


def _median_3x3(plane: Plane) -> Floats:
    """Sort each column of three; the median is then the middle of three candidates across the columns."""
    column = _line_of_three(plane, DOWN)
    return _middle(
        _line_of_three(column.min(axis=0), RIGHT).max(axis=0),
        _middle(*_line_of_three(_middle(*column), RIGHT)),
        _line_of_three(column.max(axis=0), RIGHT).min(axis=0),
    )


def _line_of_three(plane: Plane, step: Step) -> Floats:
    return np.stack([neighbour(plane, step, count) for count in (-1, 0, 1)])


def _middle(a: Floats, b: Floats, c: Floats) -> Floats:
    return np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c))
