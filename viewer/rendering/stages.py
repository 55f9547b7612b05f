"""Which grid and surface show at each footprint: in the exact frame, and in a draft.

The finest grid lies at the bottom. Each coarser one fades in over it as the footprint of an output pixel
grows: refined grids, the picture's own, then the levels of the pyramid.
"""

from collections.abc import Iterator
from typing import NamedTuple

from viewer.mesh.grids import Grid
from viewer.methods.method import Method, Refiner, Step
from viewer.methods.surface import Surface
from viewer.methods.surfaces.bilinear import BILINEAR
from viewer.methods.surfaces.ddt import DDT
from viewer.methods.surfaces.shrink import DRAFT, SHRINK
from viewer.rendering.scene import Scene

Fade = tuple[float, float]  # the footprints at which a layer starts to show, and is opaque

ALWAYS: Fade = (0, 0)
_UNREFINED_FADE = (1 / 1.5, 1.0)
_COARSER_FADE = (4 / 2.75, 4 / 2.25)  # over a refined grid, in that grid's texels
_SHRINK_FADE = (1.0, 1.25)
_LEVEL_FADE = (0.95, 1.0)  # in the level's own texels


class Stage(NamedTuple):
    grid: Grid
    surface: Surface
    fade: Fade

    @property
    def fades(self) -> bool:
        return self.fade[0] < self.fade[1]


def exact_stages(scene: Scene, method: Method, stretch: float) -> Iterator[Stage]:
    """The exact frame's stages, finest first. Each level is kept `stretch` times longer than usual."""
    yield from _magnifying(scene, method)
    yield Stage(scene.level(0, *method.cleaners), SHRINK, _SHRINK_FADE)
    for level in range(1, scene.top_level + 1):
        start, end = (2**level * stretch * share for share in _LEVEL_FADE)
        yield Stage(scene.level(level, *method.cleaners), SHRINK, (start, end))


def draft_stages(scene: Scene, method: Method) -> Iterator[Stage]:
    """A draft's stages: exact where it magnifies, and elsewhere one tap of a level too coarse to alias much.

    A fade draws twice, so these stages have none.
    """

    def from_footprint(footprint: float, grid: Grid, surface: Surface) -> Stage:
        return Stage(grid, surface, (footprint, footprint))

    yield from _magnifying(scene, method)
    start, end = _SHRINK_FADE
    yield from_footprint(start, scene.grid, BILINEAR)
    # Halfway through its fade, the exact frame is more in linear light than in stored values.
    yield from_footprint((start + end) / 2, scene.grid, DRAFT)
    for level in range(1, scene.top_level + 1):
        yield from_footprint(end * 2 ** (level - 1), scene.level(level), DRAFT)


def _magnifying(scene: Scene, method: Method) -> Iterator[Stage]:
    unrefined = scene.refined(*method.cleaners)
    if not method.refiner:
        yield Stage(unrefined, method.surface, ALWAYS)
        return
    fade = ALWAYS
    for grid in _refined_grids(scene, method.cleaners + method.before_refiner, method.refiner):
        yield Stage(grid, method.surface, fade)
        fade = (_COARSER_FADE[0] / grid.scale, _COARSER_FADE[1] / grid.scale)
    yield Stage(unrefined, DDT, _UNREFINED_FADE)


def _refined_grids(scene: Scene, before: tuple[Step, ...], refiner: Refiner) -> Iterator[Grid]:
    """A refiner's grids, finest first. Above a factor of 2, halved ones fill the gaps, which would alias."""
    for depth in range(refiner.depth, 0, -1):
        for level in range((refiner.factor - 1).bit_length()):
            yield scene.level(level, *before, *[refiner] * depth)
