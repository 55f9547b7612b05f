"""The window without glfw: input and the time go in, and what to show comes out."""

import importlib
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from viewer.core.errors import ViewerError
from viewer.core.pixels import Size
from viewer.core.text import printable
from viewer.core.workers import Batch, Lane
from viewer.methods.table import short_name
from viewer.rendering.gpu.shapes import Shape
from viewer.window.actions.methods import chosen_by_best
from viewer.window.app import App
from viewer.window.browsing.document import Document
from viewer.window.drawing.frame import Frame
from viewer.window.input.keyboard import Keyboard
from viewer.window.input.mouse import Mouse
from viewer.window.modes import notices
from viewer.window.modes.stack import ModeStack
from viewer.window.options import Options
from viewer.window.pairing import Pairing
from viewer.window.state import fitting, gallery, touring
from viewer.window.state.display import zoom_text
from viewer.window.state.pointer import STILL
from viewer.window.state.state import State, Touring

_HINT = 2.5  # seconds


class Controller:
    def __init__(self, options: Options, document: Document) -> None:
        self.options = options
        self.app = App(options.first_state(), options.settings, document, options.background)
        self.app.messages += options.against.picture.warnings if options.against else ()
        self.modes = ModeStack(self.app, options.sample)
        self.keyboard = Keyboard(self.app, self.modes)
        self.mouse = Mouse(self.app, self.modes)
        self._font_search = Batch(document.tasks, lane=Lane.IO)
        self._pairing = Pairing(self.app, options.pairs) if options.pairs else None
        self._hinting = options.settings.hint and not options.tour.stops

    @property
    def pointer_shown(self) -> bool:
        state = self.app.state
        watching = (state.fullscreen or state.slideshow) and all(
            isinstance(mode, Touring) for mode in state.modes
        )
        pointing = state.drag or state.inspector or state.time < state.pointer_moved_at + STILL
        return bool(pointing or not watching)

    @property
    def moving(self) -> bool:
        state = self.app.state
        scrolling = state.gallery is not None and state.gallery.scroll != state.gallery.goal
        gliding = state.view != state.goal or state.relief != state.relief_goal
        return gliding or scrolling or self.keyboard.moving

    def take_over(self) -> None:
        """End the hint. Call before each key, button and turn of the wheel."""
        self.app.change(replace(self.app.state, hint_until=-math.inf))
        self._hinting = False

    def resize(self, size: Size, ui_scale: float) -> None:
        state = self.app.state
        if min(size) > 0 and (size, ui_scale) != (state.size, state.ui_scale):  # Minimised is 0x0.
            state = fitting.resized(replace(state, ui_scale=ui_scale), size)
            self.app.change(
                gallery.laid_out_again(fitting.in_sight(state) if self.app.document.has_shown else state)
            )

    def wake_up(self, now: float) -> None:
        """Call before new events: time spent at rest must not count towards the motion that they start."""
        if not self.moving:
            self.app.change(replace(self.app.state, time=now))

    def advance(self, now: float) -> None:
        app = self.app
        self.keyboard.advance(now)
        app.advance(now)
        self.modes.advance(now)
        if self._pairing:
            self._pairing.advance()

    def rest(self) -> float:
        """The seconds for which nothing will change, unless there is input or a job ends."""
        state = self.app.state
        due = min(self.app.due(), notices.due(self.app), touring.due(state))
        return 0 if self.moving else max(0, due - state.time)

    def frame(self) -> Frame:
        return self.modes.top.frame()

    def shapes(self) -> tuple[Shape, ...]:
        """What lies over the frame. Fonts for any letters that it lacks are sought in the background."""
        if shapes := tuple(self.modes.top.shapes()):
            from viewer.window.drawing.overlays import fonts

            self._font_search.finished()
            self._font_search.want({None: fonts.search} if fonts.lacking else {})
        return shapes

    def drawn(self, now: float) -> None:
        """Note that the last frame and its shapes reached the screen at `now`."""
        app = self.app
        if app.loaded and not app.document.has_shown:  # Nothing competes with the first picture.
            text = partial(importlib.import_module, "viewer.window.drawing.overlays.labels")
            app.tasks.run(text, self._start_hint)
        app.document.drawn()
        app.files.drawn(self.modes.top.targets(), now)

    def title(self) -> str:
        app = self.app
        entry, player, count = app.entry, app.document.player, len(app.library.entries)
        if entry is None:
            return "ddtview"
        name = printable(app.library.title_of(entry)) + f" ({app.index + 1}/{count})" * (count > 1)
        if app.state.gallery:
            facts = ["gallery"]
        elif app.loaded and app.loaded.entry is entry:
            facts = _facts(app.state)
            if app.state.method == "best" and (chosen := chosen_by_best(app)):
                facts[-1] += f" ({chosen})"
            if player and not player.playing:
                kind = "frame" if app.loaded.picture.animated else "page"
                name += f" ({kind} {player.page + 1}/{player.pages})"
            if app.loaded.picture.layer:
                name += f" [{printable(app.loaded.picture.layer)}]"
        else:
            facts = ["unreadable" if app.document.settled else "loading"]
        return " - ".join([name, *facts, "ddtview"])

    def pass_on_messages(self, say: Callable[[str], None]) -> None:
        """Give new messages to `say`; but raise the last, if no picture has been shown or ever will be."""
        app = self.app
        messages, app.messages = app.messages, []
        hopeless = messages and app.document.settled and not (app.loaded or app.document.has_shown)
        for message in messages[:-1] if hopeless else messages:
            say(message)
        if hopeless:
            raise ViewerError(messages[-1])

    def _start_hint(self, _: object) -> None:
        if self._hinting:
            self.app.change(replace(self.app.state, hint_until=self.app.state.time + _HINT))


def _facts(state: State) -> list[str]:
    """The picture's size, the zoom and the method."""
    method = printable(" | ".join(map(short_name, [*[state.left_method] * state.split, state.method])))
    return ["{}x{}".format(*state.picture), zoom_text(state), method]
