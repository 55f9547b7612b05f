"""A picture with every grid that can be drawn from it."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cache, cached_property, lru_cache, partial
from typing import TYPE_CHECKING

import numpy as np

from viewer.core.arguments import check_between
from viewer.core.arrays import Stored
from viewer.core.geometry import Box, Point
from viewer.core.pixels import as_stored, has_alpha
from viewer.core.workers import checkpoint
from viewer.mesh.grids import Blocks, DerivedGrid, Grid, GridKey, PictureGrid
from viewer.mesh.pyramid import halved, resampled
from viewer.mesh.sections import SectionedGrid, Sectioning
from viewer.methods.kinds import Kind, kind_of
from viewer.methods.method import Method, Refiner, Restoring, Step
from viewer.methods.surface import SparseSurface
from viewer.methods.surfaces.ddt import DDT
from viewer.methods.table import check_method, is_model, method_named

if TYPE_CHECKING:
    from viewer.images.picture import Picture
    from viewer.images.restorable import Restorable
    from viewer.sparse.mesh import SparseMesh

GRID_BUDGET = 512 << 20  # bytes that a scene keeps of its pyramid, and again of its refined grids
_RESAMPLINGS = 4  # that are remembered: a view and its lens, each of which may be between two levels


class Scene:
    """A picture and its grids, each built when first read. `pixels` is not copied and must not change."""

    def __init__(
        self, pixels: Stored, mesh: "SparseMesh | None" = None, restorable: "Restorable | None" = None
    ) -> None:
        self.stored = as_stored(pixels)
        self.mesh = mesh
        self.restorable = restorable
        self.grid = PictureGrid(self.stored)
        self.size = self.grid.size
        self.has_alpha = has_alpha(self.stored)
        self.top_level = (max(self.size) - 1).bit_length()
        # Two caches, so that refining never pushes out the levels that drafts fall back on.
        self._pyramid_blocks = Blocks(GRID_BUDGET)
        self._refined_blocks = Blocks(GRID_BUDGET)
        self._grids: dict[Hashable, Grid] = {((), 0): self.grid}
        self._resampled = lru_cache(_RESAMPLINGS)(resampled)
        self._methods: dict[str, Method] = {}

    @classmethod
    def of(cls, picture: "Picture") -> "Scene":
        return cls(picture.pixels, picture.mesh, picture.restorable)

    @cached_property
    def kind(self) -> Kind:
        """What `best` takes the picture for. Nobody keeps pixel art as a JPEG for its exact squares."""
        return Kind.CONTINUOUS if self.restorable else kind_of(self.stored)

    @property
    def nbytes(self) -> int:
        return self.stored.nbytes + self._pyramid_blocks.nbytes + self._refined_blocks.nbytes

    def method(self, name: str, restore: float | None = None, best_restores: float = 1) -> Method:
        """The named method for this picture or, on a sparse mesh, the named interpolator.

        A JPEG is first restored with the strength `restore`, at every zoom. If that is None, only `best`
        restores, with the strength `best_restores`, and only where it magnifies.
        """
        if restore is not None:
            check_between("restore", restore, 0, 1)
        if self.mesh is not None and isinstance(name, str) and not is_model(name):
            if name not in self._methods:
                self._methods[name] = _sparse_method(self.mesh, name)
            return self._methods[name]
        method = method_named(name)
        if name == "best":
            from viewer.methods.best import BY_KIND

            method = BY_KIND[self.kind]
            if self.restorable and restore is None and best_restores:
                return replace(method, before_refiner=(Restoring(best_restores),))
        if self.restorable and restore:
            return replace(method, cleaners=(Restoring(float(restore)), *method.cleaners))
        return method

    def level(self, level: int, *steps: Step) -> Grid:
        """The picture put through each step in turn, then halved `level` times. Always the same grid."""
        if grid := self._grids.get((steps, level)):
            return grid
        blocks = self._refined_blocks if steps else self._pyramid_blocks
        if level:
            grid = halved(self.level(level - 1, *steps), blocks)
        elif isinstance(last := steps[-1], Restoring):
            assert self.restorable and len(steps) == 1
            build = partial(_restored_block, self.restorable, last.strength, self.stored.shape[2])
            grid = DerivedGrid(self.size, self.grid.scale, self.grid.shift, build, blocks)
        else:
            grid = _refined_grid(self.refined(*steps[:-1]), last, blocks)
        grid.by_model = any(
            isinstance(step, Refiner) and isinstance(step.reach, Sectioning) for step in steps
        )
        return self._grids.setdefault((steps, level), grid)

    def refined(self, *steps: Step) -> Grid:
        """The picture put through each step in turn."""
        return self.level(0, *steps)

    def resampled(self, level: Grid, scale: float, shift: Point) -> Grid:
        """A level filtered onto the pixels of an output. The same arguments soon after give the same grid."""
        grid = self._resampled(level, self.size, scale, shift)
        grid.by_model = level.by_model
        return grid

    def derived(self, key: Hashable, make: Callable[[], Grid]) -> Grid:
        """The grid that is kept with the scene under a key. The first call with that key makes it."""
        return self._grids.get(key) or self._grids.setdefault(key, make())

    def give_up_grids(self) -> set[GridKey]:
        """Return the grids' keys, for freeing their tiles, and drop the resampled grids with theirs."""
        self._resampled.cache_clear()
        return {grid.key for grid in list(self._grids.values())}


