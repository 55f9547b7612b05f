"""The viewer without its window: events and the time go in; a Frame, a title and requests come out."""

import math
from collections.abc import Callable, Hashable
from dataclasses import replace

from viewer.core.geometry import Point
from viewer.core.pixels import Size, white_level
from viewer.core.view import Lens, View
from viewer.window.browsing.browser import POLL, Browser
from viewer.window.browsing.items import Loaded
from viewer.window.browsing.player import Player
from viewer.window.demo import tour
from viewer.window.frame import Frame
from viewer.window.input import motion
from viewer.window.input.commands import COMMANDS
from viewer.window.input.keyboard import Keyboard
from viewer.window.options import Options
from viewer.window.overlays import overlay
from viewer.window.state import State, noting


class Controller:
    def __init__(self, options: Options, wake: Callable[[], None]) -> None:
        self.options = options
        self.state = _first_state(options)
        self.keyboard = Keyboard(options.settings.keys)
        self.browser: Browser = Browser(round(options.settings.memory_mb * 2**20), options.max_pixels, wake)
        self.player: Player | None = None
        self.requests: list[str] = []  # commands that need the real window, for it to take away
        self.messages: list[str] = []  # about files, for the terminal as well
        self.slideshow = options.slideshow
        self.seen: Loaded | None = None  # the last picture that was drawn
        self.slide_shown_at = 0.0
        self._wake = wake
        self._touring = options.tour
        self._tour: tuple[float, Point] | None = None  # when it began, and its focus
        self._caption: overlay.Label | None = None
        self.browser.open(options.items, options.index, options.only)

    @property
    def loaded(self) -> Loaded | None:
        return self.player.shown if self.player else None

    def key(self, key: str, code: Hashable, repeat: bool = False) -> None:
        self.take_over()
        action = self.keyboard.press(key, code, repeat, self.state.time)
        if action is None:
            return
        if action.change:
            self.state = action.change(self.state)
        elif action.move:
            self._move(action.move(self.state, 1))
        elif action.name in COMMANDS:
            COMMANDS[action.name](self, repeat)
        else:
            self.requests.append(action.name)

    def take_over(self) -> None:
        """End the tour where it is."""
        if self._touring:
            self._touring, self._caption = False, None
            self.state = replace(self.state, wireframe=round(self.state.wireframe))

    def resize(self, size: Size, ui_scale: float) -> None:
        if min(size) > 0 and (size, ui_scale) != (self.state.size, self.state.ui_scale):  # Minimised is 0x0.
            self.state = motion.refitted(replace(self.state, size=size, ui_scale=ui_scale))

    def report(self, message: str) -> None:
        self.messages.append(message)
        self.state = noting(self.state, message, 4)

    def wake_up(self, now: float) -> None:
        """Before new events: time spent at rest must not count towards the motion that they start."""
        if not self._moving:
            self.state = replace(self.state, time=now)

    def advance(self, now: float) -> None:
        self._move(self.keyboard.advance(self.state, now))
        self.state = replace(motion.glide(self.state, now - self.state.time), time=now)
        if now >= self._next_slide:
            self.slide_shown_at = now
            self.browser.go(self.browser.index + 1, 1)
        self.browser.update(now)
        self._follow_browser(now)
        if self._touring and self.loaded and self.seen:
            self._tour = self._tour or (now, tour.find_focus(self.loaded))
            self.state, self._caption = tour.at(self.state, self._tour[1], now - self._tour[0])

    def rest(self) -> float:
        """The seconds for which nothing will change, unless there is input or a job ends."""
        now, until = self.state.time, self.state.notice_until
        fading = until - overlay.FADE if until > now else math.inf
        due = min(now + POLL, fading, self._next_slide, self.player.due if self.player else math.inf)
        return 0 if self._moving else max(0, due - now)

    def frame(self) -> Frame:
        labels = overlay.labels(self.state, self.loaded, self.options.settings.keys)
        labels += (self._caption,) if self._caption else ()
        return Frame.of(self.state, self.loaded, self.options.background, labels)

    def drawn(self) -> None:
        """The last `frame` is on the screen."""
        self.seen = self.browser.shown
        self.browser.looks_ahead = self.seen is not None

    def title(self) -> str:
        browser, player = self.browser, self.player
        item = browser.items[browser.index]
        places = [f"{browser.index + 1}/{len(browser.items)}"] if len(browser.items) > 1 else []
        if not (player and player.first.item is item):
            return overlay.title(item.name, places, ["unreadable" if browser.settled else "loading"])
        if player.pages > 1 and not player.playing:
            places.append(
                f"{'frame' if player.first.picture.animated else 'page'} {player.page + 1}/{player.pages}"
            )
        return overlay.title(item.name, places, overlay.facts(self.state))

    def close(self) -> None:
        self.browser.close()
        if self.player:
            self.player.close()

    @property
    def _moving(self) -> bool:
        return self.state.view != self.state.goal or bool(self.keyboard.held) or self._touring

    @property
    def _next_slide(self) -> float:
        showing = self.slideshow and self.browser.settled and len(self.browser.items) > 1
        return self.slide_shown_at + self.options.settings.slideshow_seconds if showing else math.inf

    def _move(self, state: State) -> None:
        if state.levels != self.state.levels and self.loaded:
            state = noting(state, overlay.range_text(state, self.loaded))
        self.state = state

    def _follow_browser(self, now: float) -> None:
        before, shown = self.loaded, self.browser.shown
        if shown and not (self.player and self.player.first is shown):
            self.player = Player(shown, self.options.max_pixels, self._wake, after=self.player)
            self.slide_shown_at = now
        if self.player:
            self.player.update(now)
        if self.loaded and self.loaded is not before:
            self.state = _showing(self.state, self.loaded, before, self.options)
        for messages in (self.browser.messages, self.player.messages if self.player else []):
            while messages:
                self.report(messages.pop(0))


def _first_state(options: Options) -> State:
    settings, view = options.settings, replace(options.view, lens=None)
    return State(
        view=view,
        goal=view,
        fitted=options.fit,
        keep_view=settings.keep_view,
        lens=options.view.lens or Lens(0, 0, settings.lens_radius, settings.lens_power),
        lens_on=options.view.lens is not None,
        method=settings.method,
        left_method=options.split or "bilinear",
        divider=0.5 if options.split else None,
        exposure=options.exposure,
    )


def _showing(state: State, loaded: Loaded, before: Loaded | None, options: Options) -> State:
    """The state for a new picture. The view and tone stay for the same file, or if they are to be kept."""
    levels = loaded.picture.display_range
    if before is None:
        if options.range:
            white = white_level(loaded.picture.pixels.dtype)
            levels = options.range[0] / white, options.range[1] / white
    elif before.item is not loaded.item and not state.keep_view:
        state = replace(state, goal=View(), fitted=True, exposure=0)
    elif state.levels != before.picture.display_range:
        levels = state.levels
    changed = before is None or before.item is not loaded.item or before.size != loaded.size
    state = replace(state, picture=loaded.size, levels=levels)
    return motion.refitted(state) if changed else state
