"""Slow work that actions and overlays ask for, done in the background."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from viewer.core.errors import ViewerError
from viewer.core.workers import Workers

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class _Callbacks:
    then: Callable[[Any], None]
    otherwise: Callable[[ViewerError], None]


class Tasks:
    """With one thread they are done, and their results taken, in the order that they were given."""

    def __init__(self, threads: int, wake: Callable[[], None], report: Callable[[ViewerError], None]) -> None:
        self.pending = 0
        self._workers = Workers(threads, wake)
        self._report = report

    def run(
        self,
        job: Callable[[], Result],
        then: Callable[[Result], None],
        otherwise: Callable[[ViewerError], None] | None = None,
    ) -> None:
        """`collect` gives the job's result to `then`, or its error to `otherwise`, or else reports that."""
        self.pending += 1
        self._workers.add(_Callbacks(then, otherwise or self._report), job)

    def collect(self) -> None:
        for callbacks, result in self._workers.finished().items():
            self.pending -= 1
            (callbacks.otherwise if isinstance(result, ViewerError) else callbacks.then)(result)

    def wait(self, seconds: float | None = None) -> None:
        self._workers.wait(seconds)

    def close(self, wait: bool = False) -> None:
        self._workers.close(wait)


class Latest(Generic[Result]):
    """A value that is worked out again whenever its key changes. Until then the last one stands in."""

    def __init__(self, wake: Callable[[], None]) -> None:
        self._workers = Workers(1, wake)
        self._key: Hashable = None
        self._value: Result | None = None

    def get(self, key: Hashable, job: Callable[[], Result], stand_in: bool = True) -> Result | None:
        for done, result in self._workers.finished().items():
            self._key = done
            self._value = None if isinstance(result, ViewerError) else result
        self._workers.want({} if key == self._key else {key: job})
        return self._value if stand_in or key == self._key else None

    def wait(self) -> None:
        self._workers.wait()

    def close(self) -> None:
        self._workers.want({})
        self._workers.close()
