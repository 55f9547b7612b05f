"""An entry of the list, and a picture that has been loaded from one."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from viewer.core.pixels import Size
from viewer.core.workers import checkpoint
from viewer.images.picture import Picture
from viewer.mesh.pyramid import resampled
from viewer.rendering.scene import Scene
from viewer.window.browsing.sources import Source, Stamp

Prepare = Callable[["Loaded"], None]  # Builds the tiles of a picture's first frame, on a worker.


@dataclass(eq=False)
class Entry:
    """One place in the list. It outlasts a rename, at which the Library gives it a new source."""

    source: Source
    page: int | None = None  # to open at, paused

    @property
    def name(self) -> str:
        return self.source.name


@dataclass(frozen=True, eq=False)
class Loaded:
    """One page of one version of an entry, ready to draw."""

    entry: Entry
    picture: Picture
    scene: Scene
    size: Size  # of the whole picture; a preview's scene is smaller
    stamp: Stamp | None  # taken before reading, so that a file that changed meanwhile is seen to be stale
    page: int = 0
    brief: bool = False  # a frame of an animation that is playing quickly

    @classmethod
    def of(
        cls, entry: Entry, stamp: Stamp | None, picture: Picture, size: Size | None = None, page: int = 0
    ) -> "Loaded":
        scene = Scene.of(picture)
        return cls(entry, picture, scene, size or scene.size, stamp, page)

    @property
    def is_preview(self) -> bool:
        """Whether a reduced picture stands in for the whole one."""
        return self.size != self.scene.size

    def whole(self, max_pixels: int) -> "Loaded":
        """The picture at its full size. For a preview this decodes the file, so call it on a worker."""
        return load(self.entry, max_pixels, partial=True) if self.is_preview else self

    def reduced(self, zoom: float) -> "Loaded":
        """A preview with the pixels that the window shows at `zoom`, which is below 1."""
        grid = resampled(self.scene.level(math.floor(-math.log2(zoom))), self.size, zoom, (-0.5, -0.5))
        pixels = np.empty((*grid.size[::-1], self.scene.stored.shape[2]), self.scene.stored.dtype)
        for piece in grid.bounds.pieces((256, 256)):
            checkpoint()
            pixels[piece.within(grid.bounds)] = grid.read(piece)
        picture = replace(
            self.picture, pixels=pixels[..., 0] if pixels.shape[2] == 1 else pixels, restorable=None
        )
        return Loaded.of(self.entry, self.stamp, picture, self.size, self.page)


def load(entry: Entry, max_pixels: int, partial: bool) -> Loaded:
    """Decode the entry's opening page. With `partial`, a cut-off file gives what it has."""
    source, page = entry.source, entry.page or 0
    stamp = source.stamp()
    return Loaded.of(entry, stamp, source.load(page, max_pixels, partial), page=page)


def load_preview(entry: Entry, max_pixels: int) -> Loaded | None:
    source = entry.source
    stamp = source.stamp()
    found = source.preview(max_pixels)
    return Loaded.of(entry, stamp, *found) if found else None
