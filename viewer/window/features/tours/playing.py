"""A tour in the window. The keys that step through files and pages step through its stops instead."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import partial
from pathlib import Path

from msgspec import structs

from viewer.window.actions import Action, fixed_key
from viewer.window.app import App
from viewer.window.background import Latest
from viewer.window.features.tours.detail import Detail
from viewer.window.features.tours.staging import Staging, paint_caption, seeks_detail
from viewer.window.features.tours.tour import Tour
from viewer.window.layers import Mode
from viewer.window.settings.chords import Chord, Key
from viewer.window.ui.canvas import Canvas, Spot
from viewer.window.view.state import State

_CATCHING_UP = 1  # seconds, for a move that the tour does not time: going back, or returning from elsewhere
_PLAYS_ON = ("fullscreen", "help", "inspector")  # Any other action takes the view from the tour.


class Pace(Enum):
    PLAYING = auto()
    STEPPING = auto()  # to one stop, to pause there
    PAUSED = auto()
    YIELDED = auto()  # paused, while the user controls the view


@dataclass
class _Leg:
    """The move to a stop, and the hold there."""

    stop: int
    seconds: float  # how long the move takes
    start: State | None = None  # where the move begins; None for the stop before
    clock: float = 0  # seconds of the move, and then of the hold, that have passed
    # We ask only once, or a file that cannot be shown would be requested endlessly.
    picture_asked_for: bool = False


class Playing(Mode):
    needs_one_picture = True

    def __init__(self, app: App, tour: Tour) -> None:
        self.tour = tour
        self._app = app
        self._leg = _Leg(0, seconds=0)
        self._pace = Pace.PLAYING
        self._ticked = math.inf  # when the leg's clock was last read; it starts at the first reading
        self._caption = ""
        self._details: Latest[Detail] = Latest(app.tasks)
        self._staged: tuple[object, Staging] | None = None  # what the staging was made for, and the staging

    # Input

    def action_for(self, chord: Chord, usual: Action | None) -> Action | None:
        # A presenter's clicker sends PageDown and PageUp, or the arrows, and F5.
        instead: dict[str, Callable[[], None]] = {
            **dict.fromkeys(["next_page", "next_file"], partial(self._step, 1)),
            **dict.fromkeys(["previous_page", "previous_file"], partial(self._step, -1)),
            **dict.fromkeys(["pause", "slideshow", "play_tour"], self.toggle),
            "first_file": partial(self._head_for, 0, _CATCHING_UP, Pace.STEPPING),
            "last_file": partial(self._head_for, len(self.tour.stops) - 1, _CATCHING_UP, Pace.STEPPING),
        }
        if chord == Chord(Key.SPACE):
            return fixed_key(self.toggle)
        if usual is None or usual.name in _PLAYS_ON:
            return usual
        if usual.name in instead:
            return fixed_key(instead[usual.name])
        return structs.replace(usual, run=partial(self._yield_to, usual))

    def escape(self) -> Callable[[], None] | None:
        return None if self._app.fullscreen else self._leave

    def needs_pointer(self) -> bool:
        return False

    def marks(self, canvas: Canvas) -> None:
        def pass_on(*_: object) -> bool:
            self._yield()
            return False

        canvas.add(Spot(canvas.window, click=pass_on, wheel=pass_on, grab=lambda *_: self._yield()))

    def panels(self, canvas: Canvas) -> None:
        paint_caption(canvas, self._caption)

    def closed(self) -> None:
        self._hand_over()

    # Playing, pausing and stepping

    def restart(self) -> None:
        self._head_for(0, _CATCHING_UP, Pace.PLAYING)

    def toggle(self) -> None:
        """Pause, or go on from whatever the window shows now. A tour that has ended starts again."""
        leg, app = self._leg, self._app
        if self._is_at_last_stop and self._time_left <= 0:
            self.restart()
        elif self._pace is Pace.PLAYING:
            self._pace = Pace.PAUSED
            app.note("paused", 1.2)
        elif self._pace is Pace.YIELDED:
            self._head_for(leg.stop, max(_CATCHING_UP, leg.seconds - leg.clock), Pace.PLAYING)
        else:
            self._pace, self._ticked = Pace.PLAYING, app.state.time
            app.notice_shows.hide()

    def _step(self, steps: int) -> None:
        """Go to the next stop or the one before, and wait there."""
        leg, stops = self._leg, self.tour.stops
        # A move that the tour began by itself, and has not finished, leads to the next stop already.
        on_the_way = steps == 1 and leg.clock < leg.seconds and self._pace is not Pace.STEPPING
        stop = leg.stop if on_the_way else leg.stop + steps
        stop = stop % len(stops) if self.tour.loop else max(0, min(len(stops) - 1, stop))
        onwards = on_the_way or (steps == 1 and stop != leg.stop)
        self._head_for(stop, stops[stop].seconds if onwards else _CATCHING_UP, Pace.STEPPING)

    def _head_for(self, stop: int, seconds: float, pace: Pace) -> None:
        state = self._app.state
        self._leg, self._pace, self._ticked = _Leg(stop, seconds, state), pace, state.time

    def _hand_over(self) -> None:
        """Leave the view to the person, where it is."""
        self._pace, self._caption = Pace.YIELDED, ""
        self._app.change(replace(self._app.state, wireframe=round(self._app.state.wireframe)))

    def _yield(self) -> None:
        if self._pace is not Pace.YIELDED:
            self._hand_over()
            self._app.note("Space resumes the tour")

    def _yield_to(self, action: Action) -> None:
        self._yield()
        action.run()

    def _leave(self) -> None:
        self._app.close_mode(self)
        self._app.note("left the tour", 1.2)

    # Time

    @property
    def _is_at_last_stop(self) -> bool:
        return self._leg.stop == len(self.tour.stops) - 1 and not self.tour.loop

    @property
    def _time_left(self) -> float:
        """The seconds that are left of the move and the hold."""
        return self._leg.seconds + self.tour.stops[self._leg.stop].hold - self._leg.clock

    def due(self) -> float:
        if self._pace in (Pace.PAUSED, Pace.YIELDED):
            return math.inf
        holding = self._pace is Pace.PLAYING and self._leg.clock >= self._leg.seconds
        return self._ticked + self._time_left if holding else self._ticked

    def advance(self, now: float) -> None:
        if self._pace in (Pace.PAUSED, Pace.YIELDED):
            return
        passed, self._ticked = max(0, now - self._ticked), now
        leg = self._leg
        if self._pace is Pace.PLAYING and passed >= self._time_left and not self._is_at_last_stop:
            if self._staging() is None:
                return
            passed -= self._time_left  # At most one stop is passed in a frame, so that each one shows.
            following = (leg.stop + 1) % len(self.tour.stops)
            leg = self._leg = _Leg(following, self.tour.stops[following].seconds)
        if (staging := self._staging()) is None:  # The clock waits for the picture.
            return
        leg.clock += passed
        if self._pace is Pace.STEPPING and leg.clock >= leg.seconds:
            leg.clock, self._pace = leg.seconds, Pace.PAUSED
        elif self._is_at_last_stop and self._time_left <= 0:
            self._pace = Pace.PAUSED
        share = leg.clock / leg.seconds if leg.seconds else 1
        app = self._app
        app.change(app.models.without_failed(staging.on_the_way(app.state, leg.stop, share, leg.start)))
        self._caption = self.tour.stops[leg.stop].caption

    def _staging(self) -> Staging | None:
        """The Staging for the leg; None until its picture shows, and any search for detail has ended."""
        app, tour, leg = self._app, self.tour, self._leg
        if (picture := tour.stops[leg.stop].picture) and not leg.picture_asked_for:
            leg.picture_asked_for = True
            self._go_to(picture)
        loaded = app.loaded
        if not (loaded and app.document.settled and app.document.has_shown):
            return None
        detail = None
        if seeks_detail(tour):
            detail = self._details.get(
                loaded.key._replace(page=None), partial(Detail, loaded.scene), stand_in=False
            )
            if detail is None:
                return None
        if self._staged is None or self._staged[0] != (tour, detail):
            self._staged = (tour, detail), Staging(tour, detail)
        return self._staged[1]

    def _go_to(self, picture: Path) -> None:
        library = self._app.library
        paths = [entry.source.path and os.path.abspath(entry.source.path) for entry in library.entries]
        if os.path.abspath(picture) in paths:
            library.go(paths.index(os.path.abspath(picture)))
        else:
            self._app.report(f"{picture}: the tour's picture is no longer in the list")
