"""A setting of glibc's allocator, for a process that is ours alone."""

import contextlib
import ctypes

_M_ARENA_MAX = -8


def share_one_heap() -> None:
    """Make glibc's threads share one heap. Call it before any starts; other C libraries need nothing.

    Otherwise each thread gets a heap that keeps all it ever took. Different workers build each picture's
    levels, so a long browse would hold a third more memory than its pictures need.
    """
    with contextlib.suppress(AttributeError):
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
