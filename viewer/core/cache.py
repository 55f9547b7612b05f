"""A cache with a budget in bytes."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, Protocol, TypeVar


class Sized(Protocol):
    @property
    def nbytes(self) -> int: ...


Value = TypeVar("Value", bound=Sized)


class Cache(Generic[Value]):
    """Keeps the most recently used values that fit the budget, and always the newest. Thread-safe."""

    def __init__(self, budget: int, release: Callable[[Value], None] = lambda _: None) -> None:
        self.budget = budget
        self.nbytes = 0
        self._release = release
        self._values: OrderedDict[Hashable, Value] = OrderedDict()
        self._lock = threading.Lock()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._values

    def get(self, key: Hashable, build: Callable[[], Value]) -> Value:
        """The value under `key`. `build` runs outside the lock, so it may use the cache itself."""
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
                return self._values[key]
        value = build()
        with self._lock:
            self._drop(key)  # Another thread may have built it meanwhile.
            self._values[key] = value
            self.nbytes += value.nbytes
            while self.nbytes > self.budget and len(self._values) > 1:
                self._drop(next(iter(self._values)))
        return value

    def discard(self, unwanted: Callable[[Hashable], bool]) -> None:
        with self._lock:
            for key in [key for key in self._values if unwanted(key)]:
                self._drop(key)

    def _drop(self, key: Hashable) -> None:
        if key in self._values:
            value = self._values.pop(key)
            self.nbytes -= value.nbytes
            self._release(value)
