"""Giving memory that is no longer used back to the system."""

import ctypes
import sys


def release_freed() -> None:
    """Call it before taking a large block, so that the peak does not count what has been freed as well.

    glibc keeps the freed parts of its heap, which cannot hold a large block. Other C libraries need nothing.
    """
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
