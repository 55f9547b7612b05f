"""The exports that run in the background: their progress, cancelling them, and what quitting does to them."""

import threading
import time
from collections.abc import Callable
from typing import NamedTuple

from viewer.core.errors import ViewerError
from viewer.core.workers import Cancelled, Priority, Task, Tasks

PATIENCE = 2  # seconds for which quitting waits for an export to be drawn

Job = Callable[[Callable[[], None]], str]


class Running(NamedTuple):
    name: str
    task: Task
    drawn: threading.Event  # Only the writing is left.
    batch: object  # shared by exports that were started together


class Exports:
    """Exports run one at a time, in the order in which they were started."""

    def __init__(self, tasks: Tasks, note: Callable[[str, float], None]) -> None:
        self.running: Running | None = None
        self._waiting: list[tuple[Job, str, object]] = []
        self._tasks = tasks
        self._note = note

    def start(self, *jobs: tuple[Job, str]) -> None:
        """Start named jobs. One that fails stops no other, but cancelling one drops the rest.

        A job calls its argument once only the writing is left, and returns a line for the user.
        """
        batch = object()
        self._waiting += [(job, name, batch) for job, name in jobs]
        if self.running is None:
            self._start_next()
        elif jobs:
            self._note(f"{jobs[0][1]} will follow {self.running.name}", 3)

    def _run(self, job: Job, name: str, batch: object) -> None:
        drawn = threading.Event()

        def ended(outcome: str | ViewerError) -> None:
            if isinstance(outcome, str):
                self._note(outcome, 4)
            elif not isinstance(outcome, Cancelled):
                self._tasks.report(ViewerError(f"{name} was not exported: {outcome}"))
            if self.running and self.running.drawn is drawn:
                self._start_next()

        task = self._tasks.run(lambda: job(drawn.set), ended, ended, priority=Priority.LONG)
        self.running = Running(name, task, drawn, batch)

    def cancel(self) -> None:
        """Stop the running export. It leaves no file."""
        if running := self.running:
            running.task.cancelled = True
            running.task.essential = running.drawn.is_set()  # It has a temporary file to remove.
            self._waiting = [each for each in self._waiting if each[2] is not running.batch]
            self._note(f"cancelled {running.name}", 2)
            self._start_next()

    def close(self) -> None:
        """Let the running export finish if it soon comes to its writing. Give up any other, with a line."""
        names = [name for _, name, _ in self._waiting]
        self._waiting = []
        if running := self.running:
            end = time.monotonic() + PATIENCE
            while self.running and time.monotonic() < end and not running.drawn.wait(0.05):
                self._tasks.collect()
            if running.drawn.is_set():
                running.task.essential = True
            elif self.running:
                self.cancel()
                names.insert(0, running.name)
        for name in names:
            self._tasks.report(ViewerError(f"{name} was not exported: the window was closed first"))

    def _start_next(self) -> None:
        self.running = None
        if self._waiting:
            self._run(*self._waiting.pop(0))
