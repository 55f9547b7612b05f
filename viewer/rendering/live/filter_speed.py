"""How fast a device runs the filters of many taps, and so whether a moving view needs drafts."""

import math
from collections import deque

from viewer.rendering.gpu.choice import FRAME
from viewer.rendering.plan import Pass

# Seconds for each unit of a pass's `filter_load`, on a software driver and on a card.
_FIRST_GUESS = {True: 40e-9, False: 0.5e-9}
_LEAST_LOAD = 100_000  # A smaller one's time is mostly the overheads of drawing.
_FIRST_RETRIAL = 2  # seconds after a card's first draft. Each later wait is four times the last.
_LONGEST_TRIAL = 0.25  # seconds that a frame may be expected to take, and still be tried


class FilterSpeed:
    def __init__(self, software: bool) -> None:
        self._rates = deque([_FIRST_GUESS[software]] * 2, maxlen=5)  # Their median ignores one hiccup.
        self._rate = _FIRST_GUESS[software]
        self._patience = math.inf if software else _FIRST_RETRIAL
        self._retrial: float | None = None  # the time at which an exact frame is next tried
        self._on_trial = False

    def seconds(self, render_pass: Pass) -> float:
        return self._rate * render_pass.filter_load

    def too_slow(self, render_pass: Pass) -> bool:
        return self.seconds(render_pass) > (_LONGEST_TRIAL if self._on_trial else FRAME)

    def drafting(self, now: float) -> None:
        """Note that the last frame was a draft. Now and then, that lets one exact frame be timed again.

        Drafts teach nothing, so a card that was once busy or asleep would otherwise get them for good.
        """
        if self._retrial is None:
            self._retrial = now + self._patience
        elif now >= self._retrial:
            self._on_trial = True

    def report(self, load: float, seconds: float) -> None:
        """Learn from a draw that uploaded nothing."""
        if load < _LEAST_LOAD:
            return
        if self._on_trial:
            self._rates.clear()
            self._on_trial = False
            self._retrial = None
            self._patience = _FIRST_RETRIAL if seconds <= FRAME else 4 * self._patience
        self._rates.append(seconds / load)
        self._rate = sorted(self._rates)[len(self._rates) // 2]
