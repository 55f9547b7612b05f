"""An entry of the list, and a picture that has been loaded from one."""

import math
import weakref
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from viewer.core.pixels import Size
from viewer.core.stamp import Stamp
from viewer.core.workers import Priority, checkpoint
from viewer.images import load as loader
from viewer.images.picture import Picture
from viewer.images.recolour import in_profile, levels_in_profile
from viewer.images.source import Source
from viewer.mesh.pyramid import resampled
from viewer.methods.kinds import Kind
from viewer.rendering.numbers import Numbers
from viewer.rendering.scene import Scene

Prepare = Callable[["Loaded"], None]  # Builds the tiles of a picture's first frame, on a worker.


class Enhancer(NamedTuple):
    """Does the slow work of `best` or a model on a picture before it shows. The functions run on workers."""

    key: Hashable  # all that the result depends on, other than the picture
    priority: Priority
    enhance: Callable[["Loaded"], None]  # Runs the networks, whose results stay with the picture's scene.
    prepare: Prepare  # Builds the finished tiles from those results.


@dataclass(eq=False)
class Entry:
    """One place in the list. It outlasts a rename, at which the Library gives it a new source."""

    source: Source
    page: int | None = None  # to open at, paused
    book: Path | None = None  # the archive of which it is a page, or the cover

    @property
    def name(self) -> str:
        return self.source.short_name


class PageKey(NamedTuple):
    """What identifies one page of one version of an entry, without keeping its pixels alive."""

    entry: "weakref.ref[Entry]"
    stamp: Stamp | None
    page: int | None  # None for all the frames of an animation alike


@dataclass(frozen=True, eq=False)
class Loaded:
    """One page of one version of an entry, ready to draw.

    `picture` and `scene` have the file's own values and gamut. `on_monitor` is what the window draws.
    """

    entry: Entry
    picture: Picture
    scene: Scene
    size: Size  # of the whole picture; a preview's scene is smaller
    stamp: Stamp | None  # taken before reading, so that a file that changed meanwhile is seen to be stale
    page: int = 0
    brief: bool = False  # a frame of an animation that is playing quickly
    fitted_to: Size | None = None  # for a preview, the size of the window that it was made to fit
    monitor: bytes = b""  # the profile that `shown_in` was given
    converted: Scene | None = None  # the scene in that profile, unless it needed no conversion
    # The scene brought near 0 to 1, if 32-bit floats cannot tell its values apart.
    rescaled: Scene | None = None

    @classmethod
    def of(
        cls,
        entry: Entry,
        stamp: Stamp | None,
        picture: Picture,
        size: Size | None = None,
        page: int = 0,
        kind: Kind | None = None,
    ) -> "Loaded":
        scene = Scene.of(picture, kind)
        numbers = Numbers(picture) if picture.pixels.dtype.kind == "f" else None
        rescaled = (
            Scene.of(numbers.stand_in(False), Kind.MEASUREMENTS) if numbers and numbers.is_rescaled else None
        )
        return cls(entry, picture, scene, size or scene.size, stamp, page, rescaled=rescaled)

    def shown_in(self, monitor: bytes) -> "Loaded":
        """A copy that is drawn in this profile's colours. Converting is slow, so call it on a worker."""
        picture = in_profile(self.picture, monitor)
        converted = None if picture is self.picture else Scene.of(picture, self.scene.kind)
        return replace(self, monitor=monitor, converted=converted)

    @property
    def on_monitor(self) -> Scene:
        return self.rescaled or self.converted or self.scene

    def levels_on_monitor(self, levels: tuple[float, float]) -> tuple[float, float]:
        """A display range of the file's values, as values of `on_monitor`."""
        if self.rescaled:
            black, white = Numbers(self.picture).rescaled(np.array(levels)).tolist()
            return black, white
        return levels_in_profile(levels, self.picture.icc, self.monitor) if self.converted else levels

    @property
    def key(self) -> PageKey:
        return PageKey(weakref.ref(self.entry), self.stamp, self.page)

    @property
    def nbytes(self) -> int:
        return sum(scene.nbytes for scene in (self.scene, self.converted, self.rescaled) if scene)

    @property
    def is_preview(self) -> bool:
        """Whether a reduced picture stands in for the whole one."""
        return self.size != self.scene.size

    def whole(self, max_pixels: int) -> "Loaded":
        """The picture at its full size. For a preview this decodes the file, so call it on a worker."""
        return load(self.entry, max_pixels, partial=True, monitor=self.monitor) if self.is_preview else self

    def to_export(self, max_pixels: int) -> Source | Picture:
        """What an export starts from: the file if it has further pages, or else the pixels as seen."""
        return self.entry.source if self.picture.pages > 1 else self.whole(max_pixels).picture

    def fitted(self, window: Size) -> "Loaded | None":
        """A preview with the pixels that fit the window. None if this one has too few to make them from."""
        zoom = min(room / side for room, side in zip(window, self.scene.size, strict=True))
        if zoom >= 1:
            return replace(self, fitted_to=window) if zoom < 1.1 else None
        grid = resampled(self.scene.level(math.floor(-math.log2(zoom))), self.scene.size, zoom, (-0.5, -0.5))
        pixels = np.empty((*grid.size[::-1], self.scene.stored.shape[2]), self.scene.stored.dtype)
        for piece in grid.bounds.pieces((256, 256)):
            checkpoint()
            pixels[piece.within(grid.bounds)] = grid.read(piece)
        picture = replace(
            self.picture,
            pixels=pixels[..., 0] if pixels.shape[2] == 1 else pixels,
            restorable=None,
            glows=None,
        )
        small = Loaded.of(self.entry, self.stamp, picture, self.size, self.page)
        return replace(small, fitted_to=window).shown_in(self.monitor)


def load(entry: Entry, max_pixels: int, partial: bool, monitor: bytes = b"") -> Loaded:
    """Decode the entry's opening page. With `partial`, a cut-off file gives what it has."""
    source, page = entry.source, entry.page or 0
    stamp = source.stamp()
    picture = loader.load(source, page=page, max_pixels=max_pixels, partial=partial, keep_gamut=True)
    return Loaded.of(entry, stamp, picture, page=page).shown_in(monitor)


def load_preview(entry: Entry, max_pixels: int, monitor: bytes, side: int | None = None) -> Loaded | None:
    source = entry.source
    stamp = source.stamp()
    found = loader.preview(source, side, max_pixels=max_pixels, keep_gamut=True)
    return Loaded.of(entry, stamp, *found).shown_in(monitor) if found else None
