"""A picture that is drawn again and again without a window."""

import operator
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.errors import NoOpenGLError, UsageError, ViewerError, ViewerWarning
from viewer.core.pixels import Size, in_colour, white_level
from viewer.core.renderer import Renderer
from viewer.core.view import View, natural_size
from viewer.images.picture import Picture
from viewer.methods.method import Method
from viewer.rendering.appearance import CLEAR, Appearance, ColourLike, parse_colour
from viewer.rendering.making_do import making_do
from viewer.rendering.pipeline import DrawRequest, Pipeline, cpu_pixels, offscreen_pipeline
from viewer.rendering.relief import check_relief
from viewer.rendering.scene import Scene
from viewer.rendering.wireframe import ZOOMS, Wires, has_triangles


class Drawing:
    """What `viewer.Canvas` is made of, for a picture that is already loaded."""

    def __init__(self, picture: Picture, max_pixels: int) -> None:
        self.picture = picture
        self.scene = Scene.of(picture)
        self._max_pixels = max_pixels
        self._pipeline: Pipeline | None = None
        self._no_gpu = False
        self._said: set[str] = set()

    def draw(
        self,
        view: View,
        size: Size | None,
        appearance: Appearance,
        method_name: str,
        renderer_name: str,
        restore: float | None = None,
        *,
        wires: Wires | None = None,
        split: str | None = None,
        relief: float = 0,
    ) -> Stored:
        """The view as stored pixels. `split` names another method for the output's left half."""
        size = size or natural_size(view, self.scene.size)
        check_size(size, self._max_pixels)
        check_relief(relief)

        def method_for(name: str) -> Method:
            if wires:  # The wireframe is of the file's own pixels.
                return self.scene.method("ddt" if name == "best" else name)
            return self.scene.method(name, restore)

        method = method_for(method_name)
        renderer = renderer_for(renderer_name, method, method_name)
        request = DrawRequest(self.scene, view, size, method, appearance, renderer, relief=float(relief))
        if wires:
            request = replace(request, wireframe=1, wires=wires)
            _warn_if_no_wires_show(request)
        if request.needs_gpu and renderer == Renderer.CPU:
            raise UsageError(f"{_gpu_feature(request)} needs OpenGL, so the cpu renderer cannot draw it")
        requests = [request] if split is None else _halves(request, method_for(split))
        pixels, notes = making_do(self._pixels, requests)
        for note in notes:
            if note not in self._said:
                self._said.add(note)
                warnings.warn(note, ViewerWarning, stacklevel=3)
        return pixels

    def _pixels(self, requests: list[DrawRequest]) -> Stored:
        """The output of requests that lie side by side."""
        channels = max(request.channels for request in requests)
        if not all(request.on_cpu for request in requests) and (pipeline := self._on_gpu(requests[0])):
            out = np.empty((*requests[0].size[::-1], channels), self.scene.stored.dtype)
            pipeline.pixels(requests, out)
            return out
        parts = [part if part.shape[2] == channels else in_colour(part) for part in map(cpu_pixels, requests)]
        return parts[0] if len(parts) == 1 else np.hstack(parts)

    def close(self) -> None:
        """Free what the picture holds on the GPU."""
        if self._pipeline is not None:
            self._pipeline.forget(self.scene)
            self._pipeline = None

    def _on_gpu(self, request: DrawRequest) -> Pipeline | None:
        """The GPU pipeline to draw with; None if there is no OpenGL and the request can do without."""
        required = request.needs_gpu or request.renderer != Renderer.AUTO
        if self._pipeline is None and (required or not self._no_gpu):
            try:
                self._pipeline = offscreen_pipeline()
            except NoOpenGLError as error:
                if request.needs_gpu:
                    raise NoOpenGLError(f"{_gpu_feature(request)} needs OpenGL: {error}") from error
                if required:
                    raise
                self._no_gpu = True
                warnings.warn(f"drawing on the cpu, which is slower: {error}", ViewerWarning, stacklevel=6)
        return self._pipeline


def _halves(request: DrawRequest, left_method: Method) -> list[DrawRequest]:
    """The two sides of a split. Each shows only its own triangles, if it has any."""
    middle = round(request.size[0] / 2)
    sides = (
        (left_method, request.box._replace(right=middle)),
        (request.method, request.box._replace(left=middle)),
    )
    return [
        replace(request, method=method, part=box, wireframe=request.wireframe * has_triangles(method))
        for method, box in sides
        if not box.empty
    ]


def _gpu_feature(request: DrawRequest) -> str:
    return "the relief" if request.relief else "a sparse mesh's wireframe"


def _warn_if_no_wires_show(request: DrawRequest) -> None:
    view = request.view
    zoom = view.zoom * (max(1, view.lens.power) if view.lens else 1)
    if zoom <= ZOOMS[0] and not (any(view.tilt) or request.scene.mesh):
        warnings.warn(f"the wireframe shows only above zoom {ZOOMS[0]:g}", ViewerWarning, stacklevel=4)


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
