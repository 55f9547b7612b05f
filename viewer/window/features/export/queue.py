"""The exports that run in the background, one at a time, in the order in which they were started."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from viewer.core.errors import ViewerError
from viewer.core.workers import Cancelled, Priority, Task, Tasks

if TYPE_CHECKING:
    from viewer.exporting.export import Exported
    from viewer.window.features.export.choices import Choices


class Done(NamedTuple):
    path: Path
    exported: "Exported"


class Waiting(NamedTuple):
    name: str
    job: Callable[[], Done]


class Running(NamedTuple):
    name: str
    task: Task


@dataclass
class _Batch:
    """Exports that were started together."""

    waiting: deque[Waiting]
    total: int
    written: list[Path] = field(default_factory=list)

    def summary(self) -> str:
        """How many files it has written, and where."""
        count = len(self.written)
        files = f"{count:,} files" if count == self.total else f"{count:,} of {self.total:,} files"
        folders = {path.parent for path in self.written}
        return f"exported {files} to {folders.pop()}" if len(folders) == 1 else f"exported {files}"


class ExportQueue:
    def __init__(self, tasks: Tasks, note: Callable[[str, float], None]) -> None:
        self.running: Running | None = None
        self.last_choices: Choices | None = None  # that the user confirmed, for the next dialog to start from
        self._batches: deque[_Batch] = deque()  # The running export belongs to the first.
        self._tasks = tasks
        self._note = note

    def start(self, *batch: Waiting) -> None:
        """One export that fails stops no other, but cancelling one drops the rest of its batch."""
        self._batches.append(_Batch(deque(batch), len(batch)))
        if self.running is None:
            self._start_next()
        elif batch:
            self._note(f"{batch[0].name} will follow {self.running.name}", 3)

    def cancel(self) -> None:
        """Stop the running export. It leaves no file."""
        if running := self.running:
            running.task.cancelled = True
            batch = self._batches.popleft()
            self._note(f"cancelled; {batch.summary()}" if batch.written else f"cancelled {running.name}", 4)
            self._start_next()

    def abandon(self) -> None:
        """Give up every export, with a line for each. This is for a window that has to close at once."""
        names = [waiting.name for batch in self._batches for waiting in batch.waiting]
        if self.running:
            self.running.task.cancelled = True
            names.insert(0, self.running.name)
        self.running, self._batches = None, deque()
        for name in names:
            self._tasks.report(ViewerError(f"{name} was not exported: the window was closed first"))

    def _start_next(self) -> None:
        self.running = None
        while self._batches and not self._batches[0].waiting:
            self._batches.popleft()
        if self._batches:
            self._run(self._batches[0])

    def _run(self, batch: _Batch) -> None:
        export = batch.waiting.popleft()

        def ended(outcome: Done | ViewerError) -> None:
            if self.running and self.running.task is task:
                self._start_next()
            if isinstance(outcome, Done):
                batch.written.append(outcome.path)
                self._tell(outcome)
            elif not isinstance(outcome, Cancelled):
                self._tasks.report(ViewerError(f"{export.name} was not exported: {outcome}"))
            if batch.total > 1 and not batch.waiting and not isinstance(outcome, Cancelled):
                self._note(batch.summary(), 8)

        # It is essential because even a cancelled export has a temporary file to remove.
        task = self._tasks.run(export.job, ended, ended, priority=Priority.LONG, essential=True)
        self.running = Running(export.name, task)

    def _tell(self, done: Done) -> None:
        for warning in done.exported.warnings:
            self._tasks.report(ViewerError(warning))
        parts = [f"exported {done.path}", done.exported.set_aside, *done.exported.warnings]
        self._note("; ".join(filter(None, parts)), 4)
