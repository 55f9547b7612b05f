"""Changes to files, and taking them back."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from viewer.core.errors import ViewerError


class Change(NamedTuple):
    """Something that was done to a file."""

    path: Path  # to show again after an undo
    done: str
    undone: str
    undo: Callable[[], object]


class History:
    """Used only from the one thread that changes files, so an undo never overtakes what it undoes."""

    def __init__(self) -> None:
        self._changes: list[Change] = []

    def do(self, make: Callable[[], Change]) -> Change:
        self._changes.append(make())
        return self._changes[-1]

    def undo(self) -> Change | None:
        """A change that cannot be undone is dropped, so that it does not bar those before it."""
        if not self._changes:
            return None
        change = self._changes.pop()
        try:
            change.undo()
        except OSError as error:
            raise ViewerError(f"{change.path}: cannot undo: {error.strerror or error}") from error
        return change