class RefinedGrid(DerivedGrid):
    """The result of a refiner whose reach is known."""

    def __init__(self, coarser: Grid, refiner: Refiner, reach: int, blocks: Blocks) -> None:
        self.coarser = coarser
        self.refiner = refiner
        factor = refiner.factor
        width, height = (factor * side - (factor - 1) * refiner.cosited for side in coarser.size)
        x, y = (factor * shift + (0 if refiner.cosited else (factor - 1) / 2) for shift in coarser.shift)
        build = partial(_refined_block, coarser, refiner, reach)
        super().__init__((width, height), factor * coarser.scale, (x, y), build, blocks)


def _refined_grid(coarser: Grid, refiner: Refiner, blocks: Blocks) -> Grid:
    if not isinstance(refiner.reach, Sectioning):
        return RefinedGrid(coarser, refiner, refiner.reach, blocks)
    return SectionedGrid(coarser, refiner.factor, refiner.reach, refiner.enlarge, blocks)


def _refined_block(coarser: Grid, refiner: Refiner, reach: int, box: Box) -> Stored:
    factor = refiner.factor
    source = Box.around([(x / factor, y / factor) for x, y in box.corners])
    fine = refiner.enlarge(coarser.read(source.grown(reach)))
    return fine[box.within(Box(*(factor * side for side in source)))]


def _restored_block(restorable: "Restorable", strength: float, channels: int, box: Box) -> Stored:
    """A box of restored pixels. A grey JPEG gets three channels on a coloured background."""
    checkpoint()
    return np.broadcast_to(restorable.restored(box, strength), (*box.size[::-1], channels))


def _sparse_method(mesh: "SparseMesh", name: str) -> Method:
    """A sparse mesh's named interpolator. `ddt` and `best` mean its own triangles."""
    surface = partial(SparseSurface, DDT.shader, DDT.sample)
    if name in ("ddt", "ddt-basic", "linear", "best"):
        return Method(surface(interpolate=mesh.sample, flat=True))
    from viewer.sparse.interpolators.table import INTERPOLATORS, interpolator

    check_method(name, INTERPOLATORS)
    if name not in INTERPOLATORS:
        return method_named(name)
    sampler = cache(partial(interpolator, mesh, name))  # It is slow to set up, so whoever paints does that.
    return Method(surface(interpolate=lambda x, y: sampler()(x, y), flat=False))
