"""The exports that run in the background: their progress, cancelling them, and what quitting does to them."""

import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from viewer.core.errors import ViewerError
from viewer.core.workers import Cancelled, Priority, Task, Tasks

PATIENCE = 2  # seconds for which quitting waits for an export to be drawn


class Running(NamedTuple):
    name: str
    task: Task
    drawn: threading.Event  # Only the writing is left.


class Exports:
    """Exports run one at a time, in the order in which they were started."""

    def __init__(self, tasks: Tasks, note: Callable[[str, float], None]) -> None:
        self.running: Running | None = None
        self._waiting: list[tuple[Callable[[Callable[[], None]], Path], str]] = []
        self._tasks = tasks
        self._note = note

    def start(self, job: Callable[[Callable[[], None]], Path], name: str) -> None:
        """`job` returns the file that it wrote. It calls its argument once only the writing is left."""
        if self.running:
            self._waiting.append((job, name))
            self._note(f"{name} will follow {self.running.name}", 3)
            return
        drawn = threading.Event()

        def ended(outcome: Path | ViewerError) -> None:
            if isinstance(outcome, Path):
                self._note(f"exported {outcome}", 4)
            elif not isinstance(outcome, Cancelled):
                self._tasks.report(ViewerError(f"{name} was not exported: {outcome}"))
            if self.running and self.running.drawn is drawn:
                self._start_next()

        task = self._tasks.run(lambda: job(drawn.set), ended, ended, priority=Priority.LONG)
        self.running = Running(name, task, drawn)

    def cancel(self) -> None:
        """Stop the running export. It leaves no file."""
        if running := self.running:
            running.task.cancelled = True
            running.task.essential = running.drawn.is_set()  # It has a temporary file to remove.
            self._note(f"cancelled {running.name}", 2)
            self._start_next()

    def close(self) -> None:
        """Let the running export finish if it soon comes to its writing. Give up any other, with a line."""
        names = [name for _, name in self._waiting]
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
            self.start(*self._waiting.pop(0))
