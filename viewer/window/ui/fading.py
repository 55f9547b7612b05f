"""Something that shows for a while, and then fades."""

import math

_FADE = 0.3  # seconds


class Fading:
    def __init__(self) -> None:
        self._gone_at = -math.inf

    def show(self, now: float, seconds: float) -> None:
        """Show from now, for so many seconds, the fade included."""
        self._gone_at = now + seconds

    def hide(self) -> None:
        self._gone_at = -math.inf

    def opacity(self, now: float) -> float:
        return max(0, min(1, (self._gone_at - now) / _FADE))

    def due(self, now: float) -> float:
        """When the window must next be drawn for it. During the fade, that time has passed."""
        return self._gone_at - _FADE if now < self._gone_at else math.inf
