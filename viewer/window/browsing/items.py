"""The things that the window steps through, and loading one of them."""

import os
import stat
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from pathlib import Path

from viewer.core.pixels import Size
from viewer.images import load as loader
from viewer.images.picture import Picture
from viewer.rendering.live.preparation import Preparation
from viewer.rendering.scene import Scene

Prepare = Callable[["Loaded", Preparation], None]  # Builds what a picture's first frame needs, on a worker.


@dataclass(eq=False)
class Item:
    """A file, the bytes of standard input, or a picture that a program gave us. It outlasts a rename."""

    source: Path | bytes | Picture
    page: int | None = None  # to open at, paused

    @property
    def name(self) -> str:
        if isinstance(self.source, Path):
            return self.source.name or str(self.source)
        return "standard input" if isinstance(self.source, bytes) else "picture"

    def stamp(self) -> Hashable:
        """Changes when the file is written or replaced."""
        if not isinstance(self.source, Path):
            return None
        try:
            status = os.stat(self.source)
        except (OSError, ValueError):
            return None
        if not stat.S_ISREG(status.st_mode):
            return None  # A pipe can be read only once.
        return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


@dataclass(frozen=True, eq=False)
class Loaded:
    item: Item
    picture: Picture
    scene: Scene
    size: Size  # of the whole picture; a preview's scene is smaller
    stamp: Hashable  # of its file
    brief: bool = False  # a frame of an animation that is playing quickly

    @classmethod
    def of(cls, item: Item, picture: Picture, size: Size | None = None) -> "Loaded":
        scene = Scene(picture.pixels, picture.mesh)
        return cls(item, picture, scene, size or scene.size, item.stamp())

    @property
    def is_preview(self) -> bool:
        return self.size != self.scene.size

    @property
    def nbytes(self) -> int:
        return self.scene.nbytes


def load(item: Item, max_pixels: int, partial: bool) -> Loaded:
    if isinstance(item.source, Picture):
        return Loaded.of(item, item.source)
    return Loaded.of(
        item, loader.load(item.source, page=item.page or 0, max_pixels=max_pixels, partial=partial)
    )


def load_preview(item: Item, max_pixels: int) -> Loaded | None:
    """Something to look at while a large file decodes, if its format gives that cheaply."""
    found = loader.preview(item.source, max_pixels=max_pixels) if isinstance(item.source, Path) else None
    return Loaded.of(item, *found) if found else None


def load_within(item: Item, max_pixels: int, room: float) -> Loaded | None:
    """Load ahead of need, unless the picture and its pyramid would take more than `room` bytes."""
    if isinstance(item.source, Path) and loader.measure(item.source) * 4 / 3 > room:
        return None
    return load(item, max_pixels, partial=True)
