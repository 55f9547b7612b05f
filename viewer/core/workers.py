"""Slow work, kept off the thread that reads input and draws."""

import os
import threading
from collections.abc import Callable, Hashable, Mapping
from typing import Any

from viewer.core.errors import ViewerError

CORES = min(8, os.cpu_count() or 1)  # More threads than this would mostly wait for each other's Python.
Job = Callable[[], Any]


class Workers:
    """Threads that take jobs in order and call `wake` after each. Quitting waits for them only if asked."""

    def __init__(self, threads: int, wake: Callable[[], None]) -> None:
        self._spare_threads = threads
        self._wake = wake
        self._waiting: dict[Hashable, Job] = {}
        self._running: set[Hashable] = set()
        self._done: dict[Hashable, Any] = {}
        self._changed = threading.Condition()
        self._closed = False

    @property
    def idle(self) -> bool:
        with self._changed:
            return not (self._waiting or self._running)

    def want(self, jobs: Mapping[Hashable, Job]) -> None:
        """Replace the jobs that have not begun. One that has, under the same key, is not done again."""
        with self._changed:
            self._waiting = {}
            for key, job in jobs.items():
                self.add(key, job)

    def add(self, key: Hashable, job: Job) -> None:
        with self._changed:
            if key in self._running or key in self._done:
                return
            self._waiting[key] = job
            if self._spare_threads:
                self._spare_threads -= 1
                threading.Thread(target=self._work, daemon=True).start()
            self._changed.notify_all()

    def finished(self) -> dict[Any, Any]:
        """The results since the last call. A ViewerError is a result; any other exception is raised here."""
        if not self._done:  # as on most frames; a result that comes just now will wake the caller again
            return {}
        with self._changed:
            done = self._done
            self._done = {}
        for result in done.values():
            if isinstance(result, Exception) and not isinstance(result, ViewerError):
                raise result
        return done

    def wait(self, seconds: float | None = None) -> None:
        """Until there is a result to collect, or nothing left to do."""
        with self._changed:
            self._changed.wait_for(lambda: self._done or self.idle, seconds)

    def wait_until_idle(self, seconds: float | None = None) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self.idle, seconds)

    def close(self, wait: bool = False) -> None:
        """Let the threads end once the jobs are done."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        if wait:
            self.wait_until_idle()

    def _work(self) -> None:
        while self._work_once():
            self._wake()

    def _work_once(self) -> bool:
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._closed)
            if not self._waiting:
                return False
            key = next(iter(self._waiting))
            job = self._waiting.pop(key)
            self._running.add(key)
        try:
            result = job()
        except MemoryError:
            result = ViewerError("out of memory")
        except Exception as error:
            result = error
        with self._changed:
            self._running.remove(key)
            self._done[key] = result
            self._changed.notify_all()
        return True
