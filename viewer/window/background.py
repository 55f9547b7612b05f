"""Two ways to keep a value up to date on a worker: when its key changes, and every so often."""

import time
from collections.abc import Callable, Hashable
from functools import partial
from typing import Generic, NamedTuple, TypeVar

from viewer.core.errors import ViewerError
from viewer.core.workers import Batch, Lane, Tasks

_T = TypeVar("_T")

# The shares of a core that polling may take while it finds nothing, and while it finds changes.
_IDLE_SHARE = 0.004
_BUSY_SHARE = 0.2
_LONGEST_INTERVAL = 10  # seconds


class Latest(Generic[_T]):
    """A value that a panel asks for in every frame, and that takes too long to work out in one."""

    def __init__(self, tasks: Tasks) -> None:
        self._jobs = Batch(tasks)
        self._key: Hashable = None
        self._value: _T | None = None

    def get(self, key: Hashable, job: Callable[[], _T], stand_in: bool = True) -> _T | None:
        """The value for `key`. Until that is ready: the last value if `stand_in`, and otherwise None."""
        for finished_key, outcome in self._jobs.finished().items():
            self._key = finished_key
            self._value = None if isinstance(outcome, ViewerError) else outcome
        may_start = key != self._key and self._jobs.running in ([], [key])
        self._jobs.want({key: job} if may_start else {})
        return self._value if stand_in or key == self._key else None


class _Look(NamedTuple, Generic[_T]):
    changes: _T | None
    processor_seconds: float


class Poller(Generic[_T]):
    """Looks at the disk every `seconds`, or less often if looking is costly.

    We poll because the systems' notifications fail over a network. A look returns None if nothing changed.
    """

    def __init__(self, tasks: Tasks, seconds: float) -> None:
        self._looks = Batch(tasks, lane=Lane.IO, wakes=lambda look: bool(getattr(look, "changes", None)))
        self._seconds = seconds
        self._due = 0.0
        self._generation = 0

    def changes(self, now: float) -> _T | None:
        """What a look has found since the last call."""
        look = self._looks.finished().get(self._generation)
        if not isinstance(look, _Look):
            return None
        share = _BUSY_SHARE if look.changes else _IDLE_SHARE
        self._due = max(self._due, now + min(look.processor_seconds / share, _LONGEST_INTERVAL))
        return look.changes

    def is_due(self, now: float) -> bool:
        return now >= self._due

    def start(self, now: float, look: Callable[[], _T | None]) -> None:
        self._due = now + self._seconds
        self._looks.want({self._generation: partial(_timed, look)})

    def restart(self) -> None:
        """Ignore any look that has begun, since it is out of date, and make the next one due at once."""
        self._generation += 1
        self._due = 0.0


def _timed(look: Callable[[], _T | None]) -> _Look[_T]:
    start = time.thread_time()
    changes = look()
    return _Look(changes, time.thread_time() - start)
