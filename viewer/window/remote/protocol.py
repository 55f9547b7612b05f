"""What passes between the caller's process and the window's.

The caller sends a `Request`, and then one picture at a time. When it stops sending, the window closes. The
window sends pairs of a `Reply` and its text.
"""

from enum import Enum, auto


class Reply(Enum):
    TAKEN = auto()  # The window is ready for the next picture.
    WARNING = auto()
    FAILED = auto()
