"""A picture that is drawn again and again without a window."""

import operator
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.errors import NoOpenGLError, NoRuntimeError, UsageError, ViewerError, ViewerWarning
from viewer.core.pixels import Size, white_level
from viewer.core.renderer import Renderer
from viewer.core.view import View, natural_size
from viewer.images.picture import Picture
from viewer.methods.method import Method
from viewer.rendering.appearance import CLEAR, Appearance, ColourLike, parse_colour
from viewer.rendering.pipeline import DrawRequest, Pipeline, cpu_pixels, offscreen_pipeline
from viewer.rendering.scene import Scene


class Drawing:
    """What `viewer.Canvas` is made of, for a picture that is already loaded."""

    def __init__(self, picture: Picture, max_pixels: int) -> None:
        self.picture = picture
        self.scene = Scene.of(picture)
        self._max_pixels = max_pixels
        self._pipeline: Pipeline | None = None
        self._no_gpu = False
        self._no_networks = False

    def draw(
        self,
        view: View,
        size: Size | None,
        appearance: Appearance,
        method_name: str,
        renderer_name: str,
        restore: float | None = None,
    ) -> Stored:
        size = size or natural_size(view, self.scene.size)
        check_size(size, self._max_pixels)
        method = self.scene.method(method_name, restore)
        renderer = renderer_for(renderer_name, method, method_name)
        request = DrawRequest(self.scene, view, size, method, appearance, renderer)
        try:
            return self._pixels(request)
        except NoRuntimeError as error:
            if not self._no_networks:
                warnings.warn(f"drawing without restoring or refining: {error}", ViewerWarning, stacklevel=3)
            self._no_networks = True
            return self._pixels(replace(request, method=Method(method.surface)))

    def _pixels(self, request: DrawRequest) -> Stored:
        size, renderer = request.size, request.renderer
        pipeline = None if request.on_cpu else self._on_gpu(required=renderer != Renderer.AUTO)
        if pipeline is None:
            return cpu_pixels(request)
        out = np.empty((size[1], size[0], self.scene.stored.shape[2]), self.scene.stored.dtype)
        pipeline.pixels([request], out)
        return out

    def close(self) -> None:
        """Free what the picture holds on the GPU."""
        if self._pipeline is not None:
            self._pipeline.forget(self.scene)
            self._pipeline = None

    def _on_gpu(self, required: bool) -> Pipeline | None:
        if self._pipeline is None and (required or not self._no_gpu):
            try:
                self._pipeline = offscreen_pipeline()
            except NoOpenGLError as error:
                if required:
                    raise
                self._no_gpu = True
                warnings.warn(f"drawing on the cpu, which is slower: {error}", ViewerWarning, stacklevel=5)
        return self._pipeline


def renderer_for(name: str, method: Method, method_name: str) -> Renderer:
    """The named renderer. Raises UsageError if it cannot draw the method."""
    renderer = Renderer.named(name)
    if method.cpu_only and renderer in (Renderer.MESH, Renderer.PIXEL):
        raise UsageError(f"the method {method_name!r} runs only on the cpu renderer")
    if method_name == "best":
        return renderer  # Its squares are not triangles, and are drawn by `pixel` in place of `mesh`.
    if renderer == Renderer.MESH and Renderer.MESH not in method.surface.renderers:
        raise UsageError(
            f"the method {method_name!r} is not made of triangles; use the pixel or cpu renderer"
        )
    return renderer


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


def as_appearance(background: ColourLike | None, picture: Picture) -> Appearance:
    return Appearance(
        background=CLEAR
        if background is None
        else parse_colour(background, white_level(picture.pixels.dtype))
    )
