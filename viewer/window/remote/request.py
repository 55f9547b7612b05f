"""What `viewer.show` was asked for, in a form that can pass to another process."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.pixels import Size
from viewer.core.view import View
from viewer.images import load as loader
from viewer.images.picture import Picture
from viewer.rendering.options import DrawingOptions
from viewer.window.options import Options, read_options


@dataclass(frozen=True)
class Request:
    sources: list[Path | Picture]
    view: View | None
    size: Size | None
    drawing: DrawingOptions
    max_pixels: int

    def options(self) -> Options:
        """Read the settings, list the files, and return the window's options. Raises ViewerError."""
        options = read_options(self.sources, drawing=self.drawing, size=self.size)
        return replace(options, view=self.view or View(), fit=self.view is None, max_pixels=self.max_pixels)


def snapshot(source: Any, max_pixels: int) -> Stored | Picture:
    """A checked copy of a source. An array is only copied: finding its range is left to the window."""
    if isinstance(source, np.ndarray):
        # A stand-in of the same shape and type costs nothing, and is refused for the same faults.
        loader.load(np.broadcast_to(np.uint8(0), source.shape), max_pixels=max_pixels)
        loader.load(np.zeros((1, 1), source.dtype))
        return np.array(source)
    if isinstance(source, Picture):
        return replace(source, pixels=np.array(source.pixels))
    return loader.load(source, max_pixels=max_pixels)
