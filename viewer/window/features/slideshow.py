"""The slideshow, which steps to the next picture after a set time."""

import math
from collections.abc import Iterator

from viewer.window.actions import Action, Group, Topic
from viewer.window.app import App
from viewer.window.feature import Feature
from viewer.window.library.entries import Loaded


class Slideshow(Feature):
    def __init__(self, app: App) -> None:
        super().__init__(app)
        app.presenting = app.options.slideshow
        self._since = 0.0  # when this slide began

    def actions(self) -> Iterator[Group]:
        yield Group(
            Topic.GO, Action("slideshow", "Slideshow", "F5", self._toggle, is_on=lambda: self.app.presenting)
        )

    def arrived(self, loaded: Loaded, before: Loaded | None) -> None:
        if before is None or before.entry is not loaded.entry:
            self._since = self.app.state.time

    def advance(self, now: float) -> None:
        if now >= self.due():
            self.app.library.step(1)
            self._since = now
        elif self._is_held:
            self._since = now

    def due(self) -> float:
        app, document = self.app, self.app.document
        if not (app.presenting and document.settled and len(app.library.entries) > 1) or self._is_held:
            return math.inf
        played = document.player.played_at if document.player else -math.inf
        return max(self._since + app.settings.slideshow_seconds, played)

    @property
    def _is_held(self) -> bool:
        return bool(self.app.modes or self.app.screen)

    def _toggle(self) -> None:
        app = self.app
        app.presenting, self._since = not app.presenting, app.state.time
        app.note("slideshow on" if app.presenting else "slideshow off")
