"""What actions act upon: the state, the Library, the Document and FileOps, joined to one task layer."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from viewer.core.errors import ModelError, ViewerError
from viewer.core.workers import Lane, attempt
from viewer.rendering.appearance import Colour
from viewer.window.browsing.arrival import arrived
from viewer.window.browsing.document import Document
from viewer.window.browsing.entries import Entry, Loaded, Prepare
from viewer.window.browsing.listing import Listing
from viewer.window.browsing.sources import Named
from viewer.window.drawing.frame import Frame
from viewer.window.files.exports import Exports
from viewer.window.files.file_ops import FileOps
from viewer.window.models import FALLBACK, Models, without_model
from viewer.window.settings.values import Settings
from viewer.window.state import display, fitting, gallery, motion, touring
from viewer.window.state.state import Fit, State, noting


class App:
    """The only writer of the State. It has no window, and leaves `messages` and `text_to_copy` for one."""

    def __init__(
        self, state: State, settings: Settings, document: Document, background: Colour | None
    ) -> None:
        self._state = state
        self.settings = settings
        self.background = background
        self.document = document
        self.library = document.library
        self.tasks = document.tasks
        self.tasks.report = self.report
        self.files = FileOps(document, self.note)
        self.exports = Exports(self.tasks, self.note)
        self.models = Models(self.tasks, lambda changed: self.change(changed(self.state)))
        self.prepare: Callable[[Frame], None] | None = None  # Builds a frame's tiles, on any thread.
        self.gave_up = False  # The method cannot be drawn, as without onnxruntime, so `ddt` stands in.
        self.messages: list[str] = []  # for the terminal as well
        self.text_to_copy: str | None = None

    @property
    def state(self) -> State:
        return self._state

    @property
    def loaded(self) -> Loaded | None:
        return self.document.shown

    @property
    def index(self) -> int:
        """The place of the entry that is asked for, or chosen in the gallery."""
        return self.state.gallery.selected if self.state.gallery else self.library.index

    @property
    def entry(self) -> Entry | None:
        return self.library.entries[self.index] if self.library.entries else None

    @property
    def selection(self) -> list[Entry]:
        """The entries that a culling key is aimed at, in the list's order."""
        if (cells := self.state.gallery) and cells.marked:
            return [entry for entry in self.library.entries if entry in cells.marked]
        return [self.entry] if self.entry else []

    def folder_of(self, entry: Entry) -> Path:
        """Where new files that are made from an entry go: beside its own file, or else in `save_folder`."""
        own = self.library.own_path(entry)
        return own.parent if own else self.settings.save_folder

    def change(self, state: State) -> None:
        """Adopt a state that input led to, keeping the picture in sight."""
        if state.entry is not None and state.goal != self.state.goal:
            state = fitting.in_sight(state)
        if state.display_range != self.state.display_range and self.loaded:
            state = noting(state, display.range_text(state.display_range, self.loaded.picture))
        self._state = state

    def move(self, moved: Callable[[State], State]) -> None:
        """Make a change that depends on the picture, such as a zoom. Before the first one, it is queued."""
        now = self.state
        if now.entry is not None:
            self.change(moved(now))
            return
        pointer, drag = now.pointer, now.drag

        def later(state: State) -> State:
            state_then = moved(replace(state, pointer=pointer, drag=drag))
            return replace(state_then, pointer=state.pointer, drag=state.drag)

        self._state = replace(now, early_moves=(*now.early_moves, later))

    def perform(self, action: Callable[[], object]) -> None:
        """Call `action`. Whatever it raises becomes one line, and the window goes on."""
        if isinstance(problem := attempt(action), ViewerError):
            self.report(problem)

    def note(self, notice: str, seconds: float = 2) -> None:
        self._state = noting(self.state, notice, seconds)

    def report(self, problem: ViewerError | str) -> None:
        """Show a problem, and keep it for the terminal. Every message of the window passes through here."""
        if isinstance(problem, ModelError):
            state, self._state = self.state, without_model(self.state, problem.args[0])
            if state == self.state:  # It has been given up already.
                return
            problem = f"{problem}; going on with {FALLBACK}"
        self.messages.append(str(problem))
        self.note(str(problem), 4)

    def open(self, sources: Sequence[Named]) -> None:
        """Browse these instead, once they are listed."""

        def start(listing: Listing) -> None:
            self.library.open(listing)
            self._state = replace(touring.yielded(self.state), modes=(), drag=None)

        if sources:
            self.tasks.run(partial(self.library.listing.of_others, sources), start, lane=Lane.IO)

    def advance(self, now: float) -> None:
        """Let time pass, and take in what the background has done."""
        self._state = gallery.glide(motion.glide(self.state, now), now - self.state.time)
        listed, shown = self.library.entries, self.loaded
        self.files.advance(now)
        self.tasks.collect()
        self.models.load_for(self.state)
        revealed = self.library.update(now)
        if (cells := self.state.gallery) and (revealed or self.library.entries != listed):
            place = self.library.index if revealed else self.library.listing.place_of(listed, cells.selected)
            self._state = gallery.relisted(self.state, self.library.entries, place)
        slide_ends = now >= self._next_slide
        if slide_ends:
            self.library.step(1)
        if self.state.slideshow and (slide_ends or self.state.modes):
            self._state = replace(self.state, slide_since=now)

        state, has_reference = self.state, self.document.reference is not None
        magnified = has_reference or (state.keep_view and state.fit is not Fit.WHOLE)
        self.document.update(now, None if magnified else state.size, self.preparing(), self.files.busy)
        if not state.gallery:
            self.document.play(now, self.preparing())
        if self.loaded and self.loaded is not shown:
            self._state = arrived(self.state, self.loaded, has_reference)
        self._state = replace(self.state, changing_until=self.document.changing_until)

    def due(self) -> float:
        """When `advance` will next have something to do, unless a job ends first."""
        player = self.document.player
        page = player.due if player and not self.state.gallery else math.inf
        return min(self.document.due(self.state.time), self.files.due, self._next_slide, page)

    @property
    def _next_slide(self) -> float:
        state, document = self.state, self.document
        if not (state.slideshow and document.settled and len(self.library.entries) > 1) or state.modes:
            return math.inf
        played = document.player.played_at if document.player else -math.inf
        return max(state.slide_since + self.settings.slideshow_seconds, played)

    def preparing(self) -> Prepare | None:
        """A function with which a worker prepares a picture's first frame, from a snapshot of the state."""
        prepare, state, background, reference = (
            self.prepare,
            self.state,
            self.background,
            self.document.reference,
        )
        if prepare is None:
            return None
        return lambda new: prepare(Frame.of(arrived(state, new, bool(reference)), new, background, reference))
