"""An animation's frames, enhanced one by one in the background and kept, so that it can play with `best`."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import NamedTuple

from viewer.core.workers import Batch, Tasks, checkpoint
from viewer.images.animation import Animation
from viewer.window.library.entries import Enhancer, Loaded


class Still(NamedTuple):
    loaded: Loaded
    delay: float  # seconds


class Reel:
    """Enhances all the frames for one view at a time, unless they would not fit the budget."""

    def __init__(
        self,
        open_file: Callable[[], Animation],
        read: Callable[[Animation, int], Still],
        tasks: Tasks,
        budget: float,
    ) -> None:
        self._open_file = open_file  # The reel reads a file of its own, since frames are cheapest in order.
        self._read = read
        self._budget = budget  # bytes
        self._jobs = Batch(tasks)
        self._stills: dict[int, Still] = {}  # Workers add to it, and it outlasts a job that is cancelled.
        self._ended_for: Hashable = None  # the key of the enhancer whose job ended last
        self._finished: list[Still] | None = None  # and what that job made

    @property
    def nbytes(self) -> int:
        return sum(still.loaded.nbytes for still in list(self._stills.values()))

    def finished_for(self, enhancer: Enhancer | None) -> list[Still] | None:
        """Every frame, if all are enhanced for this view. Until they are, work goes on towards that."""
        for key, outcome in self._jobs.finished().items():
            self._ended_for, self._finished = key, outcome if isinstance(outcome, list) else None
        if enhancer is None or enhancer.key == self._ended_for:
            self._jobs.want({})
            return self._finished if enhancer else None
        self._ended_for = self._finished = None
        self._jobs.priority = enhancer.priority
        self._jobs.want({enhancer.key: partial(self._enhance_all, enhancer)})
        return None

    def close(self) -> None:
        self._jobs.want({})

    def _enhance_all(self, enhancer: Enhancer) -> list[Still] | None:
        if self.nbytes > self._budget / 2:  # What was made for earlier views must not crowd this one out.
            self._stills.clear()
        finished = []
        used = 0
        with self._open_file() as file:
            for page in range(len(file)):
                checkpoint()
                still = self._stills.get(page) or self._stills.setdefault(page, self._read(file, page))
                enhancer.enhance(still.loaded)
                finished.append(still)
                used += still.loaded.nbytes
                if used * len(file) / len(finished) > self._budget:
                    self._stills.clear()
                    return None
        return finished
