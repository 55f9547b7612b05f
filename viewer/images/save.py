"""From pixels to a file."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PIL import Image

from viewer.errors import UsageError, ViewerError
from viewer.files import PathLike, written_whole
from viewer.pixels import Array, as_stored, to_stored, to_working


def check_writable(path: PathLike) -> None:
    if Path(path).suffix.lower() not in Image.registered_extensions():
        raise UsageError(f"{path}: unknown picture format")
    if not Path(path).parent.is_dir():
        raise ViewerError(f"{path}: cannot write: no such folder")


def save(
    pixels: Array,
    path: PathLike,
    *,
    display_range: tuple[float, float] = (0, 1),
    background: Sequence[float] | None = None,
) -> None:
    check_writable(path)
    pixels = as_stored(pixels)
    if pixels.dtype != np.uint8:
        pixels = to_stored(to_working(pixels), np.uint8)
    with written_whole(path) as draft:
        Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels).save(draft)
