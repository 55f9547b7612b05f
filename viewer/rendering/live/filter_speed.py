"""How fast a device runs the shrinking filter, and so whether a moving view needs drafts."""

import math
from collections import deque

from viewer.rendering.gpu.choice import FRAME
from viewer.rendering.plan import Pass

_FIRST_GUESS = {True: 40e-9, False: 0.5e-9}  # seconds a texel, on a software driver and on a card
_FEWEST = 100_000  # texels in a draw whose time says more about them than about its overheads
_FIRST_RETRIAL = 2  # seconds after a card's first draft. Each later wait is four times the last.
_LONGEST_TRIAL = 0.25  # seconds that a frame may be expected to take, and still be tried


class FilterSpeed:
    def __init__(self, software: bool) -> None:
        self._rates = deque([_FIRST_GUESS[software]] * 2, maxlen=5)  # Their median ignores one hiccup.
        self._rate = _FIRST_GUESS[software]
        self._patience = math.inf if software else _FIRST_RETRIAL
        self._retrial: float | None = None  # when it is due
        self._on_trial = False

    def seconds(self, render_pass: Pass) -> float:
        return self._rate * render_pass.shrunk_texels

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

    def report(self, texels: float, seconds: float) -> None:
        """Learn from a draw that uploaded nothing."""
        if texels < _FEWEST:
            return
        if self._on_trial:
            self._rates.clear()
            self._on_trial = False
            self._retrial = None
            self._patience = _FIRST_RETRIAL if seconds <= FRAME else 4 * self._patience
        self._rates.append(seconds / texels)
        self._rate = sorted(self._rates)[len(self._rates) // 2]
