"""Rotating a file in place. It keeps its links, owner, attributes and date."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path

import numpy as np

from viewer.core.errors import ViewerError, failing_as
from viewer.core.files import PathLike, written_whole
from viewer.core.rewriting import check_unchanged, restore_date, rewrite
from viewer.core.termination import uninterrupted
from viewer.core.view import View
from viewer.images.image_file import MAX_PIXELS, ImageFile
from viewer.images.orientation import is_rotated_or_flipped
from viewer.images.rotating import heif, jpeg, samples
from viewer.images.source import Source

_SECTOR = 512  # bytes that a disk writes whole or not at all


class NoPlaceForRotationError(ViewerError):
    """A JPEG, AVIF or HEIC whose headers cannot take an orientation. The message is only the cause."""


def rotate_file(path: Path, view: View, max_pixels: int = MAX_PIXELS) -> None:
    """Make a file of any format show as it does under the view's quarter turns and flips.

    Raises LossError, NoPlaceForRotationError or another ViewerError, and then the file is as it was.
    """
    with failing_as(f"{path}: cannot write"):
        read_as = path.stat()
        before = path.read_bytes()
        with ImageFile(Source(before, str(path)), max_pixels) as file:
            after = _rotated(file, before, view) if is_rotated_or_flipped(view) else before
        _store(path, before, after, read_as)


def _rotated(file: ImageFile, data: bytes, view: View) -> bytes:
    reader = file.reader
    if reader.animated:
        raise samples.LossError(f"all but one of its {reader.pages} frames")
    if reader.format not in ("JPEG", "AVIF", "HEIC"):
        return samples.with_samples_rotated(file, view)
    file.decode(0)  # A damaged file is refused, not compressed again.
    try:
        return jpeg.with_orientation(data, view) if reader.format == "JPEG" else heif.rotated_file(file, view)
    except ValueError as error:
        raise NoPlaceForRotationError(str(error)) from error


def save_rotation(path: Path, view: View) -> Callable[[], None]:
    """Give a JPEG the orientation under which it shows as it does in this view, and return the undo.

    Both raise ViewerError, and then the file is as it was. The undo refuses a file that has changed since.
    """
    with failing_as(f"{path}: cannot save the rotation"):
        read_as = path.stat()
        before = path.read_bytes()
        after = jpeg.with_orientation(before, view)
        _store(path, before, after, read_as)
    # The end of the file is as it was, so only the part before that is remembered.
    shared = min(len(before), len(after))
    differing = _differences(before[-shared:], after[-shared:])
    tail = shared - (int(differing[-1]) + 1 if differing.size else 0)
    old_head = before[: len(before) - tail]
    digest = hashlib.sha256(after).digest()

    def undo() -> None:
        with failing_as(f"{path}: cannot undo the rotation"):
            read_as = path.stat()
            now = path.read_bytes()
            if hashlib.sha256(now).digest() != digest:
                raise ValueError("the file has changed since")
            _store(path, now, old_head + now[len(now) - tail :], read_as)

    return undo


def _differences(first: bytes, second: bytes) -> np.ndarray:
    """The places at which two runs of bytes of one length differ."""
    return np.flatnonzero(np.frombuffer(first, np.uint8) != np.frombuffer(second, np.uint8))


def _store(path: Path, before: bytes, after: bytes, read_as: os.stat_result) -> None:
    """Change the file from `before` to `after`. A change within one sector is made where it lies."""
    if before == after:
        return
    changed = _differences(before, after) if len(before) == len(after) else None
    if changed is not None and changed[0] // _SECTOR == changed[-1] // _SECTOR:
        with uninterrupted:
            check_unchanged(path, read_as)
            with path.open("r+b") as file:
                file.seek(changed[0])
                file.write(after[changed[0] : changed[-1] + 1])
                file.flush()
                os.fsync(file.fileno())
            restore_date(path, read_as)
        return

    def place(draft: Path, target: Path, _: PathLike) -> None:
        rewrite(draft, target, read_as, keep_date=True)

    with written_whole(path, place) as draft:
        draft.write_bytes(after)
