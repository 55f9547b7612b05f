"""The window's use of the renderer: draw the best frame that is ready, and say when a better one is."""

import math
import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from viewer.core.errors import ShaderError
from viewer.core.geometry import Box, Point
from viewer.core.renderer import Renderer
from viewer.core.workers import Tasks
from viewer.rendering.gpu.choice import FRAME
from viewer.rendering.gpu.frame_texture import FrameTexture
from viewer.rendering.gpu.target import Target
from viewer.rendering.gpu.tiles import Tile, TileKey, tiles_of
from viewer.rendering.live.fallback import as_far_as_ready, backdrop
from viewer.rendering.live.filter_speed import FilterSpeed
from viewer.rendering.live.refusals import Refusals
from viewer.rendering.live.relief import best_relief, relief_passes
from viewer.rendering.live.slow_frames import SlowFrames
from viewer.rendering.live.tile_builder import TileBuilder
from viewer.rendering.pipeline import DrawRequest, Pipeline
from viewer.rendering.plan import Layer, Pass, drafted, prefiltered
from viewer.rendering.waiting import Way, way_to_draw

_SETTLE = 0.05  # seconds without change after which a view is at rest
_GRACE = 0.025  # that a frame waits for quick tiles, so that panning onto them seldom shows a draft
_UPLOADING = 0.004  # a turn, between frames
_PROGRESS = 0.25  # between frames that show only part of some long work
_TIMED_EVERY = 16  # frames, since timing one stalls the card


@dataclass
class _Choice:
    """The best that can be drawn of a request: a finished slow frame if there is one, then passes over it."""

    request: DrawRequest
    texture: FrameTexture | None = None
    passes: list[Pass] = field(default_factory=list)
    exact: bool = True
    drafted: bool = False  # for being in motion
    urgent: bool = False  # It lacks tiles that will soon be ready.
    tiles: list[Tile] = field(default_factory=list)  # to prepare
    later: list[Pass] = field(default_factory=list)  # not drawn yet, but their tiles must be kept
    slow_frame: DrawRequest | None = None


