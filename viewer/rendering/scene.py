"""A picture with every grid that can be drawn from it."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from viewer.core.cache import Cache
from viewer.core.geometry import Box
from viewer.core.pixels import Array, as_stored, has_alpha, to_stored, to_working
from viewer.mesh.grids import DerivedGrid, Grid, PictureGrid
from viewer.mesh.pyramid import halved
from viewer.methods.base import Method, Refiner, Surface
from viewer.methods.surfaces.ddt import DDT
from viewer.methods.table import method_named

if TYPE_CHECKING:
    from viewer.sparse.mesh import SparseMesh

GRID_BUDGET = 512 << 20  # bytes of pyramid and refined blocks that a scene keeps


class Scene:
    """Costs nothing to make: grids are built when first read. `pixels` is not copied and must not change."""

    def __init__(self, pixels: Array, mesh: "SparseMesh | None" = None) -> None:
        self.stored = as_stored(pixels)
        self.mesh = mesh
        self.grid = PictureGrid(self.stored)
        self.size = self.grid.size
        self.has_alpha = has_alpha(self.stored)
        self.blocks: Cache[Array] = Cache(GRID_BUDGET)
        self.top_level = (max(self.size) - 1).bit_length()
        self._levels: list[Grid] = [self.grid]
        for _ in range(self.top_level):
            self._levels.append(halved(self._levels[-1], self.blocks))
        self._refined: dict[Refiner, list[Grid]] = {}
        # Whoever draws the scene may put a faster equivalent in a refiner's place.
        self.accelerate: Callable[[Refiner], Refiner] = lambda refiner: refiner

    def method(self, name: str) -> Method:
        """The named method. On a sparse mesh, `ddt` and `linear` are its own triangles."""
        if self.mesh is not None and name in ("ddt", "ddt-basic", "linear"):
            return Method(replace(DDT, scattered=self.mesh.sample))
        return method_named(name)

    def level(self, level: int) -> Grid:
        """The picture halved `level` times."""
        return self._levels[level]

    def refined(self, refiner: Refiner, depth: int) -> Grid:
        """The picture doubled `depth` times."""
        grids = self._refined.setdefault(refiner, [self.grid])
        while len(grids) <= depth:
            grids.append(_doubled(grids[-1], self.accelerate(refiner), self.blocks))
        return grids[depth]

    def guide(self, grid: Grid, surface: Surface, box: Box) -> Array:
        """A surface's slow guide over a box of a grid, kept as long as the cache has room."""

        def build() -> Array:
            assert surface.guide
            return surface.guide(grid.read(box))

        return self.blocks.get((grid.key, surface, box), build)

    def has_guide(self, grid: Grid, surface: Surface, box: Box) -> bool:
        return (grid.key, surface, box) in self.blocks

    def grid_keys(self) -> set[object]:
        return {grid.key for grids in (self._levels, *self._refined.values()) for grid in grids}


def _doubled(grid: Grid, refiner: Refiner, blocks: Cache[Array]) -> Grid:
    def build(box: Box) -> Array:
        source = Box(box.left // 2, box.top // 2, (box.right + 1) // 2, (box.bottom + 1) // 2)
        source = source.grown(refiner.reach)
        stored = grid.read(source)
        fine = refiner.double(to_working(stored))[box.within(Box(*(2 * side for side in source)))]
        return to_stored(fine, stored.dtype)

    width, height = (2 * side - refiner.cosited for side in grid.size)
    shift = 2 * grid.shift + (0 if refiner.cosited else 0.5)
    return DerivedGrid((width, height), 2 * grid.scale, shift, build, blocks)
