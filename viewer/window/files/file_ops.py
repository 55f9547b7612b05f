"""The one way to change a person's file: only the very file that they saw, in order, and with an undo."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from viewer.core.errors import ViewerError
from viewer.core.workers import Lane
from viewer.window.browsing.document import Document
from viewer.window.browsing.entries import Entry
from viewer.window.browsing.sources import Stamp
from viewer.window.platform.writers import is_open_for_writing

SEEING = 0.15  # seconds. No one reacts sooner, so an earlier key was aimed at whatever showed before.


class Change(NamedTuple):
    """Something that was done to a file."""

    path: Path  # to show again after an undo
    done: str
    undone: str
    undo: Callable[[], object]  # Raises OSError or ViewerError, and then has changed nothing.
    leaves: bool = False  # The file has left the list.
    rewrites: bool = False  # Its picture has changed.


class Irreversible(ViewerError):
    """An undo that can never succeed, so it is dropped and does not bar the steps before it."""


class FileOps:
    """Refuses, with a note, any change to a file that is not on the screen as the disk now has it."""

    def __init__(self, document: Document, note: Callable[[str], None]) -> None:
        self.busy: set[Entry] = set()  # entries that are being changed
        self.due = math.inf  # when what is on the screen will count as seen
        self._document = document
        self._library = document.library
        self._tasks = document.tasks
        self._note = note
        self._on_screen: Mapping[Entry, Stamp | None] = {}
        self._history: list[list[Change]] = []  # Only the FILES lane uses it, so no undo overtakes its step.

    def drawn(self, on_screen: Mapping[Entry, Stamp | None], now: float) -> None:
        """Note which entries the frame shows as the target of a key, each with the stamp of its pixels."""
        if on_screen != self._on_screen:
            self._on_screen = on_screen
            self.due = now + SEEING

    def advance(self, now: float) -> None:
        """Call after the input that came before `now`, so that no key which went down too early counts."""
        if now >= self.due:
            self.due = math.inf

    def change(
        self,
        entries: Sequence[Entry],
        make: Callable[[Path], Change],
        then: Callable[[], None] = lambda: None,
    ) -> None:
        """Have `make` change each entry's file on the FILES lane, as one step of undo. `then` follows."""
        step: list[Change] = []
        for entry in entries:
            path = self._library.own_path(entry)
            if path is None:
                self._note("this picture has no file of its own")
            elif entry in self.busy:
                self._note(f"{entry.name} is still being changed")
            elif entry not in self._on_screen or self.due < math.inf:
                self._note(f"{entry.name} was not on the screen yet, so it is left alone")
            else:
                self.busy.add(entry)
                job = partial(self._make, make, path, self._on_screen[entry], step)
                self._tasks.run(
                    job, partial(self._made, entry, then), partial(self._failed, entry), lane=Lane.FILES
                )

    def undo(self) -> None:
        """Take back the last step. If that fails for a cause that can be put right, it stays the last."""
        self._tasks.run(self._undo, self._undone, lane=Lane.FILES)

    def _make(
        self, make: Callable[[Path], Change], path: Path, seen: Stamp | None, step: list[Change]
    ) -> Change:
        if is_open_for_writing(path):
            raise ViewerError(f"{path}: it is still being written, so it is left alone")
        if seen is None or Stamp.of(path) != seen:
            raise ViewerError(f"{path}: it has changed since it was shown, so it is left alone")
        step.append(make(path))
        if len(step) == 1:
            self._history.append(step)
        return step[-1]

    def _made(self, entry: Entry, then: Callable[[], None], change: Change) -> None:
        self.busy.remove(entry)
        self._note(change.done)
        if change.leaves:
            self._library.edit(self._library.listing.without(entry))
        if change.rewrites:
            self._document.reload(entry)
        then()

    def _failed(self, entry: Entry, problem: ViewerError) -> None:
        self.busy.remove(entry)
        self._tasks.report(problem)

    def _undo(self) -> Change | None:
        step = self._history[-1] if self._history else []
        change = None
        try:
            while step:
                change = step[-1]
                change.undo()
                step.pop()
        except (FileNotFoundError, Irreversible) as error:
            raise _cannot_undo(step.pop(), error) from error
        except OSError as error:
            raise _cannot_undo(step[-1], error) from error
        finally:
            if self._history and not step:
                self._history.pop()
        return change

    def _undone(self, change: Change | None) -> None:
        self._note(change.undone if change else "nothing to undo")
        if change:
            self._library.reveal(change.path)
            if change.rewrites and (file := self._library.listing.files.get(change.path)):
                self._document.reload(file.entry)


def _cannot_undo(change: Change, error: Exception) -> ViewerError:
    return ViewerError(f"{change.path}: cannot undo: {getattr(error, 'strerror', None) or error}")
