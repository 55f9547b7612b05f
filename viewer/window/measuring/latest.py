"""A value that an overlay asks for in every frame, and that takes too long to work out in one."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from viewer.core.errors import ViewerError
from viewer.core.workers import Batch, Tasks

_T = TypeVar("_T")


class Latest(Generic[_T]):
    """Works a value out again whenever its key changes, one job at a time."""

    def __init__(self, tasks: Tasks) -> None:
        self._jobs = Batch(tasks)
        self._key: Hashable = None
        self._value: _T | None = None

    def get(self, key: Hashable, job: Callable[[], _T], stand_in: bool = True) -> _T | None:
        """The value for `key`. Until that is ready: the last value if `stand_in`, and otherwise None."""
        for self._key, outcome in self._jobs.finished().items():  # noqa: B020
            self._value = None if isinstance(outcome, ViewerError) else outcome
        may_start = key != self._key and self._jobs.running in ([], [key])
        self._jobs.want({key: job} if may_start else {})
        return self._value if stand_in or key == self._key else None
