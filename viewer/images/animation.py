"""The frames of an animation, or the pages of a document, one at a time."""

import threading
from types import TracebackType

from viewer.core.errors import ViewerError
from viewer.images.document import MAX_PIXELS, Document
from viewer.images.picture import Picture
from viewer.images.source import Encoded, Source

# Files with delays this short were made for browsers, which all slow them to the default.
_TOO_FAST, _DEFAULT_DELAY = 0.010, 0.1


class Animation:
    """An open file of one or more frames. It holds one canvas however long it is, and any thread may use it.

    `plays` is how often the frames are shown in all, 0 for ever. A cut-off file gives the frames that it has.
    """

    def __init__(self, source: Encoded, max_pixels: int = MAX_PIXELS, name: str | None = None) -> None:
        self._document = Document(Source.of(source, name), max_pixels)
        self._lock = threading.Lock()
        self._closed = False
        self.plays = self._document.reader.plays if self._document.reader else 1

    def __len__(self) -> int:
        return self._document.pages

    def frame(self, index: int) -> tuple[Picture, float]:
        """The whole frame, and the seconds to show it for. Cheapest when frames are read in order."""
        with self._lock:
            if self._closed:
                raise ViewerError(f"{self._document.source.name}: the file has been closed")
            picture = self._document.picture(index, partial=True)
            delay = self._document.reader.delay(index) if self._document.reader else 0.0
        return picture, delay if delay > _TOO_FAST else _DEFAULT_DELAY

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._document.close()

    def __enter__(self) -> "Animation":
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self.close()