class LivePipeline:
    """Draws the window's frames. Workers reduce, mesh and refine the tiles."""

    def __init__(
        self, pipeline: Pipeline, tasks: Tasks, clock: Callable[[], float] = time.perf_counter
    ) -> None:
        self.pipeline = pipeline
        self.speed = FilterSpeed(pipeline.painter.software)
        self.focus: Point | None = None  # of the output: tiles near it are built first; None for the middle
        self.exact = True  # whether the last frame was
        self.gave_up = False  # whether it has stand-ins for tiles that cannot be built
        self.share_made: float | None = None  # of a model's tiles in view, while some are missing
        self.refusals = Refusals(lambda error: tasks.report(error))  # Its owner may set that later.
        self._clock = clock
        self._uploads = pipeline.painter.uploads
        self._builder = TileBuilder(pipeline.painter, tasks)
        self._slow_frames = SlowFrames(pipeline, self.speed)
        self._requests: list[DrawRequest] = []
        self._since: dict[Hashable, float] = {}  # when each pass of the frame was first drawn
        self._drafting = False  # A motion that has needed one draft keeps to drafts, so it cannot flicker.
        self._settles = math.inf  # when the frame comes to rest
        self._drawn_at = 0.0
        self._news = False  # Something has been built since the last frame.
        self._tiles_wanted = False
        self._untimed = 0

    def draw(self, requests: Sequence[tuple[DrawRequest, Target]]) -> None:
        """Draw all the requests of one frame."""
        self._collect()
        if self._drafting:
            self.speed.drafting(self._clock())
        if [request.scene for request in self._requests] != [request.scene for request, _ in requests]:
            self._drafting = False
        while (choices := self._try_to_draw(requests)) is None:
            pass
        self.exact = all(choice.exact for choice in choices)
        self._drafting = any(choice.drafted for choice in choices)
        self._drawn_at = self._clock()
        self._news = False
        # Rest is counted from here, or a slow frame would seem to be a pause in the motion.
        self._since = {key: min(since, self._drawn_at) for key, since in self._since.items()}
        last_change = max(self._since.values(), default=-math.inf)
        moving = self._drawn_at < last_change + _SETTLE or self._drafting
        self._settles = last_change + _SETTLE if moving and not self.exact else math.inf

    def improve(self) -> bool:
        """Do a few milliseconds' work towards the exact frame. Returns whether to draw again."""
        self._collect()
        self._uploads.upload_for(_UPLOADING)
        if self.exact:
            self._news = False
            return False
        now = self._clock()
        if now >= self._settles:
            self._settles = math.inf
            self._drafting = False
            if all(choice.exact for choice in self._choose()):
                return True
        if self._news and self._builder.idle:
            if not self._slow_frames.next_on_card():
                return True
            self._news = False
            self._choose()
        if request := self._slice_due():
            try:
                self._slow_frames.paint_slice(request)
            except ShaderError as error:
                self.refusals.learn(request, error)
                return True
            return self._slow_frames.whole(request) is not None
        return self._news and now >= self._drawn_at + _PROGRESS and self._has_slow_method()

    def rest(self) -> float:
        """The seconds for which `improve` has nothing to do, unless a job ends."""
        if self._uploads.waiting or self._slice_due():
            return 0
        return max(0, self._settles - self._clock())

    def prepare(self, request: DrawRequest) -> None:
        """On any thread: make ready what a request will first show, short of refining and of slow frames."""
        request = self.refusals.usable(request)
        scene = request.scene
        pipeline = self.pipeline
        if request.method.slow or request.method.cpu_only:
            request = request.plain()
        if request.relief:
            pipeline.prepare(relief_passes(pipeline, request, resting=False))
            return
        passes = []
        for each in pipeline.exact(request):
            way = way_to_draw(
                each, self.speed.too_slow(each), preview=request.draft, resting=not request.brief
            )
            if way is Way.PREFILTERED:
                passes.append(prefiltered(scene, each))
            passes.append(each if way is Way.EXACT else drafted(scene, each, request.method))
        passes = pipeline.finished(request, passes)
        if not (request.draft or request.brief):
            passes.append(replace(passes[0], layers=[backdrop(scene)]))
        pipeline.prepare(passes)

    def close(self) -> None:
        self._builder.want([], {})
        self._slow_frames.want([])
        self._uploads.cache.pinned = ()

    def _try_to_draw(self, requests: Sequence[tuple[DrawRequest, Target]]) -> list[_Choice] | None:
        """What was drawn; None if the driver refused a shader, which the next try will do without."""
        self._requests = [self.refusals.usable(request) for request, _ in requests]
        choices = self._choose()
        if any(choice.urgent for choice in choices):
            self._builder.wait_for_quick(_GRACE)
            self._collect()
            choices = self._choose()
        for choice, (_, target) in zip(choices, requests, strict=True):
            try:
                if choice.texture:
                    choice.texture.show(target)
                elif not choice.passes:
                    _clear(target, choice.request.box, choice.request)
                self._paint(choice, target)
            except ShaderError as error:
                self.refusals.learn(choice.request, error)
                return None
        return choices

    def _collect(self) -> None:
        if done := self._builder.finished():
            self._news = True
            self._slow_frames.take(done)

    def _slice_due(self) -> DrawRequest | None:
        ready = not (self._tiles_wanted or self._uploads.waiting)
        return self._slow_frames.next_on_card() if ready else None

    def _has_slow_method(self) -> bool:
        """Whether the frame's tiles come slowly enough to be worth showing one by one."""
        return any(request.method.slow for request in self._requests)

    def _choose(self) -> list[_Choice]:
        """Plan the frame from what is ready, and ask for what is not."""
        since = self._since
        self._since = {}
        choices = [self._choice(request, since) for request in self._requests]
        tiles = [tile for choice in choices for tile in choice.tiles]
        self._tiles_wanted = bool(tiles)
        self.gave_up = any(map(self._builder.has_failed, tiles))
        jobs = self._slow_frames.want(choice.slow_frame for choice in choices if choice.slow_frame)
        moving = self._clock() < max(self._since.values(), default=-math.inf) + _SETTLE
        self._builder.want(tiles, jobs, moving)
        # A view may need more than the budget. Its tiles must not push each other out, or it would never end.
        layers = [
            layer for choice in choices for each in (*choice.passes, *choice.later) for layer in each.layers
        ]
        self._uploads.cache.pinned = _Keys(layers, tiles)
        self.share_made = None
        if lacking := sum(tile.grid.by_model for tile in tiles):
            made = sum(len(layer.tiles) for layer in layers if layer.grid.by_model)
            self.share_made = made / (made + lacking)
        return choices

    def _choice(self, request: DrawRequest, since: dict[Hashable, float]) -> _Choice:
        choice = _Choice(request)
        pipeline = self.pipeline
        exact = pipeline.exact(request)
        passing = request.draft or request.brief
        resting = [self._is_resting(request, each, since) and not passing for each in exact]
        if request.relief:
            relief = best_relief(pipeline, request, resting=all(resting))
            if relief.passes:
                choice.passes = relief.passes
            else:  # The flat picture stands in.
                choice = self._choice(self.refusals.usable(replace(request, relief=0)), since)
            choice.exact = not (relief.tiles or relief.reduced)
            choice.drafted = relief.reduced and not passing
            choice.tiles = relief.tiles + choice.tiles
            return choice
        if request.on_cpu:
            choice.slow_frame = request if all(resting) else None
            choice.texture = self._slow_frames.whole(request)
            if choice.texture:
                return choice
            choice.exact = False
            if not (stand_in := self.refusals.stand_in(request)):
                return choice
            request = stand_in
        best = []
        for each, rests in zip(exact, resting, strict=True):
            if better := self._exact_pass(choice, request, each, rests):
                best.append(better)
            elif each.lens or not choice.texture:
                best.append(drafted(request.scene, each, request.method))
                choice.exact = False
                choice.drafted |= not rests
        for each in pipeline.finished(request, best):
            middle = (request.size[0] / 2, request.size[1] / 2)
            focus = (each.lens.x, each.lens.y) if each.lens else self.focus or middle
            ready, tiles = as_far_as_ready(pipeline, request, each, focus)
            choice.passes.append(ready)
            if tiles:
                choice.exact = False
                choice.urgent |= not all(tile.slow for tile in tiles)
                choice.tiles = tiles + choice.tiles  # The lens comes last, and is wanted first.
        return choice

    def _exact_pass(
        self, choice: _Choice, request: DrawRequest, render_pass: Pass, resting: bool
    ) -> Pass | None:
        """The pass with its exact pixels; None if a draft or a slow frame must stand in for it."""

        def is_prefiltered() -> bool:
            return not self._drafting and not self.pipeline.missing(
                self.pipeline.finished(request, [prefiltered(request.scene, render_pass)])
            )

        too_slow = self.speed.too_slow(render_pass)
        way = way_to_draw(
            render_pass, too_slow, preview=request.draft, resting=resting, is_prefiltered=is_prefiltered
        )
        if way in (Way.EXACT, Way.PREFILTERED):
            return render_pass if way is Way.EXACT else prefiltered(request.scene, render_pass)
        if way is Way.SLICED:
            choice.slow_frame = replace(request, view=replace(request.view, lens=None))
            choice.texture = self._slow_frames.whole(choice.slow_frame)
            if not choice.texture:
                choice.later = self.pipeline.finished(request, [render_pass])
                choice.tiles += self.pipeline.missing(choice.later)
        return None

    def _is_resting(self, request: DrawRequest, render_pass: Pass, since: dict[Hashable, float]) -> bool:
        key = (
            request.scene,
            render_pass.to_output.tobytes(),
            render_pass.box,
            request.appearance,
            request.wireframe,
            request.relief,
        )
        self._since[key] = since.get(key, math.inf)
        return self._clock() >= self._since[key] + _SETTLE

    def _paint(self, choice: _Choice, target: Target) -> None:
        """Paint a choice. Now and then it is timed, which tunes the choice of renderer and of drafts."""
        pipeline = self.pipeline
        painter = self.pipeline.painter
        layers = [layer for each in choice.passes for layer in each.layers]
        only_mesh = (
            choice.request.renderer == Renderer.AUTO and bool(layers) and all(layer.mesh for layer in layers)
        )
        texels = sum(each.shrunk_texels for each in choice.passes)
        self._untimed -= 1
        if self._untimed > 0 or choice.request.relief or not (only_mesh or texels):
            pipeline.paint(choice.request, choice.passes, target)
            return
        if not choice.texture:
            # A driver may put off its wait for the screen until the window's own buffer is touched.
            left, top, _, _ = choice.request.box
            _clear(target, Box(left, top, left + 1, top + 1), choice.request)
        before = (self._uploads.count, len(painter.programs))
        triangles = painter.drawn.triangles
        start = painter.stopwatch.start()
        pipeline.paint(choice.request, choice.passes, target)
        seconds = painter.stopwatch.when_done() - start
        if before == (self._uploads.count, len(painter.programs)):
            self._untimed = 0 if seconds > FRAME else _TIMED_EVERY
            self.speed.report(texels, seconds)
            if only_mesh:
                pipeline.choice.report(painter.drawn.triangles - triangles, seconds)


def _clear(target: Target, box: Box, request: DrawRequest) -> None:
    target.use(box)
    target.framebuffer.clear(*request.appearance.background)


class _Keys:
    """The keys of a frame's tiles. Few frames evict anything, so they are listed only when asked for."""

    def __init__(self, layers: list[Layer], others: list[Tile]) -> None:
        self._layers = layers
        self._others = others

    @cached_property
    def _keys(self) -> set[TileKey]:
        return {tile.key for tiles in (*map(tiles_of, self._layers), self._others) for tile in tiles}

    def __contains__(self, key: object) -> bool:
        return key in self._keys
