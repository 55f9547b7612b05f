"""Whether another program is writing a file."""

import contextlib
import glob
import os
import stat
from pathlib import Path


def is_open_for_writing(path: Path) -> bool:
    """Whether one of the person's programs has the file open to write. Only Linux tells."""
    real = os.path.realpath(path)
    for handle in glob.iglob("/proc/[0-9]*/fd/*"):
        with contextlib.suppress(OSError):  # Handles close as we look.
            if os.readlink(handle) == real and os.lstat(handle).st_mode & stat.S_IWUSR:
                return True
    return False
