"""How a picture is to be drawn: one record, which the flags, the Python API and the window all fill in."""

import math
from dataclasses import dataclass
from typing import Any, TypedDict, Unpack

from viewer.core.arguments import check_between
from viewer.core.errors import UsageError
from viewer.core.renderer import Renderer
from viewer.methods.table import check_method
from viewer.rendering.appearance import EXPOSURE_LIMIT, ColourLike, parse_colour
from viewer.rendering.colormaps import check_colormap
from viewer.rendering.relief import check_relief
from viewer.rendering.wireframe import Wires, as_wires
from viewer.sparse.interpolators.table import INTERPOLATORS

DEFAULT_METHOD = "best"
# The methods whose surface passes through every pixel, and which leave a picture at 1:1 as it is.
_THROUGH_PIXELS = (None, "best", "ddt", "ddt-basic", "nearest", "bilinear", "bicubic", "lanczos")


class DrawingKeywords(TypedDict, total=False):
    """The options as the public functions take them, after `method` and `renderer`."""

    restore: float | None
    background: ColourLike | None
    range: tuple[float, float] | None
    exposure: float
    colormap: str | None
    wireframe: bool | str
    split: str | None
    relief: float | None


@dataclass(frozen=True)
class DrawingOptions:
    """The options as a person gives them, with None for one that was not given. Raises UsageError.

    The method is checked only when a picture is drawn, since a sparse mesh has methods of its own.
    """

    method: str | None = None
    renderer: str | None = None
    restore: float | None = None  # the strength, for any method; by default only `best` restores
    background: ColourLike | None = None  # a CSS colour, or numbers like one of the picture's pixels
    range: tuple[float, float] | None = None  # the stored values that show as black and as white
    exposure: float = 0  # stops
    colormap: str | None = None
    wireframe: Wires | None = None
    split: str | None = None  # the method for the left half
    relief: float = 0  # how many picture pixels white stands above black

    def __post_init__(self) -> None:
        if self.renderer is not None:
            Renderer.named(self.renderer)
        if self.restore is not None:
            check_between("restore", self.restore, 0, 1)
        if self.background is not None:
            parse_colour(self.background)
        if self.range is not None:
            object.__setattr__(self, "range", _checked_range(self.range))
        check_between("exposure", self.exposure, -EXPOSURE_LIMIT, EXPOSURE_LIMIT)
        if self.colormap is not None:
            check_colormap(self.colormap)
        if self.split is not None:
            check_method(self.split, INTERPOLATORS)
        check_relief(self.relief)

    @classmethod
    def of(
        cls, method: str | None = None, renderer: str | None = None, **keywords: Unpack[DrawingKeywords]
    ) -> "DrawingOptions":
        """The options that a public function was given. Raises TypeError for an unknown keyword."""
        if unknown := sorted(keywords.keys() - DrawingKeywords.__annotations__):
            raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
        given: dict[str, Any] = {**keywords, "relief": keywords.get("relief") or 0}
        if not isinstance(given.get("wireframe"), Wires | None):
            given["wireframe"] = as_wires(given["wireframe"])
        return cls(method, renderer, **given)

    @property
    def keeps_values(self) -> bool:
        """False if the result is a picture to look at, from black to white, and no longer data."""
        return not (self.range or self.exposure or self.colormap or self.wireframe or self.relief)

    @property
    def keeps_pixels(self) -> bool:
        """Whether a picture at 1:1 comes out as it went in."""
        return self.keeps_values and self.method in _THROUGH_PIXELS and not (self.restore or self.split)


def _checked_range(values: tuple[float, float]) -> tuple[float, float]:
    try:
        black, white = map(float, values)
        if black < white and math.isfinite(white - black):
            return black, white
    except (TypeError, ValueError, OverflowError):
        pass
    raise UsageError(f"range must be two numbers, with black below white, not {values!r}")
