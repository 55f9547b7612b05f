"""A picture with every grid that can be drawn from it."""

from functools import cache, lru_cache, partial
from typing import TYPE_CHECKING

from viewer.core.arrays import Stored
from viewer.core.errors import check_choice
from viewer.core.geometry import Box, Point
from viewer.core.pixels import as_stored, has_alpha, to_stored, to_working
from viewer.mesh.grids import Blocks, DerivedGrid, Grid, GridKey, PictureGrid
from viewer.mesh.pyramid import halved, resampled
from viewer.methods.method import Method, Refiner
from viewer.methods.surface import SparseSurface
from viewer.methods.surfaces.ddt import DDT
from viewer.methods.table import METHODS, method_named

if TYPE_CHECKING:
    from viewer.sparse.mesh import SparseMesh

GRID_BUDGET = 512 << 20  # bytes that a scene keeps of its pyramid, and again of its refined grids
_RESAMPLINGS = 4  # that are remembered: a view and its lens, each of which may be between two levels


class Scene:
    """Costs nothing to make: grids are built when first read. `pixels` is not copied and must not change."""

    def __init__(self, pixels: Stored, mesh: "SparseMesh | None" = None) -> None:
        self.stored = as_stored(pixels)
        self.mesh = mesh
        self.grid = PictureGrid(self.stored)
        self.size = self.grid.size
        self.has_alpha = has_alpha(self.stored)
        self.top_level = (max(self.size) - 1).bit_length()
        # Two caches, so that refining never pushes out the levels that drafts fall back on.
        self._pyramid_blocks = Blocks(GRID_BUDGET)
        self._refined_blocks = Blocks(GRID_BUDGET)
        self._levels: list[Grid] = [self.grid]
        for _ in range(self.top_level):
            self._levels.append(halved(self._levels[-1], self._pyramid_blocks))
        self._refined: dict[tuple[Refiner, int], Grid] = {}
        self._resampled = lru_cache(_RESAMPLINGS)(resampled)
        self._methods: dict[str, Method] = {}

    @property
    def nbytes(self) -> int:
        return self.stored.nbytes + self._pyramid_blocks.nbytes + self._refined_blocks.nbytes

    def method(self, name: str) -> Method:
        """The named method or, on a sparse mesh, interpolator. There `ddt` means the mesh's own triangles."""
        if self.mesh is None or not isinstance(name, str):
            return method_named(name)
        if name not in self._methods:
            self._methods[name] = _sparse_method(self.mesh, name)
        return self._methods[name]

    def level(self, level: int) -> Grid:
        """The picture halved `level` times."""
        return self._levels[level]

    def refined(self, refiner: Refiner, depth: int) -> Grid:
        """The picture doubled `depth` times."""
        if depth == 0:
            return self.grid
        if (refiner, depth) not in self._refined:
            doubled = RefinedGrid(self.refined(refiner, depth - 1), refiner, self._refined_blocks)
            self._refined.setdefault((refiner, depth), doubled)
        return self._refined[refiner, depth]

    def resampled(self, level: Grid, scale: float, shift: Point) -> Grid:
        """A level filtered onto the pixels of an output. The same arguments soon after give the same grid."""
        return self._resampled(level, self.size, scale, shift)

    def give_up_grids(self) -> set[GridKey]:
        """The keys of its grids, for freeing their tiles. Resampled ones are dropped, which frees theirs."""
        self._resampled.cache_clear()
        return {grid.key for grid in (*self._levels, *self._refined.values())}


class RefinedGrid(DerivedGrid):
    def __init__(self, coarser: Grid, refiner: Refiner, blocks: Blocks) -> None:
        self.coarser = coarser
        self.refiner = refiner
        width, height = (2 * side - refiner.cosited for side in coarser.size)
        x, y = (2 * shift + (0 if refiner.cosited else 0.5) for shift in coarser.shift)
        build = partial(_doubled, coarser, refiner)
        super().__init__((width, height), 2 * coarser.scale, (x, y), build, blocks)


def _doubled(grid: Grid, refiner: Refiner, box: Box) -> Stored:
    source = Box(box.left // 2, box.top // 2, (box.right + 1) // 2, (box.bottom + 1) // 2)
    source = source.grown(refiner.reach)
    stored = grid.read(source)
    fine = refiner.double(to_working(stored))[box.within(Box(*(2 * side for side in source)))]
    return to_stored(fine, stored.dtype)


def _sparse_method(mesh: "SparseMesh", name: str) -> Method:
    surface = partial(SparseSurface, DDT.shader, DDT.sample)
    if name in ("ddt", "ddt-basic", "linear"):
        return Method(surface(interpolate=mesh.sample, flat=True))
    from viewer.sparse.interpolators.table import INTERPOLATORS, interpolator

    check_choice("method", name, [*INTERPOLATORS, *METHODS])
    if name not in INTERPOLATORS:
        return method_named(name)
    sampler = cache(partial(interpolator, mesh, name))  # It is slow to set up, so whoever paints does that.
    return Method(surface(interpolate=lambda x, y: sampler()(x, y), flat=False))
