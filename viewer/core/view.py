"""How the picture lies in the output: immutable values, mapped both ways.

x runs right and y down, in the picture and in the output. Pixel (i, j) has its centre at (i + 0.5, j + 0.5).
"""

import math
import warnings
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from types import ModuleType
from typing import Any

import numpy as np

from viewer.core.arrays import Matrix
from viewer.core.errors import UsageError
from viewer.core.geometry import Point, affine
from viewer.core.pixels import Size

SMALLEST_ZOOM = 1e-6
LARGEST_ZOOM = 1e6
_FARTHEST = 1e9  # pixels; beyond this a float64 no longer resolves a deep zoom
_FLAT_AXES = [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]
FLIPS = ("", "h", "v", "hv")


@dataclass(frozen=True)
class Lens:
    """Fills the disc about (x, y) from the concentric disc of radius `radius / power`. In output pixels."""

    x: float
    y: float
    radius: float = 150
    power: float = 3

    def __post_init__(self) -> None:
        _settle(self, "x", _number("the lens's x", self.x, -_FARTHEST, _FARTHEST))
        _settle(self, "y", _number("the lens's y", self.y, -_FARTHEST, _FARTHEST))
        _settle(self, "radius", _number("the lens's radius", self.radius, 1e-3, _FARTHEST))
        _settle(self, "power", _number("the lens's power", self.power, 1e-3, 1e3))

    def matrix(self) -> Matrix:
        """The homography from the output without the lens to the output within it."""
        return affine((self.power, self.power), (self.x * (1 - self.power), self.y * (1 - self.power)))

    def holds(self, x: Any, y: Any) -> Any:
        """Whether a point, or each of an array of them, lies in the disc."""
        return (x - self.x) ** 2 + (y - self.y) ** 2 <= self.radius**2


@dataclass(frozen=True)
class View:
    """A way of looking at a picture. The picture is flipped, zoomed, rotated and tilted, in that order.

    zoom: output pixels to a picture pixel, at the middle of the output.
    rotate: degrees, anticlockwise.
    tilt: degrees about the output's horizontal, then its vertical axis, seen from one output diagonal away.
        Positive sends the top, and the right, away.
    center: the picture's point at the middle of the output; None for its own middle.
    flip: "h" swaps left and right, "v" top and bottom, "hv" both.
    """

    zoom: float = 1
    rotate: float = 0
    tilt: Point = (0, 0)
    center: Point | None = None
    lens: Lens | None = None
    flip: str = ""

    def __post_init__(self) -> None:
        _settle(self, "zoom", _number("zoom", self.zoom, SMALLEST_ZOOM, LARGEST_ZOOM))
        _settle(self, "rotate", _number("rotate", self.rotate, -_FARTHEST, _FARTHEST))
        _settle(self, "tilt", _pair("tilt", self.tilt, 89.999))
        if self.center is not None:
            _settle(self, "center", _pair("center", self.center, _FARTHEST))
        if not isinstance(self.lens, Lens | None):
            raise UsageError(f"lens must be a viewer.Lens or None, not {self.lens!r}")
        if self.flip not in FLIPS:
            raise UsageError(f"flip must be one of {FLIPS}, not {self.flip!r}")


def to_output(view: View, picture: Size, output: Size) -> Matrix:
    """The homography from picture to output, without the lens. Its third row is positive before the eye."""
    return np.array(_homography(view, picture, output)).reshape(3, 3)


def _homography(view: View, picture: Size, output: Size) -> tuple[float, ...]:
    """`to_output` as plain floats, row by row. A drag needs it often, and numpy is slow on so few."""
    if view.center is None:
        view = snapped(view, picture, output)
    x, y = center_of(view, picture)
    (a, b), (c, d) = _upright_axes(view)
    across, down = _tilted_axes(view.tilt, (output[0], output[1])) if any(view.tilt) else _FLAT_AXES
    middle_x, middle_y = output[0] / 2, output[1] / 2

    def column(x: float, y: float) -> list[float]:
        return [x * first + y * second for first, second in zip(across, down, strict=True)]

    (a, c, g), (b, d, h) = column(a, c), column(b, d)
    return a, b, middle_x - a * x - b * y, c, d, middle_y - c * x - d * y, g, h, 1 - g * x - h * y


