"""The window's use of the renderer: draw the best frame that is ready, and say when a better one is."""

import math
import time
from collections.abc import Callable, Sequence
from enum import Enum, auto
from functools import cached_property

from viewer.core.errors import ShaderError
from viewer.core.geometry import Point
from viewer.core.workers import Tasks
from viewer.mesh.grids import Cost
from viewer.rendering.gpu.target import Target
from viewer.rendering.gpu.tiles import Tile, TileKey, tiles_of
from viewer.rendering.live import ahead
from viewer.rendering.live.choosing import Choice, FrameChooser, Lack
from viewer.rendering.live.filter_speed import FilterSpeed
from viewer.rendering.live.motion import Motion, MotionPhase
from viewer.rendering.live.refusals import Refusals
from viewer.rendering.live.slow_frames import SlowFrames
from viewer.rendering.live.tile_builder import TileBuilder
from viewer.rendering.live.timing import TimedPainter
from viewer.rendering.pipeline import DrawRequest, Pipeline
from viewer.rendering.plan import Layer

_GRACE = 0.025  # seconds that a frame waits for quick tiles, so that panning onto them seldom shows a draft
_UPLOADING = 0.004  # seconds that each call of `improve` may spend on uploading tiles
_PROGRESS = 0.25  # seconds between frames that show only part of some long work


class FrameStatus(Enum):
    """How the frame on the screen stands to the exact one."""

    EXACT = auto()
    WAITING = auto()  # It is not exact, and nothing better has been built since it was planned.
    OUTDATED = auto()  # Something has been built since it was planned.


