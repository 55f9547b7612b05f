"""The one task layer: slow work in three lanes, kept off the thread that reads input and draws.

`Tasks.run` does a job once, and calls its completion on the owner's thread. A `Batch` holds keyed jobs that
its owner restates as its needs change. Inside a job, `checkpoint` obeys cancelling and `spread` uses the
other cores.
"""

import atexit
import contextlib
import os
import queue
import sys
import threading
import weakref
from collections import deque
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from functools import partial
from typing import Any, TypeVar

from viewer.core.errors import ViewerError

CORES = min(8, os.cpu_count() or 1)  # More threads than this would mostly wait for each other's Python.
Job = Callable[[], Any]
_T = TypeVar("_T")
_WHOLE = (0.0, 1.0)


class Lane(Enum):
    COMPUTE = auto()
    IO = auto()  # Jobs that may block for long: folders, dialogs, the clipboard.
    FILES = auto()  # Changes to files, one at a time and in order. Closing waits for them.


class Priority(IntEnum):
    """A job never waits for a less urgent one, so a slow model cannot hold up a step or a pan."""

    QUICK = auto()  # tiles that take a millisecond or two
    OPEN = auto()  # the picture that was asked for
    SOON = auto()  # whatever else the screen lacks
    SLOW = auto()  # refiners, and saving a view
    AHEAD = auto()  # what may never be needed
    LONG = auto()  # users' models and exports, which may take minutes


# A job starts while fewer jobs than this, as urgent as it or more, run in its lane.
_COMPUTE_WIDTHS = (1, CORES + 2, max(2, CORES), CORES, max(1, CORES - 1), CORES + 1)
_WIDTHS = {
    Lane.COMPUTE: dict(zip(Priority, _COMPUTE_WIDTHS, strict=True)),
    Lane.IO: dict.fromkeys(Priority, 8),
    Lane.FILES: dict.fromkeys(Priority, 1),
}


class Cancelled(ViewerError):
    """The outcome of a task that stopped because it was cancelled."""


class _Stop(BaseException):
    """Unwinds a cancelled job. It is no Exception, so that the job's own handlers let it pass."""


@dataclass(eq=False)
class Task:
    job: Job
    lane: Lane
    priority: Priority
    end: Callable[[Any], bool]  # Stores the outcome, under the lock. Returns whether to wake the owner.
    essential: bool = False  # Closing waits for it.
    cancelled: bool = False  # Set this to stop the job before it begins, or at its next checkpoint.
    progress: float = 0  # from 0 to 1, as the job last told `checkpoint`
    on_progress: Callable[[float], object] = lambda _: None  # called on the job's thread