def perspective(tilt: Point, output: Size, near: float, far: float) -> Matrix:
    """The 4x4 matrix that tilts a point and projects it to (x, y, depth, 1) in the output, times a divisor.

    Like all pyrr's it acts on rows, so products apply from left to right. The point is measured from the
    middle of the output, with y down and z towards the eye. Depth runs from -1 at `near` to 1 at `far`.
    """
    matrices = matrix44()
    distance = math.hypot(*output)
    right, bottom = (side / 2 * near / distance for side in output)
    matrix: Matrix = (
        matrices.create_from_x_rotation(-math.radians(tilt[0]), float)
        @ matrices.create_from_y_rotation(-math.radians(tilt[1]), float)
        @ matrices.create_from_translation([0, 0, -distance], float)
        @ matrices.create_perspective_projection_from_bounds(-right, right, -bottom, bottom, near, far, float)
        @ matrices.create_from_translation([1, 1, 0], float)
        @ matrices.create_from_scale([output[0] / 2, output[1] / 2, 1], float)
    )
    return matrix / distance


@cache
def matrix44() -> ModuleType:
    """pyrr's module of that name. It is imported at the first tilt or relief, so no flat picture waits."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "invalid escape sequence")  # One of pyrr's docstrings has one.
        import pyrr

    module: ModuleType = pyrr.matrix44
    return module


@lru_cache(maxsize=8)
def _tilted_axes(tilt: Point, output: Size) -> tuple[list[float], list[float]]:
    """What a step right, and a step down, in the tilted plane add to the output's (x, y, divisor)."""
    across, down = perspective(tilt, output, near=1, far=2)[:2, [0, 1, 3]].tolist()
    return across, down


def to_picture(view: View, picture: Size, output: Size, point: Point) -> Point | None:
    """The picture's point that shows at `point`, without the lens; None beyond the horizon."""
    a, b, c, d, e, f, g, h, i = _homography(view, picture, output)
    # The point's column and its row are two lines of the picture, which meet at their cross product.
    a, b, c = a - point[0] * g, b - point[0] * h, c - point[0] * i
    d, e, f = d - point[1] * g, e - point[1] * h, f - point[1] * i
    x, y, w = b * f - c * e, c * d - a * f, a * e - b * d
    determinant = g * x + h * y + i * w
    return (x / w, y / w) if determinant and w / determinant > 1e-6 else None


def center_of(view: View, picture: Size) -> Point:
    return view.center or (picture[0] / 2, picture[1] / 2)


def extent(view: View, picture: Point) -> Point:
    """The width and height of the zoomed and rotated picture."""
    width, height = (abs(a) * picture[0] + abs(b) * picture[1] for a, b in _upright_axes(view))
    return width, height


def natural_size(view: View, picture: Size) -> Size:
    """The smallest output that holds the zoomed and rotated picture."""
    width, height = (max(1, math.ceil(side - 1e-6)) for side in extent(view, picture))
    return width, height


def snapped(view: View, picture: Size, output: Size) -> View:
    """At 1:1, the view moved by at most half a pixel, so that the picture's pixels lie on the output's."""
    if view.zoom != 1 or view.rotate % 90 or any(view.tilt):
        return view
    halves = [side % 2 / 2 for side in (output[::-1] if view.rotate % 180 else output)]
    x, y = (
        math.floor(c - half + 0.5) + half for c, half in zip(center_of(view, picture), halves, strict=True)
    )
    return replace(view, center=(x, y))


def _upright_axes(view: View) -> tuple[Point, Point]:
    """The rows of the matrix that flips, zooms and rotates."""
    across = -view.zoom if "h" in view.flip else view.zoom
    down = -view.zoom if "v" in view.flip else view.zoom
    cos, sin = _cos_sin(view.rotate)
    return (cos * across, sin * down), (-sin * across, cos * down)


def _cos_sin(degrees: float) -> Point:
    if degrees % 90 == 0:  # Quarter turns must be exact.
        return ((1, 0), (0, 1), (-1, 0), (0, -1))[int(degrees // 90) % 4]
    return math.cos(math.radians(degrees % 360)), math.sin(math.radians(degrees % 360))


def _settle(value: object, field: str, checked: object) -> None:
    object.__setattr__(value, field, checked)


def _number(name: str, value: Any, least: float, most: float) -> float:
    if type(value) is float and least <= value <= most:  # A moving view is checked for every frame.
        return value
    try:
        if not isinstance(value, str | bytes) and least <= float(value) <= most:
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise UsageError(f"{name} must be a number from {least:g} to {most:g}, not {value!r}")


def _pair(name: str, value: Any, limit: float) -> Point:
    try:
        x, y = value
    except (TypeError, ValueError):
        raise UsageError(f"{name} must be two numbers, not {value!r}") from None
    return _number(name, x, -limit, limit), _number(name, y, -limit, limit)
