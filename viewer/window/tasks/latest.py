"""A value that an overlay asks for in every frame, and that takes too long to work out in one."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from viewer.core.errors import ViewerError
from viewer.core.workers import Workers

_T = TypeVar("_T")


class Latest(Generic[_T]):
    """A value that is worked out again whenever its key changes. Until then the last one stands in."""

    def __init__(self, wake: Callable[[], None]) -> None:
        self._workers = Workers(1, wake)
        self._key: Hashable = None
        self._value: _T | None = None

    def get(self, key: Hashable, job: Callable[[], _T], stand_in: bool = True) -> _T | None:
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
