"""One change to all the files of an entry, such as a raw file, its JPEG and their sidecars, or to none."""

import contextlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from viewer.core.errors import ViewerError
from viewer.core.termination import uninterrupted


class Change(NamedTuple):
    """Something that was done to a file. In its two notes, the first {} stands for the file or files."""

    path: Path  # to show again after an undo
    done: str
    undone: str
    undo: Callable[[], object]  # Raises OSError or ViewerError, and then has changed nothing.
    leaves: bool = False  # The file has left the list.
    rewrites: bool = False  # Its picture has changed.


class Irreversible(ViewerError):
    """An undo that can never succeed, so it is dropped and does not bar the steps before it."""


Make = Callable[[Path], Change]


class Together:
    """One change to several files. `changes` holds those in force: none after a failure that was undone."""

    def __init__(self, make: Make) -> None:
        self.changes: list[Change] = []
        self._make = make

    def do(self, paths: Sequence[Path]) -> None:
        """Change the files one by one. If one fails, put the others back and raise its error."""
        with _whole(len(paths)):
            try:
                for path in paths:
                    self.changes.append(self._make(path))
            except Exception as error:
                with contextlib.suppress(OSError, ViewerError):
                    while self.changes:
                        self.changes[-1].undo()
                        self.changes.pop()
                if self.changes:
                    names = ", ".join(change.path.name for change in self.changes)
                    raise ViewerError(f"{error}; and {names} could not be put back: try undo") from error
                raise

    def undo(self) -> None:
        """Take each change back. If one fails, redo the others, and raise ViewerError or Irreversible."""
        undone: list[Path] = []
        with _whole(len(self.changes)):
            while self.changes:
                change = self.changes[-1]
                try:
                    change.undo()
                except (OSError, ViewerError) as error:
                    self.changes.extend(map(self._make, reversed(undone)))
                    kind = (
                        Irreversible if isinstance(error, FileNotFoundError | Irreversible) else ViewerError
                    )
                    cause = getattr(error, "strerror", None) or error
                    raise kind(f"{change.path}: cannot undo: {cause}") from error
                undone.append(self.changes.pop().path)


def summary(note: str, entries: Sequence[Sequence[Change]]) -> str:
    """A Change's note with its subject filled in: one picture's name, or how many pictures and files."""
    files = sum(map(len, entries))
    subject = entries[0][0].path.name if len(entries) == 1 else f"{len(entries):,} pictures"
    if files > len(entries):
        subject += f" ({files:,} files)"
    return note.replace("{}", subject, 1)


def _whole(files: int) -> contextlib.AbstractContextManager[object]:
    """Hold back a signal to end the process until several files are all done."""
    return uninterrupted if files > 1 else contextlib.nullcontext()
