"""The frames of an animation, or the pages of a document, decoded one ahead in the background."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from viewer.core.errors import ViewerError
from viewer.core.workers import Workers
from viewer.images.animation import Animation
from viewer.images.picture import Picture
from viewer.rendering.live.preparation import Preparation
from viewer.window.browsing.items import Loaded, Prepare

_MOST_DROPPED = 3  # frames in a row. Most must still be decoded, so dropping more would gain little.
_MOST_LATE = 0.25  # seconds that dropping frames will make up; after a longer stall, time starts afresh
_BRIEF = 0.25  # A frame that shows for less is in motion.


class _ReadyPage(NamedTuple):
    page: int
    loaded: Loaded
    delay: float
    dropped: float  # the delays of the frames that were passed over to reach it


class Player:
    """Plays one file. `shown` is its current frame; a still picture is a file of one frame."""

    def __init__(
        self, first: Loaded, max_pixels: int, wake: Callable[[], None], after: "Player | None"
    ) -> None:
        """Closes the player that it comes after, and stays on its page if this is the same file reloaded."""
        self.first = self.shown = first
        self.page = first.item.page or 0
        self.pages = 1 if first.is_preview or isinstance(first.item.source, Picture) else first.picture.pages
        self.playing = self.pages > 1 and first.picture.animated and first.item.page is None
        self.messages: list[str] = []
        self.prepare: Prepare | None = None
        self._max_pixels = max_pixels
        self._workers = Workers(1, wake)
        self._animation: Animation | None = None
        self._frames: dict[int, _ReadyPage] = {}  # by the page that was asked for
        self._next = self.page  # The first frame is read again, for its delay.
        self._due = -math.inf if self.playing else math.inf  # when the next frame is to show
        self._plays = 0
        if after:
            after.close()
            if after.first.item is first.item and not after.playing and after.page != self.page:
                self.step(min(after.page, self.pages - 1) - self.page)

    @property
    def waiting(self) -> bool:
        """Whether the frame that was stepped to is still to come."""
        return self._due == -math.inf

    @property
    def due(self) -> float:
        """When `update` will next have something to show. A frame being decoded wakes the loop itself."""
        return self._due if self._next in self._frames else math.inf

    def toggle(self, now: float) -> None:
        self.playing = not self.playing and self.first.picture.animated and self.pages > 1
        self._next = (self.page + 1) % self.pages
        self._due = now if self.playing else math.inf
        self._plays = 0

    def step(self, pages: int) -> None:
        if self.pages > 1:
            self._frames = {asked: frame for asked, frame in self._frames.items() if frame.page == asked}
            self._next = ((self._next if self.waiting else self.page) + pages) % self.pages
            self.playing = False
            self._due = -math.inf

    def update(self, now: float) -> None:
        for page, result in self._workers.finished().items():
            if page == self._next and isinstance(result, ViewerError):
                self.messages.append(str(result))
                self.page = self._next
                self.playing = False
                self._due = math.inf
            elif page == self._next:
                self._frames = {self._next: result}
        if now >= self._due and self._next in self._frames:
            self._show(self._frames.pop(self._next), now)
        if self.shown.brief and not self.playing:
            self.shown = replace(self.shown, brief=False)
        if self._due < math.inf and self._next not in self._frames:
            late = now - self._due if self.playing and not self.waiting else 0
            self._workers.want({self._next: partial(self._decode, self._next, late)})

    def wait(self) -> None:
        self._workers.wait()

    def close(self) -> None:
        self._workers.want({})
        if self.pages > 1:
            self._workers.add("close", self._close_file)  # after any frame that is being read from it
        self._workers.close()

    def _show(self, frame: _ReadyPage, now: float) -> None:
        self.shown = frame.loaded
        self.page = frame.page
        self._next = (self.page + 1) % self.pages
        if self.playing and self._next == 0 and self._animation:
            self._plays += 1
            self.playing = self._plays != self._animation.plays
        # Counted from when this frame was due, so that lateness does not add up.
        due = self._due + frame.dropped
        due = due if now - due < max(frame.delay, _MOST_LATE) else now
        self._due = due + frame.delay if self.playing else math.inf

    def _close_file(self) -> None:
        if self._animation:
            self._animation.close()

    def _decode(self, page: int, late: float) -> _ReadyPage:
        """That page; or a later one, if the time of those before it has already passed."""
        source = self.first.item.source
        assert not isinstance(source, Picture)
        if self._animation is None:
            self._animation = Animation(source, self._max_pixels)
        dropped = 0.0
        for _ in range(_MOST_DROPPED if late > 0 else 0):
            delay = self._animation.delay(page)
            if dropped + delay > late or page == self.pages - 1 or not self.playing:
                break
            dropped += delay
            page += 1
        picture, delay = self._animation.frame(page)
        loaded = replace(Loaded.of(self.first.item, picture), brief=self.playing and delay < _BRIEF)
        if self.prepare:
            self.prepare(loaded, Preparation())
        return _ReadyPage(page, loaded, delay, dropped)
