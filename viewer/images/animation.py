"""The frames of an animation, or the pages of a document, one at a time."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

from viewer.core.errors import ViewerError
from viewer.images.image_file import MAX_PIXELS, ImageFile
from viewer.images.picture import Picture
from viewer.images.source import Named, Source

# Files with delays this short were made for browsers, which all slow them to the default.
_TOO_FAST = 0.010
_DEFAULT_DELAY = 0.1
_HELD_IN_MEMORY = 1 << 25  # bytes; a file up to this size plays on, whatever becomes of it


def played_delay(seconds: float) -> float:
    """How long players show a frame to which its file gives so many seconds."""
    return seconds if seconds > _TOO_FAST else _DEFAULT_DELAY


class Animation:
    """A file of one or more frames. Its memory is bounded however long it is, and any thread may use it.

    `plays` is how often the frames are shown in all, 0 for ever. A cut-off file gives the frames that it has.
    The file is open only while a frame is read, so other programs may replace or delete it.
    """

    def __init__(
        self, source: Named, max_pixels: int = MAX_PIXELS, name: str | None = None, keep_gamut: bool = False
    ) -> None:
        self._file = ImageFile(Source.of(source, name).in_memory(_HELD_IN_MEMORY), max_pixels, keep_gamut)
        self._file.release()
        self._lock = threading.Lock()
        self._closed = False
        self.plays = self._file.reader.plays

    def __len__(self) -> int:
        return self._file.reader.pages

    def frame(self, index: int) -> tuple[Picture, float]:
        """The whole frame, and the seconds to show it for. Cheapest when frames are read in order."""
        with self._reading():
            picture = self._file.picture(index, partial=True)
        return picture, self.delay(index)

    def delay(self, index: int) -> float:
        """The seconds to show that frame for. Most formats tell this without decoding it."""
        with self._reading(), self._file.source.named_in_errors(self._file.reader.format):
            delay = self._file.reader.delay(index)
        return played_delay(delay)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with self._lock:
            if self._closed:
                raise ViewerError(f"{self._file.source.name}: the file has been closed")
            try:
                yield
            finally:
                self._file.release()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._file.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
