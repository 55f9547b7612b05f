"""The window without glfw: input and the time go in, and what to show comes out."""

import importlib
import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from viewer.core.errors import ViewerError
from viewer.core.geometry import Point
from viewer.core.pixels import Size
from viewer.core.text import printable
from viewer.core.view import Lens
from viewer.rendering.appearance import CLEAR, Colour
from viewer.rendering.gpu.shapes import Shape
from viewer.window.browsing.browser import Browser
from viewer.window.browsing.items import Loaded
from viewer.window.drawing.frame import Frame
from viewer.window.drawing.overlays.arrows import STILL
from viewer.window.drawing.overlays.overlay import Overlay
from viewer.window.input.dispatch import Dispatcher
from viewer.window.input.keyboard import Keyboard
from viewer.window.input.mouse import Mouse
from viewer.window.options import Options
from viewer.window.state import comparing, fitting, gallery
from viewer.window.state.state import Comparison, Fit, State
from viewer.window.viewer import Viewer

if TYPE_CHECKING:
    from viewer.window.drawing.composer import Composer

_HINT = 2.5  # seconds
_BEHIND_GALLERY: Colour = (0.07, 0.075, 0.09, 1)


class _Tour(NamedTuple):
    began: float
    focus: Point


class Controller:
    def __init__(self, options: Options, wake: Callable[[], None], browser: Browser | None = None) -> None:
        self.options = options
        self.viewer = Viewer(
            options.listing,
            _first_state(options),
            options.settings,
            browser or options.start_browser(wake),
            wake,
        )
        self.viewer.first_range = options.range
        self.viewer.slideshow = options.slideshow
        if options.against:
            self.viewer.reference = options.against
            self.viewer.state = comparing.showing(self.viewer.state, Comparison.WIPE)
            self.viewer.messages += options.against.picture.warnings
        self.dispatcher = Dispatcher(self.viewer)
        self.keyboard = Keyboard(self.viewer, self.dispatcher)
        self.mouse = Mouse(self.viewer, self.dispatcher)
        self.overlay = Overlay(self.viewer, options.sample)
        self._touring = options.tour
        self._tour: _Tour | None = None
        self._caption = ""
        self._hinting = options.settings.hint and not options.tour

    @property
    def pointer_shown(self) -> bool:
        state = self.viewer.state
        watching = (state.fullscreen or self.viewer.slideshow) and not (state.gallery or state.menu)
        pointing = state.drag or state.inspector or state.time < state.pointer_moved_at + STILL
        return bool(pointing or not watching)

    def take_over(self) -> None:
        """A key, a button or the wheel ends the hint, and the tour where it is."""
        state = replace(self.viewer.state, hint_until=-math.inf)
        self.viewer.state = replace(state, wireframe=round(state.wireframe))
        self._hinting = False
        self._touring = False
        self._caption = ""

    def resize(self, size: Size, ui_scale: float) -> None:
        state = self.viewer.state
        if min(size) <= 0 or (size, ui_scale) == (state.size, state.ui_scale):  # Minimised is 0x0.
            return
        state = fitting.resized(replace(state, ui_scale=ui_scale), size)
        self.viewer.state = gallery.laid_out_again(
            fitting.in_sight(state) if self.viewer.has_shown else state
        )

    def wake_up(self, now: float) -> None:
        """Before new events: time spent at rest must not count towards the motion that they start."""
        if not self.moving:
            self.viewer.state = replace(self.viewer.state, time=now)

    def advance(self, now: float) -> None:
        viewer = self.viewer
        self.keyboard.advance(now)
        viewer.advance(now)
        if self._touring and viewer.loaded and viewer.seen:
            from viewer.window.demo import tour

            self._tour = self._tour or _Tour(now, tour.find_focus(viewer.loaded))
            viewer.state, self._caption = tour.at(viewer.state, self._tour.focus, now - self._tour.began)

    @property
    def moving(self) -> bool:
        state = self.viewer.state
        scrolling = state.gallery is not None and state.gallery.scroll != state.gallery.goal
        return state.view != state.goal or scrolling or self.keyboard.moving or self._touring

    def rest(self) -> float:
        """The seconds for which nothing will change, unless there is input or a job ends."""
        due = min(self.viewer.due(), self.overlay.due())
        return 0 if self.moving else max(0, due - self.viewer.state.time)

    def frame(self) -> Frame:
        state = self.viewer.state
        if state.gallery:
            return Frame.of(state, None, _BEHIND_GALLERY)
        return Frame.of(state, self.viewer.loaded, self.options.background, self.viewer.reference)

    def frame_for(self, loaded: Loaded) -> Frame:
        """The frame that would show, were this the open picture. It changes nothing: any thread may ask."""
        viewer = self.viewer
        return Frame.of(viewer.state_for(loaded), loaded, self.options.background, viewer.reference)

    def shapes(self) -> tuple[Shape, ...]:
        """What lies over the frame."""
        return self.overlay.shapes(self.dispatcher.keymap, self._caption)

    def save_views(self, composer: "Composer") -> None:
        """Each as the window showed it, at the picture's depth and with its alpha, and any divider."""
        background = self.options.background
        while self.viewer.views_to_save:
            from viewer.window.drawing.overlays.labels import divider

            state, loaded, reference, save = self.viewer.views_to_save.pop(0)
            frame = Frame.of(state, loaded, background, reference)
            if frame.gain is None:
                frame = replace(
                    frame, appearance=replace(frame.appearance, background=background or CLEAR, checker=0)
                )
            alpha = frame.gain is None and any(pane.scene.has_alpha for pane in frame.panes)
            shapes = divider(state, loaded, reference)
            save(composer.pixels(frame, shapes, 4 if alpha else 3, loaded.scene.stored.dtype))

    def drawn(self) -> None:
        """The last frame and its shapes are on the screen."""
        viewer = self.viewer
        state = self.viewer.state
        if state.gallery:
            visible = gallery.GalleryLayout.of(state).visible(state.gallery.files, state.gallery.scroll)
            items = (viewer.browser.items[index] for index in visible)
            viewer.on_screen = [item for item in items if item in viewer.thumbnails.ready]
            return
        if viewer.loaded and not viewer.browser.looks_ahead:  # Nothing competes with the first picture.
            viewer.browser.looks_ahead = True
            viewer.tasks.run(_prepare_text, self._start_hint)
        viewer.seen = viewer.browser.shown
        viewer.has_shown |= viewer.loaded is not None
        hidden = state.comparison is Comparison.REFERENCE
        viewer.on_screen = [viewer.loaded.item] if viewer.loaded and not hidden else []

    def title(self) -> str:
        viewer = self.viewer
        item = viewer.item
        player = viewer.player
        count = len(viewer.browser.items)
        if item is None:
            return "ddtview"
        name = printable(item.name) + f" ({viewer.index + 1}/{count})" * (count > 1)
        if viewer.state.gallery:
            facts = ["gallery"]
        elif player and player.first.item is item:
            facts = _facts(viewer.state)
            if player.pages > 1 and not player.playing:
                kind = "frame" if player.first.picture.animated else "page"
                name += f" ({kind} {player.page + 1}/{player.pages})"
        else:
            facts = ["unreadable" if viewer.browser.settled else "loading"]
        return " - ".join([name, *facts, "ddtview"])

    def pass_on_messages(self, say: Callable[[str], None]) -> None:
        """Raises the last of them, if no picture has been shown or ever will be."""
        viewer = self.viewer
        messages = viewer.messages
        viewer.messages = []
        hopeless = messages and viewer.browser.settled and not (viewer.browser.shown or viewer.has_shown)
        for message in messages[:-1] if hopeless else messages:
            say(message)
        if hopeless:
            raise ViewerError(messages[-1])

    def close(self) -> None:
        self.overlay.close()
        self.viewer.close()

    def _start_hint(self, _: None) -> None:
        if self._hinting:
            self.viewer.state = replace(self.viewer.state, hint_until=self.viewer.state.time + _HINT)


def _prepare_text() -> None:
    importlib.import_module("viewer.window.drawing.overlays.labels")


def _facts(state: State) -> list[str]:
    """The picture's size, the zoom and the method."""
    zoom = state.goal.zoom * 100
    method = f"{state.left_method} | {state.method}" if state.split else state.method
    return ["{}x{}".format(*state.picture), f"{zoom:.0f}%" if zoom >= 10 else f"{zoom:.2g}%", method]


def _first_state(options: Options) -> State:
    settings = options.settings
    view = replace(options.view, lens=None)
    return State(
        fullscreen=settings.fullscreen,
        view=view,
        goal=view,
        fit=Fit.WHOLE if options.fit else Fit.NONE,
        largest_fit=settings.enlarge,
        keep_view=settings.keep_view,
        lens=options.view.lens or Lens(0, 0, settings.lens_radius, settings.lens_power),
        lens_on=options.view.lens is not None,
        method=settings.method,
        left_method=options.split or "bilinear",
        divider=0.5 if options.split else None,
        exposure=options.exposure,
    )
