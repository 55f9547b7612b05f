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
from viewer.images.restorable import Restorable
from viewer.mesh.filters import Filter
from viewer.mesh.grids import Blocks, Cost, Grid, GridKey, PictureGrid
from viewer.mesh.piecemeal import PiecemealGrid
from viewer.mesh.pyramid import halved, resampled
from viewer.mesh.sections import SectionedGrid, Sectioning
from viewer.methods.kinds import Kind, kind_of
from viewer.methods.method import Method, NetworkRefiner, Refiner, Restoring, Step
from viewer.methods.surface import SparseSurface
from viewer.methods.surfaces.ddt import DDT
from viewer.methods.table import check_method, is_model, method_named

if TYPE_CHECKING:
    from viewer.images.picture import Picture
    from viewer.sparse.mesh import SparseMesh

GRID_BUDGET = 512 << 20  # bytes that a scene keeps of its pyramid, and again of its refined grids
# The most pixels that a refiner is given at once. More would save on a network's margins, but would lose as
# much by overflowing the processor's cache, and would take more memory.
_NETWORK_PIXELS = 100_000
_NUMPY_PIXELS = 16_000
_RESAMPLINGS = 4  # Resampled grids that are kept: for a view and its lens, each of which may be in a fade.


class Scene:
    """A picture and its grids, each built when first read. `pixels` is not copied and must not change."""

    def __init__(
        self, pixels: Stored, mesh: "SparseMesh | None" = None, restorable: Restorable | None = None
    ) -> None:
        self.stored = as_stored(pixels)
        self.mesh = mesh
        self._from_file = restorable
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
    def of(cls, picture: "Picture", kind: Kind | None = None) -> "Scene":
        """A picture's scene. Give an animation's frames one `kind`, so that `best` treats them all alike."""
        scene = cls(picture.pixels, picture.mesh, picture.restorable)
        if kind:
            scene.kind = kind
        return scene

    @cached_property
    def kind(self) -> Kind:
        """What `best` takes the picture for. Nobody keeps pixel art as a JPEG for its exact squares."""
        return Kind.CONTINUOUS if self._from_file and self._from_file.tables else kind_of(self.stored)

    @cached_property
    def restorable(self) -> Restorable | None:
        """What restores any part of the picture. None for measurements, which are never restored."""
        if self.kind is Kind.MEASUREMENTS:
            return None
        return self._from_file or Restorable(None, self.stored)

    @property
    def nbytes(self) -> int:
        return self.stored.nbytes + self._pyramid_blocks.nbytes + self._refined_blocks.nbytes

    def method(
        self, name: str, restore: float | None = None, best_restores: float = 1, model_restores: float = 0
    ) -> Method:
        """The named method for this picture or, on a sparse mesh, the named interpolator.

        The picture is first restored with the strength `restore`, at every zoom. If that is None, `best`
        restores with the strength `best_restores`, and a model with `model_restores`, but each only at the
        zooms where its result shows.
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
            if method.refiner and restore is None and best_restores:
                return replace(method, before_refiner=(Restoring(best_restores),))
        if restore is None and model_restores and is_model(name) and self.restorable:
            if not method.cleaners:
                return replace(method, before_refiner=(Restoring(model_restores),))
            restore = model_restores  # A model that only cleans shows at every zoom.
        if restore and self.restorable:
            return replace(method, cleaners=(Restoring(float(restore)), *method.cleaners))
        return method

    def level(self, level: int, *steps: Step) -> Grid:
        """The picture put through the steps in order, then halved `level` times. Always the same grid."""
        if grid := self._grids.get((steps, level)):
            return grid
        if level:
            blocks = self._refined_blocks if steps else self._pyramid_blocks
            grid = halved(self.level(level - 1, *steps), blocks)
        elif isinstance(last := steps[-1], Restoring):
            assert len(steps) == 1
            grid = self._restored(last.strength)
        else:
            grid = self._enlarged(self.refined(*steps[:-1]), last)
        grid.cost = max(map(_cost_of, steps), default=Cost.FILTER)
        return self._grids.setdefault((steps, level), grid)

    def refined(self, *steps: Step) -> Grid:
        """The picture put through the steps in order."""
        return self.level(0, *steps)

    def resampled(self, grid: Grid, scale: float, shift: Point, filter: Filter) -> Grid:
        """A grid filtered onto the pixels of an output. The same arguments soon after give the same grid."""
        return self._resampled(grid, self.size, scale, shift, filter)

    def derived(self, key: Hashable, make: Callable[[], Grid]) -> Grid:
        """The grid that is kept with the scene under a key. The first call with that key makes it."""
        return self._grids.get(key) or self._grids.setdefault(key, make())

    def give_up_grids(self) -> set[GridKey]:
        """Return the grids' keys, for freeing their tiles, and drop the resampled grids with theirs."""
        self._resampled.cache_clear()
        return {grid.key for grid in list(self._grids.values())}

    def _restored(self, strength: float) -> Grid:
        assert self.restorable
        restored = PiecemealGrid(
            self.size,
            self.grid.scale,
            self.grid.shift,
            partial(_restored_box, self.restorable, strength, self.stored.shape[2]),
            self._refined_blocks,
            like=self.stored,
            most_at_once=_NETWORK_PIXELS,
        )
        return _UnlessClean(restored, self.grid, self.restorable)

    def _enlarged(self, coarser: Grid, refiner: Refiner) -> Grid:
        factor, reach = refiner.factor, refiner.reach
        if isinstance(reach, Sectioning):
            return SectionedGrid(coarser, factor, reach, refiner.enlarge, self._refined_blocks)

        def build(box: Box) -> Stored:
            source = box.divided(factor)
            return refiner.enlarge(coarser.read(source.grown(reach)))[box.within(source.times(factor))]

        width, height = (factor * side - (factor - 1 if refiner.cosited else 0) for side in coarser.size)
        x, y = (factor * shift + (0 if refiner.cosited else (factor - 1) / 2) for shift in coarser.shift)
        pixels_at_once = _NETWORK_PIXELS if isinstance(refiner, NetworkRefiner) else _NUMPY_PIXELS
        return PiecemealGrid(
            (width, height),
            factor * coarser.scale,
            (x, y),
            build,
            self._refined_blocks,
            like=self.stored,
            most_at_once=factor**2 * pixels_at_once,
            make_source=lambda box: coarser.make(box.divided(factor).grown(reach)),
        )


class _UnlessClean(Grid):
    """The restored grid, or the picture's own once it is known that restoring would only copy that."""

    def __init__(self, restored: Grid, own: Grid, restorable: Restorable) -> None:
        super().__init__(own.size, own.scale, own.shift)
        self._restored = restored
        self._own = own
        self._restorable = restorable

    def ready(self, box: Box) -> bool:
        return self._chosen().ready(box)

    def make(self, box: Box) -> None:
        self._chosen().make(box)

    def _read_inside(self, box: Box) -> Stored:
        return self._chosen().read(box)

    def _chosen(self) -> Grid:
        return self._own if self._restorable.is_clean else self._restored


def _cost_of(step: Step) -> Cost:
    return Cost.MODEL if isinstance(step, Refiner) and isinstance(step.reach, Sectioning) else Cost.REFINER


def _restored_box(restorable: Restorable, strength: float, channels: int, box: Box) -> Stored:
    """A box of restored pixels. A grey JPEG gets three channels on a coloured background."""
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
