"""Jobs that are done in the background, and whose results are then acted on by the window's thread."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from viewer.core.errors import ViewerError
from viewer.core.workers import Workers

_T = TypeVar("_T")
_OnError = Callable[[ViewerError], None]


class Tasks:
    """With one thread they are done, and their results taken, in the order that they were given."""

    def __init__(self, threads: int, wake: Callable[[], None], report: _OnError) -> None:
        self._workers = Workers(threads, wake)
        self._report = report
        self._on_error: dict[object, _OnError] = {}  # for each job that has not been collected

    @property
    def pending(self) -> bool:
        return bool(self._on_error)

    def run(
        self, job: Callable[[], _T], then: Callable[[_T], None], otherwise: _OnError | None = None
    ) -> None:
        """`collect` gives the job's result to `then`, or its error to `otherwise`, or else reports that."""
        ticket = object()
        self._on_error[ticket] = otherwise or self._report
        self._workers.add(ticket, lambda: partial(then, job()))

    def collect(self) -> None:
        for ticket, outcome in self._workers.finished().items():
            on_error = self._on_error.pop(ticket)
            if isinstance(outcome, ViewerError):
                on_error(outcome)
            else:
                outcome()

    def wait(self, seconds: float | None = None) -> None:
        self._workers.wait(seconds)

    def close(self, wait: bool = False) -> None:
        self._workers.close(wait)
