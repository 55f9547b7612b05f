"""A tour in the window. The keys that step through files and pages step through its stops instead."""

import os
import weakref
from dataclasses import replace
from functools import partial
from pathlib import Path

from viewer.core.geometry import Point
from viewer.window.actions.action import Action, change
from viewer.window.actions.keymap import backs_out
from viewer.window.app import App
from viewer.window.demo.detail import Detail
from viewer.window.demo.staging import Staging, seeks_detail
from viewer.window.measuring.latest import Latest
from viewer.window.modes.mode import Mode
from viewer.window.settings.chords import Chord, Key
from viewer.window.state import touring
from viewer.window.state.state import Pace, Touring, with_mode

_PAUSE = change("play_tour", "pause or resume the tour", "", touring.toggled)
_LEAVE = change("leave_tour", "leave the tour", "", touring.left)
_NEXT = change("next_stop", "next stop", "", lambda state: touring.stepped(state, 1))
_PREVIOUS = change("previous_stop", "previous stop", "", lambda state: touring.stepped(state, -1))
# By the usual action of a key. A presenter's clicker sends PageDown and PageUp, or the arrows, and F5.
_INSTEAD = {
    **dict.fromkeys(["next_page", "next_file"], _NEXT),
    **dict.fromkeys(["previous_page", "previous_file"], _PREVIOUS),
    **dict.fromkeys(["pause", "slideshow", "play_tour"], _PAUSE),
    "first_file": change("first_stop", "first stop", "", lambda state: touring.jumped(state, 0)),
    "last_file": change("last_stop", "last stop", "", lambda state: touring.jumped(state, -1)),
}
_PLAYS_ON = ("fullscreen", "back_out", "help", "inspector")


class TouringMode(Mode):
    def __init__(self, app: App, below: Mode) -> None:
        super().__init__(app, below)
        self._details: Latest[Detail] = Latest(app.tasks)
        self._staged: tuple[object, Staging] | None = None  # and what it was made for
        self._asked: object = None  # the move whose picture the Library was last sent to

    def action_for(self, chord: Chord) -> Action | None:
        if backs_out(chord, self.keymap) and not self.app.state.fullscreen:
            return _LEAVE
        action = self.below.action_for(chord)
        if chord == Chord(Key.SPACE):
            return _PAUSE
        if action is None or action.name in _PLAYS_ON:
            return action
        return _INSTEAD.get(action.name) or replace(action, run=partial(self._yield_to, action))

    def click(self, chord: Chord, at: Point) -> bool:
        self._yield()
        return self.below.click(chord, at)

    def wheel(self, notch: Chord, steps: float) -> bool:
        self._yield()
        return self.below.wheel(notch, steps)

    def move(self, start: Point, end: Point) -> None:
        if self.app.state.drag:
            self._yield()
        self.below.move(start, end)

    def advance(self, now: float) -> None:
        self.below.advance(now)
        app = self.app
        place = app.state.mode(Touring)
        if place is None or place.pace in (Pace.PAUSED, Pace.YIELDED):
            return
        later = touring.ticked(app.state, place, now)
        if not (staging := self._staging_for(later)):  # The tour's clock waits for the picture.
            waiting = place._replace(ticked=now) if later.stop == place.stop else later._replace(clock=0)
            app.change(with_mode(app.state, waiting))
            return
        time = later.clock / later.seconds if later.seconds else 1
        app.change(with_mode(staging.on_the_way(app.state, later.stop, time, later.start), later))

    def _staging_for(self, place: Touring) -> Staging | None:
        """The Staging for a stop; None until its picture shows, and any search for detail has ended."""
        app = self.app
        tour = app.state.tour
        if (picture := tour.stops[place.stop].picture) and self._asked != (
            move := (place.stop, id(place.start))
        ):
            self._asked = move  # Once only, or a file that cannot be shown would be asked for for ever.
            self._go_to(picture)
        loaded = app.loaded
        if not (loaded and app.document.settled and app.document.has_shown):
            return None
        detail = None
        if seeks_detail(tour):
            key = (weakref.ref(loaded.entry), loaded.stamp)
            if not (detail := self._details.get(key, partial(Detail, loaded.scene), stand_in=False)):
                return None
        if self._staged is None or self._staged[0] != (tour, detail):
            self._staged = (tour, detail), Staging(tour, detail)
        return self._staged[1]

    def _go_to(self, picture: Path) -> None:
        library = self.app.library
        paths = [entry.source.path and os.path.abspath(entry.source.path) for entry in library.entries]
        if os.path.abspath(picture) in paths:
            library.go(paths.index(os.path.abspath(picture)))
        else:
            self.app.report(f"{picture}: the tour's picture is no longer in the list")

    def _yield(self) -> None:
        before = self.app.state
        self.app.change(touring.yielded(before))
        if self.app.state is not before:
            self.app.note("Space resumes the tour", 2)

    def _yield_to(self, action: Action, app: App) -> None:
        self._yield()
        action.run(app)
