"""Animations whose frames are subframes laid on a canvas: GIF, APNG and WebP, composed as browsers do."""

import enum
from dataclasses import dataclass, field
from typing import BinaryIO

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.pixels import Size, bands, has_alpha, to_stored, to_working, white_level
from viewer.images.readers.reader import Reader

_SAVED_EVERY = 16  # frames
_SAVED_BYTES = 1 << 25  # the budget for saved canvases
_FEWEST_SAVED = 6
_MOST_SAVED = 48


class Disposal(enum.Enum):
    """What becomes of a subframe's rectangle before the next frame."""

    KEEP = enum.auto()
    CLEAR = enum.auto()
    RESTORE = enum.auto()


@dataclass
class Subframe:
    left: int
    top: int
    size: Size
    delay: float  # seconds
    disposal: Disposal
    blends: bool  # laid over the canvas, rather than replacing it
    spans: list[tuple[int, int]] = field(default_factory=list)  # the start and length of its data

    @property
    def area(self) -> tuple[slice, slice]:
        return slice(self.top, self.top + self.size[1]), slice(self.left, self.left + self.size[0])


class ComposingReader(Reader):
    """Composes frames. The next one takes one subframe; any other starts at a key frame or saved canvas."""

    size: Size
    subframes: list[Subframe]
    transparent: bool  # whether any subframe has alpha

    _drawn = -1  # the frame on the canvas
    _canvas: Stored
    _covered: Stored  # what the last subframe hid, if it is to be restored

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        self._saved: dict[int, bytes] = {}  # by frame: the canvas before it is drawn, compressed

    def decode(self, subframe: Subframe) -> Stored:
        """The subframe's own pixels."""
        raise NotImplementedError

    def delay(self, page: int) -> float:
        return self.subframes[page].delay if self.subframes else 0.0

    def compose(self, page: int) -> Stored:
        """Frame `page` as a new array. All frames of a file have the same channels."""
        last = self._drawn
        self._drawn = -1  # If a subframe fails to decode, the canvas is not to be trusted.
        if last != page:
            self._compose_after(last if last < page else -1, page)
        self._drawn = page
        return self._canvas.copy() if self.transparent else _without_alpha(self._canvas)

    def _compose_after(self, last: int, page: int) -> None:
        """Draw up to `page` from the nearest start. `last` is the frame on the canvas, or -1 for none."""
        saved = max((index for index in self._saved if index <= page), default=0)
        start = max(last + 1, saved)
        start = next((index for index in range(page, start, -1) if self._is_key(index)), start)
        for index in range(start, page + 1):
            pixels = _with_alpha(self.decode(self.subframes[index]))
            if index > start or 0 < index == last + 1:
                self._dispose(self.subframes[index - 1])
            elif index in self._saved:
                self._recall(index)
            else:
                self._canvas = np.zeros((self.size[1], self.size[0], pixels.shape[2]), pixels.dtype)
            if self._is_worth_saving(index):
                self._save(index)
            self._draw(self.subframes[index], pixels)

    def _is_worth_saving(self, index: int) -> bool:
        """Whether frame `index` is far from any that can be composed without those before it."""
        recent = range(index - _SAVED_EVERY + 1, index + 1)
        return recent.start > 0 and not any(each in self._saved or self._is_key(each) for each in recent)

    def _recall(self, index: int) -> None:
        import imagecodecs

        imagecodecs.zstd_decode(self._saved[index], out=self._canvas.data.cast("B"))

    def _save(self, index: int) -> None:
        """Keep the canvas for frame `index`. To make room, saved frames thin out with distance from it."""
        import imagecodecs

        self._saved[index] = bytes(imagecodecs.zstd_encode(self._canvas.tobytes(), level=1))
        room = min(max(_SAVED_BYTES // len(self._saved[index]), _FEWEST_SAVED), _MOST_SAVED)
        while len(self._saved) > room:
            frames = [-1, *sorted(self._saved), len(self.subframes)]
            gaps = {
                frame: (after - before) / abs(frame - index)
                for before, frame, after in zip(frames, frames[1:], frames[2:], strict=False)
                if frame != index
            }
            del self._saved[min(gaps, key=gaps.__getitem__)]

    def shows_canvas(self) -> bool:
        """Whether the bare canvas can be seen in some frame, even if no subframe replaces colour by alpha."""
        bare = True
        for subframe in self.subframes:
            if bare and not self._hides_all(subframe):
                return True
            bare = subframe.disposal is Disposal.CLEAR or (bare and subframe.disposal is Disposal.RESTORE)
        return False

    def _hides_all(self, subframe: Subframe) -> bool:
        return not subframe.blends and (subframe.left, subframe.top, subframe.size) == (0, 0, self.size)

    def _is_key(self, index: int) -> bool:
        subframe = self.subframes[index]
        return self._hides_all(subframe) and subframe.disposal is not Disposal.RESTORE

    def _dispose(self, subframe: Subframe) -> None:
        if subframe.disposal is not Disposal.KEEP:
            self._canvas[subframe.area] = 0 if subframe.disposal is Disposal.CLEAR else self._covered

    def _draw(self, subframe: Subframe, pixels: Stored) -> None:
        below = self._canvas[subframe.area]
        pixels = pixels[: below.shape[0], : below.shape[1]]
        if subframe.disposal is Disposal.RESTORE:
            self._covered = below.copy()
        if not subframe.blends:
            below[...] = pixels
        elif below.size:
            for rows in bands(*below.shape[:2]):
                _lay_over(below[rows], pixels[rows])


def _with_alpha(pixels: Stored) -> Stored:
    if has_alpha(pixels):
        return pixels
    return np.dstack([pixels, np.full(pixels.shape[:2], white_level(pixels.dtype), pixels.dtype)])


def _without_alpha(pixels: Stored) -> Stored:
    height, width, channels = pixels.shape
    colours = np.empty((height, width, channels - 1), pixels.dtype)
    for rows in bands(height, width):
        for channel in range(channels - 1):  # A plane at a time is several times faster than a pixel.
            colours[rows, :, channel] = pixels[rows, :, channel]
    return colours


def _lay_over(below: Stored, above: Stored) -> None:
    """Porter and Duff's "over", in place, on straight alpha."""
    alpha = above[..., -1]
    opaque = alpha == int(white_level(above.dtype))
    np.copyto(_whole_pixels(below), _whole_pixels(above), where=opaque)
    sheer = (alpha > 0) & ~opaque
    if sheer.any():
        top = to_working(above[sheer][None])
        bottom = to_working(below[sheer][None])
        below[sheer] = to_stored(top + bottom * (1 - top[..., -1:]), below.dtype)[0]


def _whole_pixels(pixels: Stored) -> Stored:
    """A view with each pixel as one number, which numpy copies far faster than its channels."""
    return pixels.view(f"u{pixels.shape[2] * pixels.itemsize}")[..., 0]
