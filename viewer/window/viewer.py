"""What actions act upon: the state, the files being browsed, and the work going on in the background."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from viewer.core.arrays import Stored
from viewer.core.errors import ViewerError
from viewer.core.pixels import white_level
from viewer.core.view import View
from viewer.images.picture import Picture
from viewer.window.browsing.browser import POLL, Browser
from viewer.window.browsing.items import Item, Loaded
from viewer.window.browsing.listing import Listing, first_listing, place_after
from viewer.window.browsing.player import Player
from viewer.window.browsing.watcher import Watcher
from viewer.window.files.history import History
from viewer.window.settings.values import Settings
from viewer.window.state import comparing, display, fitting, gallery, motion
from viewer.window.state.state import Comparison, Fit, State, noting
from viewer.window.tasks.queue import Tasks

if TYPE_CHECKING:
    from viewer.window.browsing.thumbnails import Thumbnails


class ViewToSave(NamedTuple):
    state: State
    loaded: Loaded
    reference: Loaded | None
    save: Callable[[Stored], None]


class Viewer:
    """It has no window. What needs one, it leaves in `messages`, `text_to_copy` and `views_to_save`."""

    def __init__(
        self, listing: Listing, state: State, settings: Settings, browser: Browser, wake: Callable[[], None]
    ) -> None:
        self.state = state
        self.settings = settings
        self.max_pixels = browser.max_pixels
        self.wake = wake
        self.first_range: tuple[float, float] | None = None  # for the first picture, in stored values

        self.watcher = Watcher(listing, wake)
        self.browser = browser
        self.player: Player | None = None
        self.reference: Loaded | None = None  # to compare the open picture with
        self.has_shown = False  # any picture, on the screen
        self.seen: Loaded | None = None  # the file whose picture was last drawn
        self.loading_since = math.inf
        self.on_screen: Collection[Item] = ()  # the files that the last frame showed, large or small
        self.slideshow = False
        self.slide_shown_at = 0.0

        self.tasks = Tasks(2, wake, self.report)
        self.file_tasks = Tasks(1, wake, self.report)  # Quitting waits for these.
        self.history = History()
        self.busy: set[Item] = set()  # files that are being changed
        self._turn_kept: Item | None = None
        self.awaited: Path | None = None  # to go to, once the folder has it

        self.messages: list[str] = []  # about files, for the terminal as well
        self.text_to_copy: str | None = None
        self.views_to_save: list[ViewToSave] = []

        self._steps_ahead = 0  # taken before the folder was listed
        self._leaving_gallery = False

    @property
    def loaded(self) -> Loaded | None:
        return self.player.shown if self.player else None

    @property
    def reference_is_open(self) -> bool:
        """As it was when it was marked: not another page of its file, nor a later version."""
        reference = self.reference
        loaded = self.loaded
        if not (reference and loaded and self.player):
            return False
        same_file = reference.item is loaded.item and reference.stamp == loaded.stamp
        return reference is loaded or (same_file and self.player.pages == 1)

    @property
    def index(self) -> int:
        """Of the file that is open, or chosen in the gallery."""
        return self.state.gallery.selected if self.state.gallery else self.browser.index

    @property
    def item(self) -> Item | None:
        return self.browser.items[self.index] if self.browser.items else None

    @property
    def caught_up(self) -> bool:
        """Whether the file that was asked for has been on the screen."""
        return self.browser.settled and self.seen is self.browser.shown

    @cached_property
    def thumbnails(self) -> "Thumbnails":
        from viewer.window.browsing.thumbnails import Thumbnails

        return Thumbnails(self.settings.thumbnail_cache_mb * 2**20, self.max_pixels, self.wake)

    def inspected(self, loaded: Loaded) -> tuple[State, Loaded]:
        """The open picture, or the reference while it shows instead; with the state as it is for that one."""
        if self.reference and self.state.comparison is Comparison.REFERENCE:
            return comparing.over_picture(self.state, self.reference.size), self.reference
        return self.state, loaded

    def state_for(self, loaded: Loaded) -> State:
        """The state that showing this picture would lead to."""
        return self._showing(loaded, self.loaded)

    def change(self, state: State) -> None:
        """Take a state that input led to."""
        if not (self.loaded or self.has_shown):
            state = fitting.before_any_picture(self.state, state)
        if state.goal != self.state.goal:
            state = fitting.in_sight(state)
        if state.display_range != self.state.display_range and self.loaded:
            state = noting(state, display.range_text(state.display_range, self.loaded.picture))
        self.state = state

    def note(self, notice: str, seconds: float = 2) -> None:
        self.state = noting(self.state, notice, seconds)

    def report(self, problem: ViewerError | str) -> None:
        self.messages.append(str(problem))
        self.note(str(problem), 4)

    def open(self, sources: Sequence[str | bytes | Picture]) -> None:
        """Browse these instead, once they are listed."""

        def start(listing: Listing) -> None:
            self.watcher.edit(listing)
            self.browser.open(listing.items, only=listing.siblings)
            self.close_gallery()

        if sources:
            listing = self.watcher.listing
            self.tasks.run(partial(first_listing, sources, listing.order, listing.recursive), start)

    def step(self, files: int) -> None:
        if self.watcher.listing.complete:
            self.browser.go(self.browser.index + files, 1 if files > 0 else -1)
        else:
            self._steps_ahead += files

    def forget(self, item: Item) -> None:
        """Its file has gone, so the next takes its place."""
        self.watcher.edit(self.watcher.listing.without(item))
        self._follow_listing()

    def await_turn(self, item: Item) -> None:
        """Its file now holds the view's turn, so the view gives that up when the file has loaded again."""
        self._turn_kept = item

    def awaits_turn(self, item: Item) -> bool:
        return item is self._turn_kept

    def open_selected(self) -> None:
        """The gallery stays until the picture is there to replace it."""
        self.browser.go(self.index, 1)
        self._leaving_gallery = True

    def close_gallery(self) -> None:
        if self.state.gallery:
            self.thumbnails.rest()
        self.state = replace(self.state, gallery=None, drag=None)
        self.slide_shown_at = self.state.time
        self._leaving_gallery = False

    def advance(self, now: float) -> None:
        """Let time pass, and take in what the background has done."""
        self.state = gallery.glide(motion.glide(self.state, now), now - self.state.time)
        self.tasks.collect()
        self.file_tasks.collect()
        self.watcher.update(now, self.item)
        self._follow_listing()
        if now >= self._next_slide:
            self.slide_shown_at = now
            self.step(1)
        self.browser.update(now)
        self._follow_browser(now)
        self._follow_gallery(now)

    def due(self) -> float:
        """When `advance` will next have something to do, unless a job ends first."""
        frame = self.player.due if self.player and not self.state.gallery else math.inf
        return min(self.state.time + POLL, self._next_slide, frame)

    def finish_changes(self) -> None:
        """Wait until every change to a file that was asked for is made, or has failed and said so."""
        while self.file_tasks.pending:
            self.file_tasks.wait()
            self.file_tasks.collect()

    def close(self) -> None:
        for part in (self.watcher, self.browser, self.player, self.tasks, vars(self).get("thumbnails")):
            if part:
                part.close()
        self.file_tasks.close(wait=True)

    @property
    def _next_slide(self) -> float:
        showing = self.slideshow and self.browser.settled and len(self.browser.items) > 1
        if not showing or self.state.gallery or self.state.menu:
            return math.inf
        return self.slide_shown_at + self.settings.slideshow_seconds

    def _follow_listing(self) -> None:
        listing = self.watcher.listing
        before = self.browser.items
        if listing.items is not before:
            if (shown := self.state.gallery) and listing.items != before:
                self.state = replace(self.state, gallery=shown._replace(files=len(listing.items)))
                self.state = gallery.selected(self.state, place_after(before, shown.selected, listing.items))
            self.browser.relist(listing.items, place_after(before, self.browser.index, listing.items))
        if self.awaited and (found := listing.files.get(self.awaited)) and found.item in listing.items:
            self.awaited = None
            self.state = gallery.selected(self.state, listing.items.index(found.item))
            self.browser.go(listing.items.index(found.item), 1)
        if self._steps_ahead and listing.complete:
            self.step(self._steps_ahead)
            self._steps_ahead = 0

    def _follow_browser(self, now: float) -> None:
        before = self.loaded
        shown = self.browser.shown
        # A file that we are changing can load again before we hear of it, when the view would keep its turn.
        too_soon = shown and before and shown.item is before.item and shown.item in self.busy
        if shown and not too_soon and not (self.player and self.player.first is shown):
            self.player = Player(shown, self.max_pixels, self.wake, after=self.player)
            self.slide_shown_at = now
        elif self.player and not shown:
            self.player.close()
            self.player = None
        if self.player and not self.state.gallery:
            self.player.prepare = self.browser.prepare
            self.player.update(now)
        arrived = self.browser.settled or (shown and shown.item is self.item)
        self.loading_since = math.inf if arrived else min(self.loading_since, now)
        if self.loaded and self.loaded is not before:
            self.state = self._showing(self.loaded, before)
            self._turn_kept = None
        for messages in (self.browser.messages, self.player.messages if self.player else []):
            while messages:
                self.report(messages.pop(0))

    def _follow_gallery(self, now: float) -> None:
        arrived = self._leaving_gallery and self.loading_since == math.inf
        if arrived or (self.state.gallery and not self.browser.items):
            self.close_gallery()
        if shown := self.state.gallery:
            layout = gallery.GalleryLayout.of(self.state)
            visible = layout.visible(shown.files, shown.goal)
            below = range(visible.stop, min(shown.files, visible.stop + len(visible)))
            above = range(visible.start - 1, max(0, visible.start - len(visible)) - 1, -1)
            wanted = [self.browser.items[index] for index in (*visible, *below, *above)]
            self.thumbnails.update(wanted, layout.side, now)

    def _showing(self, loaded: Loaded, before: Loaded | None) -> State:
        """The state for a new picture. The view and tone stay for one file, or if they are to be kept."""
        state = self.state
        display_range = loaded.picture.display_range
        keep_view = state.keep_view or self.reference is not None
        first = before is None and not self.has_shown
        other_file = before is None or before.item is not loaded.item
        if first and self.first_range:
            white = white_level(loaded.picture.pixels.dtype)
            display_range = self.first_range[0] / white, self.first_range[1] / white
        elif other_file and not (first or keep_view):
            state = replace(state, goal=View(), fit=Fit.WHOLE, exposure=0, largest_fit=self.settings.enlarge)
        elif before and (self.reference or state.display_range != before.picture.display_range):
            display_range = state.display_range
        reoriented = self.awaits_turn(loaded.item) and not other_file
        if reoriented:
            state = replace(state, goal=View(), fit=Fit.WHOLE)
        moved = other_file or reoriented or state.picture != loaded.size
        if self.reference and not first:
            state = comparing.over_picture(state, loaded.size)
        if other_file and state.comparison is Comparison.REFERENCE:
            state = comparing.showing(state, Comparison.CURRENT)
        method = display.method_for(state.method, loaded.picture)
        left_method = display.method_for(state.left_method, loaded.picture)
        if (method, left_method) != (state.method, state.left_method):
            state = noting(state, "this is not a sparse mesh, so it is drawn with ddt", 3)
        state = replace(
            state, picture=loaded.size, display_range=display_range, method=method, left_method=left_method
        )
        if moved and state.fit is not Fit.NONE:
            state = fitting.opened(state, keep_fit=not first and (keep_view or not other_file))
        elif moved and not first:
            state = fitting.in_sight(state)
        if other_file and not first and state.fullscreen and not self.slideshow:
            state = replace(state, name_until=state.time + 1.5)
        return state
