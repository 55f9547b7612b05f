"""A surface gives the colour at any point between a grid's vertices, in a shader and in numpy."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from viewer.core.arrays import Bits, Floats, Indices, Points, Stored, Working
from viewer.core.geometry import Box
from viewer.core.pixels import fits_bytes, to_working
from viewer.core.renderer import Renderer
from viewer.mesh.filters import Filter
from viewer.mesh.grids import Grid
from viewer.mesh.light import to_light

# Facts about a tile, as (h, w) or (h, w, 1 to 4). A fact about a cell stands at its north-west vertex.
Guide = Bits | Floats
# The (n, 2) texels that each sample spans in x and y. Few surfaces call it, so it is worked out on demand.
Footprints = Callable[[], Points]


@dataclass(frozen=True)
class Patch:
    """A tile's vertices, with the surface's reach on every side, as its numpy twin sees them."""

    texels: Working
    guide: Guide = field(default_factory=lambda: np.empty(0))
    footprints: Footprints = lambda: np.ones((1, 2), np.float32)

    def at(self, column: Indices, row: Indices) -> Working:
        """The (n, C) texels at whole positions."""
        _, width, channels = self.texels.shape
        texels: Working = self.texels.reshape(-1, channels).take(row * width + column, axis=0)
        return texels


def split(position: Floats) -> tuple[Indices, Floats]:
    """The (n,) cells that hold positions along one axis, and the (n, 1) way across each."""
    cell = np.floor(position)
    return cell.astype(np.intp), (position - cell)[:, None]


@dataclass(frozen=True)
class Surface:
    """Positions are in the patch's vertex coordinates: vertex (i, j) lies at exactly (i, j)."""

    # shaders/surfaces/<shader>.glsl defines `vec4 surface(vec2 p)` from the helpers in shaders/tile.glsl.
    shader: str
    # The numpy twin: a patch, and x and y as (n,) float32, give (n, C) pixels.
    sample: Callable[[Patch, Floats, Floats], Working]
    # How many vertices beyond a cell's own four are read, by `sample` and `guide` together.
    reach: int = 0
    # Works out a tile's guide from its vertices, once.
    guide: Callable[[Stored], Guide] | None = None
    # True if a tile's guide takes longer than a frame to work out.
    slow_guide: bool = False
    # For a surface of many taps: the same filter, for the processor to apply by rows and columns.
    filter: Filter | None = None

    @property
    def renderers(self) -> tuple[Renderer, ...]:
        """The renderers that can draw it."""
        return Renderer.PIXEL, Renderer.CPU

    def read(self, grid: Grid, box: Box) -> Stored:
        """The vertices in `box`, continued beyond the picture's edges."""
        return grid.read(box)

    def colours(self, grid: Grid, x: Floats, y: Floats, footprints: Footprints) -> Working:
        """The `cpu` renderer: the (n, C) colours at positions in the grid's vertex coordinates."""
        box = Box(*(int(np.floor(side)) for side in (x.min(), y.min(), x.max() + 2, y.max() + 2)))
        box = box.grown(self.reach + 1)  # One more, for positions that float32 rounds up.
        patch = self.patch(self.read(grid, box), footprints)
        return self.sample(patch, (x - box.left).astype(np.float32), (y - box.top).astype(np.float32))

    def patch(self, stored: Stored, footprints: Footprints) -> Patch:
        texels = np.ascontiguousarray(to_working(stored))
        return Patch(texels, self.guide(stored) if self.guide else np.empty(0), footprints)

    def card_texels(self, stored: Stored) -> Stored:
        """Premultiplied pixels for its shader: in bytes where that loses nothing, otherwise in float32."""
        return stored if fits_bytes(stored) else to_working(stored)

    def shader_for(self, stored: Stored) -> str:
        """The file of shaders/surfaces that reads the tiles of these pixels."""
        return self.shader

    def packs_bits(self, stored: Stored) -> bool:
        """Whether a tile's diagonals are kept in its alpha, which saves the shader a texture and a fetch."""
        return False


class TriangleSurface(Surface):
    """Flat over the triangles that its guide's bits name, so the `mesh` renderer can draw it too."""

    @property
    def renderers(self) -> tuple[Renderer, ...]:
        return Renderer.MESH, Renderer.PIXEL, Renderer.CPU

    def shader_for(self, stored: Stored) -> str:
        return f"{self.shader}_packed" if self.packs_bits(stored) else self.shader

    def packs_bits(self, stored: Stored) -> bool:
        return fits_bytes(stored)


class ShrinkingSurface(Surface):
    """Reads texels in linear light, mirrored at the picture's edges, over each sample's footprint."""

    def read(self, grid: Grid, box: Box) -> Stored:
        return grid.read(box, mirror=True)

    def patch(self, stored: Stored, footprints: Footprints) -> Patch:
        return Patch(np.ascontiguousarray(to_light(stored)), footprints=footprints)

    def card_texels(self, stored: Stored) -> Stored:
        """Bytes stay as they are, for the shader to decode."""
        return stored if stored.dtype == np.uint8 else to_light(stored)

    def shader_for(self, stored: Stored) -> str:
        return f"{self.shader}_bytes" if stored.dtype == np.uint8 else self.shader


@dataclass(frozen=True, kw_only=True)
class SparseSurface(Surface):
    """Over a sparse mesh, which has no grid and no tiles. The card can draw only its flat triangles."""

    # Stands in for `sample`, and takes the picture's coordinates.
    interpolate: Callable[[Floats, Floats], Working]
    flat: bool

    @property
    def renderers(self) -> tuple[Renderer, ...]:
        return (Renderer.MESH, Renderer.PIXEL, Renderer.CPU) if self.flat else (Renderer.CPU,)

    def colours(self, grid: Grid, x: Floats, y: Floats, footprints: Footprints) -> Working:
        return self.interpolate(x + 0.5, y + 0.5)
