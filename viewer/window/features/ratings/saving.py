"""Giving the selection a rating, as one step of undo."""

import errno
from collections.abc import Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from viewer.core.errors import ViewerError
from viewer.images.ratings import storing
from viewer.images.ratings.rating import REJECTED, Rating
from viewer.images.ratings.sidecars import Shot, Sidecars
from viewer.window.app import App
from viewer.window.features.ratings.known import shot_of
from viewer.window.files.together import Change, Irreversible


def toggle(app: App, field: str, value: object) -> None:
    """Set a field of each selected picture's rating, or clear it if all of them have that value already."""
    shots = {entry: shot_of(app.library.listing, entry) for entry in app.selection}
    step = _Step(list(shots.values()), field, value)
    app.files.change({entry: partial(step.make, shot) for entry, shot in shots.items()})


class _Step:
    """One key's work. It goes by the disk, where another program may have just changed a rating."""

    def __init__(self, shots: Sequence[Shot], field: str, value: object) -> None:
        self._shots = shots
        self._field = field
        self._asked = value
        self._sidecars = Sidecars()

    @cached_property
    def _value(self) -> Any:
        ratings = (storing.read_rating(shot, self._sidecars) for shot in self._shots)
        clears = all(getattr(rating, self._field) == self._asked for rating in ratings)
        return getattr(Rating(), self._field) if clears else self._asked

    def make(self, shot: Shot, path: Path) -> Change:
        rating = storing.read_rating(shot, self._sidecars)._replace(**{self._field: self._value})
        edits = storing.write_rating(shot, rating, self._sidecars)
        return Change(path, self._note(), "undid the rating of {}", partial(_undo, edits))

    def _note(self) -> str:
        if self._field == "colour":
            return f"labelled {{}} {self._value.lower()}" if self._value else "took the label off {}"
        if self._value == REJECTED:
            return "rejected {}"
        return f"gave {{}} {'★' * self._value}" if self._value else "cleared the rating of {}"


def _undo(edits: list[storing.Edit]) -> None:
    try:
        storing.undo(edits)
    except ViewerError as error:
        cause = error.__cause__
        if isinstance(cause, OSError) and cause.errno == errno.EBUSY:
            raise Irreversible(f"{edits[0].path.name} has changed since") from None
        raise cause or error from None
