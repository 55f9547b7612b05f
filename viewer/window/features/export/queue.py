"""The exports that run in the background, one at a time, in the order in which they were started."""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from viewer.core.errors import ViewerError
from viewer.core.workers import Cancelled, Priority, Task, Tasks


class Done(NamedTuple):
    line: str  # says where the file went
    warnings: list[str]


class Waiting(NamedTuple):
    name: str
    job: Callable[[], Done]


class Running(NamedTuple):
    name: str
    task: Task


class ExportQueue:
    def __init__(self, tasks: Tasks, note: Callable[[str, float], None]) -> None:
        self.running: Running | None = None
        self._batches: deque[deque[Waiting]] = deque()  # The first holds what is left of the running one's.
        self._tasks = tasks
        self._note = note

    def start(self, *batch: Waiting) -> None:
        """One export that fails stops no other, but cancelling one drops the rest of its batch."""
        self._batches.append(deque(batch))
        if self.running is None:
            self._start_next()
        elif batch:
            self._note(f"{batch[0].name} will follow {self.running.name}", 3)

    def cancel(self) -> None:
        """Stop the running export. It leaves no file."""
        if running := self.running:
            running.task.cancelled = True
            self._batches.popleft()
            self._note(f"cancelled {running.name}", 2)
            self._start_next()

    def abandon(self) -> None:
        """Give up every export, with a line for each. This is for a window that has to close at once."""
        names = [waiting.name for batch in self._batches for waiting in batch]
        if self.running:
            self.running.task.cancelled = True
            names.insert(0, self.running.name)
        self.running, self._batches = None, deque()
        for name in names:
            self._tasks.report(ViewerError(f"{name} was not exported: the window was closed first"))

    def _start_next(self) -> None:
        self.running = None
        while self._batches and not self._batches[0]:
            self._batches.popleft()
        if self._batches:
            self._run(self._batches[0].popleft())

    def _run(self, export: Waiting) -> None:
        def ended(outcome: Done | ViewerError) -> None:
            if self.running and self.running.task is task:
                self._start_next()
            if isinstance(outcome, Done):
                for warning in outcome.warnings:
                    self._tasks.report(ViewerError(warning))
                self._note("; ".join([outcome.line, *outcome.warnings]), 4)
            elif not isinstance(outcome, Cancelled):
                self._tasks.report(ViewerError(f"{export.name} was not exported: {outcome}"))

        # It is essential because even a cancelled export has a temporary file to remove.
        task = self._tasks.run(export.job, ended, ended, priority=Priority.LONG, essential=True)
        self.running = Running(export.name, task)
