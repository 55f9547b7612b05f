"""Whether another program is writing a file. Only Linux tells."""

import contextlib
import glob
import os
import stat
import time
from pathlib import Path

_FRESH = 0.2  # seconds for which one look at every process serves


class Writers:
    """Finds files that are being written. Make one for each action: it reuses a recent look, for speed."""

    def __init__(self) -> None:
        self._paths: set[str] = set()
        self._looked_at: float | None = None

    def have_open(self, path: Path) -> bool:
        """Whether one of the person's programs has the file open to write."""
        if self._looked_at is None or time.monotonic() > self._looked_at + _FRESH:
            self._paths = _open_for_writing()
            self._looked_at = time.monotonic()
        return os.path.realpath(path) in self._paths


def _open_for_writing() -> set[str]:
    paths = set()
    for handle in glob.iglob("/proc/[0-9]*/fd/*"):
        with contextlib.suppress(OSError):  # Handles close as we look.
            if os.lstat(handle).st_mode & stat.S_IWUSR:
                paths.add(os.readlink(handle))
    return paths
