"""What a method is made of: a surface, with a refiner before it if it needs one."""

from collections.abc import Callable
from dataclasses import dataclass

from viewer.core.arrays import Working
from viewer.core.renderer import Renderer
from viewer.methods.surface import Surface


@dataclass(frozen=True)
class Refiner:
    """Makes a grid twice as fine. Tiles are refined one by one, so it may use no whole-picture statistics."""

    # (h, w, C) working pixels give (2h, 2w, C). The caller pads the input by `reach` and crops the result,
    # so what lies within `reach` input pixels of the border may be anything.
    double: Callable[[Working], Working]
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

    @property
    def slow(self) -> bool:
        """Whether a tile takes longer than a frame to prepare. The window shows `ddt` meanwhile."""
        return self.refiner is not None or self.surface.slow_guide

    @property
    def cpu_only(self) -> bool:
        return self.surface.renderers == (Renderer.CPU,)
