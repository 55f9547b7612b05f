"""A picture that is drawn again and again without a window."""

import operator
import warnings
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from viewer.core.errors import NoOpenGLError, UsageError, ViewerError, ViewerWarning, check_choice
from viewer.core.geometry import Box
from viewer.core.pixels import Array, Size, white_level
from viewer.core.view import View, natural_size
from viewer.images.picture import Picture
from viewer.methods.base import Method
from viewer.methods.surfaces.ddt import DDT
from viewer.methods.table import METHODS
from viewer.rendering.cpu import painter as cpu
from viewer.rendering.gpu.choice import RENDERERS, PathChoice
from viewer.rendering.look import CLEAR, ColourLike, Look, parse_colour
from viewer.rendering.plan import plan
from viewer.rendering.scene import Scene

if TYPE_CHECKING:
    from viewer.rendering.gpu.offscreen import Offscreen


class Drawing:
    """What `viewer.Canvas` is made of, for a picture that is already loaded."""

    def __init__(self, picture: Picture, max_pixels: int) -> None:
        self.picture = picture
        self.scene = Scene(picture.pixels, picture.mesh)
        self._max_pixels = max_pixels
        self._methods: dict[str, Method] = {}
        self._gpu: Offscreen | None = None
        self._choice = PathChoice(software=True)
        self._no_gpu = False

    def draw(self, view: View, size: Size | None, look: Look, method_name: str, renderer: str) -> Array:
        size = size or natural_size(view, self.scene.size)
        check_size(size, self._max_pixels)
        method = self._method(method_name)
        gpu = self._gpu_for(renderer, method, method_name)
        whole = Box(0, 0, *size)
        out = np.empty((size[1], size[0], self.scene.stored.shape[2]), self.scene.stored.dtype)
        if gpu is None:
            cpu.paint(plan(self.scene, view, size, method), look, out, whole)
        else:
            with gpu:
                for piece in whole.pieces(gpu.readback.piece):
                    passes = plan(self.scene, view, size, method, piece)
                    fades = any(layer.fade for each in passes for layer in each.layers)
                    target = gpu.readback.target(piece, fades=fades, like=out)
                    gpu.painter.paint(
                        self.scene, passes, look, target, self._choice.use_mesh(renderer, passes)
                    )
                    gpu.readback.read(target, out[piece.within(whole)])
        return out

    def close(self) -> None:
        """Free what the picture holds on the GPU."""
        if self._gpu is not None:
            with self._gpu:
                self._gpu.painter.forget(self.scene)
                self._gpu.readback.release()
            self._gpu = None

    def _method(self, name: str) -> Method:
        if not isinstance(name, str) or name not in self._methods:
            self._methods[name] = self._interpolator(name) or self.scene.method(name)
        return self._methods[name]

    def _interpolator(self, name: str) -> Method | None:
        """A sparse mesh's curved interpolator of that name, if there is one."""
        if self.scene.mesh is None or name == "linear":
            return None
        from viewer.sparse.interpolators.table import INTERPOLATORS, interpolator

        check_choice("method", name, [*INTERPOLATORS, *METHODS])
        if name not in INTERPOLATORS:
            return None
        return Method(replace(DDT, scattered=interpolator(self.scene.mesh, name), triangles=False))

    def _gpu_for(self, renderer: str, method: Method, method_name: str) -> "Offscreen | None":
        check_renderer(renderer, method, method_name)
        if renderer == "cpu" or method.surface.cpu_only or (renderer == "auto" and self._no_gpu):
            return None
        if self._gpu is None:
            from viewer.rendering.gpu.offscreen import shared_offscreen

            try:
                self._gpu = shared_offscreen()
            except NoOpenGLError as error:
                if renderer != "auto":
                    raise
                self._no_gpu = True
                warnings.warn(f"drawing on the cpu, which is slower: {error}", ViewerWarning, stacklevel=4)
                return None
            self._choice = PathChoice(self._gpu.painter.software)
            self._gpu.painter.adopt(self.scene)
        return self._gpu


def check_renderer(renderer: str, method: Method, method_name: str) -> None:
    check_choice("renderer", renderer, RENDERERS)
    if method.surface.cpu_only and renderer in ("mesh", "pixel"):
        raise UsageError(f"the method {method_name!r} runs only on the cpu renderer")
    if renderer == "mesh" and not method.surface.triangles:
        raise UsageError(
            f"the method {method_name!r} is not made of triangles; use the pixel or cpu renderer"
        )


def check_size(size: Size, max_pixels: int) -> None:
    if size[0] * size[1] > max_pixels:
        raise ViewerError(
            f"an output of {size[0]}x{size[1]} is above the limit of {max_pixels:,} pixels; "
            "give a smaller zoom or size, or raise --max-pixels"
        )


def as_size(size: Any) -> Size | None:
    if size is None:
        return None
    try:
        width, height = map(operator.index, size)
        if width > 0 and height > 0:
            return width, height
    except (TypeError, ValueError):
        pass
    raise UsageError(f"size must be a width and a height, both whole and above 0, not {size!r}")


def as_view(view: Any) -> View:
    if not isinstance(view, View | None):
        raise UsageError(f"view must be a viewer.View, not {view!r}")
    return view or View()


def as_look(background: ColourLike | None, picture: Picture) -> Look:
    return Look(
        background=CLEAR
        if background is None
        else parse_colour(background, white_level(picture.pixels.dtype))
    )
