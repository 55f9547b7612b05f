"""What a method is made of: a surface, with a refiner before it if it needs one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from viewer.core.pixels import Array


@dataclass(frozen=True)
class Patch:
    """A tile's vertices, with the surface's reach on every side, as its numpy twin sees them."""

    texels: Array  # (h, w, C) working pixels
    guide: Array  # what Surface.guide made of them; empty if it has none
    footprint: Array | None = None  # (n, 2) texels that each sample spans in x and y; for `shrink` alone

    def at(self, column: Array, row: Array) -> Array:
        """The (n, C) texels at whole positions."""
        _, width, channels = self.texels.shape
        return self.texels.reshape(-1, channels).take(row * width + column, axis=0)


def split(position: Array) -> tuple[Array, Array]:
    """The (n,) cells that hold positions along one axis, and the (n, 1) way across each."""
    cell = np.floor(position)
    return cell.astype(np.intp), (position - cell)[:, None]


@dataclass(frozen=True)
class Surface:
    """The colour at any point between the vertices of a grid.

    Positions are in the patch's vertex coordinates: vertex (i, j) lies at exactly (i, j).
    """

    # shaders/surfaces/<shader>.glsl defines `vec4 surface(vec2 p)` from the helpers in shaders/tile.glsl.
    shader: str
    # The numpy twin: a patch, and x and y as (n,) float32, give (n, C) working pixels.
    sample: Callable[[Patch, Array, Array], Array]
    # How many vertices beyond a cell's own four are read, by `sample` and `guide` together.
    reach: int = 0
    # Facts worked out once a tile: stored (h, w, C) pixels give (h, w) or (h, w, 1 to 4), in bool, uint8 or
    # float32. A fact about a cell stands at the cell's north-west vertex.
    guide: Callable[[Array], Array] | None = None
    # The guide takes too long for a frame, so the window shows `ddt` meanwhile, as it does for a refiner.
    slow_guide: bool = False
    # The surface is flat over the triangles that the guide's bits name, so the `mesh` path can draw it.
    triangles: bool = False
    # The surface passes through its vertices. One that does not fades in from `ddt`.
    interpolates: bool = True
    # It reads texels in linear light, mirrored at the picture's edges, and is given their footprint.
    shrinks: bool = False
    # A sparse mesh's surface has no grid. This stands in for `sample`, and takes the picture's coordinates.
    scattered: Callable[[Array, Array], Array] | None = None

    @property
    def cpu_only(self) -> bool:
        return self.scattered is not None and not self.triangles


@dataclass(frozen=True)
class Refiner:
    """Makes a grid twice as fine. Tiles are refined one by one, so it may use no whole-picture statistics."""

    # (h, w, C) working pixels give (2h, 2w, C). The caller pads the input by `reach` and crops the result,
    # so what lies within `reach` input pixels of the border may be anything.
    double: Callable[[Array], Array]
    reach: int
    # True: output pixel 2i lies on input pixel i, and 2i + 1 halfway to the next.
    # False: output pixels 2i and 2i + 1 lie a quarter of an input pixel either side of it.
    cosited: bool
    # How often it may run on its own result. The second run fades in between zooms 2.25 and 2.75.
    depth: int = 2


@dataclass(frozen=True)
class Method:
    """A way to interpolate. A refiner's result is drawn with the method's surface."""

    surface: Surface
    refiner: Refiner | None = None
