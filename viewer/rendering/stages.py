"""Which grid and surface show at each footprint: in the exact frame, and in a draft.

The finest grid lies at the bottom. Each coarser one fades in over it as the footprint of an output pixel
grows: refined grids, the picture's own, then the levels of the pyramid.
"""

from collections.abc import Iterator
from typing import NamedTuple

from viewer.mesh.grids import Grid
from viewer.methods.method import Method, Refiner, Restoring, Step
from viewer.methods.surface import Surface
from viewer.methods.surfaces.crisp import CRISP
from viewer.methods.surfaces.ddt import DDT
from viewer.methods.surfaces.sharp import SHARP, SHARP_UNSTRETCHED
from viewer.methods.surfaces.shrink import DRAFT, SHRINK
from viewer.rendering.scene import Scene

Fade = tuple[float, float]  # the footprints at which a layer starts to show, and is opaque

ALWAYS: Fade = (0, 0)


class _Fades(NamedTuple):
    """Where a method hands over from one grid to the next."""

    coarser: Fade  # from a refined grid to the next coarser one, in the finer one's texels
    unrefined: Fade  # to the picture's own grid
    shrinking: Fade  # to the shrinking filter


# Most surfaces are much softer than the shrinking filter, so they give way to it almost at once.
_USUAL = _Fades(coarser=(4 / 2.75, 4 / 2.25), unrefined=(1 / 1.5, 1), shrinking=(1, 1 / 0.99))
# Up to zoom 2.6, a second doubling gains next to nothing over a sharp filter, and takes five times the work.
_SHARP = _Fades(coarser=(4 / 2.9, 4 / 2.6), unrefined=(1 / 1.08, 1), shrinking=(1, 1 / 0.9))
_LEVEL_FADE = (0.95, 1.0)  # in the level's own texels
_DRAFT_LEVEL = 1.25  # A draft leaves a level when the footprint is this many of its texels.


class Stage(NamedTuple):
    grid: Grid
    surface: Surface
    fade: Fade

    @property
    def fades(self) -> bool:
        return self.fade[0] < self.fade[1]


def exact_stages(scene: Scene, method: Method, stretch: float) -> Iterator[Stage]:
    """The exact frame's stages, finest first. Each level is kept `stretch` times longer than usual."""
    for stage in _magnifying(scene, method):
        if method.sharp and stage.grid.scale <= 2:
            stage = stage._replace(surface=SHARP if stage.grid.scale == 2 else SHARP_UNSTRETCHED)
        yield stage
    # A tilted view shows both sides of this fade at once, so a narrow one would show as a line.
    start, end = _fades_of(method).shrinking
    yield Stage(scene.level(0, *method.cleaners), SHRINK, (start, min(end * stretch, _DRAFT_LEVEL)))
    for level in range(1, scene.top_level + 1):
        start, end = (2**level * stretch * share for share in _LEVEL_FADE)
        yield Stage(scene.level(level, *method.cleaners), SHRINK, (start, end))


def draft_stages(scene: Scene, method: Method) -> Iterator[Stage]:
    """A draft's stages, which take few taps a pixel.

    Where it magnifies it has the exact frame's grids, with triangles in place of a sharp filter. Where it
    shrinks it takes one tap of a level too coarse to alias much, and has no fade, which would draw twice.
    """

    def from_footprint(footprint: float, grid: Grid) -> Stage:
        return Stage(grid, DRAFT, (footprint, footprint))

    yield from _magnifying(scene, method)
    # Halfway through its fade, the exact frame is more in linear light than in stored values.
    yield from_footprint(sum(_fades_of(method).shrinking) / 2, scene.grid)
    for level in range(1, scene.top_level + 1):
        yield from_footprint(_DRAFT_LEVEL * 2 ** (level - 1), scene.level(level))


def what_is_drawn(scene: Scene, method: Method, zoom: float, slanted: bool = False) -> str:
    """What the exact frame shows at a zoom, in a few words for people, such as "restored, refined".

    `slanted` says that the view is tilted, or rotated by other than quarter turns.
    """
    steps = method.cleaners
    if zoom < 1:
        words = "shrunk"
    elif zoom == 1 and not slanted and scene.mesh is None:
        words = "unscaled"
    elif zoom > 1 and method.refiner:
        steps += method.before_refiner
        words = "refined"
    elif method.surface is CRISP:
        words = "crisp squares"
    else:
        words = (SHARP_UNSTRETCHED if method.sharp else method.surface).shader
    restores = any(isinstance(step, Restoring) for step in steps)
    return f"restored, {words}" if restores and scene.restorable and not scene.restorable.is_clean else words


def _fades_of(method: Method) -> _Fades:
    return _SHARP if method.sharp else _USUAL


def _magnifying(scene: Scene, method: Method) -> Iterator[Stage]:
    unrefined = scene.refined(*method.cleaners)
    if not method.refiner:
        yield Stage(unrefined, method.surface, ALWAYS)
        return
    fades = _fades_of(method)
    fade = ALWAYS
    for grid in _refined_grids(scene, method.cleaners + method.before_refiner, method.refiner):
        yield Stage(grid, method.surface, fade)
        fade = (fades.coarser[0] / grid.scale, fades.coarser[1] / grid.scale)
    yield Stage(unrefined, DDT, fades.unrefined)


def _refined_grids(scene: Scene, before: tuple[Step, ...], refiner: Refiner) -> Iterator[Grid]:
    """A refiner's grids, finest first. Above a factor of 2, halved ones fill the gaps, which would alias."""
    for depth in range(refiner.depth, 0, -1):
        for level in range((refiner.factor - 1).bit_length()):
            yield scene.level(level, *before, *[refiner] * depth)
