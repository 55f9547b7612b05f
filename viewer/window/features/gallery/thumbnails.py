"""Small pictures for the gallery, made in the background."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from PIL import Image

from viewer.core.errors import ViewerError
from viewer.core.pixels import Size
from viewer.core.stamp import Stamp
from viewer.core.workers import Batch, Tasks
from viewer.images import load as loader
from viewer.images.source import Source
from viewer.rendering.gpu.shapes import Bitmap
from viewer.window.background import Poller
from viewer.window.features.gallery.thumbnail_cache import ThumbnailCache
from viewer.window.library.entries import Entry
from viewer.window.ui.bitmaps import on_checkerboard

_STORED_SIDES = (256, 512, 1024)  # so that a file is not decoded again for each size of the gallery
_KEPT_BYTES = 64 << 20


class Thumbnail(NamedTuple):
    bitmap: Bitmap | None  # None: the file cannot be read
    well: Size  # the size of the well that it was made to fit
    stamp: Stamp | None
    stale: bool = False  # True if the file has changed, and this stands in until a new thumbnail is made.


class Thumbnails:
    def __init__(self, tasks: Tasks, cache_bytes: float, max_pixels: int, monitor: bytes) -> None:
        self.ready: dict[Entry, Thumbnail] = {}  # the most recently wanted last
        self._cache = ThumbnailCache(cache_bytes, monitor)
        self._monitor = monitor
        self._max_pixels = max_pixels
        self._jobs = Batch(tasks)
        self._checks: Poller[dict[Entry, Thumbnail]] = Poller(tasks, 1)

    def update(self, wanted: Sequence[Entry], well: Size, now: float) -> None:
        """Collect finished thumbnails, and make those `wanted`, in order. Changed files get new ones."""
        for (entry, _), made in self._jobs.finished().items():
            self.ready[entry] = made if isinstance(made, Thumbnail) else Thumbnail(None, well, None)
        if stale := self._checks.changes(now):
            self.ready |= {entry: made._replace(stale=True) for entry, made in stale.items()}
        shown = {entry: self.ready.pop(entry) for entry in wanted if entry in self.ready}
        self.ready |= shown
        while len(self.ready) > max(len(wanted), _KEPT_BYTES // (4 * well[0] * well[1])):
            del self.ready[next(iter(self.ready))]

        if self._checks.is_due(now):
            self._checks.start(now, partial(_changed, shown))
        good = {entry for entry, made in shown.items() if made.well == well and not made.stale}
        lacking = (entry for entry in wanted if entry not in good)
        self._jobs.want({(entry, well): partial(self._make, entry.source, well) for entry in lacking})

    def rest(self) -> None:
        self._jobs.want({})

    def _make(self, source: Source, well: Size) -> Thumbnail:
        stamp = source.stamp()
        stored_side = next((each for each in _STORED_SIDES if each >= max(well)), max(well))

        def decode() -> Image.Image:
            return Image.fromarray(
                loader.thumbnail(source, stored_side, max_pixels=self._max_pixels, icc=self._monitor)
            )

        try:
            image = self._cache.get(source.path, stored_side, decode) if source.path else decode()
        except ViewerError:
            return Thumbnail(None, well, stamp)
        image.thumbnail(well, Image.Resampling.LANCZOS, reducing_gap=None)
        return Thumbnail(on_checkerboard(image), well, stamp)


def _changed(thumbnails: dict[Entry, Thumbnail]) -> dict[Entry, Thumbnail]:
    return {entry: made for entry, made in thumbnails.items() if entry.source.stamp() != made.stamp}
