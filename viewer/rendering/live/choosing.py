"""The best that the window can draw of a request right now, and what it needs for something better."""

from dataclasses import dataclass, field, replace
from enum import IntEnum, auto

from viewer.core.geometry import Point
from viewer.rendering.gpu.frame_texture import FrameTexture
from viewer.rendering.gpu.tiles import Tile
from viewer.rendering.live.fallback import as_far_as_ready
from viewer.rendering.live.filter_speed import FilterSpeed
from viewer.rendering.live.motion import Motion, MotionPhase
from viewer.rendering.live.refusals import Refusals
from viewer.rendering.live.relief import best_relief
from viewer.rendering.live.slow_frames import SlowFrames
from viewer.rendering.pipeline import DrawRequest, Pipeline
from viewer.rendering.plan import Pass, drafted, prefiltered
from viewer.rendering.waiting import Way, way_to_draw


class Lack(IntEnum):
    """What stands between a frame and the exact one. Where several things do, the last of these counts."""

    NOTHING = auto()
    WORK = auto()  # tiles, or a slow frame, that are still to be made
    REST = auto()  # The view is in motion, and the exact frame would take too long.


@dataclass
class Choice:
    """What to draw of a request: a finished slow frame if there is one, then passes over it."""

    request: DrawRequest
    texture: FrameTexture | None = None
    passes: list[Pass] = field(default_factory=list)
    lack: Lack = Lack.NOTHING
    gaps: list[Tile] = field(default_factory=list)  # the tiles that `passes` lack, most wanted first
    later: list[Pass] = field(default_factory=list)  # better passes, which are drawn only once they are whole
    later_tiles: list[Tile] = field(default_factory=list)  # the tiles that those lack
    slow_frame: DrawRequest | None = None  # to be painted bit by bit, for a later `texture`

    def lacks(self, lack: Lack) -> None:
        self.lack = max(self.lack, lack)


@dataclass
class FrameChooser:
    pipeline: Pipeline
    motion: Motion
    speed: FilterSpeed
    slow_frames: SlowFrames
    refusals: Refusals

    def choose(self, requests: list[DrawRequest], focus: Point | None) -> list[Choice]:
        """A choice for each request of a frame. Tiles near `focus`, a point of the output, come first."""
        frame = [(request, self.pipeline.exact(request)) for request in requests]
        self.motion.follow(frame)
        choices = []
        for request, exact in frame:
            resting = [self.motion.is_at_rest(request, each) for each in exact]
            if request.relief:
                choices.append(self._relief(request, all(resting), focus))
            else:
                choices.append(self._flat(request, list(zip(exact, resting, strict=True)), focus))
        return choices

    def _relief(self, request: DrawRequest, resting: bool, focus: Point | None) -> Choice:
        relief = best_relief(self.pipeline, request, resting)
        if relief.passes:
            choice = Choice(request, passes=relief.passes)
        else:  # The flat picture stands in.
            flat = self.refusals.usable(replace(request, relief=0))
            choice = self._flat(flat, [(each, resting) for each in self.pipeline.exact(flat)], focus)
        choice.later_tiles = relief.tiles + choice.later_tiles
        if relief.tiles:
            choice.lacks(Lack.WORK)
        if relief.reduced:
            choice.lacks(Lack.REST)
        return choice

    def _flat(self, request: DrawRequest, exact: list[tuple[Pass, bool]], focus: Point | None) -> Choice:
        """The choice for a request with no relief. `exact` has its exact passes, and whether each rests."""
        choice = Choice(request)
        if request.on_cpu:
            choice.slow_frame = request if all(resting for _, resting in exact) else None
            choice.texture = self.slow_frames.whole(request)
            if choice.texture:
                return choice
            choice.lacks(Lack.WORK)
            if not (stand_in := self.refusals.stand_in(request)):
                return choice
            request = stand_in

        best: list[Pass] = []
        ways = []
        for each, resting in exact:
            way = self._way(request, each, resting)
            if way is Way.SLICED and self._has_slices(choice, request, each):
                continue
            ways.append(way)
            if way is Way.EXACT:
                best.append(each)
            elif way is Way.PREFILTERED:
                best.append(prefiltered(request.scene, each))
            else:
                best.append(drafted(request.scene, each, request.method))
                choice.lacks(Lack.WORK if resting else Lack.REST)
        for each, way in zip(self.pipeline.finished(request, best), ways, strict=True):
            self._add(choice, request, each, way, focus)
        return choice

    def _way(self, request: DrawRequest, render_pass: Pass, resting: bool) -> Way:
        def is_prefiltered() -> bool:
            if self.motion.phase is MotionPhase.DRAFTING:
                return False
            passes = self.pipeline.finished(request, [prefiltered(request.scene, render_pass)])
            return not self.pipeline.missing(passes)

        too_slow = self.speed.too_slow(render_pass)
        return way_to_draw(
            render_pass, too_slow, preview=request.draft, resting=resting, is_prefiltered=is_prefiltered
        )

    def _has_slices(self, choice: Choice, request: DrawRequest, render_pass: Pass) -> bool:
        """Give the choice the pass as a slow frame if that is whole, and otherwise ask for one."""
        choice.slow_frame = replace(request, view=replace(request.view, lens=None))
        choice.texture = self.slow_frames.whole(choice.slow_frame)
        if not choice.texture:
            choice.later = self.pipeline.finished(request, [render_pass])
            choice.later_tiles = self.pipeline.missing(choice.later)
        return choice.texture is not None

    def _add(
        self, choice: Choice, request: DrawRequest, render_pass: Pass, way: Way, focus: Point | None
    ) -> None:
        """Add a pass to the choice, with stand-ins where its tiles are not ready."""
        if lens := render_pass.lens:
            focus = lens.x, lens.y
        middle = request.size[0] / 2, request.size[1] / 2
        drafts = [request.plain().method]
        if way is Way.PREFILTERED and request.method.sharp:
            drafts.insert(0, request.method)  # It showed while the view moved, so `ddt` would be a step back.
        ready, gaps = as_far_as_ready(self.pipeline, request, render_pass, focus or middle, drafts)
        choice.passes.append(ready)
        if gaps:
            choice.lacks(Lack.WORK)
            choice.gaps = gaps + choice.gaps  # The lens comes last, and is wanted first.