class Tasks:
    """A job's outcome is its result or a ViewerError; any other exception becomes one."""

    def __init__(self, wake: Callable[[], None] = lambda: None) -> None:
        self.report: Callable[[ViewerError], None] = _raise  # The owner sets where problems go.
        self._wake = wake
        self._changed = threading.Condition()
        self._queues: dict[tuple[Lane, Priority], dict[Task, None]] = {
            (lane, priority): {} for lane in Lane for priority in Priority
        }
        self._running: set[Task] = set()
        self._starting: queue.SimpleQueue[Task | None] = queue.SimpleQueue()
        self._completions: deque[Callable[[], None]] = deque()
        self._threads = 0
        self._closed = False
        _all_tasks.add(self)

    @property
    def idle(self) -> bool:
        with self._changed:
            return not self._unfinished()

    def run(
        self,
        job: Callable[[], _T],
        then: Callable[[_T], None],
        otherwise: Callable[[ViewerError], None] | None = None,
        *,
        lane: Lane = Lane.COMPUTE,
        priority: Priority = Priority.SOON,
        essential: bool = False,
    ) -> Task:
        """Queue a job. `collect` passes its result to `then`, or its error to `otherwise` or `report`."""

        def end(outcome: Any) -> bool:
            failed = isinstance(outcome, ViewerError)
            self._completions.append(partial((otherwise or self.report) if failed else then, outcome))
            return True

        in_order = lane is Lane.FILES
        task = Task(job, lane, Priority.SOON if in_order else priority, end, essential or in_order)
        with self._changed:
            self._queues[task.lane, task.priority][task] = None
            self._start_ready()
        return task

    def collect(self) -> None:
        """Call the completions of the jobs that have ended, in that order. One that raises is reported."""
        while self._completions:
            if isinstance(problem := attempt(self._completions.popleft()), ViewerError):
                self.report(problem)

    def wait(self, seconds: float | None = None) -> None:
        """Block until no job is left."""
        with self._changed:
            self._changed.wait_for(lambda: self.idle, seconds)

    def close(self) -> None:
        """Finish the essential jobs and call their completions. The others are cancelled, not waited for."""
        with self._changed:
            self._closed = True
            for task in self._unfinished():
                task.cancelled |= not task.essential
            self._changed.wait_for(lambda: not any(task.essential for task in self._unfinished()))
            for _ in range(self._threads):
                self._starting.put(None)
            self._threads = 0
        self.collect()

    def _unfinished(self) -> list[Task]:
        return [*self._running, *(task for waiting in self._queues.values() for task in waiting)]

    def _start_ready(self) -> None:
        """Start every waiting job for which its lane has room. Call it under the lock."""
        for (lane, priority), waiting in self._queues.items():
            if not waiting:
                continue
            rivals = sum(task.lane is lane and task.priority <= priority for task in self._running)
            for task in list(waiting)[: max(0, _WIDTHS[lane][priority] - rivals)]:
                del waiting[task]
                task.cancelled |= self._closed and not task.essential
                self._running.add(task)
                self._start(task)

    def _start(self, task: Task) -> None:
        self._starting.put(task)
        if len(self._running) > self._threads:
            self._threads += 1
            threading.Thread(target=self._serve, name="ddtview-worker", daemon=True).start()

    def _serve(self) -> None:
        while task := self._starting.get():
            self._perform(task)
            del task  # An idle thread must not keep the last picture alive.

    def _perform(self, task: Task) -> None:
        _here.tasks, _here.task, _here.span = self, task, _WHOLE
        try:
            checkpoint()
            outcome = attempt(task.job)
        except _Stop:
            outcome = Cancelled("cancelled")
        _here.tasks = _here.task = None
        with self._changed:
            self._running.remove(task)
            wakes = task.end(outcome)
            self._start_ready()
            self._changed.notify_all()
        if wakes:
            self._wake()


class Batch:
    """Keyed jobs, whose owner says which it wants now and polls for their outcomes."""

    def __init__(
        self,
        tasks: Tasks,
        priority: Priority = Priority.SOON,
        lane: Lane = Lane.COMPUTE,
        wakes: Callable[[Any], bool] = lambda _: True,
    ) -> None:
        """`wakes` says whether an outcome is worth waking the owner for."""
        self.priority = priority  # of the jobs that the next `want` queues
        self._tasks = tasks
        self._lane = lane
        self._wakes = wakes
        self._changed = tasks._changed
        self._unfinished: dict[Hashable, Task] = {}
        self._done: dict[Hashable, Any] = {}

    @property
    def idle(self) -> bool:
        return not self._unfinished

    @property
    def running(self) -> list[Any]:
        """The keys of the jobs that have begun, cancelled or not."""
        with self._changed:
            return [key for key, task in self._unfinished.items() if task in self._tasks._running]

    def want(self, jobs: Mapping[Any, Job]) -> None:
        """Do these jobs in this order, and cancel the rest. One that has begun or ended is not repeated."""
        with self._changed:
            for key, task in list(self._unfinished.items()):
                task.cancelled = key not in jobs
                if task not in self._tasks._running:
                    del self._tasks._queues[task.lane, task.priority][task], self._unfinished[key]
            for key, job in jobs.items():
                if key not in self._unfinished and key not in self._done:
                    self._queue(key, job)
            if jobs:
                self._tasks._start_ready()

    def finished(self) -> dict[Any, Any]:
        """The outcomes since the last call, by key. A job that stopped for being cancelled has none."""
        with self._changed:
            done, self._done = self._done, {}
        return done

    def wait(self, seconds: float | None = None, *, for_any: bool = False) -> None:
        """Block until the batch is idle or, with `for_any`, has an outcome."""
        with self._changed:
            self._changed.wait_for(lambda: self.idle or (for_any and self._done), seconds)

    def _queue(self, key: Hashable, job: Job) -> None:
        task = self._unfinished[key] = Task(job, self._lane, self.priority, partial(self._end, key))
        self._tasks._queues[task.lane, task.priority][task] = None

    def _end(self, key: Hashable, outcome: Any) -> bool:
        task = self._unfinished.pop(key)
        if not isinstance(outcome, Cancelled):
            self._done[key] = outcome
        elif not task.cancelled:  # The job was wanted again while it was stopping.
            self._queue(key, task.job)
        return self._wakes(outcome)


