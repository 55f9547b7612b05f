"""Keeping time where the desktop's own waits will not do."""

import sys
import time

_USUAL_RATE = 60  # frames a second
_WINDOWS_TICK = 1 / 64  # seconds
_NAP = 0.004  # the longest sleep in seconds, during which input goes unseen


class Metronome:
    """Stands in for vsync: holds frames to the fastest of some refresh rates."""

    def __init__(self, rates: list[int]) -> None:
        self._period = 1 / max(rates, default=_USUAL_RATE)
        self._due = -self._period

    def wait(self) -> None:
        """Call after each swap. A frame that comes late does not wait, and earns no burst of others."""
        now = time.perf_counter()
        self._due = max(self._due + self._period, now)
        time.sleep(self._due - now)


def nap_instead(seconds: float) -> bool:
    """Sleep for some or all of a wait that is too short for the desktop to time. Returns whether it was.

    Windows rounds a wait for events up to its next tick (glfw/glfw#2738), but Python's sleep is exact.
    """
    too_short = sys.platform == "win32" and seconds < _WINDOWS_TICK
    if too_short:
        time.sleep(min(seconds, _NAP))
    return too_short
