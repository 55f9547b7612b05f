"""The window without glfw: input and the time go in, and what to show comes out."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from viewer.core.errors import ViewerError
from viewer.core.pixels import Size
from viewer.core.text import printable
from viewer.core.workers import Batch, Lane
from viewer.methods.table import short_name
from viewer.rendering.gpu.shapes import Shape
from viewer.window.actions import Action, fixed_key
from viewer.window.app import App
from viewer.window.feature import Feature
from viewer.window.files.file_ops import Seen
from viewer.window.input.keyboard import Keyboard
from viewer.window.input.mouse import Mouse
from viewer.window.keymap import Keymap
from viewer.window.layers import WindowLayer
from viewer.window.library.entries import Entry
from viewer.window.settings.chords import Chord, Key
from viewer.window.ui.canvas import Canvas, Spot
from viewer.window.ui.rect import BOTTOM, TOP_LEFT, TOP_RIGHT
from viewer.window.ui.widgets import tag
from viewer.window.view import fitting

_F = TypeVar("_F", bound=Feature)


class Controller:
    def __init__(self, app: App, features: Iterable[Callable[[App], Feature]]) -> None:
        """Raises ViewerError if the settings give keys to an action that no feature has."""
        self.app = app
        self.features = [make(app) for make in features]
        app.picture_keymap = Keymap.of(
            [group for each in self.features for group in each.actions()], app.settings
        )
        app.badges = lambda entry: [badge for each in self.features if (badge := each.badge(entry))]
        self.keyboard = Keyboard(app, self.send)
        self.mouse = Mouse(app, self.send, self.paint)
        self._font_search = Batch(app.tasks, lane=Lane.IO)

    def feature(self, kind: type[_F]) -> _F:
        return next(feature for feature in self.features if isinstance(feature, kind))

    # Input

    def send(self, chord: Chord, repeat: bool = False) -> Action | None:
        """Run the chord's action and return it, if there is one. `repeat` is for a key that is held."""
        action = self._action_for(chord)
        if action is None or (repeat and not action.repeats()):
            return None
        self.app.perform(action.run)
        return action

    def drop(self, paths: Sequence[str]) -> None:
        for feature in self.features:
            feature.dropped(paths)

    def resize(self, size: Size, screen_scale: float) -> None:
        app = self.app
        ui_scale = screen_scale * app.settings.ui_scale
        if min(size) > 0 and (size, ui_scale) != (app.state.size, app.state.ui_scale):  # Minimised is 0x0.
            state = fitting.resized(replace(app.state, ui_scale=ui_scale), size)
            app.change(fitting.in_sight(state) if app.document.has_shown else state)

    def _action_for(self, chord: Chord) -> Action | None:
        action = self.app.keymap.action(chord)
        features, modes = self._features_in_view(), self._open_modes()
        if chord == Chord(Key.ESCAPE) and (action is None or action.name == "quit"):
            for layer in (*reversed(self.app.modes), *features):
                if back_out := layer.escape():
                    return fixed_key(back_out)
        for layer in (*features, *modes):
            action = layer.action_for(chord, action)
        return action

    # Time

    def wake_up(self, now: float) -> None:
        """Call before new events: time spent at rest must not count towards the motion that they start."""
        if not self.moving:
            self.app.change(replace(self.app.state, time=now))

    def advance(self, now: float) -> None:
        app = self.app
        self.keyboard.advance(now)
        before = app.loaded
        app.advance(now)
        if app.loaded and app.loaded is not before:
            for feature in self.features:
                feature.arrived(app.loaded, before)
        for layer in (*self.features, *self._open_modes()):
            layer.advance(now)

    @property
    def moving(self) -> bool:
        state = self.app.state
        return state.view != state.goal or state.relief != state.relief_goal or self.keyboard.moving

    def rest(self) -> float:
        """The seconds for which nothing will change, unless there is input or a job ends."""
        if self.moving:
            return 0
        due = min(self.app.due(), *(layer.due() for layer in (*self.features, *self._open_modes())))
        return max(0, due - self.app.state.time)

    @property
    def quitting(self) -> bool:
        return self.app.wants_to_quit and not any(feature.delays_quitting() for feature in self.features)

    def close(self) -> None:
        for feature in self.features:
            feature.close()
        self.app.tasks.close()

    # Output

    def paint(self) -> Canvas:
        """All that lies over the frame."""
        app, state = self.app, self.app.state
        canvas = Canvas(state.size, state.ui_scale, None if app.drag else state.pointer)
        pointer, features, modes = canvas.pointer, self._features_in_view(), self._open_modes()
        if any(mode.modal for mode in app.modes):
            canvas.pointer = None
        for layer in (*features, *modes):
            layer.marks(canvas)
        for layer in features:
            layer.panels(canvas)
        if not app.screen and app.document.has_shown:
            self._paint_status(canvas)
        for mode in app.modes:
            if mode.modal:
                canvas.add(Spot(canvas.window, solid=True, wheel=lambda *_: True))
                canvas.pointer = pointer
            mode.panels(canvas)
        for tooltip, at in canvas.tooltips:
            canvas.place(tooltip, at, BOTTOM)
        if opacity := app.notice_shows.opacity(state.time):
            with canvas.faded(opacity):
                canvas.dock(tag(app.notice, lines=3), TOP_LEFT)
        return canvas

    def shapes(self) -> tuple[Shape, ...]:
        """What to draw over the frame. Fonts for any letters that it lacks are sought in the background."""
        canvas = self.mouse.on_screen = self.paint()
        if canvas.shapes:
            from viewer.window.ui import fonts

            self._font_search.finished()
            self._font_search.want({None: fonts.search} if fonts.lacking else {})
        return tuple(canvas.shapes)

    def drawn(self, now: float) -> None:
        """Note that the last frame and its shapes reached the screen at `now`."""
        self.app.document.drawn()
        self.app.files.drawn(self._targets(), now)

    @property
    def pointer_shown(self) -> bool:
        app = self.app
        if not (app.fullscreen or app.presenting) or app.drag or app.controls.opacity(app.state.time):
            return True
        return any(layer.needs_pointer() for layer in (*self.features, *self._open_modes()))

    def title(self) -> str:
        app = self.app
        entry, count = app.entry, len(app.library.entries)
        if entry is None:
            return "ddtview"
        name = app.library.title_of(entry)
        if count > 1:
            name += f" ({app.index + 1}/{count})"
        if app.screen:
            parts = [name, app.screen.title]
        elif app.loaded and app.loaded.entry is entry:
            parts = [name + self._page_words(), *self._view_words()]
        else:
            parts = [name, "unreadable" if app.document.settled else "loading"]
        return printable(" - ".join([*parts, "ddtview"]))

    def pass_on_messages(self, say: Callable[[str], None]) -> None:
        """Give new messages to `say`; but raise the last, if no picture has been shown or ever will be."""
        app = self.app
        messages, app.messages = app.messages, []
        hopeless = messages and app.document.settled and not (app.loaded or app.document.has_shown)
        for message in messages[:-1] if hopeless else messages:
            say(message)
        if hopeless:
            raise ViewerError(messages[-1])

    def _features_in_view(self) -> list[Feature]:
        return [each for each in self.features if each.anywhere] if self.app.screen else self.features

    def _open_modes(self) -> list[WindowLayer]:
        app = self.app
        return [app.screen, *app.modes] if app.screen else list(app.modes)

    def _paint_status(self, canvas: Canvas) -> None:
        if parts := [words for feature in self.features if (words := feature.status())]:
            canvas.dock(tag("  ·  ".join(parts)), TOP_RIGHT, optional=True)

    def _targets(self) -> Mapping[Entry, Seen]:
        app, loaded = self.app, self.app.loaded
        if app.screen:
            return app.screen.targets()
        if loaded is None or app.layout.front(loaded) is not loaded:
            return {}
        return {loaded.entry: Seen(loaded.stamp, app.library.listing.partners.get(loaded.entry))}

    def _page_words(self) -> str:
        loaded, player = self.app.loaded, self.app.document.player
        assert loaded
        words = ""
        if player and not player.playing:
            words = f" ({'frame' if loaded.picture.animated else 'page'} {player.page + 1}/{player.pages})"
        return f"{words} [{loaded.picture.layer}]" if loaded.picture.layer else words

    def _view_words(self) -> list[str]:
        """The picture's size, the zoom and the method."""
        state = self.app.state
        methods = " | ".join(map(short_name, state.methods))
        if state.method == "best" and (drawn := self.app.what_is_drawn()):
            methods += f" ({drawn})"
        return ["{}x{}".format(*state.picture), state.zoom_text, methods]
