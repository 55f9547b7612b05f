"""Tours: lists of stops, which are made and played in the window, or recorded as a video.

Start at tour.py. tour_file.py reads and writes the format, staging.py makes a State of each stop, playing.py
plays them in the window, and recording.py records them.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from viewer.window.actions import Action, Group, Topic
from viewer.window.feature import Feature

if TYPE_CHECKING:
    from viewer.window.features.tours.tour import Tour

_EMPTY = "the tour has no stops yet"


class Tours(Feature):
    tour: "Tour | None" = None

    def actions(self) -> Iterator[Group]:
        yield Group(
            Topic.TOUR,
            Action("add_stop", "Add the view as a stop", "K", self._add_stop),
            Action("play_tour", "Play or pause the tour", "P", self._toggle),
            Action("save_tour", "Save the tour", "Ctrl+K", self._save),
        )

    def play(self, tour: "Tour") -> None:
        """Start at the first stop, with no move to it."""
        from viewer.window.features.tours.playing import Playing

        self.tour = tour
        self.app.open_mode(Playing(self.app, tour))

    def _toggle(self) -> None:
        from viewer.window.features.tours.playing import Playing

        if playing := self.app.mode(Playing):
            playing.toggle()
        elif self.tour:
            self.app.open_mode(playing := Playing(self.app, self.tour))
            playing.restart()
        else:
            self.app.note(_EMPTY)

    def _add_stop(self) -> None:
        """Add what the window shows as the tour's last stop."""
        from viewer.window.features.tours.playing import Playing
        from viewer.window.features.tours.staging import stop_of, zoom_scale
        from viewer.window.features.tours.tour import Tour

        app = self.app
        if app.loaded is None:
            return
        tour = self.tour or Tour(size=app.state.size)
        suits_any_picture = tour.stops and not any(stop.picture for stop in tour.stops)
        picture = None if suits_any_picture else app.library.own_path(app.loaded.entry)
        self.tour = replace(
            tour, stops=(*tour.stops, stop_of(app.state, picture, zoom_scale(tour, app.state)))
        )
        if playing := app.mode(Playing):
            playing.tour = self.tour
        app.note(f"added stop {len(self.tour.stops)}; the tour is not saved yet")

    def _save(self) -> None:
        from viewer.window.features.tours.tour_file import save_tour

        app = self.app
        if app.loaded and self.tour:
            app.save(partial(save_tour, self.tour, app.loaded.entry, app.settings.save_folder))
        else:
            app.note(_EMPTY)
