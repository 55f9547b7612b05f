"""A cache with a budget in bytes."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Container, Hashable
from typing import Generic, Protocol, TypeVar


class Sized(Protocol):
    @property
    def nbytes(self) -> int: ...


Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value", bound=Sized)


class Cache(Generic[Key, Value]):
    """Keeps the most recently used values that fit the budget, and always the newest. Thread-safe."""

    def __init__(self, budget: int, release: Callable[[Value], None] = lambda _: None) -> None:
        self.budget = budget
        self.nbytes = 0
        self.pinned: Container[Key] = ()  # These stay, even beyond the budget.
        self._release = release
        self._values: OrderedDict[Key, Value] = OrderedDict()
        self._building: set[Key] = set()
        self._changed = threading.Condition()

    def __contains__(self, key: Key) -> bool:
        return key in self._values

    def peek(self, key: Key) -> Value | None:
        """The value under `key` if there is one, without counting that as a use."""
        return self._values.get(key)

    def is_building(self, key: Key) -> bool:
        return key in self._building

    def get(self, key: Key, build: Callable[[], Value]) -> Value:
        """The value under `key`. Only one thread builds it; `build` may use the cache for other keys."""
        with self._changed:
            while key in self._building:
                self._changed.wait()
            if key in self._values:
                self._values.move_to_end(key)
                return self._values[key]
            self._building.add(key)
        try:
            value = build()
            with self._changed:
                self._make_room(value.nbytes)
                self._values[key] = value
                self.nbytes += value.nbytes
            return value
        finally:
            with self._changed:
                self._building.remove(key)
                self._changed.notify_all()

    def discard(self, unwanted: Callable[[Key], bool]) -> None:
        with self._changed:
            for key in [key for key in self._values if unwanted(key)]:
                self._drop(key)

    def _make_room(self, nbytes: int) -> None:
        while self.nbytes + nbytes > self.budget:
            oldest = next((key for key in self._values if key not in self.pinned), None)
            if oldest is None:
                return
            self._drop(oldest)

    def _drop(self, key: Key) -> None:
        value = self._values.pop(key)
        self.nbytes -= value.nbytes
        self._release(value)
