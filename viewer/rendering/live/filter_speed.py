"""How fast a device runs the shrinking filter, and so whether a moving view needs drafts."""

from collections import deque

from viewer.rendering.gpu.choice import FRAME
from viewer.rendering.plan import Pass

_FIRST_GUESS = {True: 40e-9, False: 0.5e-9}  # seconds a texel, on a software driver and on a card
_FEWEST = 100_000  # texels in a draw whose time says more about them than about its overheads


class FilterSpeed:
    def __init__(self, software: bool) -> None:
        self._rates = deque([_FIRST_GUESS[software]] * 2, maxlen=5)  # Their median ignores one hiccup.
        self._rate = _FIRST_GUESS[software]

    def seconds(self, render_pass: Pass) -> float:
        return self._rate * render_pass.shrunk_texels

    def too_slow(self, render_pass: Pass) -> bool:
        return self.seconds(render_pass) > FRAME

    def report(self, texels: float, seconds: float) -> None:
        """Learn from a draw that uploaded nothing."""
        if texels >= _FEWEST:
            self._rates.append(seconds / texels)
            self._rate = sorted(self._rates)[len(self._rates) // 2]