def attempt(job: Callable[[], _T]) -> _T | ViewerError:
    """The job's result, or whatever it raised as a one-line error."""
    try:
        return job()
    except ViewerError as error:
        return error
    except MemoryError:
        return ViewerError("out of memory")
    except Exception as error:
        problem = ViewerError(" ".join(f"internal error: {type(error).__name__}: {error}".split()))
        problem.__cause__ = error
        return problem


def checkpoint(progress: float | None = None) -> None:
    """Unwind the calling job if it has been cancelled, and record its progress. Outside a job, do nothing."""
    if task := _here.task:
        if task.cancelled:
            raise _Stop
        if progress is not None:
            start, width = _here.span
            task.progress = start + width * progress
            task.on_progress(task.progress)


def in_steps(items: Sequence[_T]) -> Iterator[_T]:
    """The items, with a checkpoint before each. Progress told during one counts within its share."""
    start, width = whole = _here.span
    try:
        for index, item in enumerate(items):
            _here.span = start + width * index / len(items), width / len(items)
            checkpoint(0)
            yield item
    finally:
        _here.span = whole


@contextlib.contextmanager
def telling_progress(on_progress: Callable[[float], object]) -> Iterator[None]:
    """Outside any job: pass on the progress that the block's checkpoints are told."""
    _here.task = Task(lambda: None, Lane.COMPUTE, Priority.SLOW, bool, on_progress=on_progress)
    _here.span = _WHOLE
    try:
        yield
    finally:
        _here.task = None


def in_background() -> bool:
    """Whether this is a worker, beside which the thread that owns the tasks has input to answer."""
    return _here.tasks is not None


def spread(work: Callable[[_T], object], items: Sequence[_T]) -> None:
    """Call `work` on each item, on this thread and on any cores that are free at the calling job's priority.

    Checkpoints between the items tell the progress. The first error stops the rest, and is raised here.
    """
    parent = _here.task
    tasks = _here.tasks or Tasks()
    left = deque(items)
    errors: list[BaseException] = []

    def drain(counts: bool = False) -> None:
        """Take items until none is left. With `counts`, tell the progress too."""
        _here.task = parent
        try:
            while not errors:
                checkpoint(1 - len(left) / len(items) if counts and left else None)
                try:
                    item = left.popleft()
                except IndexError:
                    return
                work(item)
        except BaseException as error:
            errors.append(error)

    helpers = Batch(tasks, parent.priority if parent else Priority.SLOW, wakes=lambda _: False)
    helpers.want(dict.fromkeys(range(min(CORES, len(items)) - 1), drain))
    drain(counts=True)
    helpers.want({})
    helpers.wait()
    if not in_background():
        tasks.close()
    if errors:
        raise errors.pop(0)


def exit_without_waiting(status: int) -> None:
    """End the process with this status when Python exits, even if a cancelled job still computes."""
    global _exit_status
    _exit_status = status


class _Here(threading.local):
    tasks: Tasks | None = None
    task: Task | None = None
    span = _WHOLE  # the start and the width of the present step, within the job's progress


def _raise(problem: ViewerError) -> None:
    raise problem


@atexit.register
def _before_finalizing() -> None:
    """The exit hook. A worker that returned from C++ into a finalizing Python would abort the process."""

    def computing(tasks: Tasks) -> bool:
        return any(task.lane is Lane.COMPUTE for task in list(tasks._running))

    for tasks in filter(computing, list(_all_tasks) if os.getpid() == _process else ()):
        if _exit_status is not None:
            for stream in filter(None, (sys.stdout, sys.stderr)):
                with contextlib.suppress(OSError, ValueError):
                    stream.flush()
            os._exit(_exit_status)
        with tasks._changed:
            for task in tasks._unfinished():
                task.cancelled = True
            while computing(tasks):
                tasks._changed.wait()


_here = _Here()
_all_tasks: weakref.WeakSet[Tasks] = weakref.WeakSet()
_exit_status: int | None = None
_process = os.getpid()  # Our process id, so that the exit hook skips forked children, which have no workers.
