"""Whether the window's view is in motion or at rest, which decides how much a frame may cost."""

import math
from collections.abc import Callable, Hashable
from enum import Enum, auto

from viewer.rendering.pipeline import DrawRequest
from viewer.rendering.plan import Pass

_SETTLE = 0.05  # seconds without change after which a pass is at rest
_NOT_YET_DRAWN = math.inf


class MotionPhase(Enum):
    STILL = auto()  # Coming to rest would not change what is drawn.
    MOVING = auto()  # The frame is new and not exact, so it will be planned again at rest.
    DRAFTING = auto()  # The motion has needed a draft. It keeps to drafts until rest, so it cannot flicker.


class Motion:
    """Times each pass by itself, so that a moving lens leaves the rest of the view at rest."""

    def __init__(self, clock: Callable[[], float]) -> None:
        self.phase = MotionPhase.STILL
        self._clock = clock
        self._first_drawn: dict[Hashable, float] = {}  # for each pass of the frame

    @property
    def rests_at(self) -> float:
        """The time at which every pass of the frame is at rest."""
        return max(self._first_drawn.values(), default=-math.inf) + _SETTLE

    @property
    def changed_lately(self) -> bool:
        return self._clock() < self.rests_at

    def follow(self, frame: list[tuple[DrawRequest, list[Pass]]]) -> None:
        """Time the passes of this frame from now on, and forget all others."""
        keys = [_key(request, each) for request, passes in frame for each in passes]
        self._first_drawn = {key: self._first_drawn.get(key, _NOT_YET_DRAWN) for key in keys}

    def is_at_rest(self, request: DrawRequest, render_pass: Pass) -> bool:
        """Whether a pass that is being followed has stayed the same for a while."""
        if request.draft or request.brief:
            return False
        return self._clock() >= self._first_drawn[_key(request, render_pass)] + _SETTLE

    def note_drawn(self) -> None:
        """Start timing rest now, at the end of a draw. Otherwise a slow frame would pass for a pause."""
        now = self._clock()
        self._first_drawn = {key: min(since, now) for key, since in self._first_drawn.items()}


def _key(request: DrawRequest, render_pass: Pass) -> Hashable:
    geometry = render_pass.to_output.tobytes(), render_pass.box
    return request.scene, geometry, request.appearance, request.wireframe, request.relief