class LivePipeline:
    """Draws the window's frames, while workers reduce, refine and mesh the tiles."""

    def __init__(
        self, pipeline: Pipeline, tasks: Tasks, clock: Callable[[], float] = time.perf_counter
    ) -> None:
        self.pipeline = pipeline
        self.speed = FilterSpeed(pipeline.painter.software)
        self.focus: Point | None = None  # of the output: tiles near it are built first; None for the middle
        self.gave_up = False  # True if the frame has stand-ins for tiles that cannot be built.
        # The share of a model's tiles in view that are made; None unless some are missing.
        self.share_made: float | None = None
        self.refusals = Refusals(lambda error: tasks.report(error))  # `tasks.report` may be set later.
        self._clock = clock
        self._uploads = pipeline.painter.uploads
        self._builder = TileBuilder(pipeline, tasks)
        self._slow_frames = SlowFrames(pipeline, self.speed)
        self._motion = Motion(clock)
        self._chooser = FrameChooser(pipeline, self._motion, self.speed, self._slow_frames, self.refusals)
        self._painter = TimedPainter(pipeline, self.speed)
        self._screen = FrameStatus.EXACT
        self._drawn_at = 0.0
        self._requests: list[DrawRequest] = []  # of the last frame
        self._wanted: list[Tile] = []  # the tiles that it lacked when it was last planned

    @property
    def exact(self) -> bool:
        """Whether the last frame was the exact one."""
        return self._screen is FrameStatus.EXACT

    def draw(self, requests: Sequence[tuple[DrawRequest, Target]]) -> None:
        """Draw all the requests of one frame."""
        self._collect()
        motion = self._motion
        if motion.phase is MotionPhase.DRAFTING:
            self.speed.drafting(self._clock())
        if [request.scene for request in self._requests] != [request.scene for request, _ in requests]:
            motion.phase = MotionPhase.STILL
        choices = None
        while choices is None:
            choices = self._try_to_draw(requests)

        self._drawn_at = self._clock()
        motion.note_drawn()
        lack = _lack_of(choices)
        self._screen = FrameStatus.EXACT if lack is Lack.NOTHING else FrameStatus.WAITING
        if lack is Lack.REST:
            motion.phase = MotionPhase.DRAFTING
        elif lack is Lack.WORK and motion.changed_lately:
            motion.phase = MotionPhase.MOVING
        else:
            motion.phase = MotionPhase.STILL

    def improve(self) -> bool:
        """Do a few milliseconds' work towards the exact frame. Returns whether to draw again."""
        self._collect()
        self._uploads.upload_for(_UPLOADING)
        if self._screen is FrameStatus.EXACT:
            return False
        has_come_to_rest = self._motion.phase is not MotionPhase.STILL and not self._motion.changed_lately
        if has_come_to_rest:
            self._motion.phase = MotionPhase.STILL
            if _lack_of(self._plan()) is Lack.NOTHING:
                return True
        if self._screen is FrameStatus.OUTDATED and self._builder.idle:
            if not self._slow_frames.next_on_card():
                return True
            # The new tiles are for a slow frame, so there is nothing to show until its slices are painted.
            self._screen = FrameStatus.WAITING
            self._plan()
        if request := self._slice_due():
            return self._paint_slice(request)
        return self._screen is FrameStatus.OUTDATED and self._is_progress_due()

    def rest(self) -> float:
        """The seconds for which `improve` has nothing to do, unless a job ends."""
        if self._uploads.waiting or self._slice_due():
            return 0
        if self._motion.phase is MotionPhase.STILL:
            return math.inf
        return max(0, self._motion.rests_at - self._clock())

    def prepare(self, request: DrawRequest) -> None:
        """On any thread: make the tiles that a request will first show, short of enhancing it."""
        ahead.prepare(self.pipeline, self.speed, self.refusals.usable(request))

    def enhance(self, request: DrawRequest) -> None:
        """On any thread: restore and refine all that a request shows, however long that takes.

        The results stay with its scene, and count in `Scene.nbytes`. After this, `prepare` makes the finished
        tiles quickly. In a job it obeys cancelling. Raises ViewerError if a network or a model cannot run.
        """
        ahead.enhance(self.pipeline, request)

    def is_enhanced(self, request: DrawRequest) -> bool:
        """On any thread: whether `enhance` has nothing left to do. It takes a millisecond or two."""
        return not ahead.unenhanced(self.pipeline, request)

    def close(self) -> None:
        self._builder.want([], {})
        self._slow_frames.want([])
        self._uploads.cache.pinned = ()

    def _try_to_draw(self, requests: Sequence[tuple[DrawRequest, Target]]) -> list[Choice] | None:
        """What was drawn; None if the driver refused a shader, which the next try will do without."""
        self._requests = [self.refusals.usable(request) for request, _ in requests]
        choices = self._plan()
        if self._builder.has_quick_tiles and any(choice.gaps for choice in choices):
            self._builder.wait_for_quick(_GRACE)
            self._collect()
            choices = self._plan()
        for choice, (_, target) in zip(choices, requests, strict=True):
            try:
                self._painter.paint(choice, target)
            except ShaderError as error:
                self.refusals.learn(choice.request, error)
                return None
        return choices

    def _plan(self) -> list[Choice]:
        """Plan the frame from what is ready, and ask for what is not."""
        choices = self._chooser.choose(self._requests, self.focus)
        self._wanted = [tile for choice in choices for tile in (*choice.gaps, *choice.later_tiles)]
        jobs = self._slow_frames.want(choice.slow_frame for choice in choices if choice.slow_frame)
        self._builder.want(self._wanted, jobs, self._motion.changed_lately)
        passes = [each for choice in choices for each in (*choice.passes, *choice.later)]
        layers = [layer for each in passes for layer in each.layers]
        # A view may need more than the budget. Its tiles must not push each other out, or it would never end.
        self._uploads.cache.pinned = _Keys(layers, self._wanted)
        self.gave_up = any(map(self._builder.has_failed, self._wanted))
        self.share_made = _share_made(layers, self._wanted)
        return choices

    def _collect(self) -> None:
        if done := self._builder.finished():
            self._slow_frames.take(done)
            if self._screen is FrameStatus.WAITING:
                self._screen = FrameStatus.OUTDATED

    def _slice_due(self) -> DrawRequest | None:
        """The slow frame of which a slice can be painted now, if there is one."""
        if self._wanted or self._uploads.waiting:
            return None
        return self._slow_frames.next_on_card()

    def _paint_slice(self, request: DrawRequest) -> bool:
        """Paint a slice. Returns True if the slow frame is now whole, or must be drawn another way."""
        try:
            self._slow_frames.paint_slice(request)
        except ShaderError as error:
            self.refusals.learn(request, error)
            return True
        return self._slow_frames.whole(request) is not None

    def _is_progress_due(self) -> bool:
        """Whether to show the tiles so far. Only a slow method's are worth showing before all are there."""
        is_slow = any(request.method.slow for request in self._requests)
        return is_slow and self._clock() >= self._drawn_at + _PROGRESS


def _lack_of(choices: list[Choice]) -> Lack:
    return max((choice.lack for choice in choices), default=Lack.NOTHING)


def _share_made(layers: list[Layer], wanted: list[Tile]) -> float | None:
    lacking = sum(tile.grid.cost is Cost.MODEL for tile in wanted)
    if not lacking:
        return None
    made = sum(len(layer.tiles) for layer in layers if layer.grid.cost is Cost.MODEL)
    return made / (made + lacking)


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
