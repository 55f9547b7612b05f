"""Small pictures for the gallery, made in the background."""

import os
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from viewer.core.errors import ViewerError
from viewer.core.pixels import as_rgba
from viewer.core.workers import Workers
from viewer.images import load as loader
from viewer.rendering.gpu.shapes import Bitmap
from viewer.window.browsing.items import Item
from viewer.window.browsing.thumbnail_cache import ThumbnailCache
from viewer.window.tasks.latest import Latest

_STORED_SIDES = (256, 512, 1024)  # so that a file is not decoded again for each size of the gallery
_KEPT_BYTES = 64 << 20
_CHECKER = 8


class Thumbnail(NamedTuple):
    bitmap: Bitmap | None  # None: the file cannot be read
    side: int  # that it was made for
    stamp: Hashable


class _Request(NamedTuple):
    item: Item
    side: int


class Thumbnails:
    def __init__(self, cache_bytes: float, max_pixels: int, wake: Callable[[], None]) -> None:
        self.ready: dict[Item, Thumbnail] = {}  # the most recently wanted last
        self._cache = ThumbnailCache(cache_bytes)
        self._max_pixels = max_pixels
        self._workers = Workers(min(4, os.cpu_count() or 1), wake)
        self._stamps: Latest[dict[Item, Thumbnail]] = Latest(lambda: None)  # No need to wake an idle window.

    def update(self, wanted: Sequence[Item], side: int, now: float) -> None:
        """Take in what is done, and work on these, in this order. Files that change are made again."""
        for request, result in self._workers.finished().items():
            self.ready[request.item] = (
                result if isinstance(result, Thumbnail) else Thumbnail(None, side, None)
            )
        shown = {item: self.ready.pop(item) for item in wanted if item in self.ready}
        self.ready |= shown
        while len(self.ready) > max(len(wanted), _KEPT_BYTES // (4 * side * side)):
            del self.ready[next(iter(self.ready))]

        changed = self._stamps.get(int(now), partial(_changed, shown)) or {}
        good = {item for item, made in shown.items() if made.side == side and changed.get(item) is not made}
        self._workers.want(
            {_Request(item, side): partial(self._make, item, side) for item in wanted if item not in good}
        )

    def rest(self) -> None:
        self._workers.want({})

    def wait(self) -> None:
        self._workers.wait()
        self._stamps.wait()

    def close(self) -> None:
        self.rest()
        self._workers.close()
        self._stamps.close()

    def _make(self, item: Item, side: int) -> Thumbnail:
        stamp = item.stamp()
        try:
            image = self._stored(item, next((each for each in _STORED_SIDES if each >= side), side))
        except ViewerError:
            return Thumbnail(None, side, stamp)
        image.thumbnail((side, side), Image.Resampling.LANCZOS, reducing_gap=None)
        return Thumbnail(_on_checkerboard(image), side, stamp)

    def _stored(self, item: Item, side: int) -> Image.Image:
        source = item.source
        if isinstance(source, Path):
            decode = partial(loader.thumbnail, source, side, max_pixels=self._max_pixels)
            return self._cache.get(source, side, lambda: Image.fromarray(decode()))
        picture = loader.load(source, max_pixels=self._max_pixels) if isinstance(source, bytes) else source
        return Image.fromarray(loader.shown_bytes(picture))


def _changed(thumbnails: dict[Item, Thumbnail]) -> dict[Item, Thumbnail]:
    return {item: made for item, made in thumbnails.items() if item.stamp() != made.stamp}


def _on_checkerboard(image: Image.Image) -> Bitmap:
    if image.has_transparency_data:
        rows, columns = np.indices(image.size[::-1]) // _CHECKER
        checker = Image.fromarray(np.where((rows + columns) % 2, 102, 153).astype(np.uint8))
        image = Image.alpha_composite(checker.convert("RGBA"), image.convert("RGBA"))
    return Bitmap(as_rgba(np.atleast_3d(np.asarray(image))))
