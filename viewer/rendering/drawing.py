"""A picture that is drawn again and again without a window."""

import operator
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.errors import NoOpenGLError, UsageError, ViewerError
from viewer.core.pixels import Size, in_colour, white_level
from viewer.core.renderer import Renderer
from viewer.core.view import View, natural_size
from viewer.images.picture import Picture
from viewer.methods.kinds import Kind
from viewer.methods.method import Method
from viewer.methods.table import is_model
from viewer.rendering.appearance import CLEAR, Appearance, parse_colour
from viewer.rendering.making_do import making_do
from viewer.rendering.numbers import STRAIGHT_GAIN, Numbers, lies_on_pixels
from viewer.rendering.options import DEFAULT_METHOD, DrawingOptions
from viewer.rendering.pipeline import DrawRequest, Pipeline, cpu_pixels, offscreen_pipeline
from viewer.rendering.scene import Scene
from viewer.rendering.wireframe import ZOOMS, has_triangles


class Drawing:
    """A loaded picture, with what it holds on the GPU. `warn` is given each line for the user, once."""

    def __init__(self, picture: Picture, max_pixels: int, warn: Callable[[str], None]) -> None:
        self.picture = picture
        self.scene = Scene.of(picture)
        self._max_pixels = max_pixels
        self._warn = cache(warn)
        self._pipeline: Pipeline | None = None
        self._no_gpu = False
        has_numbers = picture.pixels.dtype.kind == "f" or picture.no_data is not None
        self._numbers = Numbers(picture) if has_numbers else None
        self._stand_ins: dict[tuple[bool, float], Scene] = {}  # by whether their gaps are clear, and by gain

    def draw(self, view: View, size: Size | None, options: DrawingOptions) -> Stored:
        """The view as (H, W, C) pixels of the picture's type. Without `size`, in the box that holds it."""
        size = size or natural_size(view, self.scene.size)
        check_size(size, self._max_pixels)
        appearance = _appearance(options, self.picture)
        numbers = self._numbers
        if numbers is None:
            return self._drawn(self.scene, view, size, options, appearance)

        if not options.keeps_values:
            if not numbers.is_rescaled:
                return self._drawn(self.scene, view, size, options, appearance)
            black, white = numbers.rescaled(np.array(appearance.levels)).tolist()
            scene = self._stand_in(numbers, clear_gaps=False)
            drawn = self._drawn(scene, view, size, options, replace(appearance, levels=(black, white)))
            return drawn.astype(self.scene.stored.dtype)
        if options.keeps_pixels and self._only_copies(view, size, options):
            return numbers.put_back(None, view, size, appearance.background)
        gain = STRAIGHT_GAIN if self._shrinks_measurements(view, options) else 1
        if gain == 1 and not numbers.need_stand_in:
            return self._drawn(self.scene, view, size, options, appearance)
        scene = self._stand_in(numbers, clear_gaps=True, gain=gain)
        drawn = self._drawn(scene, view, size, options, Appearance())
        return numbers.put_back(drawn, view, size, appearance.background, gain)

    def _shrinks_measurements(self, view: View, options: DrawingOptions) -> bool:
        """Whether the output's values are to be plain means, and not means of the light of colours."""
        if view.zoom >= 1 or any(name and is_model(name) for name in (options.method, options.split)):
            return False
        picture = self.picture
        if picture.profile or picture.is_linear or picture.mesh:
            return False
        return picture.no_data is not None or self.scene.kind is Kind.MEASUREMENTS

    def _only_copies(self, view: View, size: Size, options: DrawingOptions) -> bool:
        """Whether every pixel of the output is a copy, which 32-bit arithmetic might round."""
        shrinks = view.zoom < 1 or any(view.tilt) or (view.lens and view.lens.power < 1)
        shows_squares = options.method == "nearest" and not shrinks and self.scene.stored.itemsize > 4
        return shows_squares or lies_on_pixels(view, self.scene.size, size)

    def _stand_in(self, numbers: Numbers, clear_gaps: bool, gain: float = 1) -> Scene:
        key = clear_gaps, gain
        if key not in self._stand_ins:
            self._stand_ins[key] = Scene.of(numbers.stand_in(clear_gaps, gain), Kind.MEASUREMENTS)
        return self._stand_ins[key]

    def _drawn(
        self, scene: Scene, view: View, size: Size, options: DrawingOptions, appearance: Appearance
    ) -> Stored:
        name = DEFAULT_METHOD if options.method is None else options.method
        method = _method(scene, name, options)
        renderer = renderer_for(options.renderer or Renderer.AUTO, method, name)
        request = DrawRequest(scene, view, size, method, appearance, renderer, relief=options.relief)
        if options.wireframe:
            request = replace(request, wireframe=1, wires=options.wireframe)
            if not _shows_wires(request):
                self._warn(f"the wireframe shows only above zoom {ZOOMS[0]:g}")
        if request.needs_gpu and renderer == Renderer.CPU:
            raise UsageError(f"{_gpu_feature(request)} needs OpenGL, so the cpu renderer cannot draw it")
        requests = _halves(request, _method(scene, options.split, options)) if options.split else [request]
        pixels, notes = making_do(self._pixels, requests)
        for note in notes:
            self._warn(note)
        return pixels

    def _pixels(self, requests: list[DrawRequest]) -> Stored:
        """The output of requests that lie side by side."""
        channels = max(request.channels for request in requests)
        if not all(request.on_cpu for request in requests) and (pipeline := self._on_gpu(requests[0])):
            out = np.empty((*requests[0].size[::-1], channels), requests[0].scene.stored.dtype)
            pipeline.pixels(requests, out)
            return out
        parts = [part if part.shape[2] == channels else in_colour(part) for part in map(cpu_pixels, requests)]
        return parts[0] if len(parts) == 1 else np.hstack(parts)

    def close(self) -> None:
        """Free what the picture holds on the GPU."""
        if self._pipeline is not None:
            for scene in (self.scene, *self._stand_ins.values()):
                self._pipeline.forget(scene)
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
                self._warn(f"drawing on the cpu, which is slower: {error}")
        return self._pipeline


def _method(scene: Scene, name: str, options: DrawingOptions) -> Method:
    if options.wireframe:  # The wireframe is of the file's own pixels.
        return scene.method("ddt" if name == "best" else name)
    return scene.method(name, options.restore)


def _halves(request: DrawRequest, left_method: Method) -> list[DrawRequest]:
    """The two sides of a split. Each shows only its own triangles, if it has any."""
    middle = round(request.size[0] / 2)
    sides = (
        (left_method, request.box._replace(right=middle)),
        (request.method, request.box._replace(left=middle)),
    )
    return [
        replace(request, method=method, part=box, wireframe=request.wireframe if has_triangles(method) else 0)
        for method, box in sides
        if not box.empty
    ]


def _gpu_feature(request: DrawRequest) -> str:
    return "the relief" if request.relief else "a sparse mesh's wireframe"


def _shows_wires(request: DrawRequest) -> bool:
    view = request.view
    zoom = view.zoom * (max(1, view.lens.power) if view.lens else 1)
    return zoom > ZOOMS[0] or any(view.tilt) or request.scene.mesh is not None


def _appearance(options: DrawingOptions, picture: Picture) -> Appearance:
    white = white_level(picture.pixels.dtype)
    background = CLEAR if options.background is None else parse_colour(options.background, white)
    if options.keeps_values:
        return Appearance(background=background)
    levels = (options.range[0] / white, options.range[1] / white) if options.range else picture.display_range
    return Appearance(levels, options.exposure, background, colormap=options.colormap)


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
