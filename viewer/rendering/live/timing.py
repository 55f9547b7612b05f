"""Painting the window's frames, and timing one now and then to tune the choice of renderer and drafts."""

from viewer.core.geometry import Box
from viewer.core.renderer import Renderer
from viewer.rendering.gpu.choice import FRAME
from viewer.rendering.gpu.target import Target
from viewer.rendering.live.choosing import Choice
from viewer.rendering.live.filter_speed import FilterSpeed
from viewer.rendering.pipeline import Pipeline

_TIMED_EVERY = 16  # frames, since timing one stalls the card


class TimedPainter:
    def __init__(self, pipeline: Pipeline, speed: FilterSpeed) -> None:
        self._pipeline = pipeline
        self._speed = speed
        self._frames_until_timing = 0

    def paint(self, choice: Choice, target: Target) -> None:
        """Paint the choice, and perhaps time it. Raises ShaderError if the driver refuses a shader."""
        if choice.texture:
            choice.texture.show(target)
        elif not choice.passes:
            _clear(choice, target, choice.request.box)
        self._frames_until_timing -= 1
        is_due = self._frames_until_timing <= 0 and not choice.request.relief
        if is_due and (_is_mesh_by_choice(choice) or _filter_load(choice)):
            self._paint_timed(choice, target)
        else:
            self._pipeline.paint(choice.request, choice.passes, target)

    def _paint_timed(self, choice: Choice, target: Target) -> None:
        painter = self._pipeline.painter
        if not choice.texture:
            # A driver may put off its wait for the screen until the window's own buffer is touched.
            left, top, _, _ = choice.request.box
            _clear(choice, target, Box(left, top, left + 1, top + 1))
        uploads, programs, triangles = painter.uploads.count, len(painter.programs), painter.drawn.triangles
        start = painter.stopwatch.start()
        self._pipeline.paint(choice.request, choice.passes, target)
        seconds = painter.stopwatch.when_done() - start
        if painter.uploads.count > uploads or len(painter.programs) > programs:
            return  # Uploading or compiling took some of the time.
        self._frames_until_timing = 0 if seconds > FRAME else _TIMED_EVERY
        self._speed.report(_filter_load(choice), seconds)
        if _is_mesh_by_choice(choice):
            self._pipeline.choice.report(painter.drawn.triangles - triangles, seconds)


def _is_mesh_by_choice(choice: Choice) -> bool:
    """Whether `auto` gave every layer to the `mesh` renderer."""
    layers = [layer for each in choice.passes for layer in each.layers]
    return choice.request.renderer == Renderer.AUTO and bool(layers) and all(layer.mesh for layer in layers)


def _filter_load(choice: Choice) -> float:
    return sum(each.filter_load for each in choice.passes)


def _clear(choice: Choice, target: Target, box: Box) -> None:
    target.use(box)
    target.framebuffer.clear(*choice.request.appearance.background)
