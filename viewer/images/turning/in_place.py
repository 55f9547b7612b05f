"""Saving a quarter turn or a flip by changing a file's headers, and taking that back."""

import os
from collections.abc import Callable
from pathlib import Path

import numpy as np

from viewer.core.errors import ViewerError
from viewer.core.files import written_whole
from viewer.core.view import View
from viewer.images.turning.jpeg import segments_of, with_orientation


def save_turn(path: Path, view: View) -> Callable[[], None]:
    """Give a JPEG the orientation under which it shows as it does in this view, and return the undo."""
    try:
        before = path.read_bytes()
        after = with_orientation(before, view)
        _rewrite(path, before, after)
    except OSError as error:
        raise ViewerError(f"{path}: cannot keep the turn: {error.strerror or error}") from error
    except ValueError as error:
        raise ViewerError(f"{path}: cannot keep the turn: {error}") from error
    # Only the headers differ, and only they are remembered.
    data = len(before) - segments_of(before)[-1].start
    old_head = before[:-data]
    new_head = after[:-data]
    length = len(after)

    def undo() -> None:
        now = path.read_bytes()
        if len(now) != length or not now.startswith(new_head):
            raise ViewerError(f"{path}: cannot undo the turn: the file has changed since")
        _rewrite(path, now, old_head + now[len(new_head) :])

    return undo


def _rewrite(path: Path, before: bytes, after: bytes) -> None:
    """A few bytes are changed where they lie, which keeps the file's links, owner and attributes."""
    if len(before) != len(after):
        with written_whole(path) as draft:
            draft.write_bytes(after)
        return
    changed = np.flatnonzero(np.frombuffer(before, np.uint8) != np.frombuffer(after, np.uint8))
    if changed.size:
        with path.open("r+b") as file:
            file.seek(changed[0])
            file.write(after[changed[0] : changed[-1] + 1])
            file.flush()
            os.fsync(file.fileno())
