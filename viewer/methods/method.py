"""What a method is made of: a surface, with refiners before it if it needs them."""

from collections.abc import Callable
from dataclasses import dataclass

from viewer.core.arrays import Stored, Working
from viewer.core.pixels import to_stored, to_working
from viewer.core.renderer import Renderer
from viewer.mesh.sections import Sectioning
from viewer.methods.surface import Surface


@dataclass(frozen=True)
class Refiner:
    """Makes a grid `factor` times as fine, a part at a time: it may use no whole-picture statistics."""

    # (h, w, C) working pixels give (factor * h, factor * w, C).
    refine: Callable[[Working], Working]
    # A number: the caller pads the input by so many pixels and crops the result, so what lies within that
    # reach of the border may be anything. A Sectioning: the reach is unknown, so results overlap and blend.
    reach: int | Sectioning
    # True: output pixel `factor * i` lies on input pixel i.
    # False: the output pixels share out each input pixel's square evenly.
    cosited: bool
    # How often it runs: each time after the first on its own result, for deeper zooms.
    depth: int = 2
    factor: int = 2

    def enlarge(self, stored: Stored) -> Stored:
        """The finer pixels, in the type of `stored`. A reach that is a number is cut from every side."""
        fine = self.refine(to_working(stored))
        margin = 0 if isinstance(self.reach, Sectioning) else self.factor * self.reach
        return to_stored(fine[margin : len(fine) - margin, margin : fine.shape[1] - margin], stored.dtype)


class NetworkRefiner(Refiner):
    """One of our own networks, whose `refine` does all that `enlarge` promises: bytes go straight in."""

    def enlarge(self, stored: Stored) -> Stored:
        return self.refine(stored)


@dataclass(frozen=True)
class Restoring:
    """Undoes a JPEG's compression, by a share from 0 to 1. It reads the file's blocks, so it comes first."""

    strength: float


Step = Refiner | Restoring  # what makes one grid from another


@dataclass(frozen=True)
class Method:
    """A way to interpolate. A refiner's result is drawn with the method's surface."""

    surface: Surface
    refiner: Refiner | None = None
    # Steps that keep the size. Their result takes the place of the picture's own grid, at every zoom.
    cleaners: tuple[Step, ...] = ()
    # Steps that only the refiner sees, so that the picture's own pixels still show at 1:1 and below.
    before_refiner: tuple[Step, ...] = ()

    @property
    def slow(self) -> bool:
        """Whether a tile takes longer than a frame to prepare. The window shows `ddt` meanwhile."""
        return bool(self.refiner or self.cleaners) or self.surface.slow_guide

    @property
    def sharp(self) -> bool:
        """Whether it is drawn by Lanczos's filter around zooms 1 and 2, and as triangles only beyond."""
        return isinstance(self.refiner, NetworkRefiner)

    @property
    def cpu_only(self) -> bool:
        return self.surface.renderers == (Renderer.CPU,)


class LoadedModel(str):
    """A model file's path, as a method's name that carries its method: looking it up never waits or fails."""

    method: Method

    @property
    def device(self) -> str:
        """The name of the device on which it last ran, to follow the word "on"."""
        raise NotImplementedError

    @property
    def summary(self) -> str:
        """What it does, such as "enlarges 4 times, on CUDA"."""
        raise NotImplementedError
