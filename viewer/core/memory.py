"""Giving memory that is no longer used back to the system."""

import ctypes
import sys


def release_freed() -> None:
    """Return freed memory to the system. Called before a large allocation, this lowers the peak.

    glibc keeps the freed parts of its heap, which cannot hold a large block. Other C libraries need nothing.
    """
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
