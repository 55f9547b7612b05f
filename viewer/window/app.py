"""What features share: the view, the pictures, the open modes and the window's services."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar
from weakref import WeakKeyDictionary

from viewer.core.errors import ModelError, ViewerError
from viewer.core.pixels import white_level
from viewer.core.workers import Lane, Priority, attempt
from viewer.images.source import Named
from viewer.methods.table import is_model
from viewer.rendering.stages import what_is_drawn
from viewer.window.files.file_ops import FileOps
from viewer.window.keymap import Keymap
from viewer.window.layers import Mode, Screen
from viewer.window.library.crops import KeptCrop
from viewer.window.library.document import Document
from viewer.window.library.entries import Enhancer, Entry, Loaded, Prepare
from viewer.window.library.listing import Listing
from viewer.window.models import FALLBACK, Models
from viewer.window.options import Options
from viewer.window.ui.canvas import Drag
from viewer.window.ui.fading import Fading
from viewer.window.view import fitting, motion
from viewer.window.view.arrival import keeps_width
from viewer.window.view.composer import Composer
from viewer.window.view.enhancing import choice, enhances, is_loading, ready_method
from viewer.window.view.frame import Frame
from viewer.window.view.layout import SINGLE, Layout
from viewer.window.view.state import Fit, State

_M = TypeVar("_M", bound=Mode)
Move = Callable[[State], State]


class App:
    """The only writer of the State. It has no real window: the loop reads what to do with that from here."""

    def __init__(self, options: Options, document: Document) -> None:
        self.options = options
        self.settings = options.settings
        self.remembered = options.remembered  # This is saved for the next run once the features have closed.
        self.document = document
        self.library = document.library
        self.tasks = document.tasks
        self.tasks.report = self.report
        self.files = FileOps(document, self.note)
        self.models = Models(self.tasks)

        self._state = options.first_state()
        self._moves_before_picture: list[Move] = []
        self.layout: Layout = SINGLE
        self.right_to_left = self.settings.right_to_left  # The next picture lies to the left, as in manga.
        self.screen: Screen | None = None
        self.modes: list[Mode] = []  # bottom first
        self.crops: WeakKeyDictionary[Entry, KeptCrop] = WeakKeyDictionary()

        # The Controller sets these two from the features.
        self.picture_keymap = Keymap([], {})
        self.badges: Callable[[Entry], list[str]] = lambda _: []

        # Input sets these.
        self.touched = False  # whether a key, a button or the wheel has been used yet
        self.drag: Drag | None = None
        self.over_panel = False  # whether a panel lies under the pointer
        self.controls = Fading()  # The toolbar and the arrows show while the pointer moves.

        # The loop sets these.
        self.composer: Composer | None = None  # Workers prepare frames with it.
        self.gave_up = False  # The method cannot be drawn, as without onnxruntime, so `ddt` stands in.

        # The loop obeys these.
        self.fullscreen = bool(self.settings.fullscreen or self.remembered.fullscreen)
        self.presenting = False  # A slideshow runs, so the pointer and labels keep out of the way.
        self.wants_to_quit = False
        self.text_to_copy: str | None = None
        self.messages: list[str] = []  # for the terminal

        self.notice = ""
        self.notice_shows = Fading()
        if options.message:
            self.note(options.message, math.inf)

    # The view

    @property
    def state(self) -> State:
        return self._state

    def change(self, state: State) -> None:
        """Adopt a state, keeping the picture in sight."""
        if state.entry is not None and state.goal != self.state.goal:
            state = fitting.in_sight(state)
        self._state = state

    def move(self, moved: Move) -> None:
        """Make a change that depends on the picture, such as a zoom. It is put off until there is one."""
        if self.state.entry is None:
            self._moves_before_picture.append(moved)
        else:
            self.change(moved(self.state))

    def frame(self) -> Frame:
        if self.screen:
            return Frame.blank(self.state.size, self.screen.background)
        if self.loaded is None:
            return Frame.blank(self.state.size, self.state.background)
        return self.layout.frame(self.state, self.loaded)

    def what_is_drawn(self) -> str:
        """What the method really does to the open picture at this view, for people.

        Empty until that is known.
        """
        state, loaded = self.state, self.loaded
        if loaded is None or loaded.is_preview:
            return ""
        if self.gave_up:
            return "ddt"
        scene = loaded.on_monitor
        chosen = choice(state, ready_method(state.method, loaded.picture), self.layout.own_pixels)
        slanted = bool(state.goal.rotate % 90 or any(state.goal.tilt))
        return what_is_drawn(scene, chosen.method(scene), state.goal.zoom, slanted)

    # The pictures

    @property
    def loaded(self) -> Loaded | None:
        return self.document.shown

    @property
    def index(self) -> int:
        """The place of the entry that is asked for, or chosen on the screen."""
        return self.screen.index if self.screen else self.library.index

    @property
    def entry(self) -> Entry | None:
        return self.library.entries[self.index] if self.library.entries else None

    @property
    def selection(self) -> list[Entry]:
        """The entries that an action on files is aimed at, in the list's order."""
        if self.entry is None:
            return []
        return self.screen.selection() if self.screen else [self.entry]

    @property
    def kept_crop(self) -> KeptCrop | None:
        """The open picture's crop, if it has one that still suits it."""
        kept = self.crops.get(self.loaded.entry) if self.loaded else None
        return kept if kept and self.loaded and kept.suits(self.loaded) else None

    def folder_of(self, entry: Entry) -> Path:
        """Where new files that are made from an entry go: beside its own file, or else in `save_folder`."""
        own = self.library.own_path(entry)
        return own.parent if own else self.settings.save_folder

    def open(self, sources: Sequence[Named]) -> None:
        """Browse these instead, once they are listed."""

        def start(listing: Listing) -> None:
            self.show_screen(None)
            self.library.open(listing)

        if sources:
            self.tasks.run(partial(self.library.listing.of_others, sources), start, lane=Lane.IO)

    def save(self, write: Callable[[], Path]) -> None:
        """Have a worker write a new file, and say where. Quitting waits for it."""
        self.tasks.run(
            write,
            lambda path: self.note(f"saved {path.absolute()}", 3),
            priority=Priority.SLOW,
            essential=True,
        )

    # Modes

    @property
    def keymap(self) -> Keymap:
        return self.screen.keymap if self.screen else self.picture_keymap

    def mode(self, kind: type[_M]) -> _M | None:
        """The open mode of this class."""
        return next((mode for mode in self.modes if isinstance(mode, kind)), None)

    def open_mode(self, mode: Mode) -> None:
        """Put a mode on top, in place of any other of its class."""
        for other in [each for each in self.modes if each.gives_way or type(each) is type(mode)]:
            self.close_mode(other)
        self.modes.append(mode)

    def close_mode(self, mode: Mode) -> None:
        if mode in self.modes:
            self.modes.remove(mode)
            self.drag = None
            mode.closed()

    def close_modes(self) -> None:
        for mode in self.modes[::-1]:
            self.close_mode(mode)

    def show_screen(self, screen: Screen | None) -> None:
        """Close every mode, and show this screen in the picture's place; or with None, the picture."""
        self.close_modes()
        before, self.screen, self.drag = self.screen, screen, None
        if before:
            before.closed()

    # Telling people

    def note(self, notice: str, seconds: float = 2) -> None:
        """Show a line for a moment."""
        self.notice = notice
        self.notice_shows.show(self.state.time, seconds)

    def report(self, problem: ViewerError | str) -> None:
        """Show a problem, and keep it for the terminal. Every message of the window passes through here."""
        if isinstance(problem, ModelError):
            self.models.failed.add(problem.args[0])
            before, self._state = self.state, self.models.without_failed(self.state)
            if before == self.state:  # The failed model is no longer in use.
                return
            problem = f"{problem}; going on with {FALLBACK}"
        self.messages.append(str(problem))
        self.note(str(problem), 4)

    def perform(self, action: Callable[[], object]) -> None:
        """Call `action`. Whatever it raises becomes one line, and the window goes on."""
        if isinstance(problem := attempt(action), ViewerError):
            self.report(problem)

    # Time

    def advance(self, now: float) -> None:
        """Let time pass, and take in what the background has done."""
        self._state = motion.glide(self.state, now)
        shown = self.loaded
        self.files.advance(now)
        self.tasks.collect()
        self._state = self.models.update(self.state, self.note)
        if not self.files.busy:  # A scan during a change to many files would find it half made.
            self.library.update(now)
        state = self.state
        magnified = (
            self.layout.keeps_view
            or keeps_width(state, self.loaded)
            or (state.keep_view and state.fit is not Fit.WHOLE)
        )
        prepare = self.preparing()
        self.document.update(now, None if magnified else state.size, prepare, self.files.busy)
        if not self.screen:
            enlarged = self.document.player and (state.goal.zoom > 1 or state.lens_on)
            self.document.play(now, prepare, self._enhancer(keeps_view=True) if enlarged else None)
        self.document.enhance_next(self._enhancer(state.keep_view or self.layout.keeps_view))
        if self.loaded and self.loaded is not shown:
            self._arrive(self.loaded)
        if self.state.changing != (now < self.document.changing_until):
            self._state = replace(self.state, changing=not self.state.changing)

    def due(self) -> float:
        """When `advance` will next have something to do, unless a job ends first."""
        now, player = self.state.time, self.document.player
        page = player.due if player and not self.screen else math.inf
        fades = min(self.notice_shows.due(now), self.controls.due(now))
        return min(self.document.due(now), self.files.due, page, fades)

    def preparing(self) -> Prepare | None:
        """A function with which a worker prepares a picture's first frame, from a snapshot of the view."""
        if self.composer is None:
            return None
        return partial(_on_first_frame, self.composer.prepare, self.state, self.layout)

    def _enhancer(self, keeps_view: bool) -> Enhancer | None:
        """What enhances a picture that is to show, in this view or its own. None if that is no use now.

        The picture on the screen comes first, so there is none while the view moves or a model works on it.
        """
        state, composer = self.state, self.composer
        busy = self.screen or self.drag or state.view != state.goal or self.models.share_made is not None
        plain = (
            self.layout.own_pixels or state.wireframe or self.gave_up or not any(map(enhances, state.methods))
        )
        if composer is None or busy or plain or any(map(is_loading, state.methods)):
            return None
        state = replace(state, changing=False) if state.changing else state
        view = (state.goal, state.lens if state.lens_on else None) if keeps_view else None
        key = (
            state.size,
            view,
            type(self.layout).__name__,
            tuple(choice(state, name) for name in state.methods),
        )
        return Enhancer(
            key,
            Priority.LONG if any(map(is_model, state.methods)) else Priority.AHEAD,
            partial(_on_first_frame, composer.enhance, state, self.layout),
            partial(_on_first_frame, composer.prepare, state, self.layout),
        )

    def _arrive(self, loaded: Loaded) -> None:
        before = self.state
        state = self.layout.arrived(before, loaded)
        if (state.method, state.left_method) != (before.method, before.left_method):
            self.note("this is not a sparse mesh, so it is drawn with ddt", 3)
        if before.entry is None and (asked := self.options.drawing.range):
            white = white_level(loaded.picture.pixels.dtype)
            state = replace(state, display_range=(asked[0] / white, asked[1] / white))
        while self._moves_before_picture:
            state = fitting.at_once(fitting.in_sight(self._moves_before_picture.pop(0)(state)))
        self._state = state


def _on_first_frame(work: Callable[[Frame], None], state: State, layout: Layout, loaded: Loaded) -> None:
    work(layout.frame(layout.arrived(state, loaded), loaded))
